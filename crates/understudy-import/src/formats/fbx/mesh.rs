//! Converts one of ufbx's meshes into an object: triangles, materials, vertex colours, blend shapes and skin weights.

use anyhow::{Context, Result};
use understudy_model::{BlendShape, Joint, Material, Mesh, Point, SceneObject, SkinWeights, colour_from_linear};

use super::file::{FbxFile, to_transform};
use crate::formats::{materials::is_sheer, polygons::triangulate};

/// The index of the material for faces that name none. The file's own materials follow it.
const DEFAULT_MATERIAL: u32 = 0;

pub fn read_object(file: &FbxFile, node: &ufbx::Node, source: &ufbx::Mesh) -> Result<SceneObject> {
    let positions: Vec<Point> = source.vertices.iter().map(to_point).collect();
    let mut mesh = Mesh::with_one_material(positions.len(), Vec::new(), Material::new("", Material::RESIN));
    mesh.materials.extend(node.materials.iter().map(|material| read_material(material)));
    add_faces(source, &positions, &mut mesh)?;
    copy_vertex_colours(source, &mut mesh);

    let channels = source.blend_deformers.iter().flat_map(|deformer| deformer.channels.iter());
    let shapes = channels.map(|channel| read_shape(channel, positions.len())).collect();

    let own_joint = Joint { node: file.scene_index(node), node_from_mesh: to_transform(&node.geometry_to_node) };
    let mut joints = Vec::new();
    let mut influences = SkinWeights::default();
    if let Some(skin) = source.skin_deformers.iter().next() {
        joints.extend(skin.clusters.iter().map(|cluster| Joint {
            node: cluster.bone_node.as_ref().map_or(own_joint.node, |bone| file.scene_index(bone)),
            node_from_mesh: to_transform(&cluster.geometry_to_bone),
        }));
        influences = read_influences(skin, joints.len(), positions.len());
    }
    // The mesh's own node is the last joint, and carries the vertices that no bone does.
    joints.push(own_joint);

    let name = node.element.name.to_string();
    Ok(SceneObject { name, positions, mesh, shapes, joints, skin_weights: influences, ..SceneObject::default() })
}

fn to_point(vector: &ufbx::Vec3) -> Point {
    Point::new(vector.x as f32, vector.y as f32, vector.z as f32)
}

fn add_faces(source: &ufbx::Mesh, positions: &[Point], mesh: &mut Mesh) -> Result<()> {
    let is_in_range = |polygon: &&[u32]| polygon.iter().all(|&vertex| (vertex as usize) < positions.len());
    for (index, face) in source.faces.iter().enumerate() {
        let corners = face.index_begin as usize..(face.index_begin + face.num_indices) as usize;
        let polygon = source.vertex_indices.get(corners).filter(is_in_range);
        let polygon = polygon.with_context(|| format!("face {} uses a vertex that is not there", index + 1))?;
        triangulate(polygon, positions, &mut mesh.triangles);

        let material = source.face_material.get(index).map(|material| material.saturating_add(1));
        let material = material.filter(|&material| (material as usize) < mesh.materials.len());
        mesh.triangle_materials.resize(mesh.triangles.len(), material.unwrap_or(DEFAULT_MATERIAL));
    }
    Ok(())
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

/// Textures are not read, so a textured material gets the colour of bare resin.
fn read_material(source: &ufbx::Material) -> Material {
    let base = &source.pbr.base_color;
    let opacity = &source.pbr.opacity;
    let linear = [base.value_vec4.x, base.value_vec4.y, base.value_vec4.z].map(|value| value as f32);
    let colour = if base.has_value && base.texture.is_none() { colour_from_linear(linear) } else { Material::RESIN };
    let is_transparent = opacity.has_value && is_sheer(opacity.value_vec4.x);
    Material { is_transparent, ..Material::new(&source.element.name, colour) }
}
