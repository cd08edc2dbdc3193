//! Rasterises surfaces into a z-buffer that records the nearest triangle at each pixel's centre.
//!
//! Pixels are tested with edge functions, and both sides of a triangle are drawn, except where its texture cuts it
//! away. The picture is divided into horizontal bands, which are filled in parallel. A projected point is pixels right,
//! pixels down and depth in millimetres.

use std::ops::Range;

use rayon::prelude::*;
use understudy_model::{Mesh, PinholeCamera, Point, corners};

use crate::surface::Surface;

/// The height of a band. Thinner bands share the work more evenly, but more triangles then lie in two of them.
const BAND_ROWS: usize = 32;

/// What is seen at one pixel.
#[derive(Clone, Copy, Default)]
pub struct Sample {
    /// One over the depth, which varies linearly across a projected triangle. It is zero where nothing is seen.
    pub inverse_depth: f32,
    /// An index into the surfaces.
    pub surface: u32,
    /// An index into that surface's triangles.
    pub triangle: u32,
}

impl Sample {
    pub fn is_hit(&self) -> bool {
        self.inverse_depth > 0.0
    }
}

pub struct Raster {
    /// A sample for each pixel, row by row from the top.
    pub samples: Vec<Sample>,
    /// For each surface, its projected vertices.
    pub projected: Vec<Vec<Point>>,
}

#[derive(Clone, Copy)]
struct TriangleId {
    surface: u32,
    triangle: u32,
}

/// For each corner of a projected triangle, twice the signed area that the point (`x`, `y`) makes with the opposite
/// side. Divided by their sum, these are the point's barycentric coordinates.
#[inline(always)]
pub fn edge_functions([a, b, c]: &[Point; 3], x: f32, y: f32) -> [f32; 3] {
    let edge = |from: &Point, to: &Point| (from.x - x) * (to.y - y) - (from.y - y) * (to.x - x);
    [edge(b, c), edge(c, a), edge(a, b)]
}

/// The share of a projected triangle that one pixel covers, given the sum of its [`edge_functions`].
#[inline(always)]
pub fn footprint(twice_area: f32) -> f32 {
    2.0 / twice_area.abs()
}

pub fn rasterise(surfaces: &[Surface], camera: &PinholeCamera) -> Raster {
    let [width, height] = camera.picture_size.map(|pixels| pixels as usize);
    let project = |surface: &Surface| surface.positions.iter().map(|&point| camera.project(point)).collect();
    let projected: Vec<Vec<Point>> = surfaces.iter().map(project).collect();
    let triangles_by_band = bin_triangles(surfaces, &projected, width, height);

    let mut samples = vec![Sample::default(); width * height];
    let bands = samples.par_chunks_mut(BAND_ROWS * width.max(1)).zip(&triangles_by_band).enumerate();
    bands.for_each(|(index, (samples, triangles))| {
        let rows = index * BAND_ROWS..((index + 1) * BAND_ROWS).min(height);
        let mut band = Band { samples, rows, width };
        for &id in triangles {
            let mesh = surfaces[id.surface as usize].mesh;
            let index = id.triangle as usize;
            let triangle = corners(&projected[id.surface as usize], mesh.triangles[index]);
            if mesh.material(index).has_cutouts() {
                band.draw(id, &triangle, |areas| {
                    let total: f32 = areas.iter().sum();
                    !mesh.is_cut_out(index, areas.map(|area| area / total), footprint(total))
                });
            } else {
                band.draw(id, &triangle, |_| true);
            }
        }
    });
    Raster { samples, projected }
}

/// Lists for each band the triangles that may cover a pixel in it. Those that reach behind the camera are left out.
fn bin_triangles(surfaces: &[Surface], projected: &[Vec<Point>], width: usize, height: usize) -> Vec<Vec<TriangleId>> {
    let mut bands = vec![Vec::new(); height.div_ceil(BAND_ROWS)];
    for (surface_index, surface) in surfaces.iter().enumerate() {
        let sees_through = has_few_transparent_triangles(surface.mesh);
        for (triangle_index, &vertices) in surface.mesh.triangles.iter().enumerate() {
            if sees_through && surface.mesh.material(triangle_index).is_transparent {
                continue;
            }
            let triangle = corners(&projected[surface_index], vertices);
            let rows = covered_pixels(triangle.map(|corner| corner.y), height);
            let is_drawn = !rows.is_empty()
                && !covered_pixels(triangle.map(|corner| corner.x), width).is_empty()
                && triangle.iter().all(|corner| corner.z > 0.0);
            if is_drawn {
                for band in &mut bands[rows.start / BAND_ROWS..rows.end.div_ceil(BAND_ROWS)] {
                    band.push(TriangleId { surface: surface_index as u32, triangle: triangle_index as u32 });
                }
            }
        }
    }
    bands
}

/// Whether a mesh has transparent triangles, such as a cornea's, that are fewer than half of all. Those are not drawn,
/// so that they hide nothing. A mesh that is mostly transparent is drawn whole, or there would be nothing to see.
fn has_few_transparent_triangles(mesh: &Mesh) -> bool {
    let is_transparent = |&triangle: &usize| mesh.material(triangle).is_transparent;
    mesh.materials.iter().any(|material| material.is_transparent)
        && 2 * (0..mesh.triangles.len()).filter(is_transparent).count() < mesh.triangles.len()
}

/// The rows or columns, below `limit`, whose centres lie between the least and the greatest of three coordinates.
#[inline(always)]
fn covered_pixels([a, b, c]: [f32; 3], limit: usize) -> Range<usize> {
    let low = a.min(b).min(c);
    let high = a.max(b).max(c);
    (low + 0.5) as usize..((high + 0.5) as usize).min(limit)
}

/// The rows of the z-buffer that one thread fills.
struct Band<'a> {
    samples: &'a mut [Sample],
    rows: Range<usize>,
    width: usize,
}

impl Band<'_> {
    /// Records a projected triangle wherever it is nearer than what is there, and `is_opaque` accepts the pixel's
    /// [`edge_functions`].
    #[inline(always)]
    fn draw(&mut self, id: TriangleId, triangle: &[Point; 3], is_opaque: impl Fn([f32; 3]) -> bool) {
        let rows = covered_pixels(triangle.map(|corner| corner.y), self.rows.end);
        let columns = covered_pixels(triangle.map(|corner| corner.x), self.width);
        let inverse_depths = triangle.map(|corner| 1.0 / corner.z);
        for y in rows.start.max(self.rows.start)..rows.end {
            for x in columns.clone() {
                let [u, v, w] = edge_functions(triangle, x as f32 + 0.5, y as f32 + 0.5);
                let is_inside = (u >= 0.0 && v >= 0.0 && w >= 0.0) || (u <= 0.0 && v <= 0.0 && w <= 0.0);
                if !is_inside {
                    continue;
                }
                let inverse_depth =
                    (u * inverse_depths[0] + v * inverse_depths[1] + w * inverse_depths[2]) / (u + v + w);
                let sample = &mut self.samples[(y - self.rows.start) * self.width + x];
                if inverse_depth > sample.inverse_depth && is_opaque([u, v, w]) {
                    *sample = Sample { inverse_depth, surface: id.surface, triangle: id.triangle };
                }
            }
        }
    }
}
