//! Puts opaque pictures into larger or smaller ones without resampling them.

use image::RgbaImage;

const PIXEL_BYTES: usize = 4;
const BLACK: [u8; PIXEL_BYTES] = [0, 0, 0, 255];

/// A picture in the middle of a black one of the given width and height. Whatever falls outside that is cut off.
pub fn centred_on_black(picture: RgbaImage, [width, height]: [u32; 2]) -> RgbaImage {
    if picture.dimensions() == (width, height) {
        return picture;
    }
    let mut framed = RgbaImage::from_pixel(width, height, BLACK.into());
    // How far the start of one length lies inside another, when they share their middle.
    let margin = |outer: u32, inner: u32| (outer.saturating_sub(inner) / 2) as usize;
    let source_start = PIXEL_BYTES * margin(picture.width(), width);
    let target_start = PIXEL_BYTES * margin(width, picture.width());
    let length = PIXEL_BYTES * width.min(picture.width()) as usize;
    let target_rows = framed.chunks_mut(row_bytes(width)).skip(margin(height, picture.height()));
    let source_rows = picture.chunks(row_bytes(picture.width())).skip(margin(picture.height(), height));
    for (target, source) in target_rows.zip(source_rows) {
        target[target_start..][..length].copy_from_slice(&source[source_start..][..length]);
    }
    framed
}

/// Joins two pictures of the same height.
pub fn side_by_side(left: &RgbaImage, right: &RgbaImage) -> RgbaImage {
    let mut joined = RgbaImage::new(left.width() + right.width(), left.height());
    let joined_row_bytes = row_bytes(joined.width());
    let halves = left.chunks(row_bytes(left.width())).zip(right.chunks(row_bytes(right.width())));
    for (row, (left_row, right_row)) in joined.chunks_mut(joined_row_bytes).zip(halves) {
        row[..left_row.len()].copy_from_slice(left_row);
        row[left_row.len()..].copy_from_slice(right_row);
    }
    joined
}

/// It is at least 1, so that an empty picture can be split into rows too.
fn row_bytes(width: u32) -> usize {
    (PIXEL_BYTES * width as usize).max(1)
}
