//! Makes the skin of each part connected, so that a shell prints as one body.
//!
//! A *patch* is a connected set of triangles that all belong to one part. Each part keeps its largest patch, and its
//! other patches go to a part whose largest patch they touch.

use understudy_model::{Edges, Layout, Point, area_normal, label_components, numeric::vector::argmin};

use crate::parts::skin_mesh::skin_triangle_indices;

/// A patch that touches only other stray patches must wait for a later round. This many rounds for each part bound
/// the work.
const MAX_ROUNDS_PER_PART: usize = 2;

/// Changes the parts of the layout's triangles until no stray patch touches a part's largest patch.
pub fn merge_stray_patches(layout: &mut Layout, positions: &[Point]) {
    let edges = Edges::of(&layout.mesh.triangles);
    for _ in 0..MAX_ROUNDS_PER_PART * layout.parts.len() {
        if !merge_once(layout, positions, &edges) {
            return;
        }
    }
}

/// Merges the stray patches that touch a largest patch now, and returns whether there were any.
fn merge_once(layout: &mut Layout, positions: &[Point], edges: &Edges) -> bool {
    let parts = &layout.triangle_parts;
    let (patch_of_triangle, patch_count) = label_components(edges, |a, b| parts[a] == parts[b]);
    let patch_of = |triangle: usize| patch_of_triangle[triangle] as usize;

    // Patches of loose components keep these initial values, so none of them is a part's largest.
    let mut patch_areas = vec![0.0; patch_count];
    let mut patch_parts = vec![Layout::LEFT_OUT; patch_count];
    for triangle in skin_triangle_indices(layout) {
        patch_areas[patch_of(triangle)] += area_normal(positions, layout.mesh.triangles[triangle]).norm();
        patch_parts[patch_of(triangle)] = parts[triangle];
    }
    let largest_patch_of = |part: u8| {
        let patches = (0..patch_count).filter(|&patch| patch_parts[patch] == part);
        argmin(patches, |&patch| -patch_areas[patch])
    };
    let largest_patches: Vec<usize> = (0..layout.parts.len() as u8).filter_map(largest_patch_of).collect();

    let mut new_parts = vec![None; patch_count];
    for (_, triangles) in edges.shared() {
        let [a, b] = triangles.map(patch_of);
        for [patch, neighbour] in [[a, b], [b, a]] {
            if !largest_patches.contains(&patch) && largest_patches.contains(&neighbour) {
                new_parts[patch] = Some(patch_parts[neighbour]);
            }
        }
    }
    for (triangle, part) in layout.triangle_parts.iter_mut().enumerate() {
        if let Some(new_part) = new_parts[patch_of(triangle)] {
            *part = new_part;
        }
    }
    new_parts.iter().any(Option::is_some)
}
