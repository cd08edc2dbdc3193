//! A mesh's open edges, and lids for the holes that nobody is meant to look into.

use std::collections::HashSet;

use crate::{
    model::{Edges, Layout, Point, Triangle},
    numeric::Sets,
};

/// A hole that faces forward at least this much is an eye or a mouth.
const FORWARD: f32 = 0.3;

/// The edges that only one triangle has, each as that triangle runs along it.
pub fn rims(triangles: &[Triangle]) -> Vec<([u32; 2], usize)> {
    let directed = |([a, b], triangle): ([usize; 2], usize)| {
        let (own, [a, b]) = (triangles[triangle], [a as u32, b as u32]);
        (if (0..3).any(|corner| [own[corner], own[(corner + 1) % 3]] == [a, b]) { [a, b] } else { [b, a] }, triangle)
    };
    Edges::of(triangles).open().map(directed).collect()
}

/// In both directions.
pub fn rim_set(layout: &Layout) -> HashSet<[u32; 2]> {
    rims(&layout.mesh.triangles).into_iter().flat_map(|([a, b], _)| [[a, b], [b, a]]).collect()
}

/// Fans over the neck's hole and the back of a mask, around new vertices. They face inward, so that a
/// view from outside shows nothing behind them to be air.
pub fn lids(layout: &Layout, positions: &mut Vec<Point>, is_turned: &[bool]) -> Vec<Triangle> {
    let skin = rims(&layout.mesh.triangles).into_iter().filter(|rim| layout.skin[rim.1]);
    let mut edges: Vec<[u32; 2]> =
        skin.map(|([a, b], triangle)| if is_turned[triangle] { [b, a] } else { [a, b] }).collect();
    let mut sets = Sets::new(positions.len());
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
