//! One animation of a scene, as an importer gives it: sampled at the film's rate, and evaluated a frame at a time.

use crate::{
    geometry::{Point, Transform},
    message::Message,
};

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
    /// The time of the first frame on the scene's clock. It is 0 if the file has no clock.
    pub start_seconds: f64,
    /// The time of the first key of the animation that the clip is named after. It is later than the start if the clip
    /// keeps time before that key.
    pub first_key_seconds: f64,
    /// Samples the same animation from another time on. It is `None` if the file has no clock.
    pub sample_from: Option<Box<SampleFrom>>,
    /// What the user should know about how the animation was read, if it becomes a shot.
    pub notes: Vec<Message>,
}

impl Clip {
    /// A clip from a file that has no clock.
    pub fn new(name: String, frame_count: usize, motion: Motion) -> Self {
        Self {
            name,
            frame_count,
            motion,
            start_seconds: 0.0,
            first_key_seconds: 0.0,
            sample_from: None,
            notes: Vec::new(),
        }
    }
}

/// Takes a time in seconds, and gives the number of frames from then on, with their motion.
type SampleFrom = dyn Fn(f64) -> anyhow::Result<(usize, Motion)> + Send + Sync;

type ReadFrame = dyn Fn(usize) -> anyhow::Result<Vec<Point>> + Send + Sync;

/// A function that gives any frame of a clip by its index, so that no frames need be kept in memory.
pub enum Motion {
    /// It gives a pose, from which the vertices are still to be computed.
    Posed(Box<dyn Fn(usize) -> Pose + Send + Sync>),
    /// It gives the world positions of every object's vertices, as a mesh cache does.
    Baked(Box<ReadFrame>),
}
