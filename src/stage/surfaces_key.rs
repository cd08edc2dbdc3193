//! The cache key of all that a head's solids are made from, apart from each piece's own shape and ID.
//!
//! Every structure is taken apart field by field, so that a new field cannot be left out of the key by accident.

use understudy_model::{Layout, Mesh};
use understudy_solids::{GenerationSurfaces, SolidSettings};

use crate::project::CacheKey;

/// It covers the colours and the textures too, so it also serves for what is baked from those.
pub fn surfaces_key(surfaces: &GenerationSurfaces, settings: SolidSettings) -> CacheKey {
    let GenerationSurfaces { layout, anchor, first_pieces, fittings, socket_at } = surfaces;
    let mut key = with_layout(CacheKey::new("surfaces"), layout).with_array(anchor);
    for pieces in first_pieces {
        key = key.with_value(pieces.len());
        for vertices in pieces {
            key = key.with_array(vertices);
        }
    }
    key.with_value((fittings, socket_at, settings))
}

fn with_layout(key: CacheKey, layout: &Layout) -> CacheKey {
    let Layout {
        mesh,
        smoothing,
        splits,
        triangle_parts,
        is_skin,
        parts,
        fixed_vertices,
        anchor,
        band_mm,
        construction,
    } = layout;
    let mut key = with_mesh(key, mesh).with_value(smoothing.stencils.len());
    for stencil in &smoothing.stencils {
        key = key.with_array(&stencil.row_ends).with_array(&stencil.terms);
    }
    let is_skin: Vec<u8> = is_skin.iter().copied().map(u8::from).collect();
    key.with_array(splits)
        .with_array(triangle_parts)
        .with_array(&is_skin)
        .with_array(fixed_vertices)
        .with_array(anchor)
        .with_value((parts, band_mm, construction))
}

fn with_mesh(key: CacheKey, mesh: &Mesh) -> CacheKey {
    let Mesh { triangles, triangle_materials, materials, vertex_colours, corner_uvs, hard_sides } = mesh;
    let mut key = key.with_value(materials.len());
    for material in materials {
        let mut material = material.clone();
        let picture = material.texture.as_mut().and_then(|texture| texture.picture.take());
        key = key.with_value(material).with_array(picture.as_ref().map_or(&[][..], |picture| picture.file()));
    }
    key.with_array(triangles)
        .with_array(triangle_materials)
        .with_array(vertex_colours)
        .with_array(corner_uvs)
        .with_array(hard_sides)
}
