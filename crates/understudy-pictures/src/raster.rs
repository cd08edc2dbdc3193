//! Finds the nearest triangle at each pixel.

use rayon::prelude::*;
use understudy_model::{Lens, Point, corners};

use super::Surface;

const BAND: usize = 32;

#[derive(Clone, Copy, Default)]
pub struct Sample {
    /// One over the depth; zero where nothing is seen.
    pub nearness: f32,
    pub surface: u32,
    pub triangle: u32,
}

impl Sample {
    pub fn is_hit(&self) -> bool {
        self.nearness > 0.0
    }
}

pub struct Raster {
    pub samples: Vec<Sample>,
    /// Each surface's vertices in the picture.
    pub projected: Vec<Vec<Point>>,
}

/// Twice the signed areas that a pixel makes with the sides opposite each corner.
#[inline(always)]
pub fn edge_values([a, b, c]: &[Point; 3], x: f32, y: f32) -> [f32; 3] {
    let side = |p: &Point, q: &Point| (p.x - x) * (q.y - y) - (p.y - y) * (q.x - x);
    [side(b, c), side(c, a), side(a, b)]
}

pub fn rasterise(surfaces: &[Surface], lens: &Lens) -> Raster {
    let [width, height] = lens.pixels.map(|pixels| pixels as usize);
    let projected: Vec<Vec<Point>> =
        surfaces.iter().map(|surface| surface.positions.iter().map(|&point| lens.project(point)).collect()).collect();
    // The pixel centres that a triangle's extent covers.
    let span = |at: &[Point; 3], axis: usize, limit: usize| {
        let (low, high) =
            (at[0][axis].min(at[1][axis]).min(at[2][axis]), at[0][axis].max(at[1][axis]).max(at[2][axis]));
        (low + 0.5) as usize..((high + 0.5) as usize).min(limit)
    };
    let mut bands = vec![Vec::new(); height.div_ceil(BAND)];
    for (index, surface) in surfaces.iter().enumerate() {
        for (triangle, &vertices) in surface.mesh.triangles.iter().enumerate() {
            let at = corners(&projected[index], vertices);
            let rows = span(&at, 1, height);
            if !rows.is_empty() && !span(&at, 0, width).is_empty() && at.iter().all(|corner| corner.z > 0.0) {
                (rows.start / BAND..=(rows.end - 1) / BAND)
                    .for_each(|band| bands[band].push((index as u32, triangle as u32)));
            }
        }
    }
    let mut samples = vec![Sample::default(); width * height];
    samples.par_chunks_mut(BAND * width.max(1)).zip(&bands).enumerate().for_each(|(band, (samples, triangles))| {
        for &(surface, triangle) in triangles {
            let at =
                corners(&projected[surface as usize], surfaces[surface as usize].mesh.triangles[triangle as usize]);
            let (rows, inverse_depths) = (span(&at, 1, height), at.map(|corner| 1.0 / corner.z));
            for y in rows.start.max(band * BAND)..rows.end.min((band + 1) * BAND) {
                for x in span(&at, 0, width) {
                    let [u, v, w] = edge_values(&at, x as f32 + 0.5, y as f32 + 0.5);
                    if (u >= 0.0 && v >= 0.0 && w >= 0.0) || (u <= 0.0 && v <= 0.0 && w <= 0.0) {
                        let nearness =
                            (u * inverse_depths[0] + v * inverse_depths[1] + w * inverse_depths[2]) / (u + v + w);
                        let sample = &mut samples[(y - band * BAND) * width + x];
                        if nearness > sample.nearness {
                            *sample = Sample { nearness, surface, triangle };
                        }
                    }
                }
            }
        }
    });
    Raster { samples, projected }
}
