//! The File, Edit, View and Help menus, and the buttons that stand for their actions elsewhere.

use std::path::PathBuf;

use egui::{Button, Response, TextWrapMode, Ui};

use super::{
    action::{Action, Situation},
    navigation::Workspace,
    theme, widgets,
};
use crate::project::Direction;

/// Wide enough to keep the shortcuts apart from the names, in points.
const MENU_MIN_WIDTH: f32 = 260.0;
/// A long path or a long name of an edit is cut short after this many letters.
const MAX_ITEM_LETTERS: usize = 80;

/// `next_edit` gives the name of the edit that would be undone or redone, if there is one.
pub fn show(ui: &mut Ui, recent_projects: &[PathBuf], next_edit: impl Fn(Direction) -> Option<String>) {
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing.x = 0.0;
        ui.visuals_mut().widgets.inactive.weak_bg_fill = egui::Color32::TRANSPARENT;
        menu(ui, "File", |ui| file_menu(ui, recent_projects));
        menu(ui, "Edit", |ui| {
            for direction in [Direction::Undo, Direction::Redo] {
                let action = Action::Replay(direction);
                let edit = next_edit(direction);
                let text =
                    edit.as_ref().map_or(action.label().to_owned(), |edit| format!("{}: {edit}", action.label()));
                ui.add_enabled_ui(edit.is_some(), |ui| item(ui, action, &text));
            }
        });
        menu(ui, "View", |ui| {
            items(ui, &Workspace::ALL.map(Action::Show));
            ui.separator();
            items(ui, &[Action::ZoomIn, Action::ZoomOut, Action::ActualSize, Action::FullScreen]);
        });
        menu(ui, "Help", |ui| {
            items(ui, &[Action::HelpHere, Action::Walkthrough, Action::WindowHelp]);
            ui.separator();
            widgets::hint(ui, concat!("Understudy ", env!("CARGO_PKG_VERSION")));
        });
    });
}

fn file_menu(ui: &mut Ui, recent_projects: &[PathBuf]) {
    items(ui, &[Action::NewFilm, Action::Open]);
    ui.add_enabled_ui(!recent_projects.is_empty(), |ui| {
        menu(ui, Action::OpenRecent(0).label(), |ui| {
            for (index, folder) in recent_projects.iter().enumerate() {
                let name = folder.file_name().unwrap_or_default().display();
                let parent = folder.parent().unwrap_or(folder).display();
                item(ui, Action::OpenRecent(index), &format!("{name}, in {parent}"));
            }
        });
    });
    ui.separator();
    items(ui, &[Action::Import, Action::Shots, Action::Kits, Action::Safety, Action::OpenFilmFolder]);
    ui.separator();
    items(ui, &[Action::CloseProject, Action::Quit]);
}

fn menu(ui: &mut Ui, title: &str, contents: impl FnOnce(&mut Ui)) {
    ui.menu_button(title, |ui| {
        ui.set_min_width(MENU_MIN_WIDTH);
        ui.style_mut().wrap_mode = Some(TextWrapMode::Extend);
        ui.spacing_mut().button_padding.x = theme::GAP;
        contents(ui);
    });
}

fn items(ui: &mut Ui, actions: &[Action]) {
    for &action in actions {
        item(ui, action, action.label());
    }
}

fn item(ui: &mut Ui, action: Action, text: &str) {
    let shortcut = action.shortcut().map(|shortcut| ui.ctx().format_shortcut(&shortcut)).unwrap_or_default();
    let response = action_button(ui, action, Button::new(shortened(text)).shortcut_text(&shortcut));
    ui.ctx().accesskit_node_builder(response.id, |node| {
        node.set_label(text);
        node.set_keyboard_shortcut(shortcut);
    });
    if response.clicked() {
        ui.close();
    }
}

fn shortened(text: &str) -> String {
    match text.char_indices().nth(MAX_ITEM_LETTERS) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

/// Adds a button that asks for an action. While that cannot be done, the button is disabled and says why.
pub fn action_button(ui: &mut Ui, action: Action, button: Button) -> Response {
    let obstacle = action.obstacle(Situation::current(ui.ctx()));
    let mut response = ui.add_enabled(obstacle.is_none(), button);
    if let Some(obstacle) = obstacle {
        response = response.on_disabled_hover_text(obstacle);
    } else if let Some(tooltip) = action.tooltip() {
        response = response.on_hover_text(tooltip);
    }
    if response.clicked() {
        action.request(ui.ctx());
    }
    response
}
