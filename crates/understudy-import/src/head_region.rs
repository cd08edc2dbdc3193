//! Tells the head's vertices from the body's.
//!
//! If names show which node holds the whole head, the head is what that node and its descendants carry: the vertices
//! that are skinned to them. Otherwise it is a ball around the vertices that the blend shapes move. Positions are in
//! the scene's own units.

mod completion;

use understudy_model::{Bounds, Point, Scene, numeric::vector::max_or_zero};

use self::completion::complete_head;
use crate::head_node::HeadNode;

/// A vertex belongs to the head if at least this much of its skin weight does, which usually puts the cut in the neck.
const MIN_HEAD_WEIGHT: f32 = 0.5;
/// Offsets below this share of an object's longest are ignored, so that faint or stray ones do not enlarge the face.
const MIN_OFFSET_SHARE: f32 = 0.05;
/// A face that is less than this share of the scene's size is on a body. A larger one is on a head or a bust.
const MAX_FACE_SHARE_OF_BODY: f32 = 0.2;
/// The radius of the head's ball, as a multiple of the longest side of the face's bounding box. The back of a skull
/// lies about that far from the middle of the face.
const HEAD_RADIUS_IN_FACE_SIZES: f32 = 1.05;

/// Whether each of the scene's vertices belongs to the head. `None` if nothing sets a head apart from the rest.
pub fn find_head_vertices(scene: &Scene, rest: &[Point], head: Option<HeadNode>) -> Option<Vec<bool>> {
    match head.filter(|head| head.is_named).and_then(|head| root_of_head(scene, head.node)) {
        Some(root) => {
            let mut is_head = vertices_carried_by(scene, root);
            complete_head(scene, rest, &vertices_moved_by_shapes(scene), &mut is_head);
            Some(is_head)
        }
        None => vertices_around_face(scene, rest),
    }
}

/// The node whose subtree holds the whole head.
///
/// If the head's node is that of the face's mesh, eyes and teeth may hang beside it. Then its parent is the root,
/// provided that the parent's name contains "head". If it does not, there is no root.
fn root_of_head(scene: &Scene, head_node: usize) -> Option<usize> {
    // An object's last joint is its own node.
    let is_mesh_node =
        scene.objects.iter().any(|object| object.joints.last().is_some_and(|joint| joint.node == head_node));
    if !is_mesh_node {
        return Some(head_node);
    }
    scene.nodes[head_node].parent.filter(|&parent| scene.nodes[parent].name.to_lowercase().contains("head"))
}

fn vertices_carried_by(scene: &Scene, root: usize) -> Vec<bool> {
    let is_under_root: Vec<bool> =
        (0..scene.nodes.len()).map(|node| scene.ancestors(node).any(|ancestor| ancestor == root)).collect();
    let mut is_carried = Vec::new();
    for object in &scene.objects {
        for vertex in 0..object.positions.len() {
            let influences = object.joint_weights(vertex).iter();
            let of_head = influences.filter(|&&(joint, _)| is_under_root[object.joints[joint as usize].node]);
            let head_weight: f32 = of_head.map(|&(_, weight)| weight).sum();
            is_carried.push(head_weight >= MIN_HEAD_WEIGHT);
        }
    }
    is_carried
}

/// `None` if the blend shapes move nothing, or too much of the scene for it to be a whole body.
fn vertices_around_face(scene: &Scene, rest: &[Point]) -> Option<Vec<bool>> {
    let face = Bounds::of(vertices_moved_by_shapes(scene).into_iter().map(|vertex| rest[vertex]));
    let face_size = face.size().max();
    let scene_size = Bounds::of(rest.iter().copied()).size().max();
    let is_on_body = face_size > 0.0 && face_size < MAX_FACE_SHARE_OF_BODY * scene_size;
    let radius = HEAD_RADIUS_IN_FACE_SIZES * face_size;
    is_on_body.then(|| rest.iter().map(|point| (point - face.centre()).norm() < radius).collect())
}

/// The vertices that some blend shape moves noticeably, with repeats.
fn vertices_moved_by_shapes(scene: &Scene) -> Vec<usize> {
    let mut moved = Vec::new();
    for (object, vertices) in scene.vertex_ranges() {
        let offsets = || object.shapes.iter().flat_map(|shape| &shape.stops).flat_map(|(_, offsets)| offsets);
        let longest = max_or_zero(offsets().map(|(_, offset)| offset.norm()));
        for &(vertex, offset) in offsets() {
            if offset.norm() > MIN_OFFSET_SHARE * longest {
                moved.push(vertices.start + vertex as usize);
            }
        }
    }
    moved
}
