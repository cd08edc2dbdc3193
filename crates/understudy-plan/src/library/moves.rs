//! Moves runs of frames to other pieces, counting the pieces' own shift.
//!
//! This is Hartigan's k-means step for the chain energy. Relabelling a stretch `s` of frames from
//! piece `a` to `b` is a rank-two change of the normal matrix `A`. With `u = e_b − e_a`,
//! `h = S H s`, `g = sᵀ H e` and `δ = r_a − r_b`, the least energy changes by exactly
//!
//! ```text
//! ½ (σ‖δ‖² + 2q δ·g − v‖g‖²) / (σv + q²),   v = uᵀA⁻¹u,  q = 1 + uᵀA⁻¹h,  σ = sᵀHs − hᵀA⁻¹h
//! ```

use std::ops::Range;

use understudy_model::numeric::vector::{add_scaled, dot, simd_dispatch};

use super::{chain::subtract, labels::distances_between, search::Search};

/// How many of a piece's nearest others its frames are offered to.
const NEIGHBOURS: usize = 8;

struct Move {
    frames: Range<usize>,
    to: usize,
    gain: f32,
    /// `h` as up to three entries, then `σ`, `q` and `v`.
    coupling: [(usize, f32); 3],
    scalars: [f32; 3],
}

struct Scratch {
    error: Vec<f32>,
    sum: Vec<f32>,
    anchor: Vec<f32>,
    pull: Vec<f32>,
    best_pull: Vec<f32>,
    targets: Vec<usize>,
}

impl Search<'_> {
    /// One pass over the runs; the pieces must be fitted. Returns how many moves it made.
    pub fn move_runs(&mut self) -> usize {
        let neighbours = self.neighbours();
        let mut counts = self.counts();
        let row = || vec![0.0; self.pieces.columns()];
        let mut scratch =
            Scratch { error: row(), sum: row(), anchor: row(), pull: row(), best_pull: row(), targets: Vec::new() };
        // Gains below this are rounding.
        let least_gain = 1e-4 * self.cost as f32 / self.labels.len() as f32 + self.rounding();
        simd_dispatch(
            #[inline(always)]
            || {
                let (mut start, mut made) = (0, 0);
                while start < self.labels.len() {
                    let piece = self.labels[start] as usize;
                    let same =
                        |frame: &usize| self.chain.terms.follows(*frame) && self.labels[*frame] as usize == piece;
                    let end = start + 1 + (start + 1..).take_while(same).count();
                    if let Some(found) =
                        self.best_move(start..end, &neighbours[piece], counts[piece], least_gain, &mut scratch)
                    {
                        counts[piece] -= found.frames.len();
                        counts[found.to] += found.frames.len();
                        self.make(&found, &scratch.best_pull);
                        made += 1;
                    }
                    start = end;
                }
                made
            },
        )
    }

    fn neighbours(&self) -> Vec<Vec<usize>> {
        let between = distances_between(&self.pieces);
        let mut keys: Vec<u64> = Vec::new();
        let nearest = |(piece, row): (usize, &[f32])| {
            keys.clear();
            keys.extend(row.iter().zip(0..).map(|(distance, other)| u64::from(distance.to_bits()) << 32 | other));
            if keys.len() > NEIGHBOURS + 1 {
                keys.select_nth_unstable(NEIGHBOURS);
            }
            keys.iter().take(NEIGHBOURS + 1).map(|&key| key as u32 as usize).filter(|&other| other != piece).collect()
        };
        between.iter().enumerate().map(nearest).collect()
    }

    /// The best move of any beginning or end of a run, if one gains enough.
    #[inline(always)]
    fn best_move(
        &self,
        run: Range<usize>,
        near: &[usize],
        count: usize,
        least_gain: f32,
        scratch: &mut Scratch,
    ) -> Option<Move> {
        let (chain, inverse) = (self.chain, &self.inverse);
        let (terms, from) = (&chain.terms, self.labels[run.start] as usize);
        let before = |frame: usize| terms.follows(frame).then(|| frame - 1);
        let after = |frame: usize| terms.follows(frame + 1).then_some(frame + 1);
        let label = |frame: usize| self.labels[frame] as usize;
        let Scratch { error, sum, anchor, pull, best_pull, targets } = scratch;
        targets.clear();
        targets.extend(near);
        let beside = [before(run.start), after(run.end - 1)].into_iter().flatten().map(label);
        targets.extend(beside.filter(|piece| *piece != from && !near.contains(piece)));
        let mut apart = [0.0; NEIGHBOURS + 3];
        for (apart, &to) in apart.iter_mut().zip(targets.iter()) {
            *apart = understudy_model::numeric::vector::squared_distance(&self.pieces[from], &self.pieces[to]);
        }
        // `target += λ (e_inside − e_outside)`, the velocity term's pull across the stretch's edge.
        let edge = |target: &mut [f32], inside: usize, outside: Option<usize>| {
            let Some(outside) = outside else { return };
            let frames = chain.frames[inside].iter().zip(&chain.frames[outside]);
            let pieces = self.pieces[from].iter().zip(&self.pieces[label(outside)]);
            target
                .iter_mut()
                .zip(frames.zip(pieces))
                .for_each(|(target, ((x, y), (r, s)))| *target += terms.lambda * (x - y - r + s));
        };
        let mut best: Option<Move> = None;
        for forward in [true, false] {
            let (first, outer) =
                if forward { (run.start, before(run.start)) } else { (run.end - 1, after(run.end - 1)) };
            anchor.fill(0.0);
            edge(anchor, first, outer);
            sum.copy_from_slice(anchor);
            let mut weight = 0.0;
            for length in 1..=run.len() - usize::from(!forward) {
                let frame = if forward { first + length - 1 } else { first + 1 - length };
                if chain.pins[frame].is_some() || (length == count && from >= chain.fixed.rows()) {
                    break;
                }
                subtract(error, &chain.frames[frame], &self.pieces[from]);
                add_scaled(sum, terms.weights[frame], error);
                weight += terms.weights[frame];
                let inner = if forward { after(frame) } else { before(frame) };
                pull.copy_from_slice(sum);
                edge(pull, frame, inner);
                let side = |frame: Option<usize>| frame.map_or((from, 0.0), |frame| (label(frame), -terms.lambda));
                let (one, other) = (side(outer), side(inner));
                let own = weight - one.1 - other.1;
                let coupling = [(from, own), one, other];
                let coupled =
                    |piece: usize| coupling.iter().map(|&(other, value)| value * inverse[other][piece]).sum::<f32>();
                let sigma = own - coupling.iter().map(|&(piece, value)| value * coupled(piece)).sum::<f32>();
                let (strength, toward_own, own_coupled) =
                    (dot(pull, pull), dot(pull, &self.pieces[from]), coupled(from));
                for (&to, apart) in targets.iter().zip(apart) {
                    let v = inverse[from][from] + inverse[to][to] - 2.0 * inverse[from][to];
                    let q = 1.0 + coupled(to) - own_coupled;
                    let along = toward_own - dot(pull, &self.pieces[to]);
                    let divisor = sigma * v + q * q;
                    let mut gain = (v * strength - 2.0 * q * along - sigma * apart) / (2.0 * divisor);
                    if self.swap_cost > 0.0 {
                        let swaps = |piece: usize| {
                            [outer, inner].into_iter().flatten().filter(|&frame| label(frame) != piece).count() as f32
                        };
                        gain += self.swap_cost * (swaps(from) - swaps(to));
                    }
                    if gain > best.as_ref().map_or(least_gain, |best| best.gain) && divisor > 1e-3 {
                        let frames = first.min(frame)..first.max(frame) + 1;
                        best = Some(Move { frames, to, gain, coupling, scalars: [sigma, q, v] });
                        best_pull.copy_from_slice(pull);
                    }
                }
            }
        }
        best
    }

    /// Updates the labels, the pieces and the inverse (by the Woodbury identity).
    #[inline(always)]
    fn make(&mut self, found: &Move, pull: &[f32]) {
        let (from, [sigma, q, v]) = (self.labels[found.frames.start] as usize, found.scalars);
        let divisor = sigma * v + q * q;
        let (mut p, mut z) = (vec![0.0; self.pieces.rows()], vec![0.0; self.pieces.rows()]);
        subtract(&mut p, &self.inverse[found.to], &self.inverse[from]);
        found.coupling.iter().for_each(|&(piece, value)| add_scaled(&mut z, value, &self.inverse[piece]));
        let mut apart = vec![0.0; pull.len()];
        subtract(&mut apart, &self.pieces[from], &self.pieces[found.to]);
        // Far pieces feel almost nothing, and the next fit makes up the difference.
        let faint = 1e-4 * v;
        p.iter_mut().for_each(|value| *value = if value.abs() > faint { *value } else { 0.0 });
        z.iter_mut().for_each(|value| *value = if value.abs() > 1e-4 { *value } else { 0.0 });
        for piece in (0..p.len()).filter(|&piece| p[piece] != 0.0 || z[piece] != 0.0) {
            let (first, second) =
                ((sigma * p[piece] + q * z[piece]) / divisor, (q * p[piece] - v * z[piece]) / divisor);
            self.inverse[piece]
                .iter_mut()
                .zip(p.iter().zip(&z))
                .for_each(|(value, (p, z))| *value -= first * p + second * z);
            self.pieces[piece]
                .iter_mut()
                .zip(apart.iter().zip(pull))
                .for_each(|(value, (apart, pull))| *value += first * apart + second * pull);
        }
        self.labels[found.frames.clone()].fill(found.to as u32);
    }
}
