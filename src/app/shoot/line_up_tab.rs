//! The set's controls for the line-up, which places a character's digital (rendered) head over the puppet in the
//! camera's picture. The user drags the head, clicks matching points on the two, or types the angles.

use std::ops::RangeInclusive;

use egui::Ui;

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
/// The camera's distance, in head sizes. The lower limit keeps it outside the head.
const DISTANCE_RANGE_HEADS: RangeInclusive<f32> = 1.5..=100.0;

pub fn show(ui: &mut Ui, snapshot: &Snapshot, monitor: &mut Monitor, requests: &mut Requests) {
    if snapshot.views.len() > 1 {
        let names = character_names(&snapshot.sheet);
        widgets::drop_down_row(ui, "Character", &mut monitor.character_index, names.into_iter().enumerate());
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
    for (label, angle) in [("Turn", &mut view.yaw), ("Tilt", &mut view.pitch), ("Roll", &mut view.roll)] {
        widgets::number_row(ui, label, angle, ANGLE_RANGE_DEGREES, 0.2, "°");
    }
    widgets::number_row(ui, "Camera distance", &mut view.distance, DISTANCE_RANGE_HEADS, 0.05, " heads");
    if ui.button("Reset").clicked() {
        view = default_view;
    }
    if view != current_view {
        requests.push(Command::LineUp { actor, view, keep: true });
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
    widgets::hint(ui, "Three pairs are enough, and five are better: the eyes' corners, the nose, the chin.");
    ui.horizontal(|ui| {
        requests.button(ui, "Solve", Command::SolveLineUp { actor });
        requests.button(ui, "Clear", Command::Cancel);
    });
}
