//! The ID, engraved in the back of the wall.

use understudy_model::{Axes, DepthMap, Point, distance_to_strokes, lettering_width, numeric::vector::argmin, strokes};

use super::{Jig, mounts::Relief};

/// Letter heights in millimetres, tried in turn.
const HEIGHTS: [f32; 5] = [3.6, 3.0, 2.4, 2.0, 1.6];
/// The ID that room is found for. Longer ones are made narrower.
const SPECIMEN: &str = "T000";
const DEPTH_MM: f32 = 0.55;

#[derive(Clone, Copy)]
pub struct Label {
    axes: Axes,
    /// In the axes' frame. Its height is the least that the skin over the label has.
    middle: Point,
    height_mm: f32,
}

pub struct Engraving {
    label: Label,
    strokes: Vec<[[f32; 2]; 2]>,
    squeeze: f32,
}

impl Label {
    /// The flattest stretch that no mount hides, for the largest letters that find one.
    pub fn place(jig: &Jig, part: usize) -> Self {
        let relief = Relief::of(jig, part);
        let (sight, width) = (&relief.covered, relief.covered.size[0]);
        let free: Vec<bool> = (0..sight.heights().len())
            .map(|pixel| {
                let (height, point) =
                    (sight.heights()[pixel], sight.point(pixel, sight.heights()[pixel] - jig.settings.wall_mm));
                let behind = |back: f32| point - sight.axes.0[2] * back;
                let is_clear = |point: Point| {
                    jig.mounts.iter().all(|mount| mount.is_clear_of(point, 0.3))
                        && jig.struts.iter().chain(&jig.sockets).all(|rod| rod.distance(point) > 0.3)
                };
                height.is_finite()
                    && relief.disc(pixel, 0.8).all(|at| sight.heights()[at].is_finite())
                    && (0..5).all(|back| is_clear(behind(back as f32)))
            })
            .collect();
        let best = |height_mm: f32, is_strict: bool| {
            let [across, down] =
                [lettering_width(SPECIMEN), 1.0].map(|size| (size * height_mm / 2.0 / sight.pixel).ceil() as usize);
            let judge = |middle: usize| {
                let first = middle.checked_sub(down * width + across)?;
                let pixels =
                    || (0..=2 * down).flat_map(|row| (0..=2 * across).map(move |column| first + row * width + column));
                let hidden = pixels()
                    .filter(|&pixel| free.get(pixel) != Some(&true))
                    .take(if is_strict { 1 } else { usize::MAX })
                    .count();
                let heights = |map: &'_ DepthMap| {
                    pixels()
                        .filter_map(|pixel| map.heights().get(pixel).copied())
                        .filter(|height| height.is_finite())
                        .collect::<Vec<_>>()
                };
                (hidden == 0 || !is_strict).then(|| {
                    let low = heights(&relief.covered).into_iter().fold(f32::MAX, f32::min);
                    let (deep, high) = (
                        heights(&relief.deepest).into_iter().fold(low, f32::min),
                        heights(&relief.foremost).into_iter().fold(low, f32::max),
                    );
                    let label =
                        Self { axes: sight.axes, middle: sight.axes.local(sight.point(middle, low)), height_mm };
                    (label, high - low + (low - deep - 0.7).clamp(0.0, 3.0) * 3.0 + hidden as f32)
                })
            };
            argmin(
                (0..free.len()).step_by(3).filter(|&pixel| sight.heights()[pixel].is_finite()).filter_map(judge),
                |judged| judged.1,
            )
        };
        let flat = HEIGHTS.iter().find_map(|&height| best(height, true).filter(|found| found.1 < 1.3 * height));
        let found = flat.or_else(|| best(HEIGHTS[3], true)).or_else(|| best(HEIGHTS[4], false));
        found.map_or(
            Self {
                axes: sight.axes,
                middle: sight.axes.local(jig.shells[part].bounds.centre()),
                height_mm: HEIGHTS[4],
            },
            |found| found.0,
        )
    }

    pub fn engraving(self, text: &str) -> Engraving {
        Engraving {
            label: self,
            strokes: strokes(text),
            squeeze: (lettering_width(text) / lettering_width(SPECIMEN)).max(1.0),
        }
    }
}

impl Engraving {
    /// Positive in a groove. `depth` is the point's distance from the air.
    pub fn cut(&self, point: Point, depth: f32, wall_mm: f32) -> f32 {
        let (Label { axes, middle, height_mm }, outside) = (self.label, -1.0);
        let local = axes.local(point) - middle;
        if local.y.abs() > height_mm || local.x.abs() > 3.0 * height_mm || local.z < -2.0 * wall_mm - 1.0 {
            return outside;
        }
        // The reader is behind the piece, where its right is their left.
        let aside =
            height_mm * distance_to_strokes(&self.strokes, [-local.x * self.squeeze / height_mm, local.y / height_mm]);
        ((0.085 * height_mm).max(0.2) - aside).min(depth - (wall_mm - DEPTH_MM).max(0.6 * wall_mm))
    }
}
