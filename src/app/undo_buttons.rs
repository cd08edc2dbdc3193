//! The Undo and Redo buttons in the top bar, and their keys. They act on the project's history, which has the edits of
//! sheets, plans and the inventory.

use std::time::Duration;

use egui::{Align2, Area, Button, Context, Frame, Id, Key, KeyboardShortcut, Modifiers, Order, Ui, vec2};

use super::{open_project::OpenProject, theme, widgets};
use crate::{project::Direction, workflow::history};

/// A button is cut short at this width, in points, and its tooltip has the rest.
const MAX_BUTTON_WIDTH: f32 = 340.0;
/// The buttons leave this width for the project's name.
const NAME_WIDTH: f32 = 70.0;
/// Undo gets this share of the room if Redo has something to say too.
const UNDO_WIDTH_SHARE: f32 = 0.55;
/// A button that names no edit needs this width.
const IDLE_BUTTON_WIDTH: f32 = 78.0;
/// Long enough to read three sentences.
const OUTCOME_SECONDS: f64 = 8.0;
const OUTCOME_WIDTH: f32 = 420.0;
/// From the top of the window, which is just below the bar.
const OUTCOME_TOP: f32 = 48.0;

/// What the last undo or redo did, or why it failed.
struct Outcome {
    text: Result<String, String>,
    /// In seconds on egui's clock.
    shown_until: f64,
}

#[derive(Default)]
pub struct UndoButtons {
    /// The project's version when the descriptions were read.
    version: Option<u64>,
    next_undo: Option<String>,
    next_redo: Option<String>,
    outcome: Option<Outcome>,
}

fn shortcut(direction: Direction) -> KeyboardShortcut {
    let shift = if direction == Direction::Redo { Modifiers::SHIFT } else { Modifiers::NONE };
    KeyboardShortcut::new(Modifiers::COMMAND | shift, Key::Z)
}

impl UndoButtons {
    /// Adds the buttons to a bar that is filled from right to left. Returns the one that was clicked.
    pub fn show(&mut self, ui: &mut Ui, open: &OpenProject) -> Option<Direction> {
        if self.version.replace(open.version) != Some(open.version) {
            // If the history cannot be read, there is nothing to offer.
            self.next_undo = history::next_description(&open.project, Direction::Undo).unwrap_or_default();
            self.next_redo = history::next_description(&open.project, Direction::Redo).unwrap_or_default();
        }
        let room = ui.available_width() - NAME_WIDTH;
        let redo_width =
            if self.next_undo.is_some() { room * (1.0 - UNDO_WIDTH_SHARE) } else { room - IDLE_BUTTON_WIDTH };
        let redoes = self.button(ui, Direction::Redo, redo_width);
        let undoes = self.button(ui, Direction::Undo, ui.available_width() - NAME_WIDTH);
        redoes.then_some(Direction::Redo).or(undoes.then_some(Direction::Undo))
    }

    fn next_edit(&self, direction: Direction) -> Option<&String> {
        if direction == Direction::Undo { self.next_undo.as_ref() } else { self.next_redo.as_ref() }
    }

    /// Returns whether it was clicked.
    fn button(&self, ui: &mut Ui, direction: Direction, width: f32) -> bool {
        let verb = if direction == Direction::Undo { "↶ Undo" } else { "↷ Redo" };
        let edit = self.next_edit(direction);
        let text = edit.map_or(verb.to_owned(), |edit| format!("{verb}: {edit}"));
        let size = vec2(width.clamp(IDLE_BUTTON_WIDTH, MAX_BUTTON_WIDTH), ui.available_height());
        let button = ui.allocate_ui(size, |ui| ui.add_enabled(edit.is_some(), Button::new(&text).truncate())).inner;
        button.on_hover_text(format!("{text} ({})", ui.ctx().format_shortcut(&shortcut(direction)))).clicked()
    }

    /// Takes a press of Undo's or Redo's keys, unless a text field or a dialog has them, or `is_taken` says that the
    /// workspace has something of its own to undo or redo.
    pub fn take_key(&self, ui: &Ui, is_taken: impl Fn(Direction) -> bool) -> Option<Direction> {
        if ui.ctx().text_edit_focused() || ui.memory(|memory| memory.top_modal_layer().is_some()) {
            return None;
        }
        let direction = ui.input(|input| {
            input.events.iter().find_map(|event| match event {
                egui::Event::Key { key: Key::Z, pressed: true, modifiers, .. } if modifiers.command => {
                    Some(if modifiers.shift { Direction::Redo } else { Direction::Undo })
                }
                _ => None,
            })
        })?;
        let is_ours = !is_taken(direction) && ui.input_mut(|input| input.consume_shortcut(&shortcut(direction)));
        is_ours.then_some(direction)
    }

    /// Undoes or redoes an edit, away from the set.
    pub fn replay(&mut self, ctx: &Context, open: &mut OpenProject, direction: Direction) {
        if self.next_edit(direction).is_none() {
            return;
        }
        let mut error = None;
        let report = open.change(&mut error, |project| history::replay(project, direction));
        self.outcome = Some(Outcome {
            text: report
                .map(|report| report.to_string().trim_end().replace('\n', " "))
                .ok_or(error.unwrap_or_default()),
            shown_until: ctx.input(|input| input.time) + OUTCOME_SECONDS,
        });
        ctx.request_repaint();
    }

    /// Says for a while, below the bar, what the last undo or redo did.
    pub fn show_outcome(&mut self, ctx: &Context) {
        let now = ctx.input(|input| input.time);
        self.outcome.take_if(|outcome| now > outcome.shown_until);
        let Some(outcome) = &self.outcome else { return };
        ctx.request_repaint_after(Duration::from_secs_f64(outcome.shown_until - now));
        let area = Area::new(Id::unique("undone")).anchor(Align2::CENTER_TOP, vec2(0.0, OUTCOME_TOP));
        area.order(Order::Foreground).interactable(false).show(ctx, |ui| {
            Frame::popup(ui.style()).fill(theme::CARD).show(ui, |ui| {
                ui.set_width(OUTCOME_WIDTH);
                match &outcome.text {
                    Ok(text) => widgets::success(ui, text),
                    Err(reason) => widgets::error_if_any(ui, &Some(reason.clone())),
                }
            });
        });
    }
}
