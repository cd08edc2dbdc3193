//! Shortest paths in an undirected graph.

use std::{cmp::Reverse, collections::BinaryHeap};

pub struct Graph {
    neighbours: Vec<Vec<(u32, f32)>>,
}

pub struct Paths {
    /// Infinite where no path was found.
    pub distances: Vec<f32>,
    parents: Vec<u32>,
}

impl Graph {
    pub fn new(nodes: usize, links: impl IntoIterator<Item = (usize, usize, f32)>) -> Self {
        let mut neighbours = vec![Vec::new(); nodes];
        for (a, b, length) in links {
            neighbours[a].push((b as u32, length));
            neighbours[b].push((a as u32, length));
        }
        Self { neighbours }
    }

    /// Marks the nodes that can be reached from some first ones through `open` nodes only.
    pub fn flood(&self, from: impl IntoIterator<Item = usize>, open: impl Fn(usize) -> bool) -> Vec<bool> {
        let mut reached = vec![false; self.neighbours.len()];
        let mut pending: Vec<usize> = from.into_iter().collect();
        while let Some(node) = pending.pop() {
            if !reached[node] && open(node) {
                reached[node] = true;
                pending.extend(self.neighbours[node].iter().map(|&(next, _)| next as usize));
            }
        }
        reached
    }

    /// Dijkstra's search from the marked nodes, no farther than `limit` and through `open` nodes only.
    pub fn paths(&self, from: &[bool], limit: f32, open: impl Fn(usize) -> bool) -> Paths {
        let distances = from.iter().map(|&start| if start { 0.0 } else { f32::INFINITY }).collect();
        let mut paths = Paths { distances, parents: (0..from.len() as u32).collect() };
        // Distances are never negative, so their bits order them.
        let mut queue: BinaryHeap<_> =
            (0..from.len()).filter(|&node| from[node]).map(|node| Reverse((0, node))).collect();
        while let Some(Reverse((bits, node))) = queue.pop() {
            if f32::from_bits(bits) > paths.distances[node] {
                continue;
            }
            for &(next, length) in &self.neighbours[node] {
                let (next, distance) = (next as usize, f32::from_bits(bits) + length);
                if distance < paths.distances[next] && distance <= limit && open(next) {
                    (paths.distances[next], paths.parents[next]) = (distance, node as u32);
                    queue.push(Reverse((distance.to_bits(), next)));
                }
            }
        }
        paths
    }
}

impl Paths {
    /// The nodes from `node` back to where its path began.
    pub fn back_from(&self, node: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(node), |&node| Some(self.parents[node] as usize).filter(|&parent| parent != node))
    }
}
