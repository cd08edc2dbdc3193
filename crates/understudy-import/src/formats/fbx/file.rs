//! Loads an FBX file with ufbx, numbers its nodes with parents before children, and evaluates its pose at any time.

use std::{path::Path, sync::Mutex};

use anyhow::{Context, Result, anyhow};
use understudy_model::{Pose, Transform};

use crate::formats::pictures::Pictures;

/// A compressed array can claim any size, so each of ufbx's two allocators may take only this much, plus a multiple of
/// the file's size.
const BASE_MEMORY_BYTES: usize = 64 << 20;
/// That multiple, which is meant to be more than an undamaged file expands by.
const MAX_EXPANSION: usize = 200;

pub struct FbxFile {
    pub root: ufbx::SceneRoot,
    /// The pictures of its textures, which all of its meshes share.
    pub pictures: Mutex<Pictures>,
    /// ufbx's numbers of the nodes, with parents first. A node's position here is its index in our scene.
    ufbx_ids: Vec<usize>,
    /// The inverse of `ufbx_ids`.
    scene_indices: Vec<usize>,
}

/// For each node and each blend channel, the index of the animation stack that it follows.
pub struct PlayingStacks {
    pub for_node: Vec<usize>,
    pub for_channel: Vec<usize>,
}

impl FbxFile {
    /// The scene is turned from the axes that it declares to Y up, facing +Z.
    pub fn load(path: &Path) -> Result<Self> {
        let bytes = std::fs::read(path).context("cannot read it")?;
        let memory_limit = BASE_MEMORY_BYTES + MAX_EXPANSION * bytes.len();
        let allocator = || ufbx::AllocatorOpts { memory_limit, ..Default::default() };
        let options = ufbx::LoadOpts {
            file_format: ufbx::FileFormat::Fbx,
            temp_allocator: allocator(),
            result_allocator: allocator(),
            clean_skin_weights: true,
            index_error_handling: ufbx::IndexErrorHandling::Clamp,
            inherit_mode_handling: ufbx::InheritModeHandling::HelperNodes,
            target_axes: ufbx::CoordinateAxes::right_handed_y_up(),
            ..Default::default()
        };
        let root = ufbx::load_memory(&bytes, options).map_err(|error| {
            let cause = format!("{} {}", &*error.description, error.info());
            anyhow!("it is cut off, damaged or not FBX ({}); export it again", cause.trim())
        })?;

        let mut ufbx_ids: Vec<usize> = (0..root.nodes.len()).collect();
        ufbx_ids.sort_by_key(|&id| root.nodes[id].node_depth);
        let mut scene_indices = vec![0; ufbx_ids.len()];
        for (scene_index, &id) in ufbx_ids.iter().enumerate() {
            scene_indices[id] = scene_index;
        }
        let pictures = Mutex::new(Pictures::in_folder(path.parent().unwrap_or(Path::new(""))));
        Ok(Self { root, pictures, ufbx_ids, scene_indices })
    }

    /// Every node, with parents first.
    pub fn nodes(&self) -> impl Iterator<Item = &ufbx::Node> {
        self.ufbx_ids.iter().map(|&id| &self.root.nodes[id])
    }

    /// A node's position among [`Self::nodes`].
    pub fn scene_index(&self, node: &ufbx::Node) -> usize {
        self.scene_indices[node.element.typed_id as usize]
    }

    /// The transform of every node and the weight of every blend channel, at a time.
    pub fn pose(&self, playing: &PlayingStacks, seconds: f64) -> Pose {
        let animation_of = |stack: usize| &self.root.anim_stacks[stack].anim;
        let mut world_from_node: Vec<Transform> = Vec::with_capacity(self.ufbx_ids.len());
        for node in self.nodes() {
            let parent = node.parent.as_ref().and_then(|parent| world_from_node.get(self.scene_index(parent)));
            let transform = match parent {
                Some(world_from_parent) => {
                    let animation = animation_of(playing.for_node[self.scene_index(node)]);
                    let parent_from_node = ufbx::transform_to_matrix(&node.evaluate_transform(animation, seconds));
                    world_from_parent * to_transform(&parent_from_node)
                }
                None => to_transform(&node.node_to_world),
            };
            world_from_node.push(transform);
        }
        let channels = self.root.blend_channels.iter().zip(&playing.for_channel);
        let weights = channels
            .map(|(channel, &stack)| channel.evaluate_blend_weight(animation_of(stack), seconds) as f32)
            .collect();
        Pose { world_from_node, weights }
    }
}

#[rustfmt::skip]
pub fn to_transform(matrix: &ufbx::Matrix) -> Transform {
    Transform::new(
        matrix.m00, matrix.m01, matrix.m02, matrix.m03,
        matrix.m10, matrix.m11, matrix.m12, matrix.m13,
        matrix.m20, matrix.m21, matrix.m22, matrix.m23,
        0.0, 0.0, 0.0, 1.0,
    )
}
