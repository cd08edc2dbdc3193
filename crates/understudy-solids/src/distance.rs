//! The signed distance from a grid's nodes to a mesh that may be open, and whose components may overlap.

use std::ops::Range;

use understudy_model::{Bounds, Point, Triangle, area_normal, corners};

use super::{grid::Grid, shapes::nearest_along};

pub struct Surfaces<'a> {
    /// They face outward.
    pub triangles: &'a [Triangle],
    /// Which sides of each triangle are open edges.
    pub open_sides: &'a [[bool; 3]],
    /// The triangles of each component.
    pub components: &'a [Range<usize>],
}

/// Negative inside, and infinite farther than `reach` from every surface.
/// Each component is measured alone, or the inside of a tooth would count as the outside of the gum that it enters.
pub fn signed_distances(grid: &Grid, surfaces: &Surfaces, positions: &[Point], reach: f32) -> Vec<f32> {
    let mut distances = vec![f32::INFINITY; grid.len()];
    let Some((first, others)) = surfaces.components.split_first() else { return distances };
    measure(grid, surfaces, first.clone(), positions, reach, &mut distances);
    let mut own = vec![f32::INFINITY; grid.len()];
    for component in others {
        measure(grid, surfaces, component.clone(), positions, reach, &mut own);
        let reached = surfaces.triangles[component.clone()].iter().flat_map(|&triangle| corners(positions, triangle));
        grid.within(Bounds::of(reached).grown(reach), |node, _| {
            distances[node] = distances[node].min(std::mem::replace(&mut own[node], f32::INFINITY));
        });
    }
    distances
}

/// Gives nodes their signed distance to the nearest of some triangles.
/// Beyond an open edge the distance is unsigned, because the surface has no inside there.
fn measure(grid: &Grid, surfaces: &Surfaces, which: Range<usize>, positions: &[Point], reach: f32, values: &mut [f32]) {
    for (&triangle, is_open) in surfaces.triangles[which.clone()].iter().zip(&surfaces.open_sides[which]) {
        let (at, Some(normal)) = (corners(positions, triangle), area_normal(positions, triangle).try_normalize(1e-9))
        else {
            continue;
        };
        let sides = [0, 1, 2].map(|side| [at[side], at[(side + 1) % 3]]);
        let outward = sides.map(|[from, to]| (to - from).cross(&normal).normalize());
        grid.within(Bounds::of(at).grown(reach), |node, point| {
            let (height, known) = ((point - at[0]).dot(&normal), values[node].abs().min(reach));
            if height.abs() >= known {
                return;
            }
            let beyond = [0, 1, 2].map(|side| (point - at[side]).dot(&outward[side]));
            let most = beyond[0].max(beyond[1]).max(beyond[2]).max(0.0);
            if most * most + height * height >= known * known {
                return;
            }
            let to_side =
                |side: usize| (point - sides[side][0].lerp(&sides[side][1], nearest_along(sides[side], point))).norm();
            let distance =
                (0..3).filter(|&side| beyond[side] > 0.0).map(to_side).reduce(f32::min).unwrap_or(height.abs());
            // Of the triangles that share a nearest edge, the one that faces the point most squarely knows its side.
            let distance = distance + 0.01 * (distance - height.abs());
            if distance < known {
                let is_past_open_edge = (0..3).any(|side| is_open[side] && beyond[side] > 0.0);
                values[node] = if is_past_open_edge { distance } else { distance.copysign(height) };
            }
        });
    }
}
