//! Grows seeds into parts: labels each triangle of a head's skin with its part, by multi-label graph cuts.
//!
//! A *seed* is skin that is sure to belong to a part, and keeps its label. The other labels minimise
//!
//! ```text
//! Σ over triangles: area · distance from the part's seed  +  γ · Σ over edges between parts: seam cost
//! ```
//!
//! with lengths in head sizes (the longest side of the skin's bounding box). An edge's seam cost is its length,
//! weighted by how much the skin moves there. The method is α-expansion (Boykov, Veksler and Zabih 2001).

use understudy_model::{
    Cancelled, Progress,
    numeric::{KdTree, MinCut, vector::argmin},
};

use super::skin_graph::{Link, SkinGraph};
use crate::parts::geometry::mirrored;

/// The label of the triangles in the core, which is not swapped and takes no part in the labelling.
const CORE_LABEL: u8 = u8::MAX;
/// The γ of the energy. A higher value gives shorter seams on stiller skin, and a lower one keeps them nearer to
/// halfway between the seeds.
const SEAM_WEIGHT: f32 = 0.3;
/// The separate patches of a seed are joined by bridges with this half-width, in head sizes, so that the part that
/// grows from it is connected.
const SEED_BRIDGE_HALF_WIDTH: f32 = 0.02;
/// Distances from a seed are limited to this many head sizes, so that skin which it cannot reach has a finite cost.
const MAX_DISTANCE: f32 = 10.0;
/// Three parts or more get at most this many rounds of expansion, to bound the time. Two parts need only one round.
const MAX_ROUNDS: usize = 3;

/// For each triangle of the skin, the number of its part, or `u8::MAX` if it is not marked in `is_swapped`.
///
/// `seeds` gives the part that each triangle seeds, if any. `symmetric` makes the right side mirror the left.
pub fn label_triangles(
    skin: &SkinGraph,
    is_swapped: &[bool],
    seeds: &[Option<u8>],
    symmetric: bool,
    progress: &Progress,
) -> Result<Vec<u8>, Cancelled> {
    let part_count = seeds.iter().flatten().max().map_or(1, |last_part| last_part + 1);
    let mut seeds = seeds.to_vec();
    let mut data_costs = Vec::new();
    for part in 0..part_count {
        let in_seed = connect_seed(skin, is_swapped, &mut seeds, part);
        data_costs.push(distance_costs(skin, is_swapped, &in_seed));
    }

    let initial_label = |triangle: usize| {
        let nearest_part = || argmin(0..part_count, |&part| data_costs[usize::from(part)][triangle]);
        let part = if is_swapped[triangle] { seeds[triangle].or_else(nearest_part) } else { None };
        part.unwrap_or(CORE_LABEL)
    };
    let mut labels: Vec<u8> = (0..skin.len()).map(initial_label).collect();

    let rounds = if part_count > 2 { MAX_ROUNDS } else { 1 };
    for _ in 0..rounds {
        let previous_labels = labels.clone();
        for part in 0..part_count {
            progress.check_cancelled()?;
            expand(skin, &data_costs, &seeds, part, &mut labels);
        }
        if labels == previous_labels {
            break;
        }
    }
    if symmetric {
        mirror_labels(skin, part_count, &mut labels);
    }
    Ok(labels)
}

/// Adds bridges between the patches of one part's seed, avoiding other seeds. Returns which triangles are now in it.
fn connect_seed(skin: &SkinGraph, is_swapped: &[bool], seeds: &mut [Option<u8>], part: u8) -> Vec<bool> {
    let in_patches: Vec<bool> = seeds.iter().map(|&seed| seed == Some(part)).collect();
    let may_cross = |triangle: usize| is_swapped[triangle] && seeds[triangle].is_none_or(|seed| seed == part);
    let in_seed = skin.bridge_patches(&in_patches, SEED_BRIDGE_HALF_WIDTH * skin.head_size_mm, may_cross);
    for triangle in (0..skin.len()).filter(|&triangle| in_seed[triangle]) {
        seeds[triangle] = Some(part);
    }
    in_seed
}

/// The energy's data term for one part: what each triangle costs if it joins, scaled to the units of the seam costs.
fn distance_costs(skin: &SkinGraph, is_swapped: &[bool], in_seed: &[bool]) -> Vec<f32> {
    let distances_mm =
        skin.distance_graph.shortest_paths(in_seed, f32::INFINITY, |triangle| is_swapped[triangle]).distances;
    let cost = |triangle: usize| {
        let distance = (distances_mm[triangle] / skin.head_size_mm).min(MAX_DISTANCE);
        skin.areas_mm2[triangle] * distance / (SEAM_WEIGHT * skin.head_size_mm)
    };
    (0..skin.len()).map(cost).collect()
}

/// One expansion move: a minimum cut finds the set of triangles whose switch to `part` lowers the energy most.
/// `data_costs` is indexed by part and then by triangle.
fn expand(skin: &SkinGraph, data_costs: &[Vec<f32>], seeds: &[Option<u8>], part: u8, labels: &mut [u8]) {
    let may_switch =
        |triangle: usize| labels[triangle] != part && labels[triangle] != CORE_LABEL && seeds[triangle].is_none();

    // A triangle that the cut labels `true` switches. Every cost below is a change from the present energy.
    let mut cut = MinCut::new(skin.len());
    for triangle in (0..skin.len()).filter(|&triangle| may_switch(triangle)) {
        let present_cost = data_costs[usize::from(labels[triangle])][triangle];
        cut.add_node_cost(triangle, data_costs[usize::from(part)][triangle] - present_cost);
    }
    for &Link { a, b, seam_cost } in &skin.links {
        if labels[a] == CORE_LABEL || labels[b] == CORE_LABEL {
            continue;
        }
        let present_cost = seam_cost * f32::from(labels[a] != labels[b]);
        match (may_switch(a), may_switch(b)) {
            (true, true) => {
                // If one switches, these add up to `seam_cost - present_cost`. If both do, they give `-present_cost`.
                let cost_if_one_switches = seam_cost - present_cost / 2.0;
                cut.add_pair_cost(a, b, cost_if_one_switches, cost_if_one_switches);
                cut.add_node_cost(a, -present_cost / 2.0);
                cut.add_node_cost(b, -present_cost / 2.0);
            }
            (true, false) => cut.add_node_cost(a, seam_cost * f32::from(labels[b] != part) - present_cost),
            (false, true) => cut.add_node_cost(b, seam_cost * f32::from(labels[a] != part) - present_cost),
            (false, false) => {}
        }
    }
    for (label, switches) in labels.iter_mut().zip(cut.solve()) {
        if switches {
            *label = part;
        }
    }
}

/// Relabels the character's right side (−X) so that its seams mirror those of the left.
///
/// Each part on the left is paired with the part that its mirror image overlaps most. That is the part itself if it
/// lies across the middle, and its counterpart if it is one of a pair.
fn mirror_labels(skin: &SkinGraph, part_count: u8, labels: &mut [u8]) {
    let swapped = (0..skin.len()).filter(|&triangle| labels[triangle] != CORE_LABEL);
    let (right, left): (Vec<usize>, Vec<usize>) =
        swapped.partition(|&triangle| skin.centres[triangle].x < skin.middle_x);
    let left_labels = KdTree::new(left.iter().map(|&triangle| (labels[triangle].into(), skin.centres[triangle])));
    let label_opposite = |&triangle: &usize| {
        let nearest = left_labels.nearest(mirrored(skin.centres[triangle], skin.middle_x));
        // If all the swapped skin is on the right, every triangle gets the same answer, and they merge into one part.
        nearest.map_or(0, |(label, _)| label)
    };
    let opposite_labels: Vec<usize> = right.iter().map(label_opposite).collect();

    // Indexed by the label on the left and then by the label on the right.
    let mut overlaps_mm2 = vec![vec![0.0_f32; part_count.into()]; part_count.into()];
    for (&triangle, &opposite) in right.iter().zip(&opposite_labels) {
        overlaps_mm2[opposite][usize::from(labels[triangle])] += skin.areas_mm2[triangle];
    }
    for (&triangle, &opposite) in right.iter().zip(&opposite_labels) {
        if let Some(counterpart) = argmin(0..part_count, |&part| -overlaps_mm2[opposite][usize::from(part)]) {
            labels[triangle] = counterpart;
        }
    }
}
