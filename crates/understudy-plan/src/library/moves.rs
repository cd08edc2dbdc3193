//! Moves frames to other pieces, counting what is gained when the pieces shift to suit.
//!
//! This is Hartigan's step for k-means, extended to the energy's velocity term. It finds gains that relabelling with
//! the pieces held still cannot. A *run* is a series of frames of one shot that share a piece, and a *stretch* is a
//! beginning or an end of a run.
//!
//! The energy is `½ tr(eᵀ H e)` for the frames' errors `e`. `S` selects each frame's piece, `A = S H Sᵀ` is the normal
//! matrix of the least-squares fit, and `r_a` is piece `a`. Moving a stretch from piece `a` to `b` is a rank-two change
//! of `A`. With `s` the indicator vector of the stretch, the least energy changes by exactly
//!
//! ```text
//! ½ (σ‖δ‖² + 2q δ·g − v‖g‖²) / (σv + q²)
//!
//! u = unit_b − unit_a     δ = r_a − r_b       v = uᵀA⁻¹u
//! h = S H s               g = sᵀ H e          q = 1 + uᵀA⁻¹h       σ = sᵀHs − hᵀA⁻¹h
//! ```
//!
//! The code calls `h` the stretch's coupling, and `g` its residual.

use std::ops::Range;

use understudy_model::numeric::{
    Matrix,
    vector::{add_scaled, dot, simd_dispatch, squared_distance},
};

use super::{energy::subtract, labels::squared_distances_between, working_library::WorkingLibrary};

/// How many of a piece's nearest others its frames are offered to. Farther pieces hardly ever win.
const NEIGHBOURS: usize = 8;
/// The neighbours, one more if a piece is not among its own nearest, and the pieces before and after the run.
const MAX_TARGETS: usize = NEIGHBOURS + 3;
/// A gain below this share of a frame's mean cost may be only rounding, and taking it could go round in circles.
const MIN_GAIN_SHARE: f32 = 1e-4;
/// Below this value of `σv + q²` the move would leave `A` nearly singular, and its gain cannot be trusted.
const MIN_DIVISOR: f32 = 1e-3;
/// A piece that feels a move more weakly than this is not updated. The next full fit makes up the difference.
const MIN_INFLUENCE: f32 = 1e-4;

/// One entry of the coupling `h`.
#[derive(Clone, Copy)]
struct Coupling {
    piece: usize,
    value: f32,
}

struct Move {
    frames: Range<usize>,
    to: usize,
    gain: f32,
    /// For the stretch's own piece, and for the pieces of the frames on either side of it.
    coupling: [Coupling; 3],
    sigma: f32,
    q: f32,
    v: f32,
}

/// The frames on either side of a stretch, where they are in the same shot.
#[derive(Clone, Copy)]
struct Sides {
    /// Beyond the end of the run at which the stretch begins.
    behind: Option<usize>,
    /// Beyond the end at which the stretch grows.
    ahead: Option<usize>,
}

/// Finds the best move for one run after another. Its vectors are kept to spare allocations.
struct MoveFinder {
    /// Smaller gains are ignored.
    min_gain: f32,
    /// The pieces that the run may move to, and their squared distances from its own piece.
    targets: Vec<usize>,
    target_distances: [f32; MAX_TARGETS],
    error: Vec<f32>,
    /// The residual of the stretch so far, without the velocity term at its growing end.
    partial_residual: Vec<f32>,
    residual: Vec<f32>,
    best: Option<Move>,
    best_residual: Vec<f32>,
}

/// Makes the best move, if any gains, for each run in turn. The library must be fitted, which means that its pieces are
/// the least-squares best for its labels. It is left nearly so.
pub fn move_runs(library: &mut WorkingLibrary) {
    let neighbours = nearest_pieces(&library.pieces);
    let mut use_counts = library.use_counts();
    let mut finder = MoveFinder::new(library);
    simd_dispatch(
        #[inline(always)]
        || {
            let mut start = 0;
            while start < library.labels.len() {
                let piece = library.labels[start] as usize;
                let mut end = start + 1;
                while library.space.terms.follows(end) && library.labels[end] as usize == piece {
                    end += 1;
                }
                if let Some(found) = finder.best_move(library, start..end, &neighbours[piece], use_counts[piece]) {
                    use_counts[piece] -= found.frames.len();
                    use_counts[found.to] += found.frames.len();
                    apply(library, &found, &finder.best_residual);
                }
                start = end;
            }
        },
    );
}

/// For each piece, the [`NEIGHBOURS`] others that are nearest to it, in no particular order.
fn nearest_pieces(pieces: &Matrix) -> Vec<Vec<usize>> {
    let mut nearest = Vec::with_capacity(pieces.rows());
    // A key has the distance in its high half and the piece in its low half, so that integers can be compared.
    // The bits of numbers that are not negative are in the same order as the numbers.
    let mut keys: Vec<u64> = Vec::new();
    for (piece, distances) in squared_distances_between(pieces).iter().enumerate() {
        keys.clear();
        keys.extend(distances.iter().zip(0..).map(|(distance, other)| u64::from(distance.to_bits()) << 32 | other));
        if keys.len() > NEIGHBOURS + 1 {
            keys.select_nth_unstable(NEIGHBOURS);
        }
        let closest = keys.iter().take(NEIGHBOURS + 1).map(|&key| key as u32 as usize);
        nearest.push(closest.filter(|&other| other != piece).collect());
    }
    nearest
}

impl MoveFinder {
    fn new(library: &WorkingLibrary) -> Self {
        let zeros = vec![0.0; library.pieces.columns()];
        Self {
            min_gain: MIN_GAIN_SHARE * library.cost as f32 / library.labels.len() as f32 + library.negligible_energy,
            targets: Vec::new(),
            target_distances: [0.0; MAX_TARGETS],
            error: zeros.clone(),
            partial_residual: zeros.clone(),
            residual: zeros.clone(),
            best: None,
            best_residual: zeros,
        }
    }

    /// The best move of any stretch of a run. Its residual is left in `best_residual`.
    /// `use_count` is how many frames use the run's piece in all.
    #[inline(always)]
    fn best_move(
        &mut self,
        library: &WorkingLibrary,
        run: Range<usize>,
        neighbours: &[usize],
        use_count: usize,
    ) -> Option<Move> {
        let terms = &library.space.terms;
        let previous = |frame: usize| terms.follows(frame).then(|| frame - 1);
        let next = |frame: usize| terms.follows(frame + 1).then_some(frame + 1);
        let from = library.labels[run.start] as usize;
        let last = run.end - 1;
        self.choose_targets(library, from, neighbours, [previous(run.start), next(last)]);

        for is_forward in [true, false] {
            let first = if is_forward { run.start } else { last };
            let behind = if is_forward { previous(first) } else { next(first) };
            // The whole run is tried going forward, so it need not be tried again going backward.
            let max_length = if is_forward { run.len() } else { run.len() - 1 };
            self.partial_residual.fill(0.0);
            add_velocity_residual(library, &mut self.partial_residual, first, behind);
            let mut weight = 0.0;
            for length in 1..=max_length {
                let frame = if is_forward { first + length - 1 } else { first + 1 - length };
                let empties_free_piece = length == use_count && !library.is_fixed(from);
                if library.space.pins[frame].is_some() || empties_free_piece {
                    break;
                }
                subtract(&mut self.error, &library.space.frames[frame], &library.pieces[from]);
                add_scaled(&mut self.partial_residual, terms.weights[frame], &self.error);
                weight += terms.weights[frame];
                let ahead = if is_forward { next(frame) } else { previous(frame) };
                self.residual.copy_from_slice(&self.partial_residual);
                add_velocity_residual(library, &mut self.residual, frame, ahead);
                let stretch = first.min(frame)..first.max(frame) + 1;
                self.try_targets(library, stretch, weight, Sides { behind, ahead });
            }
        }
        self.best.take()
    }

    /// The targets are the piece's neighbours, and the pieces of the frames beside the run.
    #[inline(always)]
    fn choose_targets(
        &mut self,
        library: &WorkingLibrary,
        from: usize,
        neighbours: &[usize],
        beside: [Option<usize>; 2],
    ) {
        self.targets.clear();
        self.targets.extend(neighbours);
        for frame in beside.into_iter().flatten() {
            let piece = library.labels[frame] as usize;
            if piece != from && !neighbours.contains(&piece) {
                self.targets.push(piece);
            }
        }
        for (distance, &to) in self.target_distances.iter_mut().zip(&self.targets) {
            *distance = squared_distance(&library.pieces[from], &library.pieces[to]);
        }
    }

    /// Works out the gain of moving a stretch to each target, and keeps the best so far.
    /// `weight` is the sum of the stretch's frame weights, and `self.residual` must be the stretch's.
    #[inline(always)]
    fn try_targets(&mut self, library: &WorkingLibrary, stretch: Range<usize>, weight: f32, sides: Sides) {
        let inverse = &library.inverse;
        let from = library.labels[stretch.start] as usize;
        let side_coupling = |side: Option<usize>| match side {
            Some(frame) => Coupling { piece: library.labels[frame] as usize, value: -library.space.terms.lambda },
            None => Coupling { piece: from, value: 0.0 },
        };
        let behind = side_coupling(sides.behind);
        let ahead = side_coupling(sides.ahead);
        // This value is also `sᵀHs`.
        let own = Coupling { piece: from, value: weight - behind.value - ahead.value };
        let coupling = [own, behind, ahead];
        // One entry of `A⁻¹h`.
        let response = |piece: usize| coupling.iter().map(|h| h.value * inverse[h.piece][piece]).sum::<f32>();
        let sigma = own.value - coupling.iter().map(|h| h.value * response(h.piece)).sum::<f32>();
        let own_response = response(from);
        let squared_residual = dot(&self.residual, &self.residual);
        let residual_along_own = dot(&self.residual, &library.pieces[from]);

        for (&to, squared_delta) in self.targets.iter().zip(self.target_distances) {
            let v = inverse[from][from] + inverse[to][to] - 2.0 * inverse[from][to];
            let q = 1.0 + response(to) - own_response;
            let residual_along_delta = residual_along_own - dot(&self.residual, &library.pieces[to]);
            let divisor = sigma * v + q * q;
            let numerator = v * squared_residual - 2.0 * q * residual_along_delta - sigma * squared_delta;
            let mut gain = numerator / (2.0 * divisor);
            if library.swap_cost > 0.0 {
                gain += library.swap_cost * (swaps_at(library, sides, from) - swaps_at(library, sides, to));
            }
            let gain_to_beat = self.best.as_ref().map_or(self.min_gain, |best| best.gain);
            if gain > gain_to_beat && divisor > MIN_DIVISOR {
                self.best = Some(Move { frames: stretch.clone(), to, gain, coupling, sigma, q, v });
                self.best_residual.copy_from_slice(&self.residual);
            }
        }
    }
}

/// The number of swaps at the two ends of a stretch, if it used `piece`.
#[inline(always)]
fn swaps_at(library: &WorkingLibrary, sides: Sides, piece: usize) -> f32 {
    let beside = [sides.behind, sides.ahead].into_iter().flatten();
    beside.filter(|&frame| library.labels[frame] as usize != piece).count() as f32
}

/// `residual += λ (e_inside − e_outside)`: the velocity term's share of the residual, at one end of a stretch.
#[inline(always)]
fn add_velocity_residual(library: &WorkingLibrary, residual: &mut [f32], inside: usize, outside: Option<usize>) {
    let Some(outside) = outside else { return };
    let lambda = library.space.terms.lambda;
    let piece_of = |frame: usize| &library.pieces[library.labels[frame] as usize];
    let frames = library.space.frames[inside].iter().zip(&library.space.frames[outside]);
    let pieces = piece_of(inside).iter().zip(piece_of(outside));
    for (value, (frame_pair, piece_pair)) in residual.iter_mut().zip(frames.zip(pieces)) {
        let (frame_inside, frame_outside) = frame_pair;
        let (piece_inside, piece_outside) = piece_pair;
        *value += lambda * (frame_inside - frame_outside - piece_inside + piece_outside);
    }
}

/// Relabels the stretch, and updates the pieces and `A⁻¹` by the Woodbury identity.
#[inline(always)]
fn apply(library: &mut WorkingLibrary, chosen: &Move, residual: &[f32]) {
    let Move { sigma, q, v, to, .. } = *chosen;
    let from = library.labels[chosen.frames.start] as usize;
    let divisor = sigma * v + q * q;

    let mut inverse_u = vec![0.0; library.pieces.rows()];
    subtract(&mut inverse_u, &library.inverse[to], &library.inverse[from]);
    zero_small_values(&mut inverse_u, MIN_INFLUENCE * v);
    let mut inverse_h = vec![0.0; library.pieces.rows()];
    for entry in chosen.coupling {
        add_scaled(&mut inverse_h, entry.value, &library.inverse[entry.piece]);
    }
    zero_small_values(&mut inverse_h, MIN_INFLUENCE);
    let mut delta = vec![0.0; residual.len()];
    subtract(&mut delta, &library.pieces[from], &library.pieces[to]);

    for piece in 0..library.pieces.rows() {
        if inverse_u[piece] == 0.0 && inverse_h[piece] == 0.0 {
            continue;
        }
        let u_factor = (sigma * inverse_u[piece] + q * inverse_h[piece]) / divisor;
        let h_factor = (q * inverse_u[piece] - v * inverse_h[piece]) / divisor;
        for (entry, (u, h)) in library.inverse[piece].iter_mut().zip(inverse_u.iter().zip(&inverse_h)) {
            *entry -= u_factor * u + h_factor * h;
        }
        for (coordinate, (delta, residual)) in library.pieces[piece].iter_mut().zip(delta.iter().zip(residual)) {
            *coordinate += u_factor * delta + h_factor * residual;
        }
    }
    library.labels[chosen.frames.clone()].fill(to as u32);
}

#[inline(always)]
fn zero_small_values(values: &mut [f32], threshold: f32) {
    for value in values {
        *value = if value.abs() > threshold { *value } else { 0.0 };
    }
}
