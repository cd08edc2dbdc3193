//! Cuts a layout's triangles exactly along smooth surfaces, without changing the mesh's shape.
//!
//! A cutting surface is given as a signed distance function. The mesh is first refined near the seams, and then each
//! edge that crosses the surface is split there. Only triangles that the layout marks as skin are split, and where the
//! cut applies, each of them then has its corners on one side.

use understudy_model::{Layout, Point};

use crate::parts::subdivide::split_edges;

/// Edges are made this short at a seam, so that it follows its curve, and the ring of vertices that is held still
/// beside it is narrow.
const MAX_EDGE_AT_SEAM_MM: f32 = 1.0;
/// Edges may be this much longer for each millimetre that they lie from the seam. That still leaves enough vertices
/// in the band of skin that must bend beside it.
const EDGE_GROWTH: f32 = 0.7;
/// Each round of refinement halves the long edges, so this many are enough for an edge that spans a whole head.
const MAX_REFINEMENTS: usize = 7;
/// A vertex this near a cutting surface counts as on it, which avoids triangles that have no area.
const SNAP_MM: f32 = 0.004;
/// This many bisections find a crossing to a millionth of an edge.
const BISECTIONS: usize = 20;

/// A layout whose mesh is being cut.
pub struct CutMesh {
    pub layout: Layout,
    /// The mesh's vertices in the film's average frame.
    pub positions: Vec<Point>,
    /// For each triangle, the index of the character's own triangle that it was cut from.
    pub original_triangles: Vec<usize>,
}

impl CutMesh {
    pub fn new(layout: Layout, positions: Vec<Point>) -> Self {
        Self { original_triangles: (0..layout.mesh.triangles.len()).collect(), layout, positions }
    }

    pub fn triangle_count(&self) -> usize {
        self.original_triangles.len()
    }

    /// Shortens the edges that lie within the layout's `band_mm` of a seam. `distance_to_seam` may underestimate, but
    /// must not overestimate.
    pub fn refine_near_seams(&mut self, distance_to_seam: impl Fn(Point) -> f32) {
        let band_mm = self.layout.band_mm;
        let mut distances_mm: Vec<f32> = Vec::new();
        for _ in 0..MAX_REFINEMENTS {
            let new_positions = &self.positions[distances_mm.len()..];
            distances_mm.extend(new_positions.iter().map(|&point| distance_to_seam(point)));
            let halve_if_long = |positions: &[Point], a: usize, b: usize| {
                let length_mm = (positions[a] - positions[b]).norm();
                // By the triangle inequality, no point of the edge is nearer to a seam than this.
                let nearest_mm = ((distances_mm[a] + distances_mm[b] - length_mm) / 2.0).max(0.0);
                let is_too_long = length_mm > MAX_EDGE_AT_SEAM_MM + EDGE_GROWTH * nearest_mm;
                (nearest_mm < band_mm && is_too_long).then_some(0.5)
            };
            if self.split(halve_if_long) == 0 {
                break;
            }
        }
    }

    /// Splits the edges along which `signed_distance` changes sign, if `applies_at` accepts one of their ends.
    pub fn cut_along(&mut self, signed_distance: impl Fn(Point) -> f32, applies_at: impl Fn(Point) -> bool) {
        let distances_mm: Vec<f32> = self.positions.iter().map(|&point| signed_distance(point)).collect();
        self.split(|positions, a, b| {
            let changes_sign = distances_mm[a] * distances_mm[b] < 0.0;
            let ends_are_clear = distances_mm[a].abs().min(distances_mm[b].abs()) > SNAP_MM;
            if !(changes_sign && ends_are_clear && (applies_at(positions[a]) || applies_at(positions[b]))) {
                return None;
            }
            let is_on_side_of_a =
                |along: f32| signed_distance(positions[a].lerp(&positions[b], along)) * distances_mm[a] > 0.0;
            Some(bisect(is_on_side_of_a))
        });
    }

    /// Whether a triangle lies on the negative side of a surface that the mesh has been cut along.
    pub fn is_on_negative_side(&self, triangle: usize, signed_distance: impl Fn(Point) -> f32) -> bool {
        let corners = self.layout.mesh.triangles[triangle];
        corners.iter().map(|&vertex| signed_distance(self.positions[vertex as usize])).sum::<f32>() < 0.0
    }

    /// Splits each edge at the share of its length that `split_at` gives, if any. Returns how many were split.
    fn split(&mut self, split_at: impl Fn(&[Point], usize, usize) -> Option<f32>) -> usize {
        let subdivision = split_edges(&mut self.layout, &mut self.positions, split_at);
        for parent in subdivision.parents {
            self.original_triangles.push(self.original_triangles[parent]);
        }
        subdivision.splits.len()
    }
}

/// Finds by bisection where a condition stops holding, given that it holds at 0 and not at 1.
fn bisect(holds_at: impl Fn(f32) -> bool) -> f32 {
    let mut low = 0.0;
    let mut high = 1.0;
    for _ in 0..BISECTIONS {
        let middle = (low + high) / 2.0;
        if holds_at(middle) {
            low = middle;
        } else {
            high = middle;
        }
    }
    low
}
