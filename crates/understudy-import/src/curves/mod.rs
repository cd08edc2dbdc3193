//! Performances that are recorded as curves, each a named blend-shape weight over time, and how they drive a rig.
//!
//! [`read_curves`] reads a table, a JSON file or lip-sync cues, and resamples it to the film's frame rate.
//! [`drive_rig`] matches the curves with the rig's shapes by name, or by the user's [`Mapping`], and plays them.

mod drive;
mod json;
mod mapping;
mod matching;
mod names;
mod read;
mod recording;
mod rhubarb;
mod table;
mod time_column;
mod timecode;

pub use self::{drive::drive_rig, mapping::Mapping, read::read_curves};
