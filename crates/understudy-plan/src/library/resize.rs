//! Adds pieces where they are wanted, and merges those that matter least.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use understudy_model::numeric::vector::{argmin, dot, simd_dispatch, squared_distance};

use super::{chain::Chain, labels::distances_between, search::Search};

/// k-means++ (Arthur and Vassilvitskii 2007) around the fixed pieces. Returns how many there are and each
/// frame's nearest, and stops early once every frame has a piece of its own shape.
pub fn first_labels(chain: &Chain, count: usize, random: &mut ChaCha8Rng) -> (usize, Vec<u32>) {
    let (mut pieces, rounding) = (chain.fixed.clone(), 1e-10 * chain.scale());
    let mut labels: Vec<u32> = chain.pins.iter().map(|pin| pin.unwrap_or(0)).collect();
    let mut wants: Vec<f32> = chain.pins.iter().map(|pin| if pin.is_some() { 0.0 } else { f32::INFINITY }).collect();
    for piece in 0..chain.fixed.rows() + count {
        if piece == pieces.rows() {
            let frame = if piece == 0 { Some(random.random_range(0..chain.len())) } else { draw(&wants, random) };
            let Some(frame) = frame else { break };
            pieces.push(&chain.frames[frame]);
        }
        simd_dispatch(
            #[inline(always)]
            || {
                for (frame, want) in wants.iter_mut().enumerate() {
                    let distance = squared_distance(&chain.frames[frame], &pieces[piece]);
                    let cost = if distance > rounding { chain.terms.weights[frame] * distance } else { 0.0 };
                    if cost < *want {
                        (*want, labels[frame]) = (cost, piece as u32);
                    }
                }
            },
        );
    }
    (pieces.rows(), labels)
}

/// An index, with a chance in proportion to its weight; `None` if all are zero.
fn draw(weights: &[f32], random: &mut ChaCha8Rng) -> Option<usize> {
    let mut left = random.random::<f64>() * weights.iter().map(|&weight| f64::from(weight)).sum::<f64>();
    weights.iter().position(|&weight| {
        left -= f64::from(weight);
        left < 0.0
    })
}

/// Drops the free pieces that no frame uses and numbers the rest. Returns how many pieces there are.
pub fn number_by_first_use(labels: &mut [u32], fixed: usize) -> usize {
    let mut numbers = std::collections::HashMap::new();
    for label in labels.iter_mut().filter(|label| **label as usize >= fixed) {
        let next = (fixed + numbers.len()) as u32;
        *label = *numbers.entry(*label).or_insert(next);
    }
    fixed + numbers.len()
}

impl Search<'_> {
    /// Splits up to `count` pieces, drawn by their energy, each across the spread of its frames.
    pub fn split(&mut self, count: usize, random: &mut ChaCha8Rng) {
        let chain = self.chain;
        let energies = chain.terms.energies(&chain.frames, &self.pieces, &self.labels);
        let mut members = vec![Vec::new(); self.pieces.rows()];
        (0..chain.len())
            .filter(|&frame| chain.pins[frame].is_none())
            .for_each(|frame| members[self.labels[frame] as usize].push(frame));
        let can_split = |piece: usize| members[piece].len() > usize::from(piece >= chain.fixed.rows());
        let energy = |piece: usize| members[piece].iter().map(|&frame| energies[frame]).sum::<f32>();
        let mean = (self.cost as f32 / self.pieces.rows() as f32).max(f32::MIN_POSITIVE);
        let mut wants: Vec<f32> = (0..members.len())
            .map(|piece| if can_split(piece) { (energy(piece) / mean).powi(2) } else { 0.0 })
            .collect();
        for _ in 0..count {
            let Some(piece) = draw(&wants, random) else { break };
            wants[piece] = 0.0;
            let frames = &members[piece];
            let Some(seed) = draw(&frames.iter().map(|&frame| energies[frame]).collect::<Vec<_>>(), random) else {
                continue;
            };
            let toward: Vec<f32> =
                chain.frames[frames[seed]].iter().zip(&self.pieces[piece]).map(|(x, r)| x - r).collect();
            let level = dot(&toward, &self.pieces[piece]) + 0.2 * dot(&toward, &toward);
            let mut leaving: Vec<usize> =
                frames.iter().copied().filter(|&frame| dot(&toward, &chain.frames[frame]) > level).collect();
            if leaving.is_empty() || leaving.len() == frames.len() {
                leaving = vec![frames[seed]];
            }
            self.add_piece(&leaving);
        }
    }

    /// Gives some frames a new piece. It needs fitting.
    pub fn add_piece(&mut self, frames: &[usize]) {
        frames.iter().for_each(|&frame| self.labels[frame] = self.pieces.rows() as u32);
        self.pieces.push(&self.chain.frames[frames[0]]);
    }

    /// Merges up to `count` pairs of fitted pieces, cheapest first and no piece twice. Making two
    /// pieces equal costs exactly `½‖r_a − r_b‖² / (A⁻¹_aa + A⁻¹_bb − 2A⁻¹_ab)`, as in Ward's method.
    pub fn merge(&mut self, count: usize, random: &mut ChaCha8Rng) {
        let (between, inverse, total) = (distances_between(&self.pieces), &self.inverse, self.pieces.rows());
        let diagonal: Vec<f32> = (0..total).map(|piece| inverse[piece][piece]).collect();
        let mut offers = Vec::new();
        for a in self.chain.fixed.rows()..total {
            let cost = |b: usize| between[a][b] / (diagonal[a] + diagonal[b] - 2.0 * inverse[a][b]).max(1e-12);
            // The cost ignores what settling will win back, so near ties are broken at random.
            offers.extend(
                argmin((0..total).filter(|&b| b != a), |&b| cost(b))
                    .map(|b| (cost(b) * random.random_range(1.0..1.3), a, b)),
            );
        }
        offers.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (mut into, mut taken, mut made): (Vec<usize>, _, _) = ((0..total).collect(), vec![false; total], 0);
        for (_, a, b) in offers {
            if made < count && !taken[a] && !taken[b] {
                (into[a], taken[a], taken[b], made) = (b, true, true, made + 1);
            }
        }
        let kept: Vec<usize> = (0..total).filter(|&piece| into[piece] == piece).collect();
        let numbers: Vec<u32> = into.iter().map(|piece| kept.partition_point(|other| other < piece) as u32).collect();
        self.labels.iter_mut().for_each(|label| *label = numbers[*label as usize]);
        self.pieces = self.pieces.select(kept);
    }

    /// Merges down to `count` pieces, fixed ones included, and leaves them fitted.
    pub fn shrink_to(&mut self, count: usize, random: &mut ChaCha8Rng) {
        while self.pieces.rows() > count.max(self.chain.fixed.rows()).max(1) {
            self.merge(self.pieces.rows() - count.max(1), random);
            self.fit();
        }
    }

    /// Hands each idle piece the worst frame that can be spared. The least energy cannot rise.
    pub fn employ_idle_pieces(&mut self) {
        let mut counts = self.counts();
        let idle: Vec<usize> = (self.chain.fixed.rows()..counts.len()).filter(|&piece| counts[piece] == 0).collect();
        if idle.is_empty() {
            return;
        }
        let mut energies = self.chain.terms.energies(&self.chain.frames, &self.pieces, &self.labels);
        for piece in idle {
            let from = |frame: usize| self.labels[frame] as usize;
            let spare = |&frame: &usize| {
                self.chain.pins[frame].is_none() && (counts[from(frame)] > 1 || from(frame) < self.chain.fixed.rows())
            };
            let Some(frame) = argmin((0..energies.len()).filter(spare), |&frame| -energies[frame]) else { return };
            counts[from(frame)] -= 1;
            (self.labels[frame], counts[piece], energies[frame]) = (piece as u32, 1, 0.0);
        }
    }
}
