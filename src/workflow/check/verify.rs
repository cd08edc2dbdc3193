//! Verifies a project without changing it: the database, the stored meshes, textures and animation, the checksum of
//! each captured file and sound, and the takes' records. It also lists *strays*, which are files in a take's folder
//! that the database does not name.

use std::{
    path::PathBuf,
    sync::atomic::{AtomicUsize, Ordering::Relaxed},
};

use anyhow::Result;
use rayon::prelude::*;
use understudy_model::Progress;

use super::{report::CheckReport, strays::find_strays};
use crate::{
    project::{CharacterId, Project, StoredFile, checksum_of_file},
    stage::GenerationMeshes,
};

#[derive(Clone, Copy, PartialEq)]
enum FileState {
    Intact,
    Missing,
    Altered,
}

pub fn check(project: &Project, progress: &Progress) -> Result<CheckReport> {
    progress.begin_stage("Checking the database")?;
    project.ensure_undamaged()?;
    let mut report = CheckReport { database_faults: project.integrity_faults()?, ..CheckReport::default() };
    let characters = project.characters()?;
    for (index, character) in characters.iter().enumerate() {
        // The checks above count as one step.
        progress.set_done(index + 1, characters.len() + 1)?;
        if let Err(error) = try_loading_character(project, character.id) {
            report.database_faults.push(format!("{}: {error}", character.name));
        }
        for name in project.altered_textures(character.id)? {
            report.database_faults.push(format!("{}: its texture {name} is altered; supply it again", character.name));
        }
    }

    progress.begin_stage("Checking the pictures and sounds")?;
    verify_files(project, &mut report, progress)?;

    progress.begin_stage("Looking for stray pictures")?;
    let records = project.survey_records()?;
    let takes = project.all_takes()?;
    for (index, take) in takes.iter().enumerate() {
        progress.set_done(index, takes.len())?;
        report.strays.extend(find_strays(project, &project.shot(take.shot)?, take)?);
    }
    for stray in &mut report.strays {
        stray.is_recorded = records.files.contains(&stray.path);
    }
    report.stray_folders = project.stray_folders()?;
    report.records_ahead = records.ahead;
    report.records_behind = records.behind;
    Ok(report)
}

/// Reads a character's animation, mesh and current plan, only to see whether they can be read.
fn try_loading_character(project: &Project, character: CharacterId) -> Result<()> {
    // The 0 is the number of coordinates to keep for each frame. None is needed here.
    project.film(character, 0)?;
    if !project.has_mesh(character)? {
        return Ok(());
    }
    project.character(character)?;
    if let Some(generation) = project.current_generation(character)? {
        GenerationMeshes::load(project, generation.id)?;
    }
    Ok(())
}

/// Hashes every captured file and sound, and adds those that are missing or altered to the report.
fn verify_files(project: &Project, report: &mut CheckReport, progress: &Progress) -> Result<()> {
    let mut files = project.all_capture_files()?;
    let sounds = project.sound_files()?;
    report.files = files.len();
    report.sounds = sounds.len();
    let mut in_use = project.capture_files_in_use()?;
    in_use.extend(sounds.iter().map(|sound| sound.path.clone()));
    files.extend(sounds);

    let states = file_states(project, &files, progress)?;
    for (file, state) in files.into_iter().zip(states) {
        match state {
            FileState::Intact => {}
            _ if !in_use.contains(&file.path) => report.lost_unused.push(file.path),
            FileState::Missing => report.missing.push(file.path),
            FileState::Altered => report.altered.push(file.path),
        }
    }
    Ok(())
}

fn file_states(project: &Project, files: &[StoredFile], progress: &Progress) -> Result<Vec<FileState>> {
    let paths: Vec<PathBuf> = files.iter().map(|file| project.resolve_path(&file.path)).collect::<Result<_>>()?;
    let started_count = AtomicUsize::new(0);
    let state_of = |(file, path): (&StoredFile, &PathBuf)| {
        progress.set_done(started_count.fetch_add(1, Relaxed), files.len())?;
        Ok(match checksum_of_file(path) {
            Err(_) => FileState::Missing,
            // Only the start of a sound's checksum is known.
            Ok(checksum) if checksum.starts_with(&file.checksum) => FileState::Intact,
            Ok(_) => FileState::Altered,
        })
    };
    files.par_iter().zip(&paths).map(state_of).collect()
}
