//! The guided shoot. One [`Session`] takes commands from keys, pedal and window alike, and holds every rule.
//!
//! A capture goes through these steps in order, and stops at the first that fails: the lights are
//! dark; the camera has fired; the files are synced under their final names; the picture decodes;
//! the database has recorded them. Only then does the step advance and the camera's copy go.

mod capturing;
mod command;
mod devices;
mod editing;
mod follow;
mod guidance;
mod overlay;
mod pictures;
mod puppet;
mod register;
mod runner;
mod session;
mod snapshot;
mod sounds;
mod viewer;
mod watch;

pub use self::{
    command::{Command, KEYS, Key, Keyboard},
    follow::Follower,
    guidance::{Guidance, Mount},
    overlay::{Mode, Onion},
    pictures::proxy,
    puppet::Puppet,
    runner::Runner,
    session::{Level, Notice, Preferences, Session, Setup},
    snapshot::Snapshot,
    sounds::Speaker,
    viewer::Showing,
};
