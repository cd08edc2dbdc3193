//! Runs the stages that cut a head into shells: parts that are thin skins, with seams along the stillest skin.
//!
//! The skin that never moves becomes the *core*, which is printed once. The rest is divided among the *swapped* parts,
//! each grown from a *seed* of skin that is sure to belong to it.

use anyhow::{Result, ensure};
use understudy_model::{CORE, Progress};

use super::{
    labelling::label_triangles,
    place_loose::place_loose_components,
    seeds::{seeds_at_points, seeds_from_motion},
    skin_graph::SkinGraph,
    smooth_seams::cut_smooth_seams,
    still_core::find_core,
};
use crate::parts::{
    head::{Division, Head},
    names::{SkinElement, name_parts},
    settings::{CutSettings, DEFAULT_PART_COUNT},
};

/// Progress is reported in quarters.
const PROGRESS_STEPS: usize = 4;

/// Cuts a head into shells. Fails if some part would be left without skin, or if the work is cancelled.
pub fn divide_into_shells(head: &Head, settings: &CutSettings, progress: &Progress) -> Result<Division> {
    let part_count = settings.requested_part_count().unwrap_or(DEFAULT_PART_COUNT);
    let skin = SkinGraph::new(head, settings.symmetric);
    let mut notes = head.components.notes();

    let in_core = if settings.core { find_core(&skin) } else { None };
    if settings.core && in_core.is_none() {
        let note = "Too little of the skin is still, or too little moves, for a core; the parts join each other.";
        notes.push(note.into());
    }
    progress.set_done(1, PROGRESS_STEPS)?;

    let is_swapped: Vec<bool> = match &in_core {
        Some(in_core) => in_core.iter().map(|in_core| !in_core).collect(),
        None => vec![true; skin.len()],
    };
    let seeds = if settings.seeds.is_empty() {
        seeds_from_motion(&skin, &is_swapped, &head.motion, part_count, settings.symmetric)
    } else {
        seeds_at_points(&skin, &is_swapped, &settings.seeds)
    };
    let labels = label_triangles(&skin, &is_swapped, &seeds, settings.symmetric, progress)?;
    let elements = (0..skin.len()).map(|triangle| SkinElement {
        region: labels[triangle].into(),
        area_mm2: skin.areas_mm2[triangle],
        centre: skin.centres[triangle],
    });
    let parts = name_parts(elements, part_count, skin.middle_x);
    progress.set_done(3, PROGRESS_STEPS)?;

    let mut layout = head.uncut_layout(settings);
    layout.parts = parts.names;
    if in_core.is_some() {
        layout.parts.push(CORE.to_owned());
    }
    // The core comes after the swapped parts. Its triangles have a label beyond those of all the named regions.
    let core_part = part_count as u8;
    for (&triangle, &label) in skin.mesh_indices.iter().zip(&labels) {
        layout.triangle_parts[triangle] = parts.part_of_region.get(usize::from(label)).copied().unwrap_or(core_part);
    }
    if let Some(note) = place_loose_components(head, part_count, &mut layout.triangle_parts) {
        notes.push(note);
    }
    cut_smooth_seams(&mut layout, head.positions.clone())?;
    ensure!(
        layout.every_part_has_skin(),
        "the skin cannot be cut into {part_count} parts; ask for fewer, or place seeds farther apart"
    );
    Ok(Division { layout, notes })
}
