//! Lights a raster with a key, a fill and a rim light, darkens hollows, and draws the seams.

use image::RgbaImage;
use rayon::prelude::*;
use understudy_model::{Lens, Point, area_normal, colour_from_linear, corners, linear_from_byte, vertex_normals};

use super::{
    Surface,
    raster::{Raster, Sample, edge_values},
};

/// Toward each light, as the camera sees it, and its colour.
const LIGHTS: [([f32; 3], [f32; 3]); 3] = [
    ([-0.45, 0.5, 0.74], [0.80, 0.76, 0.70]),
    ([0.7, -0.05, 0.71], [0.20, 0.22, 0.26]),
    ([0.7, 0.55, -0.45], [0.25, 0.27, 0.32]),
];
const AMBIENT: f32 = 0.10;
/// Halfway between the key light and the camera.
const GLINT: [f32; 3] = [-0.241, 0.268, 0.933];
/// A vertex normal that strays this far from its triangle's lies on a crease.
const CREASE_COSINE: f32 = 0.7;
/// In head sizes: how far around a pixel is looked for nearer surfaces.
const HOLLOW_RADIUS: f32 = 0.022;
const AROUND: [(f32, f32); 4] = [(1.0, 0.3), (-0.2, 0.7), (0.35, -0.35), (0.1, 0.3)];
const TONES: usize = 2048;

/// `factor` samples each way make one pixel.
pub fn shade(surfaces: &[Surface], lens: &Lens, raster: &Raster, factor: usize) -> RgbaImage {
    let [width, height] = lens.pixels.map(|pixels| pixels as usize);
    let normals: Vec<Vec<Point>> =
        surfaces.par_iter().map(|surface| vertex_normals(surface.positions, &surface.mesh.triangles)).collect();
    let linear: Vec<f32> = (0..=255).map(linear_from_byte).collect();
    let tones: Vec<u8> = (0..TONES).map(|tone| colour_from_linear([tone as f32 / (TONES - 1) as f32; 3])[0]).collect();
    let at = |x: isize, y: isize| {
        &raster.samples[y.clamp(0, height as isize - 1) as usize * width + x.clamp(0, width as isize - 1) as usize]
    };
    let radius_mm = HOLLOW_RADIUS * lens.size_mm;
    let around = AROUND.map(|(x, y)| [x, y].map(|share| (share * radius_mm * lens.pixels_per_mm()).round() as isize));
    let seam_width = (height as isize / 500).max(1);

    let light = |x: isize, y: isize, sample: &Sample| {
        let index = sample.surface as usize;
        let (surface, triangle) = (&surfaces[index], surfaces[index].mesh.triangles[sample.triangle as usize]);
        let values = edge_values(&corners(&raster.projected[index], triangle), x as f32 + 0.5, y as f32 + 0.5);
        let (total, flat) = (values.iter().sum::<f32>(), area_normal(surface.positions, triangle).normalize());
        let (mut normal, mut colour) = (Point::zeros(), Point::zeros());
        for (vertex, value) in triangle.into_iter().zip(values) {
            let smooth = normals[index][vertex as usize];
            normal += value / total * if smooth.dot(&flat) > CREASE_COSINE { smooth } else { flat };
            colour += value / total
                * Point::from(
                    surface.paint.unwrap_or(&surface.mesh.vertex_colours)[vertex as usize]
                        .map(|byte| linear[usize::from(byte)]),
                );
        }
        if surface.paint.is_none() {
            colour.component_mul_assign(&Point::from(
                surface.mesh.material(sample.triangle as usize).colour.map(|byte| linear[usize::from(byte)]),
            ));
        }
        // The picture's Y runs down, so a triangle that faces the camera has a negative area.
        let normal = lens.turn * normal.normalize() * -total.signum();
        let lit = LIGHTS.iter().map(|(toward, strength)| {
            Point::from(*strength) * ((normal.dot(&Point::from(*toward)) + 0.15) / 1.15).max(0.0)
        });
        let lit = colour
            .component_mul(&lit.sum::<Point>().add_scalar(AMBIENT))
            .add_scalar(0.07 * normal.dot(&Point::from(GLINT)).max(0.0).powi(40));

        // Opposite samples cancel on a slope, and add up in a hollow.
        let depth = 1.0 / sample.nearness;
        let rise = |other: &Sample| ((other.nearness * depth - 1.0) * depth / radius_mm).clamp(-3.0, 3.0);
        let hollow: f32 =
            around.iter().map(|&[dx, dy]| (rise(at(x + dx, y + dy)) + rise(at(x - dx, y - dy))).max(0.0)).sum();
        let meets = |other: &Sample| other.surface != sample.surface && other.is_hit() && rise(other).abs() < 0.8;
        let on_seam = meets(at(x + seam_width, y)) || meets(at(x, y + seam_width));
        lit * (if on_seam { 0.25 } else { 1.0 } / (1.0 + 0.25 * hollow))
    };

    let mut picture = RgbaImage::new((width / factor) as u32, (height / factor) as u32);
    picture.par_chunks_mut((4 * width / factor).max(1)).enumerate().for_each(|(row, pixels)| {
        for (column, pixel) in pixels.chunks_mut(4).enumerate() {
            let mut sums = [0; 4];
            for index in 0..factor * factor {
                let (x, y) = (column * factor + index % factor, row * factor + index / factor);
                let sample = &raster.samples[y * width + x];
                if sample.is_hit() {
                    let colour = light(x as isize, y as isize, sample);
                    (0..3).for_each(|c| {
                        sums[c] += usize::from(tones[((colour[c] * TONES as f32) as usize).min(TONES - 1)])
                    });
                    sums[3] += 255;
                }
            }
            pixel.copy_from_slice(&sums.map(|sum| (sum / (factor * factor)) as u8));
        }
    });
    picture
}
