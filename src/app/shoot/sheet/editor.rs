//! Puts the parts of the X-sheet's editor together.
//!
//! At each repaint its screen calls [`SheetEditor::begin`], then shows the sheet and the timeline wherever it likes,
//! and last calls [`SheetEditor::finish`].

use egui::{Context, Frame as PanelFrame, Label, Panel, RichText, Ui};
use understudy_model::{Frame, FrameRange};

use super::{
    columns::Column,
    cues_dialog::CuesDialog,
    grid::Grid,
    keys::SheetKeys,
    menus, picker, reshoot_dialog,
    selection::Selection,
    sound::SoundTrack,
    state::{Dialog, EditorState, SheetRequest},
    strip::Strip,
    view::SheetView,
};
use crate::{
    app::{open_project::OpenProject, shoot::open_controls::OpenControls, theme, thumbnails::Thumbnails, widgets},
    project::ShotId,
};

/// The line under the sheet offers at most so many names for what is being typed.
const MAX_COMPLETIONS: usize = 10;
const DIALOG_WIDTH: f32 = 480.0;

#[derive(Default)]
pub struct SheetEditor {
    /// The shot that the rest belongs to.
    shot: Option<ShotId>,
    state: EditorState,
    keys: SheetKeys,
    open_controls: OpenControls,
    grid: Grid,
    strip: Strip,
    sound: SoundTrack,
    cues: CuesDialog,
}

impl SheetEditor {
    /// Takes the keys that are the sheet's. Returns whether the rest are free for the camera.
    pub fn begin(&mut self, ui: &Ui, open: &OpenProject, view: &SheetView) -> bool {
        let shot = &view.sheet.shot;
        if self.shot != Some(shot.id) {
            *self = Self { shot: Some(shot.id), ..Self::default() };
        }
        self.sound.update(ui.ctx(), open, shot);
        let is_busy = self.open_controls.have_keys(ui) || self.state.dialog.is_some();
        let leaves_keys = !is_busy && !self.state.has_keyboard;
        self.keys.take(ui, &mut self.state, view, is_busy);
        leaves_keys
    }

    pub fn has_keyboard(&self) -> bool {
        self.state.has_keyboard
    }

    pub fn set_keyboard(&mut self, view: &SheetView, has_keyboard: bool) {
        if self.state.has_keyboard && !has_keyboard {
            self.state.end_typing(view);
        }
        self.state.has_keyboard = has_keyboard;
    }

    pub fn cursor(&self, view: &SheetView) -> Frame {
        self.state.selection.cursor(view)
    }

    pub fn selected_frames(&self, view: &SheetView) -> FrameRange {
        self.state.selection.frames(view)
    }

    /// Selects a frame that has come on show in some other way, unless it is in the selection already.
    pub fn follow(&mut self, view: &SheetView, frame: Frame) {
        if !self.state.selection.contains(view, frame) {
            self.state.selection = Selection::of_frame(frame);
        }
    }

    /// Fills the available space with the table of frames, above a line about typing in it.
    pub fn show_sheet(&mut self, ui: &mut Ui, thumbnails: &mut Thumbnails, view: &SheetView) {
        let footer = Panel::bottom("typing").frame(PanelFrame::new().inner_margin(2)).show_separator_line(false);
        footer.show(ui, |ui| self.typing_status(ui, view));
        self.grid.show(ui, thumbnails, &mut self.state, view, &self.sound);
    }

    /// The buttons that edit the selected frames, above the timeline.
    pub fn show_timeline(&mut self, ui: &mut Ui, thumbnails: &mut Thumbnails, view: &SheetView) {
        ui.horizontal_wrapped(|ui| menus::toolbar(ui, &mut self.state, view));
        self.strip.show(ui, thumbnails, &mut self.state, view, &self.sound);
    }

    /// Shows any open dialog, and returns what the user has asked for in this repaint, in order.
    pub fn finish(&mut self, ctx: &Context, open: &mut OpenProject, view: &SheetView) -> Vec<SheetRequest> {
        if let Some(dialog) = self.state.dialog {
            self.show_dialog(ctx, open, view, dialog);
        }
        self.open_controls.finish_repaint(ctx);
        let requests = std::mem::take(&mut self.state.requests);
        if !requests.is_empty() {
            ctx.request_repaint();
        }
        requests
    }

    fn show_dialog(&mut self, ctx: &Context, open: &mut OpenProject, view: &SheetView, dialog: Dialog) {
        let (id, width) = match dialog {
            Dialog::Picker => ("picker", picker::DIALOG_WIDTH),
            Dialog::Reshoot(_) => ("reshoot", DIALOG_WIDTH),
            Dialog::Cues => ("cues", DIALOG_WIDTH),
        };
        let modal = widgets::dialog(ctx, id, width, |ui| match dialog {
            Dialog::Picker => picker::show(ui, open, &mut self.state, view),
            Dialog::Reshoot(change) => reshoot_dialog::show(ui, &mut self.state, view, change),
            Dialog::Cues => {
                if !self.cues.show(ui, open, view) {
                    self.state.dialog = None;
                }
            }
        });
        if modal.should_close() {
            self.state.dialog = None;
        }
        if self.state.dialog.is_none() {
            self.cues.close();
            ctx.request_repaint();
        }
    }

    fn typing_status(&self, ui: &mut Ui, view: &SheetView) {
        if let Some(error) = self.sound.error() {
            widgets::warning(ui, error);
        }
        let (text, colour) = match &self.state.typing_error {
            Some(error) => (format!("✖ {error}"), theme::RED),
            None => (self.typing_hint(view), theme::MUTED),
        };
        ui.add(Label::new(RichText::new(text).size(theme::HINT_SIZE).color(colour)).truncate());
    }

    fn typing_hint(&self, view: &SheetView) -> String {
        let typed = self.state.typed.as_str();
        if !self.state.has_keyboard {
            return "Click a cell to type in the sheet.".to_owned();
        }
        if let Some(spellings) = self.state.spellings(view).filter(|_| !typed.is_empty()) {
            let mut completions = spellings.completions(typed);
            completions.truncate(MAX_COMPLETIONS);
            return match completions[..] {
                [] => format!("Enter looks for \"{typed}\", and Esc drops it."),
                _ => format!("Type on, or press Enter: {}", completions.join(", ")),
            };
        }
        match self.state.column(view) {
            Column::Part(_) => "Type a piece's name or ID to set it and step on.".to_owned(),
            Column::Word => "Type the word that begins at this frame, then Enter.".to_owned(),
            _ => "Type a note for this frame, then Enter.".to_owned(),
        }
    }
}
