//! Carries a character's animation over to the mesh that has been cut into parts.
//!
//! An animation is stored as a shape space, in which `frame = origin + basis · coordinates`. Cutting adds vertices on
//! the mesh's edges, and interpolating them is linear. So it is enough to interpolate the origin and each basis vector,
//! and every frame keeps its coordinates.

use understudy_model::{Layout, Point, ShapeSpace, as_coordinates, as_points, numeric::Matrix};

/// The character's shape space on the cut mesh, which the layout describes. The vertices that the layout holds at rest,
/// such as those of fixed eyeballs, lose their motion. The seams still move.
pub fn shapes_on_cut_mesh(space: &ShapeSpace, layout: &Layout) -> ShapeSpace {
    let cut_basis_vector = |basis_vector: &[f32]| {
        let mut offsets = layout.interpolate_to_cut_mesh(as_points(basis_vector));
        for &vertex in &layout.fixed_vertices {
            offsets[vertex as usize] = Point::zeros();
        }
        as_coordinates(&offsets).to_vec()
    };
    let origin = as_coordinates(&layout.interpolate_to_cut_mesh(as_points(&space.origin))).to_vec();
    let basis = Matrix::from_rows(origin.len(), space.basis.iter().map(cut_basis_vector));
    ShapeSpace { basis, origin }
}
