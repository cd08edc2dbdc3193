//! Works out a shot's pull list: the printed pieces that must be fetched from their boxes to finish the shot.
//!
//! The input is the shot's X-sheet, which gives each frame's pieces and the shooting order. Frames that have already
//! been photographed in the current take (the present attempt at the shot) are left out.

use std::collections::{HashMap, hash_map::Entry};

use anyhow::Result;
use serde::Serialize;
use understudy_model::{PieceId, text::natural_sort_key};

use super::{copies::PieceCopy, database::Project, sheet::XSheet, shots::Shot};

/// One line of a pull list: a piece that the frames still to be shot use.
#[derive(Clone, Debug, Serialize)]
pub struct PullListEntry {
    /// The best of the piece's physical copies. It may be one that is not printed yet, or is lost.
    #[serde(flatten)]
    pub copy: PieceCopy,
    /// The name that is shown for the piece's part of the head.
    pub part: String,
    /// The position in the shooting order, counted from 1, at which the piece is next needed.
    pub first_step: usize,
    /// How many of the remaining frames use it.
    pub frames: usize,
}

impl PullListEntry {
    /// The headings of a pull list's columns.
    pub const HEADINGS: [&str; 7] = ["Box", "Slot", "Piece", "Part", "First step", "Frames", "State"];

    /// The text of each column, in the order of the headings.
    pub fn cells(&self) -> Vec<String> {
        let place = self.copy.place.as_ref();
        let tray = place.map_or("none".to_owned(), |place| format!("box {}", place.tray));
        let slot = place.map_or(String::new(), |place| format!("slot {}", place.slot));
        let state = if self.copy.state.is_on_hand() {
            self.copy.state.to_string()
        } else {
            format!("MISSING ({})", self.copy.state)
        };
        vec![
            tray,
            slot,
            self.copy.title(),
            self.part.clone(),
            self.first_step.to_string(),
            self.frames.to_string(),
            state,
        ]
    }
}

impl Project {
    /// The pull list of the sheet's shot, sorted by box and then by first use. Pieces with no place come last.
    pub fn pull_list(&self, sheet: &XSheet) -> Result<Vec<PullListEntry>> {
        let is_captured = self.captured_frames(&sheet.shot)?;
        let core_pieces = self.core_pieces(&sheet.shot)?;

        let mut needs: Vec<PullListEntry> = Vec::new();
        let mut index_of_piece: HashMap<PieceId, usize> = HashMap::new();
        for (step_index, frame) in sheet.shooting_order().enumerate() {
            if is_captured[frame.index()] {
                continue;
            }
            for &piece in core_pieces.iter().chain(sheet.pieces(frame)) {
                match index_of_piece.entry(piece) {
                    Entry::Occupied(entry) => needs[*entry.get()].frames += 1,
                    Entry::Vacant(entry) => {
                        entry.insert(needs.len());
                        let copy = self.best_copy(piece)?;
                        let part = self.part_of(piece)?.title;
                        needs.push(PullListEntry { copy, part, first_step: step_index + 1, frames: 1 });
                    }
                }
            }
        }

        // The sort is stable, so the pieces of one box stay in order of first use.
        needs.sort_by_cached_key(|need| {
            let place = need.copy.place.as_ref();
            (place.is_none(), place.map(|place| natural_sort_key(&place.tray)))
        });
        Ok(needs)
    }

    /// The core of each head in a shot. A core is never swapped, so every frame needs it and no X-sheet lists it.
    fn core_pieces(&self, shot: &Shot) -> Result<Vec<PieceId>> {
        let mut pieces = Vec::new();
        for character in self.characters_in(shot.id)? {
            let Some(generation) = self.generation_for_shot(shot, character)? else { continue };
            for part in generation.parts.iter().filter(|part| part.is_core()) {
                pieces.extend(self.piece_ids(part.id)?);
            }
        }
        Ok(pieces)
    }
}
