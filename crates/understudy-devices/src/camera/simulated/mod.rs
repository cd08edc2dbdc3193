//! A virtual camera, for trying the program and testing it without hardware.
//!
//! It listens on the loopback interface and speaks PTP/IP, the network form of the Picture Transfer Protocol, so it
//! is reached through the real libgphoto2. It can be made to fail in the ways that real cameras do.

mod behaviour;
mod body;
mod codes;
mod datasets;
mod exif;
mod makes;
mod packets;
mod properties;
mod server;
mod shutter;
mod storage;
mod virtual_camera;

pub use self::{
    behaviour::{CameraFault, PtpDialect},
    virtual_camera::VirtualCamera,
};
