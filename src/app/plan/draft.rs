//! One character's draft as the user edits it, with its undo history. It is saved after every edit.
//!
//! A draft is everything that the user has asked of a plan but not yet stored. If the stored plan changes meanwhile,
//! the draft's changes are made to the new one.

use std::time::SystemTime;

use anyhow::Result;

use super::draft_saver::DraftSaver;
pub use crate::workflow::plan::Draft;
use crate::{
    app::{advice::error_sentence, open_project::OpenProject},
    project::Direction,
};

/// An edit of a draft that can be undone or redone.
#[derive(Clone)]
pub struct DraftEdit {
    /// What the user did, as a command in lower case such as "move a seam".
    pub name: String,
    /// When it was last made, undone or redone.
    pub at: SystemTime,
}

/// An edit, with the draft that undoing or redoing it leads to.
struct Step {
    edit: DraftEdit,
    leads_to: Draft,
}

pub struct DraftEditor {
    /// The draft as the controls have it. During a drag it is ahead of `finished`.
    pub draft: Draft,
    /// The draft after the latest finished edit.
    finished: Draft,
    /// The draft that stands for the stored plan, unchanged.
    stored: Draft,
    /// The last of each is the next.
    undo_steps: Vec<Step>,
    redo_steps: Vec<Step>,
    saver: DraftSaver,
    /// Why the saved draft could not be read. It is shown until the next edit.
    load_error: Option<String>,
}

impl DraftEditor {
    /// Begins with the chosen character's saved draft, if it has one.
    pub fn new(open: &OpenProject) -> Result<Self> {
        let character = open.character();
        let stored = Draft::of_stored_plan(&open.project, character)?;
        let (draft, load_error) = match Draft::load(&open.project, character.id, &stored) {
            Ok(draft) => (draft, None),
            Err(error) => (stored.clone(), Some(error_sentence(error))),
        };
        Ok(Self {
            finished: draft.clone(),
            draft,
            stored,
            undo_steps: Vec::new(),
            redo_steps: Vec::new(),
            saver: DraftSaver::new(open.folder(), character.id),
            load_error,
        })
    }

    pub fn finished(&self) -> &Draft {
        &self.finished
    }

    pub fn stored(&self) -> &Draft {
        &self.stored
    }

    /// The finished draft, without the changes that wait until it starts afresh.
    pub fn in_effect(&self) -> Draft {
        self.finished.in_effect(&self.stored)
    }

    pub fn has_stored_plan(&self) -> bool {
        !self.stored.starts_afresh
    }

    pub fn has_changes(&self) -> bool {
        self.draft != self.stored
    }

    pub fn has_unfinished_edit(&self) -> bool {
        self.draft != self.finished
    }

    /// Why the draft could not be read or saved, as a sentence for the user.
    pub fn file_error(&self) -> Option<String> {
        self.load_error.clone().or_else(|| self.saver.error())
    }

    /// Makes what has changed since the last finished edit one step of the history.
    pub fn finish_edit(&mut self, name: String) {
        let leads_to = std::mem::replace(&mut self.finished, self.draft.clone());
        self.undo_steps.push(Step { edit: DraftEdit { name, at: SystemTime::now() }, leads_to });
        self.redo_steps.clear();
        self.save();
    }

    /// Goes back to the stored plan. This can be undone like any other edit.
    pub fn discard(&mut self) {
        self.draft = self.stored.clone();
        self.finish_edit("discard the unapplied changes".to_owned());
    }

    pub fn next_edit(&self, direction: Direction) -> Option<&DraftEdit> {
        let steps = if direction == Direction::Undo { &self.undo_steps } else { &self.redo_steps };
        steps.last().map(|step| &step.edit)
    }

    /// Undoes or redoes the next edit, if there is one.
    pub fn replay(&mut self, direction: Direction) {
        let (from, to) = match direction {
            Direction::Undo => (&mut self.undo_steps, &mut self.redo_steps),
            Direction::Redo => (&mut self.redo_steps, &mut self.undo_steps),
        };
        let Some(Step { edit, leads_to }) = from.pop() else { return };
        self.draft = leads_to.clone();
        let leads_back_to = std::mem::replace(&mut self.finished, leads_to);
        to.push(Step { edit: DraftEdit { at: SystemTime::now(), ..edit }, leads_to: leads_back_to });
        self.save();
    }

    /// Carries the changes, and their history, over to the stored plan as it is now.
    pub fn follow_stored_plan(&mut self, stored: Draft) {
        if stored == self.stored {
            return;
        }
        let steps = self.undo_steps.iter_mut().chain(&mut self.redo_steps).map(|step| &mut step.leads_to);
        for draft in steps.chain([&mut self.draft, &mut self.finished]) {
            *draft = draft.rebased(&self.stored, &stored);
        }
        self.stored = stored;
    }

    /// Begins again with no history, once the draft has been stored and `draft` is all that is left of it.
    pub fn restart(&mut self, draft: Draft, stored: Draft) {
        self.finished = draft.clone();
        self.draft = draft;
        self.stored = stored;
        self.undo_steps.clear();
        self.redo_steps.clear();
        self.save();
    }

    fn save(&mut self) {
        self.load_error = None;
        self.saver.save(self.finished.clone(), self.stored.clone());
    }
}
