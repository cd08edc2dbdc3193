//! Finds a seed for each part of a head that is built as shells. A seed is skin that is sure to belong to the part.
//!
//! Seeds come either from points that the user gives, or from the motion: the skin is divided roughly into regions
//! that move independently, and the skin that moves most in each region is its seed. Either way the result gives, for
//! each triangle of the skin, the number of the part that it seeds, if any. Only the triangles marked in `is_swapped`,
//! which are those outside the core, can be seeds.

use std::collections::BTreeSet;

use understudy_model::{
    Point,
    numeric::vector::{argmin, max_or_zero},
};

use super::{bisect::bisect_into_regions, skin_graph::SkinGraph};
use crate::parts::motion::Motion;

/// A seed has at least this share of the greatest motion in its region. A lower value gives larger seeds, which leave
/// the seam less freedom.
const MIN_SEED_MOTION_SHARE: f32 = 0.6;
/// Seeds keep this far from the straight borders between regions, in head sizes, so that the seam can find its own way.
const BORDER_CLEARANCE: f32 = 0.05;
/// The clearance is limited to this share of a region's greatest distance from a border, so that a narrow region still
/// gets a seed.
const MAX_CLEARANCE_SHARE: f32 = 0.5;
/// Among three parts or more, skin beyond this share of that greatest distance is a seed even if it is still.
/// Otherwise the neighbouring parts could squeeze the part to a sliver.
const MIDDLE_DISTANCE_SHARE: f32 = 0.6;
/// The seed around a user's point has this radius along the skin, in head sizes. A much smaller seed could be cut out
/// by a tiny seam of its own.
const USER_SEED_RADIUS: f32 = 0.04;

/// Finds seeds for `part_count` parts from the motion alone.
pub fn seeds_from_motion(
    skin: &SkinGraph,
    is_swapped: &[bool],
    motion: &Motion,
    part_count: usize,
    symmetric: bool,
) -> Vec<Option<u8>> {
    let regions = bisect_into_regions(skin, is_swapped, motion, part_count, symmetric);
    let mut region_of_triangle = vec![None; skin.len()];
    for (index, region) in regions.iter().enumerate() {
        for &triangle in &region.triangles {
            region_of_triangle[triangle] = Some(index);
        }
    }
    let has_many_parts = part_count > 2;
    if has_many_parts {
        keep_eyes_whole(skin, &mut region_of_triangle, regions.len());
    }
    let border_distances_mm = distances_to_borders(skin, is_swapped, &region_of_triangle);

    let mut seeds = vec![None; skin.len()];
    for region in 0..regions.len() {
        let triangles: Vec<usize> =
            (0..skin.len()).filter(|&triangle| region_of_triangle[triangle] == Some(region)).collect();
        for triangle in seed_of_region(skin, triangles, &border_distances_mm, has_many_parts) {
            seeds[triangle] = Some(region as u8);
        }
    }
    seeds
}

/// Gives all the skin around each eye to the region that has most of it.
fn keep_eyes_whole(skin: &SkinGraph, region_of_triangle: &mut [Option<usize>], region_count: usize) {
    let eyes: BTreeSet<usize> = skin.surrounded_eye.iter().flatten().copied().collect();
    for eye in eyes {
        let mut surround = Vec::new();
        let mut area_in_region = vec![0.0; region_count];
        for triangle in (0..skin.len()).filter(|&triangle| skin.surrounded_eye[triangle] == Some(eye)) {
            if let Some(region) = region_of_triangle[triangle] {
                surround.push(triangle);
                area_in_region[region] += skin.areas_mm2[triangle];
            }
        }
        let main_region = argmin(0..region_count, |&region| -area_in_region[region]);
        for triangle in surround {
            region_of_triangle[triangle] = main_region;
        }
    }
}

/// Each triangle's distance along the skin from the nearest border between two regions. The core's edge is no border.
fn distances_to_borders(skin: &SkinGraph, is_swapped: &[bool], region_of_triangle: &[Option<usize>]) -> Vec<f32> {
    let mut on_border = vec![false; skin.len()];
    for link in &skin.links {
        if is_swapped[link.a] && is_swapped[link.b] && region_of_triangle[link.a] != region_of_triangle[link.b] {
            on_border[link.a] = true;
            on_border[link.b] = true;
        }
    }
    skin.distance_graph.shortest_paths(&on_border, f32::INFINITY, |_| true).distances
}

/// Narrows a region's triangles down to its seed: those clear of its border that move most.
/// With many parts, the seed also takes the region's middle and the skin around its eyes.
fn seed_of_region(
    skin: &SkinGraph,
    mut triangles: Vec<usize>,
    border_distances_mm: &[f32],
    has_many_parts: bool,
) -> Vec<usize> {
    let max_distance_mm = max_or_zero(triangles.iter().map(|&triangle| border_distances_mm[triangle]));
    let is_always_seed = |triangle: usize| has_many_parts && skin.surrounded_eye[triangle].is_some();

    let clearance_mm = (BORDER_CLEARANCE * skin.head_size_mm).min(MAX_CLEARANCE_SHARE * max_distance_mm);
    triangles.retain(|&triangle| border_distances_mm[triangle] >= clearance_mm || is_always_seed(triangle));

    let max_motion_mm = max_or_zero(triangles.iter().map(|&triangle| skin.nearby_rms_motion_mm[triangle]));
    triangles.retain(|&triangle| {
        let moves_much = skin.nearby_rms_motion_mm[triangle] >= MIN_SEED_MOTION_SHARE * max_motion_mm;
        let is_in_middle = border_distances_mm[triangle] >= MIDDLE_DISTANCE_SHARE * max_distance_mm;
        moves_much || (has_many_parts && is_in_middle) || is_always_seed(triangle)
    });
    triangles
}

/// Makes a small seed around the skin nearest to each point. Where two seeds overlap, the nearer one wins.
pub fn seeds_at_points(skin: &SkinGraph, is_swapped: &[bool], seed_points: &[[f32; 3]]) -> Vec<Option<u8>> {
    let radius_mm = USER_SEED_RADIUS * skin.head_size_mm;
    let mut seeds = vec![None; skin.len()];
    let mut least_distances_mm = vec![f32::INFINITY; skin.len()];
    for (part, &point) in seed_points.iter().enumerate() {
        let swapped_triangles = (0..skin.len()).filter(|&triangle| is_swapped[triangle]);
        let nearest = argmin(swapped_triangles, |&triangle| (skin.centres[triangle] - Point::from(point)).norm());
        let is_nearest: Vec<bool> = (0..skin.len()).map(|triangle| Some(triangle) == nearest).collect();
        let distances_mm =
            skin.distance_graph.shortest_paths(&is_nearest, radius_mm, |triangle| is_swapped[triangle]).distances;
        for (triangle, distance_mm) in distances_mm.into_iter().enumerate() {
            if distance_mm < least_distances_mm[triangle] {
                least_distances_mm[triangle] = distance_mm;
                seeds[triangle] = Some(part as u8);
            }
        }
    }
    seeds
}
