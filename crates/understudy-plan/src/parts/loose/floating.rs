//! Finds the components of a head's mesh that hang in the air outside it, where nothing would hold them in a print.
//!
//! Contact is tested on a voxel grid, and a union-find gathers the components that touch directly or through others.
//! A component that does not touch the skin is still acceptable if it is inside the head, as teeth are.

use std::collections::HashMap;

use understudy_model::{DepthMap, Point, corners, numeric::UnionFind, sample_triangle};

use super::component::Component;
use crate::parts::geometry::{Voxel, voxel_at, voxel_neighbourhood};

/// Components touch if they reach the same or neighbouring voxels, whose side is this share of the head's size.
/// That lets an eye or a brow hover a millimetre or two over the skin, as modellers often leave them.
const VOXEL_SIZE: f32 = 0.02;

/// For each component, whether it is to be printed but is neither joined to the skin nor inside the head.
///
/// Only the components marked in `is_printed` can join others. `rest` holds the mesh's vertices in the rest pose.
pub fn find_floating(components: &[Component], is_printed: &[bool], skin_index: usize, rest: &[Point]) -> Vec<bool> {
    let skin = &components[skin_index];
    let head_size_mm = skin.bounds(rest).size().max();
    let mut touching = group_by_contact(components, is_printed, rest, head_size_mm);

    // A point is taken to be inside the head if the skin hides it from the left, from the right and from above.
    let skin_views = [Point::x(), -Point::x(), Point::y()].map(|toward_viewer| {
        let mut view = DepthMap::new(toward_viewer, skin.points(rest), 0.0, voxel_side_mm(head_size_mm));
        view.draw(rest, &skin.triangles);
        view
    });
    let mut is_floating = Vec::with_capacity(components.len());
    for (index, component) in components.iter().enumerate() {
        let centre = component.bounds(rest).centre();
        let is_inside_head = skin_views.iter().all(|view| !view.is_visible(centre, 0.0));
        is_floating.push(is_printed[index] && !is_inside_head && touching.find(index) != touching.find(skin_index));
    }
    is_floating
}

fn voxel_side_mm(head_size_mm: f32) -> f32 {
    (VOXEL_SIZE * head_size_mm).max(f32::EPSILON)
}

/// Puts the components that are marked in `is_included` into the same set if they touch.
pub fn group_by_contact(
    components: &[Component],
    is_included: &[bool],
    rest: &[Point],
    head_size_mm: f32,
) -> UnionFind {
    let voxel_mm = voxel_side_mm(head_size_mm);
    let mut touching = UnionFind::new(components.len());
    // A voxel needs to remember only its first component, because every later one is joined to that.
    let mut first_occupants: HashMap<Voxel, usize> = HashMap::new();
    for (index, component) in components.iter().enumerate().filter(|(index, _)| is_included[*index]) {
        for &triangle in &component.triangles {
            sample_triangle(corners(rest, triangle), voxel_mm, |point| {
                let first_occupant = *first_occupants.entry(voxel_at(point, voxel_mm)).or_insert(index);
                touching.union(index, first_occupant);
            });
        }
    }
    for (&voxel, &occupant) in &first_occupants {
        for neighbour in voxel_neighbourhood(voxel) {
            if let Some(&other) = first_occupants.get(&neighbour) {
                touching.union(occupant, other);
            }
        }
    }
    touching
}
