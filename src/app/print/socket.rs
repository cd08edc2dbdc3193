//! The controls for the socket, which is the hole in the head's core that takes the tube of the puppet's neck.

use egui::Ui;
use understudy_solids::{Tube, TubeShape};

use crate::{app::widgets, project::CharacterId, workflow::printing::PrintChoices};

/// `current_position` is the socket's X and Z, in millimetres, in the solids that are on view. A position set by hand
/// starts from there, or from the origin if that is `None`.
pub fn controls(ui: &mut Ui, choices: &mut PrintChoices, character: CharacterId, current_position: Option<[f32; 2]>) {
    widgets::section(ui, "Neck");
    let socket = &mut choices.solids.socket;
    let mut shape = socket.map(|tube| tube.shape);
    let shapes = [(Some(TubeShape::Square), "Square tube"), (Some(TubeShape::Round), "Round tube"), (None, "None")];
    widgets::drop_down_row(ui, "Socket", &mut shape, shapes);
    *socket = shape.map(|shape| Tube { shape, ..socket.unwrap_or(Tube::STANDARD) });
    let Some(tube) = socket else { return };
    widgets::number_row(ui, "Width", &mut tube.width_mm, Tube::WIDTH_RANGE_MM, 0.02, " mm");

    let mut position = choices.socket_places.get(&character).copied();
    let mut is_automatic = position.is_none();
    if ui.checkbox(&mut is_automatic, "Place it automatically").changed() {
        position = if is_automatic { None } else { Some(current_position.unwrap_or_default()) };
    }
    if let Some([right_mm, forward_mm]) = &mut position {
        widgets::number_row(ui, "To the right", right_mm, f32::MIN..=f32::MAX, 0.1, " mm");
        widgets::number_row(ui, "Forward", forward_mm, f32::MIN..=f32::MAX, 0.1, " mm");
    }
    choices.place_socket(character, position);
}
