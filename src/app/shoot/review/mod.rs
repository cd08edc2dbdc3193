//! The screen on which a shot's takes are played, compared and exported. It needs no camera and no shooting session,
//! and works in a read-only project.
//!
//! A *take* is one attempt at photographing a shot. Frames are indices from 0 here, although they are shown from 1.

mod choice;
mod photographs;
mod player;
mod screen;
mod timeline;
mod transport;
mod viewer;

pub use self::screen::{ReviewRequest, ReviewScreen};
