//! Error messages for a database that is damaged, full, busy or read-only. Each tells the user what to do next.

use rusqlite::{ErrorCode, ffi};

use super::paths::DATABASE;
use crate::fix::Fix;

/// The advice that ends a message about a project that cannot be changed.
pub const READ_ONLY_ADVICE: &str = "copy the project to a folder that you can write in, or allow writing to it";

/// SQLite's extended codes for a lock that the file system could not give, as opposed to one that another program
/// holds.
const LOCK_FAILURES: [i32; 3] = [ffi::SQLITE_IOERR_LOCK, ffi::SQLITE_IOERR_RDLOCK, ffi::SQLITE_IOERR_CHECKRESERVEDLOCK];

/// The database could be read, but what it holds contradicts itself. The text says how.
#[derive(Debug, thiserror::Error)]
#[error("{}", Fix::Restore.note(format!("{DATABASE} is damaged ({})", self.0)))]
pub struct Damaged(pub &'static str);

/// Adds advice and the database's file name, which SQLite leaves out, to an error that SQLite caused.
///
/// Any other error, and one for which there is no advice, is returned as it is.
pub fn add_database_advice(error: anyhow::Error) -> anyhow::Error {
    let sqlite_error = error.chain().find_map(|cause| cause.downcast_ref::<rusqlite::Error>());
    let Some(advice) = sqlite_error.and_then(advice_for) else { return error };
    // The innermost cause is SQLite's bare error code, which adds nothing for a user.
    let causes: Vec<String> =
        error.chain().take_while(|cause| !cause.is::<ffi::Error>()).map(ToString::to_string).collect();
    anyhow::anyhow!("{}. {DATABASE} {advice}", causes.join(": "))
}

/// The rest of a sentence that starts with the database's file name.
fn advice_for(error: &rusqlite::Error) -> Option<String> {
    let is_lock_failure = error.sqlite_error().is_some_and(|error| LOCK_FAILURES.contains(&error.extended_code));
    let advice = match error.sqlite_error_code() {
        _ if is_lock_failure => {
            "is on a drive that cannot lock files, so it is not safe to use there; move the project to a local disk, \
             or have the drive mounted with locking"
                .to_owned()
        }
        Some(ErrorCode::CannotOpen) => "cannot be opened; check that you have permission to read it".to_owned(),
        Some(ErrorCode::DiskFull | ErrorCode::SystemIoFailure) => {
            "could not be written, and is as it was; make room on its disk and try again".to_owned()
        }
        Some(ErrorCode::DatabaseBusy) => {
            "is being changed by another program; try again when that has finished".to_owned()
        }
        Some(ErrorCode::ReadOnly) => format!("is read-only; {READ_ONLY_ADVICE}"),
        // An error without a code is one of rusqlite's own, such as a missing row or a value of the wrong type.
        Some(ErrorCode::DatabaseCorrupt | ErrorCode::NotADatabase) | None => Fix::Restore.note("is damaged"),
        Some(_) => return None,
    };
    Some(advice)
}
