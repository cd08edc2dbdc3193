//! The problem in the form that the search for a library works on.
//!
//! The frames are centred, mapped by the problem's metric so that distances are Euclidean, and rotated onto their
//! principal directions. When shooting on twos or threes, the frames that must share a piece are merged into one,
//! called a *hold*. Because the strongest directions come first, dropping the last columns gives a smaller problem that
//! is nearly the same.

use understudy_model::numeric::{
    Matrix, SymmetricEigen, product,
    vector::{dot, max_or_zero},
};

use super::{energy::EnergyTerms, error::Result, holds::merge_holds, problem::Problem};

/// Rows are padded with zeros to a multiple of this many columns, so that they fill whole SIMD vectors.
const COLUMN_MULTIPLE: usize = 8;
/// The share of the expected energy that the search may ignore by dropping weak directions.
const IGNORED_SHARE: f32 = 0.01;
/// Bounds the time of a search. Further directions are taken into account only afterwards, when the result is fitted in
/// all of them.
const MAX_SEARCH_RANK: usize = 48;
/// With fewer frames than this for each piece, any direction may tell two frames apart, so none is dropped.
const MIN_FRAMES_PER_PIECE: usize = 3;
/// The water level of `expected_energy` is lowered by this factor at a time. It only sets a rank, so a coarse search
/// will do.
const LEVEL_STEP: f32 = 0.8;
/// Ends the search for the water level when the frames do not move at all.
const MIN_LEVEL: f32 = 1e-20;

#[derive(Clone)]
pub struct SearchSpace {
    /// A row for each frame, or for each merged hold.
    pub frames: Matrix,
    pub terms: EnergyTerms,
    /// A row for each piece that exists already.
    pub fixed: Matrix,
    /// For each row of `frames`, the fixed piece that it must use, if any.
    pub pins: Vec<Option<u32>>,
    /// For each of the problem's own frames, its row in `frames`.
    pub row_of_frame: Vec<usize>,
    /// The sum of squares along each principal direction, largest first.
    variances: Vec<f32>,
}

impl SearchSpace {
    /// The problem's frames, weighted by `terms` in place of its own.
    pub fn of(problem: &Problem, terms: &EnergyTerms) -> Result<Self> {
        let mean = problem.frames.mean_row();
        let to_euclidean = |rows: &Matrix| {
            let mut centred = rows.clone();
            centred.add_to_rows(-1.0, &mean);
            product(centred.view(), problem.metric.view())
        };
        let frames = to_euclidean(&problem.frames);
        let spectrum = SymmetricEigen::of_gram_matrix(frames.view().transpose())?;
        let to_principal = |rows: &Matrix| {
            let padded_columns = rows.columns().next_multiple_of(COLUMN_MULTIPLE).max(COLUMN_MULTIPLE);
            product(rows.view(), spectrum.vectors.view().transpose()).with_columns(padded_columns)
        };
        let merged = merge_holds(to_principal(&frames), terms, problem.settings.hold);
        let mut pins = vec![None; merged.frames.rows()];
        for pin in &problem.pins {
            pins[merged.hold_of_frame[pin.frame]] = Some(pin.label);
        }
        Ok(Self {
            frames: merged.frames,
            terms: merged.terms,
            fixed: to_principal(&to_euclidean(&problem.fixed)),
            pins,
            row_of_frame: merged.hold_of_frame,
            variances: spectrum.values,
        })
    }

    /// The number of rows in `frames`.
    pub fn len(&self) -> usize {
        self.frames.rows()
    }

    /// The largest squared length of a frame. Rounding errors are in proportion to it.
    pub fn max_squared_norm(&self) -> f32 {
        max_or_zero(self.frames.iter().map(|frame| dot(frame, frame)))
    }

    /// The piece of each of the problem's own frames, given the piece of each row here.
    pub fn frame_labels(&self, labels: &[u32]) -> Vec<u32> {
        self.row_of_frame.iter().map(|&row| labels[row]).collect()
    }

    /// The same space in as few directions as a search for `count` more pieces needs.
    pub fn reduced(&self, count: usize) -> Self {
        if MIN_FRAMES_PER_PIECE * count > self.len() {
            return self.clone();
        }
        let ignorable = IGNORED_SHARE * self.expected_energy(count + self.fixed.rows());
        let spectrum = SymmetricEigen { values: self.variances.clone(), vectors: Matrix::default() };
        let needed = spectrum.rank_discarding(ignorable);
        let rank = needed.next_multiple_of(COLUMN_MULTIPLE).clamp(COLUMN_MULTIPLE, MAX_SEARCH_RANK);
        Self { frames: self.frames.with_columns(rank), fixed: self.fixed.with_columns(rank), ..self.clone() }
    }

    /// The squared error that a library of this size would leave if the frames were Gaussian with the same variances.
    ///
    /// This is the distortion at a rate of `ln piece_count` nats, found by reverse water-filling (Cover and Thomas,
    /// "Elements of information theory", chapter 10): each direction keeps an error of one common level, or its own
    /// variance if that is smaller.
    fn expected_energy(&self, piece_count: usize) -> f32 {
        let rate_at = |level: f32| self.variances.iter().map(|variance| (variance / level).ln().max(0.0) / 2.0).sum();
        let rate = (piece_count as f32).ln();
        let mut level = self.variances.first().copied().unwrap_or(0.0);
        while level > MIN_LEVEL && rate > rate_at(level) {
            level *= LEVEL_STEP;
        }
        self.variances.iter().map(|variance| variance.min(level)).sum()
    }
}
