//! Orders other things than frames by what they have in common: shots, and pieces in a tray.

use std::collections::{BTreeMap, BTreeSet};

/// An order of shots in which each needs few pieces that the one before did not have out.
pub fn shot_order(pieces: &[BTreeSet<u32>]) -> Vec<usize> {
    let mut waiting: Vec<usize> = (0..pieces.len()).collect();
    let mut order: Vec<usize> = Vec::new();
    let nothing = BTreeSet::new();
    while !waiting.is_empty() {
        let out = order.last().map_or(&nothing, |&last| &pieces[last]);
        let key = |&place: &usize| {
            let own = &pieces[waiting[place]];
            (std::cmp::Reverse(own.intersection(out).count()), own.len())
        };
        order.push(waiting.remove((0..waiting.len()).min_by_key(key).unwrap_or(0)));
    }
    order
}

/// An order of slots in which pieces that follow each other on set lie together. `mounted` is the
/// pieces in shooting order. The most frequent swaps are made neighbours first.
pub fn slot_order(pieces: &[u32], mounted: &[u32]) -> Vec<u32> {
    let mut swaps: BTreeMap<(u32, u32), usize> = BTreeMap::new();
    for pair in mounted.windows(2).filter(|pair| pair[0] != pair[1]) {
        *swaps.entry((pair[0].min(pair[1]), pair[0].max(pair[1]))).or_default() += 1;
    }
    let mut swaps: Vec<_> = swaps.into_iter().collect();
    swaps.sort_by_key(|&(_, times)| std::cmp::Reverse(times));
    let mut rows: Vec<Vec<u32>> = pieces.iter().map(|&piece| vec![piece]).collect();
    let mut homes: BTreeMap<u32, usize> = pieces.iter().copied().zip(0..).collect();
    for ((a, b), _) in swaps {
        let (Some(&first), Some(&second)) = (homes.get(&a), homes.get(&b)) else { continue };
        if first == second {
            continue;
        }
        // The rows are joined at the ends that bring the two pieces nearest.
        let mut joined = std::mem::take(&mut rows[second]);
        if rows[first][..rows[first].len() / 2].contains(&a) {
            rows[first].reverse();
        }
        if joined[joined.len().div_ceil(2)..].contains(&b) {
            joined.reverse();
        }
        homes.extend(joined.iter().map(|&piece| (piece, first)));
        rows[first].extend(joined);
    }
    rows.concat()
}
