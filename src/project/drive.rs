//! Tells a local disk from a network drive, and puts a database on a network drive in a journal mode that is safe
//! there.
//!
//! On a local disk SQLite uses a write-ahead log. The index of that log is memory that all the programs share, so two
//! computers cannot both use it. On a network drive the database uses a rollback journal, which needs only file locks.
//! It keeps that mode wherever it is opened later, because the computer that serves the drive sees it as a local disk.

use std::{os::unix::fs::MetadataExt, path::Path, time::Duration};

use anyhow::{Result, bail, ensure};
use rusqlite::{Connection, ErrorCode, OpenFlags};

use super::{paths::DATABASE, schema};

/// SQLite's write-ahead log has the database's name and this.
pub const LOG_SUFFIX: &str = "-wal";
/// A program that keeps a log beside the database has it open for as long as it runs, so a longer wait would not help.
const WAIT_FOR_LOG: Duration = Duration::from_secs(1);
/// Linux's names for the network file systems whose locks hold between computers.
const SHARED_FILE_SYSTEMS: [&str; 11] =
    ["nfs", "nfs4", "cifs", "smb3", "smbfs", "ceph", "afs", "lustre", "gpfs", "gfs2", "ocfs2"];
/// The file systems by which a virtual machine shares its host's folders, usually without sharing locks.
const HOST_FILE_SYSTEMS: [&str; 5] = ["9p", "vboxsf", "virtiofs", "prl_fs", "drvfs"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Drive {
    Local,
    /// Other computers can reach it, and see this one's locks, as with NFS and SMB.
    Network,
    /// Other computers may reach it, but may not see this one's locks, as with sshfs and other FUSE mounts.
    NetworkWithoutLocks,
}

impl Drive {
    /// The kind of drive that holds a folder. It counts as local if the system does not say.
    pub fn of(folder: &Path) -> Self {
        let Ok(metadata) = folder.join(".").metadata() else { return Self::Local };
        let device = format!("{}:{}", rustix::fs::major(metadata.dev() as _), rustix::fs::minor(metadata.dev() as _));
        let mounts = std::fs::read("/proc/self/mountinfo").unwrap_or_default();
        Self::in_mount_table(&String::from_utf8_lossy(&mounts), &device)
    }

    /// Looks up a device, written as `MAJOR:MINOR`, in a table in the form of Linux's `mountinfo`. The third field of
    /// each line is the device, and the file system's name follows a lone hyphen.
    pub fn in_mount_table(table: &str, device: &str) -> Self {
        let line = table.lines().find(|line| line.split(' ').nth(2) == Some(device)).unwrap_or_default();
        let file_system = line.split(' ').skip_while(|&field| field != "-").nth(1).unwrap_or_default();
        // A local disk that is mounted through FUSE is `fuseblk`.
        let is_fuse = file_system == "fuse" || file_system.starts_with("fuse.");
        if SHARED_FILE_SYSTEMS.contains(&file_system) {
            Self::Network
        } else if is_fuse || HOST_FILE_SYSTEMS.contains(&file_system) {
            Self::NetworkWithoutLocks
        } else {
            Self::Local
        }
    }
}

/// Folds any write-ahead log into a database on a network drive, and switches it to a rollback journal.
///
/// It fails if another program may be using the log. `busy_timeout` is how long to wait for an ordinary transaction.
pub fn use_rollback_journal(path: &Path, drive: Drive, busy_timeout: Duration) -> Result<()> {
    let has_log = path.with_file_name(format!("{DATABASE}{LOG_SUFFIX}")).exists();
    ensure!(
        !has_log || drive != Drive::NetworkWithoutLocks,
        "it has a log beside it, so it may be open on another computer, and this network drive cannot tell; close it \
         there, or if it is open nowhere, open it once from a local disk, with {DATABASE}{LOG_SUFFIX} beside it"
    );
    let db = Connection::open_with_flags(path, OpenFlags::SQLITE_OPEN_READ_WRITE)?;
    db.busy_timeout(if has_log { WAIT_FOR_LOG } else { busy_timeout })?;
    // With this set before the first read, SQLite keeps the log's index in its own memory, and shares none.
    db.pragma_update(None, "locking_mode", "EXCLUSIVE")?;
    let switch = || -> Result<()> {
        schema::supported_version(&db)?;
        Ok(db.pragma_update(None, "journal_mode", "DELETE")?)
    };
    let outcome = switch();
    let sqlite_error = outcome.as_ref().err().and_then(|error| error.downcast_ref::<rusqlite::Error>());
    if sqlite_error.and_then(rusqlite::Error::sqlite_error_code) == Some(ErrorCode::DatabaseBusy) {
        bail!(
            "it is on a network drive, and another program has it open in a way that is not safe to share there; \
             close that program, and try again"
        );
    }
    outcome
}
