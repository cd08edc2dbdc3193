//! The cheapest curve that is symmetric about an upright line, by dynamic programming over the heights of its points.
//!
//! It takes the curve as a polyline, so the result is a start for [`CostMap::improve`]. Unlike that, it cannot be
//! trapped on the wrong side of a mouth.

use understudy_model::{PlanePoint, SeamCurve, numeric::vector::argmin};

use super::cost_map::CostMap;

/// The cheapest way from the middle that ends in one pair of heights.
#[derive(Clone)]
struct Path {
    cost: f32,
    levels: Vec<usize>,
}

/// `point_count` is odd. The points lie within `max_move_mm` of a level line through `middle`.
pub fn cheapest(
    costs: &CostMap,
    middle: PlanePoint,
    half_width_mm: f32,
    max_move_mm: f32,
    point_count: usize,
) -> Option<SeamCurve> {
    let cells = costs.cells;
    let reach = (max_move_mm / cells.size_mm) as usize;
    let heights: Vec<f32> =
        (0..=2 * reach).map(|level| middle.y + (level as f32 - reach as f32) * cells.size_mm).collect();
    let segments = point_count / 2;
    let spacing_mm = half_width_mm / segments as f32;
    let slope = |from: usize, to: usize| (heights[to] - heights[from]) / spacing_mm;

    let mut paths: Vec<Path> = (0..heights.len()).map(|level| Path { cost: 0.0, levels: vec![level] }).collect();
    for segment in 0..segments {
        let beyond_start =
            |column: usize| (column, (cells.x_of(column) - middle.x).abs() - segment as f32 * spacing_mm);
        let columns: Vec<(usize, f32)> =
            (0..cells.columns).map(beyond_start).filter(|(_, mm)| (0.0..spacing_mm).contains(mm)).collect();
        let mut longer = Vec::new();
        for from in 0..heights.len() {
            let arrivals: Vec<(&Path, Option<f32>)> = (paths.iter().filter(|path| path.levels[segment] == from))
                .map(|path| (path, segment.checked_sub(1).map(|before| slope(path.levels[before], from).atan())))
                .collect();
            for to in 0..heights.len() {
                let slope = slope(from, to);
                let angle = slope.atan();
                let crossing: f32 = columns
                    .iter()
                    .map(|&(column, mm)| costs.cost_in_column(column, heights[from] + slope * mm, slope))
                    .sum();
                // The turn in the middle is made once, and each of the others on both sides.
                let with_turn = |&(path, arrival): &(&Path, Option<f32>)| match arrival {
                    None => path.cost + costs.turning_cost(2.0 * angle, point_count, spacing_mm),
                    Some(arrival) => path.cost + 2.0 * costs.turning_cost(angle - arrival, point_count, spacing_mm),
                };
                let best @ (path, _) = argmin(&arrivals, |arrival| with_turn(arrival))?;
                longer.push(Path { cost: with_turn(best) + crossing, levels: [&path.levels[..], &[to]].concat() });
            }
        }
        paths = longer;
    }
    let best = argmin(paths, |path| path.cost)?;
    let point = |index: usize| {
        let x = middle.x + (index as f32 - segments as f32) * spacing_mm;
        PlanePoint::new(x, heights[best.levels[index.abs_diff(segments)]])
    };
    SeamCurve::through(&(0..point_count).map(point).collect::<Vec<_>>()).ok().filter(|curve| !curve.is_upright())
}
