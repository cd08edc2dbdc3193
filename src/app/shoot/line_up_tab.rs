//! The set's controls for the line-up, which places a character's digital (rendered) head over the puppet in the
//! camera's picture. The user drags the head, clicks matching points on the two, or types the angles.

use std::ops::RangeInclusive;

use egui::Ui;
use understudy_model::View;

use super::{
    monitor::{Monitor, MouseMode},
    requests::Requests,
};
use crate::{
    app::widgets,
    project::XSheet,
    shoot::{Command, Snapshot},
};

const ANGLE_RANGE_DEGREES: RangeInclusive<f32> = -720.0..=720.0;
const LENS_RANGE_MM: RangeInclusive<f32> = 10.0..=600.0;
/// The height of a full-frame sensor, for which photographers give a lens's focal length.
const FULL_FRAME_HEIGHT_MM: f32 = 24.0;

pub fn show(ui: &mut Ui, snapshot: &Snapshot, monitor: &mut Monitor, requests: &mut Requests) {
    if snapshot.views.len() > 1 {
        let names = character_names(&snapshot.sheet);
        let caption = ("Character", "Whose digital head is lined up.");
        widgets::drop_down_row(ui, caption, &mut monitor.character_index, names.into_iter().enumerate());
    }
    let actor = monitor.character_to_line_up(snapshot);
    let modes = [(MouseMode::DragHead, "Drag"), (MouseMode::MarkPoints, "Match points")];
    widgets::tabs(ui, &mut monitor.mouse_mode, &modes);
    if monitor.mouse_mode == MouseMode::MarkPoints {
        point_matching_controls(ui, snapshot, actor, requests);
    } else {
        let text =
            "Drag the digital head onto the puppet. Shift turns it, and the wheel sizes it. It is saved for this shot.";
        widgets::hint(ui, text);
    }

    let [current_view, default_view] = snapshot.views[actor];
    let mut view = current_view;
    widgets::folded(ui, "Angles and lens", |ui| angles_and_lens(ui, &mut view));
    if ui.button("Reset").on_hover_text("Puts the digital head back where it began.").clicked() {
        view = default_view;
    }
    if view != current_view {
        requests.push(Command::LineUp { actor, view, keep: true });
    }
}

fn angles_and_lens(ui: &mut Ui, view: &mut View) {
    let angles = [
        (("Turn", "Left and right, as in shaking the head."), &mut view.yaw),
        (("Nod", "Up and down."), &mut view.pitch),
        (("Lean", "Towards a shoulder."), &mut view.roll),
    ];
    for (caption, angle) in angles {
        widgets::number_row(ui, caption, angle, ANGLE_RANGE_DEGREES, 0.2, "°");
    }
    // The head keeps its size in the picture, so a longer lens stands farther back.
    let head_on_sensor_mm = FULL_FRAME_HEIGHT_MM * view.size;
    let mut lens_mm = (head_on_sensor_mm * view.distance).round();
    let caption = ("Lens", "Your lens's focal length, as on a full-frame camera. A longer one flattens the face.");
    if widgets::number_row(ui, caption, &mut lens_mm, LENS_RANGE_MM, 1.0, " mm").changed() {
        view.distance = lens_mm / head_on_sensor_mm;
    }
}

/// The characters with meshes, in a shot that has several, taken from its parts' titles, which have the form
/// `character.part`.
fn character_names(sheet: &XSheet) -> Vec<&str> {
    let parts_with_meshes = sheet.parts.iter().filter(|part| part.has_mesh);
    let prefixes = parts_with_meshes.map(|part| part.title.strip_suffix(&part.name).unwrap_or_default());
    let mut names: Vec<&str> = prefixes.map(|prefix| prefix.trim_end_matches('.')).collect();
    names.dedup();
    names
}

fn point_matching_controls(ui: &mut Ui, snapshot: &Snapshot, actor: usize, requests: &mut Requests) {
    let is_pair_unfinished = snapshot.marks.last().is_some_and(|(_, on_puppet)| on_puppet.is_none());
    if is_pair_unfinished {
        ui.label("Now click the same point on the puppet.");
    } else {
        ui.label("Click a point on the digital head.");
    }
    widgets::hint(ui, "Mark four pairs or more, far apart: the eyes' corners, the nose, the chin.");
    ui.horizontal(|ui| {
        requests.button(
            ui,
            ("Line up", "Moves the digital head so that its points fall on the puppet's."),
            Command::SolveLineUp { actor },
        );
        requests.button(ui, ("Clear", "Removes the marks."), Command::Cancel);
    });
}
