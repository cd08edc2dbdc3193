//! Verifies a project, and recovers pictures that reached its folder but were never recorded in the database.

mod recovery;
mod verify;

pub use self::{
    recovery::{Stray, adopt_strays, adopt_strays_in_take, find_strays, frame_path_stem},
    verify::check,
};
