//! Converts one of ufbx's meshes into an object: its triangles and how they look, blend shapes and skin weights.

mod material;
#[cfg(test)]
mod tests;

use std::sync::PoisonError;

use anyhow::{Context, Result};
use understudy_model::{BlendShape, Joint, Mesh, Point, SceneObject, SkinWeights};

use self::material::MappedMaterial;
use super::file::{FbxFile, to_transform};
use crate::formats::{
    materials::clear_tints_under_textures,
    polygons::{split_polygon, vertices_at},
};

/// The index of the material for faces that name none. The file's own materials follow it.
const DEFAULT_MATERIAL: u32 = 0;

pub fn read_object(file: &FbxFile, node: &ufbx::Node, source: &ufbx::Mesh) -> Result<SceneObject> {
    let mut object = read_surface(source, &read_materials(file, node, source))?;
    let vertex_count = object.positions.len();
    object.name = node.element.name.to_string();
    object.is_subdivision_cage = is_subdivision_cage(source);

    let channels = source.blend_deformers.iter().flat_map(|deformer| deformer.channels.iter());
    object.shapes = channels.map(|channel| read_shape(channel, vertex_count)).collect();

    let own_joint = Joint { node: file.scene_index(node), node_from_mesh: to_transform(&node.geometry_to_node) };
    if let Some(skin) = source.skin_deformers.iter().next() {
        object.joints.extend(skin.clusters.iter().map(|cluster| Joint {
            node: cluster.bone_node.as_ref().map_or(own_joint.node, |bone| file.scene_index(bone)),
            node_from_mesh: to_transform(&cluster.geometry_to_bone),
        }));
        object.skin_weights = read_influences(skin, object.joints.len(), vertex_count);
    }
    // The mesh's own node is the last joint, and carries the vertices that no bone does.
    object.joints.push(own_joint);
    Ok(object)
}

fn read_materials<'a>(file: &FbxFile, node: &'a ufbx::Node, source: &'a ufbx::Mesh) -> Vec<MappedMaterial<'a>> {
    let mut pictures = file.pictures.lock().unwrap_or_else(PoisonError::into_inner);
    let exporter = file.root.metadata.exporter;
    let own = node.materials.iter().map(|material| MappedMaterial::read(material, source, exporter, &mut pictures));
    std::iter::once(MappedMaterial::default_of(source)).chain(own).collect()
}

/// Levels alone do not tell, since Maya keeps them for a mesh whose smooth preview is switched off.
fn is_subdivision_cage(source: &ufbx::Mesh) -> bool {
    use ufbx::SubdivisionDisplayMode::{HullAndSmooth, Smooth};
    let has_levels = source.subdivision_preview_levels > 0 || source.subdivision_render_levels > 0;
    has_levels && matches!(source.subdivision_display_mode, HullAndSmooth | Smooth)
}

fn to_point(vector: &ufbx::Vec3) -> Point {
    Point::new(vector.x as f32, vector.y as f32, vector.z as f32)
}

/// An object with the mesh's vertices and triangles, and all that says how they look.
fn read_surface(source: &ufbx::Mesh, materials: &[MappedMaterial]) -> Result<SceneObject> {
    let positions: Vec<Point> = source.vertices.iter().map(to_point).collect();
    let mut mesh = Mesh {
        materials: materials.iter().map(|mapped| mapped.material.clone()).collect(),
        vertex_colours: vec![Mesh::WHITE; positions.len()],
        ..Mesh::default()
    };
    let mut corner_normals = Vec::new();
    let is_in_range = |polygon: &&[u32]| polygon.iter().all(|&vertex| (vertex as usize) < positions.len());
    for (index, face) in source.faces.iter().enumerate() {
        let first_corner = face.index_begin as usize;
        let polygon =
            source.vertex_indices.get(first_corner..first_corner + face.num_indices as usize).filter(is_in_range);
        let polygon = polygon.with_context(|| format!("face {} uses a vertex that is not there", index + 1))?;
        let material = source.face_material.get(index).map(|material| material.saturating_add(1));
        let material = material.filter(|&material| (material as usize) < materials.len()).unwrap_or(DEFAULT_MATERIAL);
        for corners in split_polygon(polygon, &positions) {
            mesh.triangles.push(vertices_at(polygon, corners));
            mesh.triangle_materials.push(material);
            if source.vertex_uv.exists {
                mesh.corner_uvs.push(corners.map(|corner| materials[material as usize].uv(first_corner + corner)));
            }
            if source.vertex_normal.exists {
                corner_normals.push(corners.map(|corner| normal_at(source, first_corner + corner)));
            }
        }
    }
    copy_vertex_colours(source, &mut mesh);
    clear_tints_under_textures(&mut mesh);
    Ok(SceneObject { positions, mesh, corner_normals, ..SceneObject::default() })
}

/// The normal at one of the mesh's face corners. It is zero if the file's is missing or damaged.
fn normal_at(source: &ufbx::Mesh, corner: usize) -> Point {
    let normals = &source.vertex_normal;
    let normal = normals.indices.get(corner).and_then(|&index| normals.values.get(index as usize)).map(to_point);
    normal.filter(|normal| normal.iter().all(|value| value.is_finite())).unwrap_or_default()
}

/// FBX gives a colour to each corner of each face. A vertex takes that of its last corner.
fn copy_vertex_colours(source: &ufbx::Mesh, mesh: &mut Mesh) {
    let colours = &source.vertex_color;
    for (&vertex, &colour_index) in source.vertex_indices.iter().zip(colours.indices.iter()) {
        if let Some(target) = mesh.vertex_colours.get_mut(vertex as usize)
            && let Some(colour) = colours.values.get(colour_index as usize)
        {
            *target = [colour.x, colour.y, colour.z].map(|value| (255.0 * value).round() as u8);
        }
    }
}

/// A vertex with no weight on any of the skin's `bone_count` bones goes to the joint that follows them.
fn read_influences(skin: &ufbx::SkinDeformer, bone_count: usize, vertex_count: usize) -> SkinWeights {
    let mut influences = SkinWeights::default();
    for vertex in 0..vertex_count {
        let entry = skin.vertices.get(vertex);
        let range = entry.map(|entry| entry.weight_begin as usize..(entry.weight_begin + entry.num_weights) as usize);
        let weights = range.and_then(|range| skin.weights.get(range)).unwrap_or_default();
        let on_bones = weights
            .iter()
            .filter(|weight| (weight.cluster_index as usize) < bone_count)
            .map(|weight| (weight.cluster_index, weight.weight as f32));
        influences.weights.push(SkinWeights::normalised(on_bones, bone_count as u32));
        influences.dual_quaternion.push(entry.map_or(0.0, |entry| entry.dq_weight as f32));
    }
    influences
}

/// Each of a channel's keyframes is a target of the blend shape: an in-between, or the full shape.
fn read_shape(channel: &ufbx::BlendChannel, vertex_count: usize) -> BlendShape {
    let mut stops = Vec::new();
    for keyframe in channel.keyframes.iter() {
        let weight = keyframe.target_weight as f32;
        // Weight 0 is always the face at rest, so a target there is dropped, as is one at no finite weight.
        if weight.is_normal() {
            stops.push((weight, read_offsets(&keyframe.shape, vertex_count)));
        }
    }
    stops.sort_by(|(a, _), (b, _)| a.total_cmp(b));
    BlendShape { channel: channel.element.typed_id as usize, stops }
}

/// The vertices that a target moves, each with its offset.
fn read_offsets(target: &ufbx::BlendShape, vertex_count: usize) -> Vec<(u32, Point)> {
    let mut offsets = Vec::new();
    for (index, (&vertex, offset)) in target.offset_vertices.iter().zip(target.position_offsets.iter()).enumerate() {
        if (vertex as usize) < vertex_count {
            let scale = target.offset_weights.get(index).copied().unwrap_or(1.0);
            offsets.push((vertex, to_point(offset) * scale as f32));
        }
    }
    offsets
}
