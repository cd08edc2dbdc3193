//! Chooses the edit that Undo or Redo acts on, and draws their buttons in the top bar.
//!
//! There are two histories. The project's has everything that is stored, and the Plan workspace has that of its draft.
//! Whichever was changed last comes first, in every workspace.

use std::{collections::HashMap, time::SystemTime};

use anyhow::Result;
use egui::{Button, Context, Event, Id, Key, Ui, vec2};

use super::{action::Action, menus, open_project::OpenProject, plan::DraftEdit};
use crate::project::{Direction, EditId, RecordedEdit};

/// A button is cut short at this width, in points, and its tooltip has the rest.
const MAX_BUTTON_WIDTH: f32 = 340.0;
/// Undo gets this share of the room if Redo has something to say too.
const UNDO_WIDTH_SHARE: f32 = 0.55;
/// A button that names no edit needs this width.
const IDLE_BUTTON_WIDTH: f32 = 78.0;

/// The edit that would be undone or redone next.
pub struct NextEdit {
    pub name: String,
    pub is_in_draft: bool,
}

#[derive(Default)]
pub struct Undo {
    /// The project's version when its next edits were read.
    version: Option<u64>,
    next_undo: Option<RecordedEdit>,
    next_redo: Option<RecordedEdit>,
    /// When each of the project's edits was last made, undone or redone. Those of earlier sittings are not here.
    times: HashMap<EditId, SystemTime>,
    /// The text field that the user has typed in since the project last changed, if it still has the focus.
    typed_in: Option<Id>,
}

impl Undo {
    /// Follows the project's history, and the user's typing. Call it at each repaint.
    pub fn update(&mut self, ctx: &Context, open: &OpenProject) -> Result<()> {
        self.note_typing(ctx);
        let previous_version = self.version.replace(open.version);
        if previous_version == Some(open.version) {
            return Ok(());
        }
        let previous_id = self.next_undo.take().map(|edit| edit.id);
        self.next_redo = None;
        self.next_undo = open.project.next_edit(Direction::Undo)?;
        self.next_redo = open.project.next_edit(Direction::Redo)?;
        let id = self.next_undo.as_ref().map(|edit| edit.id);
        if previous_version.is_some() && id != previous_id {
            // IDs rise, so a lower one means that the edit before has been undone.
            let changed = if id > previous_id { &self.next_undo } else { &self.next_redo };
            self.times.extend(changed.as_ref().map(|edit| (edit.id, SystemTime::now())));
            self.typed_in = None;
        }
        Ok(())
    }

    fn note_typing(&mut self, ctx: &Context) {
        let field = ctx.memory(|memory| memory.focused()).filter(|_| ctx.text_edit_focused());
        let is_typing = |event: &Event| {
            matches!(
                event,
                Event::Text(_) | Event::Paste(_) | Event::Cut | Event::Key { key: Key::Backspace | Key::Delete, .. }
            )
        };
        if ctx.input(|input| input.events.iter().any(is_typing)) {
            self.typed_in = field;
        } else if self.typed_in != field {
            self.typed_in = None;
        }
    }

    /// Whether the latest thing that the user did was to type in a field, which then has the keys for itself.
    pub fn is_for_typing(&self) -> bool {
        self.typed_in.is_some()
    }

    /// The later of the project's next edit and the draft's.
    pub fn next(&self, direction: Direction, in_draft: Option<DraftEdit>) -> Option<NextEdit> {
        let stored = if direction == Direction::Undo { &self.next_undo } else { &self.next_redo };
        let stored_at = stored.as_ref().and_then(|edit| self.times.get(&edit.id));
        match in_draft {
            Some(edit) if stored_at.is_none_or(|&time| time <= edit.at) => {
                Some(NextEdit { name: edit.name, is_in_draft: true })
            }
            _ => stored.as_ref().map(|edit| NextEdit { name: edit.description.clone(), is_in_draft: false }),
        }
    }
}

/// Adds the two buttons, which name these edits, to a bar that is filled from right to left.
pub fn buttons(ui: &mut Ui, to_undo: Option<String>, to_redo: Option<String>) {
    let room = ui.available_width();
    let redo_width = if to_undo.is_some() { room * (1.0 - UNDO_WIDTH_SHARE) } else { room - IDLE_BUTTON_WIDTH };
    button(ui, Direction::Redo, to_redo, redo_width - ui.spacing().item_spacing.x);
    button(ui, Direction::Undo, to_undo, ui.available_width());
}

fn button(ui: &mut Ui, direction: Direction, edit: Option<String>, width: f32) {
    let action = Action::Replay(direction);
    let verb = if direction == Direction::Undo { "↶ Undo" } else { "↷ Redo" };
    let text = edit.as_ref().map_or(verb.to_owned(), |edit| format!("{verb}: {edit}"));
    let shortcut = action.shortcut().map(|shortcut| ui.ctx().format_shortcut(&shortcut)).unwrap_or_default();
    ui.allocate_ui(vec2(width.clamp(IDLE_BUTTON_WIDTH, MAX_BUTTON_WIDTH), ui.available_height()), |ui| {
        if edit.is_none() {
            ui.disable();
        }
        menus::action_button(ui, action, Button::new(&text).truncate()).on_hover_text(format!("{text} ({shortcut})"));
    });
}
