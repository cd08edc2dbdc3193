//! Tells a complete JPEG file from one that is cut off, which decoders would silently fill in.

/// Every marker is this byte followed by a code. The byte may also be repeated as padding.
const MARKER: u8 = 0xFF;
const MARKER_BYTES: usize = 2;
const START_OF_SCAN: u8 = 0xDA;
const END_OF_IMAGE: u8 = 0xD9;

/// Whether a JPEG has an end marker after the start of its picture data.
///
/// The segments before those data are skipped, because they may hold a thumbnail with an end marker of its own.
/// The first two bytes are assumed to be the start marker.
pub fn is_complete_jpeg(bytes: &[u8]) -> bool {
    let mut rest = bytes.get(MARKER_BYTES..).unwrap_or_default();
    loop {
        rest = match rest {
            [MARKER, START_OF_SCAN, scan @ ..] => {
                return scan.windows(MARKER_BYTES).rev().any(|pair| pair == [MARKER, END_OF_IMAGE]);
            }
            [MARKER, MARKER, ..] => &rest[1..],
            [MARKER, _, length_high, length_low, ..] => {
                let segment_length = usize::from(u16::from_be_bytes([*length_high, *length_low]));
                rest.get(MARKER_BYTES + segment_length..).unwrap_or_default()
            }
            [_stray_byte, later @ ..] => later,
            [] => return false,
        };
    }
}
