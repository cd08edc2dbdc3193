//! Reads the directories of tagged values of which TIFF files, most RAW files and EXIF data are made.

use std::{borrow::Cow, ops::Range};

use super::source::{Source, extent};

/// The tags that are used here, by their numbers in the TIFF, EXIF and DNG standards.
pub mod tag {
    pub const SUBFILE_TYPE: u16 = 0xFE;
    pub const WIDTH: u16 = 0x100;
    pub const HEIGHT: u16 = 0x101;
    pub const BITS_PER_SAMPLE: u16 = 0x102;
    pub const COMPRESSION: u16 = 0x103;
    pub const PHOTOMETRIC: u16 = 0x106;
    pub const STRIP_OFFSETS: u16 = 0x111;
    pub const ORIENTATION: u16 = 0x112;
    pub const SAMPLES_PER_PIXEL: u16 = 0x115;
    pub const STRIP_LENGTHS: u16 = 0x117;
    pub const PLANAR_CONFIGURATION: u16 = 0x11C;
    pub const TILE_OFFSETS: u16 = 0x144;
    pub const TILE_LENGTHS: u16 = 0x145;
    pub const SUBDIRECTORIES: u16 = 0x14A;
    pub const SAMPLE_FORMAT: u16 = 0x153;
    pub const JPEG_OFFSET: u16 = 0x201;
    pub const JPEG_LENGTH: u16 = 0x202;
    pub const EXPOSURE_TIME: u16 = 0x829A;
    pub const F_NUMBER: u16 = 0x829D;
    pub const EXIF_DIRECTORY: u16 = 0x8769;
    pub const ICC_PROFILE: u16 = 0x8773;
    pub const EXPOSURE_PROGRAM: u16 = 0x8822;
    pub const ISO: u16 = 0x8827;
    pub const TIME_TAKEN: u16 = 0x9003;
    pub const MAKER_NOTE: u16 = 0x927C;
    pub const SUBSECOND_TAKEN: u16 = 0x9291;
    pub const COLOUR_SPACE: u16 = 0xA001;
    pub const INTEROPERABILITY_DIRECTORY: u16 = 0xA005;
    pub const EXPOSURE_MODE: u16 = 0xA402;
    pub const WHITE_BALANCE: u16 = 0xA403;
    pub const DNG_VERSION: u16 = 0xC612;
    /// In the interoperability directory only.
    pub const INTEROPERABILITY_INDEX: u16 = 1;
}

const ENTRY_BYTES: usize = 12;
/// A value of up to this length is stored in its entry. A longer one is stored where the entry points.
const INLINE_BYTES: u64 = 4;
/// Real files have under ten. The limit ends the walk through a damaged file whose directories form a loop.
const MAX_DIRECTORIES: usize = 32;
/// The longest value that is read. It allows for large colour profiles and maker's notes.
const MAX_VALUE_BYTES: u64 = 1 << 22;
/// The type of a value that is a numerator and a denominator.
const RATIONAL: u32 = 5;

pub struct Directory<'a> {
    source: Source<'a>,
    pub is_big_endian: bool,
    /// Where the first entry is in the source.
    start: u64,
    entries: Cow<'a, [u8]>,
}

impl<'a> Directory<'a> {
    /// The directory that the header at the start of `source` points to.
    pub fn first(source: Source<'a>) -> Option<Self> {
        let header: [u8; 8] = source.array(0)?;
        let is_big_endian = match &header[..2] {
            b"MM" => true,
            b"II" => false,
            _ => return None,
        };
        Self::at(source, is_big_endian, integer_from(&header[4..], is_big_endian))
    }

    /// The first directory, those that follow it, and their subdirectories. It is `None` if one lies past the end.
    pub fn all(source: Source<'a>) -> Option<Vec<Self>> {
        let mut found = vec![Self::first(source)?];
        let mut index = 0;
        while let Some(directory) = found.get(index) {
            let is_big_endian = directory.is_big_endian;
            let mut offsets = directory.integers(tag::SUBDIRECTORIES);
            offsets.extend(directory.next_offset());
            for offset in offsets.into_iter().filter(|&offset| offset != 0).take(MAX_DIRECTORIES - found.len()) {
                found.push(Self::at(source, is_big_endian, offset)?);
            }
            index += 1;
        }
        Some(found)
    }

    fn at(source: Source<'a>, is_big_endian: bool, offset: u32) -> Option<Self> {
        let count = integer_from(&source.read(offset.into(), 2)?, is_big_endian);
        let start = u64::from(offset) + 2;
        let entries = source.read(start, u64::from(count) * ENTRY_BYTES as u64)?;
        Some(Self { source, is_big_endian, start, entries })
    }

    fn next_offset(&self) -> Option<u32> {
        Some(self.integer_from(&self.source.read(self.start + self.entries.len() as u64, 4)?))
    }

    /// The directory that a tag points to.
    pub fn child(&self, tag: u16) -> Option<Self> {
        Self::at(self.source, self.is_big_endian, self.integer(tag)?)
    }

    pub fn bytes(&self, tag: u16) -> Option<Cow<'a, [u8]>> {
        self.value(tag).map(|(_, bytes)| bytes)
    }

    /// It is empty if the tag is missing, or does not hold whole numbers.
    pub fn integers(&self, tag: u16) -> Vec<u32> {
        let Some((kind, bytes)) = self.value(tag) else { return Vec::new() };
        let Some(width @ ..=4) = width_of(kind) else { return Vec::new() };
        bytes.chunks_exact(width as usize).map(|bytes| self.integer_from(bytes)).collect()
    }

    pub fn integer(&self, tag: u16) -> Option<u32> {
        self.integers(tag).first().copied()
    }

    pub fn rational(&self, tag: u16) -> Option<f32> {
        let (RATIONAL, bytes) = self.value(tag)? else { return None };
        let numerator = self.integer_from(bytes.get(..4)?);
        let denominator = self.integer_from(bytes.get(4..8)?);
        (denominator != 0).then(|| (f64::from(numerator) / f64::from(denominator)) as f32)
    }

    /// Where the directory's picture lies: its strips, its tiles or its JPEG.
    pub fn picture_extents(&self) -> Vec<Range<u64>> {
        let mut extents = Vec::new();
        for (offsets, lengths) in [
            (tag::STRIP_OFFSETS, tag::STRIP_LENGTHS),
            (tag::TILE_OFFSETS, tag::TILE_LENGTHS),
            (tag::JPEG_OFFSET, tag::JPEG_LENGTH),
        ] {
            let pairs = self.integers(offsets).into_iter().zip(self.integers(lengths));
            extents.extend(pairs.map(|(offset, length)| extent(offset.into(), length.into())));
        }
        extents.retain(|extent| !extent.is_empty());
        extents
    }

    /// A tag's type and bytes.
    fn value(&self, tag: u16) -> Option<(u32, Cow<'a, [u8]>)> {
        let (entries, _) = self.entries.as_chunks::<ENTRY_BYTES>();
        let entry = entries.iter().find(|entry| self.integer_from(&entry[..2]) == u32::from(tag))?;
        let kind = self.integer_from(&entry[2..4]);
        let length = width_of(kind)? * u64::from(self.integer_from(&entry[4..8]));
        let bytes = match length {
            ..=INLINE_BYTES => Cow::Owned(entry[8..][..length as usize].to_vec()),
            _ if length > MAX_VALUE_BYTES => return None,
            _ => self.source.read(self.integer_from(&entry[8..]).into(), length)?,
        };
        Some((kind, bytes))
    }

    fn integer_from(&self, bytes: &[u8]) -> u32 {
        integer_from(bytes, self.is_big_endian)
    }
}

/// The length of one value of a type.
fn width_of(kind: u32) -> Option<u64> {
    match kind {
        1 | 2 | 6 | 7 => Some(1),
        3 | 8 => Some(2),
        4 | 9 | 13 => Some(4),
        RATIONAL => Some(8),
        _ => None,
    }
}

fn integer_from(bytes: &[u8], is_big_endian: bool) -> u32 {
    let append = |value: u32, &byte: &u8| value << 8 | u32::from(byte);
    if is_big_endian { bytes.iter().fold(0, append) } else { bytes.iter().rev().fold(0, append) }
}
