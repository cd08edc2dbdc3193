//! Image registration: finds where live view lies in a still, and how far a still has moved from the one before.
//!
//! Small greyscale copies are compared by normalised cross-correlation, which ignores differences of brightness and
//! contrast. The best placement is found by a coarse grid search, and then a pattern search in ever smaller steps.
//! A *placement* is the scale and shift of one picture within another, the outer one, in lengths of the outer picture's
//! longer side. The *mismatch* of two pictures is 1 minus their correlation.

use image::RgbaImage;
use understudy_pictures::{fit_within, luma, resized};

use super::{
    placement::{FULL_WEIGHT, Placement, Tap},
    proxies::size_of,
};

/// Pictures are compared with their longer side at this size, which keeps a search short enough to follow each capture.
const COMPARED_SIDE_PIXELS: u32 = 256;
/// One row and one column in this many are compared, for the same reason.
const SAMPLE_STRIDE: usize = 2;
/// Below this correlation, two pictures do not show the same thing.
const MIN_CORRELATION: f32 = 0.85;
/// The steps of the pattern search. The first is about the spacing of the grids that it starts from.
const SEARCH_STEPS: [f32; 10] = [0.016, 0.016, 0.008, 0.008, 0.004, 0.004, 0.002, 0.002, 0.001, 0.0005];

/// The grid of scales for live view runs from 0.7 to 1.2, in these multiples of the spacing away from 1.
const SCALE_GRID: std::ops::RangeInclusive<i32> = -15..=10;
const SCALE_GRID_SPACING: f32 = 0.02;
/// The grid of shifts for a bumped camera, along each axis, in multiples of the spacing.
const SHIFT_GRID: std::ops::RangeInclusive<i32> = -2..=2;
const SHIFT_GRID_SPACING: f32 = 0.015;

/// A crop of live view is believed only if it leaves less than this share of the mismatch that there is with no crop.
/// If the camera does not crop, a placement fitted to noise would only blur live view.
const MAX_MISMATCH_LEFT_BY_CROP: f32 = 0.7;
/// A shift is believed only if it leaves less than this share of the mismatch, so that noise raises no false alarm.
const MAX_MISMATCH_LEFT_BY_SHIFT: f32 = 0.5;
/// A crop or a shift must also pass its limit by this much, which matters for pictures that already match almost
/// perfectly.
const MIN_CORRELATION_GAIN: f32 = 1e-4;
/// The picture is cut into this many bands each way. The outermost are background, and the puppet is within them.
const BAND_COUNT: u32 = 5;

/// Where live view lies in a still of the same moment, or `None` if they cannot be matched. Unless live view is clearly
/// cropped, it is the default placement.
pub fn locate_live_view(live: &RgbaImage, still: &RgbaImage) -> Option<Placement> {
    let live = Greyscale::of(live);
    let still = Greyscale::of(still);
    let correlation = |placement| still.correlation(&live, placement, |_, _| true);
    let starts = SCALE_GRID.map(|step| Placement { scale: 1.0 + step as f32 * SCALE_GRID_SPACING, offset: [0.0; 2] });
    let best = pattern_search(starts, Freedom::ShiftAndScale, correlation);
    (best.correlation > MIN_CORRELATION).then(|| {
        let is_cropped = best.is_clearly_better(correlation(Placement::default()), MAX_MISMATCH_LEFT_BY_CROP);
        if is_cropped { best.placement } else { Placement::default() }
    })
}

/// How far the background has moved between two stills, as a share of the longer side, or 0 if it has not clearly
/// moved. Only the borders are compared, since the puppet is taken to be in the middle.
pub fn background_shift(before: &RgbaImage, after: &RgbaImage) -> f32 {
    let before = Greyscale::of(before);
    let after = Greyscale::of(after);
    let [width, height] = before.size;
    let is_in_outer_band = |pixel: u32, length: u32| [0, BAND_COUNT - 1].contains(&(pixel * BAND_COUNT / length));
    let is_border = |x: u32, y: u32| is_in_outer_band(x, width) || is_in_outer_band(y, height);
    let correlation = |placement| before.correlation(&after, placement, is_border);

    let shifted =
        |steps: [i32; 2]| Placement { scale: 1.0, offset: steps.map(|step| step as f32 * SHIFT_GRID_SPACING) };
    let starts = SHIFT_GRID.flat_map(|down| SHIFT_GRID.map(move |across| [across, down])).map(shifted);
    let best = pattern_search(starts, Freedom::Shift, correlation);
    let has_moved = best.correlation > MIN_CORRELATION
        && best.is_clearly_better(correlation(Placement::default()), MAX_MISMATCH_LEFT_BY_SHIFT);
    let [across, down] = best.placement.offset;
    if has_moved { across.hypot(down) } else { 0.0 }
}

/// What a search may change.
#[derive(Clone, Copy, PartialEq)]
enum Freedom {
    Shift,
    ShiftAndScale,
}

#[derive(Clone, Copy)]
struct Match {
    placement: Placement,
    correlation: f32,
}

impl Match {
    /// Whether this leaves less than a share of the mismatch (1 minus the correlation) that the baseline has.
    fn is_clearly_better(self, baseline_correlation: f32, max_share_left: f32) -> bool {
        1.0 - self.correlation < max_share_left * (1.0 - baseline_correlation) - MIN_CORRELATION_GAIN
    }

    /// Moves to a placement if it correlates better. The earlier one wins a tie.
    fn consider(&mut self, placement: Placement, correlation: f32) {
        if correlation > self.correlation {
            *self = Self { placement, correlation };
        }
    }
}

/// Climbs from the best of `starts`, trying a step each way along each parameter in turn.
fn pattern_search(
    starts: impl Iterator<Item = Placement>,
    freedom: Freedom,
    correlation: impl Fn(Placement) -> f32,
) -> Match {
    let mut best = Match { placement: Placement::default(), correlation: -1.0 };
    for start in starts {
        best.consider(start, correlation(start));
    }
    for step in SEARCH_STEPS {
        for axis in 0..2 {
            let centre = best.placement;
            for change in [-step, step] {
                let mut moved = centre;
                moved.offset[axis] += change;
                best.consider(moved, correlation(moved));
            }
        }
        if freedom == Freedom::ShiftAndScale {
            let centre = best.placement;
            for change in [-step, step] {
                let scaled = Placement { scale: centre.scale + change, ..centre };
                best.consider(scaled, correlation(scaled));
            }
        }
    }
    best
}

/// A picture's luma, at the size at which pictures are compared.
struct Greyscale {
    size: [u32; 2],
    /// Row by row, from 0 to 255.
    values: Vec<f32>,
}

impl Greyscale {
    fn of(picture: &RgbaImage) -> Self {
        let size = fit_within(size_of(picture), [COMPARED_SIDE_PIXELS; 2]);
        let small = resized(picture, size_of(picture), size);
        Self { size, values: small.pixels().map(|pixel| luma(&pixel.0).into()).collect() }
    }

    fn value(&self, column: usize, row: usize) -> f32 {
        self.values[row * self.size[0] as usize + column]
    }

    /// Bilinear interpolation.
    fn sample(&self, across: Tap, down: Tap) -> f32 {
        let lerp = |a: f32, b: f32, weight: u32| a + (b - a) * weight as f32 / FULL_WEIGHT as f32;
        let in_row = |row| lerp(self.value(across.first, row), self.value(across.second, row), across.second_weight);
        lerp(in_row(down.first), in_row(down.second), down.second_weight)
    }

    /// The correlation with `inner` so placed, over the pixels of this picture that `inner` covers and that
    /// `is_compared` accepts by column and row.
    fn correlation(&self, inner: &Self, placement: Placement, is_compared: impl Fn(u32, u32) -> bool) -> f32 {
        let covered_along = |axis: usize| -> Vec<(u32, Tap)> {
            let tap_of = placement.taps(self.size, inner.size, axis);
            (0..self.size[axis]).step_by(SAMPLE_STRIDE).filter_map(|pixel| Some((pixel, tap_of(pixel)?))).collect()
        };
        let columns = covered_along(0);
        let mut sums = CorrelationSums::default();
        for (y, down) in covered_along(1) {
            for &(x, across) in &columns {
                if is_compared(x, y) {
                    sums.add(self.value(x as usize, y as usize).into(), inner.sample(across, down).into());
                }
            }
        }
        sums.correlation()
    }
}

/// The running sums from which the correlation of two series, `a` and `b`, follows.
#[derive(Default)]
struct CorrelationSums {
    count: f64,
    a: f64,
    b: f64,
    a_squared: f64,
    b_squared: f64,
    a_times_b: f64,
}

impl CorrelationSums {
    fn add(&mut self, a: f64, b: f64) {
        self.count += 1.0;
        self.a += a;
        self.b += b;
        self.a_squared += a * a;
        self.b_squared += b * b;
        self.a_times_b += a * b;
    }

    /// Pearson's coefficient. The product of the standard deviations is taken as at least one grey level squared, so
    /// that flat pictures, and pictures that do not overlap, give about 0.
    fn correlation(&self) -> f32 {
        // These three are each scaled by the square of the count.
        let covariance = self.count * self.a_times_b - self.a * self.b;
        let variance_a = self.count * self.a_squared - self.a * self.a;
        let variance_b = self.count * self.b_squared - self.b * self.b;
        (covariance / (variance_a * variance_b).sqrt().max(self.count * self.count).max(1.0)) as f32
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const STILL_SIZE: [u32; 2] = [600, 400];

    /// A textured set, seen through a window of the given centre and width.
    fn view_of_set([columns, rows]: [u32; 2], centre: [f32; 2], width: f32) -> RgbaImage {
        RgbaImage::from_fn(columns, rows, |x, y| {
            let u = centre[0] + width * (x as f32 + 0.5 - columns as f32 / 2.0) / columns as f32;
            let v = centre[1] + width * (y as f32 + 0.5 - rows as f32 / 2.0) / columns as f32;
            let waves_across = (19.0 * u + 5.0 * (7.0 * v).sin()).sin();
            let waves_down = (23.0 * v * (1.0 + u)).cos();
            let grey = (128.0 + 60.0 * waves_across + 60.0 * waves_down) as u8;
            [grey, grey, grey, 255].into()
        })
    }

    #[test]
    fn cropped_live_view_lands_on_the_still() {
        let still = view_of_set(STILL_SIZE, [0.0; 2], 1.0);
        let live = view_of_set([320, 180], [0.02, -0.01], 0.9);
        let placed = locate_live_view(&live, &still).unwrap().place(live, STILL_SIZE);
        for pixel in [(100, 100), (300, 200), (500, 300)] {
            assert!(placed[pixel][0].abs_diff(still[pixel][0]) < 8, "{pixel:?}");
        }
        assert_eq!(placed[(300, 5)].0, [0, 0, 0, 255]);
    }

    #[test]
    fn a_bump_is_measured_and_a_still_set_is_not() {
        let before = view_of_set(STILL_SIZE, [0.0; 2], 1.0);
        let bumped = view_of_set(STILL_SIZE, [0.008, 0.006], 1.0);
        assert!((background_shift(&before, &bumped) - 0.01).abs() < 0.002);
        assert_eq!(background_shift(&before, &before), 0.0);
    }
}
