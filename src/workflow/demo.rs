//! Makes the demo project: the built-in character and shots, imported, planned, and catalogued as if printed, so that
//! it is ready to be shot on the virtual camera.

use std::path::Path;

use anyhow::{Result, ensure};
use understudy_import::demo;
use understudy_model::Progress;

use super::{
    import::{ImportRequest, ImportedShot, PreparedImport},
    inventory,
    plan::{self, PlanRequest, Size},
};
use crate::project::{CopyState, Project, Tray};

/// The project setting that is true in a demo project, and tells it from a user's own.
const IS_DEMO_SETTING: &str = "demo";
/// The number of pieces in the library of each of the demo's two parts.
const TOP_PIECES: usize = 10;
const BOTTOM_PIECES: usize = 16;

pub fn is_demo(project: &Project) -> Result<bool> {
    project.setting(IS_DEMO_SETTING)
}

/// Opens the demo in a folder, making it first if the folder holds no project. Any other project there is an error.
pub fn open(folder: &Path, progress: &Progress) -> Result<Project> {
    if !Project::exists(folder) {
        create(folder, progress)?;
    }
    let project = Project::open(folder)?;
    ensure!(is_demo(&project)?, "{} holds a project of your own; give the demo another folder", folder.display());
    Ok(project)
}

fn create(folder: &Path, progress: &Progress) -> Result<()> {
    let mut prepared = PreparedImport::new(demo::NAME, demo::character(1.0, progress)?);
    for (name, curves) in demo::shots() {
        let performance = demo::perform(&prepared.character, &curves)?;
        prepared.add_shots(name, &performance, &ImportedShot::default(), &ImportRequest::default())?;
    }
    Project::create(folder, |project| {
        prepared.store_in(project)?;
        let size = Size::Named(vec![("top".to_owned(), TOP_PIECES), ("bottom".to_owned(), BOTTOM_PIECES)]);
        plan::plan(project, &PlanRequest { size: Some(size), ..PlanRequest::default() }, progress)?;
        progress.begin_stage("Putting the pieces in their boxes")?;
        inventory::arrange(project, Tray::DEFAULT_SIZE, false)?;
        // The virtual camera's puppet has all of its pieces.
        inventory::mark(project, project.copies()?, CopyState::Finished, Some("demo"))?;
        project.forget_history()?;
        project.set_setting(IS_DEMO_SETTING, &true)
    })
}
