//! Tests of the whole program. They are one binary, since each one costs a link.
#![cfg_attr(not(feature = "camera"), allow(dead_code, unused_imports, reason = "only camera tests use some helpers"))]

mod commands;
mod faults;
mod files;
mod film;
mod firmware;
mod formats;
mod masks;
mod options;
mod samples;
mod serial;
mod set;
mod storage;
mod support;
mod window;
