//! How much room for magnets a seam leaves on the backs of the two masks that it divides.

use understudy_model::{PlanePoint, SeamCurve};

use super::{
    cost_map::{Cells, Charges},
    projection::Projected,
};

/// The usual magnet and a key need a patch of the back this high and wide, with this much of the piece in front of it.
const HEIGHT_MM: f32 = 8.5;
const WIDTH_MM: f32 = 14.0;
const DEPTH_MM: f32 = 3.0;
/// The room in a row is averaged with that of so many on each side, against the noise of sampling.
const SMOOTHING_ROWS: usize = 2;
/// The cost of leaving one mask no room at all.
const NO_ROOM_COST: f32 = 8.0;
/// Among lines that are otherwise as good, this makes the one that halves the back the cheapest.
const IMBALANCE_COST: f32 = 0.3;

pub struct BackRoom {
    cells: Cells,
    /// From the bottom up: signed areas that add up to the back's, since those before and behind a hanging chin cancel.
    areas: Vec<(PlanePoint, f32)>,
    /// For each row, how many millimetres of it and of the rows below are wide enough for a magnet.
    below_rows_mm: Vec<f32>,
    needed_mm: f32,
}

impl BackRoom {
    /// `scale` is how many times the usual room is needed.
    pub fn new(samples: &[Projected], cells: Cells, scale: f32) -> Self {
        let deep_enough = samples.iter().filter(|own| own.sample.is_outside && own.position.z > DEPTH_MM);
        let mut areas: Vec<(PlanePoint, f32)> =
            deep_enough.map(|own| (own.position.xy(), own.sample.area * own.normal.z)).collect();
        areas.sort_by(|(a, _), (b, _)| a.y.total_cmp(&b.y));
        let mut widths_mm = vec![0.0; cells.rows];
        for (point, area) in &areas {
            widths_mm[cells.row_of(point.y)] += area / cells.size_mm;
        }
        let mut below_rows_mm = Vec::new();
        let mut room_mm = 0.0;
        for row in 0..cells.rows {
            let near = &widths_mm[row.saturating_sub(SMOOTHING_ROWS)..(row + SMOOTHING_ROWS + 1).min(cells.rows)];
            let width_mm = near.iter().sum::<f32>() / near.len() as f32;
            room_mm += cells.size_mm * (width_mm / WIDTH_MM).clamp(0.0, 1.0).powi(2);
            below_rows_mm.push(room_mm);
        }
        Self { cells, areas, below_rows_mm, needed_mm: scale * HEIGHT_MM }
    }

    /// The cost of a level line along the top of a row.
    pub fn cost_of_row(&self, row: usize) -> f32 {
        let [below_mm, above_mm] = self.around_row(row);
        let least_mm = below_mm.min(above_mm);
        NO_ROOM_COST * (1.0 - least_mm / self.needed_mm).max(0.0)
            + IMBALANCE_COST * (0.5 - least_mm / (below_mm + above_mm).max(f32::MIN_POSITIVE))
    }

    /// That of the level line which leaves as much of the back below it.
    pub fn cost_of_curve(&self, curve: &SeamCurve) -> f32 {
        let is_below = |point: &PlanePoint| point.y < curve.value_and_slope(point.x).0;
        let mut left_mm2: f32 = self.areas.iter().filter(|(point, _)| is_below(point)).map(|(_, area)| area).sum();
        let reached = self.areas.iter().find(|(_, area)| {
            left_mm2 -= area;
            left_mm2 <= 0.0
        });
        reached.map_or(NO_ROOM_COST, |(point, _)| self.cost_of_row(self.cells.row_of(point.y)))
    }

    /// Charges curves for entering the least room at the bottom or the top. Returns what each must be charged besides.
    pub fn defend(&self, charges: &mut Charges) -> f32 {
        let price = NO_ROOM_COST / (self.needed_mm * WIDTH_MM) / 2.0;
        let mut cost_with_all_above = 0.0;
        for &(point, area) in &self.areas {
            let [below_mm, above_mm] = self.around_row(self.cells.row_of(point.y));
            if below_mm < self.needed_mm.min(above_mm) {
                charges.charge_if_below(point, -price * area);
                cost_with_all_above += price * area;
            } else if above_mm < self.needed_mm {
                charges.charge_if_below(point, price * area);
            }
        }
        cost_with_all_above
    }

    fn around_row(&self, row: usize) -> [f32; 2] {
        [self.below_rows_mm[row], self.below_rows_mm[self.cells.rows - 1] - self.below_rows_mm[row]]
    }
}
