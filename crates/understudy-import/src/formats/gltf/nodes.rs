//! The hierarchy of a glTF file's nodes, reordered so that parents come first, and the nodes' transforms.
//!
//! A node has two numbers: its *document index*, by which the file refers to it, and its *scene index*, its place in
//! the new order.

use std::ops::Range;

use anyhow::{Result, ensure};
use nalgebra::{Quaternion, UnitQuaternion, Vector3};
use understudy_model::Transform;

use super::document::{self, Document, look_up};

/// A quaternion shorter than this has no direction to normalise, and is read as no rotation.
const MIN_QUATERNION_NORM: f64 = 1e-12;

pub struct NodeTree {
    /// The nodes at rest, by scene index.
    pub nodes: Vec<LocalNode>,
    /// The scene index for each document index.
    scene_indices: Vec<usize>,
}

/// A node with its transform relative to its parent.
#[derive(Clone)]
pub struct LocalNode {
    pub document_index: usize,
    /// The scene index of its parent.
    pub parent: Option<usize>,
    /// Which of the scene's blend-shape channels are the morph targets of its mesh. It is empty until meshes are read.
    pub channels: Range<usize>,
    /// If present, this stands in for the translation, rotation and scale.
    matrix: Option<Transform>,
    pub translation: [f64; 3],
    /// A quaternion, as `x y z w`.
    pub rotation: [f64; 4],
    pub scale: [f64; 3],
}

impl NodeTree {
    /// Orders the nodes depth first, and refuses a hierarchy that is not a forest.
    pub fn of(document: &Document) -> Result<Self> {
        let node_count = document.nodes.len();
        let mut has_parent = vec![false; node_count];
        for &child in document.nodes.iter().flat_map(|node| &node.children) {
            ensure!(!look_up(&has_parent, child, "node")?, "node {child} has two parents");
            has_parent[child] = true;
        }
        // Nodes go on the stack in reverse, so that they come off it in the file's order.
        let roots = (0..node_count).rev().filter(|&node| !has_parent[node]);
        let mut stack: Vec<(usize, Option<usize>)> = roots.map(|root| (root, None)).collect();
        let mut nodes = Vec::new();
        let mut scene_indices = vec![0; node_count];
        while let Some((document_index, parent)) = stack.pop() {
            let source = &document.nodes[document_index];
            let scene_index = nodes.len();
            scene_indices[document_index] = scene_index;
            nodes.push(LocalNode::new(source, document_index, parent));
            stack.extend(source.children.iter().rev().map(|&child| (child, Some(scene_index))));
        }
        // The nodes of a cycle cannot be reached from any root.
        ensure!(nodes.len() == node_count, "one of its nodes is its own ancestor");
        Ok(Self { nodes, scene_indices })
    }

    /// Follows one of the file's references to a node.
    pub fn scene_index(&self, document_index: usize) -> Result<usize> {
        look_up(&self.scene_indices, document_index, "node").copied()
    }
}

impl LocalNode {
    fn new(source: &document::Node, document_index: usize, parent: Option<usize>) -> Self {
        Self {
            document_index,
            parent,
            channels: 0..0,
            matrix: source.matrix.map(|columns| Transform::from_column_slice(&columns)),
            translation: source.translation.unwrap_or_default(),
            rotation: source.rotation.unwrap_or([0.0, 0.0, 0.0, 1.0]),
            scale: source.scale.unwrap_or([1.0; 3]),
        }
    }

    fn parent_from_node(&self) -> Transform {
        self.matrix.unwrap_or_else(|| {
            unit_quaternion(self.rotation)
                .to_homogeneous()
                .prepend_nonuniform_scaling(&Vector3::from(self.scale))
                .append_translation(&Vector3::from(self.translation))
        })
    }
}

pub fn unit_quaternion([x, y, z, w]: [f64; 4]) -> UnitQuaternion<f64> {
    UnitQuaternion::try_new(Quaternion::new(w, x, y, z), MIN_QUATERNION_NORM).unwrap_or_default()
}

/// The transform from each node to the world. Parents must come before their children.
pub fn world_transforms(nodes: &[LocalNode]) -> Vec<Transform> {
    let mut world_from_node: Vec<Transform> = Vec::with_capacity(nodes.len());
    for node in nodes {
        let local = node.parent_from_node();
        world_from_node.push(node.parent.map_or(local, |parent| world_from_node[parent] * local));
    }
    world_from_node
}
