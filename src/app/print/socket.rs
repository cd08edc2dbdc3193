//! The settings of the core's socket.

use egui::Ui;
use understudy_solids::{Tube, TubeShape};

use crate::{app::widgets, project::CharacterId, workflow::printing::PrintChoices};

/// `shown_at` is the X and Z of the socket in the solids that are on view.
pub fn controls(ui: &mut Ui, choices: &mut PrintChoices, character: CharacterId, shown_at: Option<[f32; 2]>) {
    widgets::section(ui, "Neck");
    let socket = &mut choices.solids.socket;
    let mut shape = socket.map(|tube| tube.shape);
    let shapes = [(Some(TubeShape::Square), "Square tube"), (Some(TubeShape::Round), "Round tube"), (None, "None")];
    widgets::pick(ui, "Socket", &mut shape, shapes);
    *socket = shape.map(|shape| Tube { shape, ..socket.unwrap_or(Tube::USUAL) });
    let Some(tube) = socket else { return };
    widgets::number(ui, "Width", &mut tube.width_mm, Tube::WIDTHS_MM, 0.02, " mm");

    let mut place = choices.socket_places.get(&character).copied();
    let mut is_automatic = place.is_none();
    if ui.checkbox(&mut is_automatic, "Place it automatically").changed() {
        place = (!is_automatic).then(|| shown_at.unwrap_or_default());
    }
    if let Some([right, forward]) = &mut place {
        widgets::number(ui, "To the right", right, f32::MIN..=f32::MAX, 0.1, " mm");
        widgets::number(ui, "Forward", forward, f32::MIN..=f32::MAX, 0.1, " mm");
    }
    choices.place_socket(character, place);
}
