//! Runs the stages that cut a head into masks: pieces whose flat backs lie on one *back plane*, on the front of a core.
//!
//! First the boundary between the masks and the core is chosen, and then the seams between the masks. Both are judged
//! on *samples*, which are points spread over the head. Only then is the mesh itself cut.

use anyhow::{Result, ensure};
use understudy_model::{CORE, Construction, DividingSeam, MaskCut, Progress};

use super::{
    back_plane::choose_boundary, cut_mesh::CutMesh, dividing::choose_seams, face::Face, islands::merge_islands,
    labelling::cut_and_label, neck::Neck, placing::place_components, projection::project, room::HardwareRoom,
    samples::Sample, sampling::sample_head, surface::Surface, unsuitable::UnsuitableForMasks,
};
use crate::parts::{
    head::{Division, Head},
    names::{PartNames, SkinElement, name_parts},
    settings::{CutSettings, MAX_MASKS},
};

/// The shortest side of a head's bounding box is more than this share of the longest.
/// Anything flatter has no room for a core behind its face.
const MIN_THICKNESS: f32 = 0.1;
/// Something that is seen from ahead must have more than this share of the head's greatest motion.
/// Otherwise the model is no head, or faces the wrong way.
const MIN_FORWARD_MOTION: f32 = 0.15;
/// If the best masks leave more than this share of the visible motion in the core, the model is not a face on a head.
const MAX_VISIBLE_MOTION_IN_CORE: f32 = 0.25;
/// Progress is reported in quarters.
const PROGRESS_STEPS: usize = 4;

/// Cuts a head into masks and a core. Fails with [`UnsuitableForMasks`] where shells might still serve.
///
/// If the user has asked for masks, the tests of whether the model moves like a face are skipped.
pub fn divide_into_masks(
    head: &Head,
    settings: &CutSettings,
    room: HardwareRoom,
    progress: &Progress,
) -> Result<Division> {
    ensure!(settings.core, UnsuitableForMasks::NoCore);
    ensure!(settings.requested_part_count().is_none_or(|count| count <= MAX_MASKS), UnsuitableForMasks::TooManyParts);
    let surface = Surface::of(head);
    ensure!(surface.skin_bounds.size().min() > MIN_THICKNESS * surface.head_size_mm(), UnsuitableForMasks::Flat);
    let neck = Neck::of(head, &surface);
    let (samples, all_round_views) = sample_head(head, &surface, neck.trim.as_ref());
    ensure!(settings.requires_masks() || samples.iter().any(moves_in_front), UnsuitableForMasks::NoFace);
    progress.set_done(1, PROGRESS_STEPS)?;

    let boundary = choose_boundary(&surface, &samples, &neck, settings, room).ok_or(UnsuitableForMasks::Flat)?;
    let core = boundary.core_region(&surface);
    ensure!(
        settings.requires_masks() || core.visible_motion_share(&samples) <= MAX_VISIBLE_MOTION_IN_CORE,
        UnsuitableForMasks::MotionAllRound
    );
    progress.set_done(2, PROGRESS_STEPS)?;

    let mut notes = head.components.notes();
    let in_masks = project(samples.iter().filter(|sample| !sample.is_worn && !core.contains(sample)), boundary.plane);
    ensure!(!in_masks.is_empty(), UnsuitableForMasks::EmptyPart);
    let face = Face { head, surface: &surface, settings, room, plane: boundary.plane, samples: &in_masks };
    let seams = choose_seams(&face, &mut notes)?;
    let parts = name_masks(&face, &seams);
    let mut layout = head.uncut_layout(settings);
    layout.parts = parts.names;
    layout.parts.push(CORE.to_owned());
    let cut = MaskCut {
        inner_band_mm: layout.band_mm,
        plane: boundary.plane,
        chin: boundary.chin.clone(),
        seams,
        cell_parts: parts.part_of_region,
        neck: neck.centre.into(),
    };
    progress.set_done(3, PROGRESS_STEPS)?;

    let placements = place_components(head, &samples, &cut, &core, &mut notes);
    let mut mesh = CutMesh::new(layout, head.positions.clone());
    cut_and_label(&mut mesh, &surface, &cut, neck.trim.as_ref(), &placements);
    merge_islands(&mut mesh, &surface, &all_round_views, cut.plane);
    ensure!(mesh.layout.every_part_has_skin(), UnsuitableForMasks::EmptyPart);
    mesh.layout.construction = Construction::Masks(cut);
    Ok(Division { layout: mesh.layout, notes })
}

fn moves_in_front(sample: &Sample) -> bool {
    sample.is_seen_from_ahead && sample.relative_motion > MIN_FORWARD_MOTION
}

/// Orders and names the regions into which the seams divide the face.
fn name_masks(face: &Face, seams: &[DividingSeam]) -> PartNames {
    let elements = face.samples.iter().map(|projected| SkinElement {
        region: DividingSeam::cell_at(seams, projected.position.xy()),
        area_mm2: projected.sample.area_mm2,
        centre: projected.sample.position,
    });
    name_parts(elements, seams.len() + 1, face.surface.skin_bounds.centre().x)
}
