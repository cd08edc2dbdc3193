//! Turns the jagged borders between parts, which follow the mesh's edges, into smooth seams that cut through triangles.
//!
//! The parts are taken one at a time. A part's indicator function (1 on the part, 0 elsewhere) is smoothed by one
//! implicit step of heat diffusion over the skin, and the mesh is cut along the contour where the result is a half.
//! The part is then finished and takes no share in later cuts. So a later seam ends on an earlier one, and three parts
//! meet in a single vertex.

use anyhow::Result;
use faer::Mat;
use understudy_model::{
    Bounds, CORE, EdgeSplit, Edges, Layout, Point, Triangle, area_normal,
    numeric::{solve_positive_definite, vector::argmin},
    vertex_areas,
};

use super::connectivity::merge_stray_patches;
use crate::parts::{
    geometry::triangle_edges,
    laplacian::{cotangent_laplacian, diagonal_matrix},
    skin_mesh::{skin_edge_graph, skin_triangle_indices, skin_triangles},
    subdivide::split_edges,
};

/// The distance over which a border is smoothed, in head sizes. Less leaves the mesh's steps in the seam, and more
/// pulls the seam away from the still skin that was chosen for it.
const SMOOTHING_LENGTH: f32 = 0.025;
/// Edges within this many smoothing lengths of a border are refined, since the seam may move that way.
const REFINED_SMOOTHING_LENGTHS: f32 = 2.0;
/// Those edges are halved while they are longer than this, in head sizes, so that the mesh can follow a smooth curve.
const MAX_EDGE_LENGTH: f32 = 0.025;
/// They are halved at most this many times, which bounds the number of new triangles on a coarse mesh.
const MAX_REFINEMENTS: usize = 3;
/// A seam that would cross an edge within this share of its length from a vertex goes through the vertex instead,
/// which avoids slivers.
const SNAP_SHARE: f32 = 0.1;
/// Added to each vertex's mass, so that vertices outside the diffused skin do not make the matrix singular.
const MASS_EPSILON_MM2: f64 = 1e-9;
/// The weight of the unsnapped levels in choosing a triangle's side. It is tiny so that they matter only where all
/// three corners lie on the seam.
const TIE_BREAK_WEIGHT: f32 = 1e-9;

/// Cuts the layout's mesh along smooth seams, and updates each triangle's part. `positions` are the mesh's vertices.
pub fn cut_smooth_seams(layout: &mut Layout, mut positions: Vec<Point>) -> Result<()> {
    if layout.parts.len() < 2 {
        return Ok(());
    }
    let first_corners = skin_triangles(layout).into_iter().map(|triangle| positions[triangle[0] as usize]);
    let head_size_mm = Bounds::of(first_corners).size().max();
    merge_stray_patches(layout, &positions);
    refine_near_borders(layout, &mut positions, head_size_mm);

    // The core is listed last but cut out first, so that the seams between swapped parts end on its seam.
    let mut order: Vec<u8> = (0..layout.parts.len() as u8).collect();
    if layout.parts.iter().any(|name| name == CORE) {
        order.rotate_right(1);
    }
    for finished_count in 0..order.len() - 1 {
        cut_out_first_part(layout, &mut positions, &order[finished_count..], SMOOTHING_LENGTH * head_size_mm)?;
    }
    merge_stray_patches(layout, &positions);
    Ok(())
}

/// Halves the long edges near the borders between parts.
fn refine_near_borders(layout: &mut Layout, positions: &mut Vec<Point>, head_size_mm: f32) {
    let reach_mm = REFINED_SMOOTHING_LENGTHS * SMOOTHING_LENGTH * head_size_mm;
    for _ in 0..MAX_REFINEMENTS {
        let graph = skin_edge_graph(layout, positions);
        let distances_mm = graph.shortest_paths(&layout.seam_vertices(), reach_mm, |_| true).distances;
        let halve_if_long = |positions: &[Point], a: usize, b: usize| {
            let is_near_border = distances_mm[a].min(distances_mm[b]).is_finite();
            (is_near_border && (positions[a] - positions[b]).norm() > MAX_EDGE_LENGTH * head_size_mm).then_some(0.5)
        };
        if split_edges(layout, positions, halve_if_long).splits.is_empty() {
            break;
        }
    }
}

/// Cuts a smooth seam between the first of the `unfinished` parts and the rest of them, of which there is at least one.
fn cut_out_first_part(
    layout: &mut Layout,
    positions: &mut Vec<Point>,
    unfinished: &[u8],
    smoothing_mm: f32,
) -> Result<()> {
    let part = unfinished[0];
    let triangles: Vec<Triangle> =
        skin_of_parts(layout, unfinished).into_iter().map(|index| layout.mesh.triangles[index]).collect();
    let indicators = smoothed_indicators(layout, positions, &triangles, unfinished, smoothing_mm)?;

    // A vertex's level is positive inside the part, and zero on its seam.
    let levels: Vec<f32> = (0..positions.len()).map(|vertex| indicators[(vertex, 0)] as f32 - 0.5).collect();
    let mut snapped_levels = snap_to_vertices(&levels, &triangles);
    let splits = split_at_zero_crossings(layout, positions, &snapped_levels, &triangles);
    snapped_levels.resize(positions.len(), 0.0);

    // A new vertex has no indicators of its own, so it borrows those of one end of the edge that it lies on.
    let mut old_vertex_near: Vec<usize> = (0..levels.len()).collect();
    EdgeSplit::append_interpolated(&splits, &mut old_vertex_near, |from, _, _| from);
    let level_at = |vertex: usize| snapped_levels[vertex] + TIE_BREAK_WEIGHT * levels[old_vertex_near[vertex]];

    for triangle in skin_of_parts(layout, unfinished) {
        let corners = layout.mesh.triangles[triangle].map(|vertex| vertex as usize);
        let is_inside = corners.into_iter().map(level_at).sum::<f32>() > 0.0;
        if is_inside {
            layout.triangle_parts[triangle] = part;
        } else if layout.triangle_parts[triangle] == part {
            // The part has lost this triangle, which goes to the other part whose indicator is highest there.
            let vertex = old_vertex_near[corners[0]];
            if let Some(column) = argmin(1..unfinished.len(), |&column| -indicators[(vertex, column)] as f32) {
                layout.triangle_parts[triangle] = unfinished[column];
            }
        }
    }
    Ok(())
}

/// The indices of the skin's triangles that belong to any of the given parts.
fn skin_of_parts(layout: &Layout, parts: &[u8]) -> Vec<usize> {
    skin_triangle_indices(layout).filter(|&triangle| parts.contains(&layout.triangle_parts[triangle])).collect()
}

/// Diffuses the indicator function of each of `parts` over `triangles`, which are those parts' skin.
///
/// It solves `(M + t L) u = M u₀`, where `M` is the mass matrix, `L` the Laplacian, and `t` the square of the smoothing
/// length. The result has a row for each vertex and a column for each of `parts`.
fn smoothed_indicators(
    layout: &Layout,
    positions: &[Point],
    triangles: &[Triangle],
    parts: &[u8],
    smoothing_mm: f32,
) -> Result<Mat<f64>> {
    // This starts as the right-hand side, the area that each vertex has in each part. The solver overwrites it.
    let mut indicators = Mat::zeros(positions.len(), parts.len());
    for index in skin_triangle_indices(layout) {
        let Some(column) = parts.iter().position(|&part| part == layout.triangle_parts[index]) else { continue };
        let triangle = layout.mesh.triangles[index];
        let area_per_corner = f64::from(area_normal(positions, triangle).norm()) / 3.0;
        for vertex in triangle {
            indicators[(vertex as usize, column)] += area_per_corner;
        }
    }
    let areas = vertex_areas(positions, triangles);
    let masses = diagonal_matrix(areas.iter().map(|&area| f64::from(area) + MASS_EPSILON_MM2));
    let time_step = f64::from(smoothing_mm).powi(2);
    let diffusion = cotangent_laplacian(positions, triangles).map(|weight| weight * time_step);
    solve_positive_definite(&(&masses + &diffusion), &mut indicators)?;
    Ok(indicators)
}

/// Returns the levels, with zero at every vertex that the zero contour passes close by on one of its edges.
fn snap_to_vertices(levels: &[f32], triangles: &[Triangle]) -> Vec<f32> {
    let mut snapped = levels.to_vec();
    for [a, b] in triangles.iter().copied().flat_map(triangle_edges) {
        for [near, far] in [[a, b], [b, a]] {
            if zero_crossing(levels[near], levels[far]).is_some_and(|along| along < SNAP_SHARE) {
                snapped[near] = 0.0;
            }
        }
    }
    snapped
}

/// Splits each edge of `triangles` on which the level changes sign, where it is zero.
fn split_at_zero_crossings(
    layout: &mut Layout,
    positions: &mut Vec<Point>,
    levels: &[f32],
    triangles: &[Triangle],
) -> Vec<EdgeSplit> {
    let edges = Edges::of(triangles);
    let crossing = |_: &[Point], a: usize, b: usize| {
        zero_crossing(levels[a], levels[b]).filter(|_| edges.contains(a as u32, b as u32))
    };
    split_edges(layout, positions, crossing).splits
}

/// How far along an edge, from 0 to 1, a linear function is zero, if its values at the two ends have opposite signs.
fn zero_crossing(start: f32, end: f32) -> Option<f32> {
    (start * end < 0.0).then(|| start / (start - end))
}
