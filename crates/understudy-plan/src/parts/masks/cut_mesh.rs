//! Cuts a layout's triangles exactly along smooth surfaces, without changing its shape.

use understudy_model::{Layout, Point};

use crate::parts::subdivide::split_edges;

/// Edges are made this short at a seam, so that it follows its curve and the ring that is held beside it is narrow.
const EDGE_AT_SEAM_MM: f32 = 1.0;
/// They may be this much longer for each millimetre that they lie from it, which leaves the band enough vertices to bend.
const EDGE_GROWTH: f32 = 0.7;
/// Each round halves the long edges, so this is enough for one that spans a whole head.
const MAX_ROUNDS: usize = 7;
/// A vertex this near a cutting surface counts as on it, which avoids triangles of no area.
const SNAP_MM: f32 = 0.004;
/// Enough to find a crossing to a millionth of an edge.
const BISECTIONS: usize = 20;

pub struct CutMesh {
    pub layout: Layout,
    /// The vertices in the average frame.
    pub positions: Vec<Point>,
    /// For each triangle, the character's triangle that it is part of.
    pub sources: Vec<usize>,
}

impl CutMesh {
    pub fn new(layout: Layout, positions: Vec<Point>) -> Self {
        Self { sources: (0..layout.mesh.triangles.len()).collect(), layout, positions }
    }

    /// Shortens the edges within the band. `distance_to_seam` may be too small, but never too large.
    pub fn refine(&mut self, distance_to_seam: impl Fn(Point) -> f32) {
        let band_mm = self.layout.band_mm;
        let mut distances: Vec<f32> = Vec::new();
        for _ in 0..MAX_ROUNDS {
            distances.extend(self.positions[distances.len()..].iter().map(|&point| distance_to_seam(point)));
            let halve = |positions: &[Point], a: usize, b: usize| {
                let length = (positions[a] - positions[b]).norm();
                let nearest = ((distances[a] + distances[b] - length) / 2.0).max(0.0);
                (nearest < band_mm && length > EDGE_AT_SEAM_MM + EDGE_GROWTH * nearest).then_some(0.5)
            };
            if self.split(halve) == 0 {
                break;
            }
        }
    }

    /// Splits the edges along which `signed_distance` changes sign, if `is_wanted` holds at one of their ends.
    pub fn cut(&mut self, signed_distance: impl Fn(Point) -> f32, is_wanted: impl Fn(Point) -> bool) {
        let distances: Vec<f32> = self.positions.iter().map(|&point| signed_distance(point)).collect();
        self.split(|positions, a, b| {
            let crosses = distances[a] * distances[b] < 0.0 && distances[a].abs().min(distances[b].abs()) > SNAP_MM;
            if !crosses || !(is_wanted(positions[a]) || is_wanted(positions[b])) {
                return None;
            }
            let [mut near, mut far] = [0.0, 1.0];
            for _ in 0..BISECTIONS {
                let middle = (near + far) / 2.0;
                if signed_distance(positions[a].lerp(&positions[b], middle)) * distances[a] > 0.0 {
                    near = middle;
                } else {
                    far = middle;
                }
            }
            Some(near)
        });
    }

    /// Whether a triangle lies on the negative side of a surface that the mesh has been cut along.
    pub fn is_negative(&self, triangle: usize, signed_distance: impl Fn(Point) -> f32) -> bool {
        let corners = self.layout.mesh.triangles[triangle];
        corners.iter().map(|&vertex| signed_distance(self.positions[vertex as usize])).sum::<f32>() < 0.0
    }

    /// Returns how many edges were split.
    fn split(&mut self, along: impl Fn(&[Point], usize, usize) -> Option<f32>) -> usize {
        let subdivision = split_edges(&mut self.layout, &mut self.positions, along);
        for parent in subdivision.parents {
            self.sources.push(self.sources[parent]);
        }
        subdivision.splits.len()
    }
}
