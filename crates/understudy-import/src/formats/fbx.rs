//! FBX, binary or text, through ufbx.

use std::{collections::HashSet, path::Path, sync::Arc};

use anyhow::{Context, Result, anyhow};
use understudy_model::{
    Clip, Influences, Joint, Material, Mesh, Motion, Node, Object, Point, Pose, Scene, Shape, Transform,
    colour_from_linear,
};

use super::{clip_name, polygons::triangulate};
use crate::{
    limits::{check_triangles, check_vertices},
    timeline::frames_in,
};

pub fn read(path: &Path, fps: f64) -> Result<Scene> {
    let file = Arc::new(File::load(path, true)?);
    let mut scene = file.scene()?;
    let stacks = &file.root.anim_stacks;
    let spans: Vec<_> = stacks.iter().enumerate().filter_map(|(index, stack)| Some((index, span(stack)?))).collect();
    for &(index, (begin, end)) in &spans {
        let name = clip_name(&stacks[index].element.name, path, index, spans.len());
        let frame_count = frames_in(end - begin, fps).with_context(|| format!("animation {name}"))?;
        let file = Arc::clone(&file);
        let pose = move |frame| file.pose(index, begin + frame as f64 / fps);
        scene.clips.push(Clip { name, frame_count, motion: Motion::Posed(Box::new(pose)) });
    }
    if spans.len() < stacks.len() {
        scene.notes.push(
            format!("Skipped {}.", understudy_model::text::count(stacks.len() - spans.len(), "empty animation")).into(),
        );
    }
    Ok(scene)
}

/// When an animation begins and ends, in seconds; `None` if no curve of it has two keys.
fn span(stack: &ufbx::AnimStack) -> Option<(f64, f64)> {
    let curves =
        stack.layers.iter().flat_map(|layer| layer.anim_values.iter()).flat_map(|value| value.curves.iter().flatten());
    let keyed = curves.filter(|curve| curve.keyframes.len() > 1).map(|curve| (curve.min_time, curve.max_time));
    let keys = keyed.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))?;
    Some(if stack.time_end > stack.time_begin { (stack.time_begin, stack.time_end) } else { keys })
}

pub struct File {
    pub root: ufbx::SceneRoot,
    /// ufbx's node numbers, parents first.
    order: Vec<usize>,
    /// The inverse of `order`.
    places: Vec<usize>,
}

fn matrix(m: &ufbx::Matrix) -> Transform {
    Transform::new(
        m.m00, m.m01, m.m02, m.m03, m.m10, m.m11, m.m12, m.m13, m.m20, m.m21, m.m22, m.m23, 0.0, 0.0, 0.0, 1.0,
    )
}

fn point(v: &ufbx::Vec3) -> Point {
    Point::new(v.x as f32, v.y as f32, v.z as f32)
}

impl File {
    /// With `y_up`, the scene is turned from the axes that it declares to Y up, facing +Z.
    pub fn load(path: &Path, y_up: bool) -> Result<Self> {
        let bytes = std::fs::read(path).context("cannot read it")?;
        // Compressed arrays can claim any size; no honest file swells this much.
        let memory_limit = (64 << 20) + 200 * bytes.len();
        let allocator = || ufbx::AllocatorOpts { memory_limit, ..Default::default() };
        let mut options = ufbx::LoadOpts {
            file_format: ufbx::FileFormat::Fbx,
            temp_allocator: allocator(),
            result_allocator: allocator(),
            ignore_embedded: true,
            clean_skin_weights: true,
            index_error_handling: ufbx::IndexErrorHandling::Clamp,
            inherit_mode_handling: ufbx::InheritModeHandling::HelperNodes,
            ..Default::default()
        };
        if y_up {
            options.target_axes = ufbx::CoordinateAxes::right_handed_y_up();
        }
        let root = ufbx::load_memory(&bytes, options).map_err(|error| {
            let cause = format!("{} {}", &*error.description, error.info());
            anyhow!("it is cut off, damaged or not FBX ({}); export it again", cause.trim())
        })?;
        let mut order: Vec<usize> = (0..root.nodes.len()).collect();
        order.sort_by_key(|&node| root.nodes[node].node_depth);
        let mut places = vec![0; order.len()];
        order.iter().enumerate().for_each(|(place, &node)| places[node] = place);
        Ok(Self { root, order, places })
    }

    fn place(&self, node: &ufbx::Node) -> usize {
        self.places[node.element.typed_id as usize]
    }

    fn nodes(&self) -> impl Iterator<Item = &ufbx::Node> {
        self.order.iter().map(|&node| &self.root.nodes[node])
    }

    pub fn pose(&self, stack: usize, seconds: f64) -> Pose {
        let anim = &self.root.anim_stacks[stack].anim;
        let mut world_from_node: Vec<Transform> = Vec::with_capacity(self.order.len());
        for node in self.nodes() {
            let parent = node.parent.as_ref().and_then(|parent| world_from_node.get(self.place(parent)));
            world_from_node.push(match parent {
                Some(parent) => parent * matrix(&ufbx::transform_to_matrix(&node.evaluate_transform(anim, seconds))),
                None => matrix(&node.node_to_world),
            });
        }
        let weights =
            self.root.blend_channels.iter().map(|channel| channel.evaluate_blend_weight(anim, seconds) as f32);
        Pose { world_from_node, weights: weights.collect() }
    }

    /// Everything but the animations.
    pub fn scene(&self) -> Result<Scene> {
        let node = |node: &ufbx::Node| Node {
            name: node.element.name.to_string(),
            parent: node.parent.as_ref().map(|parent| self.place(parent)).filter(|&parent| parent < self.place(node)),
            world_from_rest: matrix(&node.node_to_world),
        };
        let meshes = || self.nodes().filter_map(|node| Some((node, &**node.mesh.as_ref()?)));
        check_vertices(meshes().map(|(_, mesh)| mesh.vertices.len()).sum())?;
        check_triangles(meshes().map(|(_, mesh)| mesh.num_triangles).sum())?;
        let mut scene = Scene {
            nodes: self.nodes().map(node).collect(),
            channels: self.root.blend_channels.iter().map(|channel| channel.element.name.to_string()).collect(),
            declares_up: true,
            ..Scene::default()
        };
        // Maya exports each shape's target as a mesh of its own, beside the face.
        let targets: HashSet<&str> = self.root.blend_shapes.iter().map(|shape| &*shape.element.name).collect();
        for (node, mesh) in meshes().filter(|(_, mesh)| mesh.num_triangles > 0) {
            if mesh.all_deformers.is_empty()
                && (!node.visible || targets.contains(&*node.element.name))
                && meshes().any(|(_, mesh)| !mesh.all_deformers.is_empty())
            {
                scene
                    .notes
                    .push(format!("Left out {}, which is hidden or only a shape's target.", node.element.name).into());
                continue;
            }
            if !mesh.cache_deformers.is_empty() {
                scene.notes.push(
                    format!(
                        "{} refers to a geometry cache, which is not read; export Alembic instead.",
                        node.element.name
                    )
                    .into(),
                );
            }
            scene.objects.push(self.object(node, mesh).with_context(|| format!("mesh {}", node.element.name))?);
        }
        Ok(scene)
    }

    fn object(&self, node: &ufbx::Node, source: &ufbx::Mesh) -> Result<Object> {
        let positions: Vec<Point> = source.vertices.iter().map(point).collect();
        let mut mesh = Mesh::plain(positions.len(), Vec::new(), Material::new("", Material::RESIN));
        mesh.materials.extend(node.materials.iter().map(|own| material(own)));
        for (index, face) in source.faces.iter().enumerate() {
            let corners = face.index_begin as usize..(face.index_begin + face.num_indices) as usize;
            let polygon = source
                .vertex_indices
                .get(corners)
                .filter(|polygon| polygon.iter().all(|&v| (v as usize) < positions.len()));
            triangulate(
                polygon.with_context(|| format!("face {} uses a vertex that is not there", index + 1))?,
                &positions,
                &mut mesh.triangles,
            );
            let material = source.face_material.get(index).map_or(0, |&material| material.saturating_add(1));
            mesh.triangle_materials
                .resize(mesh.triangles.len(), if (material as usize) < mesh.materials.len() { material } else { 0 });
        }
        let colours = &source.vertex_color;
        for (&vertex, &index) in source.vertex_indices.iter().zip(colours.indices.iter()) {
            if let (Some(slot), Some(c)) =
                (mesh.vertex_colours.get_mut(vertex as usize), colours.values.get(index as usize))
            {
                *slot = [c.x, c.y, c.z].map(|value| (255.0 * value).round() as u8);
            }
        }
        let channels = source.blend_deformers.iter().flat_map(|deformer| deformer.channels.iter());
        let shapes = channels.map(|channel| shape(channel, positions.len())).collect();
        let own = Joint { node: self.place(node), node_from_mesh: matrix(&node.geometry_to_node) };
        let (joints, influences) = match source.skin_deformers.iter().next() {
            Some(skin) => self.skin(skin, own, positions.len()),
            None => (vec![own], Influences::default()),
        };
        Ok(Object {
            name: node.element.name.to_string(),
            positions,
            mesh,
            groups: Vec::new(),
            shapes,
            joints,
            influences,
        })
    }

    /// The mesh's own node is the last joint, and carries the vertices that no bone does.
    fn skin(&self, skin: &ufbx::SkinDeformer, own: Joint, vertex_count: usize) -> (Vec<Joint>, Influences) {
        let joint = |cluster: &ufbx::SkinCluster| Joint {
            node: cluster.bone_node.as_ref().map_or(own.node, |bone| self.place(bone)),
            node_from_mesh: matrix(&cluster.geometry_to_bone),
        };
        let mut joints: Vec<Joint> = skin.clusters.iter().map(|cluster| joint(cluster)).collect();
        let mut influences = Influences::default();
        for vertex in (0..vertex_count).map(|vertex| skin.vertices.get(vertex)) {
            let range = vertex.map_or(0..0, |v| v.weight_begin as usize..(v.weight_begin + v.num_weights) as usize);
            let weights =
                skin.weights.get(range).unwrap_or_default().iter().map(|w| (w.cluster_index, w.weight as f32));
            influences
                .weights
                .push(Influences::normalised(weights.filter(|w| (w.0 as usize) < joints.len()), joints.len() as u32));
            influences.dual_quaternion.push(vertex.map_or(0.0, |vertex| vertex.dq_weight as f32));
        }
        joints.push(own);
        (joints, influences)
    }
}

fn shape(channel: &ufbx::BlendChannel, vertex_count: usize) -> Shape {
    let stop = |key: &ufbx::BlendKeyframe| {
        let shape = &key.shape;
        let offset = |(i, (&vertex, offset))| {
            (vertex, point(offset) * *shape.offset_weights.get::<usize>(i).unwrap_or(&1.0) as f32)
        };
        let offsets = shape.offset_vertices.iter().zip(shape.position_offsets.iter()).enumerate().map(offset);
        (key.target_weight as f32, offsets.filter(|&(vertex, _)| (vertex as usize) < vertex_count).collect())
    };
    let mut stops: Vec<(f32, Vec<_>)> = channel.keyframes.iter().map(stop).filter(|stop| stop.0.is_normal()).collect();
    stops.sort_by(|a, b| a.0.total_cmp(&b.0));
    Shape { channel: channel.element.typed_id as usize, stops }
}

fn material(source: &ufbx::Material) -> Material {
    let (base, opacity) = (&source.pbr.base_color, &source.pbr.opacity);
    let linear = [base.value_vec4.x, base.value_vec4.y, base.value_vec4.z].map(|value| value as f32);
    Material {
        name: source.element.name.to_string(),
        colour: if base.has_value && base.texture.is_none() { colour_from_linear(linear) } else { Material::RESIN },
        sheer: opacity.has_value && opacity.value_vec4.x < 0.5,
    }
}
