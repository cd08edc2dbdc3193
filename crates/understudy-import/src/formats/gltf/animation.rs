//! A glTF animation: what it drives, and the pose of the scene at any time while one or several of them play.

use std::{ops::Range, sync::Arc};

use anyhow::Result;
use understudy_model::{Pose, Scene};

use super::{
    document,
    nodes::{LocalNode, NodeTree, world_transforms},
    storage::Storage,
    track::{Property, Track},
};
use crate::timeline::{
    covering,
    joining::{Action, Target},
};

pub struct Animation {
    pub name: String,
    /// From the earliest key to the latest.
    pub seconds: Range<f64>,
    tracks: Vec<Track>,
}

impl Animation {
    /// `None` if it has no keys for any node's translation, rotation, scale or morph weights.
    pub fn read(storage: &Storage, source: &document::Animation, tree: &NodeTree) -> Result<Option<Self>> {
        let mut tracks = Vec::new();
        for index in 0..source.channels.len() {
            if let Some(track) = Track::read(storage, source, index, tree)? {
                tracks.push(track);
            }
        }
        let seconds = tracks.iter().map(Track::seconds).reduce(|a, b| covering(&a, &b));
        Ok(seconds.map(|seconds| Self { name: source.name.clone(), seconds, tracks }))
    }

    /// The times of each track's keys.
    pub fn key_times(&self) -> impl Iterator<Item = &[f32]> {
        self.tracks.iter().map(Track::key_times)
    }

    /// What is needed to tell with which of the file's other animations this one plays.
    pub fn action(&self, tree: &NodeTree, scene: &Scene) -> Action {
        let mut action = Action::new(self.seconds.clone());
        for track in &self.tracks {
            match track.property {
                Property::Weights => {
                    action.targets.extend(tree.nodes[track.node].channels.clone().map(Target::Channel))
                }
                // Some exporters write each property of a node as an animation of its own, and give those no names.
                property if self.name.is_empty() => {
                    action.targets.insert(Target::NodeProperty { node: track.node, property: property as u8 });
                }
                _ => {
                    action.targets.insert(Target::Node(track.node));
                }
            }
        }
        action.measure_reach(scene);
        action
    }
}

/// The pose at a time in seconds. Whatever is not animated keeps its value from `rest_nodes` or `default_weights`.
pub fn pose(animations: &[Arc<Animation>], rest_nodes: &[LocalNode], default_weights: &[f32], time: f64) -> Pose {
    let mut nodes = rest_nodes.to_vec();
    let mut weights = default_weights.to_vec();
    for track in animations.iter().flat_map(|animation| &animation.tracks) {
        let node = &mut nodes[track.node];
        let values = track.evaluate(time);
        match track.property {
            Property::Translation => node.translation.copy_from_slice(&values),
            Property::Rotation => node.rotation.copy_from_slice(&values),
            Property::Scale => node.scale.copy_from_slice(&values),
            Property::Weights => {
                for (channel, value) in node.channels.clone().zip(values) {
                    weights[channel] = value as f32;
                }
            }
        }
    }
    Pose { world_from_node: world_transforms(&nodes), weights }
}
