//! Measures how much of a piece's visible surface is too thin to survive printing and handling.
//!
//! From each sample of the surface, one short ray goes inward to look for the far side, and one long ray goes outward
//! to see whether anything covers the place.

use manifold_rust::manifold::Manifold;

use super::{findings::FitFindings, rays::cast_ray};
use crate::samples::Sample;

/// Rays start this far from the surface, so that they do not hit the triangle that they start on.
const RAY_OFFSET_MM: f32 = 0.01;
/// A place is visible if nothing lies within this distance along its normal.
const MIN_CLEAR_VIEW_MM: f32 = 24.0;
/// The cost of a ray grows with its bounding box, so a long one is cast in stretches of this length.
const RAY_STRETCH_MM: f32 = 3.0;

/// `samples` are of the body's surface. `whole_head` is every solid of the assembled head, the body included.
pub fn visible_thin_area_mm2(body: &Manifold, whole_head: &[&Manifold], samples: &[Sample]) -> f32 {
    samples
        .iter()
        .filter(|sample| is_thin(body, sample) && is_visible(whole_head, sample))
        .map(|sample| sample.area_mm2)
        .sum()
}

fn is_thin(body: &Manifold, sample: &Sample) -> bool {
    let start = sample.position - RAY_OFFSET_MM * sample.normal;
    !cast_ray(body, start, -sample.normal, FitFindings::THIN_MM - RAY_OFFSET_MM).is_empty()
}

fn is_visible(whole_head: &[&Manifold], sample: &Sample) -> bool {
    let stretch_count = (MIN_CLEAR_VIEW_MM / RAY_STRETCH_MM) as usize;
    (0..stretch_count).all(|stretch| {
        let start = sample.position + (RAY_OFFSET_MM + stretch as f32 * RAY_STRETCH_MM) * sample.normal;
        whole_head.iter().all(|solid| cast_ray(solid, start, sample.normal, RAY_STRETCH_MM).is_empty())
    })
}
