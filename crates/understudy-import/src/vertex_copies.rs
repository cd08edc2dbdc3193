//! Sees through the seams at which an exporter split vertices, to tell how a mesh at rest is connected.
//!
//! Only positions at rest are compared, so lips that touch are joined too. The result is for measuring, not printing.

use understudy_model::{
    Bounds, Edges, Point, Triangle,
    numeric::{KdTree, UnionFind},
};

/// Vertices that are closer than this share of the mesh's size are copies of one vertex.
const SAME_VERTEX_SHARE: f32 = 1e-4;

/// The triangles, with the boundary vertices that coincide replaced by one of them.
pub fn join_vertex_copies(triangles: &[Triangle], rest: &[Point]) -> Vec<Triangle> {
    let mut boundary: Vec<usize> = Edges::of(triangles).boundary().flat_map(|(ends, _)| ends).collect();
    boundary.sort_unstable();
    boundary.dedup();
    let tolerance = SAME_VERTEX_SHARE * Bounds::of(rest.iter().copied()).size().max();
    let tree = KdTree::new(boundary.iter().map(|&vertex| (vertex, rest[vertex])));
    let mut copies = UnionFind::new(rest.len());
    for &vertex in &boundary {
        if copies.find(vertex) == vertex {
            tree.within(rest[vertex], tolerance, |other, _| {
                copies.union(vertex, other);
            });
        }
    }
    triangles.iter().map(|triangle| triangle.map(|vertex| copies.find(vertex as usize) as u32)).collect()
}

/// Whether two corners of a triangle have been joined, as they are at the pole of a ball.
pub fn is_collapsed([a, b, c]: Triangle) -> bool {
    a == b || b == c || c == a
}
