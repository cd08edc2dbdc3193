//! Lower bounds on swaps.

use std::collections::{HashMap, HashSet};

use understudy_model::numeric::UnionFind;

use super::{Combination, differences};

/// Any order of the combinations spans them, so it costs at least their minimum spanning tree.
pub fn within(combinations: &[Combination]) -> usize {
    let parts = combinations[0].len();
    if parts < 16 && 20 << parts < combinations.len() { by_subsets(combinations) } else { by_pairs(combinations) }
}

/// Kruskal's algorithm: combinations that agree outside a set of parts differ by no more than its size.
fn by_subsets(combinations: &[Combination]) -> usize {
    let mut subsets: Vec<u32> = (1..1 << combinations[0].len()).collect();
    subsets.sort_by_key(|subset| subset.count_ones());
    let (mut sets, mut total) = (UnionFind::new(combinations.len()), 0);
    for subset in subsets {
        let mut firsts = HashMap::new();
        for (index, combination) in combinations.iter().enumerate() {
            let rest: Vec<u32> =
                (0..combination.len()).filter(|part| subset >> part & 1 == 0).map(|part| combination[part]).collect();
            if sets.join(*firsts.entry(rest).or_insert(index), index) {
                total += subset.count_ones() as usize;
            }
        }
    }
    total
}

/// Prim's algorithm.
fn by_pairs(combinations: &[Combination]) -> usize {
    let mut waiting: Vec<_> =
        combinations[1..].iter().map(|&other| (differences(combinations[0], other), other)).collect();
    let mut total = 0;
    while let Some(nearest) = (0..waiting.len()).min_by_key(|&index| waiting[index].0) {
        let (cost, joined) = waiting.swap_remove(nearest);
        total += cost;
        waiting.iter_mut().for_each(|(cost, other)| *cost = differences(joined, other).min(*cost));
    }
    total
}

/// The least that going from one set of combinations to the next can cost.
pub fn between(before: &[Combination], after: &[Combination]) -> usize {
    if before.len() * after.len() <= 1 << 20 {
        return before.iter().flat_map(|a| after.iter().map(|b| differences(a, b))).min().unwrap_or(0);
    }
    let known: HashSet<_> = before.iter().collect();
    usize::from(!after.iter().any(|combination| known.contains(combination)))
}
