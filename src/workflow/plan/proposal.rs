//! A [`Proposal`]: a solved study, exactly as it would be stored. Previews show it, and storing only writes it down.
//!
//! A *row* is the index of a frame among all of the character's shots, end to end. A *label* is the index of a piece in
//! its part's library. A *hold* is a frame that shows the photograph, and so the pieces, of the frame before.

use std::{borrow::Cow, collections::HashSet};

use anyhow::Result;
use understudy_plan::library::Solution;

use super::{orphans::Orphans, part_study::PartStudy, stored_plan::StoredPlan, study::Study};

pub struct Proposal {
    /// For each part, its pieces and the label that the X-sheet will have at each row.
    pub solutions: Vec<Solution>,
    /// The prints and pictures that storing this would leave behind.
    pub orphans: Option<Orphans>,
    /// For each part and row, the label that the user has chosen.
    pub(super) pins: Vec<Vec<Option<u32>>>,
    /// For each row, whether it will be a hold. A hold that is pinned to another piece stops being one.
    pub(super) is_hold: Vec<bool>,
    /// Whether it goes into the current generation, because the study resumed that or came out the same.
    pub(super) keeps_generation: bool,
}

impl Proposal {
    /// Whether a row shows a piece of a part because the user chose it.
    pub fn is_pinned(&self, part: usize, row: usize) -> bool {
        !self.is_hold[row] && self.pins[part][row] == Some(self.solutions[part].labels[row])
    }
}

impl Study {
    /// Works out all that follows from a library for each part.
    pub fn propose(&self, solutions: &[Solution]) -> Result<Proposal> {
        let reproduced = self.stored.as_ref().filter(|stored| self.reproduces(stored, solutions));
        let mut parts = Cow::Borrowed(self.parts.as_slice());
        if let Some(stored) = reproduced {
            for (part, stored_part) in parts.to_mut().iter_mut().zip(&stored.parts) {
                part.load_frames(stored_part);
            }
        }
        let libraries = parts.iter().zip(solutions);
        let solutions: Vec<Solution> =
            libraries.map(|(part, solution)| part.with_final_labels(solution)).collect::<Result<_>>()?;
        let keeps_generation = self.generation.is_some() || reproduced.is_some();
        let orphans = match &self.stored {
            Some(stored) if keeps_generation => pieces_losing_their_frames(stored, &solutions),
            Some(stored) => stored.orphans_if_replaced.clone(),
            None => None,
        };
        Ok(Proposal {
            pins: parts.iter().zip(&solutions).map(|(part, solution)| part.pins_among(&solution.pieces)).collect(),
            is_hold: (0..self.frame_count()).map(|row| stays_hold(&parts, &solutions, row)).collect(),
            solutions,
            orphans,
            keeps_generation,
        })
    }

    /// Whether a fresh study has exactly the cut, the pieces and the recipe of the stored plan.
    fn reproduces(&self, stored: &StoredPlan, solutions: &[Solution]) -> bool {
        self.has_stored_layout
            && stored.parts.iter().zip(solutions).all(|(part, solution)| part.pieces == solution.pieces)
            && stored.recipe == self.recipe_to_store(solutions)
    }
}

fn stays_hold(parts: &[PartStudy], solutions: &[Solution], row: usize) -> bool {
    parts.iter().zip(solutions).all(|(part, solution)| {
        part.is_hold[row] && (part.photographed[row] || solution.labels[row] == solution.labels[row - 1])
    })
}

/// The printed pieces that some frame has in the stored plan, and none has in `solutions`.
fn pieces_losing_their_frames(stored: &StoredPlan, solutions: &[Solution]) -> Option<Orphans> {
    let mut pieces = Vec::new();
    for (part, solution) in stored.parts.iter().zip(solutions) {
        let used_before: HashSet<u32> = part.frames.iter().filter_map(|frame| frame.shown).collect();
        let used_after: HashSet<&u32> = solution.labels.iter().take(part.frames.len()).collect();
        let unused =
            part.printed_labels.iter().filter(|label| used_before.contains(label) && !used_after.contains(label));
        pieces.extend(unused.map(|&label| part.piece_ids[label as usize]));
    }
    (!pieces.is_empty()).then_some(Orphans::Pieces(pieces))
}
