//! What goes wrong on set, and what must happen then. Above all, no frame may be lost or given the wrong number.

#![cfg(feature = "camera")]

mod camera;
mod editing;
mod pictures;
mod saving;
