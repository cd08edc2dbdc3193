//! Closes a hole in a mesh with a smooth membrane, called a lid.
//!
//! The hole's rim is laid around the unit circle, in proportion to its length. The lid is the harmonic map of the
//! unit disc that agrees with the rim, evaluated by Poisson's integral, so a flat rim gets a flat lid. It is meshed as
//! concentric rings, each with as many vertices as the rim, around one central vertex.

use crate::{
    boundary::Hole,
    geometry::{Point, Triangle},
};

/// The radii of the rings on the unit disc, from the rim inward.
const RING_RADII: [f32; 6] = [0.92, 0.82, 0.7, 0.55, 0.38, 0.2];
/// Poisson's integral is summed over this many samples of each edge, so that a coarse rim gives a smooth lid too.
const SAMPLES_PER_EDGE: usize = 3;

struct RimSample {
    position: Point,
    /// Where it lies on the unit circle, in radians.
    angle: f32,
    /// How much of the circle it stands for, in radians.
    arc: f32,
}

impl Hole {
    /// Appends a lid's new vertices to `positions`, and returns its triangles, which face outward.
    pub fn add_lid(&self, positions: &mut Vec<Point>) -> Vec<Triangle> {
        let samples = sample_rim(self, positions);
        let ring_size = self.rim.len();
        let mut triangles = Vec::new();
        let mut outer = self.rim.clone();
        for radius in RING_RADII {
            let inner: Vec<u32> = (positions.len() as u32..).take(ring_size).collect();
            for rim_vertex in samples.iter().step_by(SAMPLES_PER_EDGE) {
                positions.push(poisson_integral(&samples, radius, rim_vertex.angle));
            }
            for this in 0..ring_size {
                let next = (this + 1) % ring_size;
                triangles.push([outer[this], outer[next], inner[next]]);
                triangles.push([outer[this], inner[next], inner[this]]);
            }
            outer = inner;
        }
        let centre = positions.len() as u32;
        positions.push(poisson_integral(&samples, 0.0, 0.0));
        for this in 0..ring_size {
            triangles.push([outer[this], outer[(this + 1) % ring_size], centre]);
        }
        triangles
    }
}

/// Evenly spaced samples of each edge of the rim. The first sample of an edge is its first vertex.
fn sample_rim(hole: &Hole, positions: &[Point]) -> Vec<RimSample> {
    let radians_per_mm = std::f32::consts::TAU / hole.rim_length(positions).max(f32::MIN_POSITIVE);
    let mut samples = Vec::new();
    let mut angle = 0.0;
    for edge in hole.edges() {
        let [from, to] = edge.map(|vertex| positions[vertex as usize]);
        let arc = radians_per_mm * (to - from).norm() / SAMPLES_PER_EDGE as f32;
        for step in 0..SAMPLES_PER_EDGE {
            let position = from.lerp(&to, step as f32 / SAMPLES_PER_EDGE as f32);
            samples.push(RimSample { position, angle, arc });
            angle += arc;
        }
    }
    samples
}

/// The lid's point at polar coordinates on the unit disc: the rim's average, weighted by the Poisson kernel.
fn poisson_integral(rim: &[RimSample], radius: f32, angle: f32) -> Point {
    let mut sum = Point::zeros();
    let mut total_weight = 0.0;
    for sample in rim {
        let squared_distance_on_disc = 1.0 - 2.0 * radius * (angle - sample.angle).cos() + radius * radius;
        let weight = sample.arc / squared_distance_on_disc;
        sum += weight * sample.position;
        total_weight += weight;
    }
    sum / total_weight.max(f32::MIN_POSITIVE)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{boundary::find_holes, geometry::area_normal};

    #[test]
    fn a_lid_closes_an_open_pyramid_and_faces_outward() {
        let corners = [[0, 1, 0], [1, 0, 1], [1, 0, -1], [-1, 0, -1], [-1, 0, 1]];
        let mut positions = corners.map(|corner| Point::from(corner.map(|mm| mm as f32))).to_vec();
        let sides = [[0, 1, 2], [0, 2, 3], [0, 3, 4], [0, 4, 1]];
        let [hole] = &find_holes(&sides)[..] else { panic!("a pyramid without its base has one hole") };
        assert_eq!(hole.area_normal(&positions), Point::new(0.0, -4.0, 0.0));
        let lid = hole.add_lid(&mut positions);
        assert!(lid.iter().all(|&triangle| area_normal(&positions, triangle).y < 0.0));
        assert!(find_holes(&[&sides[..], &lid].concat()).is_empty());
    }
}
