//! Works out the plates that an export would write, without writing them or changing the project.

use std::path::Path;

use anyhow::Result;
use understudy_model::Progress;

use super::{ExportJob, ExportRequest};
use crate::{
    export::{PackedPlates, pack_plates},
    project::Project,
};

/// The solids that this makes are kept, so the export that follows is quick.
pub fn preview_plates(project: &Project, request: &ExportRequest, progress: &Progress) -> Result<PackedPlates> {
    let shots = project.shots_named(request.shot.as_deref())?;
    let job = ExportJob { project, request, shots: &shots, out: Path::new(""), progress };
    let setup = job.print_setup()?;
    pack_plates(project, &mut setup.choices.solid_builder(), &job.copies_to_print()?, &setup.printer, None, progress)
}
