//! The problem as the search sees it: Euclidean, centred, and with each hold as one frame.

use understudy_model::numeric::{
    Matrix, Spectrum, product,
    vector::{add_scaled, dot, simd_dispatch},
};

use super::Problem;

/// The share of the expected energy that the search may ignore by dropping weak directions.
const IGNORED_SHARE: f32 = 0.01;
const MAX_SEARCH_RANK: usize = 48;

/// The energy's coefficients: the tridiagonal matrix `H` in `E = ½ tr(eᵀ H e)`.
#[derive(Clone, Debug)]
pub struct EnergyTerms {
    /// Each frame's weight in the position term; all are positive.
    pub weights: Vec<f32>,
    /// True on each shot's first frame.
    pub cuts: Vec<bool>,
    pub lambda: f32,
}

impl EnergyTerms {
    pub fn new(cuts: Vec<bool>, lambda: f32) -> Self {
        Self { weights: vec![1.0; cuts.len()], cuts, lambda }
    }

    /// Whether a frame follows another in its shot. It may be one past the end.
    #[inline(always)]
    pub fn follows(&self, frame: usize) -> bool {
        frame > 0 && self.cuts.get(frame) == Some(&false)
    }

    /// Each frame's share of the energy: its position term, and the velocity term that leads to it.
    pub fn energies(&self, frames: &Matrix, pieces: &Matrix, labels: &[u32]) -> Vec<f32> {
        let (mut error, mut before) = (vec![0.0; frames.columns()], vec![0.0; frames.columns()]);
        let mut energies = vec![0.0; labels.len()];
        simd_dispatch(
            #[inline(always)]
            || {
                for (frame, energy) in energies.iter_mut().enumerate() {
                    subtract(&mut error, &frames[frame], &pieces[labels[frame] as usize]);
                    *energy = self.weights[frame] / 2.0 * dot(&error, &error);
                    if self.follows(frame) {
                        *energy +=
                            self.lambda / 2.0 * understudy_model::numeric::vector::squared_distance(&error, &before);
                    }
                    std::mem::swap(&mut error, &mut before);
                }
            },
        );
        energies
    }

    pub fn swaps(&self, labels: &[u32]) -> usize {
        (1..labels.len()).filter(|&frame| self.follows(frame) && labels[frame] != labels[frame - 1]).count()
    }
}

#[inline(always)]
pub fn subtract(target: &mut [f32], a: &[f32], b: &[f32]) {
    target.iter_mut().zip(a.iter().zip(b)).for_each(|(target, (a, b))| *target = a - b);
}

#[derive(Clone)]
pub struct Chain {
    /// The columns are principal directions, strongest first, padded to a whole number of vectors.
    pub frames: Matrix,
    pub terms: EnergyTerms,
    pub fixed: Matrix,
    pub pins: Vec<Option<u32>>,
    /// For each of the problem's frames, its frame here.
    pub holds: Vec<usize>,
    variances: Vec<f32>,
}

impl Chain {
    pub fn of(problem: &Problem, terms: &EnergyTerms) -> Self {
        let mean = problem.frames.mean();
        let euclidean = |rows: &Matrix| {
            let mut rows = rows.clone();
            rows.shift(-1.0, &mean);
            product(rows.view(), problem.metric.view())
        };
        let frames = euclidean(&problem.frames);
        let spectrum = Spectrum::of_rows(frames.view().transpose());
        let turned = |rows: &Matrix| {
            product(rows.view(), spectrum.vectors.view().transpose())
                .with_columns(rows.columns().next_multiple_of(8).max(8))
        };
        let (frames, terms, holds) = hold(turned(&frames), terms, problem.settings.hold);
        let mut pins = vec![None; frames.rows()];
        problem.pins.iter().for_each(|&(frame, piece)| pins[holds[frame]] = Some(piece));
        Self { frames, terms, fixed: turned(&euclidean(&problem.fixed)), pins, holds, variances: spectrum.values }
    }

    pub fn len(&self) -> usize {
        self.frames.rows()
    }

    /// The largest squared length of a frame, by which rounding is judged.
    pub fn scale(&self) -> f32 {
        understudy_model::numeric::vector::max_or_zero(self.frames.iter().map(|frame| dot(frame, frame)))
    }

    pub fn frame_labels(&self, labels: &[u32]) -> Vec<u32> {
        self.holds.iter().map(|&held| labels[held]).collect()
    }

    /// The chain in as few directions as a search for `count` more pieces needs.
    ///
    /// The energy to expect is that of Gaussian data with the same spectrum at `log count` nats
    /// (reverse water-filling; Cover and Thomas, "Elements of information theory", chapter 10).
    pub fn reduced(&self, count: usize) -> Self {
        // Where pieces are nearly as many as frames, any direction may tell two frames apart.
        if 3 * count > self.len() {
            return self.clone();
        }
        let rate = ((count + self.fixed.rows()) as f32).ln();
        let mut level = self.variances.first().copied().unwrap_or(0.0);
        while level > 1e-20
            && self.variances.iter().map(|variance| (variance / level).ln().max(0.0) / 2.0).sum::<f32>() < rate
        {
            level *= 0.8;
        }
        let expected: f32 = self.variances.iter().map(|variance| variance.min(level)).sum();
        let spectrum = Spectrum { values: self.variances.clone(), vectors: Matrix::default() };
        let rank = spectrum.rank_leaving(IGNORED_SHARE * expected).next_multiple_of(8).clamp(8, MAX_SEARCH_RANK);
        Self { frames: self.frames.with_columns(rank), fixed: self.fixed.with_columns(rank), ..self.clone() }
    }
}

/// Makes each hold one frame, such that the energy of any labelling changes only by a constant.
/// With `P` spreading holds over frames, the new frames solve `(PᵀHP) X' = PᵀHX`.
fn hold(frames: Matrix, terms: &EnergyTerms, length: usize) -> (Matrix, EnergyTerms, Vec<usize>) {
    if length <= 1 {
        return (frames, terms.clone(), (0..terms.cuts.len()).collect());
    }
    let mut held = EnergyTerms { weights: Vec::new(), cuts: Vec::new(), lambda: terms.lambda };
    let (mut holds, mut since_cut) = (Vec::new(), 0);
    for frame in 0..frames.rows() {
        since_cut = if terms.follows(frame) { since_cut + 1 } else { 0 };
        if since_cut % length == 0 {
            held.weights.push(0.0);
            held.cuts.push(since_cut == 0);
        }
        holds.push(held.weights.len() - 1);
        held.weights[holds[frame]] += terms.weights[frame];
    }
    let count = held.weights.len();
    let labels: Vec<u32> = holds.iter().map(|&hold| hold as u32).collect();
    let mut sides = super::fit::pull(terms, frames.view(), &labels, &Matrix::zeros(count, frames.columns()));
    let link = |hold: usize| if held.follows(hold) { held.lambda } else { 0.0 };
    // The Thomas algorithm.
    let mut pivots: Vec<f32> = Vec::with_capacity(count);
    for hold in 0..count {
        let carried = pivots.last().map_or(0.0, |pivot| link(hold) / pivot);
        pivots.push(held.weights[hold] + link(hold) + link(hold + 1) - carried * link(hold));
        let before = sides[hold.saturating_sub(1)].to_vec();
        add_scaled(&mut sides[hold], carried, &before);
    }
    for hold in (0..count).rev() {
        let after = sides[(hold + 1).min(count - 1)].to_vec();
        add_scaled(&mut sides[hold], link(hold + 1), &after);
        sides[hold].iter_mut().for_each(|value| *value /= pivots[hold]);
    }
    (sides, held, holds)
}
