//! An animated scene as a file gives it: not yet scaled to print size or turned to face forward, and with the head
//! still moving.
//!
//! Every importer produces this one form. It has a hierarchy of nodes, meshes that blend shapes and skinning deform,
//! and clips that animate them.

use std::ops::Range;

use crate::{
    clip::{Clip, Pose},
    geometry::{Point, Transform},
    mesh::Mesh,
    message::Message,
};

#[derive(Default)]
pub struct Scene {
    /// The hierarchy of transformations. Parents come before their children.
    pub nodes: Vec<Node>,
    pub objects: Vec<SceneObject>,
    /// The names of the animated weights that drive the objects' blend shapes.
    pub channels: Vec<String>,
    pub clips: Vec<Clip>,
    /// Whether the file's format says which way is up. If it does, the reader has turned the scene so that Y is up.
    pub declares_up: bool,
    /// The direction in which the face looks, if the file's format says so.
    pub declared_forward: Option<Point>,
    /// The index of the node that the file says is the head's bone.
    pub declared_head: Option<usize>,
    /// What the user should know about how the file was read.
    pub notes: Vec<Message>,
}

/// A bone or any other transformation in the hierarchy.
pub struct Node {
    pub name: String,
    /// An index into the scene's nodes. It is `None` for a root.
    pub parent: Option<usize>,
    /// Takes the node's own space to the world, when nothing is animated.
    pub rest_transform: Transform,
}

/// One mesh, with what deforms it.
#[derive(Default)]
pub struct SceneObject {
    pub name: String,
    /// The vertices before blend shapes and joints move them.
    pub positions: Vec<Point>,
    pub mesh: Mesh,
    /// For each triangle, the file's normals at its corners, which tell hard edges from smooth ones. They need not be
    /// of unit length. The list is empty if the file gives none, and a triangle that has none has zeros.
    pub corner_normals: Vec<[Point; 3]>,
    /// Whether the file says that the mesh is the cage of a subdivision surface.
    pub is_subdivision_cage: bool,
    /// Named runs of triangles, such as an OBJ file's groups: the index of each run's first triangle, and its name.
    pub groups: Vec<(usize, String)>,
    pub shapes: Vec<BlendShape>,
    /// The joints that carry it. There are none if its positions are already in the world. A rigid object has one joint
    /// and no skin weights.
    pub joints: Vec<Joint>,
    pub skin_weights: SkinWeights,
}

/// A blend shape of one object.
pub struct BlendShape {
    /// The index of the scene's channel that gives its weight.
    pub channel: usize,
    /// Its targets, of which all but the last are in-betweens. Each is the weight at which it is reached, in ascending
    /// order, with the index and the offset of every vertex that it moves.
    pub stops: Vec<(f32, Vec<(u32, Point)>)>,
}

/// Binds an object to a node.
pub struct Joint {
    /// An index into the scene's nodes.
    pub node: usize,
    /// The inverse bind matrix, which takes the object's positions to the node's own space.
    pub node_from_mesh: Transform,
}

/// An object's skin weights.
#[derive(Default)]
pub struct SkinWeights {
    /// For each vertex, indices into the object's joints, with weights that sum to 1. It is empty if the object is not
    /// skinned.
    pub weights: Vec<Vec<(u32, f32)>>,
    /// For each vertex, how much of its skinning is by dual quaternions. It runs from 0 to 1. An empty list means that
    /// all skinning is linear.
    pub dual_quaternion: Vec<f32>,
}

impl Scene {
    pub fn vertex_count(&self) -> usize {
        self.objects.iter().map(|object| object.positions.len()).sum()
    }

    /// Each object with the indices that its vertices have when those of all objects are laid end to end.
    pub fn vertex_ranges(&self) -> impl Iterator<Item = (&SceneObject, Range<usize>)> {
        self.objects.iter().scan(0, |next_vertex, object| {
            let vertices = *next_vertex..*next_vertex + object.positions.len();
            *next_vertex = vertices.end;
            Some((object, vertices))
        })
    }

    /// The pose in which every node is at rest and every blend shape has weight 0.
    pub fn rest_pose(&self) -> Pose {
        Pose {
            world_from_node: self.nodes.iter().map(|node| node.rest_transform).collect(),
            weights: vec![0.0; self.channels.len()],
        }
    }

    /// A node, its parent, and so on up to a root.
    pub fn ancestors(&self, node: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(node), |&node| self.nodes[node].parent)
    }
}

impl SceneObject {
    /// The name of a triangle's group or, if it is in none, the object's name.
    #[inline]
    pub fn group_name(&self, triangle: usize) -> &str {
        let groups_begun = self.groups.partition_point(|&(first_triangle, _)| first_triangle <= triangle);
        match self.groups[..groups_begun].last() {
            Some((_, name)) => name,
            None => &self.name,
        }
    }

    /// The joints that carry a vertex, with their weights. A rigid object's only joint carries all its vertices.
    #[inline]
    pub fn joint_weights(&self, vertex: usize) -> &[(u32, f32)] {
        match self.skin_weights.weights.get(vertex) {
            Some(weights) => weights,
            None if self.joints.is_empty() => &[],
            None => &[(0, 1.0)],
        }
    }
}

impl SkinWeights {
    /// Keeps one vertex's joints that have a positive weight, and scales those weights to sum to 1.
    /// If there are none, all the weight goes to `fallback_joint`.
    pub fn normalised(weights: impl Iterator<Item = (u32, f32)>, fallback_joint: u32) -> Vec<(u32, f32)> {
        let mut positive: Vec<(u32, f32)> = weights.filter(|&(_, weight)| weight > 0.0).collect();
        if positive.is_empty() {
            return vec![(fallback_joint, 1.0)];
        }
        let total: f32 = positive.iter().map(|&(_, weight)| weight).sum();
        for (_, weight) in &mut positive {
            *weight /= total;
        }
        positive
    }
}
