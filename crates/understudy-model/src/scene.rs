//! An animated scene as a file gives it: in its own units and axes, with the head still moving.

use std::ops::Range;

use super::{Mesh, Message, Point};

pub type Transform = nalgebra::Matrix4<f64>;

#[derive(Default)]
pub struct Scene {
    /// Parents come before their children.
    pub nodes: Vec<Node>,
    pub objects: Vec<Object>,
    /// The names of the weights that drive the objects' shapes.
    pub channels: Vec<String>,
    pub clips: Vec<Clip>,
    /// Whether the format says which way is up. Readers of those that do give Y up.
    pub declares_up: bool,
    /// What the user should know about how the file was read.
    pub notes: Vec<Message>,
}

pub struct Node {
    pub name: String,
    pub parent: Option<usize>,
    pub world_from_rest: Transform,
}

#[derive(Default)]
pub struct Object {
    pub name: String,
    pub positions: Vec<Point>,
    pub mesh: Mesh,
    /// Named runs of triangles, each with its first; an OBJ file's groups.
    pub groups: Vec<(usize, String)>,
    pub shapes: Vec<Shape>,
    /// None if the positions are already in the world; one, with no influences, if the object is rigid.
    pub joints: Vec<Joint>,
    pub influences: Influences,
}

pub struct Shape {
    pub channel: usize,
    /// Ascending weights, each with the offsets of the vertices that it moves.
    pub stops: Vec<(f32, Vec<(u32, Point)>)>,
}

pub struct Joint {
    pub node: usize,
    pub node_from_mesh: Transform,
}

/// Skin weights.
#[derive(Default)]
pub struct Influences {
    /// Each vertex's joints, with weights that sum to 1.
    pub weights: Vec<Vec<(u32, f32)>>,
    /// Each vertex's share of dual-quaternion skinning; empty if all of it is linear.
    pub dual_quaternion: Vec<f32>,
}

#[derive(Clone)]
pub struct Pose {
    pub world_from_node: Vec<Transform>,
    /// One for each channel.
    pub weights: Vec<f32>,
}

/// An animation, already sampled at the rate that was asked for.
pub struct Clip {
    pub name: String,
    pub frame_count: usize,
    pub motion: Motion,
}

type ReadFrame = dyn Fn(usize) -> anyhow::Result<Vec<Point>> + Send + Sync;

/// Gives any frame by its index, so that none need be kept.
pub enum Motion {
    Posed(Box<dyn Fn(usize) -> Pose + Send + Sync>),
    /// The world positions of every object's vertices.
    Baked(Box<ReadFrame>),
}

impl Scene {
    pub fn vertex_count(&self) -> usize {
        self.objects.iter().map(|object| object.positions.len()).sum()
    }

    /// Each object with the numbers that its vertices have in the whole scene.
    pub fn vertex_ranges(&self) -> impl Iterator<Item = (&Object, Range<usize>)> {
        self.objects.iter().scan(0, |start, object| {
            let range = *start..*start + object.positions.len();
            *start = range.end;
            Some((object, range))
        })
    }

    pub fn rest_pose(&self) -> Pose {
        Pose {
            world_from_node: self.nodes.iter().map(|node| node.world_from_rest).collect(),
            weights: vec![0.0; self.channels.len()],
        }
    }

    /// A node, its parent, and so on up.
    pub fn lineage(&self, node: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(node), |&node| self.nodes[node].parent)
    }
}

impl Object {
    /// The name of a triangle's group, or failing that the object's.
    pub fn name_at(&self, triangle: usize) -> &str {
        let before = &self.groups[..self.groups.partition_point(|group| group.0 <= triangle)];
        before.last().map_or(&self.name, |group| &group.1)
    }

    /// The joints that carry a vertex, and their weights.
    pub fn influences_on(&self, vertex: usize) -> &[(u32, f32)] {
        match self.influences.weights.get(vertex) {
            Some(weights) => weights,
            None if self.joints.is_empty() => &[],
            None => &[(0, 1.0)],
        }
    }
}

impl Influences {
    /// The positive weights scaled to sum to 1; if there are none, all of it goes to `fallback`.
    pub fn normalised(weights: impl Iterator<Item = (u32, f32)>, fallback: u32) -> Vec<(u32, f32)> {
        let mut weights: Vec<_> = weights.filter(|weight| weight.1 > 0.0).collect();
        let sum: f32 = weights.iter().map(|weight| weight.1).sum();
        weights.iter_mut().for_each(|weight| weight.1 /= sum);
        if weights.is_empty() { vec![(fallback, 1.0)] } else { weights }
    }
}
