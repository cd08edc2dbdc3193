//! The outcome of one pass of bringing a mirror up to date.

use std::time::Duration;

#[derive(Debug, Default)]
pub struct MirrorPass {
    pub copied_files: usize,
    /// How long it took to copy the database whole, if that was done. New captures alone do not need it.
    pub database_copy_time: Option<Duration>,
    /// Whether the database is still to be copied whole, because that was not allowed in this pass.
    pub is_database_due: bool,
    /// What the user should know, in sentences.
    pub notes: Vec<String>,
}
