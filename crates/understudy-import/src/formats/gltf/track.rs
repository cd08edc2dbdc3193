//! One channel of a glTF animation: keyframes that drive one property of one node, and their interpolation.

use anyhow::{Context, Result, bail, ensure};

use super::{
    accessor::read_floats,
    document::{self, look_up},
    nodes::{NodeTree, unit_quaternion},
    storage::Storage,
};

/// A key's time is rounded, and a step must not come a frame late for that, so it is taken this much early.
const STEP_SLACK_SECONDS: f64 = 1e-4;
/// The slack also grows by this share of the time, because times are stored as `f32`.
const STEP_SLACK_SHARE: f64 = 2e-7;
/// Spherical interpolation divides by the sine of the angle between two rotations. Below this, the first is used.
const MIN_SLERP_SINE: f64 = 1e-9;

#[derive(Clone, Copy, PartialEq)]
pub enum Property {
    Translation,
    Rotation,
    Scale,
    /// The weights of the morph targets of the node's mesh.
    Weights,
}

#[derive(Clone, Copy, PartialEq)]
enum Interpolation {
    Step,
    Linear,
    /// A cubic Hermite spline. Each key has three elements: an incoming tangent, a value and an outgoing tangent.
    Cubic,
}

pub struct Track {
    /// An index into the node tree.
    pub node: usize,
    pub property: Property,
    interpolation: Interpolation,
    /// The keys' times in seconds. They ascend, and there is at least one.
    times: Vec<f32>,
    /// One element after another, each of `width` numbers.
    values: Vec<f32>,
    width: usize,
}

impl Track {
    /// Reads the animation's channel at `index`. `None` if it has no keys, or drives neither a node's
    /// transformation nor morph weights.
    pub fn read(
        storage: &Storage,
        animation: &document::Animation,
        index: usize,
        tree: &NodeTree,
    ) -> Result<Option<Self>> {
        let channel = &animation.channels[index];
        let Some(document_index) = channel.target.node else { return Ok(None) };
        let node = tree.scene_index(document_index)?;
        let morph_target_count = tree.nodes[node].channels.len();
        let property = match channel.target.path.as_str() {
            "translation" => Property::Translation,
            "rotation" => Property::Rotation,
            "scale" => Property::Scale,
            "weights" if morph_target_count > 0 => Property::Weights,
            _ => return Ok(None),
        };
        let width = match property {
            Property::Translation | Property::Scale => 3,
            Property::Rotation => 4,
            Property::Weights => morph_target_count,
        };
        let sampler = look_up(&animation.samplers, channel.sampler, "sampler")?;
        let interpolation = match sampler.interpolation.as_deref() {
            Some("STEP") => Interpolation::Step,
            Some("LINEAR") | None => Interpolation::Linear,
            Some("CUBICSPLINE") => Interpolation::Cubic,
            Some(other) => bail!("channel {index} has the unknown interpolation \"{other}\""),
        };

        let read = |accessor| read_floats(storage, accessor).with_context(|| format!("channel {index}"));
        let times = read(sampler.input)?.components;
        let values = read(sampler.output)?.components;
        let elements_per_key = if interpolation == Interpolation::Cubic { 3 } else { 1 };
        let expected = times.len() * width * elements_per_key;
        ensure!(
            values.len() == expected,
            "channel {index} has {} values for {} keys, and needs {expected}",
            values.len(),
            times.len()
        );
        ensure!(times.is_sorted(), "the times of channel {index} run backwards");
        if times.is_empty() {
            return Ok(None);
        }
        Ok(Some(Self { node, property, interpolation, times, values, width }))
    }

    /// The keys' times in seconds, ascending.
    pub fn key_times(&self) -> &[f32] {
        &self.times
    }

    /// From the first key to the last.
    pub fn seconds(&self) -> std::ops::Range<f64> {
        f64::from(self.times[0])..f64::from(self.times[self.times.len() - 1])
    }

    /// The property's value at a time. Outside the keys, it is that of the nearest key.
    pub fn evaluate(&self, time: f64) -> Vec<f64> {
        let is_step = self.interpolation == Interpolation::Step;
        let slack = if is_step { STEP_SLACK_SECONDS + STEP_SLACK_SHARE * time.abs() } else { 0.0 };
        let after = self.times.partition_point(|&key_time| f64::from(key_time) <= time + slack);
        let before = after.saturating_sub(1);
        if after == 0 || after == self.times.len() || is_step {
            return self.key_value(before).collect();
        }
        let interval = f64::from(self.times[after]) - f64::from(self.times[before]);
        let fraction = (time - f64::from(self.times[before])) / interval;
        if self.interpolation == Interpolation::Cubic {
            self.hermite(before, interval, fraction)
        } else if self.property == Property::Rotation {
            self.slerp(before, fraction)
        } else {
            let ends = self.key_value(before).zip(self.key_value(after));
            ends.map(|(from, to)| from + fraction * (to - from)).collect()
        }
    }

    /// The cubic spline at the fraction `t` of the `interval` from a key to the next.
    fn hermite(&self, key: usize, interval: f64, t: f64) -> Vec<f64> {
        let smoothstep = t * t * (3.0 - 2.0 * t);
        let ends = self.key_value(key).zip(self.key_value(key + 1));
        let tangents = self.element(3 * key + 2).zip(self.element(3 * (key + 1)));
        let mut values = Vec::with_capacity(self.width);
        for ((from, to), (outgoing, incoming)) in ends.zip(tangents) {
            let tangent_term = interval * t * (1.0 - t) * ((1.0 - t) * outgoing - t * incoming);
            values.push(from + smoothstep * (to - from) + tangent_term);
        }
        values
    }

    /// The rotation, as `x y z w`, at a fraction of the way from a key to the next.
    fn slerp(&self, key: usize, fraction: f64) -> Vec<f64> {
        let rotation_at = |key: usize| unit_quaternion(std::array::from_fn(|axis| self.values[4 * key + axis].into()));
        let from = rotation_at(key);
        let rotation = from.try_slerp(&rotation_at(key + 1), fraction, MIN_SLERP_SINE).unwrap_or(from);
        rotation.coords.as_slice().to_vec()
    }

    fn key_value(&self, key: usize) -> impl Iterator<Item = f64> {
        self.element(if self.interpolation == Interpolation::Cubic { 3 * key + 1 } else { key })
    }

    fn element(&self, index: usize) -> impl Iterator<Item = f64> {
        self.values[index * self.width..][..self.width].iter().map(|&value| f64::from(value))
    }
}
