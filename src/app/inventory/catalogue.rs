//! The Inventory workspace's view of the project's copies: all of them, those that pass the filter, and those that
//! are selected. A copy is one physical print of a piece, and a tray is a box with numbered slots for copies.

use std::collections::{BTreeSet, HashSet};

use anyhow::Result;
use egui::Modifiers;
use understudy_model::PieceId;

use crate::{
    app::{advice::error_sentence, open_project::OpenProject},
    project::{CopyKey, CopyState, PieceCopy, Project, ShotId, Tray},
    workflow::inventory::{Found, find_copies},
};

/// Every state that a copy can be in, in the order in which they are offered.
pub const STATES: [CopyState; 5] =
    [CopyState::Planned, CopyState::Printed, CopyState::Finished, CopyState::Damaged, CopyState::Lost];

/// Which copies to show. A copy must meet every condition that is set.
#[derive(Clone, Default, PartialEq)]
pub struct Filter {
    /// An ID, a name, a label, a shot and frame, a place, or text to search for. A blank query matches every copy.
    pub query: String,
    pub shot: Option<ShotId>,
    pub state: Option<CopyState>,
    /// The name of the tray that the copy is in.
    pub tray: Option<String>,
}

#[derive(Default)]
pub struct Catalogue {
    pub filter: Filter,
    pub copies: Vec<PieceCopy>,
    pub trays: Vec<Tray>,
    /// The indices of the copies that pass the filter, in ascending order.
    pub shown: Vec<usize>,
    pub selected: BTreeSet<CopyKey>,
    /// Why the latest refresh failed.
    pub read_error: Option<String>,
    /// The project's version and the filter at the last refresh.
    refreshed_version: Option<u64>,
    refreshed_filter: Option<Filter>,
}

impl Catalogue {
    /// Reads the copies again if the project has changed, and filters them again if either it or the filter has.
    pub fn refresh(&mut self, open: &OpenProject) {
        // The shot that the filter names may have been removed.
        self.filter.shot.take_if(|id| open.shots.iter().all(|shot| shot.id != *id));
        let has_project_changed = self.refreshed_version.replace(open.version) != Some(open.version);
        let previous_filter = self.refreshed_filter.replace(self.filter.clone());
        let has_filter_changed = previous_filter.is_some_and(|previous| previous != self.filter);
        if has_project_changed || has_filter_changed {
            let reads_copies = has_project_changed || self.read_error.is_some();
            self.read_error = self.read(&open.project, reads_copies, has_filter_changed).err().map(error_sentence);
        }
    }

    /// Has the next refresh read everything again, with no filter.
    pub fn start_again(&mut self) {
        *self = Self::default();
    }

    fn read(&mut self, project: &Project, reads_copies: bool, has_filter_changed: bool) -> Result<()> {
        if reads_copies {
            let copies = project.copies()?;
            self.trays = project.trays()?;
            self.copies = copies;
        }
        let pieces_in_shot = self.filter.shot.map(|shot| pieces_used_in(project, shot)).transpose()?;
        // A query that the project cannot look up is not an error: it is searched for as text instead.
        let Found { copies, meant } = find_copies(project, &self.filter.query).unwrap_or_default();
        let looked_up: HashSet<CopyKey> = copies.iter().map(PieceCopy::key).collect();
        self.shown = self.passing_copies(pieces_in_shot.as_ref(), &looked_up);
        if has_filter_changed {
            self.selected = meant.into_iter().collect();
        }
        Ok(())
    }

    /// The indices of the copies that pass the filter. `looked_up` holds those that its query names by ID, label, frame
    /// or place. If there are none, the query is sought in names, batches and notes.
    fn passing_copies(&self, pieces_in_shot: Option<&HashSet<PieceId>>, looked_up: &HashSet<CopyKey>) -> Vec<usize> {
        let Filter { query, state, tray, .. } = &self.filter;
        let text = query.trim().to_lowercase();
        let matches_query = |copy: &PieceCopy| {
            if looked_up.is_empty() { mentions(copy, &text) } else { looked_up.contains(&copy.key()) }
        };
        let passes = |copy: &PieceCopy| {
            tray.as_ref().is_none_or(|tray| copy.place.as_ref().is_some_and(|place| place.tray == *tray))
                && state.is_none_or(|state| copy.state == state)
                && pieces_in_shot.is_none_or(|pieces| pieces.contains(&copy.piece))
                && matches_query(copy)
        };
        (0..self.copies.len()).filter(|&index| passes(&self.copies[index])).collect()
    }

    pub fn is_shown(&self, index: usize) -> bool {
        self.shown.binary_search(&index).is_ok()
    }

    pub fn selected_copies(&self) -> Vec<PieceCopy> {
        self.copies.iter().filter(|copy| self.selected.contains(&copy.key())).cloned().collect()
    }

    pub fn select_all_shown(&mut self) {
        self.selected = self.shown.iter().map(|&index| self.copies[index].key()).collect();
    }

    /// A plain click selects one copy. With Ctrl it adds or removes that copy, and with Shift it adds all the shown
    /// copies between it and the selected copy with the lowest key.
    pub fn select_by_click(&mut self, index: usize, modifiers: Modifiers) {
        let clicked = self.copies[index].key();
        if modifiers.shift
            && let Some(&first) = self.selected.first()
        {
            let run = first.min(clicked)..=first.max(clicked);
            let shown_keys = self.shown.iter().map(|&index| self.copies[index].key());
            self.selected.extend(shown_keys.filter(|key| run.contains(key)));
        } else if modifiers.command {
            let was_selected = self.selected.remove(&clicked);
            if !was_selected {
                self.selected.insert(clicked);
            }
        } else {
            self.selected = BTreeSet::from([clicked]);
        }
    }
}

/// The pieces that a shot's frames use, which are none if the shot is not planned.
fn pieces_used_in(project: &Project, shot: ShotId) -> Result<HashSet<PieceId>> {
    let Some(sheet) = project.xsheet_if_planned(&project.shot(shot)?)? else { return Ok(HashSet::new()) };
    Ok(sheet.first_uses(sheet.shooting_order()).into_iter().map(|(piece, _)| piece).collect())
}

fn mentions(copy: &PieceCopy, lowercase_text: &str) -> bool {
    lowercase_text.is_empty()
        || [&copy.title(), &copy.batch, &copy.notes].iter().any(|field| field.to_lowercase().contains(lowercase_text))
}
