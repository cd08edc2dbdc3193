//! Converts one of ufbx's materials: its colour, its opacity, and the texture of its base colour.

use understudy_model::{Material, MaterialTexture, Mesh, Uv, Wrap, colour_from_linear};

use crate::formats::{
    materials::is_sheer,
    pictures::{Pictures, cut_out_if_stencil},
};

/// A material, with the coordinates at which its texture is looked up.
pub struct MappedMaterial<'a> {
    pub material: Material,
    uvs: &'a ufbx::VertexVec2,
    uv_transform: Option<ufbx::Matrix>,
}

impl<'a> MappedMaterial<'a> {
    /// The material of faces that name none.
    pub fn default_of(mesh: &'a ufbx::Mesh) -> Self {
        Self { material: Material::new("", Material::RESIN), uvs: &mesh.vertex_uv, uv_transform: None }
    }

    /// On a mesh without texture coordinates, a textured material gets the colour of bare resin.
    pub fn read(
        source: &'a ufbx::Material,
        mesh: &'a ufbx::Mesh,
        exporter: ufbx::Exporter,
        pictures: &mut Pictures,
    ) -> Self {
        let base = &source.pbr.base_color;
        let opacity = &source.pbr.opacity;
        let colour_map = first_file([base, &source.fbx.diffuse_color]);
        let opacity_map = first_file([opacity, &source.fbx.transparency_color, &source.fbx.transparency_factor]);

        let mut mapped = Self::default_of(mesh);
        let material = &mut mapped.material;
        material.name = source.element.name.to_string();
        material.is_transparent = opacity.has_value && is_sheer(opacity.value_vec4.x);
        if base.has_value && colour_map.is_none() {
            let linear = [base.value_vec4.x, base.value_vec4.y, base.value_vec4.z];
            material.colour = colour_from_linear(linear.map(|value| value as f32));
        }
        let Some(map) = colour_map.or(opacity_map).filter(|_| mesh.vertex_uv.exists) else { return mapped };

        let wrap =
            [map.wrap_u, map.wrap_v].map(|mode| if mode == ufbx::WrapMode::Clamp { Wrap::Clamp } else { Wrap::Repeat });
        material.texture =
            read_texture(colour_map, opacity_map, pictures).map(|texture| MaterialTexture { wrap, ..texture });
        // In FBX a picture replaces the colour that it is connected to.
        if colour_map.is_some() {
            material.colour = Mesh::WHITE;
        }
        if let Some(set) = mesh.uv_sets.iter().find(|set| *set.name == *map.uv_set) {
            mapped.uvs = &set.vertex_uv;
        }
        mapped.uv_transform = map.has_uv_transform.then(|| picture_from_mesh(map, exporter));
        mapped
    }

    /// The place in the texture of one of the mesh's face corners.
    pub fn uv(&self, corner: usize) -> Uv {
        let value = self.uvs.indices.get(corner).and_then(|&index| self.uvs.values.get(index as usize));
        let Some(&ufbx::Vec2 { x, y }) = value else { return Uv::default() };
        let place = ufbx::Vec3 { x, y, z: 0.0 };
        let place = self.uv_transform.as_ref().map_or(place, |matrix| ufbx::transform_position(matrix, place));
        // FBX measures from the bottom of a picture.
        [place.x as f32, 1.0 - place.y as f32].map(|value| if value.is_finite() { value } else { 0.0 })
    }
}

/// The transform from a mesh's texture coordinates to places in a picture. Most programs write just that, though ufbx
/// names it for the other direction. Blender writes its translation, but the inverses of its rotation and its scale.
fn picture_from_mesh(map: &ufbx::Texture, exporter: ufbx::Exporter) -> ufbx::Matrix {
    if exporter != ufbx::Exporter::BlenderBinary {
        return map.texture_to_uv;
    }
    let ufbx::Transform { translation, scale, .. } = map.uv_transform;
    // It also writes the angle in radians, where ufbx has read degrees.
    let angle = -map.element.props.find_prop("Rotation").map_or(0.0, |rotation| rotation.value_vec4.z);
    let (sin, cos) = (angle / 2.0).sin_cos();
    let rotation = ufbx::Quat { x: 0.0, y: 0.0, z: sin, w: cos };
    let scale = ufbx::Vec3 { x: scale.x.recip(), y: scale.y.recip(), z: 1.0 };
    ufbx::transform_to_matrix(&ufbx::Transform { translation, rotation, scale })
}

/// The first picture file that is connected to any of some properties. Of a stack of layers, that is the lowest.
fn first_file<const N: usize>(properties: [&ufbx::MaterialMap; N]) -> Option<&ufbx::Texture> {
    let textures = properties.into_iter().filter_map(|property| property.texture.as_ref());
    let mut files = textures.flat_map(|texture| texture.file_textures.iter()).map(|file| &**file);
    files.find(|file| {
        !file.content.is_empty() || !file.relative_filename.is_empty() || !file.absolute_filename.is_empty()
    })
}

fn read_texture(
    colour_map: Option<&ufbx::Texture>,
    opacity_map: Option<&ufbx::Texture>,
    pictures: &mut Pictures,
) -> Option<MaterialTexture> {
    let mut load = |map: &ufbx::Texture| {
        pictures.load(&[&map.relative_filename, &map.absolute_filename, &map.element.name], &map.content)
    };
    let colours = colour_map.map(&mut load);
    if let Some(opacity) = opacity_map.map(&mut load) {
        return pictures.with_opacity(colours, &opacity);
    }
    let mut texture = colours?;
    cut_out_if_stencil(&mut texture);
    Some(texture)
}
