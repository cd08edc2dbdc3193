//! Finds the boundary edges of a mesh, chains them into holes, and measures those holes.

use std::collections::BTreeMap;

use crate::{
    edges::Edges,
    geometry::{Point, Triangle},
};

/// An edge that only one triangle has, in the direction in which that triangle runs along it.
#[derive(Clone, Copy, Debug)]
pub struct BoundaryEdge {
    pub from: u32,
    pub to: u32,
    /// The index of its triangle.
    pub triangle: usize,
}

/// A closed loop of boundary edges.
#[derive(Clone, Debug)]
pub struct Hole {
    /// The loop's vertices, anticlockwise as seen from outside the mesh.
    pub rim: Vec<u32>,
    /// The index of one of the triangles along the rim.
    pub triangle: usize,
}

pub fn boundary_edges(triangles: &[Triangle]) -> Vec<BoundaryEdge> {
    let mut boundary = Vec::new();
    for (ends, triangle) in Edges::of(triangles).boundary() {
        let [low, high] = ends.map(|vertex| vertex as u32);
        let [a, b, c] = triangles[triangle];
        let runs_upward = [[a, b], [b, c], [c, a]].contains(&[low, high]);
        let [from, to] = if runs_upward { [low, high] } else { [high, low] };
        boundary.push(BoundaryEdge { from, to, triangle });
    }
    boundary
}

/// All the holes of a mesh. Two that touch at a vertex are told apart. Boundary edges that form no loop are ignored.
pub fn find_holes(triangles: &[Triangle]) -> Vec<Hole> {
    // A hole's rim runs against its triangles' winding, so edges are walked backwards, from `to` to `from`.
    let mut unused_edges_into: BTreeMap<u32, Vec<BoundaryEdge>> = BTreeMap::new();
    for edge in boundary_edges(triangles) {
        unused_edges_into.entry(edge.to).or_default().push(edge);
    }
    let starts: Vec<u32> = unused_edges_into.keys().copied().collect();
    let mut holes = Vec::new();
    for start in starts {
        let mut path = vec![start];
        let mut current = start;
        while let Some(edge) = unused_edges_into.get_mut(&current).and_then(Vec::pop) {
            current = edge.from;
            // Coming back to a vertex of the path closes a loop, which is cut off the path.
            if let Some(loop_start) = path.iter().position(|&vertex| vertex == current) {
                holes.push(Hole { rim: path.split_off(loop_start), triangle: edge.triangle });
            }
            path.push(current);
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

    /// The centroid of the rim, with each edge weighted by its length.
    pub fn centre(&self, positions: &[Point]) -> Point {
        let weighted_midpoint = |edge: [u32; 2]| {
            let [from, to] = edge.map(|vertex| positions[vertex as usize]);
            (from + to) / 2.0 * (to - from).norm()
        };
        self.edges().map(weighted_midpoint).sum::<Point>() / self.rim_length(positions).max(f32::MIN_POSITIVE)
    }

    /// The hole's vector area: it points out of the mesh through the hole, and its length is the hole's area as seen
    /// from that direction.
    pub fn area_normal(&self, positions: &[Point]) -> Point {
        let centre = self.centre(positions);
        let sector = |edge: [u32; 2]| {
            let [from, to] = edge.map(|vertex| positions[vertex as usize] - centre);
            from.cross(&to) / 2.0
        };
        self.edges().map(sector).sum()
    }
}
