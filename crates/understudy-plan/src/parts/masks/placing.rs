//! Decides, for each of a head's components, whether it goes whole with one part or is cut along the seams.

use std::collections::{BTreeMap, BTreeSet};

use understudy_model::{
    DividingSeam, Layout, MaskCut, Message, Point,
    numeric::{KdTree, vector::argmin},
};

use super::{back_plane::CoreRegion, samples::Sample};
use crate::parts::{
    Head,
    loose::{OVER_ONE_PART, Role, worn_across_seams_note},
};

/// A component is cut if more than this of its outside lies beyond the part that has most of it. Less is not missed.
const MAX_STRAY_MM2: f32 = 0.5;

#[derive(Clone, Copy, PartialEq)]
pub enum Placement {
    /// With one part, or [`Layout::LEFT_OUT`], or [`Layout::OPENING`].
    Whole(u8),
    Cut,
}

/// Returns each component's placement, and a note if worn things are left out.
pub fn place_components(
    head: &Head,
    samples: &[Sample],
    cut: &MaskCut,
    core: &CoreRegion,
) -> (Vec<Placement>, Option<Message>) {
    let components = &head.components;
    let core_part = cut.cell_parts.len();
    let mask_at = |point: Point| {
        usize::from(cut.cell_parts[DividingSeam::cell_at(&cut.seams, cut.plane.to_plane_space(point).xy())])
    };
    let areas = areas_by_part(head, samples, cut, core, mask_at);

    let mut worn_areas: BTreeMap<&String, Vec<f32>> = BTreeMap::new();
    for index in (0..areas.len()).filter(|&index| components.roles[index] == Role::Worn) {
        let sums = worn_areas.entry(&components.all[index].name).or_insert_with(|| vec![0.0; core_part + 1]);
        sums.iter_mut().zip(&areas[index]).for_each(|(sum, area)| *sum += area);
    }
    let mut worn_across = BTreeSet::new();
    let mut placements = Vec::new();
    for (index, component) in components.all.iter().enumerate() {
        let role = components.roles[index];
        let own = if role == Role::Worn { &worn_areas[&component.name] } else { &areas[index] };
        let total: f32 = own.iter().sum();
        let largest = argmin(0..own.len(), |&part| -own[part]).unwrap_or(core_part);
        let centre = component.bounds(&head.positions).centre();
        placements.push(match role {
            Role::Skin => Placement::Cut,
            Role::LeftOut | Role::Floating => Placement::Whole(Layout::LEFT_OUT),
            Role::Opening => Placement::Whole(Layout::OPENING),
            // Nothing of it shows on the outside, as with teeth behind closed lips.
            _ if total == 0.0 => {
                let is_in_core = head.motion.is_still(&component.vertices)
                    && component.points(&head.positions).all(|point| cut.plane.to_plane_space(point).z < 0.0);
                Placement::Whole(if is_in_core { core_part } else { mask_at(centre) } as u8)
            }
            Role::Worn if own[largest] < OVER_ONE_PART * total => {
                worn_across.insert(&component.name);
                Placement::Whole(Layout::LEFT_OUT)
            }
            Role::Carried if total - own[largest] > MAX_STRAY_MM2 => Placement::Cut,
            Role::Worn | Role::Carried | Role::Held => Placement::Whole(largest as u8),
        });
    }
    (placements, worn_across_seams_note(&worn_across))
}

/// For each component, the area of its outside that lies in each part. The core is last.
fn areas_by_part(
    head: &Head,
    samples: &[Sample],
    cut: &MaskCut,
    core: &CoreRegion,
    mask_at: impl Fn(Point) -> usize,
) -> Vec<Vec<f32>> {
    let core_part = cut.cell_parts.len();
    let outside = || samples.iter().filter(|sample| sample.is_outside);
    let skin = outside().filter(|sample| sample.component == head.components.skin);
    let skin = KdTree::new(skin.map(|sample| (usize::from(core.holds(sample)), sample.position)));
    // Below the chin curve, a thing goes with the skin that it lies on: a beard with the chin, a bow tie with the neck.
    let lies_on_neck = |point: Point| {
        let is_below_chin =
            cut.chin.as_ref().is_some_and(|chin| chin.signed_distance(cut.plane.to_plane_space(point).xy()) < 0.0);
        is_below_chin && skin.nearest(point).is_some_and(|(is_core, _)| is_core == 1)
    };
    let mut areas = vec![vec![0.0; core_part + 1]; head.components.all.len()];
    for sample in outside().filter(|sample| sample.component != head.components.skin) {
        let part =
            if core.holds(sample) || lies_on_neck(sample.position) { core_part } else { mask_at(sample.position) };
        areas[sample.component][part] += sample.area;
    }
    areas
}
