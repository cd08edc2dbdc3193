//! The order of shooting, for frames in which nothing but the face moves.

use super::error::Error;
use crate::schedule::{OrderOptions, OrderProblem};

/// An order of the frames that takes few swaps of pieces, and never more than story order does.
///
/// `assignments` has an entry for each part of the face, with that part's piece for each frame. The result holds every
/// frame once, counted from 0. Frames can be shot out of order only if nothing but the face moves in them.
///
/// # Errors
///
/// If the assignments differ in length, or a piece's index does not fit in 32 bits.
pub fn shooting_order(assignments: &[&[usize]]) -> Result<Vec<usize>, Error> {
    let frame_count = assignments.first().map_or(0, |assignment| assignment.len());
    if assignments.iter().any(|assignment| assignment.len() != frame_count) {
        return Err(Error::new("the parts' assignments have different numbers of frames"));
    }
    let mut pieces_by_frame = vec![Vec::new(); frame_count];
    for assignment in assignments {
        for (pieces, &piece) in pieces_by_frame.iter_mut().zip(*assignment) {
            pieces.push(u32::try_from(piece).map_err(|_| Error::new(format!("{piece} is too large for a piece")))?);
        }
    }
    let every_frame = 0..frame_count;
    let problem = OrderProblem {
        frames: pieces_by_frame.iter().map(Vec::as_slice).collect(),
        swap_seconds: &vec![1.0; assignments.len()],
        still_ranges: &[every_frame],
        is_shot: &vec![false; frame_count],
        mounted: None,
        options: OrderOptions::default(),
    };
    let (steps, _) = problem.solve();
    Ok(steps.iter().map(|step| step.frame.index()).collect())
}
