//! The skin as it is seen from the front: its profile along the midline, and its width at each height.
//!
//! It is sampled in rows, which are numbered upward. *Reach* is how far forward the skin comes: its greatest Z.

use std::ops::RangeInclusive;

use understudy_model::{Bounds, DepthMap, Point};

use super::skin::Skin;

/// The skin is drawn this many pixels across. That measures a head to 0.2%, or to 1% if it is on a whole body.
const PIXELS: f32 = 768.0;
/// The profile is taken over this many columns on each side of the midline, so that no crack along it shows.
const PROFILE_COLUMNS: usize = 2;
/// Where the profile ends within this many rows of the skin's own top or bottom, it is taken to end exactly there.
const END_ROWS: f32 = 3.0;

pub struct FrontView {
    map: DepthMap,
    midline_column: usize,
    /// The reach along the midline in each row. It is minus infinity where there is no skin.
    pub profile: Vec<f32>,
    /// The lowest and the highest row in which the midline has skin.
    pub rows: RangeInclusive<usize>,
    /// The heights at which the profile ends.
    pub bottom: f32,
    pub top: f32,
}

impl FrontView {
    /// `None` if the skin does not cross its midline.
    pub fn of(skin: &Skin, rest: &[Point]) -> Option<Self> {
        let bounds = Bounds::of(skin.corners(rest));
        let pixel = Some(bounds.size().xy().max() / PIXELS).filter(|pixel| pixel.is_normal())?;
        // The margin of half a pixel keeps a flat top or bottom from lying exactly on a row.
        let margin = (PROFILE_COLUMNS as f32 + 0.5) * pixel;
        let mut map = DepthMap::new(Point::z(), [bounds.low, bounds.high], margin, pixel);
        map.draw(rest, &skin.triangles);

        let [columns, _] = map.size;
        let midline_column = map.project(Point::x() * skin.midline).x.round() as usize;
        let middle = midline_column.checked_sub(PROFILE_COLUMNS)?..=midline_column + PROFILE_COLUMNS;
        let reach_of_row = |row: &[f32]| row.get(middle.clone())?.iter().copied().reduce(f32::max);
        let profile: Vec<f32> = map.heights().chunks(columns).map(reach_of_row).collect::<Option<_>>()?;
        let lowest = profile.iter().position(|reach| reach.is_finite())?;
        let highest = profile.iter().rposition(|reach| reach.is_finite())?;
        let end = |row: usize, end_of_skin: f32| {
            let height = map.unproject(row * columns, 0.0).y;
            if (height - end_of_skin).abs() < END_ROWS * pixel { end_of_skin } else { height }
        };
        let bottom = end(lowest, bounds.low.y);
        let top = end(highest, bounds.high.y);
        Some(Self { map, midline_column, profile, rows: lowest..=highest, bottom, top })
    }

    pub fn height_of(&self, row: usize) -> f32 {
        let [columns, _] = self.map.size;
        self.map.unproject(row * columns, 0.0).y
    }

    /// How many rows a length spans, and at least one.
    pub fn rows_in(&self, length: f32) -> usize {
        ((length / self.map.pixel_mm).round() as usize).max(1)
    }

    /// The distance between the outermost pixels of skin in a row.
    pub fn width(&self, row: usize) -> f32 {
        let reaches = self.reaches(row);
        let first = reaches.iter().position(|reach| reach.is_finite());
        let last = reaches.iter().rposition(|reach| reach.is_finite());
        first.zip(last).map_or(0.0, |(first, last)| (last + 1 - first) as f32 * self.map.pixel_mm)
    }

    /// The width of the unbroken stretch of a row, around the midline, that comes farther forward than `min_reach`.
    pub fn width_beyond(&self, row: usize, min_reach: f32) -> f32 {
        let (left, right) = self.reaches(row).split_at(self.midline_column);
        let is_beyond = |reach: &&f32| **reach > min_reach;
        let pixels = left.iter().rev().take_while(is_beyond).count() + right.iter().take_while(is_beyond).count();
        pixels as f32 * self.map.pixel_mm
    }

    fn reaches(&self, row: usize) -> &[f32] {
        let [columns, _] = self.map.size;
        &self.map.heights()[row * columns..][..columns]
    }
}
