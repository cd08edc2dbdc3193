//! Lists a character's plans, and goes back to an earlier one.
//!
//! A *generation* is one set of seams together with the pieces that fit them. None is ever deleted, and each keeps the
//! pieces that it gave to the frames.

use std::fmt;

use anyhow::{Result, bail};
use serde::Serialize;
use understudy_model::{
    UsageError,
    text::{comma_list, count_noun},
};

use super::orphans::{Orphans, count_on_hand};
use crate::{
    project::{CharacterRow, Generation, Project},
    workflow::{nearest::give_nearest_pieces, schedule::reschedule_shot},
};

/// One of a character's generations.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct GenerationSummary {
    pub generation: u32,
    pub current: bool,
    pub pieces: usize,
    /// How many of its pieces have a copy that is printed, and neither damaged nor lost.
    pub on_hand: usize,
}

#[derive(Debug, Serialize)]
pub struct GenerationChange {
    pub character: String,
    /// The generation that is current now.
    #[serde(flatten)]
    pub current: GenerationSummary,
    pub warnings: Vec<String>,
}

/// A character's generations, the oldest first.
pub fn generation_summaries(project: &Project, character: &CharacterRow) -> Result<Vec<GenerationSummary>> {
    let current = project.current_generation(character.id)?.map(|generation| generation.id);
    let summarise = |generation: &Generation| {
        let mut summary = GenerationSummary {
            generation: generation.number,
            current: Some(generation.id) == current,
            pieces: 0,
            on_hand: count_on_hand(project, generation)?,
        };
        for part in &generation.parts {
            summary.pieces += project.piece_ids(part.id)?.len();
        }
        Ok(summary)
    };
    project.generations(character.id)?.iter().map(summarise).collect()
}

/// Makes the generation of that number current. Frames that came after it get its nearest pieces.
pub fn use_generation(project: &Project, character: Option<&str>, number: u32) -> Result<GenerationChange> {
    let character = project.character_named(character)?;
    project.undoable(&format!("use generation {number} of {}", character.name), || {
        let generations = project.generations(character.id)?;
        let Some(index) = generations.iter().position(|generation| generation.number == number) else {
            let numbers = comma_list(generations.iter().map(|generation| generation.number));
            let known =
                if generations.is_empty() { "it has no plan yet".to_owned() } else { format!("it has {numbers}") };
            bail!(UsageError::new(format!("{} has no generation {number}; {known}", character.name)));
        };
        let is_current = generation_summaries(project, &character)?[index].current;
        let orphans = Orphans::of_current_generation(project, &character)?.filter(|_| !is_current);
        project.set_current_generation(character.id, generations[index].id)?;
        project.increment_revision(character.id)?;
        for shot in project.shots_of(character.id)? {
            give_nearest_pieces(project, &shot)?;
            reschedule_shot(project, shot.id)?;
        }
        let current = generation_summaries(project, &character)?.swap_remove(index);
        let warnings = orphans.iter().map(Orphans::to_string).collect();
        Ok(GenerationChange { character: character.name.clone(), current, warnings })
    })
}

impl fmt::Display for GenerationSummary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "generation {}: {}, {} on hand", self.generation, count_noun(self.pieces, "piece"), self.on_hand)
    }
}

impl fmt::Display for GenerationChange {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{} now uses {}", self.character, self.current)
    }
}
