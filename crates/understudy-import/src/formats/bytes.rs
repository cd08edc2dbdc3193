//! Reads binary data without trusting the lengths in it: going past the end is an error, never a panic.

use std::{fs::File, os::unix::fs::FileExt, path::Path};

use anyhow::{Context, Result, ensure};

/// A file of which any range of bytes can be read, from any thread.
pub struct RandomAccessFile {
    file: File,
    /// The file's size in bytes when it was opened.
    pub len: u64,
}

impl RandomAccessFile {
    pub fn open(path: &Path) -> Result<Self> {
        let file = File::open(path).context("cannot read it")?;
        let len = file.metadata()?.len();
        Ok(Self { file, len })
    }

    /// The range is checked before any memory is taken for it.
    pub fn read(&self, offset: u64, len: u64) -> Result<Vec<u8>> {
        let fits = offset.checked_add(len).is_some_and(|end| end <= self.len);
        ensure!(fits, "it is cut off or damaged: {len} bytes are due at byte {offset}, and it ends at {}", self.len);
        let mut bytes = vec![0; len as usize];
        self.file.read_exact_at(&mut bytes, offset).context("cannot read it")?;
        Ok(bytes)
    }
}

/// Takes values from the front of a slice of bytes.
pub struct Cursor<'a> {
    remaining: &'a [u8],
}

impl<'a> Cursor<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { remaining: bytes }
    }

    pub fn is_empty(&self) -> bool {
        self.remaining.is_empty()
    }

    pub fn take(&mut self, len: usize) -> Result<&'a [u8]> {
        self.remaining.split_off(..len).context("it is cut off")
    }

    pub fn take_array<const N: usize>(&mut self) -> Result<[u8; N]> {
        Ok(self.take(N)?.try_into()?)
    }

    /// A little-endian unsigned number of `width` bytes, up to eight.
    pub fn take_unsigned(&mut self, width: usize) -> Result<usize> {
        Ok(self.take(width)?.iter().rev().fold(0, |value, &byte| value << 8 | usize::from(byte)))
    }

    /// A string that follows its length, which is a little-endian number of `length_width` bytes.
    pub fn take_string(&mut self, length_width: usize) -> Result<String> {
        let len = self.take_unsigned(length_width)?;
        Ok(String::from_utf8_lossy(self.take(len)?).into_owned())
    }
}

/// Decodes each run of `N` bytes as a value. Bytes left over at the end are ignored.
pub fn decode_values<const N: usize, T>(bytes: &[u8], decode: impl Fn([u8; N]) -> T) -> Vec<T> {
    let (chunks, _) = bytes.as_chunks::<N>();
    chunks.iter().map(|&chunk| decode(chunk)).collect()
}
