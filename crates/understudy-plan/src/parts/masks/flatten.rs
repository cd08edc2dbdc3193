//! Flattens whatever of a mask lies behind its own flat back, so that the plan shows what will be printed.
//!
//! A deep mouth can reach behind the *back plane*, on which the masks' backs lie. The printed mask has a thin floor
//! there instead. So those vertices are squashed along the plane's normal, in every frame, to just above that floor.

use understudy_model::{BackPlane, Layout, MaskCut, Point, ShapeSpace};

/// What is flattened lies this far in front of the floor. It is about one step of the grid on which solids are built.
const ABOVE_FLOOR_MM: f32 = 0.2;
/// What is flattened keeps this share of its depth, so that a surface that was in front of another stays in front.
const DEPTH_KEPT: f32 = 0.005;
/// A vertex no farther behind the plane than this counts as on it, as those of a seam are.
const ON_PLANE_MM: f32 = 0.01;

/// Flattens the masks' vertices that lie behind the back plane in the layout's anchor, which is the average frame.
/// `space` holds the shapes of the layout's cut mesh. A layout that is not built as masks is left as it is.
pub fn flatten_behind_plane(space: &mut ShapeSpace, layout: &Layout) {
    let Some(MaskCut { plane, .. }) = layout.construction.mask_cut() else { return };
    let vertices = mask_vertices_behind(*plane, layout, &space.shape(&layout.anchor));
    let normal = plane.pull();

    // A frame is the origin plus a sum of basis vectors. Each is squashed, and the origin is also moved to the floor.
    let origin: &mut [Point] = bytemuck::cast_slice_mut(&mut space.origin);
    for &vertex in &vertices {
        let in_front_mm = plane.to_plane_space(origin[vertex]).z;
        origin[vertex] += normal * (MaskCut::FLOOR_MM + ABOVE_FLOOR_MM - (1.0 - DEPTH_KEPT) * in_front_mm);
    }
    for basis_index in 0..space.rank() {
        let offsets: &mut [Point] = bytemuck::cast_slice_mut(&mut space.basis[basis_index]);
        for &vertex in &vertices {
            let forward_mm = normal.dot(&offsets[vertex]);
            offsets[vertex] -= normal * (1.0 - DEPTH_KEPT) * forward_mm;
        }
    }
}

/// The vertices behind the plane that only masks use. One that the core shares is on a seam, and must not move.
fn mask_vertices_behind(plane: BackPlane, layout: &Layout, positions: &[Point]) -> Vec<usize> {
    let mask_count = layout.swapped_part_count();
    let mut is_in_mask = vec![false; positions.len()];
    let mut is_elsewhere = vec![false; positions.len()];
    for (triangle, &part) in layout.mesh.triangles.iter().zip(&layout.triangle_parts) {
        let marks = if usize::from(part) < mask_count { &mut is_in_mask } else { &mut is_elsewhere };
        for &vertex in triangle {
            marks[vertex as usize] = true;
        }
    }
    let is_behind = |vertex: usize| plane.to_plane_space(positions[vertex]).z < -ON_PLANE_MM;
    (0..positions.len()).filter(|&vertex| is_in_mask[vertex] && !is_elsewhere[vertex] && is_behind(vertex)).collect()
}
