//! The open edges of a mesh, the holes that they surround, and lids that close those holes.

use std::collections::BTreeMap;

use super::{Edges, Point, Triangle};

/// The rings of vertices in a lid, on the unit disc. These make its facets too slight to see on a neck.
const LID_RING_RADII: [f32; 6] = [0.92, 0.82, 0.7, 0.55, 0.38, 0.2];
/// Poisson's integral is summed over this many places on each edge, so that a coarse rim gives a smooth lid too.
const SAMPLES_PER_EDGE: usize = 3;

/// An edge that only one triangle has, in the direction in which that triangle runs along it.
#[derive(Clone, Copy, Debug)]
pub struct BoundaryEdge {
    pub from: u32,
    pub to: u32,
    pub triangle: usize,
}

pub fn boundary_edges(triangles: &[Triangle]) -> Vec<BoundaryEdge> {
    let directed = |([a, b], triangle): ([usize; 2], usize)| {
        let corners = triangles[triangle];
        let ends = [a as u32, b as u32];
        let runs_forward = (0..3).any(|corner| [corners[corner], corners[(corner + 1) % 3]] == ends);
        let [from, to] = if runs_forward { ends } else { [ends[1], ends[0]] };
        BoundaryEdge { from, to, triangle }
    };
    Edges::of(triangles).open().map(directed).collect()
}

/// A closed loop of boundary edges.
#[derive(Clone, Debug)]
pub struct Hole {
    /// Its vertices, anticlockwise as seen from outside the mesh.
    pub rim: Vec<u32>,
    /// One of the triangles along the rim.
    pub triangle: usize,
}

struct RimSample {
    position: Point,
    /// Where it lies on the unit circle, and how much of the circle it stands for, in radians.
    angle: f32,
    arc: f32,
}

/// Two holes that touch at a vertex are told apart. Boundary edges that form no loop are ignored.
pub fn holes(triangles: &[Triangle]) -> Vec<Hole> {
    let mut unused: BTreeMap<u32, Vec<BoundaryEdge>> = BTreeMap::new();
    for edge in boundary_edges(triangles) {
        unused.entry(edge.to).or_default().push(edge);
    }
    let mut holes = Vec::new();
    for start in unused.keys().copied().collect::<Vec<u32>>() {
        let mut path = vec![start];
        let mut last = start;
        while let Some(edge) = unused.get_mut(&last).and_then(Vec::pop) {
            last = edge.from;
            if let Some(visited) = path.iter().position(|&vertex| vertex == last) {
                holes.push(Hole { rim: path.split_off(visited), triangle: edge.triangle });
            }
            path.push(last);
        }
    }
    holes
}

impl Hole {
    /// Each edge of the rim, as its two vertices.
    pub fn edges(&self) -> impl Iterator<Item = [u32; 2]> {
        (0..self.rim.len()).map(|index| [self.rim[index], self.rim[(index + 1) % self.rim.len()]])
    }

    pub fn rim_length(&self, positions: &[Point]) -> f32 {
        self.edges().map(|[from, to]| (positions[to as usize] - positions[from as usize]).norm()).sum()
    }

    /// The centroid of the rim, taken as a wire.
    pub fn centre(&self, positions: &[Point]) -> Point {
        let moment = |edge: [u32; 2]| {
            let [from, to] = edge.map(|vertex| positions[vertex as usize]);
            (from + to) / 2.0 * (to - from).norm()
        };
        self.edges().map(moment).sum::<Point>() / self.rim_length(positions).max(f32::MIN_POSITIVE)
    }

    /// The direction in which the hole opens, as long as the hole's area.
    pub fn area_normal(&self, positions: &[Point]) -> Point {
        let centre = self.centre(positions);
        let sector = |edge: [u32; 2]| {
            let [from, to] = edge.map(|vertex| positions[vertex as usize] - centre);
            from.cross(&to) / 2.0
        };
        self.edges().map(sector).sum()
    }

    /// Closes the hole with a smooth membrane, whose new vertices are appended to `positions`. It faces outward.
    ///
    /// The membrane is the harmonic map of a disc onto the rim (Poisson's integral), so a flat rim gets a flat lid.
    pub fn add_lid(&self, positions: &mut Vec<Point>) -> Vec<Triangle> {
        let samples = self.rim_samples(positions);
        let inside = |radius: f32, angle: f32| {
            let mut sum = Point::zeros();
            let mut total_weight = 0.0;
            for sample in &samples {
                let weight = sample.arc / (1.0 - 2.0 * radius * (angle - sample.angle).cos() + radius * radius);
                sum += weight * sample.position;
                total_weight += weight;
            }
            sum / total_weight.max(f32::MIN_POSITIVE)
        };
        let count = self.rim.len();
        let mut triangles = Vec::new();
        let mut outer = self.rim.clone();
        for radius in LID_RING_RADII {
            let inner: Vec<u32> = (positions.len() as u32..).take(count).collect();
            positions.extend(samples.iter().step_by(SAMPLES_PER_EDGE).map(|sample| inside(radius, sample.angle)));
            for own in 0..count {
                let next = (own + 1) % count;
                triangles.extend([[outer[own], outer[next], inner[next]], [outer[own], inner[next], inner[own]]]);
            }
            outer = inner;
        }
        let centre = positions.len() as u32;
        positions.push(inside(0.0, 0.0));
        triangles.extend((0..count).map(|own| [outer[own], outer[(own + 1) % count], centre]));
        triangles
    }

    /// Places along the rim, beginning each edge at its first vertex. Their angles are in proportion to its length.
    fn rim_samples(&self, positions: &[Point]) -> Vec<RimSample> {
        let radians_per_mm = std::f32::consts::TAU / self.rim_length(positions).max(f32::MIN_POSITIVE);
        let mut samples = Vec::new();
        let mut angle = 0.0;
        for edge in self.edges() {
            let [from, to] = edge.map(|vertex| positions[vertex as usize]);
            let arc = radians_per_mm * (to - from).norm() / SAMPLES_PER_EDGE as f32;
            for step in 0..SAMPLES_PER_EDGE {
                samples.push(RimSample { position: from.lerp(&to, step as f32 / SAMPLES_PER_EDGE as f32), angle, arc });
                angle += arc;
            }
        }
        samples
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::area_normal;

    #[test]
    fn a_lid_closes_an_open_pyramid_and_faces_outward() {
        let corners = [[0, 1, 0], [1, 0, 1], [1, 0, -1], [-1, 0, -1], [-1, 0, 1]];
        let mut positions = corners.map(|at| Point::from(at.map(|mm| mm as f32))).to_vec();
        let sides = [[0, 1, 2], [0, 2, 3], [0, 3, 4], [0, 4, 1]];
        let [hole] = &holes(&sides)[..] else { panic!("a pyramid without its base has one hole") };
        assert_eq!(hole.area_normal(&positions), Point::new(0.0, -4.0, 0.0));
        let lid = hole.add_lid(&mut positions);
        assert!(lid.iter().all(|&triangle| area_normal(&positions, triangle).y < 0.0));
        assert!(holes(&[&sides[..], &lid].concat()).is_empty());
    }
}
