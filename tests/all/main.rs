//! Tests of the whole program. They are one binary, since each one costs a link.
#![cfg_attr(not(feature = "camera"), allow(dead_code, unused_imports, reason = "only camera tests use some helpers"))]

mod cards;
mod colour_prints;
mod commands;
mod faults;
mod files;
mod film;
mod firmware;
mod formats;
mod head_size;
mod masks;
mod options;
mod props;
mod rigs;
mod samples;
mod scene_time;
mod serial;
mod set;
mod smoothing;
mod storage;
mod support;
mod tables;
mod textures;
mod window;
