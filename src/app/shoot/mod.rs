//! The Shoot workspace. It first gets a shot ready (`prepare`), and then is the animator's screen on the set (`live`).
//! From either, the shot's takes can be played, compared and exported (`review`).

mod body_card;
mod camera_keys;
mod camera_tab;
mod camera_test;
mod devices;
mod ending;
mod exports;
mod exposure_form;
mod exposures_tab;
mod footer;
mod guidance;
mod line_up_tab;
mod live;
mod messages;
mod monitor;
mod mount_card;
mod onion_tab;
mod open_controls;
mod order_controls;
mod order_tab;
mod poser;
mod prepare;
mod preview;
mod removed_pictures;
mod requests;
mod review;
mod sheet;
mod sound_player;
mod stored_shot;
mod take_tab;
mod tools;
mod transport;
mod video_sources;
mod workspace;

pub use self::{devices::DevicePicker, ending::SessionsAwaited, sound_player::SoundPlayer, workspace::ShootWorkspace};
