//! The Shoot workspace. It first gets a shot ready (`prepare`), and then is the animator's screen on the set (`live`).

mod banners;
mod body_card;
mod camera_tab;
mod camera_test;
mod devices;
mod exposure_form;
mod exposures_tab;
mod guidance;
mod line_up_tab;
mod live;
mod monitor;
mod mount_card;
mod onion_tab;
mod order_controls;
mod order_tab;
mod prepare;
mod preview;
mod removed_pictures;
mod requests;
mod sheet;
mod take_tab;
mod tools;
mod transport;
mod video_sources;
mod workspace;

pub use self::{devices::DevicePicker, workspace::ShootWorkspace};
