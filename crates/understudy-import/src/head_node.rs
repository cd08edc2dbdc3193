//! Finds the node or bone of a scene whose motion is that of the head as a whole.
//!
//! That motion is taken out of the animation, because the animator makes it by moving the puppet. A node carries a
//! vertex to the extent that the vertex is skinned to the node or to its descendants. The face is the object whose
//! blend shapes have the most offsets, and of equals the one with the most vertices.

use anyhow::{Context, Result};
use understudy_model::{Scene, SceneObject, text::comma_list};

use understudy_model::text::name_words;

/// A node carries the whole face if it has this share of the skin weight. The rest allows for rounding and strays.
const WHOLE_FACE_SHARE: f64 = 0.999;

#[derive(Clone, Copy)]
pub struct HeadNode {
    /// An index into the scene's nodes.
    pub node: usize,
    /// The user or the file named this node, or some node that carries part of the face is called "head". Then the
    /// hierarchy may be used to tell the head from the body.
    pub is_named: bool,
}

/// Finds the node that the user names, or else guesses. `None` if there is no name and the guess finds no node.
pub fn find_head_node(scene: &Scene, name: Option<&str>) -> Result<Option<HeadNode>> {
    let Some(name) = name else { return Ok(guess_head_node(scene)) };
    let node = scene.nodes.iter().position(|node| node.name.eq_ignore_ascii_case(name)).with_context(|| {
        let names = scene.nodes.iter().map(|node| &node.name).filter(|name| !name.is_empty());
        format!("it has no node called {name}; it has {}", comma_list(names))
    })?;
    Ok(Some(HeadNode { node, is_named: true }))
}

/// Prefers the bone that the file declares, unless blend shapes show that the face is elsewhere; then a bone called
/// "head" that carries some of the face; then the deepest node that carries all of the face; then any node called
/// "head" that carries some of it.
fn guess_head_node(scene: &Scene) -> Option<HeadNode> {
    let face = scene.objects.iter().max_by_key(|object| (shape_offset_count(object), object.positions.len()))?;
    let mut carried = skin_weight_by_node(scene, face);
    let total: f64 = carried.iter().sum();
    // Parents come before their children, so going backwards adds each whole subtree to its parent.
    for node in (0..scene.nodes.len()).rev() {
        if let Some(parent) = scene.nodes[node].parent {
            carried[parent] += carried[node];
        }
    }

    if let Some(node) = scene.declared_head.filter(|&node| carried[node] > 0.0 || shape_offset_count(face) == 0) {
        return Some(HeadNode { node, is_named: true });
    }
    let called_head: Vec<usize> =
        (0..scene.nodes.len()).filter(|&node| carried[node] > 0.0 && is_called_head(&scene.nodes[node].name)).collect();
    if let Some(&node) = called_head.iter().find(|&&node| is_bone(scene, node)) {
        return Some(HeadNode { node, is_named: true });
    }
    // A group called "head" may hold a mesh that turns by itself; then the mesh's node is the head.
    let deepest = (0..scene.nodes.len()).rev().find(|&node| total > 0.0 && carried[node] > WHOLE_FACE_SHARE * total);
    let node = deepest.or(called_head.first().copied())?;
    Some(HeadNode { node, is_named: !called_head.is_empty() })
}

/// How many vertex offsets an object's blend shapes have in all. The object with the most is taken for the face.
fn shape_offset_count(object: &SceneObject) -> usize {
    object.shapes.iter().flat_map(|shape| &shape.stops).map(|(_, offsets)| offsets.len()).sum()
}

/// For each node, the sum over an object's vertices of their skin weights on that node itself.
fn skin_weight_by_node(scene: &Scene, object: &SceneObject) -> Vec<f64> {
    let mut sums = vec![0.0; scene.nodes.len()];
    for &(joint, weight) in (0..object.positions.len()).flat_map(|vertex| object.joint_weights(vertex)) {
        sums[object.joints[joint as usize].node] += f64::from(weight);
    }
    sums
}

/// Whether a node is a joint of some skin. An object's last joint is its own node, and does not count.
fn is_bone(scene: &Scene, node: usize) -> bool {
    scene.objects.iter().any(|object| object.joints.iter().rev().skip(1).any(|joint| joint.node == node))
}

/// True of `Head`, `mixamorig:Head`, `DEF-head`, `head_jnt` and `HeadBone`, but not of `HeadTop_End`.
fn is_called_head(name: &str) -> bool {
    let words = name_words(name);
    let has_head = words.iter().any(|word| word == "head" || word == "mixamorighead");
    let is_tip_of_bone = words.iter().any(|word| ["end", "top", "nub"].contains(&word.as_str()));
    has_head && !is_tip_of_bone
}
