//! Improves a library in rounds: split some pieces, settle, merge as many, settle, and keep the
//! result if it is better (after Fritzke, "Breathing k-means", 2020).

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use understudy_model::{Cancelled, Progress, numeric::Matrix};

use super::{
    SolverSettings,
    chain::Chain,
    fit,
    labels::{self, Exact, Quick},
    resize::first_labels,
};

/// Rounds for a small library, at an effort of 1.
const ROUNDS: f32 = 24.0;

#[derive(Clone)]
pub struct Search<'a> {
    pub chain: &'a Chain,
    pub labels: Vec<u32>,
    pub pieces: Matrix,
    /// See [`fit::inverse`].
    pub inverse: Matrix,
    pub swap_cost: f32,
    /// The energy and the cost of the swaps, as of the last [`measure`](Self::measure).
    pub cost: f64,
    /// See [`Chain::scale`].
    scale: f32,
}

impl<'a> Search<'a> {
    /// A settled library of `count` new pieces, before any search.
    pub fn start(chain: &'a Chain, count: usize, settings: SolverSettings, random: &mut ChaCha8Rng) -> Self {
        let (count, labels) = first_labels(chain, count, random);
        let mut search = Self::fitted(chain, labels, count, 0.0);
        if !search.is_exact() {
            search.settle(3);
        }
        search.swap_cost = settings.swap_penalty * search.cost as f32 / chain.holds.len() as f32;
        if search.swap_cost > 0.0 {
            search.settle(2);
        }
        search
    }

    pub fn run(
        chain: &'a Chain,
        count: usize,
        settings: SolverSettings,
        progress: &Progress,
    ) -> Result<Self, Cancelled> {
        let mut random = ChaCha8Rng::seed_from_u64(settings.seed);
        let mut search = Self::start(chain, count, settings, &mut random);
        // Inverting the normal matrix outweighs the rest of a round in libraries of many hundreds.
        let affordable = (20.0 * chain.len() as f32 / (count * count) as f32).clamp(0.15, 1.0);
        // In a large library each round tries many changes at once, so fewer rounds gain nearly as much.
        let needed = (20.0 / count as f32).sqrt().clamp(0.25, 1.0);
        search.improve((ROUNDS * settings.effort * needed.min(affordable)).ceil() as usize, &mut random, progress)?;
        Ok(search)
    }

    pub fn improve(&mut self, rounds: usize, random: &mut ChaCha8Rng, progress: &Progress) -> Result<(), Cancelled> {
        let free = self.pieces.rows() - self.chain.fixed.rows();
        for round in 0..rounds {
            progress.advance(round, rounds)?;
            if free == 0 || self.is_exact() {
                break;
            }
            let share = 0.25 * 0.15_f32.powf(round as f32 / rounds as f32);
            let attempt = |seed: u64| {
                self.breathe(((share * free as f32).round() as usize).max(1), &mut ChaCha8Rng::seed_from_u64(seed))
            };
            let seeds: [u64; 2] = random.random();
            let (one, other) = rayon::join(|| attempt(seeds[0]), || attempt(seeds[1]));
            for found in [one, other] {
                if found.cost < self.cost {
                    *self = found;
                }
            }
        }
        Ok(())
    }

    fn breathe(&self, depth: usize, random: &mut ChaCha8Rng) -> Self {
        let mut search = self.clone();
        search.split(depth, random);
        search.fit();
        search.settle(1);
        search.shrink_to(self.pieces.rows(), random);
        search.settle(2);
        search
    }

    /// Alternates the two half-steps and moves runs. The pieces must be fitted, and are left so.
    pub fn settle(&mut self, times: usize) {
        for _ in 0..times {
            self.labels = labels::best(self.chain, &self.pieces, &self.labels, self.swap_cost, Quick);
            self.fit();
            self.move_runs();
        }
        self.measure();
    }

    /// Settles until the exact labels no longer gain anything.
    pub fn polish(&mut self) {
        for _ in 0..40 {
            if self.is_exact() {
                return;
            }
            let before = self.cost;
            self.move_runs();
            self.labels = labels::best(self.chain, &self.pieces, &self.labels, self.swap_cost, Exact);
            self.fit();
            self.measure();
            if self.cost > (1.0 - 2e-4) * before {
                return;
            }
        }
    }

    pub fn fit(&mut self) {
        self.employ_idle_pieces();
        self.inverse = fit::inverse(&self.chain.terms, &self.labels, self.pieces.rows(), self.chain.fixed.rows());
        fit::refit(&self.chain.terms, &self.chain.frames, &self.labels, &self.inverse, &mut self.pieces);
    }

    pub fn measure(&mut self) {
        let energy: f64 = self
            .chain
            .terms
            .energies(&self.chain.frames, &self.pieces, &self.labels)
            .iter()
            .map(|&e| f64::from(e))
            .sum();
        self.cost = energy + f64::from(self.swap_cost) * self.chain.terms.swaps(&self.labels) as f64;
    }

    /// The same labels, fitted in another space or under other weights.
    pub fn moved_to<'b>(&self, chain: &'b Chain) -> Search<'b> {
        Search::fitted(chain, self.labels.clone(), self.pieces.rows(), self.swap_cost)
    }

    /// Takes up labels that were found for the problem's own frames.
    pub fn from_labels(chain: &'a Chain, frame_labels: &[u32], count: usize) -> Self {
        let mut labels = vec![0; chain.len()];
        chain.holds.iter().zip(frame_labels).for_each(|(&held, &label)| labels[held] = label);
        Self::fitted(chain, labels, count, 0.0)
    }

    fn fitted(chain: &'a Chain, labels: Vec<u32>, count: usize, swap_cost: f32) -> Self {
        let mut pieces = chain.fixed.clone();
        pieces.append(&Matrix::zeros(count - pieces.rows(), pieces.columns()));
        let mut search =
            Self { chain, labels, pieces, inverse: Matrix::default(), swap_cost, cost: 0.0, scale: chain.scale() };
        search.fit();
        search.measure();
        search
    }

    /// An energy that single precision cannot tell from none.
    pub fn rounding(&self) -> f32 {
        1e-9 * self.scale
    }

    pub fn is_exact(&self) -> bool {
        self.cost <= f64::from(self.rounding()) * self.labels.len() as f64
    }

    /// How many frames use each piece.
    pub fn counts(&self) -> Vec<usize> {
        let mut counts = vec![0; self.pieces.rows()];
        self.labels.iter().for_each(|&label| counts[label as usize] += 1);
        counts
    }
}
