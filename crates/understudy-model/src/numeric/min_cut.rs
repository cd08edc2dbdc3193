//! The cheapest way to label nodes true or false, by push-relabel with regular global relabelling
//! (Goldberg and Tarjan 1988).

use std::collections::VecDeque;

const UNREACHED: u32 = u32::MAX;

pub struct MinCut {
    /// Flow waiting at each node; negative where the node can still drain that much.
    excess: Vec<f64>,
    arcs_from: Vec<Vec<u32>>,
    /// Each arc's head and spare capacity. An arc's reverse is its index with the last bit flipped.
    arcs: Vec<(u32, f64)>,
}

impl MinCut {
    pub fn new(nodes: usize) -> Self {
        Self { excess: vec![0.0; nodes], arcs_from: vec![Vec::new(); nodes], arcs: Vec::new() }
    }

    /// Adds what it costs the node to be true rather than false, which may be negative.
    pub fn charge(&mut self, node: usize, cost: f32) {
        self.excess[node] += f64::from(cost);
    }

    /// `forward` is paid if only `b` is true, and `backward` if only `a` is.
    pub fn link(&mut self, a: usize, b: usize, forward: f32, backward: f32) {
        for (from, to, capacity) in [(a, b, forward), (b, a, backward)] {
            self.arcs_from[from].push(self.arcs.len() as u32);
            self.arcs.push((to as u32, capacity.into()));
        }
    }

    pub fn solve(mut self) -> Vec<bool> {
        let nodes = self.excess.len();
        loop {
            let (mut heights, order) = self.heights();
            let mut active: VecDeque<usize> = order.into_iter().rev().filter(|&node| self.excess[node] > 0.0).collect();
            if active.is_empty() {
                return heights.iter().map(|&height| height != UNREACHED).collect();
            }
            for _ in 0..2 * nodes {
                let Some(node) = active.pop_front() else { break };
                self.discharge(node, &mut heights, &mut active);
            }
        }
    }

    fn discharge(&mut self, node: usize, heights: &mut [u32], active: &mut VecDeque<usize>) {
        let mut lowest = UNREACHED;
        for &arc in &self.arcs_from[node] {
            let (next, spare) = self.arcs[arc as usize];
            let next = next as usize;
            if spare > 0.0 && heights[next] < heights[node] {
                let (flow, was_idle) = (spare.min(self.excess[node]), self.excess[next] <= 0.0);
                self.arcs[arc as usize].1 -= flow;
                self.arcs[arc as usize ^ 1].1 += flow;
                self.excess[node] -= flow;
                self.excess[next] += flow;
                if was_idle && self.excess[next] > 0.0 {
                    active.push_back(next);
                }
                if self.excess[node] <= 0.0 {
                    return;
                }
            } else if spare > 0.0 {
                lowest = lowest.min(heights[next]);
            }
        }
        heights[node] = lowest.saturating_add(1);
        if (heights[node] as usize) < heights.len() {
            active.push_back(node);
        }
    }

    /// Each node's distance from one that can drain, and the nodes that have one, nearest first.
    fn heights(&self) -> (Vec<u32>, Vec<usize>) {
        let mut heights: Vec<u32> =
            self.excess.iter().map(|&excess| if excess < 0.0 { 0 } else { UNREACHED }).collect();
        let mut order: Vec<usize> = (0..heights.len()).filter(|&node| heights[node] == 0).collect();
        let mut visited = 0;
        while let Some(&node) = order.get(visited) {
            visited += 1;
            for &arc in &self.arcs_from[node] {
                let next = self.arcs[arc as usize].0 as usize;
                if heights[next] == UNREACHED && self.arcs[arc as usize ^ 1].1 > 0.0 {
                    heights[next] = heights[node] + 1;
                    order.push(next);
                }
            }
        }
        (heights, order)
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn no_labelling_is_cheaper() {
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        for _ in 0..200 {
            let charges: Vec<f32> = (0..8).map(|_| random.random_range(-2.0..2.0)).collect();
            let links: Vec<(usize, usize, f32, f32)> = (0..14)
                .map(|a| (a % 8, (a + random.random_range(1..8)) % 8, random.random(), random.random()))
                .collect();
            let cost = |labels: &[bool]| {
                let paid = links.iter().map(|&(a, b, forward, backward)| {
                    forward * f32::from(labels[b] && !labels[a]) + backward * f32::from(labels[a] && !labels[b])
                });
                paid.sum::<f32>() + (0..8).filter(|&node| labels[node]).map(|node| charges[node]).sum::<f32>()
            };
            let mut cut = MinCut::new(8);
            charges.iter().enumerate().for_each(|(node, &cost)| cut.charge(node, cost));
            links.iter().for_each(|&(a, b, forward, backward)| cut.link(a, b, forward, backward));
            let found = cost(&cut.solve());
            assert!(
                (0..256).all(|bits| cost(&(0..8).map(|node| bits >> node & 1 == 1).collect::<Vec<_>>()) > found - 1e-4)
            );
        }
    }
}
