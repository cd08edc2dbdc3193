//! Converts between Rust values and the database's columns, for the types that SQLite does not have.
//!
//! Arrays of numbers are stored as packed little-endian blobs, and structures as JSON text. Columns count from 0.

use anyhow::Result;
use bytemuck::Pod;
use rusqlite::{Row, types::FromSqlError};
use serde::de::DeserializeOwned;
use understudy_model::{Frame, PieceId};

use super::errors::Damaged;

const _: () = assert!(cfg!(target_endian = "little"), "blobs are stored as they lie in memory");

/// The bytes under which an array is stored.
pub fn as_blob<T: Pod>(values: &[T]) -> &[u8] {
    bytemuck::cast_slice(values)
}

/// Reads a blob as an array. Fails if the blob does not hold a whole number of elements.
pub fn read_array<T: Pod>(row: &Row, column: usize) -> rusqlite::Result<Vec<T>> {
    let bytes = row.get_ref(column)?.as_blob()?;
    if bytes.len() % size_of::<T>() != 0 {
        let expected_size = bytes.len().next_multiple_of(size_of::<T>());
        return Err(FromSqlError::InvalidBlobSize { expected_size, blob_size: bytes.len() }.into());
    }
    Ok(bytemuck::pod_collect_to_vec(bytes))
}

pub fn read_json<T: DeserializeOwned>(row: &Row, column: usize) -> rusqlite::Result<T> {
    let text = row.get_ref(column)?.as_str()?;
    Ok(serde_json::from_str(text).map_err(FromSqlError::other)?)
}

/// Reads a frame's number, which counts from 1.
pub fn read_frame(row: &Row, column: usize) -> rusqlite::Result<Frame> {
    row.get(column).map(Frame)
}

/// Reads a piece's ID from two columns: its number, and its letter in the next.
pub fn read_piece_id(row: &Row, number_column: usize) -> rusqlite::Result<PieceId> {
    let letter_text = row.get_ref(number_column + 1)?.as_str()?;
    let number = row.get(number_column)?;
    let letter = letter_text.chars().next().filter(char::is_ascii_uppercase).ok_or(FromSqlError::InvalidType)?;
    Ok(PieceId { number, letter })
}

/// Parses a setting that was stored as JSON. If it does not parse, the database is reported as damaged.
pub fn parse_setting<T: DeserializeOwned>(json: &str) -> Result<T> {
    Ok(serde_json::from_str(json).map_err(|_| Damaged("a setting cannot be read"))?)
}
