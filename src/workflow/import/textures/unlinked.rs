//! Gives textures to a new character whose file has texture coordinates but links no picture to some materials.
//!
//! That is usual for an OBJ without its MTL file, and for an FBX that was made for a game engine. These functions only
//! name the textures; their pictures are then supplied like any missing ones.

use std::collections::BTreeSet;

use understudy_import::{clear_tints_under_textures, cut_out_if_stencil};
use understudy_model::{MaterialTexture, Mesh, Uv};

use super::supplied::{SuppliedPicture, pair_by_name};

/// A material gets a texture if a picture has its name. If there are no textures even then, a lone picture goes on
/// every material. Returns the indices of the materials that got one.
pub fn name_textures(mesh: &mut Mesh, pictures: &[SuppliedPicture]) -> Vec<usize> {
    let mut bare = bare_mapped_materials(mesh);
    let names: BTreeSet<String> = bare.iter().map(|&index| mesh.materials[index].name.clone()).collect();
    let matched: BTreeSet<&String> = pair_by_name(&names, pictures).into_iter().map(|(name, _)| name).collect();
    let has_no_texture = matched.is_empty() && mesh.materials.iter().all(|material| material.texture.is_none());
    let shared_name = match pictures {
        [lone] if has_no_texture => lone.path.file_name().map(|name| name.display().to_string()),
        _ => None,
    };
    bare.retain(|&index| shared_name.is_some() || matched.contains(&mesh.materials[index].name));
    for &index in &bare {
        let material = &mut mesh.materials[index];
        let name = shared_name.as_ref().unwrap_or(&material.name).clone();
        material.texture = Some(MaterialTexture { name, ..MaterialTexture::default() });
    }
    bare
}

/// Lets the pictures that the `materials` were given show as they are. One that got none loses its texture again.
pub fn settle_textures(mesh: &mut Mesh, materials: &[usize]) {
    for &index in materials {
        let material = &mut mesh.materials[index];
        material.texture.take_if(|texture| texture.picture.is_none());
        if let Some(texture) = &mut material.texture {
            cut_out_if_stencil(texture);
            material.colour = Mesh::WHITE;
        }
    }
    if materials.iter().any(|&index| mesh.materials[index].texture.is_some()) {
        clear_tints_under_textures(mesh);
    }
}

/// The materials that have no texture, though some triangle of theirs has texture coordinates.
fn bare_mapped_materials(mesh: &Mesh) -> Vec<usize> {
    let triangles = mesh.triangle_materials.iter().zip(&mesh.corner_uvs);
    let mapped = triangles.filter(|&(_, uvs)| *uvs != [Uv::default(); 3]);
    let indices: BTreeSet<usize> = mapped.map(|(&material, _)| material as usize).collect();
    indices.into_iter().filter(|&index| mesh.materials[index].texture.is_none()).collect()
}
