//! Rules about materials that the readers share: when one counts as see-through, and what tints its texture.

use understudy_model::Mesh;

/// A surface that is less opaque than this is more transparent than not, like a cornea or a film of tears.
pub const MIN_SOLID_OPACITY: f32 = 0.5;

/// `opacity` runs from 0 for clear to 1 for opaque.
pub fn is_sheer(opacity: f64) -> bool {
    opacity < MIN_SOLID_OPACITY.into()
}

/// Whitens the vertex colours under textures. Outside glTF they do not tint a texture: they repeat its colours, as in a
/// scan, or hold data for a game's shader.
pub fn clear_tints_under_textures(mesh: &mut Mesh) {
    for (triangle, &material) in mesh.triangles.iter().zip(&mesh.triangle_materials) {
        if mesh.materials[material as usize].texture.is_some() {
            for &vertex in triangle {
                mesh.vertex_colours[vertex as usize] = Mesh::WHITE;
            }
        }
    }
}
