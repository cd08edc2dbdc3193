//! A field for a path, which can be typed or chosen in a file dialog.

use std::path::{Path, PathBuf};

use egui::{Align2, Button, Rect, TextStyle, Ui, vec2};

pub use super::file_dialog::PathKind;
use super::{
    file_dialog::{FileDialog, typed_path},
    theme, widgets,
};

/// The width, in points, that the text field leaves for the Browse button.
const BROWSE_BUTTON_WIDTH: f32 = 92.0;

#[derive(Default)]
pub struct PathField {
    pub text: String,
    dialog: FileDialog,
}

impl PathField {
    /// The path in the field, with a leading `~/` expanded, or `None` if the field is blank.
    pub fn path(&self) -> Option<PathBuf> {
        typed_path(&self.text)
    }

    pub fn set(&mut self, path: &Path) {
        self.text = path.display().to_string();
    }

    /// Draws the field and its Browse button. Returns whether the user has just chosen or entered a path.
    /// `name` is both the field's placeholder and the dialog's title.
    pub fn show(&mut self, ui: &mut Ui, name: &str, kind: PathKind) -> bool {
        !self.show_for_paths(ui, name, kind).is_empty()
    }

    /// As [`Self::show`], but returns all that the user has just chosen, which may be several files.
    pub fn show_for_paths(&mut self, ui: &mut Ui, name: &str, kind: PathKind) -> Vec<PathBuf> {
        let chosen = self.dialog.show(ui.ctx()).unwrap_or_default();
        if let Some(path) = chosen.first() {
            self.set(path);
        }
        let row = ui.horizontal(|ui| {
            let width = ui.available_width() - BROWSE_BUTTON_WIDTH;
            let mut field = widgets::text_field(ui, name, &mut self.text, name, width);
            if !self.text.is_empty() && !field.has_focus() {
                paint_end_of_long_path(ui, field.rect, &self.text);
                field = field.on_hover_text(&self.text);
            }
            if ui.add_enabled(!self.dialog.is_open(), Button::new("Browse…")).clicked() {
                let start = self.path();
                self.dialog.open(ui.ctx(), name, kind, start.as_deref());
            }
            widgets::was_submitted(&field)
        });
        if row.inner { Vec::from_iter(self.path()) } else { chosen }
    }
}

/// If a path is too long for its field, paints over the field with an ellipsis and the end of the path, because the
/// end is what tells one path from another.
fn paint_end_of_long_path(ui: &Ui, field: Rect, path: &str) {
    let text_area = field.shrink2(vec2(6.0, 2.0));
    let font = TextStyle::Body.resolve(ui.style());
    let galley = ui.painter().layout_no_wrap(path.to_owned(), font.clone(), theme::TEXT);
    if galley.size().x > text_area.width() {
        ui.painter().rect_filled(field.shrink(2.0), 2, theme::BACKGROUND);
        let painter = ui.painter_at(text_area);
        let ellipsis = painter.text(text_area.left_center(), Align2::LEFT_CENTER, "…", font, theme::MUTED);
        let top_left = text_area.right_center() - vec2(galley.size().x, galley.size().y / 2.0);
        painter.with_clip_rect(text_area.with_min_x(ellipsis.right())).galley(top_left, galley, theme::TEXT);
    }
}
