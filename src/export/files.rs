//! Writes an exported file so that it appears whole or not at all.
//!
//! The contents go to a *draft*, a hidden temporary file in the same folder, which then replaces the target by a
//! rename. Nothing is synced to disk, because an export can be made again.

use std::{
    fs::{File, Permissions},
    io::{BufWriter, Write},
    os::unix::fs::PermissionsExt,
    path::Path,
};

use anyhow::{Context, Result, ensure};
use tempfile::NamedTempFile;

/// The permissions of any new file, before the umask. A temporary file would otherwise be private to its owner.
const ORDINARY_FILE_MODE: u32 = 0o666;

/// Creates a folder and any that are missing above it.
pub fn make_folder(folder: &Path) -> Result<()> {
    std::fs::create_dir_all(folder).with_context(|| format!("cannot make the folder {}", folder.display()))
}

/// Creates an empty draft in the folder that will hold `path`, and that folder if need be. Dropping it deletes it.
pub fn draft_for(path: &Path) -> Result<NamedTempFile> {
    ensure!(!path.is_dir(), "it is a folder; name a file");
    let absolute_path = std::path::absolute(path)?;
    let folder = absolute_path.parent().context("it is not a file's name")?;
    make_folder(folder)?;
    let permissions = Permissions::from_mode(ORDINARY_FILE_MODE);
    Ok(tempfile::Builder::new().prefix(".draft-").permissions(permissions).tempfile_in(folder)?)
}

/// Creates or replaces a file with what `fill` writes. If `fill` fails, any file at `path` is left as it was.
pub fn write_file(path: &Path, fill: impl FnOnce(&mut BufWriter<&File>) -> Result<()>) -> Result<()> {
    fill_draft_and_rename(path, fill).with_context(|| format!("cannot write {}", path.display()))
}

/// Creates or replaces a file with the given contents.
pub fn write_bytes(path: &Path, bytes: &[u8]) -> Result<()> {
    write_file(path, |file| Ok(file.write_all(bytes)?))
}

fn fill_draft_and_rename(path: &Path, fill: impl FnOnce(&mut BufWriter<&File>) -> Result<()>) -> Result<()> {
    let draft = draft_for(path)?;
    let mut writer = BufWriter::new(draft.as_file());
    fill(&mut writer)?;
    writer.flush()?;
    drop(writer);
    draft.persist(path)?;
    Ok(())
}
