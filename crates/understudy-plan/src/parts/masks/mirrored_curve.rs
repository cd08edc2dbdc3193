//! Finds the cheapest seam curve that is symmetric about a vertical line, by dynamic programming.
//!
//! The control points are evenly spaced in X, and each takes one of a range of heights, called *levels*. The search
//! works outward from the middle, one segment at a time, and pays for both sides at once. The cost of a turn depends
//! on two segments, so the state is the pair of levels at the ends of the last segment.
//!
//! The curve is priced as a polyline rather than as a spline, so the result is a start for local refinement. Unlike
//! that refinement, this search is global, and cannot be trapped on the wrong side of a mouth.

use understudy_model::{PlanePoint, SeamCurve, numeric::vector::argmin};

use super::{cost_map::CostMap, curve_fit::side_to_side_curve};

/// The cheapest known half of a curve among those that end in the same two levels.
struct Path {
    cost: f32,
    /// The level of each control point, from the middle outward.
    levels: Vec<usize>,
}

/// A column of the cost map that a segment passes through, on either side of the middle.
struct CrossedColumn {
    column: usize,
    /// How far outward the column's middle is from the segment's inner end.
    along_mm: f32,
}

/// A path that a new segment can continue.
struct Arrival<'a> {
    path: &'a Path,
    /// The angle of its last segment above level, in radians. A path that is only the middle point has none.
    last_angle: Option<f32>,
}

struct Search<'a> {
    costs: &'a CostMap,
    middle_x: f32,
    /// The Y of each level.
    heights: Vec<f32>,
    point_count: usize,
    /// The distance in X between neighbouring control points.
    spacing_mm: f32,
}

/// The cheapest symmetric curve whose `point_count` control points, an odd number, span `half_width_mm` to each side
/// of `middle` and lie within `max_move_mm` of its height. `None` if the best points make no side-to-side curve.
pub fn cheapest_mirrored_curve(
    costs: &CostMap,
    middle: PlanePoint,
    half_width_mm: f32,
    max_move_mm: f32,
    point_count: usize,
) -> Option<SeamCurve> {
    let cell_mm = costs.grid.cell_mm;
    let levels_each_way = (max_move_mm / cell_mm) as usize;
    let height_of_level = |level: usize| middle.y + (level as f32 - levels_each_way as f32) * cell_mm;
    let heights = (0..=2 * levels_each_way).map(height_of_level).collect();
    let segments_per_side = point_count / 2;
    let spacing_mm = half_width_mm / segments_per_side as f32;
    let search = Search { costs, middle_x: middle.x, heights, point_count, spacing_mm };

    let mut paths: Vec<Path> = (0..search.heights.len()).map(|level| Path { cost: 0.0, levels: vec![level] }).collect();
    for segment in 0..segments_per_side {
        paths = search.extend(&paths, segment)?;
    }
    let best = argmin(paths, |path| path.cost)?;

    let control_point = |index: usize| {
        let x = middle.x + (index as f32 - segments_per_side as f32) * spacing_mm;
        let level = best.levels[index.abs_diff(segments_per_side)];
        PlanePoint::new(x, search.heights[level])
    };
    let points: Vec<PlanePoint> = (0..point_count).map(control_point).collect();
    side_to_side_curve(&points)
}

impl Search<'_> {
    /// Adds one segment: for each pair of levels at its ends, returns the cheapest path that ends with it.
    /// `None` if some level has no path that arrives at it.
    fn extend(&self, paths: &[Path], segment: usize) -> Option<Vec<Path>> {
        let columns = self.crossed_columns(segment);
        let mut extended = Vec::new();
        for from in 0..self.heights.len() {
            let arrivals = self.arrivals_at(paths, segment, from);
            for to in 0..self.heights.len() {
                let slope = self.slope(from, to);
                let angle = slope.atan();
                let in_column = |&CrossedColumn { column, along_mm }: &CrossedColumn| {
                    self.costs.cost_in_column(column, self.heights[from] + slope * along_mm, slope)
                };
                let segment_cost: f32 = columns.iter().map(in_column).sum();
                let best = argmin(&arrivals, |arrival| self.cost_after_turn(arrival, angle))?;
                extended.push(Path {
                    cost: self.cost_after_turn(best, angle) + segment_cost,
                    levels: [&best.path.levels[..], &[to]].concat(),
                });
            }
        }
        Some(extended)
    }

    fn crossed_columns(&self, segment: usize) -> Vec<CrossedColumn> {
        let grid = self.costs.grid;
        let locate = |column: usize| {
            let from_middle_mm = (grid.column_middle_x(column) - self.middle_x).abs();
            CrossedColumn { column, along_mm: from_middle_mm - segment as f32 * self.spacing_mm }
        };
        (0..grid.columns).map(locate).filter(|crossed| (0.0..self.spacing_mm).contains(&crossed.along_mm)).collect()
    }

    /// The paths, each `segment` segments long, that end at a level.
    fn arrivals_at<'p>(&self, paths: &'p [Path], segment: usize, level: usize) -> Vec<Arrival<'p>> {
        let arrival = |path: &'p Path| {
            let last_angle = segment.checked_sub(1).map(|previous| self.slope(path.levels[previous], level).atan());
            Arrival { path, last_angle }
        };
        paths.iter().filter(|path| path.levels[segment] == level).map(arrival).collect()
    }

    /// A path's cost, with that of turning into a new segment at the given angle.
    fn cost_after_turn(&self, arrival: &Arrival, angle: f32) -> f32 {
        let turning_cost = |radians: f32| self.costs.turning_cost(radians, self.point_count, self.spacing_mm);
        match arrival.last_angle {
            // In the middle there is one turn, between the first segment and its mirror image.
            None => arrival.path.cost + turning_cost(2.0 * angle),
            // Every other turn is made on both sides.
            Some(last_angle) => arrival.path.cost + 2.0 * turning_cost(angle - last_angle),
        }
    }

    fn slope(&self, from_level: usize, to_level: usize) -> f32 {
        (self.heights[to_level] - self.heights[from_level]) / self.spacing_mm
    }
}
