//! The prints and the pictures that a change of plan would leave behind.
//!
//! A *generation* is one set of seams together with the pieces that fit them. Nothing is ever deleted, but a print is
//! wasted once no frame uses it. The window asks before such a change, and the command line warns of it.

use std::fmt;

use anyhow::Result;
use understudy_model::{
    PieceId,
    text::{comma_list, count_noun},
};

use crate::project::{CharacterRow, Generation, Project, Shot};

#[derive(Clone, Debug, PartialEq)]
pub enum Orphans {
    /// Another generation takes the place of the one with this number.
    Generation { character: String, number: u32, printed_pieces: usize, photographed_frames: usize },
    /// The generation stays, but these printed pieces lose all of their frames.
    Pieces(Vec<PieceId>),
}

impl Orphans {
    /// What replacing a character's current generation would leave behind. It is `None` if nothing of that is printed
    /// or photographed.
    pub fn of_current_generation(project: &Project, character: &CharacterRow) -> Result<Option<Self>> {
        let Some(generation) = project.current_generation(character.id)? else { return Ok(None) };
        let printed_pieces = count_on_hand(project, &generation)?;
        let photographed_frames = count_photographed(project, character, &generation)?;
        let number = generation.number;
        let orphans =
            Self::Generation { character: character.name.clone(), number, printed_pieces, photographed_frames };
        Ok((printed_pieces + photographed_frames > 0).then_some(orphans))
    }
}

/// How many of a generation's pieces have a copy that is printed, and neither damaged nor lost.
pub fn count_on_hand(project: &Project, generation: &Generation) -> Result<usize> {
    let mut count = 0;
    for part in &generation.parts {
        for piece in project.piece_ids(part.id)? {
            count += usize::from(project.best_copy(piece)?.state.is_on_hand());
        }
    }
    Ok(count)
}

/// The frames that have a picture, in all of the takes that use a generation.
fn count_photographed(project: &Project, character: &CharacterRow, generation: &Generation) -> Result<usize> {
    let mut count = 0;
    for shot in project.shots_of(character.id)? {
        for take in project.takes(shot.id)? {
            let in_take = Shot { current_take: Some(take.id), ..shot.clone() };
            if project.generation_for_shot(&in_take, character.id)?.is_some_and(|used| used.id == generation.id) {
                count += project.captured_frame_count(&shot, Some(take.id))?;
            }
        }
    }
    Ok(count)
}

impl fmt::Display for Orphans {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Generation { character, number, printed_pieces, photographed_frames } => write!(
                f,
                "Generation {number} of {character} has {} and {}. Takes that have begun go on using its pieces, and \
                 keep their pictures. Every other shot needs the other generation's pieces, and may not match them. \
                 Generation {number} can be made current again.",
                count_noun(*printed_pieces, "printed piece"),
                count_noun(*photographed_frames, "photographed frame"),
            ),
            Self::Pieces(pieces) => write!(
                f,
                "This plan takes every frame away from {}: {}. No photographed frame changes.",
                count_noun(pieces.len(), "printed piece"),
                comma_list(pieces),
            ),
        }
    }
}
