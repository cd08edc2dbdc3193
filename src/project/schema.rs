//! The database's format: the SQL migrations that build it, and the marks by which a file is recognised as a project.
//!
//! A database's version is the number of migrations that have been applied to it. SQLite keeps that number in
//! `PRAGMA user_version`.

use anyhow::{Result, ensure};
use rusqlite::Connection;
use rusqlite_migration::{M, Migrations};

use crate::fix::Fix;

/// The ASCII letters "USTD". It is stored in `PRAGMA application_id`, to tell a project from other SQLite files.
pub const APPLICATION_ID: i32 = 0x5553_5444;

/// In the order in which they are applied. A migration that has been released is never edited.
const MIGRATIONS: [&str; 6] = [
    include_str!("../../schema/001_project.sql"),
    include_str!("../../schema/002_fittings.sql"),
    include_str!("../../schema/003_construction.sql"),
    include_str!("../../schema/004_surface.sql"),
    include_str!("../../schema/005_frames.sql"),
    include_str!("../../schema/006_exposures.sql"),
];

/// The version that this program writes, and the newest that it reads.
pub const LATEST_VERSION: usize = MIGRATIONS.len();

/// Applies the migrations that the database lacks.
pub fn migrate_to_latest(db: &mut Connection) -> Result<()> {
    let migrations = Migrations::new(MIGRATIONS.map(M::up).to_vec());
    Ok(migrations.to_latest(db)?)
}

/// Reads a database's version. Fails if it is not a project, or if it is too new for this program.
pub fn supported_version(db: &Connection) -> Result<usize> {
    let read_pragma = |name: &str| db.pragma_query_value(None, name, |row| row.get::<_, i32>(0));
    ensure!(
        read_pragma("application_id")? == APPLICATION_ID,
        Fix::Restore.after("it is not an Understudy project, or it is damaged")
    );
    let version = read_pragma("user_version")? as usize;
    ensure!(
        version <= LATEST_VERSION,
        "it was saved by a newer Understudy (format {version}; this one reads up to {LATEST_VERSION}); \
         update Understudy to open it"
    );
    Ok(version)
}
