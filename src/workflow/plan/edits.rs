//! Applies a user's edits of single frames to a study: pins, exact pieces and weights.
//!
//! A *row* is the index of a frame among all of the character's shots, end to end. A *label* is the index of a piece
//! in its part's library. A *pinned* frame keeps its piece, whatever the solver would choose.

use std::ops::Range;

use anyhow::{Result, bail};
use understudy_model::{PieceId, UsageError, numeric::Matrix, text::comma_list};

use super::{part_study::PartStudy, request::Edit, study::Study};

impl Study {
    pub(super) fn apply_edit(&mut self, edit: &Edit) -> Result<()> {
        let (Edit::Pin(frames, _) | Edit::Unpin(frames) | Edit::Exact(frames, _) | Edit::Weight(frames, _)) = edit;
        let rows = self.rows_of(frames)?;
        match edit {
            Edit::Weight(_, weight) => {
                for part in &mut self.parts {
                    part.problem.terms.weights[rows.clone()].fill(*weight);
                }
            }
            Edit::Unpin(_) => {
                for part in &mut self.parts {
                    for row in rows.clone() {
                        part.unpin(row);
                    }
                }
            }
            Edit::Pin(_, piece) => self.pin_to_piece(rows, *piece)?,
            Edit::Exact(_, part_name) => self.pin_to_own_shapes(rows, part_name.as_deref())?,
        }
        self.edits.push(edit.clone());
        Ok(())
    }

    /// Pins rows to an existing piece, in whichever part has it.
    fn pin_to_piece(&mut self, rows: Range<usize>, piece: PieceId) -> Result<()> {
        for part in &mut self.parts {
            if let Ok(label) = part.existing_pieces.binary_search(&piece) {
                for row in rows {
                    part.pin(row, label as u32)?;
                }
                return Ok(());
            }
        }
        bail!("{piece} is not in the library being planned; pins need its current generation")
    }

    /// Pins each row to a piece of exactly its own shape, in the named part or else in every swapped part.
    fn pin_to_own_shapes(&mut self, rows: Range<usize>, part_name: Option<&str>) -> Result<()> {
        let is_chosen = |part: &PartStudy| !part.is_core() && part_name.is_none_or(|name| name == part.name);
        if !self.parts.iter().any(is_chosen) {
            let names = comma_list(self.swapped_parts().iter().map(|part| &part.name));
            bail!(UsageError::new(format!("there is no such part; they are {names}")));
        }
        for part in self.parts.iter_mut().filter(|part| is_chosen(part)) {
            for row in rows.clone() {
                let label = find_or_add_piece(&mut part.problem.fixed, &self.film.coordinates[row]);
                part.pin(row, label as u32)?;
            }
        }
        Ok(())
    }
}

/// The label of the piece that has exactly these coordinates. It is appended to `pieces` if there is none.
fn find_or_add_piece(pieces: &mut Matrix, coordinates: &[f32]) -> usize {
    if let Some(label) = pieces.iter().position(|piece| piece == coordinates) {
        return label;
    }
    let label = pieces.rows();
    pieces.push_row(coordinates);
    label
}
