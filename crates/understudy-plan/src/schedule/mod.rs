//! The order in which a shot's frames take the fewest swaps.
//!
//! Frames are reordered within still ranges only. Frames with the same pieces go together, and the
//! order of the distinct combinations is a shortest-path problem that [`tour`] solves nearly, and
//! that [`bound`] limits from below.

mod bound;
mod sequence;
mod still;
#[cfg(test)]
mod tests;
mod tour;

use std::{collections::HashMap, ops::Range};

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

pub use self::{
    sequence::{shot_order, slot_order},
    still::still_ranges,
};
use understudy_model::{Frame, Step};

/// A piece's number for each part.
pub type Combination<'a> = &'a [u32];

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct OrderOptions {
    /// Keep story order, whatever the still ranges.
    pub in_order: bool,
    /// Let one photograph serve identical frames of a range.
    pub share_photographs: bool,
    /// The most steps that may lie between two neighbouring frames.
    pub max_stray: Option<usize>,
}

pub struct OrderProblem<'a> {
    /// The pieces of each frame.
    pub frames: Vec<Combination<'a>>,
    /// For each part.
    pub swap_seconds: &'a [f32],
    /// Ascending and apart.
    pub still: &'a [Range<usize>],
    /// Frames that are shot already, and get no step.
    pub done: &'a [bool],
    pub mounted: Option<Combination<'a>>,
    pub options: OrderOptions,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub struct SwapCounts {
    pub swaps: usize,
    pub story_order_swaps: usize,
    /// No order that respects the still ranges takes fewer swaps.
    pub lower_bound: usize,
    pub seconds_saved: f64,
}

pub fn differences(a: Combination, b: Combination) -> usize {
    a.iter().zip(b).filter(|(a, b)| a != b).count()
}

fn seconds_between(a: Combination, b: Combination, swap_seconds: &[f32]) -> f32 {
    (0..a.len()).filter(|&part| a[part] != b[part]).map(|part| swap_seconds[part]).sum()
}

/// Frames that may be shot in any order, gathered by their pieces in order of first use.
struct Block<'a> {
    combinations: Vec<Combination<'a>>,
    frames: Vec<Vec<usize>>,
}

impl<'a> OrderProblem<'a> {
    pub fn order(&self) -> (Vec<Step>, SwapCounts) {
        let blocks = self.blocks();
        let (mut steps, mut mounted) = (Vec::new(), self.mounted);
        for (index, block) in blocks.iter().enumerate() {
            let after = blocks.get(index + 1).map_or(&[][..], |next| &next.combinations);
            for combination in tour::order(&block.combinations, self.swap_seconds, mounted, after) {
                let step = |(nth, &frame)| Step {
                    frame: Frame::from_index(frame),
                    repeats: nth > 0 && self.options.share_photographs,
                };
                steps.extend(block.frames[combination].iter().enumerate().map(step));
                mounted = Some(block.combinations[combination]);
            }
        }
        let story: Vec<usize> = (0..self.frames.len()).filter(|&frame| !self.done[frame]).collect();
        let (story_order_swaps, story_seconds) = self.cost(story.iter().copied());
        let (mut swaps, mut seconds) = self.cost(steps.iter().map(|step| step.frame.index()));
        if seconds > story_seconds {
            steps = story.iter().map(|&frame| Step { frame: Frame::from_index(frame), repeats: false }).collect();
            (swaps, seconds) = (story_order_swaps, story_seconds);
        }
        let first = self.mounted.map(|mounted| vec![mounted]);
        let sets: Vec<&[Combination]> =
            first.iter().chain(blocks.iter().map(|block| &block.combinations)).map(Vec::as_slice).collect();
        let lower_bound = sets.par_iter().map(|set| bound::within(set)).sum::<usize>()
            + sets.windows(2).map(|pair| bound::between(pair[0], pair[1])).sum::<usize>();
        (steps, SwapCounts { swaps, story_order_swaps, lower_bound, seconds_saved: story_seconds - seconds })
    }

    fn cost(&self, order: impl Iterator<Item = usize>) -> (usize, f64) {
        let visited: Vec<Combination> = self.mounted.into_iter().chain(order.map(|frame| self.frames[frame])).collect();
        let seconds = visited.windows(2).map(|pair| f64::from(seconds_between(pair[0], pair[1], self.swap_seconds)));
        (visited.windows(2).map(|pair| differences(pair[0], pair[1])).sum(), seconds.sum())
    }

    fn blocks(&self) -> Vec<Block<'a>> {
        // Neighbours in two windows of half the limit are never farther apart than the limit.
        let window = self.options.max_stray.map_or(usize::MAX, |stray| stray.div_ceil(2).max(1));
        let (mut blocks, mut start) = (Vec::new(), 0);
        while start < self.frames.len() {
            let range = self.still.get(self.still.partition_point(|range| range.end <= start));
            let range = range.filter(|range| range.start <= start && !self.options.in_order);
            let end =
                range.map_or(start + 1, |range| range.end.min(start.saturating_add(window))).min(self.frames.len());
            let (mut block, mut numbers) = (Block { combinations: Vec::new(), frames: Vec::new() }, HashMap::new());
            for frame in (start..end).filter(|&frame| !self.done[frame]) {
                let number = *numbers.entry(self.frames[frame]).or_insert(block.frames.len());
                if number == block.frames.len() {
                    block.combinations.push(self.frames[frame]);
                    block.frames.push(Vec::new());
                }
                block.frames[number].push(frame);
            }
            blocks.extend((!block.frames.is_empty()).then_some(block));
            start = end;
        }
        blocks
    }
}
