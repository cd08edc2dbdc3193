//! A draft, which is everything that the user has asked of a plan but not yet stored, and its undo history.

use std::sync::Arc;

use crate::workflow::plan::{Edit, PlanRequest, Recipe};

#[derive(Clone, Default, PartialEq)]
pub struct Draft {
    /// The settings for cutting the head into parts and for choosing each part's pieces.
    pub recipe: Recipe,
    /// Whether the head is cut again, into new pieces. Otherwise the stored plan's seams and pieces are kept, and can
    /// only be added to.
    pub starts_afresh: bool,
    /// Whether the frames of a kept plan get their best pieces again, in place of those that they have.
    pub reassigns_frames: bool,
    /// What the user has asked of single frames, such as pinning a piece to one.
    pub edits: Vec<Edit>,
    /// For each of the character's vertices, the factor that the user has painted on how much its error counts. It is
    /// `None` if nothing has been painted.
    pub painted_saliency: Option<Arc<Vec<f32>>>,
    /// The number of pieces in all the swapped parts together. `None` means the recommended number for a fresh plan,
    /// and no new pieces for a kept one.
    pub piece_count: Option<usize>,
}

impl Draft {
    /// The request to study this draft. It names no size, because the study is solved for many sizes afterwards.
    pub fn to_request(&self, character_name: String) -> PlanRequest {
        PlanRequest {
            character: Some(character_name),
            recipe: self.recipe.clone(),
            size: None,
            afresh: self.starts_afresh,
            sets_cadence: true,
            edits: self.edits.clone(),
            painted_saliency: self.painted_saliency.as_deref().cloned(),
            solids: None,
        }
    }
}

/// The draft as it was after each finished edit, for undo and redo.
pub struct History {
    /// Oldest first, and never empty.
    drafts: Vec<Draft>,
    /// The index of the current draft. Those after it have been undone.
    position: usize,
}

impl Default for History {
    fn default() -> Self {
        Self::starting_from(Draft::default())
    }
}

impl History {
    pub fn starting_from(draft: Draft) -> Self {
        Self { drafts: vec![draft], position: 0 }
    }

    /// The draft before any edit.
    pub fn original(&self) -> &Draft {
        &self.drafts[0]
    }

    pub fn current(&self) -> &Draft {
        &self.drafts[self.position]
    }

    /// Adds a draft after the current one, and forgets any that were undone.
    pub fn push(&mut self, draft: Draft) {
        self.drafts.truncate(self.position + 1);
        self.drafts.push(draft);
        self.position += 1;
    }

    /// The position that Undo would go to, if there is anything to undo.
    pub fn undo_position(&self) -> Option<usize> {
        self.position.checked_sub(1)
    }

    /// The position that Redo would go to, if there is anything to redo.
    pub fn redo_position(&self) -> Option<usize> {
        let next = self.position + 1;
        (next < self.drafts.len()).then_some(next)
    }

    /// Makes the draft at an undo or redo position the current one, and returns it.
    pub fn go_to(&mut self, position: usize) -> &Draft {
        self.position = position;
        self.current()
    }
}
