//! A character's blend shapes, and how their weights combine into a face.
//!
//! A blend shape has one or more *stops*: targets that it reaches at given weights. All but the last are in-betweens.
//! A face is expressed as coordinates in the character's shape space, a small basis of displacements from rest.

use std::cmp::Ordering;

use serde::{Deserialize, Serialize};

use crate::numeric::vector::add_scaled;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Rig {
    pub shapes: Vec<RigShape>,
}

/// One blend shape.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct RigShape {
    pub name: String,
    /// Weights in ascending order, each with the coordinates that the shape adds to the face at that weight.
    pub stops: Vec<(f32, Vec<f32>)>,
}

impl Rig {
    /// The coordinates of the face that has the given weight on each shape, in a shape space of `rank` dimensions.
    pub fn coordinates(&self, weights: &[f32], rank: usize) -> Vec<f32> {
        let mut coordinates = vec![0.0; rank];
        for (shape, &weight) in self.shapes.iter().zip(weights) {
            if weight == 0.0 {
                continue;
            }
            for (target, share) in blend_stops(&shape.stops, weight) {
                add_scaled(&mut coordinates, share, target);
            }
        }
        coordinates
    }
}

/// A stop, or the neutral face, which lies at weight 0 and has no target.
struct Knot<'a, T> {
    weight: f32,
    target: Option<&'a T>,
}

/// The targets that make up a blend shape at `weight`, at most two, each with the factor by which it is added.
///
/// `stops` are weights in ascending order with their targets. Weight 0 is the neutral face. The shape is interpolated
/// linearly between stops, and extrapolated linearly beyond the outermost ones.
pub fn blend_stops<T>(stops: &[(f32, T)], weight: f32) -> impl Iterator<Item = (&T, f32)> {
    // The knots are the stops, with the neutral face inserted in its place among them.
    let neutral_index = stops.partition_point(|&(stop_weight, _)| stop_weight < 0.0);
    let knot = |index: usize| {
        let stop = match index.cmp(&neutral_index) {
            Ordering::Less => stops.get(index),
            Ordering::Equal => None,
            Ordering::Greater => stops.get(index - 1),
        };
        match stop {
            Some((weight, target)) => Knot { weight: *weight, target: Some(target) },
            None => Knot { weight: 0.0, target: None },
        }
    };
    let last_index = stops.len().max(1);
    let upper_index = (1..last_index).find(|&index| knot(index).weight >= weight).unwrap_or(last_index);
    let lower = knot(upper_index - 1);
    let upper = knot(upper_index);
    let along = if upper.weight > lower.weight { (weight - lower.weight) / (upper.weight - lower.weight) } else { 1.0 };
    let shares = [(lower.target, 1.0 - along), (upper.target, along)];
    shares.into_iter().filter_map(|(target, share)| Some((target?, share)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn weights_pass_through_in_betweens_and_carry_on_beyond() {
        let stops = [(-1.0, -4.0), (0.5, 10.0), (1.0, 12.0)];
        let value = |weight| blend_stops(&stops, weight).map(|(target, share)| target * share).sum::<f32>();
        assert_eq!([-2.0, -0.5, 0.0, 0.25, 0.75, 1.5].map(value), [-8.0, -2.0, 0.0, 5.0, 11.0, 14.0]);
    }
}
