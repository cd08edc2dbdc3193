//! Finds the JPEG preview and the EXIF data in a RAW file. The sensor's own data are never decoded.
//!
//! Each maker points to its previews in a way of its own, often from an undocumented note. So the file is searched for
//! whole JPEGs instead, leaving out what its structure marks as sensor data.

use std::ops::Range;

use super::{
    directory::{Directory, tag},
    exif::Exif,
    jpeg::{self, EmbeddedJpeg},
    layout::{Format, boxes, find_box, is_cut_off, is_plain_tiff},
    source::Source,
};

/// The photometric interpretations of sensor data: a colour filter array, and DNG's linear values.
const SENSOR_PHOTOMETRICS: [u32; 2] = [32803, 34892];
/// Real files have a few starts of JPEGs. The limit keeps a damaged file that is full of them from taking long.
const MAX_CANDIDATES: usize = 500;
/// A `uuid` box begins with an identifier of this length.
const UUID_BYTES: u64 = 16;

pub fn is_raw(bytes: &[u8]) -> bool {
    let source = Source::Memory(bytes);
    match Format::of(source) {
        Format::Tiff => !Directory::first(source).is_some_and(|first| is_plain_tiff(&first)),
        Format::PanasonicRaw | Format::FujiRaw | Format::Cr3 | Format::OtherRaw => true,
        Format::Jpeg | Format::Png | Format::Heif | Format::Unknown => false,
    }
}

/// The largest JPEG preview in a RAW file. It is `None` for any other file, and for a RAW file that is cut off.
///
/// The preview often has no EXIF data of its own, and then does not say which way up it is.
pub fn embedded_preview(bytes: &[u8]) -> Option<&[u8]> {
    if !is_raw(bytes) || is_cut_off(bytes) {
        return None;
    }
    let sensor_data = sensor_data(bytes);
    let mut previews: Vec<EmbeddedJpeg> = Vec::new();
    let mut position = 0;
    for _ in 0..MAX_CANDIDATES {
        let Some(distance) = next_jpeg_start(&bytes[position..]) else { break };
        position += distance;
        if let Some(skipped) = sensor_data.iter().find(|extent| extent.contains(&(position as u64))) {
            position = bytes.len().min(skipped.end as usize);
        } else if let Some(preview) = jpeg::viewable_at_start(&bytes[position..]) {
            position += preview.bytes.len();
            previews.push(preview);
        } else {
            position += jpeg::SIGNATURE.len();
        }
    }
    previews.into_iter().max_by_key(|preview| preview.pixel_count).map(|preview| preview.bytes)
}

fn next_jpeg_start(bytes: &[u8]) -> Option<usize> {
    bytes.windows(3).position(|start| matches!(start, [0xFF, 0xD8, 0xFF]))
}

/// Where the sensor data are, in order and with neighbouring tiles joined. A lossy DNG codes them as ordinary JPEGs.
fn sensor_data(bytes: &[u8]) -> Vec<Range<u64>> {
    let directories = Directory::all(Source::Memory(bytes)).unwrap_or_default();
    let is_sensor = |directory: &&Directory| {
        directory.integer(tag::PHOTOMETRIC).is_some_and(|photometric| SENSOR_PHOTOMETRICS.contains(&photometric))
    };
    let mut extents: Vec<_> = directories.iter().filter(is_sensor).flat_map(Directory::picture_extents).collect();
    extents.sort_by_key(|extent| extent.start);
    extents.dedup_by(|later, earlier| {
        // Tiles are padded to an even length.
        let is_adjacent = later.start <= earlier.end + 1;
        if is_adjacent {
            earlier.end = earlier.end.max(later.end);
        }
        is_adjacent
    });
    extents
}

/// A RAW file's own EXIF data. They are empty for a format, such as Fujifilm's, that keeps them in its preview.
pub fn own_exif(bytes: &[u8]) -> Exif<'_> {
    let source = Source::Memory(bytes);
    let mut exif = Exif::default();
    match Format::of(source) {
        Format::Tiff | Format::PanasonicRaw => exif.add(bytes),
        Format::Cr3 => {
            for name in [b"CMT1", b"CMT2"] {
                exif.add(canon_box(bytes, name).unwrap_or_default());
            }
        }
        _ => {}
    }
    exif
}

/// The contents of one of the boxes in which a CR3 keeps its EXIF data.
fn canon_box<'a>(bytes: &'a [u8], name: &[u8; 4]) -> Option<&'a [u8]> {
    let source = Source::Memory(bytes);
    let movie = find_box(source, 0..source.length(), b"moov")?;
    let mut makers_boxes = boxes(source, movie).filter(|(name, _)| name == b"uuid");
    let found = makers_boxes.find_map(|(_, within)| find_box(source, within.start + UUID_BYTES..within.end, name))?;
    bytes.get(found.start as usize..found.end as usize)
}
