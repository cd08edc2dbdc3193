//! Named shapes that curves can drive.

use serde::{Deserialize, Serialize};

use crate::numeric::vector::add_scaled;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Rig {
    pub shapes: Vec<RigShape>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct RigShape {
    pub name: String,
    /// Ascending weights, each with the coordinates that the shape adds there. All but the last
    /// are in-betweens.
    pub stops: Vec<(f32, Vec<f32>)>,
}

impl Rig {
    /// The coordinates of the face with the given weight on each shape.
    pub fn coordinates(&self, weights: &[f32], rank: usize) -> Vec<f32> {
        let mut coordinates = vec![0.0; rank];
        for (shape, &weight) in self.shapes.iter().zip(weights).filter(|(_, weight)| **weight != 0.0) {
            for (offset, share) in stop_shares(&shape.stops, weight) {
                add_scaled(&mut coordinates, share, offset);
            }
        }
        coordinates
    }
}

/// How much of which stops a weight calls for. Weight 0 is the neutral face; between stops the
/// mix is linear, and beyond the outermost it carries on straight.
pub fn stop_shares<T>(stops: &[(f32, T)], weight: f32) -> impl Iterator<Item = (&T, f32)> {
    let neutral = stops.partition_point(|stop| stop.0 < 0.0);
    let knot = move |index: usize| match index.cmp(&neutral) {
        std::cmp::Ordering::Equal => (0.0, None),
        order => stops.get(index - usize::from(order.is_gt())).map_or((0.0, None), |stop| (stop.0, Some(&stop.1))),
    };
    let upper = (1..stops.len()).find(|&index| knot(index).0 >= weight).unwrap_or(stops.len().max(1));
    let ((low, from), (high, to)) = (knot(upper - 1), knot(upper));
    let along = if high > low { (weight - low) / (high - low) } else { 1.0 };
    [(from, 1.0 - along), (to, along)].into_iter().filter_map(|(stop, share)| Some((stop?, share)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn weights_pass_through_in_betweens_and_carry_on_beyond() {
        let stops = [(-1.0, -4.0), (0.5, 10.0), (1.0, 12.0)];
        let value = |weight| stop_shares(&stops, weight).map(|(stop, share)| stop * share).sum::<f32>();
        assert_eq!([-2.0, -0.5, 0.0, 0.25, 0.75, 1.5].map(value), [-8.0, -2.0, 0.0, 5.0, 11.0, 14.0]);
    }
}
