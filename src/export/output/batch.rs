//! Collects the files of one export as drafts, and gives them their names together once all are whole.

use std::{
    fs::{self, File},
    io::{self, BufWriter, ErrorKind, Write},
    path::{Path, PathBuf},
};

use anyhow::{Context, Error, Result, anyhow};

use super::{draft::DraftFolder, format::Format, target::file_target};

/// What a file's contents are written to.
pub type Writer = BufWriter<File>;

/// Dropping it without [`Batch::commit`] deletes the drafts, and leaves everything else as it was.
#[derive(Default)]
pub struct Batch {
    /// One for each folder that gets a file, in the order in which they were made.
    draft_folders: Vec<DraftFolder>,
    drafts: Vec<Draft>,
}

struct Draft {
    draft_path: PathBuf,
    /// The file's path as the user knows it.
    path: PathBuf,
    format: Format,
}

impl Batch {
    /// Adds a file, whose contents `fill` writes. Returns the path of its draft.
    pub fn add(
        &mut self,
        path: &Path,
        format: Format,
        fill: impl FnOnce(&mut Writer) -> Result<()>,
    ) -> Result<PathBuf> {
        self.add_through_path(path, format, |draft_path| {
            let write = || {
                let mut writer = BufWriter::new(File::create(draft_path)?);
                fill(&mut writer)?;
                anyhow::Ok(writer.flush()?)
            };
            write().map_err(|error| cannot_write(path, error))
        })
    }

    /// Adds a file, which `create` makes at the path that it is given. Returns that path.
    pub fn add_through_path(
        &mut self,
        path: &Path,
        format: Format,
        create: impl FnOnce(&Path) -> Result<()>,
    ) -> Result<PathBuf> {
        let target = file_target(path, format)?;
        let draft_path = self.new_draft_path(&target).map_err(|error| cannot_write(path, error))?;
        create(&draft_path)?;
        // Some disks say that they are full only when the file is flushed to them.
        let synced = File::open(&draft_path).and_then(|file| file.sync_all());
        if let Err(error) = synced
            && !matches!(error.kind(), ErrorKind::Unsupported | ErrorKind::InvalidInput)
        {
            return Err(cannot_write(path, error.into()));
        }
        self.drafts.push(Draft { draft_path: draft_path.clone(), path: path.to_owned(), format });
        Ok(draft_path)
    }

    /// Moves every file into its place.
    pub fn commit(self) -> Result<()> {
        // The places are checked again, because an export can take long enough for them to change.
        let targets: Vec<PathBuf> =
            self.drafts.iter().map(|draft| file_target(&draft.path, draft.format)).collect::<Result<_>>()?;
        for (draft, target) in self.drafts.iter().zip(targets) {
            fs::rename(&draft.draft_path, target).map_err(|error| cannot_write(&draft.path, error.into()))?;
        }
        Ok(())
    }

    fn new_draft_path(&mut self, target: &Path) -> Result<PathBuf> {
        let parent = target.parent().context("it is not a file's name")?;
        let name = self.drafts.len().to_string();
        if let Some(folder) = self.draft_folders.iter().find(|folder| folder.path().parent() == Some(parent)) {
            return Ok(folder.path().join(name));
        }
        let folder = DraftFolder::create_in(parent)?;
        let draft_path = folder.path().join(name);
        self.draft_folders.push(folder);
        Ok(draft_path)
    }
}

impl Drop for Batch {
    /// The newest goes first, so that a folder which was made for an older one is empty by its turn.
    fn drop(&mut self) {
        while self.draft_folders.pop().is_some() {}
    }
}

/// Adds the file's name to an error, or words it afresh if its cause is a full or read-only disk.
pub fn cannot_write(path: &Path, error: Error) -> Error {
    let kind = error.chain().find_map(|cause| cause.downcast_ref::<io::Error>()).map(io::Error::kind);
    let name = path.display();
    match kind {
        Some(ErrorKind::StorageFull | ErrorKind::QuotaExceeded) => explain_full_disk(path),
        Some(ErrorKind::FileTooLarge) => {
            anyhow!("cannot write {name}: the disk has no room for so large a file; export to another disk")
        }
        Some(ErrorKind::ReadOnlyFilesystem | ErrorKind::PermissionDenied) => {
            anyhow!("cannot write {name}: its folder is read-only; export to a folder that you can write in")
        }
        _ => error.context(format!("cannot write {name}")),
    }
}

/// The error for a file that its disk has no room for.
pub fn explain_full_disk(path: &Path) -> Error {
    anyhow!("cannot write {}: the disk is full; free some space on it, or export to another disk", path.display())
}
