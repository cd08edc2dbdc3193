//! A path through distinct combinations of pieces (one piece for each part), and the seconds of swapping that it costs.
//!
//! With `n` combinations, *nodes* `0..n` are their indices, node `n` is a fixed start and node `n + 1` a fixed end.
//! A *position* is an index into the path, so the combinations are at positions `1..=n`. *Link* `p` joins positions
//! `p` and `p + 1`.

use std::collections::HashMap;

use super::combination::{Combination, seconds_between};

/// Costs that differ by less than this are equal but for rounding.
pub const EPSILON_SECONDS: f32 = 1e-4;
/// Only this many of the following combinations are looked at to cost the end of the path, which bounds the time.
const MAX_LOOKAHEAD: usize = 200;

pub struct Tour<'a> {
    pub combinations: &'a [Combination<'a>],
    /// The time of one swap, for each part.
    pub swap_seconds: &'a [f32],
    /// For each combination, the seconds to change to it from what is on the puppet; 0 if that is not known.
    pub entry_costs: Vec<f32>,
    /// For each combination, the seconds to change from it to the nearest that is shot after this path; 0 if none is.
    pub exit_costs: Vec<f32>,
    /// The node at each position.
    pub path: Vec<usize>,
    /// The position of each node.
    pub positions: Vec<usize>,
}

impl<'a> Tour<'a> {
    /// The path in the given order. It starts from `mounted`, the pieces on the puppet, if those are known. It ends at
    /// the nearest of `following`, the combinations that are shot next, if there are any.
    pub fn new(
        combinations: &'a [Combination<'a>],
        swap_seconds: &'a [f32],
        mounted: Option<Combination>,
        following: &[Combination],
    ) -> Self {
        let cost_to_nearest = |own: Combination, others: &[Combination]| {
            let costs = others.iter().take(MAX_LOOKAHEAD).map(|other| seconds_between(own, other, swap_seconds));
            costs.reduce(f32::min).unwrap_or(0.0)
        };
        let mut tour = Self {
            combinations,
            swap_seconds,
            entry_costs: combinations.iter().map(|own| cost_to_nearest(own, mounted.as_slice())).collect(),
            exit_costs: combinations.iter().map(|own| cost_to_nearest(own, following)).collect(),
            path: Vec::new(),
            positions: vec![0; combinations.len() + 2],
        };
        tour.set_order((0..combinations.len()).collect());
        tour
    }

    /// The combinations along the path, without the start and the end.
    pub fn order(&self) -> Vec<usize> {
        self.path[1..=self.combinations.len()].to_vec()
    }

    pub fn set_order(&mut self, order: Vec<usize>) {
        let start = order.len();
        self.path = [start].into_iter().chain(order).chain([start + 1]).collect();
        for (position, &node) in self.path.iter().enumerate() {
            self.positions[node] = position;
        }
    }

    /// The cost between two nodes, of which at least one is a combination.
    #[inline]
    pub fn cost(&self, a: usize, b: usize) -> f32 {
        match a.max(b).checked_sub(self.combinations.len()) {
            None => seconds_between(self.combinations[a], self.combinations[b], self.swap_seconds),
            Some(0) => self.entry_costs[a.min(b)],
            Some(_) => self.exit_costs[a.min(b)],
        }
    }

    pub fn total_cost(&self) -> f64 {
        self.path.windows(2).map(|pair| f64::from(self.cost(pair[0], pair[1]))).sum()
    }

    /// What reversing the stretch between two links (a 2-opt move) would add to the cost.
    #[inline]
    pub fn reversal_cost(&self, first_link: usize, last_link: usize) -> f32 {
        let [a, b, c, d] = [first_link, first_link + 1, last_link, last_link + 1].map(|position| self.path[position]);
        self.cost(a, c) + self.cost(b, d) - self.cost(a, b) - self.cost(c, d)
    }

    /// Permutes the nodes from one position to another, both included. Returns the distance between the positions.
    pub fn permute(&mut self, first: usize, last: usize, permutation: impl FnOnce(&mut [usize])) -> usize {
        permutation(&mut self.path[first..=last]);
        for position in first..=last {
            self.positions[self.path[position]] = position;
        }
        last - first
    }
}

/// Groups of combinations that are alike, from which cheap neighbours can be drawn without comparing all pairs.
pub struct SimilarityGroups {
    /// The combinations in each group, ascending.
    pub members: Vec<Vec<usize>>,
    /// The groups of each combination. First, for each part, the group that differs from it in that part only. Then, if
    /// there are over two parts, for each part the group that shares its piece there.
    pub groups_of: Vec<Vec<usize>>,
}

impl SimilarityGroups {
    pub fn of(combinations: &[Combination]) -> Self {
        let part_count = combinations[0].len();
        let kind_count = if part_count > 2 { 2 * part_count } else { part_count };
        let mut members: Vec<Vec<usize>> = Vec::new();
        let mut groups_of = vec![Vec::new(); combinations.len()];
        let mut group_by_key = HashMap::new();
        for (index, combination) in combinations.iter().enumerate() {
            for kind in 0..kind_count {
                let is_shared =
                    |&part: &usize| if kind < part_count { part != kind } else { part == kind - part_count };
                let shared_pieces: Vec<u32> = (0..part_count).filter(is_shared).map(|part| combination[part]).collect();
                let group = *group_by_key.entry((kind, shared_pieces)).or_insert_with(|| {
                    members.push(Vec::new());
                    members.len() - 1
                });
                members[group].push(index);
                groups_of[index].push(group);
            }
        }
        Self { members, groups_of }
    }
}
