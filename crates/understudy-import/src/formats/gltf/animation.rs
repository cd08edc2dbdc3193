//! glTF animations: their tracks, which of them play together, and the pose at any time.

use std::ops::Range;

use anyhow::{Context, Result, bail, ensure};
use nalgebra::{Quaternion, UnitQuaternion, Vector3};
use understudy_model::{Pose, Transform};

use super::{
    document::{self, item},
    storage::Storage,
};

/// A node at rest. Nodes are listed parents first.
#[derive(Clone)]
pub struct Local {
    pub parent: Option<usize>,
    /// The node's weights among the scene's channels.
    pub channels: Range<usize>,
    matrix: Option<Transform>,
    translation: [f64; 3],
    rotation: [f64; 4],
    scale: [f64; 3],
}

fn unit([x, y, z, w]: [f64; 4]) -> UnitQuaternion<f64> {
    UnitQuaternion::try_new(Quaternion::new(w, x, y, z), 1e-12).unwrap_or_default()
}

impl Local {
    pub fn new(node: &document::Node, parent: Option<usize>) -> Self {
        Self {
            parent,
            channels: 0..0,
            matrix: node.matrix.map(|columns| Transform::from_column_slice(&columns)),
            translation: node.translation.unwrap_or_default(),
            rotation: node.rotation.unwrap_or([0.0, 0.0, 0.0, 1.0]),
            scale: node.scale.unwrap_or([1.0; 3]),
        }
    }

    fn transform(&self) -> Transform {
        let turned = || unit(self.rotation).to_homogeneous().prepend_nonuniform_scaling(&Vector3::from(self.scale));
        self.matrix.unwrap_or_else(|| turned().append_translation(&Vector3::from(self.translation)))
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Property {
    Translation,
    Rotation,
    Scale,
    Weights,
}

#[derive(Clone, Copy, PartialEq)]
enum Interpolation {
    Step,
    Linear,
    /// Each key is an incoming tangent, a value and an outgoing tangent.
    Cubic,
}

struct Track {
    node: usize,
    property: Property,
    interpolation: Interpolation,
    times: Vec<f32>,
    values: Vec<f32>,
    width: usize,
}

impl Track {
    fn sample(&self, time: f64) -> Vec<f64> {
        // A key's time is rounded, and a step must not come a frame late for that.
        let slack = if self.interpolation == Interpolation::Step { 1e-4 + 2e-7 * time.abs() } else { 0.0 };
        let after = self.times.partition_point(|&key| f64::from(key) <= time + slack);
        let slot = |index: usize| self.values[index * self.width..][..self.width].iter().map(|&value| f64::from(value));
        let value = |key: usize| slot(if self.interpolation == Interpolation::Cubic { 3 * key + 1 } else { key });
        if after == 0 || after == self.times.len() || self.interpolation == Interpolation::Step {
            return value(after.saturating_sub(1)).collect();
        }
        let (before, span) = (after - 1, f64::from(self.times[after]) - f64::from(self.times[after - 1]));
        let t = (time - f64::from(self.times[before])) / span;
        let ends = value(before).zip(value(after));
        if self.interpolation == Interpolation::Cubic {
            let rise = t * t * (3.0 - 2.0 * t);
            let tangents = slot(3 * before + 2).zip(slot(3 * after));
            let hermite =
                |((a, b), (out, into))| a + rise * (b - a) + span * t * (1.0 - t) * ((1.0 - t) * out - t * into);
            return ends.zip(tangents).map(|pair: ((f64, f64), (f64, f64))| hermite(pair)).collect();
        }
        if self.property == Property::Rotation {
            let [a, b] = [before, after].map(|key| unit(std::array::from_fn(|i| self.values[4 * key + i].into())));
            return a.try_slerp(&b, t, 1e-9).unwrap_or(a).coords.as_slice().to_vec();
        }
        ends.map(|(a, b)| a + t * (b - a)).collect()
    }
}

/// One animation, or several that play together.
pub struct Take {
    pub name: String,
    pub seconds: Range<f64>,
    tracks: Vec<Track>,
}

impl Take {
    /// `places` gives each of the document's nodes its index in `locals`. `None` if nothing is animated.
    pub fn read(
        storage: &Storage,
        animation: &document::Animation,
        places: &[usize],
        locals: &[Local],
    ) -> Result<Option<Self>> {
        let mut tracks = Vec::new();
        for (index, channel) in animation.channels.iter().enumerate() {
            let Some(node) = channel.target.node else { continue };
            let node = *item(places, node, "node")?;
            let (property, width) = match channel.target.path.as_str() {
                "translation" => (Property::Translation, 3),
                "rotation" => (Property::Rotation, 4),
                "scale" => (Property::Scale, 3),
                "weights" if !locals[node].channels.is_empty() => (Property::Weights, locals[node].channels.len()),
                _ => continue,
            };
            let sampler = item(&animation.samplers, channel.sampler, "sampler")?;
            let interpolation = match sampler.interpolation.as_deref() {
                Some("STEP") => Interpolation::Step,
                Some("LINEAR") | None => Interpolation::Linear,
                Some("CUBICSPLINE") => Interpolation::Cubic,
                Some(other) => bail!("channel {index} has the unknown interpolation \"{other}\""),
            };
            let read = |accessor| storage.floats(accessor).with_context(|| format!("channel {index}"));
            let (times, values) = (read(sampler.input)?.0, read(sampler.output)?.0);
            let due = times.len() * width * if interpolation == Interpolation::Cubic { 3 } else { 1 };
            ensure!(
                values.len() == due,
                "channel {index} has {} values for {} keys, and needs {due}",
                values.len(),
                times.len()
            );
            ensure!(times.is_sorted(), "the times of channel {index} run backwards");
            tracks.extend((due > 0).then_some(Track { node, property, interpolation, times, values, width }));
        }
        let spans = tracks.iter().map(|track| f64::from(track.times[0])..f64::from(track.times[track.times.len() - 1]));
        let seconds = spans.reduce(|a, b| a.start.min(b.start)..a.end.max(b.end));
        Ok(seconds.map(|seconds| Self { name: animation.name.clone(), seconds, tracks }))
    }

    /// The share of their joint span for which both run, if they drive nothing in common.
    fn companionship(&self, other: &Self) -> Option<f64> {
        let clash =
            self.tracks.iter().any(|a| other.tracks.iter().any(|b| (a.node, a.property) == (b.node, b.property)));
        let (a, b) = (&self.seconds, &other.seconds);
        let overlap = a.end.min(b.end) - a.start.max(b.start);
        let together = overlap > 0.0 || (overlap == 0.0 && (a.is_empty() || b.is_empty()));
        (together && !clash).then(|| overlap / (a.end.max(b.end) - a.start.min(b.start)).max(1e-9))
    }

    /// Joins the animations that drive different things over the same time. Where there are
    /// alternatives, each goes with the one whose span is most like its own.
    pub fn gather(takes: Vec<Self>) -> Vec<Self> {
        let mut shots: Vec<Self> = Vec::new();
        for take in takes {
            let fits = shots.iter_mut().filter_map(|shot| Some((shot.companionship(&take)?, shot)));
            let Some((_, shot)) = fits.min_by(|a, b| b.0.total_cmp(&a.0)) else {
                shots.push(take);
                continue;
            };
            // The face's animation names the shot.
            if take.drives_shapes() && !shot.drives_shapes() {
                shot.name = take.name;
            }
            shot.seconds = shot.seconds.start.min(take.seconds.start)..shot.seconds.end.max(take.seconds.end);
            shot.tracks.extend(take.tracks);
        }
        shots
    }

    fn drives_shapes(&self) -> bool {
        self.tracks.iter().any(|track| track.property == Property::Weights)
    }

    pub fn pose(&self, rest: &[Local], rest_weights: &[f32], time: f64) -> Pose {
        let (mut locals, mut weights) = (rest.to_vec(), rest_weights.to_vec());
        for track in &self.tracks {
            let (local, values) = (&mut locals[track.node], track.sample(time));
            match track.property {
                Property::Translation => local.translation.copy_from_slice(&values),
                Property::Rotation => local.rotation.copy_from_slice(&values),
                Property::Scale => local.scale.copy_from_slice(&values),
                Property::Weights => {
                    local.channels.clone().zip(values).for_each(|(channel, value)| weights[channel] = value as f32)
                }
            }
        }
        Pose { world_from_node: world_transforms(&locals), weights }
    }
}

pub fn world_transforms(locals: &[Local]) -> Vec<Transform> {
    let mut world: Vec<Transform> = Vec::with_capacity(locals.len());
    for local in locals {
        world.push(local.parent.map_or(local.transform(), |parent| world[parent] * local.transform()));
    }
    world
}
