//! Turns a z-buffer of triangles into a lit picture.
//!
//! Each sample gets diffuse light from a key, a fill and a rim light that move with the camera, and a Blinn–Phong
//! highlight. Screen-space ambient occlusion then darkens hollows, and a dark line is drawn along each seam, where two
//! surfaces meet. Light is computed in linear RGB; the samples of a pixel are converted to sRGB and then averaged.
//!
//! Samples are lit a *run* at a time: a few neighbours in one row, with an array for each quantity, so that the compiler
//! can use vector instructions.

use std::{array, sync::LazyLock};

use image::RgbaImage;
use rayon::prelude::*;
use understudy_model::{PinholeCamera, colour_from_linear, vertex_normals};

use crate::{
    facet::{Facet, ProjectedSurface, dot},
    raster::{Raster, Sample},
    surface::Surface,
};

/// The samples in a run. Longer runs would light more of the background beside a head.
const RUN_LENGTH: usize = 16;
/// One quantity at each sample of a run.
type Run = [f32; RUN_LENGTH];
/// The rows of pixels that one thread shades. Thinner bands share the work more evenly, but set up more facets twice.
const BAND_ROWS: usize = 24;
/// The number of places in which a band looks for the facets that it has set up. It is several times as many as one row
/// of a dense head crosses, so that few of them compete for a place.
const FACET_SLOTS: usize = 4096;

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
/// No highlight shows below this cosine. Its power would be a subnormal number, which processors are slow with.
const MIN_HIGHLIGHT_COSINE: f32 = 0.5;

/// How far around a sample ambient occlusion looks for nearer surfaces, as a share of the head's largest dimension.
const OCCLUSION_RADIUS: f32 = 0.022;
/// Where it looks, right and down, in occlusion radii. Each offset is also used in the opposite direction.
const OCCLUSION_OFFSETS: [[f32; 2]; 4] = [[1.0, 0.3], [-0.2, 0.7], [0.35, -0.35], [0.1, 0.3]];
/// Differences of depth count up to this many radii, so that one far nearer surface cannot blacken a sample.
const MAX_ELEVATION: f32 = 3.0;
/// How strongly occlusion darkens.
const OCCLUSION_STRENGTH: f32 = 0.25;

/// A seam's line is one sample wide for each this many rows, so that it looks alike at any size of picture.
const ROWS_PER_SEAM_WIDTH: usize = 500;
/// Two surfaces meet if their depths differ by less than this many occlusion radii. Otherwise one hides the other.
const MAX_SEAM_ELEVATION: f32 = 0.8;
/// The share of the light that remains on a seam's line.
const SEAM_BRIGHTNESS: f32 = 0.25;

/// The length of the table from linear light to sRGB. A shorter one would show bands in the shadows.
const SRGB_TABLE_LENGTH: usize = 2048;

static SRGB_FROM_LINEAR: LazyLock<[u8; SRGB_TABLE_LENGTH]> = LazyLock::new(|| {
    array::from_fn(|index| {
        let [grey, ..] = colour_from_linear([index as f32 / (SRGB_TABLE_LENGTH - 1) as f32; 3]);
        grey
    })
});

/// Shades a raster that was made through `camera`. Each square of `samples_per_side` samples each way becomes one
/// pixel, whose colour is premultiplied by the share of its samples that show anything.
pub fn shade(surfaces: &[Surface], camera: &PinholeCamera, raster: &Raster, samples_per_side: usize) -> RgbaImage {
    let shader = Shader::new(surfaces, camera, raster);
    let columns = shader.width / samples_per_side;
    let mut picture = RgbaImage::new(columns as u32, (shader.height / samples_per_side) as u32);
    let (pixels, _) = picture.as_chunks_mut::<4>();
    pixels.par_chunks_mut((BAND_ROWS * columns).max(1)).enumerate().for_each(|(band, pixels)| {
        let mut facets = FacetCache::new();
        let mut samples = vec![[0; 4]; samples_per_side * shader.width];
        for (row, pixels) in (band * BAND_ROWS..).zip(pixels.chunks_mut(columns)) {
            if samples_per_side == 1 {
                shader.shade_row(row, &mut facets, pixels);
                continue;
            }
            samples.fill([0; 4]);
            for (y, colours) in (row * samples_per_side..).zip(samples.chunks_mut(shader.width)) {
                shader.shade_row(y, &mut facets, colours);
            }
            average_squares(&samples, samples_per_side, pixels);
        }
    });
    picture
}

/// Makes one row of pixels from `samples_per_side` rows of samples.
fn average_squares(samples: &[[u8; 4]], samples_per_side: usize, pixels: &mut [[u8; 4]]) {
    let width = samples.len() / samples_per_side;
    let share = 1.0 / (samples_per_side * samples_per_side) as f32;
    for (column, pixel) in pixels.iter_mut().enumerate() {
        let mut sums = [0.0; 4];
        for row in 0..samples_per_side {
            for sample in &samples[row * width + column * samples_per_side..][..samples_per_side] {
                sums = array::from_fn(|channel| sums[channel] + f32::from(sample[channel]));
            }
        }
        *pixel = sums.map(|sum| (share * sum) as u8);
    }
}

/// The facets that one band has set up, each with its surface's and its triangle's index.
struct FacetCache<'a> {
    facets: Vec<([u32; 2], Facet<'a>)>,
    /// For each remainder of a triangle's index, the index in `facets` of the latest such triangle.
    slots: Vec<u32>,
}

impl<'a> FacetCache<'a> {
    fn new() -> Self {
        Self { facets: Vec::new(), slots: vec![0; FACET_SLOTS] }
    }

    #[inline(always)]
    fn facet_of(&mut self, sample: &Sample, shader: &Shader<'a>) -> &Facet<'a> {
        let id = [sample.surface, sample.triangle];
        let slot = &mut self.slots[sample.triangle as usize % FACET_SLOTS];
        if self.facets.get(*slot as usize).is_none_or(|(known, _)| *known != id) {
            *slot = self.facets.len() as u32;
            let surface = &shader.surfaces[sample.surface as usize];
            self.facets.push((id, Facet::new(surface, sample.triangle as usize, shader.camera)));
        }
        let (_, facet) = &self.facets[*slot as usize];
        facet
    }
}

/// The raster's inverse depths alone. Each row is continued at both ends, so that a run can be read at any offset.
struct DepthMap {
    inverse_depths: Vec<f32>,
    margin: usize,
    row_length: usize,
    height: usize,
}

impl DepthMap {
    /// `reach` is the largest offset to the left or right at which a run will be read.
    fn new(samples: &[Sample], width: usize, height: usize, reach: usize) -> Self {
        let margin = reach + RUN_LENGTH;
        let row_length = width + 2 * margin;
        let mut inverse_depths = Vec::with_capacity(row_length * height);
        for row in samples.chunks(width.max(1)) {
            inverse_depths.extend(std::iter::repeat_n(row[0].inverse_depth, margin));
            inverse_depths.extend(row.iter().map(|sample| sample.inverse_depth));
            inverse_depths.extend(std::iter::repeat_n(row[width - 1].inverse_depth, margin));
        }
        Self { inverse_depths, margin, row_length, height }
    }

    /// The run that starts at a position. Outside the raster, it has the depths of the nearest samples.
    #[inline(always)]
    fn run_at(&self, x: isize, y: isize) -> &Run {
        let row = y.clamp(0, self.height as isize - 1) as usize;
        let start = row * self.row_length + self.margin.saturating_add_signed(x);
        self.inverse_depths[start..].first_chunk().expect("the margin is wider than any offset and a run")
    }
}

/// Everything that shading needs. A sample is one entry of the z-buffer, and a pixel may have several.
/// Coordinates and sizes are in samples, unless their names say otherwise.
struct Shader<'a> {
    surfaces: Vec<ProjectedSurface<'a>>,
    camera: &'a PinholeCamera,
    samples: &'a [Sample],
    depths: DepthMap,
    width: usize,
    height: usize,
    /// One over the occlusion radius.
    radii_per_mm: f32,
    occlusion_offsets: [[isize; 2]; OCCLUSION_OFFSETS.len()],
    /// It is `None` if there are no two surfaces that could meet.
    seam_width: Option<usize>,
}

impl<'a> Shader<'a> {
    fn new(surfaces: &[Surface<'a>], camera: &'a PinholeCamera, raster: &'a Raster) -> Self {
        let [width, height] = camera.picture_size.map(|pixels| pixels as usize);
        let with_normals = |(&surface, projected): (&Surface<'a>, &'a Vec<_>)| ProjectedSurface {
            surface,
            projected,
            normals: vertex_normals(surface.positions, &surface.mesh.triangles),
        };
        let occlusion_radius_mm = OCCLUSION_RADIUS * camera.head_size_mm;
        let longest_side = width.max(height) as isize;
        let samples_from_radii = |radii: f32| {
            ((radii * occlusion_radius_mm * camera.pixels_per_mm()).round() as isize).clamp(-longest_side, longest_side)
        };
        let occlusion_offsets = OCCLUSION_OFFSETS.map(|offset| offset.map(samples_from_radii));
        let reach = occlusion_offsets.iter().map(|[dx, _]| dx.unsigned_abs()).max().unwrap_or(0);
        let has_seams = surfaces.iter().filter(|surface| surface.has_seams).count() > 1;
        Self {
            surfaces: surfaces.par_iter().zip(&raster.projected).map(with_normals).collect(),
            camera,
            samples: &raster.samples,
            depths: DepthMap::new(&raster.samples, width, height, reach),
            width,
            height,
            radii_per_mm: occlusion_radius_mm.recip(),
            occlusion_offsets,
            seam_width: has_seams.then_some((height / ROWS_PER_SEAM_WIDTH).max(1)),
        }
    }

    /// Sets the colour of each sample of a row that shows anything, as opaque sRGB.
    fn shade_row(&self, y: usize, facets: &mut FacetCache<'a>, colours: &mut [[u8; 4]]) {
        let srgb_from_linear = &*SRGB_FROM_LINEAR;
        let row = &self.samples[y * self.width..][..self.width];
        for (index, (samples, colours)) in row.chunks(RUN_LENGTH).zip(colours.chunks_mut(RUN_LENGTH)).enumerate() {
            if !samples.iter().any(Sample::is_hit) {
                continue;
            }
            let first_x = index * RUN_LENGTH;
            let mut normals = [[0.0; RUN_LENGTH]; 3];
            let mut albedos = [[0.0; RUN_LENGTH]; 3];
            let mut brightness = self.brightness_in_hollows(first_x as isize, y as isize);
            for (place, sample) in (0..RUN_LENGTH).zip(samples).filter(|(_, sample)| sample.is_hit()) {
                let x = first_x + place;
                let fragment = facets.facet_of(sample, self).fragment(x as u32 as f32 + 0.5, y as u32 as f32 + 0.5);
                for axis in 0..3 {
                    normals[axis][place] = fragment.normal[axis];
                    albedos[axis][place] = fragment.albedo[axis];
                }
                if self.is_on_seam(x, y, sample) {
                    brightness[place] *= SEAM_BRIGHTNESS;
                }
            }
            let [red, green, blue] = illuminate(&normals, &albedos, &brightness);
            let srgb = |linear: f32| {
                srgb_from_linear
                    [((linear * SRGB_TABLE_LENGTH as f32) as i32).clamp(0, SRGB_TABLE_LENGTH as i32 - 1) as usize]
            };
            for ((place, sample), colour) in (0..RUN_LENGTH).zip(samples).zip(colours) {
                if sample.is_hit() {
                    *colour = [srgb(red[place]), srgb(green[place]), srgb(blue[place]), u8::MAX];
                }
            }
        }
    }

    /// The share of the light that ambient occlusion leaves, for the run that starts at a position. Opposite neighbours
    /// cancel on a slope, and add up in a hollow.
    #[inline(never)]
    fn brightness_in_hollows(&self, x: isize, y: isize) -> Run {
        let depths: Run = self.depths.run_at(x, y).map(f32::recip);
        let mut occlusion = [0.0; RUN_LENGTH];
        for [dx, dy] in self.occlusion_offsets {
            let one_side = self.depths.run_at(x + dx, y + dy);
            let other_side = self.depths.run_at(x - dx, y - dy);
            for place in 0..RUN_LENGTH {
                let depth = depths[place];
                occlusion[place] +=
                    positive_part(self.elevation(depth, one_side[place]) + self.elevation(depth, other_side[place]));
            }
        }
        occlusion.map(|occlusion| 1.0 / (1.0 + OCCLUSION_STRENGTH * occlusion))
    }

    /// Whether another surface lies just to the right of the sample or just below it, at about the same depth.
    #[inline(always)]
    fn is_on_seam(&self, x: usize, y: usize, sample: &Sample) -> bool {
        let Some(seam_width) = self.seam_width else { return false };
        let has_seams = |sample: &Sample| self.surfaces[sample.surface as usize].surface.has_seams;
        let meets = |other: &Sample| {
            other.surface != sample.surface
                && other.is_hit()
                && has_seams(other)
                && has_seams(sample)
                && self.elevation(sample.inverse_depth.recip(), other.inverse_depth).abs() < MAX_SEAM_ELEVATION
        };
        meets(&self.samples[y * self.width + (x + seam_width).min(self.width - 1)])
            || meets(&self.samples[(y + seam_width).min(self.height - 1) * self.width + x])
    }

    /// About how much nearer to the camera another sample is than one at `depth`, in occlusion radii.
    #[inline(always)]
    fn elevation(&self, depth: f32, other_inverse_depth: f32) -> f32 {
        let nearer_mm = (other_inverse_depth * depth - 1.0) * depth;
        (nearer_mm * self.radii_per_mm).clamp(-MAX_ELEVATION, MAX_ELEVATION)
    }
}

/// The red, green and blue that a run sends to the camera: diffuse, ambient and specular light, times `brightness`.
#[inline(never)]
fn illuminate([xs, ys, zs]: &[Run; 3], albedos: &[Run; 3], brightness: &Run) -> [Run; 3] {
    let mut lit = [[0.0; RUN_LENGTH]; 3];
    for place in 0..RUN_LENGTH {
        let normal = [xs[place], ys[place], zs[place]];
        let scale = dot(normal, normal).sqrt().recip();
        let cosine_to = |direction: [f32; 3]| scale * dot(normal, direction);
        let mut diffuse = [AMBIENT; 3];
        for light in &LIGHTS {
            let strength = positive_part(cosine_to(light.direction) + LIGHT_WRAP) * (1.0 + LIGHT_WRAP).recip();
            let [red, green, blue] = light.colour;
            diffuse = [diffuse[0] + strength * red, diffuse[1] + strength * green, diffuse[2] + strength * blue];
        }
        let specular = SPECULAR_STRENGTH * cosine_to(HALF_VECTOR).max(MIN_HIGHLIGHT_COSINE).powi(SPECULAR_EXPONENT);
        for channel in 0..3 {
            lit[channel][place] = (albedos[channel][place] * diffuse[channel] + specular) * brightness[place];
        }
    }
    lit
}

/// As `max(0.0)`, but in one instruction.
#[inline(always)]
fn positive_part(value: f32) -> f32 {
    if value > 0.0 { value } else { 0.0 }
}
