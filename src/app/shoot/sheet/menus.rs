//! The X-sheet's row of buttons, and its context menu. Both act on the selected frames.

use egui::{Button, DragValue, Label, Response, Ui, vec2};

use super::{operation::Operation, selection::frames_title, state::EditorState, view::SheetView};
use crate::{
    app::theme,
    workflow::{limits, sheet::BodyMotion},
};

const CADENCE_MENU: &str = "Ones, twos ▾";
const BODY_MENU: &str = "Body ▾";
/// The frames to a pose that the menus offer.
const CADENCES: [usize; 3] = [1, 2, 3];
/// The selection's name has this width, in points, so that the buttons stay put as it changes.
const TITLE_WIDTH: f32 = 112.0;

pub fn toolbar(ui: &mut Ui, state: &mut EditorState, view: &SheetView) {
    ui.spacing_mut().item_spacing.x = 4.0;
    let title = theme::bold(frames_title(state.selection.frames(view)), theme::HINT_SIZE);
    ui.add_sized(vec2(TITLE_WIDTH, ui.spacing().interact_size.y), Label::new(title).truncate());
    for operation in [Operation::InsertAfter, Operation::Hold, Operation::Shorten] {
        button(ui, state, view, operation, Button::new(operation.label()));
    }
    let count = DragValue::new(&mut state.frames_at_a_time).range(limits::SHOT_FRAMES).speed(0.05).prefix("×");
    let count = ui.add(count).on_hover_text("How many frames Insert, Hold and Shorten add or take off.");
    ui.ctx().accesskit_node_builder(count.id, |node| node.set_label("Frames at a time"));
    button(ui, state, view, Operation::Remove, Button::new(Operation::Remove.label()));
    ui.menu_button(CADENCE_MENU, |ui| cadence_items(ui, state, view));
    if view.has_parts() {
        ui.menu_button(BODY_MENU, |ui| body_items(ui, state, view));
        button(ui, state, view, Operation::PickPieces, Button::new(Operation::PickPieces.label()));
    }
    button(ui, state, view, Operation::ReadCues, Button::new(Operation::ReadCues.label()));
}

pub fn context_menu(response: &Response, state: &mut EditorState, view: &SheetView) {
    response.context_menu(|ui| {
        ui.label(theme::bold(frames_title(state.selection.frames(view)), theme::HINT_SIZE));
        if view.has_parts() {
            item(ui, state, view, Operation::PickPieces);
        }
        let structural =
            [Operation::InsertAfter, Operation::InsertBefore, Operation::Hold, Operation::Shorten, Operation::Remove];
        for operation in structural {
            item(ui, state, view, operation);
        }
        ui.separator();
        ui.menu_button("Ones, twos", |ui| cadence_items(ui, state, view));
        if view.has_parts() {
            ui.menu_button("Body", |ui| body_items(ui, state, view));
        }
        item(ui, state, view, Operation::SelectAll);
    });
}

fn cadence_items(ui: &mut Ui, state: &mut EditorState, view: &SheetView) {
    for frames_per_pose in CADENCES {
        item(ui, state, view, Operation::SelectionOn(frames_per_pose));
    }
    ui.separator();
    for frames_per_pose in CADENCES {
        item(ui, state, view, Operation::ShotOn(frames_per_pose));
    }
}

fn body_items(ui: &mut Ui, state: &mut EditorState, view: &SheetView) {
    item(ui, state, view, Operation::MarkStill);
    item(ui, state, view, Operation::MarkMoving);
    ui.separator();
    item(ui, state, view, Operation::ShotBody(BodyMotion::Still));
    item(ui, state, view, Operation::ShotBody(BodyMotion::Moves));
}

fn item(ui: &mut Ui, state: &mut EditorState, view: &SheetView, operation: Operation) {
    let mut item = Button::new(operation.label());
    if let Some(shortcut) = operation.shortcut() {
        item = item.shortcut_text(ui.ctx().format_shortcut(&shortcut));
    }
    if button(ui, state, view, operation, item) {
        ui.close();
    }
}

/// Returns whether it was clicked.
fn button(ui: &mut Ui, state: &mut EditorState, view: &SheetView, operation: Operation, button: Button) -> bool {
    let key = operation.shortcut().map(|shortcut| format!(" Key: {}", ui.ctx().format_shortcut(&shortcut)));
    let help = format!("{}{}", operation.explanation(), key.unwrap_or_default());
    let response = ui.add_enabled(state.allows(view, operation), button);
    ui.ctx().accesskit_node_builder(response.id, |node| node.set_label(operation.label()));
    let is_clicked = response.on_hover_text(&help).on_disabled_hover_text(&help).clicked();
    if is_clicked {
        state.perform(view, operation);
    }
    is_clicked
}
