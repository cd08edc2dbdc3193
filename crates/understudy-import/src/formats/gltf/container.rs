//! Splits a GLB, the binary container of glTF, into its JSON and its binary data.
//!
//! A GLB is a header (signature, version and total length) and then chunks, each with a length and a type.

use anyhow::{Context, Result, ensure};

use crate::formats::bytes::Cursor;

const FILE_HEADER_BYTES: usize = 12;
const CHUNK_HEADER_BYTES: usize = 8;

pub struct Contents<'a> {
    pub json: &'a [u8],
    pub binary_chunk: Option<&'a [u8]>,
}

struct Chunk<'a> {
    chunk_type: &'a [u8],
    data: &'a [u8],
}

/// A file without GLB's signature is taken to be all JSON.
pub fn split(file: &[u8]) -> Result<Contents<'_>> {
    let Some(after_signature) = file.strip_prefix(b"glTF") else {
        return Ok(Contents { json: file, binary_chunk: None });
    };
    let mut cursor = Cursor::new(after_signature);
    let version = cursor.take_unsigned(4)?;
    let length = cursor.take_unsigned(4)?;
    ensure!(version == 2, "it is a GLB of version {version}; export glTF 2.0");
    ensure!(length <= file.len(), "it is cut off: its header claims {length} bytes and it has {}", file.len());

    let first = take_chunk(&mut cursor, "first")?;
    ensure!(first.chunk_type == b"JSON", "its first chunk is not JSON");
    let mut contents = Contents { json: first.data, binary_chunk: None };
    let has_second_chunk = length > FILE_HEADER_BYTES + 2 * CHUNK_HEADER_BYTES + first.data.len();
    if has_second_chunk {
        let second = take_chunk(&mut cursor, "second")?;
        if second.chunk_type == b"BIN\0" {
            contents.binary_chunk = Some(second.data);
        }
    }
    Ok(contents)
}

/// `ordinal` says which chunk it is, for the message if it is cut off.
fn take_chunk<'a>(cursor: &mut Cursor<'a>, ordinal: &str) -> Result<Chunk<'a>> {
    let length = cursor.take_unsigned(4)?;
    let chunk_type = cursor.take(4)?;
    let data = cursor.take(length).with_context(|| format!("its {ordinal} chunk claims {length} bytes"))?;
    Ok(Chunk { chunk_type, data })
}
