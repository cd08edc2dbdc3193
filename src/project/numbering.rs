//! The counter from which pieces get their numbers.
//!
//! A piece's number is marked on its prints, so a project must never use a number twice. Restoring a backup forgets the
//! pieces that were made since, and so it stores the last number that they may have had, as the setting `last_number`.

use rusqlite::Connection;

/// The highest number that a piece has had, in this database or in one that it replaced. It is 0 before the first.
pub fn last_piece_number(db: &Connection) -> rusqlite::Result<u32> {
    let sql = "SELECT max(ifnull((SELECT max(number) FROM piece), 0),
        ifnull((SELECT CAST(value AS INTEGER) FROM setting WHERE name = 'last_number'), 0))";
    db.prepare_cached(sql)?.query_row([], |row| row.get(0))
}

/// Makes sure that new pieces get numbers above `last_number`.
pub fn retire_piece_numbers_up_to(db: &Connection, last_number: u32) -> rusqlite::Result<()> {
    db.execute("REPLACE INTO setting VALUES ('last_number', ?)", [last_number.to_string()])?;
    Ok(())
}
