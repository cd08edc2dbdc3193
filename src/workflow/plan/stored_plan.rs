//! A character's current plan as the project has it: its pieces, the state of their prints, and each frame's pieces.
//!
//! A study reads this once. If it reads differently later, what was worked out from it no longer holds.
//! A *row* is the index of a frame among all of the character's shots, end to end. A *label* is the index of a piece
//! in its part's library.

use anyhow::Result;
use understudy_model::{PieceId, numeric::Matrix};

use super::{orphans::Orphans, request::Recipe, sheet_rows::SheetRow};
use crate::project::{CharacterRow, ChosenBy, GenerationId, Part, Project, Shot};

#[derive(Clone, PartialEq)]
pub struct StoredPlan {
    pub generation: GenerationId,
    pub number: u32,
    pub recipe: Recipe,
    pub parts: Vec<StoredPart>,
    /// What would be left behind if another generation took this one's place.
    pub orphans_if_replaced: Option<Orphans>,
}

#[derive(Clone, PartialEq)]
pub struct StoredPart {
    pub name: String,
    /// In ascending order.
    pub piece_ids: Vec<PieceId>,
    pub piece_names: Vec<Option<String>>,
    /// A row of coordinates for each piece.
    pub pieces: Matrix,
    /// The pieces that have a damaged or lost copy, and no copy on hand.
    pub broken_labels: Vec<u32>,
    /// The pieces that have a copy on hand.
    pub printed_labels: Vec<u32>,
    /// One for each row.
    pub frames: Vec<StoredFrame>,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub struct StoredFrame {
    /// The label on the X-sheet. It is `None` if no plan and no user has chosen one yet.
    pub shown: Option<u32>,
    /// Whether the current take has a picture of the frame with that piece.
    pub is_photographed: bool,
    /// The label that the user chose. A frame that shows the photograph of the frame before keeps it for later.
    pub pin: Option<u32>,
}

impl StoredPlan {
    /// It is `None` if the character has no plan. Pieces get `rank` coordinates.
    pub fn read(project: &Project, character: &CharacterRow, rank: usize) -> Result<Option<Self>> {
        let Some(generation) = project.current_generation(character.id)? else { return Ok(None) };
        let shots = project.shots_of(character.id)?;
        let parts = generation.parts.iter().map(|part| StoredPart::read(project, part, &shots, rank));
        Ok(Some(Self {
            generation: generation.id,
            number: generation.number,
            recipe: project.recipe(generation.id)?,
            parts: parts.collect::<Result<_>>()?,
            orphans_if_replaced: Orphans::of_current_generation(project, character)?,
        }))
    }
}

impl StoredPart {
    fn read(project: &Project, part: &Part, shots: &[Shot], rank: usize) -> Result<Self> {
        let piece_ids = project.piece_ids(part.id)?;
        let mut broken_labels = Vec::new();
        let mut printed_labels = Vec::new();
        for (label, &piece) in (0..).zip(&piece_ids) {
            if project.is_out_of_use(piece)? {
                broken_labels.push(label);
            } else if project.best_copy(piece)?.state.is_on_hand() {
                printed_labels.push(label);
            }
        }
        let mut frames = Vec::new();
        for shot in shots {
            frames.extend(read_frames(project, part, &piece_ids, shot)?);
        }
        Ok(Self {
            name: part.name.clone(),
            piece_names: piece_ids.iter().map(|&piece| project.piece_name(piece)).collect::<Result<_>>()?,
            pieces: project.piece_coordinates(part.id, Some(rank))?,
            piece_ids,
            broken_labels,
            printed_labels,
            frames,
        })
    }

    /// The label that the user has chosen for a row, once the X-sheets have the holds of `sheet`.
    pub fn pin_at(&self, row: usize, sheet: &[SheetRow]) -> Option<u32> {
        let closed_lips = sheet[row].closure_row.and_then(|closure_row| self.frames[closure_row].pin);
        closed_lips.or(self.frames[row].pin)
    }
}

fn read_frames(project: &Project, part: &Part, piece_ids: &[PieceId], shot: &Shot) -> Result<Vec<StoredFrame>> {
    let label_of = |piece: PieceId| piece_ids.binary_search(&piece).ok().map(|label| label as u32);
    let take_generation = project.generation_for_shot(shot, part.character)?;
    let take_uses_generation = take_generation.is_some_and(|used| used.id == part.generation);
    let is_shot = project.captured_frames(shot)?;

    let mut frames = vec![StoredFrame::default(); shot.frame_count];
    for assigned in project.assignment(shot.id, part.id)? {
        let index = assigned.frame.index();
        let Some(frame) = frames.get_mut(index) else { continue };
        let is_photographed = take_uses_generation && is_shot[index];
        if is_photographed || assigned.chosen_by != ChosenBy::Nearest {
            frame.shown = label_of(assigned.piece);
            frame.is_photographed = is_photographed && frame.shown.is_some();
        }
    }
    for (frame, stored) in frames.iter_mut().zip(project.stored_assignment(shot.id, part.id, shot.frame_count)?) {
        frame.pin = stored.filter(|stored| stored.is_pinned()).and_then(|stored| label_of(stored.piece));
    }
    Ok(frames)
}
