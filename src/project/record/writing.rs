//! Writes each transaction's changes to the records of the takes that they bear on.
//!
//! An entry is first stored in the database, by the transaction that it describes. It goes into the record after the
//! commit and before the change is reported as done. So a change that is rolled back is never recorded, and an entry
//! that a kill or a full disk kept from the record is written after the next transaction.

use std::time::{SystemTime, UNIX_EPOCH};

use anyhow::{Context, Result};
use rusqlite::{Transaction, TransactionBehavior};

use super::{
    entry::Entry,
    file::{Lines, RECORD_FILE, Stamp, append_lines},
};
use crate::project::{
    database::Project,
    ids::{ShotId, TakeId},
    takes::Take,
};

pub fn record_path(take_folder: &str) -> String {
    format!("{take_folder}/{RECORD_FILE}")
}

impl Project {
    /// The present time, or a later one if the clock has been set back since the database was last changed.
    pub(in crate::project) fn next_stamp(&self) -> Result<Stamp> {
        let sql = "SELECT max(ifnull((SELECT max(stamp) FROM record_entry), 0),
            ifnull((SELECT max(stamp) FROM revision), 0))";
        let latest: Stamp = self.query_value(sql, [])?;
        let now = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_micros() as Stamp;
        Ok(now.max(latest.saturating_add(1)))
    }

    /// Stores entries for what the transaction under way has changed. Returns the folders of the takes that it removed.
    pub(in crate::project) fn store_entries(&self) -> Result<Vec<String>> {
        let removed_folders =
            self.query_rows("SELECT item FROM changed WHERE kind = 'removed'", [], |row| row.get(0))?;
        let sql = "SELECT id FROM take WHERE id IN (SELECT item FROM changed WHERE kind = 'whole')
            OR NOT EXISTS (SELECT 1 FROM record_entry WHERE take = take.id)";
        let to_describe: Vec<TakeId> = self.query_rows(sql, [], |row| row.get(0))?;
        let changes = self.changes_by_take()?;

        for id in to_describe {
            let entry = self.describe_whole_take(&self.take(id)?)?;
            self.store_entry(id, &entry)?;
        }
        for (take, entry) in changes {
            if self.has_lost_record(&take)? {
                self.store_entry(take.id, &self.describe_whole_take(&take)?)?;
            }
            self.store_entry(take.id, &entry)?;
        }
        self.execute("DELETE FROM changed", [])?;
        Ok(removed_folders)
    }

    fn changes_by_take(&self) -> Result<Vec<(Take, Entry)>> {
        let sql = "SELECT DISTINCT shot FROM take WHERE shot IN (SELECT shot FROM changed)";
        let mut changes = Vec::new();
        for shot in self.query_rows(sql, [], |row| row.get::<_, ShotId>(0))? {
            let of_sheet = self.sheet_changes(shot)?;
            for take in self.takes(shot)? {
                let entry = self.with_take_changes(of_sheet.clone(), &take)?;
                if entry != Entry::default() {
                    changes.push((take, entry));
                }
            }
        }
        Ok(changes)
    }

    fn has_lost_record(&self, take: &Take) -> Result<bool> {
        let sql = "SELECT 1 FROM record_entry INDEXED BY unwritten_entry WHERE take = ? AND unwritten IS NOT NULL";
        Ok(!self.has_record(&take.folder) && !self.has_row(sql, [take.id])?)
    }

    /// Whether there is a record in a folder under `captures/`.
    pub(in crate::project) fn has_record(&self, take_folder: &str) -> bool {
        self.resolve_path(&record_path(take_folder)).is_ok_and(|path| path.exists())
    }

    fn store_entry(&self, take: TakeId, entry: &Entry) -> Result<()> {
        let values = (self.next_stamp()?, take, serde_json::to_string(entry)?);
        self.execute("INSERT INTO record_entry VALUES (?, ?, ?)", values)
    }

    /// The takes with entries that are in the database but not yet in their records.
    pub fn takes_with_unwritten_entries(&self) -> Result<Vec<Take>> {
        let sql = "SELECT DISTINCT take FROM record_entry INDEXED BY unwritten_entry WHERE unwritten IS NOT NULL";
        self.query_rows(sql, [], |row| row.get(0))?.into_iter().map(|id| self.take(id)).collect()
    }

    /// Brings the records up to date after a commit. An entry that cannot be written stays in the database.
    pub(in crate::project) fn write_records(&self, removed_folders: &[String]) -> Result<()> {
        for folder in removed_folders {
            self.delete_record(folder);
        }
        if self.takes_with_unwritten_entries()?.is_empty() {
            return Ok(());
        }
        let usual_syncing: i64 = self.db.pragma_query_value(None, "synchronous", |row| row.get(0))?;
        // If a power cut loses this commit, entries are only written twice. With a write-ahead log, it need not be
        // synced.
        if self.query_value::<String>("PRAGMA journal_mode", [])? == "wal" {
            self.db.pragma_update(None, "synchronous", "NORMAL")?;
        }
        let outcome = self.write_unwritten_entries();
        self.db.pragma_update(None, "synchronous", usual_syncing)?;
        outcome
    }

    /// The database's write lock keeps other programs from adding to the records meanwhile.
    fn write_unwritten_entries(&self) -> Result<()> {
        let transaction = Transaction::new_unchecked(&self.db, TransactionBehavior::Immediate)?;
        let mut outcome = Ok(());
        for take in self.takes_with_unwritten_entries()? {
            outcome = outcome.and(self.write_entries_of(&take));
        }
        transaction.commit()?;
        outcome
    }

    fn write_entries_of(&self, take: &Take) -> Result<()> {
        let unwritten = "record_entry INDEXED BY unwritten_entry";
        let condition = "take = ? AND unwritten IS NOT NULL";
        let sql = format!("SELECT stamp, unwritten FROM {unwritten} WHERE {condition}");
        let lines: Lines =
            self.query_rows(&sql, [take.id], |row| Ok((row.get(0)?, row.get(1)?)))?.into_iter().collect();
        let path = self.create_folders_for(&record_path(&take.folder))?;
        let file = append_lines(&path, &lines).with_context(|| format!("cannot write {}", path.display()))?;
        // An edit of the sheet goes to the record of every take of the shot. Waiting for one of them is enough.
        let has_own_changes = |json: &String| json.contains("\"captures\":") || json.contains("\"choices\":");
        if self.shot(take.shot)?.current_take == Some(take.id) || lines.values().any(has_own_changes) {
            file.sync_data()?;
        }
        self.execute(&format!("UPDATE {unwritten} SET unwritten = NULL WHERE {condition}"), [take.id])
    }

    /// Only a take with no pictures can be removed, so a record that cannot be deleted is harmless.
    fn delete_record(&self, take_folder: &str) {
        let Ok(path) = self.resolve_path(&record_path(take_folder)) else { return };
        std::fs::remove_file(&path).ok();
        // These are the take's folder and its shot's, which go only if they are empty.
        for folder in path.ancestors().skip(1).take(2) {
            std::fs::remove_dir(folder).ok();
        }
    }

    /// Describes a take afresh in its record, if that has lost entries or has never been written.
    pub fn mend_record(&self, take: &Take) -> Result<()> {
        self.transaction(|| {
            // A record that cannot be read cannot be added to either, which is reported when that is tried.
            let Ok(lines) = self.record_lines(&take.folder) else { return Ok(()) };
            if self.has_lost_entries(take.id, &lines)? {
                self.execute("INSERT INTO changed VALUES ('whole', NULL, ?, NULL)", [take.id])?;
            }
            Ok(())
        })
    }
}
