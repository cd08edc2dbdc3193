//! Verifies a project, and recovers what is in its takes' folders but not in its database.

mod adoption;
mod report;
mod strays;
mod verify;

pub use self::{
    adoption::{Adoption, adopt_all, adopt_file, adopt_on_set, open_for_adoption},
    report::CheckReport,
    strays::{Stray, exposure_path_stem, find_strays, frame_path_stem},
    verify::check,
};
