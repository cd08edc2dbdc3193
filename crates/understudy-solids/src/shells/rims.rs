//! A shell's open edges, and lids for the holes that nobody is meant to look into.

use std::collections::HashSet;

use understudy_model::{BoundaryEdge, Layout, Point, Triangle, boundary_edges, numeric::UnionFind};

/// A hole that faces forward at least this much is an eye or a mouth.
const FORWARD: f32 = 0.3;

/// In both directions.
pub fn rim_set(layout: &Layout) -> HashSet<[u32; 2]> {
    boundary_edges(&layout.mesh.triangles)
        .into_iter()
        .flat_map(|BoundaryEdge { from, to, .. }| [[from, to], [to, from]])
        .collect()
}

/// Fans over the neck's hole and the back of a mask, around new vertices. They face inward, so that a
/// view from outside shows nothing behind them to be air.
pub fn lids(layout: &Layout, positions: &mut Vec<Point>, is_turned: &[bool]) -> Vec<Triangle> {
    let skin = boundary_edges(&layout.mesh.triangles).into_iter().filter(|edge| layout.skin[edge.triangle]);
    let mut edges: Vec<[u32; 2]> = skin
        .map(|BoundaryEdge { from, to, triangle }| if is_turned[triangle] { [to, from] } else { [from, to] })
        .collect();
    let mut sets = UnionFind::new(positions.len());
    edges.iter().for_each(|&[a, b]| _ = sets.join(a as usize, b as usize));
    let holes = sets.numbered().0;
    edges.sort_by_key(|edge| holes[edge[0] as usize]);
    let mut lids = Vec::new();
    for hole in edges.chunk_by(|a, b| holes[a[0] as usize] == holes[b[0] as usize]) {
        let middle = hole.iter().map(|edge| positions[edge[0] as usize]).sum::<Point>() / hole.len() as f32;
        let outward: Point =
            hole.iter().map(|&[a, b]| (positions[b as usize] - middle).cross(&(positions[a as usize] - middle))).sum();
        if outward.z < FORWARD * outward.norm() {
            lids.extend(hole.iter().map(|&[a, b]| [a, b, positions.len() as u32]));
            positions.push(middle);
        }
    }
    lids
}
