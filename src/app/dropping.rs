//! Decides what files that are dropped on the window are for, and says so while they are dragged over it.

use std::path::{Path, PathBuf};

use egui::{Align2, Context, Id, LayerId, Order};

use super::{navigation::Navigation, theme};
use crate::project::{DATABASE, Project};

/// How much of the window the message hides, from 0 to 1.
const VEIL_OPACITY: f32 = 0.85;
const MESSAGE_SIZE: f32 = 22.0;

/// A project that is dropped by itself is opened. Anything else goes to the import screen.
pub fn navigation(ctx: &Context) -> Option<Navigation> {
    let dropped: Vec<PathBuf> =
        ctx.input(|input| input.raw.dropped_files.iter().map(|file| file.path().to_owned()).collect());
    match dropped.as_slice() {
        [] => None,
        [path] if Project::exists(project_folder(path)) => Some(Navigation::open_project(project_folder(path).into())),
        _ => Some(Navigation::Import(dropped)),
    }
}

/// A user may point to a project by its database, as well as by its folder.
pub fn project_folder(path: &Path) -> &Path {
    path.parent().filter(|_| path.ends_with(DATABASE)).unwrap_or(path)
}

pub fn show_hovering(ctx: &Context) {
    if ctx.input(|input| input.raw.hovered_files.is_empty()) {
        return;
    }
    let painter = ctx.layer_painter(LayerId::new(Order::Tooltip, Id::unique("dropping")));
    let window = ctx.content_rect();
    painter.rect_filled(window, 0, theme::BACKGROUND.gamma_multiply(VEIL_OPACITY));
    let text = "Drop files to import them, or a film's folder to open it";
    painter.text(window.center(), Align2::CENTER_CENTER, text, theme::bold_font(MESSAGE_SIZE), theme::TEXT);
}
