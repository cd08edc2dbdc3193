//! Walks a JPEG's segments without decoding it, to find its size and where its picture data begin and end.

use std::ops::Range;

use super::source::Source;

pub const SIGNATURE: [u8; 2] = [MARKER, 0xD8];
const MARKER: u8 = 0xFF;
const START_OF_SCAN: u8 = 0xDA;
const END_OF_IMAGE: u8 = 0xD9;

/// A JPEG within a larger file.
pub struct EmbeddedJpeg<'a> {
    pub bytes: &'a [u8],
    pub pixel_count: u32,
}

/// The JPEG with which `bytes` begins, if it is whole and is an ordinary colour picture. Sensor data are coded as
/// lossless JPEGs, and masks as grey ones.
pub fn viewable_at_start(bytes: &[u8]) -> Option<EmbeddedJpeg<'_>> {
    let mut rest = bytes.strip_prefix(&SIGNATURE)?;
    let mut pixel_count = None;
    loop {
        rest = match *rest {
            [MARKER, MARKER, ..] => &rest[1..],
            [MARKER, END_OF_IMAGE, ..] => {
                let length = bytes.len() - rest.len() + 2;
                return Some(EmbeddedJpeg { bytes: &bytes[..length], pixel_count: pixel_count? });
            }
            [MARKER, code @ (0xC0..=0xCF | START_OF_SCAN..), high, low, ..] => {
                let (segment, after) = rest[2..].split_at_checked(u16::from_be_bytes([high, low]).into())?;
                match code {
                    // The headers of baseline, extended and progressive frames.
                    0xC0..=0xC2 => pixel_count = Some(colour_pixel_count(segment)?),
                    START_OF_SCAN if pixel_count.is_none() => return None,
                    _ => {}
                }
                if code == START_OF_SCAN { skip_scan(after)? } else { after }
            }
            _ => return None,
        };
    }
}

/// The number of pixels that a frame's header gives, if they have three components of 8 bits.
fn colour_pixel_count(segment: &[u8]) -> Option<u32> {
    let [_, _, 8, height_high, height_low, width_high, width_low, 3, ..] = *segment else { return None };
    let height = u16::from_be_bytes([height_high, height_low]);
    let width = u16::from_be_bytes([width_high, width_low]);
    Some(u32::from(width) * u32::from(height))
}

/// Skips coded data, within which a marker's byte is followed only by zero or by a restart code.
fn skip_scan(bytes: &[u8]) -> Option<&[u8]> {
    let end = bytes.windows(2).position(|pair| pair[0] == MARKER && !matches!(pair[1], 0 | 0xD0..=0xD7 | MARKER))?;
    Some(&bytes[end..])
}

/// From a JPEG file's first scan to its end. That takes in the depth and gain maps which phones append, but not the
/// trailers in which editors keep ratings and adjustments.
pub fn picture_data(source: Source) -> Option<Range<u64>> {
    let mut start = SIGNATURE.len() as u64;
    loop {
        start += match source.array::<4>(start)? {
            [MARKER, START_OF_SCAN, ..] => break,
            [MARKER, MARKER, ..] => 1,
            [MARKER, _, high, low] => 2 + u64::from(u16::from_be_bytes([high, low])),
            _ => return None,
        };
    }
    let mut end = source.length();
    while let Some(earlier_end) = start_of_trailer(source, end).filter(|&earlier_end| earlier_end > start) {
        end = earlier_end;
    }
    Some(start..end)
}

/// Where a trailer of Canon's Digital Photo Professional or of Photo Mechanic begins, if one ends at `end`. Each ends
/// in a footer that has a signature, and gives the length of what lies between the trailer's fixed parts.
fn start_of_trailer(source: Source, end: u64) -> Option<u64> {
    let length = if source.has_at(end.checked_sub(8)?, b"cbipcbbl") {
        source.big_endian_u32(end.checked_sub(12)?)? + 12
    } else if source.has_at(end.checked_sub(64)?, b"CANON OPTIONAL DATA\0") {
        source.big_endian_u32(end - 44)? + 92
    } else {
        return None;
    };
    end.checked_sub(length)
}
