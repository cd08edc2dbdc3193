//! A library while the search is improving it: its pieces, each frame's piece (its *label*), and its cost.
//!
//! The library is *fitted* when its pieces are the least-squares best for its labels, and `inverse` belongs to those
//! labels. Most steps of the search need a fitted library, and say whether they leave it so.

use understudy_model::numeric::{Matrix, vector::argmin};

use super::{error::Result, least_squares, search_space::SearchSpace};

/// Single precision cannot tell a frame's energy from zero below this share of the largest frame's squared length.
const ENERGY_ROUNDING_SHARE: f32 = 1e-9;

#[derive(Clone)]
pub struct WorkingLibrary<'a> {
    pub space: &'a SearchSpace,
    pub labels: Vec<u32>,
    /// A row for each piece. The space's fixed pieces come first.
    pub pieces: Matrix,
    /// The inverse of the normal matrix of the least-squares fit. It is zero for the pieces that cannot move.
    pub inverse: Matrix,
    /// What each change of piece within a shot adds to the cost.
    pub swap_cost: f32,
    /// The energy plus the cost of the swaps, as of the last call of [`update_cost`](Self::update_cost).
    pub cost: f64,
    /// An energy for one frame that cannot be told from zero.
    pub negligible_energy: f32,
}

impl<'a> WorkingLibrary<'a> {
    /// The fitted library of `count` pieces for these labels.
    pub fn fitted(space: &'a SearchSpace, labels: Vec<u32>, count: usize, swap_cost: f32) -> Result<Self> {
        let mut pieces = space.fixed.clone();
        pieces.append(&Matrix::zeros(count - pieces.rows(), pieces.columns()));
        let negligible_energy = ENERGY_ROUNDING_SHARE * space.max_squared_norm();
        let mut library =
            Self { space, labels, pieces, inverse: Matrix::default(), swap_cost, cost: 0.0, negligible_energy };
        library.fit()?;
        library.update_cost();
        Ok(library)
    }

    /// The fitted library for labels that are given for the problem's own frames, before those that are held on one
    /// piece were merged. Its swaps cost nothing.
    pub fn from_frame_labels(space: &'a SearchSpace, frame_labels: &[u32], count: usize) -> Result<Self> {
        let mut labels = vec![0; space.len()];
        for (&row, &label) in space.row_of_frame.iter().zip(frame_labels) {
            labels[row] = label;
        }
        Self::fitted(space, labels, count, 0.0)
    }

    /// The same labels, fitted in a space that has more or fewer directions.
    pub fn moved_to<'b>(&self, space: &'b SearchSpace) -> Result<WorkingLibrary<'b>> {
        WorkingLibrary::fitted(space, self.labels.clone(), self.pieces.rows(), self.swap_cost)
    }

    /// Moves the pieces to their best places for the labels, after giving each unused piece a frame.
    pub fn fit(&mut self) -> Result<()> {
        self.reseed_unused_pieces();
        let space = self.space;
        self.inverse =
            least_squares::normal_inverse(&space.terms, &self.labels, self.pieces.rows(), space.fixed.rows())?;
        least_squares::refit(&space.terms, &space.frames, &self.labels, &self.inverse, &mut self.pieces);
        Ok(())
    }

    /// Sets what a swap costs to `penalty` times a frame's mean energy, as that now stands.
    pub fn charge_for_swaps(&mut self, penalty: f32) {
        let energy = self.space.terms.total_energy(&self.space.frames, &self.pieces, &self.labels);
        self.swap_cost = penalty * energy as f32 / self.space.row_of_frame.len() as f32;
        self.update_cost();
    }

    pub fn update_cost(&mut self) {
        let terms = &self.space.terms;
        let energy = terms.total_energy(&self.space.frames, &self.pieces, &self.labels);
        self.cost = energy + f64::from(self.swap_cost) * terms.count_swaps(&self.labels) as f64;
    }

    /// Whether the pieces match every frame to within rounding, so that nothing is left to gain.
    pub fn is_exact(&self) -> bool {
        self.cost <= f64::from(self.negligible_energy) * self.labels.len() as f64
    }

    /// Whether a piece exists already, and so cannot move or be merged away.
    #[inline(always)]
    pub fn is_fixed(&self, piece: usize) -> bool {
        piece < self.space.fixed.rows()
    }

    /// How many frames use each piece.
    pub fn use_counts(&self) -> Vec<usize> {
        let mut counts = vec![0; self.pieces.rows()];
        for &label in &self.labels {
            counts[label as usize] += 1;
        }
        counts
    }

    pub fn frame_energies(&self) -> Vec<f32> {
        self.space.terms.frame_energies(&self.space.frames, &self.pieces, &self.labels)
    }

    /// Gives one or more frames a new piece. The library is no longer fitted.
    pub fn add_piece(&mut self, frames: &[usize]) {
        for &frame in frames {
            self.labels[frame] = self.pieces.rows() as u32;
        }
        self.pieces.push_row(&self.space.frames[frames[0]]);
    }

    /// Gives each unused piece the frame of highest energy that its own piece can spare.
    /// After fitting, the energy is no higher for it.
    fn reseed_unused_pieces(&mut self) {
        let mut counts = self.use_counts();
        let unused: Vec<usize> = (self.space.fixed.rows()..counts.len()).filter(|&piece| counts[piece] == 0).collect();
        if unused.is_empty() {
            return;
        }
        let mut energies = self.frame_energies();
        for piece in unused {
            let can_be_spared = |&frame: &usize| {
                let owner = self.labels[frame] as usize;
                self.space.pins[frame].is_none() && (counts[owner] > 1 || self.is_fixed(owner))
            };
            let spare_frames = (0..energies.len()).filter(can_be_spared);
            let Some(worst) = argmin(spare_frames, |&frame| -energies[frame]) else { return };
            counts[self.labels[worst] as usize] -= 1;
            counts[piece] = 1;
            self.labels[worst] = piece as u32;
            energies[worst] = 0.0;
        }
    }
}
