//! How values are stored in columns.

use anyhow::Result;
use bytemuck::Pod;
use rusqlite::{Row, types::FromSqlError};
use serde::de::DeserializeOwned;
use understudy_model::PieceId;

const _: () = assert!(cfg!(target_endian = "little"), "blobs are stored as they lie in memory");

#[derive(Debug, thiserror::Error)]
#[error("{database} is damaged ({0}); {advice}", database = super::DATABASE, advice = super::backup::ADVICE)]
pub struct Damaged(pub &'static str);

pub fn bytes<T: Pod>(values: &[T]) -> &[u8] {
    bytemuck::cast_slice(values)
}

pub fn array<T: Pod>(row: &Row, column: usize) -> rusqlite::Result<Vec<T>> {
    let bytes = row.get_ref(column)?.as_blob()?;
    if bytes.len() % size_of::<T>() != 0 {
        return Err(FromSqlError::InvalidBlobSize {
            expected_size: bytes.len().next_multiple_of(size_of::<T>()),
            blob_size: bytes.len(),
        }
        .into());
    }
    Ok(bytemuck::pod_collect_to_vec(bytes))
}

pub fn from_json<T: DeserializeOwned>(text: &str) -> Result<T> {
    Ok(serde_json::from_str(text).map_err(|_| Damaged("a setting cannot be read"))?)
}

pub fn json<T: DeserializeOwned>(row: &Row, column: usize) -> rusqlite::Result<T> {
    Ok(serde_json::from_str(row.get_ref(column)?.as_str()?).map_err(FromSqlError::other)?)
}

/// From a number, and the letter in the column after it.
pub fn piece(row: &Row, column: usize) -> rusqlite::Result<PieceId> {
    let letter = row.get_ref(column + 1)?.as_str()?.chars().next().filter(char::is_ascii_uppercase);
    Ok(PieceId { number: row.get(column)?, letter: letter.ok_or(FromSqlError::InvalidType)? })
}
