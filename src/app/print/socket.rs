//! The controls for the socket, which is the hole in the head's core that takes the tube of the puppet's neck.

use egui::Ui;
use understudy_solids::{Tube, TubeShape};

use crate::{app::widgets, project::CharacterId, workflow::printing::PrintChoices};

pub fn tube(ui: &mut Ui, socket: &mut Option<Tube>) {
    widgets::section(ui, "Neck");
    let mut shape = socket.map(|tube| tube.shape);
    let shapes = [(Some(TubeShape::Square), "Square tube"), (Some(TubeShape::Round), "Round tube"), (None, "None")];
    let label = ("Socket", "The hole in the core that takes the tube of the puppet's neck.");
    widgets::drop_down_row(ui, label, &mut shape, shapes);
    *socket = shape.map(|shape| Tube { shape, ..socket.unwrap_or(Tube::STANDARD) });
    if let Some(tube) = socket {
        let label = ("Tube's width", "Measured on the outside. Brass tube of 3/16 inch is 4.76 mm.");
        widgets::number_row(ui, label, &mut tube.width_mm, Tube::WIDTH_RANGE_MM, 0.02, " mm");
    }
}

/// `current_position` is the socket's X and Z, in millimetres, in the solids that are on view. A position set by hand
/// starts from there, or from the origin if that is `None`.
pub fn position(ui: &mut Ui, choices: &mut PrintChoices, character: CharacterId, current_position: Option<[f32; 2]>) {
    let mut position = choices.socket_places.get(&character).copied();
    let mut is_automatic = position.is_none();
    let label = ("Place the socket automatically", "It goes as near the middle of the neck as there is room.");
    if widgets::checkbox(ui, &mut is_automatic, label).changed() {
        position = if is_automatic { None } else { Some(current_position.unwrap_or_default()) };
    }
    if let Some([right_mm, forward_mm]) = &mut position {
        let label = ("To the right", "From the middle of the head, as you face it.");
        widgets::number_row(ui, label, right_mm, f32::MIN..=f32::MAX, 0.1, " mm");
        let label = ("Forward", "From the middle of the head towards the face.");
        widgets::number_row(ui, label, forward_mm, f32::MIN..=f32::MAX, 0.1, " mm");
    }
    choices.place_socket(character, position);
}
