//! Greedy orders for two things other than frames: the shots of a film, and the pieces in a storage tray.
//!
//! A piece is one printed shape of one part of the head. Pieces are given by their numbers.

use std::{
    cmp::Reverse,
    collections::{BTreeMap, BTreeSet},
};

/// An order of shots, as indices, in which each shares many pieces with the one before. `pieces` holds each shot's.
///
/// Of shots that share equally many, the one that needs the fewest pieces goes first.
pub fn shot_order(pieces: &[BTreeSet<u32>]) -> Vec<usize> {
    let mut remaining: Vec<usize> = (0..pieces.len()).collect();
    let mut order = Vec::new();
    let mut previous = &BTreeSet::new();
    let rank = |own: &BTreeSet<u32>, previous: &BTreeSet<u32>| (Reverse(own.intersection(previous).count()), own.len());
    while let Some(best) = (0..remaining.len()).min_by_key(|&index| rank(&pieces[remaining[index]], previous)) {
        let shot = remaining.remove(best);
        order.push(shot);
        previous = &pieces[shot];
    }
    order
}

/// An order for a tray's `pieces` in which those that follow each other on set lie close together. `mounted` is the
/// piece of each step, in shooting order.
///
/// Each piece starts as a chain by itself, and the chains of the most often swapped pairs are joined first.
pub fn slot_order(pieces: &[u32], mounted: &[u32]) -> Vec<u32> {
    let mut chains: Vec<Vec<u32>> = pieces.iter().map(|&piece| vec![piece]).collect();
    let mut chain_of: BTreeMap<u32, usize> = pieces.iter().copied().zip(0..).collect();
    for [left_piece, right_piece] in swaps_by_frequency(mounted) {
        let Some(&left) = chain_of.get(&left_piece) else { continue };
        let Some(&right) = chain_of.get(&right_piece) else { continue };
        if left == right {
            continue;
        }
        // The chains are joined at the ends that bring the two pieces nearest.
        let mut right_chain = std::mem::take(&mut chains[right]);
        let left_chain = &mut chains[left];
        if left_chain[..left_chain.len() / 2].contains(&left_piece) {
            left_chain.reverse();
        }
        if right_chain[right_chain.len().div_ceil(2)..].contains(&right_piece) {
            right_chain.reverse();
        }
        chain_of.extend(right_chain.iter().map(|&piece| (piece, left)));
        left_chain.extend(right_chain);
    }
    chains.concat()
}

/// The pairs of pieces that replace each other, with the lower number first, from the most frequent to the least.
fn swaps_by_frequency(mounted: &[u32]) -> Vec<[u32; 2]> {
    let mut counts: BTreeMap<[u32; 2], usize> = BTreeMap::new();
    for &[from, to] in mounted.array_windows() {
        if from != to {
            *counts.entry([from.min(to), from.max(to)]).or_default() += 1;
        }
    }
    let mut counted: Vec<_> = counts.into_iter().collect();
    counted.sort_by_key(|&(_, count)| Reverse(count));
    counted.into_iter().map(|(pair, _)| pair).collect()
}
