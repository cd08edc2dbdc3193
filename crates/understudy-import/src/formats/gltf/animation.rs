//! glTF animations: which of them play together, and the pose of the scene at any time.
//!
//! Exporters often write one animation for the face's morph targets and another for the skeleton. Those that drive
//! different things over the same time are merged, so that they make one shot.

use std::ops::Range;

use anyhow::Result;
use understudy_model::Pose;

use super::{
    document,
    nodes::{LocalNode, NodeTree, world_transforms},
    storage::Storage,
    track::{Property, Track},
};

/// Avoids a division by zero when two animations are each a single key, at the same time.
const MIN_SPAN_SECONDS: f64 = 1e-9;

/// One of the file's animations, or several that play together.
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

    /// The pose at a time in seconds. Whatever is not animated keeps its value from `rest_nodes` or `default_weights`.
    pub fn pose(&self, rest_nodes: &[LocalNode], default_weights: &[f32], time: f64) -> Pose {
        let mut nodes = rest_nodes.to_vec();
        let mut weights = default_weights.to_vec();
        for track in &self.tracks {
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

    /// The intersection over the union of their spans. `None` if they cannot play together, because they do not
    /// overlap in time or because they drive something in common.
    fn overlap_share(&self, other: &Self) -> Option<f64> {
        let same_target = |a: &Track, b: &Track| a.node == b.node && a.property == b.property;
        let conflict = self.tracks.iter().any(|a| other.tracks.iter().any(|b| same_target(a, b)));
        let overlap = self.seconds.end.min(other.seconds.end) - self.seconds.start.max(other.seconds.start);
        let one_is_instant = self.seconds.is_empty() || other.seconds.is_empty();
        let are_concurrent = overlap > 0.0 || (overlap == 0.0 && one_is_instant);
        let joint = covering(&self.seconds, &other.seconds);
        (are_concurrent && !conflict).then(|| overlap / (joint.end - joint.start).max(MIN_SPAN_SECONDS))
    }

    fn absorb(&mut self, other: Self) {
        // The face's animation names the shot.
        if other.drives_morph_targets() && !self.drives_morph_targets() {
            self.name = other.name;
        }
        self.seconds = covering(&self.seconds, &other.seconds);
        self.tracks.extend(other.tracks);
    }

    fn drives_morph_targets(&self) -> bool {
        self.tracks.iter().any(|track| track.property == Property::Weights)
    }
}

/// Merges each animation into an earlier one with which it can play, if there is one. Of several, it joins the one
/// whose span is most like its own, and the first of equals.
pub fn merge_concurrent(animations: Vec<Animation>) -> Vec<Animation> {
    let mut merged: Vec<Animation> = Vec::new();
    for animation in animations {
        let partners = merged.iter_mut().filter_map(|earlier| Some((earlier.overlap_share(&animation)?, earlier)));
        // This takes the largest share. With its comparison reversed, `min_by` keeps the first of equals.
        match partners.min_by(|(a, _), (b, _)| b.total_cmp(a)) {
            Some((_, partner)) => partner.absorb(animation),
            None => merged.push(animation),
        }
    }
    merged
}

/// The shortest span that covers both.
fn covering(a: &Range<f64>, b: &Range<f64>) -> Range<f64> {
    a.start.min(b.start)..a.end.max(b.end)
}
