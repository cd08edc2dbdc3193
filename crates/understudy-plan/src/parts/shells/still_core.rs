//! Finds the core of a head that is built as shells: the skin that never moves, and so is printed only once.
//!
//! A minimum cut weighs the still area that the core saves against the cost of the seam around it. Skin that moves is
//! forced to stay out. The core and the rest of the skin are each reduced to one connected patch.

use understudy_model::numeric::{MinCut, vector::max_or_zero};

use super::skin_graph::SkinGraph;

/// Skin that never moves farther than this may be core. It is about the accuracy of a printed piece.
const STILL_MM: f32 = 0.2;
/// That limit is kept between these shares of the skin's greatest motion. The lower one leaves a core on a face whose
/// large motions tug at all of its skin, and the upper one leaves some moving skin on a face that barely moves.
const MIN_STILL_SHARE: f32 = 0.04;
const MAX_STILL_SHARE: f32 = 0.2;
/// Separate patches of moving skin, such as eyes and mouth, are joined by bridges with this half-width, in head sizes.
/// Otherwise all but the largest patch would end up in the core.
const BRIDGE_HALF_WIDTH: f32 = 0.08;
/// The cost of putting a moving triangle in the core. It is meant to exceed that of any seam.
const FORBIDDEN_COST: f32 = 1e6;
/// The gain from putting still skin in the core, against the cost of seams, with lengths in head sizes.
/// A higher value gives a larger core with a longer seam.
const STILL_AREA_GAIN: f32 = 0.4;
/// If the core or the rest has less than this share of the skin's area, a seam between them is not worth having.
const MIN_AREA_SHARE: f32 = 0.05;

/// For each triangle of the skin, whether it is in the core. `None` if the head is better off without a core.
pub fn find_core(skin: &SkinGraph) -> Option<Vec<bool>> {
    let is_moving = moving_region(skin);

    // A triangle that the cut labels `true` is in the core.
    let mut cut = MinCut::new(skin.len());
    for (triangle, &moves) in is_moving.iter().enumerate() {
        let cost_in_core =
            if moves { FORBIDDEN_COST } else { -STILL_AREA_GAIN * skin.areas_mm2[triangle] / skin.head_size_mm };
        cut.add_node_cost(triangle, cost_in_core);
    }
    for link in &skin.links {
        cut.add_pair_cost(link.a, link.b, link.seam_cost, link.seam_cost);
    }
    let in_core = skin.largest_patch(&cut.solve());
    let is_swapped = skin.largest_patch(&complement(&in_core));

    let swapped_share = skin.area_mm2(&is_swapped) / skin.areas_mm2.iter().sum::<f32>();
    (MIN_AREA_SHARE..1.0 - MIN_AREA_SHARE).contains(&swapped_share).then(|| complement(&is_swapped))
}

/// Marks the triangles that must stay out of the core: those near motion, and bridges between their patches.
fn moving_region(skin: &SkinGraph) -> Vec<bool> {
    let max_motion_mm = max_or_zero(skin.nearby_peak_motion_mm.iter().copied());
    let still_mm = STILL_MM.max(MIN_STILL_SHARE * max_motion_mm).min(MAX_STILL_SHARE * max_motion_mm);
    let is_moving: Vec<bool> = skin.nearby_peak_motion_mm.iter().map(|&peak_mm| peak_mm > still_mm).collect();
    skin.bridge_patches(&is_moving, BRIDGE_HALF_WIDTH * skin.head_size_mm, |_| true)
}

fn complement(region: &[bool]) -> Vec<bool> {
    region.iter().map(|is_inside| !is_inside).collect()
}
