//! Where one picture lies within another, as a scale and a shift, and bilinear resampling by that.
//!
//! The *inner* picture is the one that is placed, such as live view. The *outer* one is the frame that it is placed in,
//! such as a still. Sizes are `[width, height]` in pixels, and axis 0 runs across and axis 1 down.

use image::RgbaImage;
use serde::{Deserialize, Serialize};

use super::proxies::size_of;

/// Interpolation weights are whole numbers out of this, so that a blend ends in a shift by 8 bits.
pub const FULL_WEIGHT: u32 = 256;
const OPAQUE_BLACK: [u8; 4] = [0, 0, 0, 255];

/// Both fields are in lengths of the outer picture's longer side, so they hold at any resolution.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Placement {
    /// The length of the inner picture's longer side.
    pub scale: f32,
    /// From the outer picture's centre to the inner's.
    pub offset: [f32; 2],
}

impl Default for Placement {
    /// Centred, with the longer sides equal.
    fn default() -> Self {
        Self { scale: 1.0, offset: [0.0; 2] }
    }
}

/// The two neighbouring pixels along one axis between which a value is interpolated.
#[derive(Clone, Copy)]
pub struct Tap {
    pub first: usize,
    pub second: usize,
    /// Out of [`FULL_WEIGHT`].
    pub second_weight: u32,
}

impl Tap {
    /// The tap for a coordinate, in which whole numbers are pixels' centres. There is none beyond the picture's edge.
    fn at(coordinate: f32, pixel_count: u32) -> Option<Self> {
        let inside = coordinate.clamp(0.0, pixel_count as f32 - 1.0);
        let is_within_picture = (coordinate - inside).abs() <= 0.5;
        is_within_picture.then(|| Self {
            first: inside as usize,
            second: (inside as usize + 1).min(pixel_count as usize - 1),
            second_weight: (FULL_WEIGHT as f32 * inside.fract()) as u32,
        })
    }
}

impl Placement {
    /// A function from a column (axis 0) or a row (axis 1) of the outer picture to where it samples the inner one. It
    /// gives `None` where the inner picture does not reach.
    pub fn taps(self, outer_size: [u32; 2], inner_size: [u32; 2], axis: usize) -> impl Fn(u32) -> Option<Tap> {
        let outer_side = outer_size[0].max(outer_size[1]) as f32;
        let inner_side = inner_size[0].max(inner_size[1]) as f32;
        move |outer_pixel| {
            let from_outer_centre = (outer_pixel as f32 + 0.5 - outer_size[axis] as f32 / 2.0) / outer_side;
            let from_inner_centre = from_outer_centre - self.offset[axis];
            let inner_coordinate = from_inner_centre / self.scale * inner_side + inner_size[axis] as f32 / 2.0 - 0.5;
            Tap::at(inner_coordinate, inner_size[axis])
        }
    }

    /// The picture in a frame of `outer_size`, which is black where the picture does not reach.
    pub fn place(self, picture: RgbaImage, outer_size: [u32; 2]) -> RgbaImage {
        let inner_size = size_of(&picture);
        if self == Self::default() && inner_size == outer_size {
            return picture;
        }
        let [width, height] = outer_size;
        let column_taps: Vec<Option<Tap>> = (0..width).map(self.taps(outer_size, inner_size, 0)).collect();
        let row_taps = (0..height).map(self.taps(outer_size, inner_size, 1));
        let (source_pixels, _) = picture.as_chunks::<4>();
        let source_width = picture.width() as usize;
        let source_row = |row: usize| &source_pixels[row * source_width..][..source_width];

        let mut placed = RgbaImage::from_pixel(width, height, OPAQUE_BLACK.into());
        let (placed_pixels, _) = placed.as_chunks_mut::<4>();
        // Each row is interpolated first between two source rows, and then along the result.
        let mut blended_row = Vec::new();
        for (placed_row, row_tap) in placed_pixels.chunks_mut(width as usize).zip(row_taps) {
            let Some(row_tap) = row_tap else { continue };
            let pixel_pairs = source_row(row_tap.first).iter().zip(source_row(row_tap.second));
            blended_row.clear();
            blended_row.extend(pixel_pairs.map(|(&upper, &lower)| blend(upper, lower, row_tap.second_weight)));
            for (pixel, column_tap) in placed_row.iter_mut().zip(&column_taps) {
                if let Some(tap) = column_tap {
                    *pixel = blend(blended_row[tap.first], blended_row[tap.second], tap.second_weight);
                }
            }
        }
        placed
    }
}

/// Interpolates between two pixels. Two channels are weighted at once, each in 16 bits of one word.
fn blend(first: [u8; 4], second: [u8; 4], second_weight: u32) -> [u8; 4] {
    const EVEN_BYTES: u32 = 0x00FF_00FF;
    let first = u32::from_le_bytes(first);
    let second = u32::from_le_bytes(second);
    let weighted_sum =
        |a: u32, b: u32| (a & EVEN_BYTES) * (FULL_WEIGHT - second_weight) + (b & EVEN_BYTES) * second_weight;
    let red_and_blue = (weighted_sum(first, second) >> 8) & EVEN_BYTES;
    let green_and_alpha = weighted_sum(first >> 8, second >> 8) & !EVEN_BYTES;
    (red_and_blue | green_and_alpha).to_le_bytes()
}
