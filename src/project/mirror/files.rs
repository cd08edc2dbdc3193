//! Copies files to a mirror, and reads each back from the disk before it gets its name there.

use std::{
    fs::{File, Metadata},
    io::{self, Seek},
    path::{Path, PathBuf},
    time::Duration,
};

use anyhow::{Context, Result, ensure};
use tempfile::NamedTempFile;

use super::pass::MirrorPass;
use crate::project::{
    durable::{create_folder, draft_beside, remove_drafts, sync_folder},
    paths::join_inside,
    record::{append_lines, read_lines},
    stored_files::{StoredFile, checksum_of_file},
};

/// FAT, which many portable disks use, keeps a file's time only to within this.
const TIME_TOLERANCE: Duration = Duration::from_secs(2);
/// The folder of a mirror in which a file is kept when another must take its name.
const SET_ASIDE_FOLDER: &str = "set-aside";
/// The folder of a mirror in which files are written before they get their names.
const DRAFTS_FOLDER: &str = "cache";

/// How closely what the mirror has already is looked at.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Thoroughness {
    /// A file with the right size and time is trusted, because it was read back when it was written.
    Quick,
    /// Every file is read again, and the database is checked.
    ReadAll,
}

/// The real path of a file in the mirror, whose missing folders are made. The mirror's own folder never is.
fn prepare_path(mirror: &Path, relative: &str) -> Result<PathBuf> {
    let path = join_inside(mirror, relative)?;
    ensure!(mirror.is_dir(), "it is not there, so its disk may be unplugged");
    let missing: Vec<&Path> = path.ancestors().skip(1).take_while(|folder| !folder.exists()).collect();
    for folder in missing.into_iter().rev() {
        create_folder(folder).with_context(|| format!("cannot make the folder {}", folder.display()))?;
    }
    Ok(path)
}

/// Syncs a file, and asks the system to forget what it holds of it in memory, so that reading it reads the disk.
fn sync_and_forget(file: &File) -> io::Result<()> {
    file.sync_all()?;
    // If the advice is not taken, the copy is still compared, though from memory.
    #[cfg(target_os = "linux")]
    rustix::fs::fadvise(file, 0, None, rustix::fs::Advice::DontNeed).ok();
    Ok(())
}

/// Copies a file, whose checksum is given, to a draft in the mirror, and reads the draft back.
pub fn verified_draft(source: &mut File, checksum: &str, mirror: &Path) -> Result<NamedTempFile> {
    let beside = prepare_path(mirror, &format!("{DRAFTS_FOLDER}/next"))?;
    // Only the holder of the mirror's lock writes drafts there, one at a time.
    remove_drafts(&mirror.join(DRAFTS_FOLDER));
    let mut draft = draft_beside(&beside).context("cannot write in it")?;
    source.rewind()?;
    io::copy(source, draft.as_file_mut()).context("cannot write in it")?;
    // A disk that keeps no times only makes later comparisons slower.
    draft.as_file().set_modified(source.metadata()?.modified()?).ok();
    sync_and_forget(draft.as_file()).context("cannot write in it")?;
    ensure!(
        checksum_of_file(draft.path())? == checksum,
        "its disk did not give back what was written, and may be failing"
    );
    Ok(draft)
}

/// Gives a draft its name, in place of any file that has it.
pub fn put_in_place(draft: NamedTempFile, path: &Path) -> Result<()> {
    draft.persist(path)?;
    Ok(sync_folder(path.parent().unwrap_or(path))?)
}

fn has_same_size_and_time(a: &Metadata, b: &Metadata) -> bool {
    let times = a.modified().ok().zip(b.modified().ok());
    let apart = times.map(|(a, b)| a.duration_since(b).unwrap_or_else(|earlier| earlier.duration()));
    a.len() == b.len() && apart.is_some_and(|apart| apart <= TIME_TOLERANCE)
}

/// Copies a file unless the mirror has it. One that is missing or damaged in the project is never copied, so that a
/// good copy in the mirror stays. `file` need give only the start of its checksum.
pub fn copy_file(
    project: &Path,
    mirror: &Path,
    file: &StoredFile,
    care: Thoroughness,
    pass: &mut MirrorPass,
) -> Result<()> {
    let source = join_inside(project, &file.path)?;
    let Some(metadata) = source.metadata().ok().filter(Metadata::is_file) else {
        return note_if_lost(mirror, file, care, pass);
    };
    let target = prepare_path(mirror, &file.path)?;
    let present = target.metadata().ok();
    if care == Thoroughness::Quick && present.as_ref().is_some_and(|present| has_same_size_and_time(present, &metadata))
    {
        return Ok(());
    }
    let Some(checksum) = checksum_of_file(&source).ok().filter(|checksum| checksum.starts_with(&file.checksum)) else {
        pass.notes.push(format!("{} is damaged in the project, so it was not copied to the mirror.", file.path));
        return note_if_lost(mirror, file, care, pass);
    };
    let is_there =
        |present: &Metadata| present.is_file() && checksum_of_file(&target).is_ok_and(|found| found == checksum);
    if present.as_ref().is_some_and(is_there) {
        return Ok(());
    }
    let draft = verified_draft(&mut File::open(&source)?, &checksum, mirror)?;
    // A file with no checksum of its own is one that the user edits, so it is expected to change.
    if present.is_some() && !file.checksum.is_empty() {
        let kept = set_aside(mirror, &file.path)?;
        pass.notes.push(format!("The mirror had another {}, which is now its {kept}.", file.path));
    }
    put_in_place(draft, &target)?;
    pass.copied_files += 1;
    Ok(())
}

/// Reads the mirror's copy of a file that the project has lost, since that is now the only one.
fn note_if_lost(mirror: &Path, file: &StoredFile, care: Thoroughness, pass: &mut MirrorPass) -> Result<()> {
    if care == Thoroughness::ReadAll && !file.checksum.is_empty() {
        let found = checksum_of_file(&join_inside(mirror, &file.path)?);
        if !found.is_ok_and(|checksum| checksum.starts_with(&file.checksum)) {
            pass.notes.push(format!("Neither the project nor the mirror has a sound copy of {}.", file.path));
        }
    }
    Ok(())
}

/// Moves a file of the mirror out of the way, and returns its new path.
fn set_aside(mirror: &Path, relative: &str) -> Result<String> {
    let mut number = 1;
    while mirror.join(format!("{SET_ASIDE_FOLDER}/{number}/{relative}")).exists() {
        number += 1;
    }
    let kept = format!("{SET_ASIDE_FOLDER}/{number}/{relative}");
    std::fs::rename(join_inside(mirror, relative)?, prepare_path(mirror, &kept)?)?;
    Ok(kept)
}

/// Adds to the mirror's copy of a take's record the lines that it lacks.
pub fn copy_record(project: &Path, mirror: &Path, relative: &str) -> Result<()> {
    let target = prepare_path(mirror, relative)?;
    let mut lacking = read_lines(&join_inside(project, relative)?)?;
    let present = read_lines(&target)?;
    lacking.retain(|stamp, _| !present.contains_key(stamp));
    if lacking.is_empty() {
        return Ok(());
    }
    append_lines(&target, &lacking).and_then(|file| sync_and_forget(&file)).context("cannot write in it")?;
    let read_back = read_lines(&target)?;
    ensure!(
        lacking.keys().all(|stamp| read_back.contains_key(stamp)),
        "its disk did not give back what was written, and may be failing"
    );
    Ok(())
}
