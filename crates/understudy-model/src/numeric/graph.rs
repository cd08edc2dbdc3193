//! Flood fill and Dijkstra's shortest paths in an undirected graph, whose nodes are numbered from 0.

use std::{cmp::Reverse, collections::BinaryHeap};

pub struct Graph {
    /// For each node, the edges that leave it.
    edges_from: Vec<Vec<Edge>>,
}

#[derive(Clone, Copy)]
struct Edge {
    to: u32,
    length: f32,
}

/// The shortest path to each node from the nearest of some sources.
pub struct ShortestPaths {
    /// For each node, the length of its path. It is infinite where no path was found.
    pub distances: Vec<f32>,
    /// For each node, the one before it on its path. A source, or a node without a path, has itself.
    predecessors: Vec<u32>,
}

impl Graph {
    /// Each edge is given as its two nodes and its length, which must not be negative.
    pub fn new(node_count: usize, edges: impl IntoIterator<Item = (usize, usize, f32)>) -> Self {
        let mut edges_from = vec![Vec::new(); node_count];
        for (a, b, length) in edges {
            edges_from[a].push(Edge { to: b as u32, length });
            edges_from[b].push(Edge { to: a as u32, length });
        }
        Self { edges_from }
    }

    /// For each node, whether it can be reached from a seed through passable nodes only.
    /// A seed that is not passable itself reaches nothing.
    pub fn flood_fill(&self, seeds: impl IntoIterator<Item = usize>, is_passable: impl Fn(usize) -> bool) -> Vec<bool> {
        let mut is_reached = vec![false; self.edges_from.len()];
        let mut pending: Vec<usize> = seeds.into_iter().collect();
        while let Some(node) = pending.pop() {
            if !is_reached[node] && is_passable(node) {
                is_reached[node] = true;
                pending.extend(self.edges_from[node].iter().map(|edge| edge.to as usize));
            }
        }
        is_reached
    }

    /// Dijkstra's search from all the sources at once. It goes no farther than `max_distance`, and enters passable
    /// nodes only. `is_source` has an entry for each node.
    pub fn shortest_paths(
        &self,
        is_source: &[bool],
        max_distance: f32,
        is_passable: impl Fn(usize) -> bool,
    ) -> ShortestPaths {
        let mut distances = vec![f32::INFINITY; is_source.len()];
        let mut predecessors: Vec<u32> = (0..is_source.len() as u32).collect();
        // The queue holds each distance as its bits, which sort as the distances do because none is negative.
        let mut queue = BinaryHeap::new();
        for source in (0..is_source.len()).filter(|&node| is_source[node]) {
            distances[source] = 0.0;
            queue.push(Reverse((0.0_f32.to_bits(), source)));
        }
        while let Some(Reverse((distance_bits, node))) = queue.pop() {
            let distance = f32::from_bits(distance_bits);
            let is_outdated = distance > distances[node];
            if is_outdated {
                continue;
            }
            for edge in &self.edges_from[node] {
                let next = edge.to as usize;
                let next_distance = distance + edge.length;
                if next_distance < distances[next] && next_distance <= max_distance && is_passable(next) {
                    distances[next] = next_distance;
                    predecessors[next] = node as u32;
                    queue.push(Reverse((next_distance.to_bits(), next)));
                }
            }
        }
        ShortestPaths { distances, predecessors }
    }
}

impl ShortestPaths {
    /// The nodes of the path from `node` back to its source, with both included.
    pub fn path_to_source(&self, node: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(node), |&node| {
            let predecessor = self.predecessors[node] as usize;
            (predecessor != node).then_some(predecessor)
        })
    }
}
