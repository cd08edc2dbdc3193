//! Points spread evenly over a solid's surface.

use understudy_model::{Point, area_normal, corners, spread_weights};

use super::Solid;

/// On a mask of the usual size, each stands for about a square millimetre.
const SAMPLE_COUNT: usize = 5000;

pub struct Sample {
    pub position: Point,
    pub normal: Point,
    pub area_mm2: f32,
}

/// One sample for each equal share of the area.
pub fn sample_surface(solid: &Solid) -> Vec<Sample> {
    let normal_of = |&triangle: &_| area_normal(solid.vertices(), triangle);
    let area_mm2 =
        solid.triangles().iter().map(|triangle| normal_of(triangle).norm()).sum::<f32>() / SAMPLE_COUNT as f32;
    let mut samples = Vec::new();
    let mut unsampled_mm2 = 0.0;
    for triangle in solid.triangles() {
        unsampled_mm2 += normal_of(triangle).norm();
        while unsampled_mm2 >= area_mm2 {
            unsampled_mm2 -= area_mm2;
            let weighted = corners(solid.vertices(), *triangle).into_iter().zip(spread_weights(samples.len()));
            let position = weighted.map(|(corner, weight)| corner * weight).sum();
            let normal = normal_of(triangle).try_normalize(0.0).unwrap_or_default();
            samples.push(Sample { position, normal, area_mm2 });
        }
    }
    samples
}
