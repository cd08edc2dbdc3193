//! Chooses a project's *mirror*, which is a second copy of it in another folder, and brings that up to date.

use std::{
    fmt,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, ensure};
use serde::Serialize;
use understudy_model::{Cancelled, Progress, UsageError, text::count_noun};

use crate::project::{Mirror, MirrorChoice, Project, Thoroughness};

#[derive(Debug, Serialize)]
pub struct MirrorReport {
    pub mirror: PathBuf,
    pub copied_files: usize,
    /// Whether the database was copied whole. It is up to date either way.
    pub copied_database: bool,
    pub warnings: Vec<String>,
}

/// The folder of the mirror of the project in `project_folder`, if it has one.
pub fn chosen(project_folder: &Path) -> Result<Option<PathBuf>> {
    Ok(MirrorChoice::load(project_folder)?.folder)
}

/// Keeps the choice of a mirror, or of none, for shoots to follow. The mirror is not touched, so its disk may be away.
pub fn choose(project_folder: &Path, mirror: Option<&Path>) -> Result<()> {
    let mirror = mirror.map(|mirror| checked_path(project_folder, mirror)).transpose()?;
    // Choosing is how a damaged choice is mended.
    let stored = MirrorChoice::load(project_folder).ok();
    if stored.as_ref().is_some_and(|stored| stored.folder == mirror) {
        return Ok(());
    }
    stored.unwrap_or_default().with_folder(mirror).store(project_folder)
}

fn checked_path(project_folder: &Path, mirror: &Path) -> Result<PathBuf> {
    let mirror = std::path::absolute(mirror).map_err(|_| UsageError::new("a mirror needs a folder"))?;
    // A path with `..` in it may lead out again. The disk decides that, before anything is written.
    let rest = mirror.strip_prefix(std::path::absolute(project_folder)?);
    let is_inside = rest.is_ok_and(|rest| rest.iter().all(|component| component != ".."));
    ensure!(
        !is_inside,
        UsageError::new("a mirror cannot be inside the project itself; choose a folder on another disk")
    );
    Ok(mirror)
}

/// Makes a folder the project's mirror now, and keeps that choice. If it cannot be one, the choice stays as it was.
pub fn begin(project_folder: &Path, mirror: &Path) -> Result<()> {
    Project::open(project_folder)?;
    let mirror = checked_path(project_folder, mirror)?;
    let choice = MirrorChoice::load(project_folder).unwrap_or_default().with_folder(Some(mirror.clone()));
    let begun = choice.begin(project_folder).with_context(|| format!("{} cannot be the mirror", mirror.display()))?;
    begun.store(project_folder)
}

/// Copies whatever the mirror lacks, and reads again all that it has.
pub fn catch_up(project_folder: &Path, progress: &Progress) -> Result<MirrorReport> {
    Project::open(project_folder)?;
    let choice = MirrorChoice::load(project_folder)?;
    let folder = choice.folder.clone().context("the project has no mirror; name a folder for one, on another disk")?;
    let may_copy_database = true;
    let pass = match Mirror::new(project_folder, &folder).catch_up(Thoroughness::ReadAll, may_copy_database, progress) {
        Err(error) if error.is::<Cancelled>() => return Err(error),
        outcome => outcome.with_context(|| format!("the mirror {} is not up to date", folder.display()))?,
    };
    let mut warnings = pass.notes;
    if choice.shares_disk_with(project_folder) {
        warnings.push("The mirror is on the project's own disk, so it would be lost with that disk.".to_owned());
    }
    Ok(MirrorReport {
        mirror: folder,
        copied_files: pass.copied_files,
        copied_database: pass.database_copy_time.is_some(),
        warnings,
    })
}

impl fmt::Display for MirrorReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let files = count_noun(self.copied_files, "file");
        let database = if self.copied_database { " and the database" } else { "" };
        writeln!(f, "The mirror {} is up to date and verified. Copied {files}{database}.", self.mirror.display())
    }
}
