//! Makes seam curves that run from side to side, and lowers their cost by moving their control points up and down.
//!
//! A seam curve is a spline on the back plane of the masks, and a [`CostMap`] gives its cost. The method is coordinate
//! descent with shrinking steps. It finds only the nearest local minimum, so it needs a good curve to start from.

use understudy_model::{PlanePoint, SeamCurve};

use super::cost_map::{CURVE_POINTS, CostMap};

/// The steps by which points are moved, in cells of the cost map, from coarse to fine.
const STEPS_IN_CELLS: [f32; 5] = [4.0, 2.0, 1.0, 0.5, 0.25];
/// With each size of step, all the moves are tried at most this many times, which bounds the time.
const MAX_SWEEPS: usize = 12;
/// A lopsided seam looks like a mistake, so it is taken only if it saves more than this.
const MIN_GAIN_FROM_ASYMMETRY: f32 = 0.25;

/// The curve through the points, unless they are too crowded for one, or span more from top to bottom than from side
/// to side. A cost map cannot price such an upright curve.
pub fn side_to_side_curve(points: &[PlanePoint]) -> Option<SeamCurve> {
    SeamCurve::through(points).ok().filter(|curve| !curve.is_upright())
}

/// A curve whose points lie on a parabola through `bottom`, with ends `half_width_mm` to each side and `rise_mm`
/// higher.
pub fn parabola(bottom: PlanePoint, half_width_mm: f32, rise_mm: f32) -> Option<SeamCurve> {
    let points: [PlanePoint; CURVE_POINTS] = std::array::from_fn(|index| {
        // This runs from -1 at the first point to 1 at the last.
        let along = 2.0 * index as f32 / (CURVE_POINTS - 1) as f32 - 1.0;
        bottom + PlanePoint::new(along * half_width_mm, along * along * rise_mm)
    });
    side_to_side_curve(&points)
}

/// Lowers a curve's cost by moves that keep a symmetric curve symmetric. No point moves more than `max_move_mm`.
pub fn refine_symmetrically(costs: &CostMap, start: &SeamCurve, max_move_mm: f32) -> SeamCurve {
    let count = start.points().len();
    let whole_curve: Vec<usize> = (0..count).collect();
    let mut groups = vec![whole_curve];
    for index in 0..count.div_ceil(2) {
        groups.push(vec![index, count - 1 - index]);
    }
    Descent { costs, start_points: start.points(), max_move_mm }.run(start, &groups)
}

/// Lowers a curve's cost symmetrically, and then lets each point move alone if that is worth a lopsided seam.
/// No point moves more than `max_move_mm` in all.
pub fn refine_freely(costs: &CostMap, start: &SeamCurve, max_move_mm: f32) -> SeamCurve {
    let symmetric = refine_symmetrically(costs, start, max_move_mm);
    let single_points: Vec<Vec<usize>> = (0..start.points().len()).map(|index| vec![index]).collect();
    let free = Descent { costs, start_points: start.points(), max_move_mm }.run(&symmetric, &single_points);
    if costs.cost(&free) + MIN_GAIN_FROM_ASYMMETRY < costs.cost(&symmetric) { free } else { symmetric }
}

/// Coordinate descent in which each control point stays within `max_move_mm` of its place in `start_points`.
struct Descent<'a> {
    costs: &'a CostMap,
    start_points: Vec<PlanePoint>,
    max_move_mm: f32,
}

impl Descent<'_> {
    /// Each of `groups` lists the indices of control points that move together.
    fn run(&self, initial: &SeamCurve, groups: &[Vec<usize>]) -> SeamCurve {
        let mut best = initial.clone();
        let mut best_cost = self.costs.cost(&best);
        for step_mm in STEPS_IN_CELLS.map(|cells| cells * self.costs.grid.cell_mm) {
            for _ in 0..MAX_SWEEPS {
                let cost_before_sweep = best_cost;
                for (group, rise_mm) in groups.iter().flat_map(|group| [(group, step_mm), (group, -step_mm)]) {
                    let Some(candidate) = self.moved(&best, group, rise_mm) else { continue };
                    let cost = self.costs.cost(&candidate);
                    if cost < best_cost {
                        best = candidate;
                        best_cost = cost;
                    }
                }
                if best_cost == cost_before_sweep {
                    break;
                }
            }
        }
        best
    }

    /// The curve with one group of its points raised, or `None` if that move is not allowed.
    fn moved(&self, curve: &SeamCurve, group: &[usize], rise_mm: f32) -> Option<SeamCurve> {
        let mut points = curve.points();
        for (index, point) in points.iter_mut().enumerate() {
            if group.contains(&index) {
                point.y += rise_mm;
            }
        }
        let is_within_limit =
            points.iter().zip(&self.start_points).all(|(point, start)| (point.y - start.y).abs() <= self.max_move_mm);
        if is_within_limit { side_to_side_curve(&points) } else { None }
    }
}
