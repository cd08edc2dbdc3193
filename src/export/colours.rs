//! Colours a printable solid from the visible surface that it was made from, for a 3MF file.
//!
//! The solid gets a texture of its own if the surface has a texture, or a *card*: a flat brow or iris that leaves no
//! trace in the solid's triangles. Otherwise each triangle gets one colour, and those that are hidden, such as the back
//! and the magnets' pockets, are left as bare resin.

use std::collections::{BTreeSet, HashMap};

use understudy_model::{Colour, Material, MaterialTexture, Mesh, text::comma_list};
use understudy_pictures::{BakedTexture, Surface, bake_texture, bake_triangle_colours};
use understudy_solids::{Solid, SolidColours, ThreeMfObject};

use crate::stage::{PieceSolid, SharedSurface};

/// Setting these low bits reduces each channel of a vertex colour to 32 levels, which keeps the palette small. White
/// stays white.
const QUANTISATION_BITS: u8 = 0b111;
/// Bare resin is the first colour of every palette.
const RESIN_INDEX: u32 = 0;

/// Makes a coloured 3MF object out of `placed_solid`, which must be the piece's solid moved rigidly, if at all.
pub fn coloured_item(name: String, piece: &PieceSolid, placed_solid: Solid) -> ThreeMfObject {
    coloured_solid(name, &piece.surface, &piece.solid, placed_solid)
}

/// Makes a coloured 3MF object out of `placed_solid`, which must be `solid` moved rigidly, if at all. `solid` and
/// `surface` are in head space.
pub fn coloured_solid(name: String, surface: &SharedSurface, solid: &Solid, placed_solid: Solid) -> ThreeMfObject {
    let (mesh, positions) = surface;
    let surface = Surface::new(mesh, positions);
    let has_picture = used_textures(mesh).any(|texture| texture.picture.is_some());
    let has_card = (0..mesh.triangles.len()).any(|triangle| mesh.material(triangle).is_card);
    let colours = if has_picture || has_card {
        let BakedTexture { png, uvs, triangle_uvs } = bake_texture(surface, solid.vertices(), solid.triangles());
        SolidColours::Textured { png, uvs, triangle_uvs }
    } else {
        flat_colours(surface, solid)
    };
    ThreeMfObject { name, solid: placed_solid, colours }
}

/// A warning that names the pictures which these meshes should show, but which the project lacks.
pub fn missing_pictures_warning<'a>(meshes: impl IntoIterator<Item = &'a Mesh>) -> Option<String> {
    let missing = meshes.into_iter().flat_map(used_textures).filter(|texture| texture.picture.is_none());
    let names: BTreeSet<&str> = missing.map(|texture| texture.name.as_str()).collect();
    (!names.is_empty())
        .then(|| format!("Bare resin stands in for the textures that were not found on import: {}.", comma_list(names)))
}

/// The textures of the materials that some triangle has.
fn used_textures(mesh: &Mesh) -> impl Iterator<Item = &MaterialTexture> {
    let used = (0..).zip(&mesh.materials).filter(|(index, _)| mesh.triangle_materials.contains(index));
    used.filter_map(|(_, material)| material.texture.as_ref())
}

fn flat_colours(surface: Surface, solid: &Solid) -> SolidColours {
    let has_vertex_colours = surface.mesh.vertex_colours.iter().any(|&colour| colour != Mesh::WHITE);
    let low_bits = if has_vertex_colours { QUANTISATION_BITS } else { 0 };
    let mut palette = vec![Material::RESIN];
    let mut index_of_colour: HashMap<Colour, u32> = HashMap::new();
    let mut index_of = |colour: Colour| {
        let quantised = colour.map(|channel| channel | low_bits);
        *index_of_colour.entry(quantised).or_insert_with(|| {
            palette.push(quantised);
            palette.len() as u32 - 1
        })
    };
    let colours = bake_triangle_colours(surface, solid.vertices(), solid.triangles());
    let triangle_colours = colours.into_iter().map(|colour| colour.map_or(RESIN_INDEX, &mut index_of)).collect();
    SolidColours::Flat { palette, triangle_colours }
}
