//! Spreads points evenly over a solid's surface, by systematic sampling of its area. No randomness is used.

use understudy_model::{Point, Triangle, area_normal, barycentric_sample, corners};

use crate::solid::Solid;

/// With this many samples on a mask of the usual size, each stands for about a square millimetre.
const SAMPLE_COUNT: usize = 5000;

pub struct Sample {
    pub position: Point,
    /// The outward unit normal.
    pub normal: Point,
    /// The area of surface that the sample stands for.
    pub area_mm2: f32,
}

/// Walks through the triangles, and takes a sample each time that another equal share of the area has been passed.
pub fn sample_surface(solid: &Solid) -> Vec<Sample> {
    let area_normal_of = |triangle: &Triangle| area_normal(solid.vertices(), *triangle);
    let total_mm2: f32 = solid.triangles().iter().map(|triangle| area_normal_of(triangle).norm()).sum();
    let area_mm2 = total_mm2 / SAMPLE_COUNT as f32;
    let mut samples = Vec::new();
    let mut unsampled_mm2 = 0.0;
    for triangle in solid.triangles() {
        unsampled_mm2 += area_normal_of(triangle).norm();
        while unsampled_mm2 >= area_mm2 {
            unsampled_mm2 -= area_mm2;
            let barycentric = barycentric_sample(samples.len());
            let weighted_corners = corners(solid.vertices(), *triangle).into_iter().zip(barycentric);
            let position = weighted_corners.map(|(corner, weight)| corner * weight).sum();
            let normal = area_normal_of(triangle).try_normalize(0.0).unwrap_or_default();
            samples.push(Sample { position, normal, area_mm2 });
        }
    }
    samples
}
