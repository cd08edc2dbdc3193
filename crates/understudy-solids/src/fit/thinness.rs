//! Finds the thin places of a solid that show.

use manifold_rust::manifold::Manifold;
use understudy_model::Point;

use super::{Findings, crossings};
use crate::samples::Sample;

/// Rays start this far from the surface, so that they do not hit the triangle that they start on.
const LIFT_MM: f32 = 0.01;
/// A place shows if nothing faces it within this distance.
const OPEN_MM: f32 = 24.0;
/// The cost of a ray grows with its bounding box, so a long one is cast in lengths of this.
const RAY_STEP_MM: f32 = 3.0;

/// `whole` is the assembled head, the body included.
pub fn thin_area_mm2(body: &Manifold, whole: &[&Manifold], samples: &[Sample]) -> f32 {
    let is_thin = |sample: &&Sample| {
        let start = sample.position - LIFT_MM * sample.normal;
        !crossings(body, start, -sample.normal, Findings::THIN_MM - LIFT_MM).is_empty()
    };
    let shows = |sample: &&Sample| {
        let start = |step: usize| sample.position + (LIFT_MM + step as f32 * RAY_STEP_MM) * sample.normal;
        let is_clear =
            |start: Point| whole.iter().all(|solid| crossings(solid, start, sample.normal, RAY_STEP_MM).is_empty());
        (0..(OPEN_MM / RAY_STEP_MM) as usize).map(start).all(is_clear)
    };
    samples.iter().filter(is_thin).filter(shows).map(|sample| sample.area_mm2).sum()
}
