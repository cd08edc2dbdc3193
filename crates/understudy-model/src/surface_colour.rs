//! The colour of a mesh at one point, from its material, its vertex colours and its texture.
//!
//! A point is given by a triangle's index and *barycentric* weights, which are the shares of its three corners.

use std::sync::LazyLock;

use crate::{
    colour::linear_from_srgb,
    material::Material,
    mesh::Mesh,
    texture::{Texel, Uv},
};

/// Decoding sRGB takes a power, which is too slow for every pixel of a picture.
static LINEAR_FROM_SRGB: LazyLock<[f32; 256]> =
    LazyLock::new(|| std::array::from_fn(|byte| linear_from_srgb(byte as u8)));

impl Mesh {
    /// The colour at a point, as linear red, green and blue.
    ///
    /// A texture is averaged over about `footprint` times the triangle's area, which is what one pixel covers.
    /// Where a texture's picture is missing, bare resin stands in for it.
    #[inline]
    pub fn albedo(&self, triangle: usize, weights: [f32; 3], footprint: f32) -> [f32; 3] {
        let table = &*LINEAR_FROM_SRGB;
        let material = self.material(triangle);
        let texture_colour = match self.texel(triangle, weights, footprint) {
            Some([red, green, blue, _]) => [red, green, blue].map(|value| (255.0 * value + 0.5) as u8),
            None if material.texture.is_some() => Material::RESIN,
            None => Self::WHITE,
        };
        let tints = self.triangles[triangle].map(|vertex| self.vertex_colours[vertex as usize]);
        std::array::from_fn(|channel| {
            let tint: f32 = (0..3).map(|corner| weights[corner] * table[usize::from(tints[corner][channel])]).sum();
            tint * table[usize::from(material.colour[channel])] * table[usize::from(texture_colour[channel])]
        })
    }

    /// Whether the texture's opacity leaves no surface at a point. `footprint` is as for [`Mesh::albedo`].
    #[inline]
    pub fn is_cut_out(&self, triangle: usize, weights: [f32; 3], footprint: f32) -> bool {
        let cutoff = self.material(triangle).texture.as_ref().and_then(|texture| texture.alpha_cutoff);
        cutoff.is_some_and(|cutoff| self.texel(triangle, weights, footprint).is_some_and(|[.., alpha]| alpha < cutoff))
    }

    /// The texture's colour and opacity at a point, or `None` if the triangle has no picture.
    /// `footprint` is as for [`Mesh::albedo`].
    #[inline]
    pub fn texel(&self, triangle: usize, weights: [f32; 3], footprint: f32) -> Option<Texel> {
        let texture = self.material(triangle).texture.as_ref()?;
        let picture = texture.picture.as_ref()?;
        let corners = self.corner_uvs.get(triangle)?;
        let uv = [0, 1].map(|axis| (0..3).map(|corner| weights[corner] * corners[corner][axis]).sum());
        Some(picture.sample(uv, texture.wrap, footprint * uv_area(corners)))
    }
}

/// The share of a texture's area that a triangle covers.
#[inline]
fn uv_area([a, b, c]: &[Uv; 3]) -> f32 {
    0.5 * ((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])).abs()
}
