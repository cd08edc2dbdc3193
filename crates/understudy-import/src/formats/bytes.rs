//! Reading binary files without trusting their lengths.

use std::{fs::File, os::unix::fs::FileExt, path::Path};

use anyhow::{Context, Result, ensure};

/// A file that is read in pieces, from any thread.
pub struct RandomAccessFile {
    file: File,
    pub len: u64,
}

impl RandomAccessFile {
    pub fn open(path: &Path) -> Result<Self> {
        let file = File::open(path).context("cannot read it")?;
        Ok(Self { len: file.metadata()?.len(), file })
    }

    pub fn read(&self, offset: u64, len: u64) -> Result<Vec<u8>> {
        let fits = offset.checked_add(len).is_some_and(|end| end <= self.len);
        ensure!(fits, "it is cut off or damaged: {len} bytes are due at byte {offset}, and it ends at {}", self.len);
        let mut bytes = vec![0; len as usize];
        self.file.read_exact_at(&mut bytes, offset).context("cannot read it")?;
        Ok(bytes)
    }
}

/// Takes values from the front of a slice.
pub struct Cursor<'a>(pub &'a [u8]);

impl<'a> Cursor<'a> {
    pub fn take(&mut self, len: usize) -> Result<&'a [u8]> {
        self.0.split_off(..len).context("it is cut off")
    }

    pub fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        Ok(self.take(N)?.try_into()?)
    }

    /// A little-endian unsigned number of up to eight bytes.
    pub fn unsigned(&mut self, width: usize) -> Result<usize> {
        Ok(self.take(width)?.iter().rev().fold(0, |value, &byte| value << 8 | usize::from(byte)))
    }

    pub fn text(&mut self, length_width: usize) -> Result<String> {
        let len = self.unsigned(length_width)?;
        Ok(String::from_utf8_lossy(self.take(len)?).into_owned())
    }
}

/// Every whole value in `bytes`.
pub fn values<const N: usize, T>(bytes: &[u8], decode: impl Fn([u8; N]) -> T) -> Vec<T> {
    bytes.as_chunks::<N>().0.iter().map(|&chunk| decode(chunk)).collect()
}
