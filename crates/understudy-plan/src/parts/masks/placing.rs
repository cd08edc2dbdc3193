//! Decides, for each connected component of a head that is built as masks, whether it goes whole with one part or is
//! cut along the seams.
//!
//! The skin is always cut, and so are the cards that colour it. Any other component goes with the part that has
//! most of its area on the head's outside. If more than a trace of it lies in other parts, it is cut like the skin,
//! unless it is a fixed eyeball, which stays whole, or a worn thing such as hair, which is left out. Parts are numbered
//! with the masks first and the core last.

use std::collections::{BTreeMap, BTreeSet};

use understudy_model::{
    DividingSeam, Layout, MaskCut, Message, Point,
    numeric::{KdTree, vector::argmin},
};

use super::{boundary::CoreRegion, samples::Sample};
use crate::parts::{
    head::Head,
    loose::{MIN_WORN_SHARE_OVER_ONE_PART, Role, worn_across_seams_note},
};

/// A component is cut if more than this of its outside lies beyond the part that has most of it. Less is not missed.
const MAX_STRAY_AREA_MM2: f32 = 0.5;

/// What happens to one component.
#[derive(Clone, Copy, PartialEq)]
pub enum Placement {
    /// All its triangles get this part, which may also be [`Layout::LEFT_OUT`] or [`Layout::OPENING`].
    Whole(u8),
    /// It is cut along the seams, and each triangle gets the part that it lies in.
    Cut,
}

/// Returns each component's placement. If worn things are left out, a note that says so is added to `notes`.
pub fn place_components(
    head: &Head,
    samples: &[Sample],
    cut: &MaskCut,
    core: &CoreRegion,
    notes: &mut Vec<Message>,
) -> Vec<Placement> {
    let components = &head.components;
    let component_areas = outside_areas_by_part(head, samples, cut, core);
    let worn_areas = pool_worn_areas(head, &component_areas);

    let mut worn_across_seams = BTreeSet::new();
    let mut placements = Vec::new();
    for (index, &role) in components.roles.iter().enumerate() {
        let areas =
            if role == Role::Worn { &worn_areas[components.thing_name(index)] } else { &component_areas[index] };
        let total_area: f32 = areas.iter().sum();
        let main_part = argmin(0..areas.len(), |&part| -areas[part]).expect("the areas include the core's");
        placements.push(match role {
            Role::Skin | Role::Card => Placement::Cut,
            Role::Strands | Role::Film | Role::LeftOut | Role::Floating => Placement::Whole(Layout::LEFT_OUT),
            Role::EyeOpening => Placement::Whole(Layout::OPENING),
            _ if total_area == 0.0 => Placement::Whole(part_for_hidden_component(head, index, cut) as u8),
            Role::Worn if areas[main_part] < MIN_WORN_SHARE_OVER_ONE_PART * total_area => {
                worn_across_seams.insert(components.thing_name(index));
                Placement::Whole(Layout::LEFT_OUT)
            }
            Role::Attached if total_area - areas[main_part] > MAX_STRAY_AREA_MM2 => Placement::Cut,
            Role::Worn | Role::Attached | Role::FixedEye => Placement::Whole(main_part as u8),
        });
    }
    if let Some(note) = worn_across_seams_note(&worn_across_seams) {
        notes.push(note);
    }
    placements
}

/// For each component but the skin, and for each part, the area of the component's outside that lies in that part.
fn outside_areas_by_part(head: &Head, samples: &[Sample], cut: &MaskCut, core: &CoreRegion) -> Vec<Vec<f32>> {
    let outside_samples = || samples.iter().filter(|sample| sample.is_outside);
    let is_on_skin = |sample: &Sample| sample.component == head.components.skin_index;
    let skin_samples: Vec<&Sample> = outside_samples().filter(|sample| is_on_skin(sample)).collect();
    let skin_tree = KdTree::new(skin_samples.iter().map(|sample| sample.position).enumerate());
    // Below the chin curve, a thing goes with the skin that it lies on: a beard with the chin, a bow tie with the neck.
    let lies_on_neck = |point: Point| {
        let is_below_chin =
            cut.chin.as_ref().is_some_and(|chin| chin.signed_distance(cut.plane.to_plane_space(point).xy()) < 0.0);
        is_below_chin && skin_tree.nearest(point).is_some_and(|(nearest, _)| core.contains(skin_samples[nearest]))
    };

    let mut areas = vec![vec![0.0; core_part(cut) + 1]; head.components.all.len()];
    for sample in outside_samples().filter(|sample| !is_on_skin(sample)) {
        let is_in_core = core.contains(sample) || lies_on_neck(sample.position);
        let part = if is_in_core { core_part(cut) } else { mask_in_line_with(cut, sample.position) };
        areas[sample.component][part] += sample.area_mm2;
    }
    areas
}

/// Adds up the areas by part of the components of each worn thing, under its name.
fn pool_worn_areas<'a>(head: &'a Head, component_areas: &[Vec<f32>]) -> BTreeMap<&'a String, Vec<f32>> {
    let components = &head.components;
    let mut pooled = BTreeMap::new();
    for (index, areas) in component_areas.iter().enumerate() {
        if components.roles[index] != Role::Worn {
            continue;
        }
        let sums = pooled.entry(components.thing_name(index)).or_insert_with(|| vec![0.0; areas.len()]);
        for (sum, area) in sums.iter_mut().zip(areas) {
            *sum += area;
        }
    }
    pooled
}

/// The part for a component of which nothing shows on the outside, such as teeth behind closed lips.
/// It goes to the core only if it is still and lies wholly behind the masks' back plane.
fn part_for_hidden_component(head: &Head, index: usize, cut: &MaskCut) -> usize {
    let component = &head.components.all[index];
    let is_behind_plane = |point: Point| cut.plane.to_plane_space(point).z < 0.0;
    if head.motion.is_still(&component.vertices) && component.points(&head.positions).all(is_behind_plane) {
        core_part(cut)
    } else {
        mask_in_line_with(cut, component.bounds(&head.positions).centre())
    }
}

fn core_part(cut: &MaskCut) -> usize {
    cut.cell_parts.len()
}

/// The mask on whose side of every dividing seam a point in head space lies. The core's boundary is ignored.
fn mask_in_line_with(cut: &MaskCut, point: Point) -> usize {
    let cell = DividingSeam::cell_at(&cut.seams, cut.plane.to_plane_space(point).xy());
    usize::from(cut.cell_parts[cell])
}
