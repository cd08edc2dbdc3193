//! Holds the seams still, and measures how much of the face's motion that costs.
//!
//! Pieces fit together only if the seam between two parts is the same curve on every piece. *Fixing* the seams removes
//! their motion, and blends that change into the skin within a *band* on either side. A wide band damps more of the
//! acting; a narrow one bends the skin more sharply, and can fold it.
//!
//! The *core* is the part that is never swapped. *Masks* are pieces whose flat backs sit on it, and *shells* are thin
//! skins on struts. A part's *main motion* is that of its most mobile vertices.

use anyhow::Result;
use understudy_model::{
    ConstructionKind, Film, Layout, ShapeSpace, as_points,
    numeric::{
        Matrix, product,
        vector::{add_scaled, linspace, max_or_zero},
    },
};
use understudy_plan::parts::fix_seams;

/// Motion is measured on at most this many evenly spaced frames, so that the cost does not grow with the film.
const SAMPLE_FRAME_COUNT: usize = 96;
/// If a part keeps less than this share of its main motion, narrower bands are tried.
const TARGET_MOTION_KEPT: f32 = 0.85;
/// The narrower bands that are tried, in order, as shares of the first band's width.
const NARROWER_BAND_SHARES: [f32; 2] = [0.6, 0.4];
/// A narrower band bends the skin more sharply, so it must win back this share of the motion to be chosen.
const MIN_GAIN_FROM_NARROWING: f32 = 0.03;
/// Skin is assumed to fold in a band that is less than this many times as wide as the motion that its seam removes.
pub const MIN_BAND_TO_MOTION_RATIO: f32 = 1.6;
/// On masks, the band along the core is widened to this many times the most motion that any seam removes, so that the
/// skin bends gently where the seam crosses a moving jaw.
const CORE_BAND_TO_MOTION_RATIO: f32 = 2.0;
/// The limit on that widening, which keeps the band from reaching far into the face.
const MAX_CORE_BAND_MM: f32 = 8.0;
/// A part whose skin moves less than this has no acting to lose.
const STILL_MM: f32 = 0.001;
/// Added to both sides of a ratio of motions, so that it tends to 1 where there is almost none.
const MOTION_EPSILON_MM: f32 = 1e-3;

/// The motion of each vertex of the cut mesh, measured from its mean position, over a sample of the frames.
pub struct Damping {
    /// Each vertex's mean motion before the seams were fixed.
    pub motion_before_mm: Vec<f32>,
    /// Each vertex's mean motion after the seams were fixed.
    motion_after_mm: Vec<f32>,
    /// The most that fixing the seams changed each vertex's motion in any sampled frame.
    pub moved_mm: Vec<f32>,
}

/// The cut mesh's shapes with the seams fixed, and what that did to their motion.
pub struct FixedSeams {
    pub space: ShapeSpace,
    pub damping: Damping,
}

impl Damping {
    fn measure(film: &Film, source: &ShapeSpace, fixed: &ShapeSpace) -> Self {
        let mut frames: Matrix = film.coordinates.select_rows(linspace(film.coordinates.rows(), SAMPLE_FRAME_COUNT));
        frames.add_to_rows(-1.0, &film.coordinates.mean_row());
        let offsets_before = product(frames.view(), source.basis.view());
        let offsets_after = product(frames.view(), fixed.basis.view());

        let frame_share = 1.0 / frames.rows() as f32;
        let add_to_mean = |mean: f32, length: f32| mean + frame_share * length;
        let motion_before_mm = fold_offset_lengths(&offsets_before, add_to_mean);
        let motion_after_mm = fold_offset_lengths(&offsets_after, add_to_mean);

        let mut changes = offsets_after;
        add_scaled(changes.values_mut(), -1.0, offsets_before.values());
        Self { motion_before_mm, motion_after_mm, moved_mm: fold_offset_lengths(&changes, f32::max) }
    }

    /// The farthest that fixing the seams moved any of a part's vertices.
    pub fn max_moved_mm(&self, vertex_ids: &[u32]) -> f32 {
        max_or_zero(vertex_ids.iter().map(|&vertex| self.moved_mm[vertex as usize]))
    }

    /// Whether a part had no motion to speak of, even before the seams were fixed.
    pub fn is_still(&self, vertex_ids: &[u32]) -> bool {
        vertex_ids.iter().all(|&vertex| self.motion_before_mm[vertex as usize] < STILL_MM)
    }

    /// The share that a part keeps of its *main motion*: that of the vertices which move at least half as far as its
    /// most mobile one.
    pub fn motion_kept(&self, vertex_ids: &[u32]) -> f32 {
        if self.is_still(vertex_ids) {
            return 1.0;
        }
        let vertices = || vertex_ids.iter().map(|&vertex| vertex as usize);
        let max_motion_mm = max_or_zero(vertices().map(|vertex| self.motion_before_mm[vertex]));
        let mobile_vertices = || vertices().filter(|&vertex| self.motion_before_mm[vertex] >= max_motion_mm / 2.0);
        let total =
            |motion_mm: &[f32]| mobile_vertices().map(|vertex| motion_mm[vertex]).sum::<f32>() + MOTION_EPSILON_MM;
        total(&self.motion_after_mm) / total(&self.motion_before_mm)
    }

    /// The farthest that fixing the seams moved any vertex of the head.
    fn max_moved_anywhere_mm(&self) -> f32 {
        max_or_zero(self.moved_mm.iter().copied())
    }
}

/// For each vertex, folds the lengths of its offsets in all frames into one value, starting from zero.
/// `offsets` has a row for each frame, which holds the `x y z` of every vertex.
fn fold_offset_lengths(offsets: &Matrix, fold: impl Fn(f32, f32) -> f32) -> Vec<f32> {
    let mut values = vec![0.0; offsets.columns() / 3];
    for frame in offsets.iter() {
        for (value, offset) in values.iter_mut().zip(as_points(frame)) {
            *value = fold(*value, offset.norm());
        }
    }
    values
}

/// Fixes the seams, using the layout's band as it is.
pub fn fix_seams_in_band(film: &Film, source: &ShapeSpace, layout: &Layout) -> Result<FixedSeams> {
    let space = fix_seams(source, layout)?;
    let damping = Damping::measure(film, source, &space);
    Ok(FixedSeams { space, damping })
}

/// Fixes the seams, and adjusts the layout's bands to suit the acting: wider along the core of masks where a jaw would
/// fold, and narrower between parts where that saves a part's motion.
pub fn fix_seams_in_best_band(film: &Film, source: &ShapeSpace, layout: &mut Layout) -> Result<FixedSeams> {
    let part_vertices: Vec<Vec<u32>> =
        (0..layout.swapped_part_count()).map(|part| layout.part(part).vertex_ids).collect();
    let least_motion_kept =
        |fixed: &FixedSeams| part_vertices.iter().map(|part| fixed.damping.motion_kept(part)).fold(1.0, f32::min);
    let first_band_mm = layout.band_mm;
    let mut best = fix_seams_in_band(film, source, layout)?;

    let core_band_mm = (CORE_BAND_TO_MOTION_RATIO * best.damping.max_moved_anywhere_mm()).min(MAX_CORE_BAND_MM);
    if layout.construction.kind() == ConstructionKind::Masks && core_band_mm > layout.band_mm {
        layout.band_mm = core_band_mm;
        best = fix_seams_in_band(film, source, layout)?;
    }

    let narrowest_band_mm = MIN_BAND_TO_MOTION_RATIO * max_moved_in_adjustable_band_mm(layout, &best.damping);
    for share in NARROWER_BAND_SHARES {
        let band_mm = share * first_band_mm;
        if least_motion_kept(&best) < TARGET_MOTION_KEPT && band_mm >= narrowest_band_mm {
            let previous_band_mm = std::mem::replace(layout.adjustable_band_mm(), band_mm);
            let narrower = fix_seams_in_band(film, source, layout)?;
            if least_motion_kept(&narrower) > least_motion_kept(&best) + MIN_GAIN_FROM_NARROWING {
                best = narrower;
            } else {
                *layout.adjustable_band_mm() = previous_band_mm;
            }
        }
    }
    Ok(best)
}

/// The most motion that a narrowed band would have to absorb. On masks, only the seams between two masks are narrowed,
/// so the seam along the core is left out.
fn max_moved_in_adjustable_band_mm(layout: &Layout, damping: &Damping) -> f32 {
    match layout.construction.kind() {
        ConstructionKind::Shells => damping.max_moved_anywhere_mm(),
        ConstructionKind::Masks => {
            let seam_flags = layout.seam_vertices().into_iter().zip(layout.core_seam_vertices());
            let is_between_masks = seam_flags.map(|(on_seam, on_core_seam)| on_seam && !on_core_seam);
            let moved_mm = is_between_masks.zip(&damping.moved_mm);
            max_or_zero(moved_mm.filter_map(|(is_between_masks, &mm)| is_between_masks.then_some(mm)))
        }
    }
}
