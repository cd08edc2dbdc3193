//! What a curve across the back plane would cost, and the fair curve that costs least.
//!
//! The curve gives a height for each X. It pays for the surface that it crosses, and for what it leaves below it.

use understudy_model::{PlanePoint, SeamCurve};

/// How many points a fitted curve has: enough to dip under both eyes and rise over the nose.
pub const CURVE_POINTS: usize = 7;
/// A curve that turns more tightly than this, in radians a millimetre, looks kinked, and costs this much more.
const MAX_FAIR_CURVATURE: f32 = 0.15;
const KINK_COST: f32 = 12.0;
/// Other things being equal, a curve is level. A slope of 45° all along costs as much as this many radians of turn.
const SLOPE_WEIGHT: f32 = 2.0;
/// The steps by which points are moved, in cells, from the first round to the last.
const STEPS: [f32; 5] = [4.0, 2.0, 1.0, 0.5, 0.25];
const MAX_SWEEPS: usize = 12;
/// A lopsided seam looks like a mistake, so it is taken only if it saves this much.
const MIN_GAIN_FROM_ASYMMETRY: f32 = 0.25;

/// Square cells over a rectangle of the back plane.
#[derive(Clone, Copy)]
pub struct Cells {
    pub low: PlanePoint,
    pub size_mm: f32,
    pub columns: usize,
    pub rows: usize,
}

impl Cells {
    pub fn covering(points: impl Iterator<Item = PlanePoint>, size_mm: f32) -> Self {
        let bounds = understudy_model::Bounds::of(points.map(|point| point.push(0.0))).grown(size_mm);
        let [columns, rows] = [0, 1].map(|axis| (bounds.size()[axis] / size_mm) as usize + 2);
        Self { low: bounds.low.xy(), size_mm, columns, rows }
    }

    pub fn len(&self) -> usize {
        self.columns * self.rows
    }

    pub fn row_of(&self, height: f32) -> usize {
        (((height - self.low.y) / self.size_mm) as usize).min(self.rows - 1)
    }

    /// The cells of one column are consecutive.
    pub fn index(&self, point: PlanePoint) -> usize {
        let column = (((point.x - self.low.x) / self.size_mm) as usize).min(self.columns - 1);
        column * self.rows + self.row_of(point.y)
    }

    /// The middle of a column.
    pub fn x_of(&self, column: usize) -> f32 {
        self.low.x + (column as f32 + 0.5) * self.size_mm
    }

    /// The middle of a row.
    pub fn height_of(&self, row: usize) -> f32 {
        self.low.y + (row as f32 + 0.5) * self.size_mm
    }
}

/// The amounts as they are gathered, cell by cell.
#[derive(Clone)]
pub struct Charges {
    pub cells: Cells,
    crossing: Vec<f32>,
    lengths_mm: Vec<f32>,
    if_below: Vec<f32>,
}

impl Charges {
    pub fn new(cells: Cells) -> Self {
        let zeros = vec![0.0; cells.len()];
        Self { cells, crossing: zeros.clone(), lengths_mm: zeros.clone(), if_below: zeros }
    }

    /// `price` is for each millimetre of seam, and `area` is what a level cut there would pass through.
    pub fn charge_crossing(&mut self, point: PlanePoint, price: f32, area: f32) {
        let index = self.cells.index(point);
        let length_mm = area / self.cells.size_mm;
        self.crossing[index] += price * length_mm;
        self.lengths_mm[index] += length_mm;
    }

    /// Charged to every curve that passes above the point. It may be negative.
    pub fn charge_if_below(&mut self, point: PlanePoint, amount: f32) {
        self.if_below[self.cells.index(point)] += amount;
    }

    /// `bending_cost` is that of turning by one radian at a point.
    pub fn summed(&self, bending_cost: f32) -> CostMap {
        let rows = self.cells.rows;
        let blurred = |values: &[f32]| {
            let mut blurred = Vec::with_capacity(values.len());
            for column in values.chunks(rows) {
                let at = |row: usize| column.get(row).copied().unwrap_or(0.0);
                blurred.extend((0..rows).map(|row| (at(row.wrapping_sub(1)) + 2.0 * at(row) + at(row + 1)) / 4.0));
            }
            blurred
        };
        let mut below = Vec::with_capacity(self.cells.len());
        for column in self.if_below.chunks(rows) {
            let mut sum = 0.0;
            for amount in column {
                below.push(sum + amount / 2.0);
                sum += amount;
            }
        }
        CostMap {
            cells: self.cells,
            bending_cost,
            crossing: blurred(&self.crossing),
            lengths_mm: blurred(&self.lengths_mm),
            below,
        }
    }
}

pub struct CostMap {
    pub cells: Cells,
    bending_cost: f32,
    /// For a curve through the middle of each cell: what it crosses there, and what it leaves below in that column.
    crossing: Vec<f32>,
    below: Vec<f32>,
    /// How long a level seam is in each cell. It is longer than the cell where the skin runs along the pull.
    lengths_mm: Vec<f32>,
}

impl CostMap {
    /// What a level line crosses along a row, if in each column it may step aside by some rows.
    pub fn crossing_along(&self, row: usize, leeway: usize) -> f32 {
        let near = row.saturating_sub(leeway)..(row + leeway + 1).min(self.cells.rows);
        self.crossing
            .chunks(self.cells.rows)
            .map(|column| column[near.clone()].iter().copied().fold(f32::MAX, f32::min))
            .sum()
    }

    pub fn cost(&self, curve: &SeamCurve) -> f32 {
        let in_column = |column: usize| {
            let (height, slope) = curve.value_and_slope(self.cells.x_of(column));
            self.cost_in_column(column, height, slope)
        };
        let points = curve.points();
        let direction = |from: PlanePoint, to: PlanePoint| (to.y - from.y).atan2(to.x - from.x);
        let turns = points.windows(3).map(|three| direction(three[1], three[2]) - direction(three[0], three[1]));
        let spacing_mm = (points[points.len() - 1] - points[0]).amax() / (points.len() - 1) as f32;
        let bending: f32 = turns.map(|radians| self.turning_cost(radians, points.len(), spacing_mm)).sum();
        (0..self.cells.columns).map(in_column).sum::<f32>() + bending
    }

    /// The cost of a turn at one of a curve's points. A smooth shape costs the same, however many points it has.
    pub fn turning_cost(&self, radians: f32, point_count: usize, spacing_mm: f32) -> f32 {
        let excess = (radians.abs() / spacing_mm - MAX_FAIR_CURVATURE).max(0.0);
        self.bending_cost * radians * radians * (point_count - 1) as f32 / (CURVE_POINTS - 1) as f32
            + KINK_COST * excess * excess
    }

    pub fn cost_in_column(&self, column: usize, height: f32, slope: f32) -> f32 {
        let Cells { low, size_mm, rows, .. } = self.cells;
        let row = ((height - low.y) / size_mm - 0.5).clamp(0.0, rows as f32 - 1.001);
        let index = column * rows + row as usize;
        let read = |values: &[f32]| values[index] + row.fract() * (values[index + 1] - values[index]);
        let rise = slope * size_mm / read(&self.lengths_mm).max(size_mm);
        read(&self.crossing) * rise.hypot(1.0)
            + self.bending_cost * SLOPE_WEIGHT * slope * slope / self.cells.columns as f32
            + read(&self.below)
    }

    /// Moves a curve's points up and down for as long as that lowers its cost, by no more than `max_move_mm`.
    pub fn improve(&self, start: &SeamCurve, max_move_mm: f32, must_be_symmetric: bool) -> SeamCurve {
        let count = start.points().len();
        let all = vec![(0..count).collect::<Vec<usize>>()];
        let pairs: Vec<Vec<usize>> = (0..count.div_ceil(2)).map(|index| vec![index, count - 1 - index]).collect();
        let singles: Vec<Vec<usize>> = (0..count).map(|index| vec![index]).collect();
        let symmetric = self.descend(start, start, &[all, pairs].concat(), max_move_mm);
        if must_be_symmetric {
            return symmetric;
        }
        let free = self.descend(&symmetric, start, &singles, max_move_mm);
        if self.cost(&free) + MIN_GAIN_FROM_ASYMMETRY < self.cost(&symmetric) { free } else { symmetric }
    }

    /// Coordinate descent, in which each of `groups` lists points that move together.
    fn descend(&self, from: &SeamCurve, home: &SeamCurve, groups: &[Vec<usize>], max_move_mm: f32) -> SeamCurve {
        let moved = |curve: &SeamCurve, group: &[usize], by_mm: f32| {
            let mut points = curve.points();
            for (_, point) in points.iter_mut().enumerate().filter(|(index, _)| group.contains(index)) {
                point.y += by_mm;
            }
            let is_near_home =
                points.iter().zip(home.points()).all(|(point, home)| (point.y - home.y).abs() <= max_move_mm);
            SeamCurve::through(&points).ok().filter(|curve| is_near_home && !curve.is_upright())
        };
        let mut best = from.clone();
        let mut least = self.cost(&best);
        for step_mm in STEPS.map(|cells| cells * self.cells.size_mm) {
            for _ in 0..MAX_SWEEPS {
                let before = least;
                for (group, by_mm) in groups.iter().flat_map(|group| [(group, step_mm), (group, -step_mm)]) {
                    let Some(tried) = moved(&best, group, by_mm) else { continue };
                    let cost = self.cost(&tried);
                    if cost < least {
                        best = tried;
                        least = cost;
                    }
                }
                if least == before {
                    break;
                }
            }
        }
        best
    }
}

/// A parabola through `bottom`, whose ends lie `half_width_mm` to each side and `rise_mm` higher.
pub fn arch(bottom: PlanePoint, half_width_mm: f32, rise_mm: f32) -> Option<SeamCurve> {
    let point = |index: usize| {
        let along = 2.0 * index as f32 / (CURVE_POINTS - 1) as f32 - 1.0;
        bottom + PlanePoint::new(along * half_width_mm, along * along * rise_mm)
    };
    SeamCurve::through(&(0..CURVE_POINTS).map(point).collect::<Vec<_>>()).ok().filter(|curve| !curve.is_upright())
}
