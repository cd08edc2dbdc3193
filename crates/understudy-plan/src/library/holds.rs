//! Merges the frames that must share a piece into one, for shooting on twos or threes.
//!
//! A *hold* here is a run of frames that keep one piece. Each becomes a single frame, chosen so that the solver's
//! energy changes only by a constant, whichever pieces the holds are given. With `X` the frames, `P` spreading holds
//! over their frames and `H` the energy's tridiagonal matrix, the merged frames `X'` solve `(PᵀHP) X' = PᵀHX`.

use understudy_model::numeric::{Matrix, vector::add_scaled};

use super::{energy::EnergyTerms, least_squares};

/// An animation with one frame for each hold.
pub struct MergedHolds {
    pub frames: Matrix,
    pub terms: EnergyTerms,
    /// For each original frame, the index of its hold.
    pub hold_of_frame: Vec<usize>,
}

/// Holds are `length` frames long, counted from each shot's start. A length of 0 or 1 merges nothing.
pub fn merge_holds(frames: Matrix, terms: &EnergyTerms, length: usize) -> MergedHolds {
    if length <= 1 {
        return MergedHolds { frames, terms: terms.clone(), hold_of_frame: (0..terms.cuts.len()).collect() };
    }
    let mut merged_terms = EnergyTerms { weights: Vec::new(), cuts: Vec::new(), lambda: terms.lambda };
    let mut hold_of_frame = Vec::new();
    let mut since_cut = 0;
    for frame in 0..frames.rows() {
        since_cut = if terms.follows(frame) { since_cut + 1 } else { 0 };
        if since_cut % length == 0 {
            merged_terms.weights.push(0.0);
            merged_terms.cuts.push(since_cut == 0);
        }
        let hold = merged_terms.weights.len() - 1;
        hold_of_frame.push(hold);
        merged_terms.weights[hold] += terms.weights[frame];
    }

    // `PᵀHX` is the least-squares residual when each hold has a piece of its own, and every piece is zero.
    let labels: Vec<u32> = hold_of_frame.iter().map(|&hold| hold as u32).collect();
    let zeros = Matrix::zeros(merged_terms.weights.len(), frames.columns());
    let right_hand_side = least_squares::residual(terms, frames.view(), &labels, &zeros);
    MergedHolds { frames: solve_tridiagonal(&merged_terms, right_hand_side), terms: merged_terms, hold_of_frame }
}

/// Solves `H X = right_hand_side` for the matrix `H` of these terms, by the Thomas algorithm.
fn solve_tridiagonal(terms: &EnergyTerms, right_hand_side: Matrix) -> Matrix {
    let mut rows = right_hand_side;
    let count = rows.rows();
    // `H` has the negative of this between a row and the one before.
    let coupling = |row: usize| if terms.follows(row) { terms.lambda } else { 0.0 };

    // Forward elimination.
    let mut pivots: Vec<f32> = Vec::with_capacity(count);
    for row in 0..count {
        let multiplier = pivots.last().map_or(0.0, |pivot| coupling(row) / pivot);
        let diagonal = terms.weights[row] + coupling(row) + coupling(row + 1);
        pivots.push(diagonal - multiplier * coupling(row));
        let previous = rows[row.saturating_sub(1)].to_vec();
        add_scaled(&mut rows[row], multiplier, &previous);
    }

    // Back substitution.
    for row in (0..count).rev() {
        let next = rows[(row + 1).min(count - 1)].to_vec();
        add_scaled(&mut rows[row], coupling(row + 1), &next);
        for value in &mut rows[row] {
            *value /= pivots[row];
        }
    }
    rows
}
