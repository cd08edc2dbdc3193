//! Makes the built-in film.

use std::path::Path;

use anyhow::{Result, ensure};

use super::{
    import::{Prepared, Request, ShotReport},
    inventory,
    plan::{self, Size},
};
use crate::{
    demo,
    import::{Framing, Mapping, drive, new_character},
    model::{Character, Curves, Performance, Progress},
    project::{Project, State, Tray},
};

const MARK: &str = "demo";

pub fn character(detail: f32, progress: &Progress) -> Result<Character> {
    let framing = Framing { height_mm: demo::HEIGHT_MM, ..Framing::default() };
    Ok(new_character(&demo::scene(detail), &framing, progress)?.0)
}

pub fn act(character: &Character, curves: &Curves) -> Result<Performance> {
    Ok(drive(character, curves, &Mapping::default(), false, &mut Vec::new())?.performance)
}

pub fn is_demo(project: &Project) -> Result<bool> {
    project.setting(MARK)
}

/// Opens the demo in a folder, making and planning it first if it is not there.
pub fn open(folder: &Path, progress: &Progress) -> Result<Project> {
    if !Project::exists(folder) {
        let mut prepared = Prepared::new(demo::NAME, character(1.0, progress)?);
        for (name, curves) in demo::shots() {
            prepared.add_shots(
                name,
                &act(&prepared.character, &curves)?,
                &ShotReport::default(),
                &Request::default(),
            )?;
        }
        Project::create(folder, |project| {
            prepared.store_in(project)?;
            let size = Size::Named(vec![("top".to_owned(), 10), ("bottom".to_owned(), 16)]);
            plan::plan(project, &plan::Request { size: Some(size), ..plan::Request::default() }, progress)?;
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
