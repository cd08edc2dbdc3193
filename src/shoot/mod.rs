//! The guided shoot: which pieces to mount next, taking each picture safely, and what the animator sees meanwhile.
//!
//! The *set* is where the puppet is photographed. A *take* is one attempt at photographing a shot, and a *step* is one
//! position in its shooting order. The *serial box* is an optional device with a pedal, and perhaps lights that show
//! which pieces to fetch. A *line-up* is the turn, place and size that lay a rendered head over the real one.
//!
//! One [`Session`] takes [`Command`]s from keys, pedal and window alike. It routes them, and the devices' events, to
//! these components, each of which owns its state:
//!
//! | Component | Its state |
//! |---|---|
//! | `take_state` | The open take: its chosen pictures, and the next step to shoot |
//! | `capture_machine` | How far the capture under way has come |
//! | `recorder` | The files of recent captures, on their way to the disk and the database |
//! | `devices` | The camera, the serial box with the pedal and the lights, and the virtual camera's puppet |
//! | `dmx_lights` | The interface that sets each exposure's lights |
//! | `editor` | Changes to the take, and what undoes a delete |
//! | `viewer` | Live view, playback and the picture on the screen |
//! | `digital_heads` | The rendered heads, and their line-up with the real puppet |
//! | `mirroring` | The thread that keeps a second copy of the project |
//! | `feedback` | Notices and sounds |
//!
//! A capture goes through these stages, and stops at the first that fails: the box's lights are dark, unless the
//! animator chooses to shoot anyway; the camera has fired; the files are synced under their final names and the picture
//! decodes; the same has happened for each further exposure; the database has recorded them all. Only then does the step
//! advance, and the camera's copies get deleted.

mod capture_machine;
mod command;
mod compositor;
mod decoded_sound;
mod devices;
mod digital_heads;
mod dmx_lights;
mod editor;
mod excerpt;
mod feedback;
mod follow;
mod guidance;
mod keyboard;
mod live_feed;
mod live_view;
mod main_settings;
mod mirroring;
mod onion;
mod orientation;
mod picture_checks;
mod piece_camera;
mod placement;
mod preferences;
mod proxies;
mod puppet;
mod raw_pairing;
mod recorder;
mod registration;
mod runner;
mod session;
mod setup;
mod showing;
mod snapshot;
mod sounds;
mod take_state;
mod viewer;
mod warnings;
mod waveform;

pub use self::{
    command::Command,
    feedback::{Notice, NoticeLevel},
    follow::Follower,
    guidance::{Guidance, Mount},
    keyboard::{Key, Keyboard, SHORTCUTS, Shortcut},
    onion::{OnionMode, OnionSettings},
    orientation::turned_alike,
    piece_camera::{PieceCamera, PieceCameraEvent, Still},
    preferences::Preferences,
    proxies::load_proxy,
    puppet::VirtualPuppet,
    runner::SessionThread,
    session::Session,
    setup::SessionSetup,
    showing::Showing,
    snapshot::Snapshot,
    sounds::Speaker,
    take_state::TakeChoice,
    waveform::Waveform,
};
pub use crate::project::PuppetMotion;
