//! The Shoot workspace. It first gets a shot ready (`prepare`), and then is the animator's screen on the set (`live`).

mod banners;
mod camera_tab;
mod devices;
mod guidance;
mod line_up_tab;
mod live;
mod monitor;
mod mount_card;
mod onion_tab;
mod prepare;
mod requests;
mod sheet_tab;
mod still_ranges;
mod take_tab;
mod timeline;
mod tools;
mod workspace;

pub use self::{devices::DevicePicker, workspace::ShootWorkspace};
