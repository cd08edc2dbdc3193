//! Closes the neck. Where the skin slopes away from the opening, as on a shoulder, the lid alone would make a knife
//! edge, so a short skirt stands between them.

use understudy_model::{Hole, Point, Triangle};

const LENGTH_MM: f32 = 0.7;
/// The skirt grows to that length between these cosines of the angle from the skin's normal to the way into the hole.
const SLOPES: [f32; 2] = [0.3, 0.6];

pub struct Skirt {
    hole: Hole,
    /// From each vertex of the hole's rim to the hem.
    offsets: Vec<Point>,
}

impl Skirt {
    pub fn new(hole: Hole, positions: &[Point], normals: &[Point]) -> Self {
        let outward = hole.area_normal(positions).try_normalize(0.0).unwrap_or_default();
        let [gentle, steep] = SLOPES;
        let offset = |&vertex: &u32| {
            let slope = -normals[vertex as usize].dot(&outward);
            LENGTH_MM * ((slope - gentle) / (steep - gentle)).clamp(0.0, 1.0) * outward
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
        let quad = |([a, b], [c, d]): ([u32; 2], [u32; 2])| [[a, b, d], [a, d, c]];
        self.hole.edges().zip(hem.edges()).flat_map(quad).chain(hem.add_lid(positions)).collect()
    }
}
