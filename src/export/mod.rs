//! Writes a project's contents as files for other programs, for the 3D printer and for paper.
//!
//! Each export takes the project and the path to write, and returns an [`Exported`] that says what was written. Each
//! file is written under a temporary name and renamed once it is whole, so an export that fails or is interrupted never
//! leaves half a file under its final name.

mod arrays;
mod checked_solids;
mod colours;
mod exported;
mod ffmpeg;
mod files;
mod frames;
mod misfit;
mod movie;
mod names;
pub mod npy;
pub mod paper;
mod pieces;
mod plates;
mod preview;
mod props;
mod tables;

pub use self::{
    arrays::{write_animation, write_plan_arrays},
    exported::Exported,
    files::{make_folder, write_bytes},
    frames::copy_frames,
    misfit::MISFIT_PICTURE,
    movie::write_movie,
    names::{character_stems, shot_stems},
    pieces::{SolidFormat, write_pieces},
    plates::{Plate, write_plates},
    preview::write_preview,
    props::write_props,
    tables::{INVENTORY_COLUMNS, write_inventory_csv, write_xsheet_csv},
};
