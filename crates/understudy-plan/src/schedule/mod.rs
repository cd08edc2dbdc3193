//! Finds an order for shooting a shot's frames that takes few swaps of replacement pieces.
//!
//! The head has parts, and each part wears one piece at a time. A swap changes one part's piece. Frames are reordered
//! only within still ranges, in which nothing but the face moves. There, frames that use the same pieces are shot
//! together, as far as the options allow. Ordering the distinct combinations of pieces is a travelling salesman's path
//! problem, which is solved approximately and bounded from below. See [`OrderProblem`].

mod bound;
mod combination;
mod local_search;
mod problem;
mod sequence;
mod still;
#[cfg(test)]
mod tests;
mod tour;
mod tour_planning;

pub use self::{
    combination::Combination,
    problem::{OrderOptions, OrderProblem, SwapCounts},
    sequence::{shot_order, slot_order},
    still::still_ranges,
};
