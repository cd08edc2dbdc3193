//! Keeps each character's draft of a plan in a file, so that it outlasts the program.
//!
//! The file is in the project's cache. Writing it is no edit of the project, so it cannot be undone, and nothing that
//! watches the database has to be read again.

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};

use super::{draft::Draft, saliency::MAX_SALIENCY};
use crate::{
    project::{CharacterId, Project},
    workflow::limits,
};

#[derive(Serialize, Deserialize)]
struct SavedDraft {
    /// That of the character's mesh. A character that is imported after another is removed may get that one's ID.
    vertex_count: usize,
    /// The draft of the stored plan at the time. What differs from it is what the user has asked for.
    stored: Draft,
    draft: Draft,
}

fn file_name(character: CharacterId) -> String {
    let CharacterId(number) = character;
    format!("drafts/plan-{number}.json")
}

impl Draft {
    /// Replaces the character's saved draft. `stored` is the stored plan's draft; one that equals it leaves an empty file.
    pub fn save(&self, project: &Project, character: CharacterId, stored: &Self) -> Result<()> {
        let name = file_name(character);
        let mut bytes = Vec::new();
        if self != stored {
            let vertex_count = project.character(character)?.mesh.vertex_count();
            let saved = SavedDraft { vertex_count, stored: stored.clone(), draft: self.clone() };
            bytes = serde_json::to_vec(&saved)?;
        }
        project.write_cached(&name, &bytes);
        let cause = if project.is_read_only()? { "the project is read-only" } else { "its folder cannot be written" };
        let is_saved = project.read_cached(&name).unwrap_or_default() == bytes;
        ensure!(is_saved, "these changes will be lost when the project is closed, because {cause}");
        Ok(())
    }

    /// The character's saved changes, made to `stored`, which is the stored plan's draft as it is now.
    pub fn load(project: &Project, character: CharacterId, stored: &Self) -> Result<Self> {
        let bytes = project.read_cached(&file_name(character)).unwrap_or_default();
        if bytes.is_empty() {
            return Ok(stored.clone());
        }
        let cannot_read = "the unapplied changes from last time cannot be read, so this is the stored plan";
        let saved: SavedDraft = serde_json::from_slice(&bytes).context(cannot_read)?;
        if saved.vertex_count != project.character(character)?.mesh.vertex_count() {
            return Ok(stored.clone());
        }
        saved.draft.check(saved.vertex_count).context(cannot_read)?;
        Ok(saved.draft.rebased(&saved.stored, stored))
    }

    /// Fails if the draft has a value that no control could have given it.
    fn check(&self, vertex_count: usize) -> Result<()> {
        let solver = self.recipe.solver;
        let is_in_range = limits::TIMING_WEIGHT.contains(&self.recipe.lambda)
            && limits::HOLD_FRAMES.contains(&solver.hold)
            && limits::SWAP_PENALTY.contains(&solver.swap_penalty)
            && limits::EFFORT.contains(&solver.effort);
        ensure!(is_in_range, "a setting is out of range");
        if let Some(painted) = &self.painted_saliency {
            let fits_head = painted.len() == vertex_count;
            let is_paint = painted.iter().all(|factor| (1.0..MAX_SALIENCY).contains(factor));
            ensure!(fits_head && is_paint, "the paint does not fit the head");
        }
        Ok(())
    }
}
