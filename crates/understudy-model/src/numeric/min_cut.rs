//! Finds the cheapest way to label nodes true or false, where each label has a cost and so has each pair of linked
//! nodes whose labels differ. This is a graph cut.
//!
//! The minimum cut comes from a maximum flow, by push-relabel with a queue of active nodes and regular global
//! relabelling (Goldberg and Tarjan 1988). There are no explicit source and sink: a node that would rather be false
//! starts with an excess of flow, and one that would rather be true starts with a deficit. When no excess can reach a
//! deficit any more, the nodes that can still reach one are labelled true.

use std::collections::VecDeque;

/// A node's *height* estimates how many arcs lie between it and a deficit, and flow is only pushed downhill. This is
/// the height of a node from which no deficit can be reached.
const UNREACHABLE: u32 = u32::MAX;
/// Heights are recomputed exactly after this many discharges for each node. Doing so more often costs more searches of
/// the whole graph, and doing so less often lets flow wander along outdated heights.
const DISCHARGES_PER_NODE: usize = 2;

pub struct MinCut {
    /// For each node, the flow that waits there. A negative value is a deficit: the node can absorb that much.
    excess: Vec<f64>,
    /// For each node, the indices of the arcs that leave it.
    arcs_from: Vec<Vec<u32>>,
    /// The arcs, in pairs that run in opposite directions.
    arcs: Vec<Arc>,
}

#[derive(Clone, Copy)]
struct Arc {
    to: u32,
    /// How much more flow it can carry.
    residual: f64,
}

/// The index of the arc that runs the other way.
fn reverse_of(arc: usize) -> usize {
    arc ^ 1
}

/// The result of a breadth-first search from the nodes that have a deficit.
struct ExactHeights {
    /// For each node, the fewest arcs with room for flow that lead from it to a deficit.
    heights: Vec<u32>,
    /// The nodes that can reach a deficit, lowest first.
    reached: Vec<usize>,
}

impl MinCut {
    pub fn new(node_count: usize) -> Self {
        Self { excess: vec![0.0; node_count], arcs_from: vec![Vec::new(); node_count], arcs: Vec::new() }
    }

    /// Adds to what it costs to label a node true rather than false. The cost may be negative.
    #[inline]
    pub fn add_node_cost(&mut self, node: usize, cost: f32) {
        self.excess[node] += f64::from(cost);
    }

    /// Adds what it costs to give two nodes different labels. Neither cost may be negative.
    #[inline]
    pub fn add_pair_cost(&mut self, a: usize, b: usize, cost_if_only_b_true: f32, cost_if_only_a_true: f32) {
        self.add_arc(a, b, cost_if_only_b_true);
        self.add_arc(b, a, cost_if_only_a_true);
    }

    #[inline]
    fn add_arc(&mut self, from: usize, to: usize, capacity: f32) {
        self.arcs_from[from].push(self.arcs.len() as u32);
        self.arcs.push(Arc { to: to as u32, residual: capacity.into() });
    }

    /// The label of each node in a cheapest labelling.
    pub fn solve(mut self) -> Vec<bool> {
        loop {
            let ExactHeights { mut heights, reached } = self.global_relabel();
            let mut active: VecDeque<usize> =
                reached.into_iter().rev().filter(|&node| self.excess[node] > 0.0).collect();
            if active.is_empty() {
                return heights.iter().map(|&height| height != UNREACHABLE).collect();
            }
            for _ in 0..DISCHARGES_PER_NODE * self.excess.len() {
                let Some(node) = active.pop_front() else { break };
                self.discharge(node, &mut heights, &mut active);
            }
        }
    }

    /// Pushes a node's excess to its lower neighbours. If some is left, the node is relabelled to just above its
    /// lowest neighbour that has room, and is queued again.
    fn discharge(&mut self, node: usize, heights: &mut [u32], active: &mut VecDeque<usize>) {
        let mut lowest_neighbour = UNREACHABLE;
        for &arc in &self.arcs_from[node] {
            let arc = arc as usize;
            let Arc { to, residual } = self.arcs[arc];
            let next = to as usize;
            if residual > 0.0 && heights[next] < heights[node] {
                let flow = residual.min(self.excess[node]);
                let was_inactive = self.excess[next] <= 0.0;
                self.arcs[arc].residual -= flow;
                self.arcs[reverse_of(arc)].residual += flow;
                self.excess[node] -= flow;
                self.excess[next] += flow;
                if was_inactive && self.excess[next] > 0.0 {
                    active.push_back(next);
                }
                if self.excess[node] <= 0.0 {
                    return;
                }
            } else if residual > 0.0 {
                lowest_neighbour = lowest_neighbour.min(heights[next]);
            }
        }
        heights[node] = lowest_neighbour.saturating_add(1);
        // No path has as many arcs as there are nodes, so a node that high cannot reach a deficit.
        if (heights[node] as usize) < heights.len() {
            active.push_back(node);
        }
    }

    fn global_relabel(&self) -> ExactHeights {
        let mut heights: Vec<u32> =
            self.excess.iter().map(|&excess| if excess < 0.0 { 0 } else { UNREACHABLE }).collect();
        // This list is also the search's queue.
        let mut reached: Vec<usize> = (0..heights.len()).filter(|&node| heights[node] == 0).collect();
        let mut expanded = 0;
        while let Some(&node) = reached.get(expanded) {
            expanded += 1;
            for &arc in &self.arcs_from[node] {
                let neighbour = self.arcs[arc as usize].to as usize;
                if heights[neighbour] == UNREACHABLE && self.arcs[reverse_of(arc as usize)].residual > 0.0 {
                    heights[neighbour] = heights[node] + 1;
                    reached.push(neighbour);
                }
            }
        }
        ExactHeights { heights, reached }
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    const NODES: usize = 8;

    struct Link {
        a: usize,
        b: usize,
        cost_if_only_b_true: f32,
        cost_if_only_a_true: f32,
    }

    fn total_cost(node_costs: &[f32], links: &[Link], labels: &[bool]) -> f32 {
        let link_cost = |link: &Link| match [labels[link.a], labels[link.b]] {
            [false, true] => link.cost_if_only_b_true,
            [true, false] => link.cost_if_only_a_true,
            _ => 0.0,
        };
        let of_links: f32 = links.iter().map(link_cost).sum();
        let of_nodes: f32 = (0..NODES).filter(|&node| labels[node]).map(|node| node_costs[node]).sum();
        of_links + of_nodes
    }

    #[test]
    fn no_labelling_is_cheaper() {
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        for _ in 0..200 {
            let node_costs: Vec<f32> = (0..NODES).map(|_| random.random_range(-2.0..2.0)).collect();
            let random_link = |index: usize| Link {
                a: index % NODES,
                b: (index + random.random_range(1..NODES)) % NODES,
                cost_if_only_b_true: random.random(),
                cost_if_only_a_true: random.random(),
            };
            let links: Vec<Link> = (0..14).map(random_link).collect();

            let mut cut = MinCut::new(NODES);
            for (node, &cost) in node_costs.iter().enumerate() {
                cut.add_node_cost(node, cost);
            }
            for link in &links {
                cut.add_pair_cost(link.a, link.b, link.cost_if_only_b_true, link.cost_if_only_a_true);
            }
            let found = total_cost(&node_costs, &links, &cut.solve());

            for bits in 0..1_u32 << NODES {
                let labels: Vec<bool> = (0..NODES).map(|node| (bits >> node) & 1 == 1).collect();
                assert!(total_cost(&node_costs, &links, &labels) > found - 1e-4);
            }
        }
    }
}
