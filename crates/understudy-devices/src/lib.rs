//! Cameras, serial boxes and DMX lights. They know nothing of faces or projects.
//!
//! This crate is a part of the Understudy program. It promises nothing: any release may change any of it.

pub mod camera;
pub mod dmx;
pub mod serial;
