//! One animation of a scene, as an importer gives it: sampled at the film's rate, and evaluated a frame at a time.

use crate::geometry::{Point, Transform};

/// The state of a scene in one frame.
#[derive(Clone)]
pub struct Pose {
    /// For each node, the transformation from its own space to the world.
    pub world_from_node: Vec<Transform>,
    /// For each channel, its weight.
    pub weights: Vec<f32>,
}

/// An animation, already sampled at the frame rate that was asked for.
pub struct Clip {
    pub name: String,
    pub frame_count: usize,
    pub motion: Motion,
}

type ReadFrame = dyn Fn(usize) -> anyhow::Result<Vec<Point>> + Send + Sync;

/// A function that gives any frame of a clip by its index, so that no frames need be kept in memory.
pub enum Motion {
    /// It gives a pose, from which the vertices are still to be computed.
    Posed(Box<dyn Fn(usize) -> Pose + Send + Sync>),
    /// It gives the world positions of every object's vertices, as a mesh cache does.
    Baked(Box<ReadFrame>),
}
