//! Weights each vertex by how much an error there would show, so that the choice of pieces favours eyelids and lips.
//!
//! Lids and lips move unlike what lies beside them, so a small error there opens a visible gap. They are found by
//! centre-surround contrast: the squared difference between a vertex's motion and the mean motion of the surface
//! around it. Surroundings are taken in space rather than along the skin, so that one lip is compared with the other.

use std::collections::HashMap;

use understudy_model::{
    Bounds, Layout, Point, Triangle, as_points,
    numeric::vector::{add_scaled, max_or_zero, squared_distance},
    vertex_areas,
};

use super::{
    geometry::{Voxel, voxel_at, voxel_neighbourhood},
    motion::Motion,
};

/// A vertex's surroundings are a block three voxels wide, and a voxel's side is this share of the mesh's size. The
/// block must reach across the gap between two lips, yet be small enough for a cheek to move as one within it.
const VOXEL_SIZE: f32 = 0.02;
/// Plain skin has a weight of 1, and the vertex with the most contrast in each part has this much more. Lids have
/// little area, so without a large weight blinks are lost among the errors of the rest of the face.
const MAX_EXTRA_WEIGHT: f32 = 60.0;
/// The weight of a vertex that is neither skin nor a card is multiplied by this, because teeth and tongue are mostly hidden.
const LOOSE_COMPONENT_FACTOR: f32 = 0.25;
/// These prevent divisions by zero, in surroundings that have no area and in a part that has no contrast.
const MIN_AREA_MM2: f32 = 1e-12;
const MIN_CONTRAST_MM2: f32 = 1e-6;

/// For each vertex of the layout's cut mesh, a factor by which its area is to be weighted.
/// `positions` and `motion` are those of the cut mesh too. A vertex that is in no swapped part gets 1.
pub fn saliency(layout: &Layout, positions: &[Point], motion: &Motion) -> Vec<f32> {
    let areas = vertex_areas(positions, &triangles_not_left_out(layout));
    let skin_areas = vertex_areas(positions, &skin_and_cards(layout));
    let contrasts = motion_contrasts(positions, &areas, motion);

    // Each part is scaled by its own greatest contrast, since lids travel less than lips.
    let mut factors = vec![1.0; positions.len()];
    for part in 0..layout.swapped_part_count() {
        let vertex_ids = layout.part(part).vertex_ids;
        let vertices = vertex_ids.iter().map(|&vertex| vertex as usize);
        let max_contrast = max_or_zero(vertices.clone().map(|vertex| contrasts[vertex])).max(MIN_CONTRAST_MM2);
        for vertex in vertices {
            let visibility = if skin_areas[vertex] > 0.0 { 1.0 } else { LOOSE_COMPONENT_FACTOR };
            factors[vertex] = visibility * (1.0 + MAX_EXTRA_WEIGHT * contrasts[vertex] / max_contrast);
        }
    }
    factors
}

fn skin_and_cards(layout: &Layout) -> Vec<Triangle> {
    let triangles = (0..layout.is_skin.len()).filter(|&triangle| layout.is_skin[triangle] || layout.is_card(triangle));
    triangles.map(|triangle| layout.mesh.triangles[triangle]).collect()
}

fn triangles_not_left_out(layout: &Layout) -> Vec<Triangle> {
    let triangles = layout.mesh.triangles.iter().zip(&layout.triangle_parts);
    triangles.filter(|(_, part)| **part != Layout::LEFT_OUT).map(|(triangle, _)| *triangle).collect()
}

/// For each vertex, the squared distance from its motion to the area-weighted mean motion of its surroundings.
fn motion_contrasts(positions: &[Point], areas: &[f32], motion: &Motion) -> Vec<f32> {
    let voxel_mm = VOXEL_SIZE * Bounds::of(positions.iter().copied()).size().max();
    let voxel_of = |vertex: usize| voxel_at(positions[vertex], voxel_mm);
    let descriptor_len = 3 * motion.modes.rows() + 1;

    let mut sums: HashMap<Voxel, Vec<f32>> = HashMap::new();
    for (vertex, &area) in areas.iter().enumerate() {
        let sum = sums.entry(voxel_of(vertex)).or_insert_with(|| vec![0.0; descriptor_len]);
        add_scaled(sum, area, &motion_descriptor(motion, vertex));
    }
    let means: HashMap<Voxel, Vec<f32>> =
        sums.keys().map(|&voxel| (voxel, mean_around(voxel, &sums, descriptor_len))).collect();

    let contrast = |vertex: usize| {
        if areas[vertex] > 0.0 {
            squared_distance(&motion_descriptor(motion, vertex), &means[&voxel_of(vertex)])
        } else {
            0.0
        }
    };
    (0..positions.len()).map(contrast).collect()
}

/// A vertex's offset in every mode (principal component) of the motion, followed by a 1. In a weighted sum of
/// descriptors, that entry is the total weight.
fn motion_descriptor(motion: &Motion, vertex: usize) -> Vec<f32> {
    motion.modes.iter().flat_map(|mode| <[f32; 3]>::from(as_points(mode)[vertex])).chain([1.0]).collect()
}

/// The mean descriptor in a voxel and its neighbours, given each voxel's area-weighted sum of descriptors.
fn mean_around(voxel: Voxel, sums: &HashMap<Voxel, Vec<f32>>, descriptor_len: usize) -> Vec<f32> {
    let mut total = vec![0.0; descriptor_len];
    for sum in voxel_neighbourhood(voxel).filter_map(|neighbour| sums.get(&neighbour)) {
        add_scaled(&mut total, 1.0, sum);
    }
    let area = total[descriptor_len - 1].max(MIN_AREA_MM2);
    total.iter().map(|value| value / area).collect()
}
