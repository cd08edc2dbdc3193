//! Chooses the few pieces that are worth trying for each frame, when the best piece for every frame is sought.
//!
//! A frame's candidates are the pieces whose squared distance from it is within some multiple of the nearest piece's.
//! That multiple is the frame's *reach*. A *label* is the index of a frame's piece. Distances come from one matrix
//! product for each block of frames.

use std::ops::Range;

use understudy_model::numeric::{
    Matrix, multiply_into,
    vector::{dot, fast_min, simd_dispatch},
};

use super::search_space::SearchSpace;

/// Frames that are handled together: enough for a matrix product to be efficient, and few enough to stay in cache.
pub const BLOCK_FRAMES: usize = 128;
/// The label of the candidate that stands for all the pieces beyond a frame's reach.
pub const ANY_OTHER_PIECE: u32 = u32::MAX;
/// About how many candidates a frame has. It only sizes an allocation.
const USUAL_CANDIDATES: usize = 6;
/// The rounding error of a squared distance, as a share of the frame's own squared length.
const RELATIVE_ROUNDING: f32 = 1e-6;
/// A frame's reach is measured from at least this share of its neighbours' nearest distances. Otherwise a frame that
/// one piece fits closely might not be offered the pieces that its neighbours use.
const NEIGHBOUR_SHARE: f32 = 0.5;

#[derive(Clone, Copy, PartialEq)]
pub enum Accuracy {
    /// Only the candidates are tried. They include the current labels, so the result is no worse than those.
    Quick,
    Exact,
}

/// A piece that a frame may use.
#[derive(Clone, Copy)]
pub struct Candidate {
    pub piece: u32,
    /// From the piece to this frame.
    pub squared_distance: f32,
    /// That squared distance, less the piece's squared distance to the previous frame.
    pub excess_over_previous: f32,
    /// That squared distance, less the piece's squared distance to the next frame.
    pub excess_over_next: f32,
}

/// The candidates of up to [`BLOCK_FRAMES`] frames, one frame's after another's.
pub struct CandidateBlock {
    candidates: Vec<Candidate>,
    /// Where each frame's candidates end.
    ends: Vec<usize>,
}

impl CandidateBlock {
    pub fn by_frame(&self) -> impl Iterator<Item = &[Candidate]> {
        let starts = std::iter::once(&0).chain(&self.ends);
        starts.zip(&self.ends).map(|(&start, &end)| &self.candidates[start..end])
    }
}

pub struct CandidateSearch<'a> {
    pub space: &'a SearchSpace,
    pub pieces: &'a Matrix,
    /// The squared length of each piece.
    pub squared_norms: &'a [f32],
    /// Each frame's present piece, or empty if there are none yet. It is always a candidate, unless the frame is pinned
    /// to another piece.
    pub current: &'a [u32],
    /// The reach of each frame.
    pub reaches: &'a [f32],
    pub accuracy: Accuracy,
}

/// The squared distances of every piece from one frame and from its two neighbours.
struct DistanceRows<'a> {
    previous: &'a [f32],
    own: &'a [f32],
    next: &'a [f32],
}

impl DistanceRows<'_> {
    #[inline(always)]
    fn candidate(&self, piece: usize) -> Candidate {
        Candidate {
            piece: piece as u32,
            squared_distance: self.own[piece],
            excess_over_previous: self.own[piece] - self.previous[piece],
            excess_over_next: self.own[piece] - self.next[piece],
        }
    }
}

impl CandidateSearch<'_> {
    /// The candidates of the block of frames that begins with `first`.
    pub fn block_from(&self, first: usize) -> CandidateBlock {
        let frames = first..(first + BLOCK_FRAMES).min(self.space.len());
        // The table has a row for each of the block's frames, and for the frame on either side.
        let tabled = first.saturating_sub(1)..(frames.end + 1).min(self.space.len());
        let mut table = Matrix::zeros(tabled.len(), self.pieces.rows());
        multiply_into(table.view_mut(), self.space.frames.view_rows(tabled.clone()), self.pieces.view().transpose());

        let mut candidates = Vec::with_capacity(USUAL_CANDIDATES * BLOCK_FRAMES);
        let mut ends = Vec::with_capacity(BLOCK_FRAMES);
        simd_dispatch(
            #[inline(always)]
            || {
                let nearest = self.products_to_distances(&mut table, tabled.clone());
                for frame in frames {
                    let row = frame - tabled.start;
                    let previous = row.saturating_sub(1);
                    let next = (row + 1).min(tabled.len() - 1);
                    let distances = DistanceRows { previous: &table[previous], own: &table[row], next: &table[next] };
                    if let Some(piece) = self.space.pins[frame] {
                        candidates.push(distances.candidate(piece as usize));
                    } else {
                        let base = nearest[row].max(NEIGHBOUR_SHARE * nearest[previous].max(nearest[next]));
                        self.push_candidates(frame, &distances, self.reaches[frame] * base, &mut candidates);
                    }
                    ends.push(candidates.len());
                }
            },
        );
        CandidateBlock { candidates, ends }
    }

    /// Turns a table of dot products between frames and pieces into their squared distances.
    /// Returns each row's least distance, which is never zero, so that multiplying a reach always widens it.
    #[inline(always)]
    fn products_to_distances(&self, table: &mut Matrix, frames: Range<usize>) -> [f32; BLOCK_FRAMES + 2] {
        let mut nearest = [0.0; BLOCK_FRAMES + 2];
        for (row, frame) in frames.enumerate() {
            let frame_norm = dot(&self.space.frames[frame], &self.space.frames[frame]);
            for (entry, piece_norm) in table[row].iter_mut().zip(self.squared_norms) {
                *entry = frame_norm + piece_norm - 2.0 * *entry;
            }
            nearest[row] = minimum(&table[row]).max(0.0) + RELATIVE_ROUNDING * frame_norm + f32::MIN_POSITIVE;
        }
        nearest
    }

    /// Adds the pieces whose squared distance is within `limit`, and the frame's present piece. An exact search also
    /// gets [`ANY_OTHER_PIECE`] if some pieces were left out.
    #[inline(always)]
    fn push_candidates(&self, frame: usize, distances: &DistanceRows, limit: f32, candidates: &mut Vec<Candidate>) {
        const MASK_BITS: usize = u32::BITS as usize;
        let count_before = candidates.len();
        // Comparing a chunk into a bit mask vectorises, where a branch for each piece would not.
        for (chunk, values) in distances.own.chunks(MASK_BITS).enumerate() {
            let mut within = 0_u32;
            for (lane, &value) in values.iter().enumerate() {
                within |= u32::from(value <= limit) << lane;
            }
            while within != 0 {
                candidates.push(distances.candidate(MASK_BITS * chunk + within.trailing_zeros() as usize));
                within &= within - 1;
            }
        }
        if let Some(&piece) = self.current.get(frame)
            && distances.own[piece as usize] > limit
        {
            candidates.push(distances.candidate(piece as usize));
        }

        let added = candidates.len() - count_before;
        if added == 0 {
            // Only distances that overflowed leave a frame with no candidate, and then one piece is as good as another.
            candidates.push(distances.candidate(0));
        } else if self.accuracy == Accuracy::Exact && added < distances.own.len() && limit.is_finite() {
            candidates.push(Candidate {
                piece: ANY_OTHER_PIECE,
                squared_distance: limit,
                excess_over_previous: 0.0,
                excess_over_next: 0.0,
            });
        }
    }
}

/// The least of the values, found in several lanes at once so that the loop vectorises.
#[inline(always)]
fn minimum(values: &[f32]) -> f32 {
    const LANES: usize = 8;
    let (chunks, tail) = values.as_chunks::<LANES>();
    let mut lanes = [f32::INFINITY; LANES];
    for chunk in chunks {
        lanes = std::array::from_fn(|lane| fast_min(chunk[lane], lanes[lane]));
    }
    lanes.iter().chain(tail).fold(f32::INFINITY, |least, &value| fast_min(value, least))
}
