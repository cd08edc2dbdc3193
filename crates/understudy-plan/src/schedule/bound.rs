//! Lower bounds on the number of swaps that it takes to show some combinations of pieces (one piece for each part).
//!
//! A swap changes one part's piece, so the distance between two combinations is the number of parts in which they
//! differ.

use std::collections::{HashMap, HashSet};

use understudy_model::numeric::UnionFind;

use super::combination::{Combination, swaps_between};

/// Kruskal's algorithm here visits every subset of the parts, which is out of reach with this many parts.
const TOO_MANY_PARTS: usize = 16;
/// It is preferred to Prim's, which visits every pair, if there are over this many combinations for each subset.
const COMBINATIONS_PER_SUBSET: usize = 20;
/// Bounds the time that is spent on comparing two sets pair by pair.
const MAX_PAIRS: usize = 1 << 20;

/// Any path through the combinations spans them, so it takes at least the swaps of their minimum spanning tree.
/// There must be at least one combination.
pub fn min_swaps_within(combinations: &[Combination]) -> usize {
    let part_count = combinations[0].len();
    if part_count < TOO_MANY_PARTS && COMBINATIONS_PER_SUBSET << part_count < combinations.len() {
        spanning_tree_by_kruskal(combinations)
    } else {
        spanning_tree_by_prim(combinations)
    }
}

/// Combinations that agree outside a subset of the parts differ by no more than its size. So taking the subsets from
/// small to large, as bit masks, finds the edges in order of length without listing them.
fn spanning_tree_by_kruskal(combinations: &[Combination]) -> usize {
    let part_count = combinations[0].len();
    let mut subsets: Vec<u32> = (1..1 << part_count).collect();
    subsets.sort_by_key(|subset| subset.count_ones());
    let mut components = UnionFind::new(combinations.len());
    let mut total = 0;
    for subset in subsets {
        let mut first_with_pieces = HashMap::new();
        for (index, combination) in combinations.iter().enumerate() {
            let other_parts = (0..combination.len()).filter(|part| subset >> part & 1 == 0);
            let other_pieces: Vec<u32> = other_parts.map(|part| combination[part]).collect();
            let first = *first_with_pieces.entry(other_pieces).or_insert(index);
            if components.union(first, index) {
                total += subset.count_ones() as usize;
            }
        }
    }
    total
}

fn spanning_tree_by_prim(combinations: &[Combination]) -> usize {
    struct Outside<'a> {
        combination: Combination<'a>,
        swaps_to_tree: usize,
    }
    let mut outside: Vec<Outside> = combinations[1..]
        .iter()
        .map(|&combination| Outside { combination, swaps_to_tree: swaps_between(combinations[0], combination) })
        .collect();
    let mut total = 0;
    while let Some(nearest) = (0..outside.len()).min_by_key(|&index| outside[index].swaps_to_tree) {
        let joined = outside.swap_remove(nearest);
        total += joined.swaps_to_tree;
        for other in &mut outside {
            other.swaps_to_tree = swaps_between(joined.combination, other.combination).min(other.swaps_to_tree);
        }
    }
    total
}

/// A bound on the swaps from any of one set of combinations to any of the next; 0 if either is empty.
///
/// It is exact for small sets. For large ones it is 0 if they share a combination, and otherwise 1.
pub fn min_swaps_between(before: &[Combination], after: &[Combination]) -> usize {
    if before.len() * after.len() <= MAX_PAIRS {
        return before.iter().flat_map(|a| after.iter().map(|b| swaps_between(a, b))).min().unwrap_or(0);
    }
    let earlier: HashSet<_> = before.iter().collect();
    let share_one = after.iter().any(|combination| earlier.contains(combination));
    usize::from(!share_one)
}
