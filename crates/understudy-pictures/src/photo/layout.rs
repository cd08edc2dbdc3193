//! Tells a picture file's format from its first bytes, and finds from its structure where its picture data lie.
//!
//! That shows whether the file is cut off, and which part of it stays the same when its metadata are rewritten.

use std::ops::Range;

use understudy_model::is_complete_jpeg;

use super::{
    directory::{Directory, tag},
    jpeg,
    source::{Source, extent},
};

/// Where the header of a Fujifilm RAW file gives the offset and length of its preview, and of its sensor data.
const FUJI_PREVIEW_FIELD: u64 = 84;
const FUJI_SENSOR_FIELD: u64 = 100;
/// Panasonic's own tags. Its files give no true length for their sensor data, which run to the end.
const PANASONIC_WIDTH: u16 = 2;
const PANASONIC_HEIGHT: u16 = 3;
const PANASONIC_PACKING: u16 = 0x2D;
const PANASONIC_SENSOR_OFFSET: u16 = 0x118;
/// The packings that take a fixed amount of room, which is more than a byte for each pixel.
const PANASONIC_FIXED_PACKINGS: Range<u32> = 4..8;
const PNG_SIGNATURE: &[u8] = b"\x89PNG\r\n\x1a\n";
/// A PNG chunk's length, name and checksum.
const PNG_CHUNK_OVERHEAD: u64 = 12;
/// Real files have under ten boxes at their top level. The limit keeps a damaged file from taking long.
const MAX_BOXES: usize = 1000;

#[derive(Clone, Copy, PartialEq)]
pub enum Format {
    Jpeg,
    Png,
    /// A TIFF, or one of the many RAW formats that are built like one: CR2, NEF, ARW, ORF, PEF, DNG and others.
    Tiff,
    PanasonicRaw,
    FujiRaw,
    Cr3,
    /// The RAW formats of early Canons, Minoltas and Sigmas, whose structure is not read.
    OtherRaw,
    Heif,
    Unknown,
}

impl Format {
    pub fn of(source: Source) -> Self {
        let head = source.read(0, source.length().min(16)).unwrap_or_default();
        let has = |start: usize, signatures: &[&[u8]]| {
            signatures.iter().any(|signature| head.get(start..).is_some_and(|rest| rest.starts_with(signature)))
        };
        if has(0, &[&jpeg::SIGNATURE]) {
            Self::Jpeg
        } else if has(0, &[PNG_SIGNATURE]) {
            Self::Png
        } else if has(0, &[b"II*\0", b"MM\0*", b"IIRO", b"IIRS", b"MMOR"]) {
            Self::Tiff
        } else if has(0, &[b"IIU\0"]) {
            Self::PanasonicRaw
        } else if has(0, &[b"FUJIFILM"]) {
            Self::FujiRaw
        } else if has(4, &[b"ftypcrx "]) {
            Self::Cr3
        } else if has(6, &[b"HEAPCCDR"]) || has(0, &[b"\0MRM", b"FOVb"]) {
            Self::OtherRaw
        } else if has(4, &[b"ftyphe", b"ftypmif", b"ftypmsf1"]) {
            Self::Heif
        } else {
            Self::Unknown
        }
    }
}

/// Whether a picture file is empty, or its structure shows that its end is missing.
pub fn is_cut_off(bytes: &[u8]) -> bool {
    let source = Source::Memory(bytes);
    match Format::of(source) {
        Format::Jpeg => !is_complete_jpeg(bytes),
        // A HEIF that holds no picture at all is left to its decoder, which says so.
        Format::Heif => boxes(source, 0..source.length()).any(|(_, contents)| contents.end > source.length()),
        Format::Unknown if source.has_at(0, b"RIFF") => {
            source.array(4).is_none_or(|length| u64::from(u32::from_le_bytes(length)) + 8 > source.length())
        }
        Format::Unknown => bytes.is_empty(),
        _ => picture_data(source).is_none(),
    }
}

/// Where a file's largest picture lies, without its metadata. It is the whole file if that cannot be told, and `None`
/// if the structure points past the end.
pub fn picture_data(source: Source) -> Option<Range<u64>> {
    let whole = 0..source.length();
    let parts = match Format::of(source) {
        Format::Jpeg => vec![jpeg::picture_data(source)?],
        Format::Png => vec![png_data(source)?],
        Format::Tiff => Directory::all(source)?.iter().filter_map(span_of_picture).collect(),
        Format::PanasonicRaw => vec![panasonic_data(source)?],
        Format::FujiRaw => vec![fuji_part(source, FUJI_PREVIEW_FIELD)?, fuji_part(source, FUJI_SENSOR_FIELD)?],
        Format::Cr3 => vec![find_box(source, whole.clone(), b"mdat")?],
        Format::OtherRaw | Format::Heif | Format::Unknown => Vec::new(),
    };
    if parts.iter().any(|part| part.end > whole.end) {
        return None;
    }
    Some(parts.into_iter().max_by_key(|part| part.end - part.start).unwrap_or(whole))
}

/// Whether a directory describes a finished picture, as the first one of a RAW file never does.
pub fn is_plain_tiff(first: &Directory) -> bool {
    let is_reduced = first.integer(tag::SUBFILE_TYPE).is_some_and(|flags| flags & 1 == 1);
    let is_old_style_jpeg = first.integer(tag::COMPRESSION) == Some(6);
    let has_raw_tags = [tag::SUBDIRECTORIES, tag::DNG_VERSION].iter().any(|&tag| first.bytes(tag).is_some());
    // Olympus calls its sensor data a grey picture, so only colour counts.
    let is_colour = matches!(first.integer(tag::PHOTOMETRIC), Some(2 | 3 | 5 | 6 | 8));
    is_colour && !is_reduced && !is_old_style_jpeg && !has_raw_tags
}

/// From the start of a directory's first strip or tile to the end of its last.
fn span_of_picture(directory: &Directory) -> Option<Range<u64>> {
    directory.picture_extents().into_iter().reduce(|a, b| a.start.min(b.start)..a.end.max(b.end))
}

fn png_data(source: Source) -> Option<Range<u64>> {
    let mut position = PNG_SIGNATURE.len() as u64;
    let mut data: Option<Range<u64>> = None;
    loop {
        let end = position + source.big_endian_u32(position)? + PNG_CHUNK_OVERHEAD;
        match &source.array(position + 4)? {
            b"IDAT" => data = Some(data.map_or(position, |data| data.start)..end),
            b"IEND" => return data.filter(|_| end <= source.length()),
            _ => {}
        }
        position = end;
    }
}

fn panasonic_data(source: Source) -> Option<Range<u64>> {
    let first = Directory::first(source)?;
    let number = |tag| first.integer(tag).map(u64::from);
    let start = number(PANASONIC_SENSOR_OFFSET).or_else(|| number(tag::STRIP_OFFSETS)).unwrap_or(0);
    let is_fixed = first.integer(PANASONIC_PACKING).is_some_and(|packing| PANASONIC_FIXED_PACKINGS.contains(&packing));
    let least_length = if is_fixed { number(PANASONIC_WIDTH)? * number(PANASONIC_HEIGHT)? } else { 1 };
    Some(start..source.length().max(start.saturating_add(least_length)))
}

fn fuji_part(source: Source, field: u64) -> Option<Range<u64>> {
    Some(extent(source.big_endian_u32(field)?, source.big_endian_u32(field + 4)?))
}

/// The contents of the first box of a name, among those of an ISO media file that lie in `within`.
pub fn find_box(source: Source, within: Range<u64>, name: &[u8; 4]) -> Option<Range<u64>> {
    boxes(source, within).find(|(found, _)| found == name).map(|(_, contents)| contents)
}

/// The name and contents of each box. They end at anything that is not named like a box, such as a phone's trailer.
pub fn boxes(source: Source, mut within: Range<u64>) -> impl Iterator<Item = ([u8; 4], Range<u64>)> {
    let next_box = move || {
        let start = within.clone().next().filter(|&start| start < source.length())?;
        let name: [u8; 4] = source.array(start + 4).filter(|name| name.iter().all(u8::is_ascii_alphanumeric))?;
        let (header_length, length) = match source.big_endian_u32(start)? {
            0 => (8, within.end - start),
            1 => (16, u64::from_be_bytes(source.array(start + 8)?)),
            length => (8, length),
        };
        let contents = extent(start + header_length, length.checked_sub(header_length)?);
        within.start = contents.end;
        Some((name, contents))
    };
    std::iter::from_fn(next_box).take(MAX_BOXES)
}
