//! Writes an output that is a single file, whose name the user has chosen.

use std::{io::Write, path::Path};

use anyhow::{Result, ensure};
use understudy_model::UsageError;

use super::{
    batch::{Batch, Writer},
    format::{Format, known_extension},
    target::file_target,
};

/// Fails if a file of this format must not be written at `path`. Writing checks that too; this is for finding out
/// before long work.
pub fn check_file(path: &Path, format: Format) -> Result<()> {
    file_target(path, format)?;
    let name = path.display();
    ensure!(!path.to_string_lossy().ends_with('/'), UsageError::new(format!("{name} names a folder; name a file")));
    if let Some(extension) = known_extension(path) {
        let allowed = format.extensions();
        ensure!(
            allowed.is_empty() || allowed.contains(&extension.as_str()),
            UsageError::new(format!(
                "{name} is the name of another kind of file than is written here; end it in .{}",
                allowed.join(" or .")
            ))
        );
    }
    Ok(())
}

/// Creates or replaces a file with what `fill` writes. If `fill` fails, any file at `path` is left as it was.
pub fn write_file(path: &Path, format: Format, fill: impl FnOnce(&mut Writer) -> Result<()>) -> Result<()> {
    check_file(path, format)?;
    let mut batch = Batch::default();
    batch.add(path, format, fill)?;
    batch.commit()
}

/// Creates or replaces a file with the given contents.
pub fn write_bytes(path: &Path, format: Format, bytes: &[u8]) -> Result<()> {
    write_file(path, format, |file| Ok(file.write_all(bytes)?))
}

/// Creates or replaces a file that another program writes. `create` is given the path at which to have it made, in a
/// folder that it may also use for scratch files.
pub fn write_through_path(path: &Path, format: Format, create: impl FnOnce(&Path) -> Result<()>) -> Result<()> {
    check_file(path, format)?;
    let mut batch = Batch::default();
    batch.add_through_path(path, format, create)?;
    batch.commit()
}
