//! Closes a hole in the head's skin, such as the neck, with a lid.
//!
//! Where the skin slopes away from the opening, as on a shoulder, the lid alone would make a knife edge. So a *skirt*,
//! a short strip of triangles, runs out from the hole's rim, and the lid closes the skirt's hem.

use understudy_model::{Hole, Point, Triangle};

/// The skirt's full length, which is enough to give the edge a thickness that prints.
const LENGTH_MM: f32 = 0.7;
/// The slope is the cosine between the skin's normal and the way into the hole. The skirt has no length up to the
/// first of these slopes, and grows to its full length at the second.
const NO_SKIRT_SLOPE: f32 = 0.3;
const FULL_SKIRT_SLOPE: f32 = 0.6;

pub struct Skirt {
    hole: Hole,
    /// From each vertex of the hole's rim to the hem.
    offsets: Vec<Point>,
}

impl Skirt {
    /// `positions` and `normals` are those of the skin's vertices. A hole with no area gets a skirt of no length.
    pub fn new(hole: Hole, positions: &[Point], normals: &[Point]) -> Self {
        let outward = hole.area_normal(positions).try_normalize(0.0).unwrap_or_default();
        let offset = |&vertex: &u32| {
            let slope = -normals[vertex as usize].dot(&outward);
            let share = ((slope - NO_SKIRT_SLOPE) / (FULL_SKIRT_SLOPE - NO_SKIRT_SLOPE)).clamp(0.0, 1.0);
            LENGTH_MM * share * outward
        };
        Self { offsets: hole.rim.iter().map(offset).collect(), hole }
    }

    /// The triangles of the skirt and its lid, whose new vertices are appended to `positions`.
    pub fn close(&self, positions: &mut Vec<Point>) -> Vec<Triangle> {
        let first = positions.len() as u32;
        for (&vertex, offset) in self.hole.rim.iter().zip(&self.offsets) {
            positions.push(positions[vertex as usize] + offset);
        }
        let hem = Hole { rim: (first..positions.len() as u32).collect(), triangle: self.hole.triangle };
        let mut triangles = Vec::new();
        for ([rim_from, rim_to], [hem_from, hem_to]) in self.hole.edges().zip(hem.edges()) {
            triangles.push([rim_from, rim_to, hem_to]);
            triangles.push([rim_from, hem_to, hem_from]);
        }
        triangles.extend(hem.add_lid(positions));
        triangles
    }
}
