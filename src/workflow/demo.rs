//! Makes the built-in film.

use std::path::Path;

use anyhow::{Result, ensure};
use understudy_import::demo;
use understudy_model::Progress;

use super::{
    import::{ImportRequest, ImportedShot, PreparedImport},
    inventory,
    plan::{self, Size},
};
use crate::project::{Project, State, Tray};

const MARK: &str = "demo";

pub fn is_demo(project: &Project) -> Result<bool> {
    project.setting(MARK)
}

/// Opens the demo in a folder, making and planning it first if it is not there.
pub fn open(folder: &Path, progress: &Progress) -> Result<Project> {
    if !Project::exists(folder) {
        let mut prepared = PreparedImport::new(demo::NAME, demo::character(1.0, progress)?);
        for (name, curves) in demo::shots() {
            prepared.add_shots(
                name,
                &demo::act(&prepared.character, &curves)?,
                &ImportedShot::default(),
                &ImportRequest::default(),
            )?;
        }
        Project::create(folder, |project| {
            prepared.store_in(project)?;
            let size = Size::Named(vec![("top".to_owned(), 10), ("bottom".to_owned(), 16)]);
            plan::plan(project, &plan::PlanRequest { size: Some(size), ..plan::PlanRequest::default() }, progress)?;
            inventory::arrange(project, Tray::USUAL, false)?;
            // The virtual camera's puppet has all of its pieces.
            inventory::mark(project, project.copies()?, State::Finished, Some("demo"))?;
            project.set_setting(MARK, &true)
        })?;
    }
    let project = Project::open(folder)?;
    ensure!(is_demo(&project)?, "{} holds a project of your own; give the demo another folder", folder.display());
    Ok(project)
}
