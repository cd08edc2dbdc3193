//! What fixing the seams does to the acting.

use anyhow::Result;
use understudy_model::{
    Build, Film, Layout, ShapeSpace,
    numeric::{
        Matrix, product,
        vector::{add_scaled, linspace, max_or_zero},
    },
    points,
};
use understudy_plan::parts::fix_seams;

/// A part should keep this share of its main motion.
const ENOUGH: f32 = 0.85;
/// A narrower band bends the skin more sharply, so it must win back this much.
const WORTH: f32 = 0.03;
/// Skin folds in a band that is less than this many times as wide as the motion that its seam holds.
pub const FOLDS: f32 = 1.6;
/// Where the back plane crosses a jaw, the core's band is made this many times as wide as the motion, up to a limit.
const EASY_BEND: f32 = 2.0;
const MAX_CORE_BAND_MM: f32 = 8.0;
/// A part whose skin moves less than this has no acting to lose.
const STILL_MM: f32 = 0.001;

/// For each vertex of the cut mesh, over a spread of frames.
pub struct Damping {
    /// Its mean motion before the seams were fixed, and after.
    pub before_mm: Vec<f32>,
    after_mm: Vec<f32>,
    /// The most that fixing them changed its motion.
    pub moved_mm: Vec<f32>,
}

impl Damping {
    fn of(film: &Film, source: &ShapeSpace, fixed: &ShapeSpace) -> Self {
        let mut frames: Matrix = film.coordinates.select(linspace(film.coordinates.rows(), 96));
        frames.shift(-1.0, &film.coordinates.mean());
        let [before, mut after] = [source, fixed].map(|space| product(frames.view(), space.basis.view()));
        let gather = |offsets: &Matrix, fold: fn(f32, f32) -> f32, scale: f32| {
            let mut values = vec![0.0; offsets.columns() / 3];
            for row in offsets.iter() {
                values
                    .iter_mut()
                    .zip(points(row))
                    .for_each(|(value, offset)| *value = fold(*value, scale * offset.norm()));
            }
            values
        };
        let [before_mm, after_mm] =
            [&before, &after].map(|offsets| gather(offsets, |a, b| a + b, 1.0 / frames.rows() as f32));
        add_scaled(after.values_mut(), -1.0, before.values());
        Self { before_mm, after_mm, moved_mm: gather(&after, f32::max, 1.0) }
    }

    /// The farthest that any skin of a part was moved.
    pub fn held_mm(&self, vertex_ids: &[u32]) -> f32 {
        max_or_zero(vertex_ids.iter().map(|&vertex| self.moved_mm[vertex as usize]))
    }

    pub fn is_still(&self, vertex_ids: &[u32]) -> bool {
        vertex_ids.iter().all(|&vertex| self.before_mm[vertex as usize] < STILL_MM)
    }

    /// The share of its motion that the liveliest skin of a part keeps.
    pub fn kept(&self, vertex_ids: &[u32]) -> f32 {
        let vertices = || vertex_ids.iter().map(|&vertex| vertex as usize);
        let most = max_or_zero(vertices().map(|vertex| self.before_mm[vertex]));
        if self.is_still(vertex_ids) {
            return 1.0;
        }
        let lively = || vertices().filter(|&vertex| self.before_mm[vertex] >= most / 2.0);
        let sum = |values: &[f32]| lively().map(|vertex| values[vertex]).sum::<f32>() + 1e-3;
        sum(&self.after_mm) / sum(&self.before_mm)
    }
}

/// Fixes the seams in the layout's band.
pub fn fix(film: &Film, source: &ShapeSpace, layout: &Layout) -> Result<(ShapeSpace, Damping)> {
    let fixed = fix_seams(source, layout)?;
    let damping = Damping::of(film, source, &fixed);
    Ok((fixed, damping))
}

/// The same, but in a narrower band if that saves a part's acting, and in a wider one where a jaw would fold.
pub fn fix_in_best_band(film: &Film, source: &ShapeSpace, layout: &mut Layout) -> Result<(ShapeSpace, Damping)> {
    let parts: Vec<Vec<u32>> = (0..layout.swapped_count()).map(|part| layout.part(part).vertex_ids).collect();
    let kept = |damping: &Damping| parts.iter().map(|part| damping.kept(part)).fold(1.0, f32::min);
    let widest = layout.band_mm;
    let (mut fixed, mut damping) = fix(film, source, layout)?;
    let wanted_mm = (EASY_BEND * max_or_zero(damping.moved_mm.iter().copied())).min(MAX_CORE_BAND_MM);
    if layout.construction.build() == Build::Masks && wanted_mm > layout.band_mm {
        layout.band_mm = wanted_mm;
        (fixed, damping) = fix(film, source, layout)?;
    }
    let held_mm = match layout.construction.build() {
        Build::Shells => max_or_zero(damping.moved_mm.iter().copied()),
        Build::Masks => {
            let seams = layout.seam_vertices().into_iter().zip(layout.core_seam_vertices());
            max_or_zero(
                seams.zip(&damping.moved_mm).filter(|((on_seam, on_core), _)| *on_seam && !on_core).map(|(_, mm)| *mm),
            )
        }
    };
    let narrowest = FOLDS * held_mm;
    for band_mm in [0.6 * widest, 0.4 * widest] {
        if kept(&damping) < ENOUGH && band_mm >= narrowest {
            let wider = std::mem::replace(layout.adjustable_band_mm(), band_mm);
            match fix(film, source, layout)? {
                narrower if kept(&narrower.1) > kept(&damping) + WORTH => (fixed, damping) = narrower,
                _ => *layout.adjustable_band_mm() = wider,
            }
        }
    }
    Ok((fixed, damping))
}
