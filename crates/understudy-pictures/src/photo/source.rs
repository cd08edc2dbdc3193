//! Reads parts of a picture file, whether it is in memory or on a disk from which only a little should be fetched.

use std::{
    borrow::Cow,
    fs::File,
    io::{Read, Seek, SeekFrom},
    ops::Range,
};

#[derive(Clone, Copy)]
pub enum Source<'a> {
    Memory(&'a [u8]),
    Disk { file: &'a File, length: u64 },
}

impl<'a> Source<'a> {
    pub fn length(self) -> u64 {
        match self {
            Self::Memory(bytes) => bytes.len() as u64,
            Self::Disk { length, .. } => length,
        }
    }

    /// Returns `None` unless all of the bytes are there.
    pub fn read(self, start: u64, count: u64) -> Option<Cow<'a, [u8]>> {
        let end = start.checked_add(count).filter(|&end| end <= self.length())?;
        match self {
            Self::Memory(bytes) => Some(Cow::Borrowed(&bytes[start as usize..end as usize])),
            Self::Disk { mut file, .. } => {
                let mut bytes = vec![0; usize::try_from(count).ok()?];
                file.seek(SeekFrom::Start(start)).ok()?;
                file.read_exact(&mut bytes).ok()?;
                Some(Cow::Owned(bytes))
            }
        }
    }

    pub fn array<const N: usize>(self, start: u64) -> Option<[u8; N]> {
        self.read(start, N as u64)?.as_ref().try_into().ok()
    }

    pub fn big_endian_u32(self, start: u64) -> Option<u64> {
        Some(u32::from_be_bytes(self.array(start)?).into())
    }

    pub fn has_at(self, start: u64, expected: &[u8]) -> bool {
        self.read(start, expected.len() as u64).is_some_and(|found| *found == *expected)
    }
}

/// The bytes from `start` on, as a range that cannot overflow.
pub fn extent(start: u64, count: u64) -> Range<u64> {
    start..start.saturating_add(count)
}
