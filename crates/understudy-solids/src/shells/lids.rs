//! Closes the holes in a head's skin that nobody is meant to look into, such as the neck or the open back of a face.
//!
//! These lids are not printed. They are drawn into the depth maps that decide what is air, to block the view.

use understudy_model::{BoundaryEdge, Layout, Point, Triangle, boundary_edges, numeric::UnionFind};

/// A hole whose unit normal has at least this much Z faces forward. It is an eye or a mouth, and stays open.
const MIN_OPENING_FORWARDNESS: f32 = 0.3;

/// A fan of triangles over each hole, around a new vertex that is appended to `positions`. `is_inverted` says which
/// of the layout's triangles face inward.
///
/// The fans face inward too, because a view that ends on the back of a triangle shows nothing to be air.
pub fn add_lids(layout: &Layout, positions: &mut Vec<Point>, is_inverted: &[bool]) -> Vec<Triangle> {
    let mut edges: Vec<[u32; 2]> = boundary_edges(&layout.mesh.triangles)
        .into_iter()
        .filter(|edge| layout.is_skin[edge.triangle])
        .map(|BoundaryEdge { from, to, triangle }| if is_inverted[triangle] { [to, from] } else { [from, to] })
        .collect();
    let mut connected = UnionFind::new(positions.len());
    for &[from, to] in &edges {
        connected.union(from as usize, to as usize);
    }
    let (hole_of_vertex, _) = connected.into_labels();
    let hole_of = |&[from, _]: &[u32; 2]| hole_of_vertex[from as usize];
    edges.sort_by_key(hole_of);

    let mut lids = Vec::new();
    for hole in edges.chunk_by(|a, b| hole_of(a) == hole_of(b)) {
        let centre = hole.iter().map(|&[from, _]| positions[from as usize]).sum::<Point>() / hole.len() as f32;
        let from_centre = |vertex: u32| positions[vertex as usize] - centre;
        let outward: Point = hole.iter().map(|&[from, to]| from_centre(to).cross(&from_centre(from))).sum();
        if outward.z < MIN_OPENING_FORWARDNESS * outward.norm() {
            let centre_vertex = positions.len() as u32;
            positions.push(centre);
            lids.extend(hole.iter().map(|&[from, to]| [from, to, centre_vertex]));
        }
    }
    lids
}
