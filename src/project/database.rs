//! [`Project`], an open project: its transactions, its integrity checks, and the query helpers on which the other
//! files of this module are built.
//!
//! Every statement that changes the database runs inside a transaction, and before the first of those the database is
//! checked for damage. Each ends by bringing the takes' records up to date. Statements are prepared once and cached by
//! their text.

use std::{
    cell::Cell,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, ensure};
use rusqlite::{Connection, OptionalExtension, Params, Row, Transaction, TransactionBehavior, types::FromSql};

use super::{errors::Damaged, paths::DATABASE, sheet_cache::SheetCache};
use crate::fix::Fix;

/// This many rows of the table `revision` are kept. A mirror that is further behind keeps its old database as a backup.
const MAX_REVISIONS: u32 = 5000;

/// What a transaction may change.
#[derive(Clone, Copy, PartialEq)]
enum Scope {
    Anything,
    NewCaptures,
}

/// A project's folder and one connection to its database. Each thread opens its own.
pub struct Project {
    pub(super) db: Connection,
    pub(super) folder: PathBuf,
    /// Whether the database is known to be undamaged, so that the check need not be run again.
    pub(super) is_known_intact: Cell<bool>,
    pub(super) sheet_cache: SheetCache,
}

impl Project {
    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// Runs `change` in a transaction, which is committed if it succeeds and rolled back if it fails.
    ///
    /// A call made inside another call joins the outer transaction, and is rolled back only if the outer call fails.
    pub fn transaction<T>(&self, change: impl FnOnce() -> Result<T>) -> Result<T> {
        self.run_transaction(Scope::Anything, change)
    }

    /// As [`Self::transaction`], for a change that only adds a capture or its files, and sets the take's camera
    /// settings. A mirror follows those without copying the whole database.
    pub fn capture_transaction<T>(&self, change: impl FnOnce() -> Result<T>) -> Result<T> {
        self.run_transaction(Scope::NewCaptures, change)
    }

    fn run_transaction<T>(&self, scope: Scope, change: impl FnOnce() -> Result<T>) -> Result<T> {
        let is_in_transaction = !self.db.is_autocommit();
        if is_in_transaction {
            return change();
        }
        self.ensure_writable()?;
        self.ensure_undamaged()?;
        let cache_guard = self.sheet_cache.guard_transaction();
        self.watch_changes()?;
        // An immediate transaction takes the write lock at once, so what `change` reads cannot go out of date.
        let transaction = Transaction::new_unchecked(&self.db, TransactionBehavior::Immediate)?;
        let count_before = self.change_count();
        let result = change()?;
        if scope == Scope::Anything && self.change_count() != count_before {
            self.add_revision()?;
        }
        let removed_takes = self.store_entries()?;
        transaction.commit().with_context(|| format!("cannot write {}", self.folder.join(DATABASE).display()))?;
        cache_guard.committed();
        // The change is made. Entries that cannot be written now wait in the database, and `check` and the set say so.
        self.write_records(&removed_takes).ok();
        Ok(result)
    }

    fn add_revision(&self) -> Result<()> {
        self.execute("INSERT INTO revision VALUES (?)", [self.next_stamp()?])?;
        let sql =
            "DELETE FROM revision WHERE stamp <= (SELECT stamp FROM revision ORDER BY stamp DESC LIMIT 1 OFFSET ?)";
        self.execute(sql, [MAX_REVISIONS])
    }

    /// A number that rises whenever this connection changes a row.
    pub fn change_count(&self) -> u64 {
        self.db.total_changes()
    }

    /// Runs several queries on one state of the database, whatever other programs write meanwhile. `read` must not
    /// write.
    pub fn read_consistently<T>(&self, read: impl FnOnce() -> Result<T>) -> Result<T> {
        if !self.db.is_autocommit() {
            return read();
        }
        let _reading = Transaction::new_unchecked(&self.db, TransactionBehavior::Deferred)?;
        read()
    }

    /// Fails if SQLite's quick check finds the database damaged, so that a damaged database is never written to.
    ///
    /// Once the check has passed, it is not run again on this connection.
    pub fn ensure_undamaged(&self) -> Result<()> {
        if self.is_known_intact.get() {
            return Ok(());
        }
        let verdict = self.query_value::<String>("PRAGMA quick_check(1)", []).unwrap_or_else(|error| error.to_string());
        ensure!(
            verdict == "ok",
            Fix::Restore.after(format!(
                "{} is damaged ({})",
                self.folder.join(DATABASE).display(),
                verdict.replace('\n', " ")
            ))
        );
        self.is_known_intact.set(true);
        Ok(())
    }

    /// Describes everything that SQLite's full integrity check and its foreign key check find wrong.
    pub fn integrity_faults(&self) -> Result<Vec<String>> {
        let mut faults: Vec<String> = self.query_rows("PRAGMA integrity_check", [], |row| row.get(0))?;
        faults.retain(|fault| fault != "ok");
        let broken_references = self.query_rows("PRAGMA foreign_key_check", [], |row| {
            let table: String = row.get(0)?;
            let referenced_table: String = row.get(2)?;
            Ok(format!("a row of {table} names a missing {referenced_table}"))
        })?;
        faults.extend(broken_references);
        Ok(faults)
    }

    /// A number that changes whenever another connection has written to the database.
    pub fn data_version(&self) -> Result<i64> {
        self.query_value("PRAGMA data_version", [])
    }

    /// Runs a statement that changes the database, in the current transaction or else in one of its own.
    pub(super) fn execute(&self, sql: &str, values: impl Params) -> Result<()> {
        self.transaction(|| {
            self.sheet_cache.note_write(sql);
            self.db.prepare_cached(sql)?.execute(values)?;
            Ok(())
        })
    }

    /// Runs an `INSERT`, and returns the new row's ID.
    pub(super) fn insert(&self, sql: &str, values: impl Params) -> Result<i64> {
        self.execute(sql, values)?;
        Ok(self.db.last_insert_rowid())
    }

    /// The first column of a query's first row, which must exist.
    pub(super) fn query_value<T: FromSql>(&self, sql: &str, values: impl Params) -> Result<T> {
        Ok(self.db.prepare_cached(sql)?.query_row(values, |row| row.get(0))?)
    }

    /// The first column of a query's first row, or `None` if there is no row or the value is null.
    pub(super) fn query_optional<T: FromSql>(&self, sql: &str, values: impl Params) -> Result<Option<T>> {
        let mut statement = self.db.prepare_cached(sql)?;
        let first_row: Option<Option<T>> = statement.query_row(values, |row| row.get(0)).optional()?;
        Ok(first_row.flatten())
    }

    /// Whether a `SELECT 1` query finds any row.
    pub(super) fn has_row(&self, sql: &str, values: impl Params) -> Result<bool> {
        Ok(self.query_optional::<i64>(sql, values)?.is_some())
    }

    /// Converts each row of a query with `read`.
    pub(super) fn query_rows<T>(
        &self,
        sql: &str,
        values: impl Params,
        read: impl FnMut(&Row) -> rusqlite::Result<T>,
    ) -> Result<Vec<T>> {
        Ok(self.db.prepare_cached(sql)?.query_map(values, read)?.collect::<Result<_, _>>()?)
    }

    /// Converts a query's first row with `read`. If there is no row, the database is reported as damaged.
    pub(super) fn query_row<T>(
        &self,
        sql: &str,
        values: impl Params,
        read: impl FnOnce(&Row) -> Result<T>,
    ) -> Result<T> {
        let mut statement = self.db.prepare_cached(sql)?;
        let mut rows = statement.query(values)?;
        let row = rows.next()?.ok_or(Damaged("a row is missing"))?;
        read(row)
    }
}
