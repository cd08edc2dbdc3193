//! Writes the virtual camera's exposure settings into its pictures as EXIF data, and makes its RAW files.
//!
//! EXIF data are a small TIFF file in a segment of the JPEG. Its first directory points to a second, which holds the
//! settings. A fraction does not fit in a directory's entry, so the fractions follow the directories.

use super::datasets::Dataset;
use crate::camera::records::JPEG_SIGNATURE;

const SEGMENT_MARKER: [u8; 2] = [0xFF, 0xE1];
const EXIF_SIGNATURE: &[u8] = b"Exif\0\0";
/// The first bytes of a little-endian TIFF file.
const TIFF_SIGNATURE: &[u8] = b"II*\0";
/// A picture that has EXIF data has them within this many bytes of its start.
const SIGNATURE_SEARCH_BYTES: usize = 256;

const TAG_PREVIEW_OFFSET: u16 = 0x0201;
const TAG_PREVIEW_LENGTH: u16 = 0x0202;
const TAG_SETTINGS_DIRECTORY: u16 = 0x8769;
const TAG_EXPOSURE_TIME: u16 = 0x829A;
const TAG_F_NUMBER: u16 = 0x829D;
const TAG_ISO: u16 = 0x8827;
const TYPE_SHORT: u16 = 3;
const TYPE_LONG: u16 = 4;
const TYPE_FRACTION: u16 = 5;

/// Offsets in the TIFF file. A directory is a count of 2 bytes, 12 bytes for each entry, and a link of 4 bytes.
const FIRST_DIRECTORY_OFFSET: u32 = 8;
const SETTINGS_DIRECTORY_OFFSET: u32 = FIRST_DIRECTORY_OFFSET + 2 + 12 + 4;
const EXPOSURE_TIME_OFFSET: u32 = SETTINGS_DIRECTORY_OFFSET + 2 + 3 * 12 + 4;
const F_NUMBER_OFFSET: u32 = EXPOSURE_TIME_OFFSET + 8;
const RAW_PREVIEW_OFFSET: u32 = FIRST_DIRECTORY_OFFSET + 2 + 2 * 12 + 4;
const NO_NEXT_DIRECTORY: u32 = 0;

/// The settings that decide a picture's brightness, in the units of the Picture Transfer Protocol.
#[derive(Clone, Copy)]
pub struct ExposureSettings {
    pub iso: u32,
    /// In ten-thousandths of a second.
    pub exposure_time: u32,
    /// The f-number times 100.
    pub aperture: u32,
}

/// Adds the settings to a JPEG that has no EXIF data. Any other file is returned as it is.
pub fn with_exif(picture: Vec<u8>, settings: ExposureSettings) -> Vec<u8> {
    let has_exif =
        picture.windows(EXIF_SIGNATURE.len()).take(SIGNATURE_SEARCH_BYTES).any(|bytes| bytes == EXIF_SIGNATURE);
    if has_exif || !picture.starts_with(&JPEG_SIGNATURE) {
        return picture;
    }
    let tiff = tiff_of(settings);
    let length = ((size_of::<u16>() + EXIF_SIGNATURE.len() + tiff.len()) as u16).to_be_bytes();
    [&JPEG_SIGNATURE, &SEGMENT_MARKER, &length, EXIF_SIGNATURE, &tiff, &picture[JPEG_SIGNATURE.len()..]].concat()
}

fn tiff_of(settings: ExposureSettings) -> Vec<u8> {
    Dataset::new()
        .bytes(TIFF_SIGNATURE)
        .u32(FIRST_DIRECTORY_OFFSET)
        .u16(1) // entries
        .bytes(&entry(TAG_SETTINGS_DIRECTORY, TYPE_LONG, SETTINGS_DIRECTORY_OFFSET))
        .u32(NO_NEXT_DIRECTORY)
        .u16(3) // entries
        .bytes(&entry(TAG_EXPOSURE_TIME, TYPE_FRACTION, EXPOSURE_TIME_OFFSET))
        .bytes(&entry(TAG_F_NUMBER, TYPE_FRACTION, F_NUMBER_OFFSET))
        .bytes(&entry(TAG_ISO, TYPE_SHORT, settings.iso))
        .u32(NO_NEXT_DIRECTORY)
        .u32(settings.exposure_time)
        .u32(10_000)
        .u32(settings.aperture)
        .u32(100)
        .into_bytes()
}

/// A RAW file, which is a TIFF file with a JPEG as its preview. In place of a sensor's data it ends with its own name.
pub fn raw_file(preview: &[u8], name: &str) -> Vec<u8> {
    Dataset::new()
        .bytes(TIFF_SIGNATURE)
        .u32(FIRST_DIRECTORY_OFFSET)
        .u16(2) // entries
        .bytes(&entry(TAG_PREVIEW_OFFSET, TYPE_LONG, RAW_PREVIEW_OFFSET))
        .bytes(&entry(TAG_PREVIEW_LENGTH, TYPE_LONG, preview.len() as u32))
        .u32(NO_NEXT_DIRECTORY)
        .bytes(preview)
        .bytes(name.as_bytes())
        .into_bytes()
}

/// A directory's entry that has one value, or the offset of one.
fn entry(tag: u16, value_type: u16, value: u32) -> Vec<u8> {
    Dataset::new().u16(tag).u16(value_type).u32(1).u32(value).into_bytes()
}
