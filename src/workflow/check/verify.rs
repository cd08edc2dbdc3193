//! Verifies a project without changing it: the database, the stored meshes and animation, and each captured file's
//! checksum. It also lists *strays*, which are files in a take's folder that the database does not name.

use std::{
    fmt,
    path::PathBuf,
    sync::atomic::{AtomicUsize, Ordering::Relaxed},
};

use anyhow::Result;
use rayon::prelude::*;
use serde::Serialize;
use understudy_model::{Progress, text::count_noun};

use super::recovery::{Stray, find_strays};
use crate::{
    project::{CharacterId, Project, checksum_of_file},
    stage::GenerationMeshes,
};

/// What a check found. Paths are relative to the project's folder.
#[derive(Debug, Default, Serialize)]
pub struct CheckReport {
    /// How many captured files were checked.
    pub files: usize,
    pub database_faults: Vec<String>,
    /// Captured files that cannot be read, and sounds that are not there.
    pub missing: Vec<String>,
    /// Captured files whose checksum has changed.
    pub altered: Vec<String>,
    pub strays: Vec<Stray>,
    /// Folders of pictures whose take the database lacks.
    pub stray_folders: Vec<String>,
}

impl CheckReport {
    /// Whether nothing is damaged or lost. Strays do not count as damage.
    pub fn is_intact(&self) -> bool {
        self.database_faults.is_empty() && self.missing.is_empty() && self.altered.is_empty()
    }
}

pub fn check(project: &Project, progress: &Progress) -> Result<CheckReport> {
    progress.begin_stage("Checking the database")?;
    project.ensure_undamaged()?;
    let mut report = CheckReport {
        database_faults: project.integrity_faults()?,
        stray_folders: project.stray_folders()?,
        ..CheckReport::default()
    };
    for character in project.characters()? {
        if let Err(error) = try_loading_character(project, character.id) {
            report.database_faults.push(format!("{}: {error}", character.name));
        }
    }

    progress.begin_stage("Checking the pictures")?;
    verify_checksums(project, &mut report, progress)?;
    for shot in project.shots()? {
        for take in project.takes(shot.id)? {
            report.strays.extend(find_strays(project, &shot, &take)?);
        }
        if let Some(sound) = shot.sound
            && !project.resolve_path(&sound.path).is_ok_and(|path| path.exists())
        {
            report.missing.push(sound.path);
        }
    }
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

/// Hashes every captured file, and adds those that are missing or altered to the report.
fn verify_checksums(project: &Project, report: &mut CheckReport, progress: &Progress) -> Result<()> {
    let files = project.all_capture_files()?;
    let paths: Vec<PathBuf> = files.iter().map(|file| project.resolve_path(&file.path)).collect::<Result<_>>()?;
    let started_count = AtomicUsize::new(0);
    let checksum_if_readable = |path: &PathBuf| -> Result<Option<String>> {
        progress.set_done(started_count.fetch_add(1, Relaxed), files.len())?;
        Ok(checksum_of_file(path).ok())
    };
    let checksums: Vec<Option<String>> = paths.par_iter().map(checksum_if_readable).collect::<Result<_>>()?;
    report.files = files.len();
    for (file, checksum) in files.into_iter().zip(checksums) {
        match checksum {
            None => report.missing.push(file.path),
            Some(checksum) if checksum != file.checksum => report.altered.push(file.path),
            Some(_) => {}
        }
    }
    Ok(())
}

impl fmt::Display for CheckReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let faults = [("Database", &self.database_faults), ("Missing", &self.missing), ("Altered", &self.altered)];
        for (title, items) in faults {
            for item in items {
                writeln!(f, "{title}: {item}")?;
            }
        }
        for Stray { path, shot, frame } in &self.strays {
            match frame {
                Some(frame) => writeln!(f, "Stray: {path} arrived for frame {frame} of {shot}; --adopt takes it back")?,
                None => writeln!(f, "Stray: {path}; --adopt-as FRAME=PATH gives it a frame")?,
            }
        }
        for folder in &self.stray_folders {
            writeln!(
                f,
                "Stray: {folder} holds a take that the database lacks; --adopt takes it back if its shot is here"
            )?;
        }
        if self.is_intact() {
            writeln!(f, "The database is sound, and so is each of {}.", count_noun(self.files, "captured file"))?;
        }
        Ok(())
    }
}
