//! Cuts a head for masks: the cut is chosen for the puppet first, so that the pieces fit by construction.
//!
//! 1. The neck is trimmed to a clean underside ([`neck`]).
//! 2. A back plane is chosen, with a curve under the chin if a neck reaches in front of it ([`back_plane`]).
//! 3. What lies in front is divided by curves, as it is seen along the pull ([`dividing`]).
//! 4. The mesh is cut along all of these ([`labelling`]), and stray patches join their neighbours ([`islands`]).
//!
//! Unlike a shell's, a mask's skin need not be connected: it is whatever lies in the mask's share of space.

mod back_plane;
mod back_room;
mod cost_map;
mod cut_mesh;
mod dividing;
mod floor;
mod islands;
mod labelling;
mod mirrored_curve;
mod neck;
mod placing;
mod projection;
mod samples;
mod seam_prices;
mod surface;
mod ties;

use anyhow::{Result, ensure};
use understudy_model::{Message, Remedy};

pub(super) use self::floor::flatten_behind_plane;
use understudy_model::{CORE, Construction, DividingSeam, MaskCut, Progress, numeric::vector::max_or_zero};

use self::{
    back_plane::choose_boundary,
    cut_mesh::CutMesh,
    dividing::{Divider, given_seams},
    neck::Neck,
    placing::place_components,
    projection::{Projected, project},
    samples::Sample,
    surface::Surface,
};
use super::{
    CutSettings, Division, Head, MAX_MASKS, USUAL_PARTS,
    names::{Patch, name_parts},
};

/// If the best masks leave more than this share of the acting in the core, the model is not a face on a head.
const MAX_ACTING_IN_CORE: f32 = 0.25;
/// What faces forward must move this share as much as the liveliest skin, or the head is back to front.
const MIN_FORWARD_LIVELINESS: f32 = 0.15;
/// A head is at least this deep, as a share of its size. Anything flatter has no room behind its face.
const MIN_DEPTH: f32 = 0.1;
/// A top moves if it goes this far, which is about what a print is true to, and this many times as far as its seam.
const MIN_TOP_MOTION_MM: f32 = 0.2;
const MIN_TOP_INDEPENDENCE: f32 = 1.5;
/// Skin this near a seam stands for the seam's own motion.
const NEAR_SEAM_MM: f32 = 1.0;

/// How much room the cut leaves for magnets and for the socket, as multiples of what the usual ones need.
#[derive(Clone, Copy, Debug)]
pub struct Room {
    pub magnet: f32,
    pub socket: f32,
}

impl Room {
    pub const USUAL: Self = Self { magnet: 1.0, socket: 1.0 };
}

/// Why a head cannot be built as masks.
#[derive(Debug, thiserror::Error)]
pub enum Unsuitable {
    #[error("masks need a core to sit on")]
    NoCore,
    #[error("more than {MAX_MASKS} masks would have no room for their magnets")]
    TooManyParts,
    #[error("the model is too flat to be a head")]
    Flat,
    #[error("nothing that faces forward moves, so the model is no head, or it was imported facing the wrong way")]
    NoFace,
    #[error("the motion does not lie in front of any one plane, as a face's does")]
    MotionAllRound,
    #[error("the face cannot be divided into {0} masks")]
    CannotDivide(usize),
    #[error("the plane or a curve misses the face, so a part would be empty")]
    EmptyPart,
}

/// Fails with [`Unsuitable`] where shells might still serve.
pub fn divide(head: &Head, settings: &CutSettings, room: Room, progress: &Progress) -> Result<Division> {
    ensure!(settings.core, Unsuitable::NoCore);
    ensure!(settings.part_count().is_none_or(|count| count <= MAX_MASKS), Unsuitable::TooManyParts);
    let surface = Surface::of(head);
    ensure!(surface.bounds.size().min() > MIN_DEPTH * surface.size_mm(), Unsuitable::Flat);
    let neck = Neck::of(head, &surface);
    let (samples, views) = samples::sample(head, &surface, neck.trim.as_ref());
    let acts_forward = |sample: &Sample| sample.is_seen_from_ahead && sample.liveliness > MIN_FORWARD_LIVELINESS;
    ensure!(settings.demands_masks() || samples.iter().any(acts_forward), Unsuitable::NoFace);
    progress.advance(1, 4)?;

    let boundary = choose_boundary(&surface, &samples, &neck, settings, room).ok_or(Unsuitable::Flat)?;
    let core = boundary.core_region(&surface);
    ensure!(settings.demands_masks() || core.acting(&samples) <= MAX_ACTING_IN_CORE, Unsuitable::MotionAllRound);
    progress.advance(2, 4)?;

    let mut notes = head.components.notes();
    let in_masks = project(samples.iter().filter(|sample| !sample.is_worn && !core.holds(sample)), boundary.plane);
    ensure!(!in_masks.is_empty(), Unsuitable::EmptyPart);
    let divider = Divider { head, surface: &surface, settings, room, plane: boundary.plane, samples: &in_masks };
    let seams = choose_seams(&divider, &mut notes)?;
    let patch = |own: &Projected| Patch {
        region: DividingSeam::cell_at(&seams, own.position.xy()),
        area: own.sample.area,
        centre: own.sample.position,
    };
    let naming = name_parts(in_masks.iter().map(patch), seams.len() + 1, surface.bounds.centre().x);
    let layout = head.uncut_layout(settings);
    let cut = MaskCut {
        inner_band_mm: layout.band_mm,
        plane: boundary.plane,
        chin: boundary.chin.clone(),
        seams,
        cell_parts: naming.region_parts,
        neck: neck.centre.into(),
    };
    progress.advance(3, 4)?;

    let (placements, worn_note) = place_components(head, &samples, &cut, &core);
    notes.extend(worn_note);
    let mut mesh = CutMesh::new(layout, head.positions.clone());
    mesh.layout.parts = naming.names.into_iter().chain([CORE.to_owned()]).collect();
    labelling::label(&mut mesh, &surface, &cut, neck.trim.as_ref(), &placements);
    islands::merge_islands(&mut mesh, &surface, &views, cut.plane);
    ensure!(mesh.layout.every_part_has_skin(), Unsuitable::EmptyPart);
    mesh.layout.construction = Construction::Masks(cut);
    Ok(Division { layout: mesh.layout, notes })
}

/// The user's seams, or as many as were asked for, or one between a top and a bottom if both act.
fn choose_seams(divider: &Divider, notes: &mut Vec<Message>) -> Result<Vec<DividingSeam>, Unsuitable> {
    let settings = divider.settings;
    if !settings.adjustments.seams.is_empty() {
        return Ok(given_seams(&settings.adjustments.seams));
    }
    let count = settings.part_count().unwrap_or(USUAL_PARTS);
    let seams = divider.seams(count).ok_or(Unsuitable::CannotDivide(count))?;
    if let (None, [seam]) = (settings.part_count(), &seams[..])
        && let Some(reason) = reason_for_one_part(divider, seam)
    {
        notes.push(Message::with_remedy(format!("{reason}, so the face is one part."), Remedy::ChoosePartCount));
        return Ok(Vec::new());
    }
    Ok(seams)
}

/// Given if one side of a seam has no motion of its own in the film.
fn reason_for_one_part(divider: &Divider, seam: &DividingSeam) -> Option<&'static str> {
    let motion_where = |is_counted: &dyn Fn(f32) -> bool| {
        let counted = divider.samples.iter().filter(|own| own.sample.is_outside && own.sample.liveliness > 0.0);
        let counted = counted.filter(|own| is_counted(seam.curve.signed_distance(own.position.xy())));
        max_or_zero(counted.map(|own| own.sample.interpolate(divider.surface, &divider.head.motion.acted_mm)))
    };
    let least_mm =
        MIN_TOP_MOTION_MM.max(MIN_TOP_INDEPENDENCE * motion_where(&|distance| distance.abs() < NEAR_SEAM_MM));
    let top_mm = motion_where(&|distance| distance > 0.0);
    let bottom_mm = motion_where(&|distance| distance < 0.0);
    let reason = match top_mm <= bottom_mm {
        true => "The top of the face never moves by itself",
        false => "No seam can pass between the things that move",
    };
    (top_mm.min(bottom_mm) < least_mm).then_some(reason)
}
