//! Recognises a picture file that has been seen before, even if its metadata have been rewritten since.
//!
//! Only samples of a large file are read, so that a folder of thousands can be gone through. That is enough, since the
//! sensor's noise makes every part of a photograph differ from the last one's.

use std::{
    fs::File,
    hash::{DefaultHasher, Hasher},
    io,
    ops::Range,
    path::Path,
};

use super::{
    heif,
    layout::{Format, picture_data},
    source::Source,
};

/// How many samples are spread over a stretch of a file, from its very start to its very end.
const SAMPLE_COUNT: u64 = 4;
/// The length of a sample. The first of a whole file then covers its EXIF data.
const SAMPLE_BYTES: u64 = 1 << 15;
/// A HEIF is read whole, unless it is longer than any photograph.
const MAX_HEIF_BYTES: u64 = 1 << 27;

/// Two hashes of a file. They may differ between builds of the program, so they are not for storing.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fingerprint {
    /// The same for files that hold the same coded picture, whatever their metadata.
    pub picture: u64,
    /// The same for copies of one file.
    pub file: u64,
}

impl Fingerprint {
    pub fn of_bytes(bytes: &[u8]) -> Self {
        // Only a read from a disk can fail.
        Self::of(Source::Memory(bytes)).unwrap_or(Self { picture: 0, file: 0 })
    }

    pub fn of_file(path: &Path) -> io::Result<Self> {
        let file = File::open(path)?;
        let source = Source::Disk { file: &file, length: file.metadata()?.len() };
        Self::of(source).ok_or_else(|| io::ErrorKind::UnexpectedEof.into())
    }

    fn of(source: Source) -> Option<Self> {
        let file = hash_samples(source, 0..source.length())?;
        let picture = if Format::of(source) == Format::Heif {
            hash_heif(source)
        } else {
            picture_data(source).and_then(|data| hash_samples(source, data))
        };
        Some(Self { picture: picture.unwrap_or(file), file })
    }
}

fn hash_heif(source: Source) -> Option<u64> {
    let mut hasher = DefaultHasher::new();
    heif::hash_picture_data(&source.read(0, source.length().min(MAX_HEIF_BYTES))?, &mut hasher).ok()?;
    Some(hasher.finish())
}

fn hash_samples(source: Source, stretch: Range<u64>) -> Option<u64> {
    let length = stretch.end - stretch.start;
    let mut hasher = DefaultHasher::new();
    hasher.write_u64(length);
    if length <= SAMPLE_COUNT * SAMPLE_BYTES {
        hasher.write(&source.read(stretch.start, length)?);
    } else {
        for index in 0..SAMPLE_COUNT {
            let start = stretch.start + (length - SAMPLE_BYTES) * index / (SAMPLE_COUNT - 1);
            hasher.write(&source.read(start, SAMPLE_BYTES)?);
        }
    }
    Some(hasher.finish())
}
