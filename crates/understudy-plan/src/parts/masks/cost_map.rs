//! A table from which the cost of any seam curve across the back plane can be read quickly.
//!
//! The back plane is the plane that the masks' flat backs lie on. A curve on it gives a height (Y) for each X, and
//! cuts the head along the plane's normal (Z). The curve's cost has three terms:
//!
//! - a *crossing* cost, for the surface that it cuts through;
//! - a *region* cost, for everything that it leaves below it;
//! - a *shape* cost, for bending and for sloping.
//!
//! A [`CostMapBuilder`] gathers the first two from points on the head into the cells of a grid. It then builds a
//! [`CostMap`], which prices a curve with one look-up for each column.

use understudy_model::{PlanePoint, SeamCurve};

use super::{grid::Grid, projection::Projected};

/// How many control points a fitted curve usually has: enough to dip under both eyes and rise over the nose.
pub const CURVE_POINTS: usize = 7;
/// A curve that turns more tightly than this, in radians a millimetre, looks kinked.
const MAX_SMOOTH_CURVATURE: f32 = 0.15;
/// The cost of a kink, for the square of the curvature beyond that limit.
const KINK_COST: f32 = 12.0;
/// Keeps a curve level where nothing else matters. A slope of 45° all along costs this many times as much as a turn
/// of one radian.
const SLOPE_WEIGHT: f32 = 2.0;
/// A look-up stays this many rows short of the row count. It is just over 1 so that there is always a next row to
/// interpolate towards.
const TOP_ROW_MARGIN: f32 = 1.001;

/// Gathers costs cell by cell. Each `Vec` has an entry for every cell of the grid.
#[derive(Clone)]
pub struct CostMapBuilder {
    grid: Grid,
    crossing_costs: Vec<f32>,
    seam_lengths_mm: Vec<f32>,
    costs_if_below: Vec<f32>,
}

impl CostMapBuilder {
    pub fn new(grid: Grid) -> Self {
        let zeros = vec![0.0; grid.cell_count()];
        Self { grid, crossing_costs: zeros.clone(), seam_lengths_mm: zeros.clone(), costs_if_below: zeros }
    }

    /// Adds the cost of cutting through some surface at a point. `area_mm2` is the length of a level seam on that
    /// surface times the surface's extent in Y.
    pub fn add_crossing(&mut self, point: PlanePoint, cost_per_mm: f32, area_mm2: f32) {
        let index = self.grid.index_at(point);
        let length_mm = area_mm2 / self.grid.cell_mm;
        self.crossing_costs[index] += cost_per_mm * length_mm;
        self.seam_lengths_mm[index] += length_mm;
    }

    /// Adds the cost of cutting through the surface that a sample stands for.
    ///
    /// Where that surface faces up or down, a level cut meets it at a slant and leaves a thin edge. So each millimetre
    /// also costs `thin_edge_cost_per_mm` times the cotangent of the angle between the surface and the cut.
    pub fn add_sample_crossing(&mut self, projected: &Projected, cost_per_mm: f32, thin_edge_cost_per_mm: f32) {
        let cosine = projected.normal.y;
        let sine = sine_from_cosine(cosine).max(f32::EPSILON);
        let total_cost_per_mm = cost_per_mm + thin_edge_cost_per_mm * cosine.abs() / sine;
        self.add_crossing(projected.position.xy(), total_cost_per_mm, sine * projected.sample.area_mm2);
    }

    /// Adds a cost that every curve pays which leaves the point below it. The cost may be negative.
    pub fn add_cost_if_below(&mut self, point: PlanePoint, cost: f32) {
        self.costs_if_below[self.grid.index_at(point)] += cost;
    }

    /// `bending_cost` is the cost of a turn of one radian at a control point. It grows with the square of the angle.
    pub fn build(&self, bending_cost: f32) -> CostMap {
        CostMap {
            grid: self.grid,
            bending_cost,
            crossing_costs: blur_columns(&self.crossing_costs, self.grid.rows),
            seam_lengths_mm: blur_columns(&self.seam_lengths_mm, self.grid.rows),
            region_costs: accumulate_columns(&self.costs_if_below, self.grid.rows),
        }
    }
}

/// The sine of an angle between 0 and 180°.
pub fn sine_from_cosine(cosine: f32) -> f32 {
    (1.0 - cosine * cosine).max(0.0).sqrt()
}

/// Smooths each column with the binomial kernel `[1, 2, 1] / 4`, against the noise of sampling.
fn blur_columns(values: &[f32], rows: usize) -> Vec<f32> {
    let mut blurred = Vec::with_capacity(values.len());
    for column in values.chunks(rows) {
        for row in 0..rows {
            let below = if row > 0 { column[row - 1] } else { 0.0 };
            let above = if row + 1 < rows { column[row + 1] } else { 0.0 };
            blurred.push((below + 2.0 * column[row] + above) / 4.0);
        }
    }
    blurred
}

/// For each cell, the sum of the values below its middle in its column. That includes half of its own.
fn accumulate_columns(values: &[f32], rows: usize) -> Vec<f32> {
    let mut sums = Vec::with_capacity(values.len());
    for column in values.chunks(rows) {
        let mut sum_below = 0.0;
        for value in column {
            sums.push(sum_below + value / 2.0);
            sum_below += value;
        }
    }
    sums
}

/// Prices curves. Each `Vec` has an entry for every cell, which applies to a level curve through the cell's middle.
pub struct CostMap {
    pub grid: Grid,
    bending_cost: f32,
    /// The cost of what the curve cuts through in the cell.
    crossing_costs: Vec<f32>,
    /// The length of the seam on the surface. It exceeds the cell's width where the surface runs along Z.
    seam_lengths_mm: Vec<f32>,
    /// The cost of all that the curve leaves below it in the cell's column.
    region_costs: Vec<f32>,
}

impl CostMap {
    /// The whole cost of a curve, over every column of the grid.
    pub fn cost(&self, curve: &SeamCurve) -> f32 {
        let in_column = |column: usize| {
            let (height, slope) = curve.value_and_slope(self.grid.column_middle_x(column));
            self.cost_in_column(column, height, slope)
        };
        (0..self.grid.columns).map(in_column).sum::<f32>() + self.cost_of_turns(&curve.points())
    }

    /// What a curve costs in one column, where it has the given height and slope. Its turns are not included.
    pub fn cost_in_column(&self, column: usize, height: f32, slope: f32) -> f32 {
        let Grid { origin, cell_mm, rows, columns } = self.grid;
        let row = ((height - origin.y) / cell_mm - 0.5).clamp(0.0, rows as f32 - TOP_ROW_MARGIN);
        let index = column * rows + row as usize;
        let interpolate = |values: &[f32]| values[index] + row.fract() * (values[index + 1] - values[index]);

        // A sloping seam is longer than a level one, by less where the level one is already long.
        let slope_on_surface = slope * cell_mm / interpolate(&self.seam_lengths_mm).max(cell_mm);
        let crossing_cost = interpolate(&self.crossing_costs) * slope_on_surface.hypot(1.0);
        let slope_cost = self.bending_cost * SLOPE_WEIGHT * slope * slope / columns as f32;
        crossing_cost + slope_cost + interpolate(&self.region_costs)
    }

    /// The cost of a turn at one of a curve's `point_count` control points, which lie `spacing_mm` apart.
    /// It is scaled so that a smooth shape costs the same however many points it has.
    pub fn turning_cost(&self, radians: f32, point_count: usize, spacing_mm: f32) -> f32 {
        let bending_cost = self.bending_cost * radians * radians * (point_count - 1) as f32 / (CURVE_POINTS - 1) as f32;
        let excess_curvature = (radians.abs() / spacing_mm - MAX_SMOOTH_CURVATURE).max(0.0);
        bending_cost + KINK_COST * excess_curvature * excess_curvature
    }

    /// The crossing cost of a level line along a row, if in each column it may step up or down by `leeway_rows` for
    /// free.
    pub fn crossing_cost_of_row(&self, row: usize, leeway_rows: usize) -> f32 {
        let near_rows = row.saturating_sub(leeway_rows)..(row + leeway_rows + 1).min(self.grid.rows);
        let cheapest_near_row = |column: &[f32]| column[near_rows.clone()].iter().copied().fold(f32::MAX, f32::min);
        self.crossing_costs.chunks(self.grid.rows).map(cheapest_near_row).sum()
    }

    /// The cost of all the turns of the polyline through a curve's control points, of which there are at least two.
    fn cost_of_turns(&self, points: &[PlanePoint]) -> f32 {
        let heading = |from: PlanePoint, to: PlanePoint| (to.y - from.y).atan2(to.x - from.x);
        let turns = points.windows(3).map(|triple| heading(triple[1], triple[2]) - heading(triple[0], triple[1]));
        let span_mm = (points[points.len() - 1] - points[0]).amax();
        let spacing_mm = span_mm / (points.len() - 1) as f32;
        turns.map(|radians| self.turning_cost(radians, points.len(), spacing_mm)).sum()
    }
}
