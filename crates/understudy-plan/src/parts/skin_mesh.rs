//! Views of a layout's skin, which is the triangles that seams may pass through.
//!
//! Most loose components, such as teeth and eyeballs, are not skin: each goes whole with one part.

use understudy_model::{Layout, Point, Triangle, numeric::Graph};

use super::geometry::triangle_edges;

/// The indices of the skin's triangles in the layout's mesh, in ascending order.
pub fn skin_triangle_indices(layout: &Layout) -> impl Iterator<Item = usize> {
    (0..layout.is_skin.len()).filter(|&triangle| layout.is_skin[triangle])
}

pub fn skin_triangles(layout: &Layout) -> Vec<Triangle> {
    skin_triangle_indices(layout).map(|triangle| layout.mesh.triangles[triangle]).collect()
}

/// The graph of all the vertices, joined by the skin's edges with their lengths, for measuring distances along the
/// skin.
pub fn skin_edge_graph(layout: &Layout, positions: &[Point]) -> Graph {
    let edges = skin_triangles(layout).into_iter().flat_map(triangle_edges);
    Graph::new(positions.len(), edges.map(|[a, b]| (a, b, (positions[a] - positions[b]).norm())))
}
