//! A short path through distinct combinations.
//!
//! A greedy path, which visits the hardest to reach first, is mended where it swaps more than one
//! part: reversals and single moves that cost nothing walk each such break about until it heals
//! (Pósa's rotations).

use std::collections::HashMap;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use understudy_model::numeric::vector::argmin;

use super::{Combination, bound, seconds_between};

/// Limits on the attempts, and on the places that accepted ones rewrite. They bound the time.
const MAX_ATTEMPTS: usize = 1_500_000;
const MAX_WORK: usize = 250_000_000;
/// Candidates looked at for one greedy step, and combinations of the next block looked ahead to.
const MAX_CANDIDATES: usize = 200;
/// Attempts without a gain, for each combination.
const PATIENCE: usize = 50;
const TINY: f32 = 1e-4;

struct Tour<'a> {
    combinations: &'a [Combination<'a>],
    swap_seconds: &'a [f32],
    /// What it costs to begin, and to end, with each combination.
    entries: Vec<f32>,
    exits: Vec<f32>,
    /// Lists of combinations that are alike, and those that each is in: first the ones that differ
    /// in one part only, then the ones that share a piece.
    groups: Vec<Vec<usize>>,
    memberships: Vec<Vec<usize>>,
    /// The combinations between two end markers, and each one's place.
    path: Vec<usize>,
    places: Vec<usize>,
}

/// `combinations` are in order of first use, which decides ties.
pub fn order(
    combinations: &[Combination],
    swap_seconds: &[f32],
    before: Option<Combination>,
    after: &[Combination],
) -> Vec<usize> {
    let count = combinations.len();
    if count == 1 {
        return vec![0];
    }
    let cheapest = |own: Combination, others: &[Combination]| {
        others
            .iter()
            .take(MAX_CANDIDATES)
            .map(|other| seconds_between(own, other, swap_seconds))
            .reduce(f32::min)
            .unwrap_or(0.0)
    };
    let (groups, memberships) = group(combinations);
    let mut tour = Tour {
        combinations,
        swap_seconds,
        entries: combinations.iter().map(|own| cheapest(own, before.as_slice())).collect(),
        exits: combinations.iter().map(|own| cheapest(own, after)).collect(),
        groups,
        memberships,
        path: Vec::new(),
        places: vec![0; count + 2],
    };
    tour.follow((0..count).collect());
    let as_told = tour.length();
    tour.follow(tour.greedy());
    tour.mend();
    if as_told <= tour.length() + f64::from(TINY) {
        return (0..count).collect();
    }
    tour.straighten();
    tour.path[1..=count].to_vec()
}

fn group(combinations: &[Combination]) -> (Vec<Vec<usize>>, Vec<Vec<usize>>) {
    let parts = combinations[0].len();
    let (mut groups, mut numbers) = (Vec::<Vec<usize>>::new(), HashMap::new());
    let mut memberships = vec![Vec::new(); combinations.len()];
    for (index, combination) in combinations.iter().enumerate() {
        for kind in 0..if parts > 2 { 2 * parts } else { parts } {
            let counts = |part: &usize| if kind < parts { *part != kind } else { *part == kind - parts };
            let key: Vec<u32> = (0..parts).filter(counts).map(|part| combination[part]).collect();
            let number = *numbers.entry((kind, key)).or_insert(groups.len());
            groups.resize_with(groups.len().max(number + 1), Vec::new);
            groups[number].push(index);
            memberships[index].push(number);
        }
    }
    (groups, memberships)
}

impl Tour<'_> {
    fn follow(&mut self, order: Vec<usize>) {
        let count = order.len();
        self.path = [count].into_iter().chain(order).chain([count + 1]).collect();
        self.path.iter().enumerate().for_each(|(place, &node)| self.places[node] = place);
    }

    fn cost(&self, a: usize, b: usize) -> f32 {
        let (own, other) = (a.min(b), a.max(b));
        match other.checked_sub(self.combinations.len()) {
            None => seconds_between(self.combinations[a], self.combinations[b], self.swap_seconds),
            Some(0) => self.entries[own],
            Some(_) => self.exits[own],
        }
    }

    fn length(&self) -> f64 {
        self.path.windows(2).map(|pair| f64::from(self.cost(pair[0], pair[1]))).sum()
    }

    fn greedy(&self) -> Vec<usize> {
        let (count, parts) = (self.combinations.len(), self.swap_seconds.len());
        let (mut waiting, mut visited) = (self.groups.clone(), vec![false; count]);
        let mut order: Vec<usize> = Vec::with_capacity(count);
        let mut first_waiting = 0;
        while order.len() < count {
            let ways_on = |node: usize| {
                self.memberships[node][..parts].iter().map(|&group| waiting[group].len()).sum::<usize>() as f32
            };
            let from = order.last().copied().unwrap_or(count);
            let key = |&node: &usize| self.cost(from, node) + TINY * ways_on(node).ln();
            let near = |groups: &[usize]| {
                argmin(groups.iter().flat_map(|&group| waiting[group].iter().take(MAX_CANDIDATES).copied()), key)
            };
            first_waiting += visited[first_waiting..].iter().take_while(|&&visited| visited).count();
            let next = match self.memberships.get(from) {
                Some(groups) => near(&groups[..parts]).or_else(|| near(&groups[parts..])).unwrap_or(first_waiting),
                None => argmin(0..count, key).unwrap_or(0),
            };
            visited[next] = true;
            for &group in &self.memberships[next] {
                if let Ok(place) = waiting[group].binary_search(&next) {
                    waiting[group].remove(place);
                }
            }
            order.push(next);
        }
        order
    }

    /// What reversing the path between the links after two places would add.
    fn reversal_cost(&self, first: usize, last: usize) -> f32 {
        let [a, b, c, d] = [first, first + 1, last, last + 1].map(|place| self.path[place]);
        self.cost(a, c) + self.cost(b, d) - self.cost(a, b) - self.cost(c, d)
    }

    fn rewrite(&mut self, first: usize, last: usize, change: impl FnOnce(&mut [usize])) -> usize {
        change(&mut self.path[first..=last]);
        (first..=last).for_each(|place| self.places[self.path[place]] = place);
        last - first
    }

    /// Whether the link after a place might be shorter.
    fn is_break(&self, place: usize) -> bool {
        let least = self.swap_seconds.iter().copied().fold(f32::INFINITY, f32::min);
        place == 0
            || place == self.combinations.len()
            || self.cost(self.path[place], self.path[place + 1]) > least + TINY
    }

    fn mend(&mut self) {
        let count = self.combinations.len();
        let mut random = ChaCha8Rng::seed_from_u64(0);
        let least = |costs: &[f32]| f64::from(costs.iter().copied().fold(f32::INFINITY, f32::min));
        let floor = least(self.swap_seconds) * bound::within(self.combinations) as f64
            + least(&self.entries)
            + least(&self.exits);
        let (mut length, mut work) = (self.length(), 0);
        let mut best = (length, self.path.clone());
        let (mut breaks, mut at, mut record) = (Vec::new(), 0, (length, 0));
        for attempt in 0..MAX_ATTEMPTS.min(4000 + 1000 * count) {
            if length < record.0 - f64::from(TINY) {
                record = (length, attempt);
            }
            // The floor cannot always be reached, so a long time without gain ends the search too.
            if length <= floor + f64::from(TINY) || work > MAX_WORK || attempt - record.1 > (PATIENCE * count).max(4000)
            {
                break;
            }
            if attempt % 32 == 0 {
                if breaks.is_empty() {
                    breaks = (0..=count).filter(|&place| self.is_break(place)).map(|place| self.path[place]).collect();
                    work += 8 * count;
                }
                at = self.places[breaks.swap_remove(random.random_range(0..breaks.len()))];
            }
            // One end of the break is joined to something like it, or now and then to anything.
            let end = (at + random.random_range(0..2)).clamp(1, count);
            let groups = &self.memberships[self.path[end]];
            let like = &self.groups[groups[random.random_range(0..groups.len())]];
            let other = if attempt % 4 == 0 {
                random.random_range(1..=count)
            } else {
                self.places[like[random.random_range(0..like.len())]]
            };
            // A rare step uphill leaves a dead end. Only short paths can afford to keep a copy of the best.
            let allowed = if count < 2000 && random.random_range(0..40 * count) == 0 { f32::INFINITY } else { TINY };
            let link = if end == at { other } else { other - 1 };
            let (first, last) = (at.min(link), at.max(link));
            let reversal = if last > first + 1 { self.reversal_cost(first, last) } else { f32::INFINITY };
            let gap = other - random.random_range(0..2);
            let [before, own, after, a, b] = [end - 1, end, end + 1, gap, gap + 1].map(|place| self.path[place]);
            let shift = self.cost(before, after) + self.cost(a, own) + self.cost(own, b)
                - self.cost(before, own)
                - self.cost(own, after)
                - self.cost(a, b);
            let shift = if own == a || own == b { f32::INFINITY } else { shift };
            let change = reversal.min(shift);
            if change >= allowed {
                continue;
            }
            if change > TINY && length < best.0 {
                best = (length, self.path.clone());
            }
            length += f64::from(change);
            let touched = if reversal <= shift {
                work += self.rewrite(first + 1, last, <[usize]>::reverse);
                [first, last]
            } else if gap > end {
                work += self.rewrite(end, gap, |stretch| stretch.rotate_left(1));
                [end - 1, gap]
            } else {
                work += self.rewrite(gap + 1, end, |stretch| stretch.rotate_right(1));
                [end, gap]
            };
            at = touched.into_iter().find(|&place| self.is_break(place)).unwrap_or(at);
        }
        if best.0 <= length + f64::from(TINY) {
            self.follow(best.1[1..=count].to_vec());
        }
    }

    /// Makes the reversals that cost nothing and bring the path nearer to story order.
    fn straighten(&mut self) {
        let count = self.combinations.len();
        let reach = (4_000_000 / count).clamp(8, count.max(8));
        let rank = |node: usize| if node == count { 0 } else { (node + 1).min(count + 1) };
        for _ in 0..4 {
            let mut changed = false;
            for first in 0..count {
                for last in first + 2..=count.min(first + reach) {
                    let [a, b, c, d] = [first, first + 1, last, last + 1].map(|place| rank(self.path[place]));
                    if a.abs_diff(c) + b.abs_diff(d) < a.abs_diff(b) + c.abs_diff(d)
                        && self.reversal_cost(first, last) < TINY
                    {
                        changed |= self.rewrite(first + 1, last, <[usize]>::reverse) > 0;
                    }
                }
            }
            if !changed {
                break;
            }
        }
    }
}
