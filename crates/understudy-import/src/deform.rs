//! Evaluates a scene's vertices in a pose: first the blend shapes, then the skinning.
//!
//! A pose gives a transform for each node, and a weight for each channel, which drives blend shapes. This module can
//! also take the head's own motion out of a pose, which leaves only the motion of the face. Positions are in the
//! scene's world space, with the vertices of all objects in one list.

use anyhow::{Result, bail, ensure};
use understudy_model::{Motion, Point, Pose, Scene, SceneObject, Transform, blend_stops};

use crate::skinning::apply_skin;

pub struct Deformer<'a> {
    pub scene: &'a Scene,
    head_node: Option<usize>,
    /// For each node, whether it is a bone outside the head, such as the neck's. A printed face cannot follow such a
    /// bone, so it is held at rest.
    is_frozen: Vec<bool>,
}

impl<'a> Deformer<'a> {
    /// `head_node` is the index of the node that carries the head. Without one, poses are evaluated just as the file
    /// has them.
    pub fn new(scene: &'a Scene, head_node: Option<usize>) -> Self {
        let mut is_frozen = vec![false; scene.nodes.len()];
        if let Some(head_node) = head_node {
            let skinned_objects = scene.objects.iter().filter(|object| !object.skin_weights.weights.is_empty());
            for joint in skinned_objects.flat_map(|object| &object.joints) {
                is_frozen[joint.node] = !scene.ancestors(joint.node).any(|ancestor| ancestor == head_node);
            }
        }
        Self { scene, head_node, is_frozen }
    }

    /// Every vertex at rest. A baked animation has only vertex positions and no rest pose, so its first frame is used.
    pub fn rest_positions(&self) -> Result<Vec<Point>> {
        let rest = match self.scene.clips.first().map(|clip| &clip.motion) {
            Some(Motion::Baked(read_frame)) => read_frame(0)?,
            _ => self.positions(&self.scene.rest_pose()),
        };
        ensure!(!rest.is_empty(), "it holds no meshes");
        if let Some(vertex) = rest.iter().position(|point| !point.norm_squared().is_finite()) {
            bail!("vertex {} is not a finite number", vertex + 1);
        }
        Ok(rest)
    }

    /// Moves a pose so that the head is where it rests, and returns the motion that was taken out, in world space.
    ///
    /// A head that is scaled to nothing has no motion that could be undone, so then the pose is left alone.
    pub fn remove_head_motion(&self, pose: &mut Pose) -> Transform {
        let Some(head_node) = self.head_node else { return Transform::identity() };
        let world_from_rest = self.scene.nodes[head_node].rest_transform;
        let world_from_posed = pose.world_from_node[head_node];
        let Some(rest_from_world) = world_from_rest.try_inverse() else { return Transform::identity() };
        let Some(posed_from_world) = world_from_posed.try_inverse() else { return Transform::identity() };

        let undo_head_motion = world_from_rest * posed_from_world;
        for (node, transform) in pose.world_from_node.iter_mut().enumerate() {
            if self.is_frozen[node] {
                *transform = self.scene.nodes[node].rest_transform;
            } else {
                *transform = undo_head_motion * *transform;
            }
        }
        world_from_posed * rest_from_world
    }

    pub fn positions(&self, pose: &Pose) -> Vec<Point> {
        let deform = |object| apply_skin(object, pose, apply_blend_shapes(object, &pose.weights));
        self.scene.objects.iter().flat_map(deform).collect()
    }
}

/// An object's vertices in its own space, given the weight of each of the scene's blend-shape channels.
fn apply_blend_shapes(object: &SceneObject, weights: &[f32]) -> Vec<Point> {
    let mut positions = object.positions.clone();
    for shape in object.shapes.iter().filter(|shape| weights[shape.channel] != 0.0) {
        // A shape may have in-between targets, of which a weight mixes the two nearest.
        for (offsets, share) in blend_stops(&shape.stops, weights[shape.channel]) {
            for &(vertex, offset) in offsets {
                positions[vertex as usize] += share * offset;
            }
        }
    }
    positions
}
