//! Reads 3D files and recorded performances, and turns them into a character and its animations.
//!
//! An import has two stages. [`Source::read`] parses a file into a scene, in the file's own units and axes. Then
//! [`import_character`] finds the head in the scene and puts it in head space: millimetres, centred, with Y up and the
//! face looking along +Z. Recordings of blend-shape weights take a shorter way, through [`read_curves`] and
//! [`drive_rig`]. Lip-sync cues take that way too, or choose pieces directly through [`read_cues`].
//!
//! A long animation is never in memory as every vertex of every frame. Frames are evaluated a block at a time and
//! reduced at once to coordinates in a small basis of vertex displacements. Nothing here knows of projects.
//!
//! This crate is a part of the Understudy program. It promises nothing: any release may change any of it.

mod axis;
mod character;
mod compress;
mod curves;
mod deform;
pub mod demo;
mod formats;
mod head_node;
mod head_region;
mod later_shapes;
mod limits;
mod measure;
mod options;
mod orientation;
mod realign;
mod rigid_fit;
mod sample;
mod select;
mod skinning;
#[cfg(test)]
mod tests;
mod timeline;
mod transforms;
mod vertex_copies;
mod weld;

pub use self::{
    axis::Axis,
    character::{ImportSummary, import_character, import_more_clips},
    curves::{
        CueOptions, CueSheet, KitMatch, KitPiece, Label, Mapping, MappingRow, MatchKind, Mouth, NamedShape, Sampled,
        Track, check_kit_mapping, check_mapping, drive_rig, few_names_match, full_mapping, match_kit, named_shapes,
        read_cues, read_curves, read_curves_for,
    },
    formats::{
        CURVE_EXTENSIONS, PICTURE_EXTENSIONS, Source, clear_tints_under_textures, cut_out_if_stencil, file_stem,
        read_picture_bytes,
    },
    measure::PrintedSize,
    options::{FrameRates, HeadOptions, HeightOf, NameFilter},
    sample::ImportedClip,
};
