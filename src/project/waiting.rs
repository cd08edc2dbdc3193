//! Lets a connection that must answer promptly, such as the window's, avoid what can take seconds: waiting for another
//! connection's transaction, and the check for damage that comes before its own first change.

use std::time::Duration;

use anyhow::Result;
use rusqlite::{ErrorCode, Transaction, TransactionBehavior};

use super::{database::Project, open::BUSY_TIMEOUT};

/// Shows that a connection has found the database undamaged.
pub struct FoundIntact(());

impl Project {
    /// Runs `work`, which fails if it has to wait longer than `limit` for another connection.
    pub fn waiting_at_most<T>(&self, limit: Duration, work: impl FnOnce() -> Result<T>) -> Result<T> {
        self.db.busy_timeout(limit)?;
        let outcome = work();
        self.db.busy_timeout(BUSY_TIMEOUT)?;
        outcome
    }

    /// Whether another connection is changing the database, and is still doing so after `limit`. Any other obstacle to
    /// a change is left for the change itself to report.
    pub fn stays_busy_for(&self, limit: Duration) -> bool {
        let try_locking = || {
            let error = Transaction::new_unchecked(&self.db, TransactionBehavior::Immediate).err();
            Ok(error.and_then(|error| error.sqlite_error_code()) == Some(ErrorCode::DatabaseBusy))
        };
        self.waiting_at_most(limit, try_locking).unwrap_or(false)
    }

    /// Makes the check for damage on behalf of another connection to the same database.
    pub fn check_for_damage(&self) -> Result<FoundIntact> {
        self.ensure_undamaged().map(FoundIntact)
    }

    /// Spares this connection the check that another has made.
    pub fn rely_on(&self, _check: FoundIntact) {
        self.is_known_intact.set(true);
    }
}
