//! Lip-sync cues: lists that say which mouth is shown from which moment, without blending.
//!
//! [`read_cues`] reads the files of Rhubarb and Papagayo, and spreadsheets. [`Track::sample`] lays the cues onto a
//! film's poses without losing the short ones. They then become curves for a rig, or [`match_kit`] finds their pieces.

mod kit;
mod moho;
mod papagayo;
mod read;
mod rhubarb;
mod sample;
mod sheet;
mod spreadsheet;
mod to_curves;
mod track;
mod vocabulary;

#[cfg(test)]
pub use self::to_curves::LETTERS;
pub use self::{
    kit::{KitMatch, KitPiece, MatchKind, check_kit_mapping, match_kit},
    read::{Contents, parse_cues, read_cues},
    sample::Sampled,
    sheet::{CueOptions, CueSheet, Label},
    to_curves::{are_cues, are_letters},
    track::{Mouth, Track},
    vocabulary::mouths_of_cues,
};
