//! Makes the seams between parts the same in every frame, so that any piece meets any piece of a neighbouring part.
//!
//! Each vertex is treated in one of three ways:
//!
//! - *Pinned* vertices, on a seam or one edge away from it, stay where they are in the layout's *anchor*, which is the
//!   average frame.
//! - *Free* vertices, within the *band* (a strip of skin beside a seam), get a correction that blends smoothly between
//!   the other two kinds.
//! - All others keep their motion.
//!
//! The correction `D` is biharmonic: it minimises the bending energy `tr(Dᵀ Lᵀ M⁻¹ L D)`, where `L` is the cotangent
//! Laplacian and `M` the lumped mass matrix. The solution is linear in the frame, and frames are stored as
//! `origin + basis · coordinates`, so it is solved once for each basis vector rather than once for each frame.

use anyhow::{Context, Result};
use faer::Mat;
use sprs::{CsMat, TriMat};
use understudy_model::{
    Layout, Point, ShapeSpace, Triangle, as_coordinates,
    numeric::{solve_positive_definite, vector::add_scaled},
    vertex_areas,
};

use super::{
    geometry::has_marked_corner,
    laplacian::{cotangent_laplacian, diagonal_matrix},
    masks::flatten_behind_plane,
    skin_mesh::{skin_edge_graph, skin_triangles},
};

/// The least mass that a vertex is given. Masses are inverted, so a vertex among slivers would otherwise be far
/// stiffer than the rest, and one with no triangles would cause a division by zero.
const MIN_VERTEX_AREA_MM2: f32 = 1e-4;

/// Returns a shape space in which the layout's seams never move. Frames keep their coordinates.
///
/// `source` is the character's shape space on the layout's cut mesh. For masks, whatever lies behind their flat backs
/// is also brought forward.
pub fn fix_seams(source: &ShapeSpace, layout: &Layout) -> Result<ShapeSpace> {
    let anchor_positions = source.shape(&layout.anchor);
    let on_seam = layout.seam_vertices();
    let is_pinned = grow_by_one_ring(&on_seam, &layout.mesh.triangles);
    let in_band = vertices_in_bands(layout, &anchor_positions, &on_seam);
    let free_vertices: Vec<usize> =
        (0..in_band.len()).filter(|&vertex| in_band[vertex] && !is_pinned[vertex]).collect();

    let bending = bending_matrix(layout, &anchor_positions, &in_band);
    let corrections = solve_corrections(source, &bending, &is_pinned, &free_vertices)?;

    let mut fixed = source.clone();
    correct_basis(&mut fixed, &is_pinned, &free_vertices, &corrections);
    // The origin is chosen so that the anchor frame is unchanged. A layout's anchor never changes, so nor do its seams.
    fixed.origin = as_coordinates(&anchor_positions).to_vec();
    for (&coordinate, basis_vector) in layout.anchor.iter().zip(fixed.basis.iter()) {
        add_scaled(&mut fixed.origin, -coordinate, basis_vector);
    }
    flatten_behind_plane(&mut fixed, layout);
    Ok(fixed)
}

/// Marks the vertices that are marked already, and those that share a triangle with one.
fn grow_by_one_ring(is_marked: &[bool], triangles: &[Triangle]) -> Vec<bool> {
    let mut grown = is_marked.to_vec();
    for &triangle in triangles.iter().filter(|&&triangle| has_marked_corner(triangle, is_marked)) {
        for vertex in triangle {
            grown[vertex as usize] = true;
        }
    }
    grown
}

/// Marks the vertices that are no farther from a seam, along the skin, than the width of that seam's band.
fn vertices_in_bands(layout: &Layout, positions: &[Point], on_seam: &[bool]) -> Vec<bool> {
    let graph = skin_edge_graph(layout, positions);
    let within = |sources: &[bool], band_mm: f32| -> Vec<bool> {
        graph.shortest_paths(sources, band_mm, |_| true).distances.into_iter().map(f32::is_finite).collect()
    };
    let Some(mask_cut) = layout.construction.mask_cut() else { return within(on_seam, layout.band_mm) };
    // Masks have one width of band between each other, and another towards the core.
    let near_core_seam = within(&layout.core_seam_vertices(), layout.band_mm);
    let near_any_seam = within(on_seam, mask_cut.inner_band_mm);
    near_any_seam.into_iter().zip(near_core_seam).map(|(near_any, near_core)| near_any || near_core).collect()
}

/// The bi-Laplacian `L M⁻¹ L`, over all the vertices. Only its rows for vertices in the band are complete.
fn bending_matrix(layout: &Layout, positions: &[Point], in_band: &[bool]) -> CsMat<f64> {
    // A vertex's row depends on the triangles around it and around each of its neighbours.
    let mut triangles = skin_triangles(layout);
    let in_or_beside_band = grow_by_one_ring(in_band, &triangles);
    triangles.retain(|&triangle| has_marked_corner(triangle, &in_or_beside_band));

    let laplacian = cotangent_laplacian(positions, &triangles);
    let masses = vertex_areas(positions, &triangles);
    let inverse_masses = diagonal_matrix(masses.iter().map(|&area| 1.0 / f64::from(area.max(MIN_VERTEX_AREA_MM2))));
    &laplacian * &(&inverse_masses * &laplacian)
}

/// Finds the corrections that bend the skin least, given that those of pinned vertices cancel their motion.
///
/// The result has a row for each of `free_vertices`, and three columns (X, Y and Z) for each basis vector.
fn solve_corrections(
    source: &ShapeSpace,
    bending: &CsMat<f64>,
    is_pinned: &[bool],
    free_vertices: &[usize],
) -> Result<Mat<f64>> {
    let mut unknown_of_vertex = vec![None; is_pinned.len()];
    for (unknown, &vertex) in free_vertices.iter().enumerate() {
        unknown_of_vertex[vertex] = Some(unknown);
    }

    let mut system = TriMat::new((free_vertices.len(), free_vertices.len()));
    let mut right_hand_sides = Mat::zeros(free_vertices.len(), 3 * source.rank());
    for (&coefficient, (vertex, neighbour)) in bending {
        let Some(row) = unknown_of_vertex[vertex] else { continue };
        if let Some(column) = unknown_of_vertex[neighbour] {
            system.add_triplet(row, column, coefficient);
        } else if is_pinned[neighbour] {
            // The neighbour's correction is minus its offset, which changes sign on moving to the right-hand side.
            for basis_index in 0..source.rank() {
                for axis in 0..3 {
                    let offset = source.basis[basis_index][3 * neighbour + axis];
                    right_hand_sides[(row, 3 * basis_index + axis)] += coefficient * f64::from(offset);
                }
            }
        }
    }
    // The solver overwrites the right-hand sides with the solutions.
    solve_positive_definite(&system.to_csr(), &mut right_hand_sides)
        .context("the skin beside a seam is too damaged to bend")?;
    Ok(right_hand_sides)
}

/// In every basis vector, removes the motion of the pinned vertices and adds the corrections of the free ones.
fn correct_basis(space: &mut ShapeSpace, is_pinned: &[bool], free_vertices: &[usize], corrections: &Mat<f64>) {
    for basis_index in 0..space.rank() {
        let offsets: &mut [Point] = bytemuck::cast_slice_mut(&mut space.basis[basis_index]);
        for vertex in (0..is_pinned.len()).filter(|&vertex| is_pinned[vertex]) {
            offsets[vertex] = Point::zeros();
        }
        for (row, &vertex) in free_vertices.iter().enumerate() {
            offsets[vertex] += Point::from_fn(|axis, _| corrections[(row, 3 * basis_index + axis)] as f32);
        }
    }
}
