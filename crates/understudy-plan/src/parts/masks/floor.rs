//! Brings the back of a deep mouth in front of the back plane, so that the plan shows what will be printed.

use understudy_model::{Layout, MaskCut, Point, ShapeSpace};

/// What is flattened lies this far in front of the floor, which is a step of the solids' grid.
const ABOVE_FLOOR_MM: f32 = 0.2;
/// It keeps this share of its depth, so that what was in front stays in front.
const DEPTH_KEPT: f32 = 0.005;
/// A seam's own vertices lie on the plane to within this.
const ON_PLANE_MM: f32 = 0.01;

/// Flattens the vertices of masks that lie behind the plane in the average frame. Shells are left as they are.
pub fn flatten_behind_plane(space: &mut ShapeSpace, layout: &Layout) {
    let Some(MaskCut { plane, .. }) = layout.construction.mask_cut() else { return };
    let average = space.shape(&layout.anchor);
    let mut is_in_mask = vec![false; average.len()];
    let mut is_elsewhere = is_in_mask.clone();
    let masks = layout.swapped_count();
    for (triangle, &part) in layout.mesh.triangles.iter().zip(&layout.triangle_parts) {
        let marks = if usize::from(part) < masks { &mut is_in_mask } else { &mut is_elsewhere };
        for &vertex in triangle {
            marks[vertex as usize] = true;
        }
    }
    let is_behind = |&vertex: &usize| {
        is_in_mask[vertex] && !is_elsewhere[vertex] && plane.to_plane_space(average[vertex]).z < -ON_PLANE_MM
    };
    let behind: Vec<usize> = (0..average.len()).filter(is_behind).collect();

    let pull = plane.pull();
    let origin: &mut [Point] = bytemuck::cast_slice_mut(&mut space.origin);
    for &vertex in &behind {
        let height_mm = plane.to_plane_space(origin[vertex]).z;
        origin[vertex] += pull * (MaskCut::FLOOR_MM + ABOVE_FLOOR_MM - (1.0 - DEPTH_KEPT) * height_mm);
    }
    for direction in 0..space.rank() {
        let offsets: &mut [Point] = bytemuck::cast_slice_mut(&mut space.basis[direction]);
        for &vertex in &behind {
            let forward_mm = pull.dot(&offsets[vertex]);
            offsets[vertex] -= pull * (1.0 - DEPTH_KEPT) * forward_mm;
        }
    }
}
