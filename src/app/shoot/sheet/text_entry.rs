//! A word or a note while it is being written, in a field that lies over its cell of the X-sheet.

use egui::{Id, Margin, Rect, TextEdit, Ui, UiBuilder, text_edit::TextEditState};
use understudy_model::Frame;

use super::{columns::Column, view::SheetView};
use crate::workflow::sheet::SheetEdit;

pub struct TextEntry {
    pub frame: Frame,
    /// The column of words, or that of notes.
    pub column: Column,
    pub text: String,
    is_new: bool,
}

impl TextEntry {
    pub fn new(frame: Frame, column: Column, text: &str) -> Self {
        Self { frame, column, text: text.to_owned(), is_new: true }
    }

    pub fn with_stored_text(view: &SheetView, frame: Frame, column: Column) -> Self {
        Self::new(frame, column, stored_text(view, frame, column))
    }

    /// Whether its field has yet to be shown, and so cannot take keys itself.
    pub fn is_new(&self) -> bool {
        self.is_new
    }

    /// Returns whether the field still has the keyboard.
    pub fn show(&mut self, ui: &mut Ui, rect: Rect) -> bool {
        let id = Id::unique("sheet-text");
        let was_new = std::mem::take(&mut self.is_new);
        if was_new {
            // With no stored cursor, the field puts it at the end of the text.
            TextEditState::default().store(ui.ctx(), id);
        }
        let field = TextEdit::singleline(&mut self.text).id(id).margin(Margin::symmetric(3, 3));
        let response = ui.new_child(UiBuilder::new().max_rect(rect)).add(field.desired_width(rect.width()));
        ui.ctx().accesskit_node_builder(id, |node| node.set_label("Text of the cell"));
        if was_new {
            response.request_focus();
        }
        ui.memory(|memory| memory.has_focus(id))
    }

    /// The edit that stores the text, unless it is stored already.
    pub fn into_edit(self, view: &SheetView) -> Option<SheetEdit> {
        let Self { frame, column, text, .. } = self;
        if text.trim() == stored_text(view, frame, column) {
            return None;
        }
        Some(if column == Column::Word { SheetEdit::Word { frame, text } } else { SheetEdit::Note { frame, text } })
    }
}

fn stored_text(view: &SheetView, frame: Frame, column: Column) -> &str {
    if column == Column::Word { view.word(frame) } else { view.note(frame) }
}
