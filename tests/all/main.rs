//! Tests of the whole program. They are one binary, since each one costs a link.

mod commands;
mod faults;
mod files;
mod film;
mod firmware;
mod formats;
mod samples;
mod serial;
mod set;
mod storage;
mod support;
mod window;
