//! Chooses the seams that divide a face into masks, by greedy recursive bisection.
//!
//! Each seam is a curve on the plane of the masks' backs, and cuts one *cell* of that plane in two. At first there is
//! only cell 0, and seam `i` moves one side of the cell that it divides into the new cell `i + 1`. In each round the
//! best seam is found for every cell, across it and down it as far as the settings allow, and the cheapest of all is
//! kept.

use rayon::prelude::*;
use understudy_model::{
    DividingSeam, Message, Remedy, SeamCurve,
    numeric::vector::{argmin, max_or_zero},
};

use super::{
    face::Face,
    halving::{Halving, Orientation, PricedSeam, best_seam},
    unsuitable::UnsuitableForMasks,
};
use crate::parts::settings::{CutSettings, DEFAULT_PART_COUNT};

/// One side of a seam has motion of its own if it moves this far, which is about the accuracy of a print, and also
/// this many times as far as the seam. Less than that is only the tug of the other side.
const MIN_SIDE_MOTION_MM: f32 = 0.2;
const MIN_SIDE_TO_SEAM_MOTION: f32 = 1.5;
/// The skin within this distance of a seam stands for the seam's own motion.
const NEAR_SEAM_MM: f32 = 1.0;

/// The user's own seams, or else enough seams for as many parts as were asked for.
///
/// If nothing was asked for, there is one seam between a top and a bottom, unless one of them would have no motion of
/// its own. Then there is none, and a note that says why is added to `notes`.
pub fn choose_seams(face: &Face, notes: &mut Vec<Message>) -> Result<Vec<DividingSeam>, UnsuitableForMasks> {
    let settings = face.settings;
    if !settings.adjustments.seams.is_empty() {
        return Ok(seams_from_curves(&settings.adjustments.seams));
    }
    let part_count = settings.requested_part_count().unwrap_or(DEFAULT_PART_COUNT);
    let seams = find_seams(face, part_count).ok_or(UnsuitableForMasks::CannotDivide(part_count))?;
    if settings.requested_part_count().is_none()
        && let [seam] = &seams[..]
        && let Some(reason) = reason_to_drop(face, seam)
    {
        notes.push(Message::with_remedy(format!("{reason}, so the face is one part."), Remedy::ChoosePartCount));
        return Ok(Vec::new());
    }
    Ok(seams)
}

/// Turns the user's curves into seams. Each divides the cell in which its middle lies.
fn seams_from_curves(curves: &[SeamCurve]) -> Vec<DividingSeam> {
    let mut seams = Vec::new();
    for curve in curves {
        let cell = DividingSeam::cell_at(&seams, curve.middle());
        seams.push(DividingSeam { cell, curve: curve.clone() });
    }
    seams
}

/// `None` if the face cannot be divided into so many parts.
fn find_seams(face: &Face, part_count: usize) -> Option<Vec<DividingSeam>> {
    let mut seams: Vec<DividingSeam> = Vec::new();
    while seams.len() + 1 < part_count {
        let candidates: Vec<PricedSeam> = allowed_halvings(face.settings, &seams, part_count)
            .into_par_iter()
            .filter_map(|halving| best_seam(face, &seams, halving))
            .collect();
        seams.push(argmin(candidates, |candidate| candidate.cost)?.seam);
    }
    Some(seams)
}

/// The cells that the next seam may divide, each with the orientations that it may have there.
fn allowed_halvings(settings: &CutSettings, seams: &[DividingSeam], part_count: usize) -> Vec<Halving> {
    let cells = 0..=seams.len();
    // A cell is either one side of an upright seam, or a band across the whole face.
    let is_one_sided = |cell: usize| {
        let mut upright_seams = seams.iter().enumerate().filter(|(_, seam)| seam.curve.is_upright());
        upright_seams.any(|(index, seam)| cell == seam.cell || cell == index + 1)
    };
    // In a symmetric cut only bands are divided, so the last band may be split down the middle only by the last seam.
    let band_count = cells.clone().filter(|&cell| !is_one_sided(cell)).count();
    let is_last_seam = seams.len() + 2 == part_count;
    let can_spare_a_band = !settings.symmetric || band_count > 1 || is_last_seam;
    // The first seam runs across the face, unless the user has given seeds, which are points that mark the parts.
    let must_be_level = seams.is_empty() && settings.seeds.is_empty();

    let mut halvings = Vec::new();
    for cell in cells {
        if settings.symmetric && is_one_sided(cell) {
            continue;
        }
        halvings.push(Halving { cell, orientation: Orientation::Level });
        if can_spare_a_band && !must_be_level {
            halvings.push(Halving { cell, orientation: Orientation::Upright });
        }
    }
    halvings
}

/// If one side of the seam between a top and a bottom has no motion of its own in the film, says so for the user.
fn reason_to_drop(face: &Face, seam: &DividingSeam) -> Option<&'static str> {
    let seam_mm = peak_motion_mm(face, seam, |distance_mm| distance_mm.abs() < NEAR_SEAM_MM);
    let top_mm = peak_motion_mm(face, seam, |distance_mm| distance_mm > 0.0);
    let bottom_mm = peak_motion_mm(face, seam, |distance_mm| distance_mm < 0.0);
    let needed_mm = MIN_SIDE_MOTION_MM.max(MIN_SIDE_TO_SEAM_MOTION * seam_mm);
    if top_mm.min(bottom_mm) >= needed_mm {
        None
    } else if top_mm <= bottom_mm {
        Some("The top of the face never moves by itself")
    } else {
        Some("No seam can pass between the things that move")
    }
}

/// The farthest that the face's outside moves in the film, where `is_counted` accepts its distance above the seam.
fn peak_motion_mm(face: &Face, seam: &DividingSeam, is_counted: impl Fn(f32) -> bool) -> f32 {
    let peaks_mm = face
        .samples
        .iter()
        .filter(|projected| projected.sample.is_outside && projected.sample.relative_motion > 0.0)
        .filter(|projected| is_counted(seam.curve.signed_distance(projected.position.xy())))
        .map(|projected| projected.sample.interpolate(face.surface, &face.head.motion.film_peak_mm));
    max_or_zero(peaks_mm)
}
