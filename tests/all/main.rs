//! Tests of the whole program. They are one binary, since each one costs a link.
#![cfg_attr(not(feature = "camera"), allow(dead_code, unused_imports, reason = "only camera tests use some helpers"))]

#[cfg(feature = "camera")]
mod bodies;
mod cards;
mod colour_prints;
mod commands;
mod cues;
mod desktop;
mod exact_kit;
mod exposures;
mod fake_device;
mod faults;
mod files;
mod film;
mod firmware;
mod formats;
mod head_size;
mod inventory;
mod kept_solids;
mod kits;
mod masks;
mod mirror;
mod movies;
mod options;
mod outputs;
mod places;
mod planning;
mod print_window;
mod props;
mod recovery;
mod rigs;
mod samples;
mod scene_time;
mod sculpts;
mod serial;
mod set;
mod sheet;
mod sheet_window;
mod smoothing;
mod sound;
mod storage;
mod support;
mod tables;
mod textures;
mod window;
mod wording;
