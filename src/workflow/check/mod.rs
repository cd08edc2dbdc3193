//! Verifies a project, and recovers pictures that reached its folder but were never recorded in the database.

mod recovery;
mod verify;

pub use self::{
    recovery::{Stray, adopt_in, adopt_strays, frame_stem, strays},
    verify::check,
};
