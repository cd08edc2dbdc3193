//! Catalogues a *kit*: pieces that exist already and have no mesh, such as a set of sculpted mouths.
//!
//! Each piece gets an ID and a copy that is on hand, and keeps the name that the studio knows it by. From then on it is
//! like any other piece, except that it cannot be planned or printed.

mod adding;
mod listing;
mod names;
mod picture;

pub use self::{
    adding::{KitPiece, KitRequest, add, add_with_pictures},
    listing::{CataloguedPiece, KitReport, list},
    names::{STANDARD_SETS, rename, rename_piece},
    picture::{Crop, set_photograph, set_picture_from_file},
};
