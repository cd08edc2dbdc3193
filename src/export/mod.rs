//! Writes a project's contents as files for other programs, for the 3D printer and for paper.
//!
//! Each export takes the project and the path to write, and returns an [`Exported`] that says what was written. All of
//! them write through `output`, which sees to it that no export destroys a file or leaves half of one.

mod arrays;
mod checked_solids;
mod colours;
mod exported;
mod ffmpeg;
mod frames;
mod kept_findings;
mod misfit;
mod movie;
mod movie_format;
mod names;
pub mod npy;
mod output;
pub mod paper;
mod pieces;
mod plates;
mod preview;
mod props;
mod sound_track;
mod tables;

pub use self::{
    arrays::{write_animation, write_plan_arrays},
    exported::Exported,
    frames::copy_frames,
    misfit::MISFIT_PICTURE,
    movie::{MovieOptions, recorded_orientation, valid_orientation, write_movie},
    movie_format::{Codec, MOVIE_SIDE_PIXELS, MovieSize},
    names::{character_stems, shot_stems},
    output::{Format, OutputFolder, check_file, write_bytes},
    pieces::{SolidFormat, is_file_of_pieces, write_pieces},
    plates::{PackedPlate, PackedPlates, Plate, is_file_of_plates, pack_plates, write_plates},
    preview::write_preview,
    props::write_props,
    tables::{INVENTORY_COLUMNS, write_inventory_csv, write_xsheet_csv},
};
