//! Sets the levels of DMX lights through a USB interface that speaks the protocol of Enttec's DMX USB Pro.
//!
//! Such an interface is a serial port to the computer. It repeats the last levels on the DMX line by itself, so they are
//! sent only when they change, and they stay when the program ends.

mod link;
mod protocol;

pub use self::{
    link::{DmxLink, DmxState},
    protocol::{CHANNELS, Levels},
};
