//! Finds where one picture lies in another: live view in a still, or a still in the one before.

use image::RgbaImage;
use serde::{Deserialize, Serialize};
use understudy_pictures::{fitted, luma, resized};

use super::pictures::size_of;

/// Pictures are compared at this size.
const SMALL: u32 = 256;
/// Below this correlation the two do not show the same thing.
const MIN_LIKENESS: f32 = 0.85;

/// Where a picture lies in another, in lengths of that other's longer side.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Placement {
    /// Its own longer side.
    pub scale: f32,
    /// From the other's centre to its own.
    pub offset: [f32; 2],
}

impl Default for Placement {
    fn default() -> Self {
        Self { scale: 1.0, offset: [0.0; 2] }
    }
}

impl Placement {
    /// For one axis of a frame of size `outer`, the matching coordinate in the placed picture.
    fn inward(self, outer: [u32; 2], inner: [u32; 2], axis: usize) -> impl Fn(u32) -> f32 {
        let [outer_side, inner_side] = [outer, inner].map(|size| size[0].max(size[1]) as f32);
        move |pixel| {
            let along = (pixel as f32 + 0.5 - outer[axis] as f32 / 2.0) / outer_side - self.offset[axis];
            along / self.scale * inner_side + inner[axis] as f32 / 2.0 - 0.5
        }
    }

    /// The picture in a frame of the given size, which is black where it does not reach.
    pub fn place(self, picture: RgbaImage, size: [u32; 2]) -> RgbaImage {
        let own = size_of(&picture);
        if self == Self::default() && own == size {
            return picture;
        }
        let [columns, rows] = [0, 1].map(|axis| {
            (0..size[axis]).map(self.inward(size, own, axis)).map(|at| tap(at, own[axis])).collect::<Vec<_>>()
        });
        let row = |row: usize| &picture.as_chunks::<4>().0[row * own[0] as usize..][..own[0] as usize];
        let (mut placed, mut between) = (RgbaImage::from_pixel(size[0], size[1], [0, 0, 0, 255].into()), Vec::new());
        for (target, tap) in placed.as_chunks_mut::<4>().0.chunks_mut(size[0] as usize).zip(rows) {
            let Some((upper, lower, down)) = tap else { continue };
            between.clear();
            between.extend(row(upper).iter().zip(row(lower)).map(|(&a, &b)| mix(a, b, down)));
            for (target, tap) in target.iter_mut().zip(&columns) {
                *target = tap.map_or(*target, |(left, right, across)| mix(between[left], between[right], across));
            }
        }
        placed
    }
}

/// `share` is out of 256. Two channels at a time fit in one word.
fn mix(a: [u8; 4], b: [u8; 4], share: u32) -> [u8; 4] {
    const EVEN: u32 = 0x00FF_00FF;
    let (a, b) = (u32::from_le_bytes(a), u32::from_le_bytes(b));
    let pair = |a: u32, b: u32| (a & EVEN) * (256 - share) + (b & EVEN) * share;
    ((pair(a, b) >> 8) & EVEN | pair(a >> 8, b >> 8) & !EVEN).to_le_bytes()
}

/// The two pixels around a coordinate, and the second's share out of 256.
fn tap(at: f32, length: u32) -> Option<(usize, usize, u32)> {
    let inside = at.clamp(0.0, length as f32 - 1.0);
    ((at - inside).abs() <= 0.5)
        .then(|| (inside as usize, (inside as usize + 1).min(length as usize - 1), (256.0 * inside.fract()) as u32))
}

struct Tones {
    size: [u32; 2],
    values: Vec<f32>,
}

impl Tones {
    fn of(picture: &RgbaImage) -> Self {
        let size = fitted(size_of(picture), [SMALL; 2]);
        Self {
            size,
            values: resized(picture, size_of(picture), size).pixels().map(|pixel| luma(&pixel.0).into()).collect(),
        }
    }

    /// The correlation with `inner` so placed, over the pixels that `counts` accepts.
    fn likeness(&self, inner: &Self, placement: Placement, counts: impl Fn(u32, u32) -> bool) -> f32 {
        let taps = |axis: usize| {
            let inward = placement.inward(self.size, inner.size, axis);
            (0..self.size[axis])
                .step_by(2)
                .filter_map(|pixel| Some((pixel, tap(inward(pixel), inner.size[axis])?)))
                .collect::<Vec<_>>()
        };
        let (columns, mut sums) = (taps(0), [0.0_f64; 6]);
        for (y, (upper, lower, down)) in taps(1) {
            for &(x, (left, right, across)) in columns.iter().filter(|column| counts(column.0, y)) {
                let mix = |a: f32, b: f32, share: u32| a + (b - a) * share as f32 / 256.0;
                let row = |row: usize| {
                    mix(
                        inner.values[row * inner.size[0] as usize + left],
                        inner.values[row * inner.size[0] as usize + right],
                        across,
                    )
                };
                let (a, b) = (
                    f64::from(self.values[(y * self.size[0] + x) as usize]),
                    f64::from(mix(row(upper), row(lower), down)),
                );
                sums.iter_mut().zip([1.0, a, b, a * a, b * b, a * b]).for_each(|(sum, term)| *sum += term);
            }
        }
        let [n, a, b, aa, bb, ab] = sums;
        ((n * ab - a * b) / ((n * aa - a * a) * (n * bb - b * b)).sqrt().max(n * n).max(1.0)) as f32
    }
}

/// Climbs from the best of `starts` in ever smaller steps.
fn best(
    starts: impl Iterator<Item = Placement>,
    may_scale: bool,
    likeness: impl Fn(Placement) -> f32,
) -> (Placement, f32) {
    let better = |a: (Placement, f32), b: (Placement, f32)| if b.1 > a.1 { b } else { a };
    let mut found = starts.map(|start| (start, likeness(start))).fold((Placement::default(), -1.0), better);
    for step in [0.016, 0.016, 0.008, 0.008, 0.004, 0.004, 0.002, 0.002, 0.001, 0.0005] {
        for [scale, x, y] in [[0.0, 1.0, 0.0], [0.0, 0.0, 1.0], [f32::from(may_scale), 0.0, 0.0]] {
            let Placement { scale: now, offset } = found.0;
            let moved = [-step, step]
                .map(|by| Placement { scale: now + scale * by, offset: [offset[0] + x * by, offset[1] + y * by] });
            found = moved.into_iter().map(|moved| (moved, likeness(moved))).fold(found, better);
        }
    }
    found
}

/// Where live view lies in a still of the same moment, if they can be matched.
pub fn live_in_still(live: &RgbaImage, still: &RgbaImage) -> Option<Placement> {
    let (live, still) = (Tones::of(live), Tones::of(still));
    let likeness = |placement| still.likeness(&live, placement, |_, _| true);
    let (found, score) = best(
        (-15..=10).map(|step| Placement { scale: 1.0 + step as f32 * 0.02, ..Placement::default() }),
        true,
        likeness,
    );
    // Most cameras show the whole frame, and then a gain within the noise would only blur live view.
    (score > MIN_LIKENESS).then(|| {
        if 1.0 - score < 0.7 * (1.0 - likeness(Placement::default())) - 1e-4 { found } else { Placement::default() }
    })
}

/// How far the whole set has moved between two stills, in lengths of the longer side. Only the
/// borders are compared, since the puppet is in the middle.
pub fn shift(before: &RgbaImage, after: &RgbaImage) -> f32 {
    let (before, after) = (Tones::of(before), Tones::of(after));
    let is_border =
        |x: u32, y: u32| [x * 5 / before.size[0], y * 5 / before.size[1]].iter().any(|fifth| [0, 4].contains(fifth));
    let likeness = |placement| before.likeness(&after, placement, is_border);
    let starts = (0..25)
        .map(|cell| Placement { scale: 1.0, offset: [cell % 5 - 2, cell / 5 - 2].map(|step| step as f32 * 0.015) });
    let (found, score) = best(starts, false, likeness);
    let is_clear = score > MIN_LIKENESS && 1.0 - score < 0.5 * (1.0 - likeness(Placement::default())) - 1e-4;
    if is_clear { found.offset[0].hypot(found.offset[1]) } else { 0.0 }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A textured set, seen through a window of the given centre and width.
    fn seen(size: [u32; 2], centre: [f32; 2], width: f32) -> RgbaImage {
        RgbaImage::from_fn(size[0], size[1], |x, y| {
            let [u, v] = [0, 1].map(|axis| {
                centre[axis] + width * ([x, y][axis] as f32 + 0.5 - size[axis] as f32 / 2.0) / size[0] as f32
            });
            let tone =
                (128.0 + 60.0 * (19.0 * u + 5.0 * (7.0 * v).sin()).sin() + 60.0 * (23.0 * v * (1.0 + u)).cos()) as u8;
            [tone, tone, tone, 255].into()
        })
    }

    #[test]
    fn cropped_live_view_lands_on_the_still() {
        let (still, live) = (seen([600, 400], [0.0; 2], 1.0), seen([320, 180], [0.02, -0.01], 0.9));
        let placed = live_in_still(&live, &still).unwrap().place(live, [600, 400]);
        for at in [(100, 100), (300, 200), (500, 300)] {
            assert!(placed[at][0].abs_diff(still[at][0]) < 8, "{at:?}");
        }
        assert_eq!(placed[(300, 5)].0, [0, 0, 0, 255]);
    }

    #[test]
    fn a_bump_is_measured_and_a_still_set_is_not() {
        let before = seen([600, 400], [0.0; 2], 1.0);
        assert!((shift(&before, &seen([600, 400], [0.008, 0.006], 1.0)) - 0.01).abs() < 0.002);
        assert_eq!(shift(&before, &before), 0.0);
    }
}
