//! Softens the stair steps of a picture that was drawn with one sample for each pixel.
//!
//! A pixel that differs sharply from a neighbour is averaged with the pixels along its edge, whose direction the
//! structure tensor gives. Nothing is averaged across an edge, so it stays sharp. This costs far less than more samples do.

use image::RgbaImage;
use understudy_model::Colour;

use crate::picture::flatten;

/// A pixel is on an edge if a channel differs from a neighbour's by more than this. Smooth shading stays below it.
const MIN_EDGE_CONTRAST: u8 = 20;
/// The weights of the pixels along an edge, with the pixel's own in the middle. More would round corners visibly.
const WEIGHTS: [f32; 5] = [0.125, 0.25, 0.25, 0.25, 0.125];
/// How far the weights reach. Pixels nearer than this to the picture's border are left as they are.
const REACH: usize = WEIGHTS.len() / 2;

/// An opaque copy of a picture over a background of one colour, with its edges anti-aliased.
pub fn flatten_smoothly(picture: &RgbaImage, background: Colour) -> RgbaImage {
    let jagged = flatten(picture, background);
    let mut smoothed = jagged.clone();
    let source = Pixels { pixels: jagged.as_chunks().0, width: jagged.width() as usize };
    let (target, _) = smoothed.as_chunks_mut::<4>();
    let mut contrasts = Vec::new();
    for y in REACH..(jagged.height() as usize).saturating_sub(REACH) {
        source.find_contrasts(y, &mut contrasts);
        let row = contrasts.as_chunks::<4>().0.iter().enumerate();
        for (x, contrast) in row.take(source.width.saturating_sub(REACH)).skip(REACH) {
            if *contrast != [0; 4] {
                target[y * source.width + x] = source.average_along_edge(x, y);
            }
        }
    }
    smoothed
}

struct Pixels<'a> {
    pixels: &'a [[u8; 4]],
    width: usize,
}

impl Pixels<'_> {
    /// For each byte of a row that is not the first or the last, by how much its largest difference from the four
    /// pixels around exceeds [`MIN_EDGE_CONTRAST`].
    fn find_contrasts(&self, y: usize, contrasts: &mut Vec<u8>) {
        let row_from = |start: usize| self.pixels[start..][..self.width].as_flattened();
        let start = y * self.width;
        contrasts.clear();
        contrasts.resize(4 * self.width, 0);
        for neighbours in [start - self.width, start.saturating_sub(1), start + self.width.min(1), start + self.width] {
            for ((contrast, own), other) in contrasts.iter_mut().zip(row_from(start)).zip(row_from(neighbours)) {
                *contrast = (*contrast).max(own.abs_diff(*other).saturating_sub(MIN_EDGE_CONTRAST));
            }
        }
    }

    /// The direction, right and down, in which the picture changes most around a pixel. It is the first eigenvector of
    /// the structure tensor, and not a gradient, which would be zero in the middle of a thin line such as a seam.
    fn direction_across_edge(&self, x: usize, y: usize) -> [f32; 2] {
        let mut xx = 0.0;
        let mut xy = 0.0;
        let mut yy = 0.0;
        let centre = y * self.width + x;
        for top_left in [centre - self.width - 1, centre - self.width, centre - 1, centre] {
            for channel in 0..3 {
                let at = |offset: usize| f32::from(self.pixels[top_left + offset][channel]);
                let falling = at(self.width + 1) - at(0);
                let rising = at(1) - at(self.width);
                let right = falling + rising;
                let down = falling - rising;
                xx += right * right;
                xy += right * down;
                yy += down * down;
            }
        }
        let eigenvalue = 0.5 * (xx + yy + ((xx - yy) * (xx - yy) + 4.0 * xy * xy).sqrt());
        if xx > yy { [eigenvalue - yy, xy] } else { [xy, eigenvalue - xx] }
    }

    fn average_along_edge(&self, x: usize, y: usize) -> [u8; 4] {
        let [right, down] = self.direction_across_edge(x, y);
        let longer = right.abs().max(down.abs());
        if longer == 0.0 {
            return self.pixels[y * self.width + x];
        }
        // Starting from a half rounds the result.
        let mut sums = [0.5; 4];
        for (index, weight) in WEIGHTS.into_iter().enumerate() {
            let steps = index as f32 - REACH as f32;
            let colour = self.interpolated(x as f32 - steps * (down / longer), y as f32 + steps * (right / longer));
            for (sum, value) in sums.iter_mut().zip(colour) {
                *sum += weight * value;
            }
        }
        sums.map(|sum| sum as u8)
    }

    /// The bilinear mix of the four pixels around a position within the picture.
    fn interpolated(&self, x: f32, y: f32) -> [f32; 4] {
        let first = y as usize * self.width + x as usize;
        let across = x - (x as u32) as f32;
        let down = y - (y as u32) as f32;
        // A pixel beyond the end has no weight.
        let pixel = |index: usize| self.pixels.get(index).copied().unwrap_or_default().map(f32::from);
        let mix = |a: [f32; 4], b: [f32; 4], share: f32| std::array::from_fn(|i| a[i] + share * (b[i] - a[i]));
        let row = |start: usize| mix(pixel(start), pixel(start + 1), across);
        mix(row(first), row(first + self.width), down)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slanting_edge_comes_nearer_to_its_true_coverage_and_the_rest_is_untouched() {
        let edge_row = |x: u32| 10.0 + 0.3 * (x as f32 + 0.5);
        let is_inside = |x: u32, y: u32| y as f32 + 0.5 > edge_row(x);
        let jagged = RgbaImage::from_fn(40, 32, |x, y| [if is_inside(x, y) { 255 } else { 0 }; 4].into());
        let smoothed = flatten_smoothly(&jagged, [0; 3]);
        let error_of = |picture: &RgbaImage| -> f32 {
            let coverage = |x: u32, y: u32| (y as f32 + 1.0 - edge_row(x)).clamp(0.0, 1.0);
            picture.enumerate_pixels().map(|(x, y, pixel)| (f32::from(pixel[0]) / 255.0 - coverage(x, y)).powi(2)).sum()
        };
        assert!(error_of(&smoothed) < 0.6 * error_of(&jagged), "{} of {}", error_of(&smoothed), error_of(&jagged));
        assert_eq!(smoothed[(20, 5)].0, [0, 0, 0, 255]);
        assert_eq!(smoothed[(20, 25)].0, [255; 4]);
    }
}
