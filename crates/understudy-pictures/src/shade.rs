//! Turns a z-buffer of triangles into a lit picture.
//!
//! Each sample gets diffuse light from a key, a fill and a rim light that move with the camera, and a Blinn–Phong
//! highlight. Screen-space ambient occlusion then darkens hollows, and a dark line is drawn along each seam, where two
//! surfaces meet. Light is computed in linear RGB; the samples of a pixel are converted to sRGB and then averaged.

use image::RgbaImage;
use rayon::prelude::*;
use understudy_model::{
    Colour, PinholeCamera, Point, area_normal, colour_from_linear, corners, linear_from_srgb, vertex_normals,
};

use crate::{
    raster::{Raster, Sample, edge_functions, footprint},
    surface::Surface,
};

/// Red, green and blue, in proportion to the amount of light, with 1 for white.
type LinearRgb = nalgebra::Vector3<f32>;

struct Light {
    /// The unit vector toward the light, with X right, Y up and Z toward the camera.
    direction: [f32; 3],
    colour: [f32; 3],
}

const KEY_LIGHT: Light = Light { direction: [-0.45, 0.5, 0.74], colour: [0.80, 0.76, 0.70] };
const FILL_LIGHT: Light = Light { direction: [0.7, -0.05, 0.71], colour: [0.20, 0.22, 0.26] };
const RIM_LIGHT: Light = Light { direction: [0.7, 0.55, -0.45], colour: [0.25, 0.27, 0.32] };
const LIGHTS: [Light; 3] = [KEY_LIGHT, FILL_LIGHT, RIM_LIGHT];
/// The light that reaches every surface, so that no shadow is black.
const AMBIENT: f32 = 0.10;
/// How far each light wraps past the edge of its shadow, as a cosine. This softens that edge.
const LIGHT_WRAP: f32 = 0.15;

/// The direction halfway between the key light and the camera, in which a normal gives the brightest highlight.
const HALF_VECTOR: [f32; 3] = [-0.241, 0.268, 0.933];
/// The highlight's strength and its exponent. Higher values make the surface look glossier.
const SPECULAR_STRENGTH: f32 = 0.07;
const SPECULAR_EXPONENT: i32 = 40;
/// If the cosine between a vertex's normal and its triangle's is not above this, the vertex lies on a crease.
/// The triangle's normal is then used, which keeps the crease sharp.
const CREASE_COSINE: f32 = 0.7;
/// A triangle that lies less than this inside the curved surface is lit as smooth. It is about a pixel of a resin
/// printer, so such a facet hardly shows in a print.
const MAX_HIDDEN_FACET_MM: f32 = 0.04;
/// A triangle that lies this far inside is lit as wholly flat. Between the two depths, the facet fades in.
const MIN_PLAIN_FACET_MM: f32 = 0.08;

/// How far around a sample ambient occlusion looks for nearer surfaces, as a share of the head's largest dimension.
const OCCLUSION_RADIUS: f32 = 0.022;
/// Where it looks, right and down, in occlusion radii. Each offset is also used in the opposite direction.
const OCCLUSION_OFFSETS: [[f32; 2]; 4] = [[1.0, 0.3], [-0.2, 0.7], [0.35, -0.35], [0.1, 0.3]];
/// Differences of depth count up to this many radii, so that one far nearer surface cannot blacken a sample.
const MAX_ELEVATION: f32 = 3.0;
/// How strongly occlusion darkens.
const OCCLUSION_STRENGTH: f32 = 0.25;

/// A seam's line is one sample wide for each this many rows, so that it looks alike at any size of picture.
const ROWS_PER_SEAM_WIDTH: isize = 500;
/// Two surfaces meet if their depths differ by less than this many occlusion radii. Otherwise one hides the other.
const MAX_SEAM_ELEVATION: f32 = 0.8;
/// The share of the light that remains on a seam's line.
const SEAM_BRIGHTNESS: f32 = 0.25;

/// The length of the table from linear light to sRGB. A shorter one would show bands in the shadows.
const SRGB_TABLE_LENGTH: usize = 2048;

/// Shades a raster that was made through `camera`. Each square of `samples_per_side` samples each way becomes one
/// pixel, whose colour is premultiplied by the share of its samples that show anything.
pub fn shade(surfaces: &[Surface], camera: &PinholeCamera, raster: &Raster, samples_per_side: usize) -> RgbaImage {
    let shader = Shader::new(surfaces, camera, raster);
    let mut picture =
        RgbaImage::new((shader.width / samples_per_side) as u32, (shader.height / samples_per_side) as u32);
    let row_bytes = 4 * picture.width() as usize;
    picture.par_chunks_mut(row_bytes.max(1)).enumerate().for_each(|(row, pixels)| {
        for (column, pixel) in pixels.chunks_mut(4).enumerate() {
            pixel.copy_from_slice(&shader.pixel(column, row, samples_per_side));
        }
    });
    picture
}

/// Everything that shading one sample needs. A sample is one entry of the z-buffer, and a pixel may have several.
/// Coordinates and sizes are in samples, unless their names say otherwise.
struct Shader<'a> {
    surfaces: &'a [Surface<'a>],
    camera: &'a PinholeCamera,
    raster: &'a Raster,
    width: usize,
    height: usize,
    /// For each surface, the normal of each vertex.
    normals: Vec<Vec<Point>>,
    linear_from_srgb: [f32; 256],
    srgb_from_linear: [u8; SRGB_TABLE_LENGTH],
    occlusion_radius_mm: f32,
    occlusion_offsets: [[isize; 2]; OCCLUSION_OFFSETS.len()],
    seam_width: isize,
}

/// The surface at one sample, before it is lit.
struct Fragment {
    /// The unit normal of the side that is seen, with X right, Y up and Z toward the camera.
    normal: Point,
    albedo: LinearRgb,
}

impl<'a> Shader<'a> {
    fn new(surfaces: &'a [Surface<'a>], camera: &'a PinholeCamera, raster: &'a Raster) -> Self {
        let [width, height] = camera.picture_size.map(|pixels| pixels as usize);
        let normals =
            surfaces.par_iter().map(|surface| vertex_normals(surface.positions, &surface.mesh.triangles)).collect();
        let srgb_from_linear = std::array::from_fn(|index| {
            let [grey, ..] = colour_from_linear([index as f32 / (SRGB_TABLE_LENGTH - 1) as f32; 3]);
            grey
        });
        let occlusion_radius_mm = OCCLUSION_RADIUS * camera.head_size_mm;
        let samples_from_radii = |radii: f32| (radii * occlusion_radius_mm * camera.pixels_per_mm()).round() as isize;
        Self {
            surfaces,
            camera,
            raster,
            width,
            height,
            normals,
            linear_from_srgb: std::array::from_fn(|byte| linear_from_srgb(byte as u8)),
            srgb_from_linear,
            occlusion_radius_mm,
            occlusion_offsets: OCCLUSION_OFFSETS.map(|offset| offset.map(samples_from_radii)),
            seam_width: (height as isize / ROWS_PER_SEAM_WIDTH).max(1),
        }
    }

    /// The average of one pixel's samples, as sRGB with alpha.
    #[inline]
    fn pixel(&self, column: usize, row: usize, samples_per_side: usize) -> [u8; 4] {
        const ALPHA: usize = 3;
        let mut sums = [0; 4];
        for y in row * samples_per_side..(row + 1) * samples_per_side {
            for x in column * samples_per_side..(column + 1) * samples_per_side {
                let sample = &self.raster.samples[y * self.width + x];
                if sample.is_hit() {
                    let colour = self.shade_sample(x as isize, y as isize, sample);
                    for (sum, &value) in sums.iter_mut().zip(&colour) {
                        *sum += usize::from(self.to_srgb(value));
                    }
                    sums[ALPHA] += 255;
                }
            }
        }
        sums.map(|sum| (sum / (samples_per_side * samples_per_side)) as u8)
    }

    #[inline]
    fn shade_sample(&self, x: isize, y: isize, sample: &Sample) -> LinearRgb {
        let lit = illuminate(&self.fragment(x, y, sample));
        let seam_factor = if self.is_on_seam(x, y, sample) { SEAM_BRIGHTNESS } else { 1.0 };
        lit * (seam_factor / (1.0 + OCCLUSION_STRENGTH * self.occlusion(x, y, sample)))
    }

    /// Interpolates the normal and the colour across the sample's triangle.
    #[inline]
    fn fragment(&self, x: isize, y: isize, sample: &Sample) -> Fragment {
        let surface_index = sample.surface as usize;
        let surface = &self.surfaces[surface_index];
        let triangle = surface.mesh.triangles[sample.triangle as usize];
        let projected = corners(&self.raster.projected[surface_index], triangle);
        let areas = edge_functions(&projected, x as f32 + 0.5, y as f32 + 0.5);
        let total_area: f32 = areas.iter().sum();
        let face_normal = area_normal(surface.positions, triangle).normalize();
        let weights = areas.map(|area| area / total_area);

        let vertex_normals = corners(&self.normals[surface_index], triangle);
        let normal = shading_normal(corners(surface.positions, triangle), vertex_normals, face_normal, weights);
        let albedo = match surface.colour_override {
            Some(colours) => {
                (0..3).map(|corner| weights[corner] * self.to_linear(colours[triangle[corner] as usize])).sum()
            }
            None => surface.mesh.albedo(sample.triangle as usize, weights, footprint(total_area)).into(),
        };
        // The picture's Y runs down, so a triangle that faces the camera has a negative area.
        let facing_sign = -total_area.signum();
        Fragment { normal: self.camera.camera_from_head * normal.normalize() * facing_sign, albedo }
    }

    /// How deep a hollow the sample lies in. Opposite neighbours cancel on a slope, and add up in a hollow.
    #[inline]
    fn occlusion(&self, x: isize, y: isize, sample: &Sample) -> f32 {
        let concavity = |&[dx, dy]: &[isize; 2]| {
            let one_side = self.elevation(sample, self.sample_at(x + dx, y + dy));
            let other_side = self.elevation(sample, self.sample_at(x - dx, y - dy));
            (one_side + other_side).max(0.0)
        };
        self.occlusion_offsets.iter().map(concavity).sum()
    }

    /// Whether another surface lies just to the right of the sample or just below it, at about the same depth.
    #[inline]
    fn is_on_seam(&self, x: isize, y: isize, sample: &Sample) -> bool {
        let meets = |other: &Sample| {
            other.surface != sample.surface
                && other.is_hit()
                && self.surfaces[other.surface as usize].has_seams
                && self.surfaces[sample.surface as usize].has_seams
                && self.elevation(sample, other).abs() < MAX_SEAM_ELEVATION
        };
        meets(self.sample_at(x + self.seam_width, y)) || meets(self.sample_at(x, y + self.seam_width))
    }

    /// About how much nearer to the camera `other` is than `sample`, in occlusion radii.
    #[inline]
    fn elevation(&self, sample: &Sample, other: &Sample) -> f32 {
        let depth = 1.0 / sample.inverse_depth;
        let nearer_mm = (other.inverse_depth * depth - 1.0) * depth;
        (nearer_mm / self.occlusion_radius_mm).clamp(-MAX_ELEVATION, MAX_ELEVATION)
    }

    /// The sample at a position, or the nearest one if the position is outside the raster.
    #[inline]
    fn sample_at(&self, x: isize, y: isize) -> &Sample {
        let row = y.clamp(0, self.height as isize - 1) as usize;
        let column = x.clamp(0, self.width as isize - 1) as usize;
        &self.raster.samples[row * self.width + column]
    }

    #[inline]
    fn to_linear(&self, colour: Colour) -> LinearRgb {
        LinearRgb::from(colour.map(|byte| self.linear_from_srgb[usize::from(byte)]))
    }

    #[inline]
    fn to_srgb(&self, linear: f32) -> u8 {
        self.srgb_from_linear[((linear * SRGB_TABLE_LENGTH as f32) as usize).min(SRGB_TABLE_LENGTH - 1)]
    }
}

/// The normal with which a point of a triangle is lit, not of unit length. `weights` are its barycentric coordinates.
///
/// A picture should show what will be printed. So a triangle is lit as flat if a printer would show it as a facet, and
/// the vertices' normals are interpolated only where it would not.
#[inline]
fn shading_normal(positions: [Point; 3], vertex_normals: [Point; 3], face_normal: Point, weights: [f32; 3]) -> Point {
    let centroid = positions.iter().sum::<Point>() / 3.0;
    let mut smooth_normal = Point::zeros();
    let mut facet_depth_mm = 0.0;
    for ((position, vertex_normal), weight) in positions.into_iter().zip(vertex_normals).zip(weights) {
        let normal = if vertex_normal.dot(&face_normal) > CREASE_COSINE { vertex_normal } else { face_normal };
        smooth_normal += weight * normal;
        // On a sphere, the centroid lies twice as far below a corner's tangent plane as below the sphere itself.
        facet_depth_mm += 0.5 * (position - centroid).dot(&normal).abs() / 3.0;
    }
    let flatness = (facet_depth_mm - MAX_HIDDEN_FACET_MM) / (MIN_PLAIN_FACET_MM - MAX_HIDDEN_FACET_MM);
    smooth_normal.lerp(&face_normal, flatness.clamp(0.0, 1.0))
}

/// The light that a fragment sends to the camera: diffuse, ambient and specular.
#[inline]
fn illuminate(fragment: &Fragment) -> LinearRgb {
    let diffuse_from = |light: &Light| {
        let cosine = fragment.normal.dot(&Point::from(light.direction));
        LinearRgb::from(light.colour) * ((cosine + LIGHT_WRAP) / (1.0 + LIGHT_WRAP)).max(0.0)
    };
    let diffuse: LinearRgb = LIGHTS.iter().map(diffuse_from).sum();
    let specular = SPECULAR_STRENGTH * fragment.normal.dot(&Point::from(HALF_VECTOR)).max(0.0).powi(SPECULAR_EXPONENT);
    fragment.albedo.component_mul(&diffuse.add_scalar(AMBIENT)).add_scalar(specular)
}
