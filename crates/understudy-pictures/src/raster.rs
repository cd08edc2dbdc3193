//! Rasterises surfaces into a z-buffer that records the nearest triangle at each pixel's centre.
//!
//! A triangle is filled a row at a time, and both of its sides are drawn, except where its texture cuts it
//! away. The picture is divided into horizontal bands, which are filled in parallel. A projected point is pixels right,
//! pixels down and depth in millimetres.

use std::ops::Range;

use rayon::prelude::*;
use understudy_model::{Mesh, PinholeCamera, Point, corners};

use crate::surface::Surface;

/// The height of a band. Thinner bands share the work more evenly, but more triangles then lie in two of them.
const BAND_ROWS: usize = 32;

/// A triangle with less than this for twice its area, in square pixels, is seen edge on and is not drawn.
const MIN_TWICE_AREA: f32 = 1e-6;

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
    #[inline]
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
    let projected = project(surfaces, camera);
    let triangles_by_band = bin_triangles(surfaces, &projected, width, height);

    let mut samples = vec![Sample::default(); width * height];
    let bands = samples.par_chunks_mut(BAND_ROWS * width.max(1)).zip(&triangles_by_band).enumerate();
    bands.for_each(|(index, (samples, triangles))| {
        let rows = index * BAND_ROWS..((index + 1) * BAND_ROWS).min(height);
        Band { samples, rows, width }.draw_all(surfaces, &projected, triangles);
    });
    Raster { samples, projected }
}

/// What [`rasterise`] would give for one pixel of the picture. Only its row is drawn, on the calling thread.
pub fn sample_at(surfaces: &[Surface], camera: &PinholeCamera, column: usize, row: usize) -> Sample {
    let [width, height] = camera.picture_size.map(|pixels| pixels as usize);
    let projected = project(surfaces, camera);
    let triangles_by_band = bin_triangles(surfaces, &projected, width, height);
    let mut samples = vec![Sample::default(); width];
    let mut band = Band { samples: &mut samples, rows: row..row + 1, width };
    band.draw_all(surfaces, &projected, &triangles_by_band[row / BAND_ROWS]);
    samples[column]
}

fn project(surfaces: &[Surface], camera: &PinholeCamera) -> Vec<Vec<Point>> {
    surfaces.iter().map(|surface| surface.positions.iter().map(|&point| camera.project(point)).collect()).collect()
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
            let [a, b, c] = corners(&projected[surface_index], vertices);
            let rows = covered_pixels([a.y, b.y, c.y], height);
            let is_drawn = !rows.is_empty()
                && !covered_pixels([a.x, b.x, c.x], width).is_empty()
                && a.z > 0.0
                && b.z > 0.0
                && c.z > 0.0;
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
    first_pixel_after(low)..first_pixel_after(high).min(limit)
}

/// The first row or column whose centre lies beyond a coordinate.
#[inline(always)]
fn first_pixel_after(coordinate: f32) -> usize {
    (coordinate + 0.5) as u32 as usize
}

/// One side of a projected triangle, from its upper end. Two triangles that share it work out the same crossings, so
/// no pixel falls between them.
struct Side {
    x: f32,
    y: f32,
    /// The change in X for each row down.
    slope: f32,
}

impl Side {
    #[inline(always)]
    fn new(upper: &Point, lower: &Point) -> Self {
        Self { x: upper.x, y: upper.y, slope: (lower.x - upper.x) / (lower.y - upper.y) }
    }

    #[inline(always)]
    fn first_column_after(&self, y: f32) -> usize {
        first_pixel_after(self.x + self.slope * (y - self.y))
    }
}

/// The corners of a projected triangle, from the top down.
#[inline(always)]
fn sorted_by_row([a, b, c]: &[Point; 3]) -> [&Point; 3] {
    let [upper, lower] = if a.y <= b.y { [a, b] } else { [b, a] };
    if c.y < upper.y {
        [c, upper, lower]
    } else if c.y < lower.y {
        [upper, c, lower]
    } else {
        [upper, lower, c]
    }
}

/// The rows of the z-buffer that one thread fills.
struct Band<'a> {
    samples: &'a mut [Sample],
    rows: Range<usize>,
    width: usize,
}

impl Band<'_> {
    fn draw_all(&mut self, surfaces: &[Surface], projected: &[Vec<Point>], triangles: &[TriangleId]) {
        for &id in triangles {
            let mesh = surfaces[id.surface as usize].mesh;
            let index = id.triangle as usize;
            let triangle = corners(&projected[id.surface as usize], mesh.triangles[index]);
            if mesh.material(index).has_cutouts() {
                self.draw(id, &triangle, |x, y| {
                    let areas = edge_functions(&triangle, x, y);
                    let total: f32 = areas.iter().sum();
                    !mesh.is_cut_out(index, areas.map(|area| area / total), footprint(total))
                });
            } else {
                self.draw(id, &triangle, |_, _| true);
            }
        }
    }

    /// Records a projected triangle wherever it is nearer than what is there, and `is_opaque` accepts the pixel's
    /// centre.
    #[inline(always)]
    fn draw(&mut self, id: TriangleId, triangle: &[Point; 3], is_opaque: impl Fn(f32, f32) -> bool) {
        let [a, b, c] = sorted_by_row(triangle);
        let twice_area = (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x);
        if twice_area.abs() < MIN_TWICE_AREA {
            return;
        }
        let [at_a, at_b, at_c] = [1.0 / a.z, 1.0 / b.z, 1.0 / c.z];
        let per_column = ((at_b - at_a) * (c.y - a.y) - (at_c - at_a) * (b.y - a.y)) / twice_area;
        let per_row = ((at_c - at_a) * (b.x - a.x) - (at_b - at_a) * (c.x - a.x)) / twice_area;
        // In a sliver, rounding could otherwise bring a pixel far in front of the whole triangle.
        let nearest = at_a.max(at_b).max(at_c);

        let columns = covered_pixels([a.x, b.x, c.x], self.width);
        let [long_side, upper_side, lower_side] = [Side::new(a, c), Side::new(a, b), Side::new(b, c)];
        let middle_row = first_pixel_after(b.y);
        for row in first_pixel_after(a.y).max(self.rows.start)..first_pixel_after(c.y).min(self.rows.end) {
            let y = row as u32 as f32 + 0.5;
            let short_side = if row < middle_row { &upper_side } else { &lower_side };
            let one_end = long_side.first_column_after(y);
            let other_end = short_side.first_column_after(y);
            let span = one_end.min(other_end).max(columns.start)..one_end.max(other_end).min(columns.end);
            let at_row = at_a + per_row * (y - a.y);
            let mut x = span.start as u32 as f32 + 0.5;
            let row_samples = &mut self.samples[(row - self.rows.start) * self.width..];
            for sample in row_samples.get_mut(span).unwrap_or_default() {
                let inverse_depth = (at_row + per_column * (x - a.x)).min(nearest);
                if inverse_depth > sample.inverse_depth && is_opaque(x, y) {
                    *sample = Sample { inverse_depth, surface: id.surface, triangle: id.triangle };
                }
                x += 1.0;
            }
        }
    }
}
