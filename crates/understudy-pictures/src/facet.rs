//! Works out, once for each triangle that is seen, how its normal and its colour vary across the picture.
//!
//! Both are linear in the picture's coordinates, so a sample then costs a few multiplications and perhaps one look-up
//! in a texture. Colours are linear RGB, and normals have X right, Y up and Z toward the camera.

use std::{array, sync::LazyLock};

use image::RgbaImage;
use understudy_model::{Colour, Material, PinholeCamera, Point, Texture, Uv, Wrap, corners, linear_from_srgb};

use crate::{raster::footprint, surface::Surface};

/// If the cosine between a vertex's normal and its triangle's is not above this, the vertex lies on a crease.
/// The triangle's normal is then used, which keeps the crease sharp.
const CREASE_COSINE: f32 = 0.7;
/// A triangle that lies less than this inside the curved surface is lit as smooth. It is about a pixel of a resin
/// printer, so such a facet hardly shows in a print.
const MAX_HIDDEN_FACET_MM: f32 = 0.04;
/// A triangle that lies this far inside is lit as wholly flat. Between the two depths, the facet fades in.
const MIN_PLAIN_FACET_MM: f32 = 0.08;

/// Where a sample covers fewer of a texture's pixels than this, `Texture::sample` reads the full-sized picture.
const MAX_FULL_SIZE_FOOTPRINT_PIXELS: f32 = 4.0;

static LINEAR_FROM_SRGB: LazyLock<[f32; 256]> = LazyLock::new(|| array::from_fn(|byte| linear_from_srgb(byte as u8)));

/// A surface with what has been worked out for each of its vertices.
pub struct ProjectedSurface<'a> {
    pub surface: Surface<'a>,
    pub projected: &'a [Point],
    pub normals: Vec<Point>,
}

/// One projected triangle, ready for shading. Its colours are those that `Mesh::albedo` gives.
pub struct Facet<'a> {
    /// Where its first corner is in the picture.
    origin: [f32; 2],
    /// How the weights of its second and its third corner change to the right and downward.
    weight_gradients: [[f32; 2]; 2],
    /// The normal of the side that is seen, at each corner.
    normals: [[f32; 3]; 3],
    /// The colour at each corner, which the texture's multiplies.
    tints: [[f32; 3]; 3],
    texture: Option<FacetTexture<'a>>,
}

struct FacetTexture<'a> {
    picture: &'a Texture,
    wrap: [Wrap; 2],
    corners: [Uv; 3],
    /// The share of the picture that one sample covers.
    footprint: f32,
    /// The picture at its full size, if that is the one to read.
    full_size: Option<&'a RgbaImage>,
    linear_from_srgb: &'static [f32; 256],
}

/// The surface at one sample, before it is lit.
pub struct Fragment {
    /// It is not of unit length.
    pub normal: [f32; 3],
    pub albedo: [f32; 3],
}

impl<'a> Facet<'a> {
    pub fn new(of: &ProjectedSurface<'a>, triangle: usize, camera: &PinholeCamera) -> Self {
        let vertices = of.surface.mesh.triangles[triangle];
        let [a, b, c] = corners(of.projected, vertices);
        let twice_area = (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x);
        // The picture's Y runs down, so a triangle that faces the camera has a negative area.
        let facing_sign = -twice_area.signum();
        let rotation_columns: [[f32; 3]; 3] = (*camera.camera_from_head.matrix()).into();
        let for_camera = |normal: [f32; 3]| weighted_sum(&rotation_columns, scaled(normal, facing_sign));
        let positions = corners(of.surface.positions, vertices).map(as_array);
        let texture = FacetTexture::new(of.surface, triangle, twice_area);
        Self {
            origin: [a.x, a.y],
            weight_gradients: [[c.y - a.y, a.x - c.x], [a.y - b.y, b.x - a.x]]
                .map(|gradient| gradient.map(|change| change / twice_area)),
            normals: shading_normals(positions, corners(&of.normals, vertices).map(as_array)).map(for_camera),
            tints: corner_tints(of.surface, triangle, texture.is_some()),
            texture,
        }
    }

    /// The surface at a position in the picture.
    #[inline(always)]
    pub fn fragment(&self, x: f32, y: f32) -> Fragment {
        let [origin_x, origin_y] = self.origin;
        let weight = |[right, down]: [f32; 2]| (right * (x - origin_x) + down * (y - origin_y)).clamp(0.0, 1.0);
        let second = weight(self.weight_gradients[0]);
        let third = weight(self.weight_gradients[1]);
        let weights = [1.0 - second - third, second, third];
        let mut albedo = weighted_sum(&self.tints, weights);
        if let Some(texture) = &self.texture {
            albedo = product(albedo, texture.colour_at(weights));
        }
        Fragment { normal: weighted_sum(&self.normals, weights), albedo }
    }
}

impl<'a> FacetTexture<'a> {
    /// `twice_area` is that of the projected triangle.
    fn new(surface: Surface<'a>, triangle: usize, twice_area: f32) -> Option<Self> {
        let texture = surface.mesh.material(triangle).texture.as_ref().filter(|_| surface.colour_override.is_none())?;
        let corners = *surface.mesh.corner_uvs.get(triangle)?;
        let [a, b, c] = corners;
        let uv_area = 0.5 * ((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])).abs();
        let footprint = footprint(twice_area) * uv_area;
        let picture = texture.picture.as_ref()?;
        let full_size = picture.pixels();
        let footprint_pixels = footprint * full_size.width() as f32 * full_size.height() as f32;
        Some(Self {
            picture,
            wrap: texture.wrap,
            corners,
            footprint,
            full_size: (footprint_pixels < MAX_FULL_SIZE_FOOTPRINT_PIXELS).then_some(full_size),
            linear_from_srgb: &LINEAR_FROM_SRGB,
        })
    }

    #[inline(always)]
    fn colour_at(&self, weights: [f32; 3]) -> [f32; 3] {
        let uv = weighted_sum(&self.corners, weights);
        if let Some(picture) = self.full_size
            && let Some(colour) = interpolate_inside(picture, uv)
        {
            return linear(self.linear_from_srgb, colour);
        }
        let [red, green, blue, _] = self.picture.sample(uv, self.wrap, self.footprint);
        let byte = |value: f32| (255.0 * value + 0.5) as u8;
        linear(self.linear_from_srgb, [byte(red), byte(green), byte(blue)])
    }
}

/// The bilinear mix of the four pixels around a place, or `None` if any lies outside the picture. It is what
/// `Texture::sample` gives there, in a fraction of the time.
#[inline(always)]
fn interpolate_inside(picture: &RgbaImage, [u, v]: Uv) -> Option<Colour> {
    let (width, height) = picture.dimensions();
    let x = u * width as f32 - 0.5;
    let y = v * height as f32 - 0.5;
    let is_inside = x >= 0.0 && y >= 0.0 && x < (width - 1) as f32 && y < (height - 1) as f32;
    if !is_inside {
        return None;
    }
    let column = x as u32;
    let row = y as u32;
    let across = x - column as f32;
    let down = y - row as f32;
    let row_bytes = 4 * width as usize;
    let start = row as usize * row_bytes + 4 * column as usize;
    let upper: &[u8; 8] = picture.as_raw().get(start..)?.first_chunk()?;
    let lower: &[u8; 8] = picture.as_raw().get(start + row_bytes..)?.first_chunk()?;
    if upper == lower && upper[..4] == upper[4..] {
        return Some([upper[0], upper[1], upper[2]]);
    }
    let mix = |from: f32, to: f32, share: f32| from + share * (to - from);
    let mut colour = [0; 3];
    for channel in 0..3 {
        let above = mix(upper[channel].into(), upper[channel + 4].into(), across);
        let below = mix(lower[channel].into(), lower[channel + 4].into(), across);
        colour[channel] = (mix(above, below, down) + 0.5) as u8;
    }
    Some(colour)
}

#[inline(always)]
fn linear(linear_from_srgb: &[f32; 256], [red, green, blue]: Colour) -> [f32; 3] {
    [linear_from_srgb[usize::from(red)], linear_from_srgb[usize::from(green)], linear_from_srgb[usize::from(blue)]]
}

/// The colours at a triangle's corners, without those of its texture's picture.
fn corner_tints(surface: Surface, triangle: usize, has_picture: bool) -> [[f32; 3]; 3] {
    let table = &*LINEAR_FROM_SRGB;
    let linear = |colour: Colour| linear(table, colour);
    let vertices = surface.mesh.triangles[triangle];
    if let Some(colours) = surface.colour_override {
        return vertices.map(|vertex| linear(colours[vertex as usize]));
    }
    let material = surface.mesh.material(triangle);
    let mut base = linear(material.colour);
    if material.texture.is_some() && !has_picture {
        base = product(base, linear(Material::RESIN));
    }
    vertices.map(|vertex| product(base, linear(surface.mesh.vertex_colours[vertex as usize])))
}

/// The normals with which a triangle's corners are lit.
///
/// A picture should show what will be printed. So a triangle is lit as flat if a printer would show it as a facet, and
/// the vertices' normals are used only where it would not.
fn shading_normals(positions: [[f32; 3]; 3], vertex_normals: [[f32; 3]; 3]) -> [[f32; 3]; 3] {
    let face_normal = unit_normal(positions);
    let normals =
        vertex_normals.map(|normal| if dot(normal, face_normal) > CREASE_COSINE { normal } else { face_normal });
    let centroid = weighted_sum(&positions, [1.0 / 3.0; 3]);
    // On a sphere, the centroid lies twice as far below a corner's tangent plane as below the sphere itself.
    let depth_from = |corner: usize| 0.5 * dot(difference(positions[corner], centroid), normals[corner]).abs();
    let facet_depth_mm = (depth_from(0) + depth_from(1) + depth_from(2)) / 3.0;
    let flatness =
        ((facet_depth_mm - MAX_HIDDEN_FACET_MM) / (MIN_PLAIN_FACET_MM - MAX_HIDDEN_FACET_MM)).clamp(0.0, 1.0);
    normals.map(|normal| difference(normal, scaled(difference(normal, face_normal), flatness)))
}

#[inline(always)]
fn unit_normal([a, b, c]: [[f32; 3]; 3]) -> [f32; 3] {
    let [ux, uy, uz] = difference(b, a);
    let [vx, vy, vz] = difference(c, a);
    let normal = [uy * vz - uz * vy, uz * vx - ux * vz, ux * vy - uy * vx];
    scaled(normal, dot(normal, normal).sqrt().recip())
}

/// Vectors here are plain arrays, which the compiler keeps in registers even in a build with debug assertions.
#[inline(always)]
fn as_array(point: Point) -> [f32; 3] {
    [point.x, point.y, point.z]
}

#[inline(always)]
fn weighted_sum<const N: usize>([a, b, c]: &[[f32; N]; 3], [u, v, w]: [f32; 3]) -> [f32; N] {
    let mut sum = [0.0; N];
    for axis in 0..N {
        sum[axis] = u * a[axis] + v * b[axis] + w * c[axis];
    }
    sum
}

#[inline(always)]
fn product(a: [f32; 3], b: [f32; 3]) -> [f32; 3] {
    [a[0] * b[0], a[1] * b[1], a[2] * b[2]]
}

#[inline(always)]
fn scaled([x, y, z]: [f32; 3], factor: f32) -> [f32; 3] {
    [factor * x, factor * y, factor * z]
}

#[inline(always)]
fn difference(a: [f32; 3], b: [f32; 3]) -> [f32; 3] {
    [a[0] - b[0], a[1] - b[1], a[2] - b[2]]
}

#[inline(always)]
pub fn dot(a: [f32; 3], b: [f32; 3]) -> f32 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

#[cfg(test)]
mod tests {
    use std::io::Cursor;

    use super::*;

    #[test]
    fn the_quick_look_up_agrees_with_the_textures_own() {
        let picture = RgbaImage::from_fn(8, 4, |x, y| [(x / 2 * 70) as u8, (y / 2 * 200) as u8, 9, 255].into());
        let mut file = Cursor::new(Vec::new());
        picture.write_to(&mut file, image::ImageFormat::Png).unwrap();
        let texture = Texture::decode(file.into_inner()).unwrap();
        for step in 0..100 {
            let uv = [0.07 + 0.0086 * step as f32, 0.13 + 0.074 * (step % 10) as f32];
            let expected = texture.sample(uv, [Wrap::Repeat; 2], 0.0);
            let colour = interpolate_inside(&picture, uv).unwrap();
            assert!(colour.iter().zip(expected).all(|(&byte, value)| (f32::from(byte) - 255.0 * value).abs() < 0.51));
        }
        assert_eq!(interpolate_inside(&picture, [0.01, 0.5]), None);
        assert_eq!(interpolate_inside(&picture, [0.5, f32::NAN]), None);
    }
}
