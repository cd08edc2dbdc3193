//! Turns a shot's frames into steps, the order in which to photograph them, and counts the swaps of pieces.
//!
//! The shot is cut into blocks within which frames may be shot in any order. The blocks stay in story order, which is
//! the order of the frames' numbers. Each is ordered in turn, starting from the pieces that the one before left on the
//! puppet. Frames are indexed from 0.

use std::{collections::HashMap, ops::Range};

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use understudy_model::{Frame, Step};

use super::{
    bound::{min_swaps_between, min_swaps_within},
    combination::{Combination, seconds_between, swaps_between},
    tour_planning::order_combinations,
};

/// The user's choices for ordering a shot.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct OrderOptions {
    /// Keep story order, whatever the still ranges.
    pub in_order: bool,
    /// Let one photograph serve the frames of a block that have the same pieces.
    pub share_photographs: bool,
    /// How many steps apart two frames that are neighbours in the story may be shot. `None` sets no limit, and 0 acts
    /// as 1.
    pub max_stray: Option<usize>,
}

/// A shot that is to be put in shooting order.
pub struct OrderProblem<'a> {
    /// The pieces of each frame.
    pub frames: Vec<Combination<'a>>,
    /// For each part, the time that it takes to swap its piece.
    pub swap_seconds: &'a [f32],
    /// The ranges of frames in which nothing but the face moves. They ascend and do not overlap.
    pub still_ranges: &'a [Range<usize>],
    /// Whether each frame is shot already. Such a frame gets no step.
    pub is_shot: &'a [bool],
    /// The pieces that are on the puppet now, if that is known.
    pub mounted: Option<Combination<'a>>,
    pub options: OrderOptions,
}

/// How an order compares with story order, and with the best that is possible.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub struct SwapCounts {
    /// The swaps that the order takes.
    pub swaps: usize,
    /// The swaps that story order would take.
    pub story_order_swaps: usize,
    /// No order that moves frames only within their blocks takes fewer swaps. `in_order` and `max_stray` make the
    /// blocks smaller, so they can raise this.
    pub lower_bound: usize,
    /// How much less time is spent on swaps than in story order.
    pub seconds_saved: f64,
}

/// Frames that are still to be shot, and may be shot in any order. Empty blocks are dropped before any is ordered.
#[derive(Default)]
struct Block<'a> {
    /// The distinct combinations of pieces, in order of first use.
    combinations: Vec<Combination<'a>>,
    /// The frames that use each combination.
    frames: Vec<Vec<usize>>,
}

#[derive(Clone, Copy)]
struct Cost {
    swaps: usize,
    seconds: f64,
}

impl<'a> OrderProblem<'a> {
    /// A step for each frame that is not yet shot. The order never takes longer than story order.
    pub fn solve(&self) -> (Vec<Step>, SwapCounts) {
        let blocks = self.blocks();
        let mut steps = self.steps_through(&blocks);
        let mut cost = self.cost(&steps);
        let story_steps = self.story_steps(&blocks);
        let story_cost = self.cost(&story_steps);
        if cost.seconds > story_cost.seconds {
            steps = story_steps;
            cost = story_cost;
        }
        let counts = SwapCounts {
            swaps: cost.swaps,
            story_order_swaps: story_cost.swaps,
            lower_bound: self.lower_bound(&blocks),
            seconds_saved: story_cost.seconds - cost.seconds,
        };
        (steps, counts)
    }

    fn steps_through(&self, blocks: &[Block<'a>]) -> Vec<Step> {
        let mut steps = Vec::new();
        let mut mounted = self.mounted;
        for (index, block) in blocks.iter().enumerate() {
            let following = blocks.get(index + 1).map_or(&[][..], |next| &next.combinations);
            for combination in order_combinations(&block.combinations, self.swap_seconds, mounted, following) {
                for (nth, &frame) in block.frames[combination].iter().enumerate() {
                    let repeats = nth > 0 && self.options.share_photographs;
                    steps.push(Step { frame: Frame::from_index(frame), reuses_photograph: repeats });
                }
                mounted = Some(block.combinations[combination]);
            }
        }
        steps
    }

    fn story_steps(&self, blocks: &[Block<'a>]) -> Vec<Step> {
        let mut steps = Vec::new();
        for block in blocks {
            let mut frames = block.frames.concat();
            frames.sort_unstable();
            for run in frames.chunk_by(|&frame, &next| self.frames[frame] == self.frames[next]) {
                for (nth, &frame) in run.iter().enumerate() {
                    let repeats = nth > 0 && self.options.share_photographs;
                    steps.push(Step { frame: Frame::from_index(frame), reuses_photograph: repeats });
                }
            }
        }
        steps
    }

    fn cost(&self, steps: &[Step]) -> Cost {
        let of_steps = steps.iter().map(|step| self.frames[step.frame.index()]);
        let faces: Vec<Combination> = self.mounted.into_iter().chain(of_steps).collect();
        Cost {
            swaps: faces.windows(2).map(|pair| swaps_between(pair[0], pair[1])).sum(),
            seconds: faces.windows(2).map(|pair| f64::from(seconds_between(pair[0], pair[1], self.swap_seconds))).sum(),
        }
    }

    /// The fewest swaps within each block, plus the fewest from each to the next. What is mounted counts as a block.
    fn lower_bound(&self, blocks: &[Block<'a>]) -> usize {
        let mut sets: Vec<&[Combination]> = Vec::new();
        if self.mounted.is_some() {
            sets.push(self.mounted.as_slice());
        }
        sets.extend(blocks.iter().map(|block| block.combinations.as_slice()));
        let within: usize = sets.par_iter().map(|set| min_swaps_within(set)).sum();
        let between: usize = sets.windows(2).map(|pair| min_swaps_between(pair[0], pair[1])).sum();
        within + between
    }

    fn blocks(&self) -> Vec<Block<'a>> {
        let mut blocks = Vec::new();
        let mut start = 0;
        while start < self.frames.len() {
            let end = self.block_end(start);
            let block = self.group_by_combination(start..end);
            if !block.frames.is_empty() {
                blocks.push(block);
            }
            start = end;
        }
        blocks
    }

    /// Where the block that begins at a frame ends. A frame outside the still ranges is a block by itself.
    fn block_end(&self, start: usize) -> usize {
        // Frames in two adjacent blocks of half the limit are never farther apart than the limit.
        let max_len = self.options.max_stray.map_or(usize::MAX, |stray| stray.div_ceil(2).max(1));
        let next_range = self.still_ranges.get(self.still_ranges.partition_point(|range| range.end <= start));
        match next_range {
            Some(range) if range.start <= start && !self.options.in_order => {
                range.end.min(start.saturating_add(max_len)).min(self.frames.len())
            }
            _ => start + 1,
        }
    }

    fn group_by_combination(&self, frames: Range<usize>) -> Block<'a> {
        let mut block = Block::default();
        let mut indices = HashMap::new();
        for frame in frames.filter(|&frame| !self.is_shot[frame]) {
            let index = *indices.entry(self.frames[frame]).or_insert_with(|| {
                block.combinations.push(self.frames[frame]);
                block.frames.push(Vec::new());
                block.frames.len() - 1
            });
            block.frames[index].push(frame);
        }
        block
    }
}
