//! The signed distance from a grid's nodes to a triangle mesh, in a narrow band around it. Lengths are in millimetres.
//!
//! The mesh may be open, and its components may overlap. A node takes its sign from the side of the nearest triangle
//! that it lies on. Beyond an open edge the distance is unsigned, because the surface has no inside there.

use std::ops::Range;

use understudy_model::{Bounds, Point, Triangle, area_normal, corners};

use crate::{grid::Grid, shapes::nearest_on_segment};

/// A triangle with less area than this has no usable normal, and is skipped.
const MIN_AREA_MM2: f32 = 1e-9;
/// Triangles that share a node's nearest edge are equally far from it, but only the one that faces it most squarely is
/// sure to give the right sign. This share of the distance in excess of the height breaks the tie in its favour.
const OBLIQUE_PENALTY: f32 = 0.01;

/// The connectivity of a mesh, without its positions.
pub struct MeshTopology<'a> {
    /// The triangles, all facing outward.
    pub triangles: &'a [Triangle],
    /// For each triangle, which of its sides are open edges. Side `i` runs from corner `i` to the next.
    pub open_sides: &'a [[bool; 3]],
    /// The range of triangles in each connected component.
    pub components: &'a [Range<usize>],
}

/// One distance for each node: negative inside, and infinite farther than `band` from every triangle.
///
/// Each component is measured alone, and the least distance is kept. Otherwise the inside of a tooth would count as
/// the outside of the gum that it enters.
pub fn signed_distances(grid: &Grid, mesh: &MeshTopology, positions: &[Point], band: f32) -> Vec<f32> {
    let mut distances = vec![f32::INFINITY; grid.node_count()];
    let Some((first, others)) = mesh.components.split_first() else { return distances };
    measure_component(grid, mesh, first.clone(), positions, band, &mut distances);
    let mut scratch = vec![f32::INFINITY; grid.node_count()];
    for component in others {
        measure_component(grid, mesh, component.clone(), positions, band, &mut scratch);
        let vertices = mesh.triangles[component.clone()].iter().flat_map(|&triangle| corners(positions, triangle));
        grid.visit_within(Bounds::of(vertices).grown(band), |node, _| {
            distances[node] = distances[node].min(scratch[node]);
            scratch[node] = f32::INFINITY;
        });
    }
    distances
}

/// Gives each node within `band` of a component its signed distance to that component's nearest triangle.
fn measure_component(
    grid: &Grid,
    mesh: &MeshTopology,
    component: Range<usize>,
    positions: &[Point],
    band: f32,
    distances: &mut [f32],
) {
    for (&triangle, is_open) in mesh.triangles[component.clone()].iter().zip(&mesh.open_sides[component]) {
        let Some(normal) = area_normal(positions, triangle).try_normalize(MIN_AREA_MM2) else { continue };
        let vertices = corners(positions, triangle);
        let sides = [0, 1, 2].map(|side| [vertices[side], vertices[(side + 1) % 3]]);
        let side_normals = sides.map(|[from, to]| (to - from).cross(&normal).normalize());
        grid.visit_within(Bounds::of(vertices).grown(band), |node, point| {
            // Two cheap lower bounds on the distance reject most nodes.
            let to_beat = distances[node].abs().min(band);
            let height = (point - vertices[0]).dot(&normal);
            if height.abs() >= to_beat {
                return;
            }
            let beyond_side = [0, 1, 2].map(|side| (point - vertices[side]).dot(&side_normals[side]));
            let farthest_beyond = beyond_side[0].max(beyond_side[1]).max(beyond_side[2]).max(0.0);
            if farthest_beyond * farthest_beyond + height * height >= to_beat * to_beat {
                return;
            }

            // A point that is beyond no side lies straight over the triangle.
            let distance_to_side = |side: usize| (point - nearest_on_segment(sides[side], point)).norm();
            let passed_sides = (0..3).filter(|&side| beyond_side[side] > 0.0);
            let exact = passed_sides.map(distance_to_side).reduce(f32::min).unwrap_or(height.abs());
            let distance = exact + OBLIQUE_PENALTY * (exact - height.abs());
            if distance < to_beat {
                let is_past_open_edge = (0..3).any(|side| is_open[side] && beyond_side[side] > 0.0);
                distances[node] = if is_past_open_edge { distance } else { distance.copysign(height) };
            }
        });
    }
}
