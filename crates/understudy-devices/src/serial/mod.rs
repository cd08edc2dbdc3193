//! The simple serial interface of the capture program Dragonframe, from either end, and the messages that Understudy's
//! own box adds to it.
//!
//! A *box* is a small device on a serial port that has buttons for the animator. Understudy's box also lights the
//! tray slots of the pieces to swap. [`BoxLink`] is the computer's end of the cable. [`Listener`] plays the part of a
//! box, to learn which frame another capture program is on.
//!
//! Every port is served by a thread of its own, so a silent or vanished device never blocks a caller.
//! `docs/hardware.md` gives the protocol.

mod host;
mod line_stream;
mod listener;
mod ports;
mod protocol;

pub(crate) use self::ports::{is_transient, open_port};
pub use self::{
    host::{BoxEvent, BoxLink},
    listener::{ListenAddress, Listener},
    ports::ports,
    protocol::{Button, FrameExposure, ShootStatus, SlotLights},
};
