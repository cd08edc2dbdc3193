//! The X-sheet's keys. It takes them before any widget can, and what it takes never reaches the camera.
//!
//! Shortcuts with Ctrl always work. Plain keys move about the sheet and type in it, but only while it has the keyboard.

use egui::{Context, Event, Key, Modifiers, Ui};
use understudy_model::Frame;

use super::{
    columns::Column,
    operation::{Operation, SHORTCUTS},
    state::{EditorState, SheetRequest},
    text_entry::TextEntry,
    typing::Spellings,
    view::SheetView,
};
use crate::app::advice::error_sentence;

/// A barcode scanner types its next character within this time. A name that begins like a label's code waits so long.
const SCANNER_GAP_SECONDS: f64 = 0.15;

const PLAIN_KEY_HELP: [(&str, &str); 5] = [
    ("Set a piece", "Its name or key"),
    ("Move", "Arrows, Home, End"),
    ("Select", "Shift and arrows"),
    ("Play", "Space"),
    ("Back to the camera", "Esc"),
];

/// What each of the sheet's keys does, and the key's name.
pub fn key_help(ctx: &Context) -> Vec<(String, String)> {
    let plain = PLAIN_KEY_HELP.map(|(action, key)| (action.to_owned(), key.to_owned()));
    let with_ctrl = SHORTCUTS.map(|(shortcut, operation)| (operation.label(), ctx.format_shortcut(&shortcut)));
    plain.into_iter().chain(with_ctrl).collect()
}

#[derive(Default)]
pub struct SheetKeys {
    /// When the last character was typed, in seconds on egui's clock.
    typed_at: f64,
    /// The last key completed a name. An Enter or a space that follows only ends that name, and must not step on again.
    has_just_completed: bool,
}

impl SheetKeys {
    /// `is_busy` says that a field, a menu or a dialog has the keys.
    pub fn take(&mut self, ui: &Ui, state: &mut EditorState, view: &SheetView, is_busy: bool) {
        if is_busy && state.entry.is_none() {
            return;
        }
        if state.entry.is_none() {
            for (shortcut, operation) in SHORTCUTS {
                let is_held = ui.input(|input| input.events.iter().any(|event| is_repeat(event, shortcut.logical_key)));
                if ui.input_mut(|input| input.consume_shortcut(&shortcut)) && !is_held {
                    state.perform(view, operation);
                }
            }
        }
        if !state.has_keyboard {
            return;
        }
        let now = ui.input(|input| input.time);
        let mut events = ui.input_mut(|input| std::mem::take(&mut input.events));
        events.retain(|event| !self.take_event(event, now, state, view));
        ui.input_mut(|input| input.events = events);
        if state.typed.may_become_label() {
            self.end_wait_for_label(ui, now, state, view);
        }
    }

    /// Returns whether the event was the sheet's. Tab and keys with Ctrl are left to egui.
    fn take_event(&mut self, event: &Event, now: f64, state: &mut EditorState, view: &SheetView) -> bool {
        if state.entry.is_some() {
            return take_event_of_entry(event, state, view);
        }
        match event {
            Event::Text(text) => {
                self.typed_at = now;
                for character in text.chars() {
                    self.type_character(character, state, view);
                }
                true
            }
            Event::Key { key, pressed, repeat, modifiers, .. } if !modifiers.command && *key != Key::Tab => {
                let would_edit_again = *repeat && matches!(key, Key::Delete | Key::Insert | Key::Escape);
                if *pressed && !would_edit_again && state.dialog.is_none() {
                    self.press(*key, *modifiers, state, view);
                }
                true
            }
            Event::PointerButton { .. } => {
                self.has_just_completed = false;
                false
            }
            _ => false,
        }
    }

    fn type_character(&mut self, character: char, state: &mut EditorState, view: &SheetView) {
        if state.dialog.is_some() {
            return;
        }
        if let Some(entry) = &mut state.entry {
            return entry.text.push(character);
        }
        state.points_at_frames = false;
        let follows_name = std::mem::take(&mut self.has_just_completed);
        if character == ' ' && state.typed.is_empty() {
            state.requests.extend((!follows_name).then_some(SheetRequest::Play));
            return;
        }
        let Some(spellings) = state.spellings(view) else {
            let frame = state.selection.cursor(view);
            state.entry = Some(TextEntry::new(frame, state.column(view), &character.to_string()));
            return;
        };
        state.typing_error = None;
        let is_separator = character == ' ' && spellings.completions(&format!("{} ", state.typed.as_str())).is_empty();
        if is_separator {
            return finish_name(&spellings, state, view);
        }
        state.typed.push(character);
        if !state.typed.may_become_label() {
            self.set_complete_names(&spellings, state, view);
        }
    }

    fn set_complete_names(&mut self, spellings: &Spellings, state: &mut EditorState, view: &SheetView) {
        while let Some(piece) = state.typed.take_complete(spellings) {
            state.set_piece(view, piece, true);
            self.has_just_completed = state.typed.is_empty();
        }
    }

    fn end_wait_for_label(&mut self, ui: &Ui, now: f64, state: &mut EditorState, view: &SheetView) {
        if now < self.typed_at + SCANNER_GAP_SECONDS {
            ui.ctx().request_repaint_after_secs(SCANNER_GAP_SECONDS as f32);
        } else if let Some(spellings) = state.spellings(view) {
            self.set_complete_names(&spellings, state, view);
        }
    }

    fn press(&mut self, key: Key, modifiers: Modifiers, state: &mut EditorState, view: &SheetView) {
        let is_typing = !state.typed.is_empty();
        let column = state.column(view);
        let is_in_text = matches!(column, Column::Word | Column::Note) && !state.points_at_frames;
        let cursor = state.selection.cursor(view);
        match key {
            Key::Enter if self.has_just_completed => {}
            Key::Enter => match state.spellings(view) {
                Some(spellings) if is_typing => finish_name(&spellings, state, view),
                Some(_) => state.step_past(view, view.sheet.pose_of(cursor).last),
                None => state.open_cell(view),
            },
            Key::F2 => state.open_cell(view),
            Key::Backspace if is_typing => state.typed.pop(),
            Key::Backspace | Key::Delete if is_in_text => {
                state.entry = Some(TextEntry::new(cursor, column, ""));
                state.end_typing(view);
            }
            Key::Backspace => state.go_to(view.sheet.pose_of(frame_from(view, cursor, -1)).first, false),
            Key::Escape if is_typing => state.typed.clear(),
            Key::Escape => {
                state.end_typing(view);
                state.has_keyboard = false;
            }
            Key::Delete if is_typing => state.typed.clear(),
            Key::Delete => state.perform(view, Operation::Remove),
            Key::Insert => state.perform(view, Operation::InsertAfter),
            Key::ArrowLeft => change_column(state, view, -1),
            Key::ArrowRight => change_column(state, view, 1),
            _ => {
                // A key that types text comes again as that text.
                let Some(frame) = destination(key, view, cursor) else { return };
                state.end_typing(view);
                state.go_to(frame, modifiers.shift);
            }
        }
        self.has_just_completed = false;
    }
}

fn is_repeat(event: &Event, held_key: Key) -> bool {
    matches!(event, Event::Key { key, repeat: true, .. } if *key == held_key)
}

/// While a word or a note is being written, its field gets all but the keys that end it.
fn take_event_of_entry(event: &Event, state: &mut EditorState, view: &SheetView) -> bool {
    let Some(entry) = &mut state.entry else { return false };
    match event {
        Event::Text(text) if entry.is_new() => entry.text.push_str(text),
        Event::Key { key: Key::Escape, pressed: true, .. } => state.entry = None,
        Event::Key { key: key @ (Key::Enter | Key::ArrowDown | Key::ArrowUp), pressed: true, .. } => {
            let next = frame_from(view, entry.frame, if *key == Key::ArrowUp { -1 } else { 1 });
            state.end_typing(view);
            state.go_to(next, false);
        }
        _ => return false,
    }
    true
}

fn finish_name(spellings: &Spellings, state: &mut EditorState, view: &SheetView) {
    match state.typed.finish(spellings, &view.sheet) {
        Ok(piece) => state.set_piece(view, piece, true),
        Err(error) => state.typing_error = Some(error_sentence(error)),
    }
}

fn change_column(state: &mut EditorState, view: &SheetView, offset: isize) {
    state.end_typing(view);
    state.points_at_frames = false;
    let columns = Column::editable(&view.sheet);
    let index = columns.iter().position(|&column| column == state.column(view)).unwrap_or(0);
    state.chosen_column = Some(columns[index.saturating_add_signed(offset).min(columns.len() - 1)]);
}

/// The frame so many after `frame`, or the nearest that the shot has.
fn frame_from(view: &SheetView, frame: Frame, offset: isize) -> Frame {
    Frame::from_index(frame.index().saturating_add_signed(offset).min(view.frame_count() - 1))
}

/// Where a key moves the cursor, if it does. A page is a second.
fn destination(key: Key, view: &SheetView, cursor: Frame) -> Option<Frame> {
    let page = view.sheet.shot.fps.ceil() as isize;
    match key {
        Key::ArrowUp => Some(frame_from(view, cursor, -1)),
        Key::ArrowDown => Some(frame_from(view, cursor, 1)),
        Key::PageUp => Some(frame_from(view, cursor, -page)),
        Key::PageDown => Some(frame_from(view, cursor, page)),
        Key::Home => Some(Frame(1)),
        Key::End => Some(view.last_frame()),
        _ => None,
    }
}
