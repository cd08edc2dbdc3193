//! Measures a prop's finished solid against what it must keep clear of. It shares no field or grid with the builder.
//!
//! Overlaps are found by mesh booleans, and what would catch is read from depth maps.

use understudy_model::{Bounds, Point};

use super::shadow::{Obstacle, draw_shadow};
use crate::{samples::sample_surface, solid::Solid};

/// Less overlap than this is a crumb that the first fitting rubs off.
const MAX_OVERLAP_MM3: f64 = 0.5;
/// If no more than this share of the points that are tried would catch, the first fitting rubs that off too.
const MAX_CAUGHT_SHARE: f32 = 0.0005;
/// The depth maps have pixels of this size, unless that would make more than so many across.
const PIXEL_MM: f32 = 0.1;
const MAX_PIXELS_ACROSS: f32 = 1500.0;

pub fn overlaps_any(solid: &Solid, others: &[&Solid]) -> bool {
    let body = solid.to_manifold();
    others.iter().any(|other| body.intersection(&other.to_manifold()).volume() > MAX_OVERLAP_MM3)
}

/// Whether the solid would run into an obstacle if it moved along `motion`, however far.
pub fn catches(solid: &Solid, motion: Point, obstacles: &[Obstacle]) -> bool {
    let mut points = solid.vertices().to_vec();
    points.extend(sample_surface(solid).iter().map(|sample| sample.position));
    let pixel_mm = PIXEL_MM.max(Bounds::of(points.iter().copied()).size().max() / MAX_PIXELS_ACROSS);
    let shadow = draw_shadow(obstacles, motion, &points, pixel_mm);
    let caught_count = points.iter().filter(|&&point| !shadow.is_visible(point, 0.0)).count();
    caught_count as f32 > MAX_CAUGHT_SHARE * points.len() as f32
}
