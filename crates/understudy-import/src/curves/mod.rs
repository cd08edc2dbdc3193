//! Performances that are recorded as curves, each a named blend-shape weight over time, and how they drive a rig.
//!
//! [`read_curves`] reads a table, a JSON file or lip-sync cues, and resamples it to the film's frame rate.
//! [`drive_rig`] links the curves with the rig's shapes and plays them. It links them by their names, by the known sets
//! of shapes that those names belong to, and by the user's [`Mapping`].

mod action_sets;
mod cues;
mod drive;
mod json;
mod link;
mod mapping;
mod matching;
mod mouth_sets;
mod named_shapes;
mod names;
mod pairing;
mod read;
mod recording;
mod table;
#[cfg(test)]
mod tests;
mod time_column;
mod timecode;
mod translate;
mod visemes;

pub use self::{
    cues::{
        CueOptions, CueSheet, KitMatch, KitPiece, Label, MatchKind, Mouth, Sampled, Track, check_kit_mapping,
        match_kit, read_cues,
    },
    drive::drive_rig,
    mapping::{Mapping, MappingRow},
    named_shapes::{NamedShape, find_quietest_mouth, has_mouth_set, named_shapes},
    pairing::{check_mapping, few_names_match, full_mapping},
    read::{read_curves, read_curves_for},
};
