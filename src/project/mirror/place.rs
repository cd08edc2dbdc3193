//! Decides whether a folder may be written in as a project's mirror.
//!
//! A mirror is begun only in a folder that is new or empty, and is marked as the project's. From then on nothing is
//! written unless the mark is there, so a disk that is away is never mistaken for an empty one.

use std::{
    os::unix::fs::MetadataExt,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, ensure};

use super::choice::MirrorChoice;
use crate::project::{database::Project, durable::create_folder};

/// The folders under which systems mount other disks.
const MOUNT_FOLDERS: [&str; 4] = ["/media", "/mnt", "/run/media", "/Volumes"];
/// The list of the places at which this system expects disks.
const MOUNT_TABLE: &str = "/etc/fstab";
/// What a disk may hold, besides hidden files, and still count as empty.
const SYSTEM_ENTRIES: [&str; 3] = ["lost+found", "System Volume Information", "$RECYCLE.BIN"];

/// Fails unless `folder` is the project's mirror. One that has been chosen but not begun is begun now.
pub fn enter(project_folder: &Path, folder: &Path) -> Result<()> {
    let choice = MirrorChoice::load(project_folder)?;
    ensure!(choice.folder.as_deref() == Some(folder), "another mirror has been chosen meanwhile");
    if !choice.has_begun {
        let begun = choice.begin(project_folder)?;
        // The disk may have been slow, and the user may have chosen again.
        if MirrorChoice::load(project_folder)? == choice {
            begun.store(project_folder)?;
        }
        return Ok(());
    }
    ensure!(choice.is_marked_in(folder), "it is not there, so its disk may be unplugged");
    ensure_apart(project_folder, &folder.canonicalize()?)?;
    claim(project_folder, folder)
}

/// Notes in a mirror which project writes in it. A project that has been moved takes its mirror along, but a copy may
/// not use it while the original is there and has chosen it.
fn claim(project_folder: &Path, folder: &Path) -> Result<()> {
    let project_folder = project_folder.canonicalize()?;
    let mark = MirrorChoice::load(folder)?;
    if mark.owner.as_ref() == Some(&project_folder) {
        return Ok(());
    }
    if let Some(owner) = &mark.owner {
        let has_chosen_it =
            MirrorChoice::load(owner).is_ok_and(|choice| choice.key == mark.key && choice.folder.is_some());
        ensure!(
            !has_chosen_it,
            "it is the mirror of {}, of which this is a copy; choose another folder",
            owner.display()
        );
    }
    MirrorChoice { owner: Some(project_folder), ..mark }.store(folder)
}

impl MirrorChoice {
    /// Makes the chosen folder this project's mirror, unless it is already, and returns the choice as it then stands.
    pub fn begin(&self, project_folder: &Path) -> Result<Self> {
        let Some(folder) = &self.folder else { return Ok(self.clone()) };
        let real_folder = real_path(folder)?;
        ensure_apart(project_folder, &real_folder)?;
        if !self.is_marked_in(&real_folder) {
            ensure_disk_is_mounted(&real_folder, &mount_points())?;
            ensure_unused(&real_folder)?;
            create_folder(&real_folder).with_context(|| format!("cannot make the folder {}", folder.display()))?;
            Self { key: self.key.clone(), is_mirror: true, folder: None, has_begun: false, owner: None }
                .store(&real_folder)?;
        }
        claim(project_folder, &real_folder)?;
        Ok(Self { has_begun: true, ..self.clone() })
    }

    fn is_marked_in(&self, folder: &Path) -> bool {
        Self::load(folder).is_ok_and(|mark| mark.is_mirror && mark.key == self.key)
    }

    /// Whether the mirror is on the project's own disk, where it would be lost with the project.
    pub fn shares_disk_with(&self, project_folder: &Path) -> bool {
        self.folder.as_deref().and_then(disk_of).is_some_and(|disk| disk_of(project_folder) == Some(disk))
    }
}

/// The path with its links resolved. Only its last component may be missing.
fn real_path(folder: &Path) -> Result<PathBuf> {
    if let Ok(real) = folder.canonicalize() {
        return Ok(real);
    }
    ensure!(!folder.is_symlink(), "it is a link that leads nowhere, so its disk may be unplugged");
    let parent = folder.parent().unwrap_or(folder);
    let real_parent = parent.canonicalize().ok();
    let real_parent =
        real_parent.with_context(|| format!("there is no {}, so its disk may be unplugged", parent.display()))?;
    Ok(real_parent.join(folder.file_name().unwrap_or_default()))
}

fn ensure_apart(project_folder: &Path, real_folder: &Path) -> Result<()> {
    let project_folder = project_folder.canonicalize()?;
    ensure!(!real_folder.starts_with(&project_folder), "it is inside the project itself");
    ensure!(!project_folder.starts_with(real_folder), "the project itself is inside it");
    Ok(())
}

fn ensure_unused(real_folder: &Path) -> Result<()> {
    ensure!(!Project::exists(real_folder), "it holds another project");
    ensure!(!real_folder.ancestors().any(Project::exists), "it is inside another project");
    if !real_folder.exists() {
        return Ok(());
    }
    for entry in std::fs::read_dir(real_folder).context("it cannot be read as a folder")? {
        let name = entry?.file_name().to_string_lossy().into_owned();
        ensure!(
            name.starts_with('.') || SYSTEM_ENTRIES.contains(&name.as_str()),
            "it holds other files; name a new folder in it"
        );
    }
    Ok(())
}

fn disk_of(path: &Path) -> Option<u64> {
    path.metadata().ok().map(|metadata| metadata.dev())
}

fn mount_points() -> Vec<PathBuf> {
    let table = std::fs::read_to_string(MOUNT_TABLE).unwrap_or_default();
    let lines = table.lines().filter(|line| !line.trim_start().starts_with('#'));
    // A bind mount shows part of a disk that is mounted elsewhere, and may be the same disk as the folder above it.
    let listed = lines.filter(|line| !line.contains("bind")).filter_map(|line| line.split_whitespace().nth(1));
    // The table writes a space as its octal code.
    listed.chain(MOUNT_FOLDERS).map(|point| PathBuf::from(point.replace("\\040", " "))).collect()
}

/// Fails if the folder lies where another disk belongs, but is on the same disk as the folder above that place.
fn ensure_disk_is_mounted(real_folder: &Path, mount_points: &[PathBuf]) -> Result<()> {
    let disk = real_folder.ancestors().find_map(disk_of);
    for point in mount_points.iter().filter(|point| real_folder.starts_with(point)) {
        let is_mounted = point.parent().is_none_or(|above| disk_of(above) != disk);
        ensure!(is_mounted, "no disk is mounted there, under {}", point.display());
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mount_point_with_no_disk_is_not_taken_for_the_disk() {
        let root = tempfile::tempdir().unwrap();
        let point = root.path().join("usb");
        std::fs::create_dir(&point).unwrap();
        let points = [PathBuf::from("/"), point.clone()];
        assert!(ensure_disk_is_mounted(&point, &points).is_err());
        assert!(ensure_disk_is_mounted(&point.join("film"), &points).is_err());
        assert!(ensure_disk_is_mounted(&root.path().join("elsewhere"), &points).is_ok());
    }
}
