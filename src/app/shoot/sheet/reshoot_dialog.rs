//! Asks what to do when frames that are already photographed are given another piece. No key answers it but Escape,
//! because it may open in the middle of typing.

use egui::Ui;
use understudy_model::{FrameRange, text::comma_list};

use super::{
    state::{EditorState, PieceChange},
    view::SheetView,
};
use crate::app::widgets;

/// Only the first so many runs of frames are named.
const MAX_NAMED_RUNS: usize = 8;

pub fn show(ui: &mut Ui, state: &mut EditorState, view: &SheetView, change: PieceChange) {
    let shot = change.frames_shot_otherwise(view);
    let runs = FrameRange::runs(shot.iter().copied());
    let more = if runs.len() > MAX_NAMED_RUNS { " and others" } else { "" };
    let frames = format!("{}{more}", comma_list(runs.iter().take(MAX_NAMED_RUNS)));
    let piece = view.sheet.piece_label(change.piece);
    ui.heading(format!("Reshoot with {piece}?"));
    ui.label(if shot.len() == 1 {
        format!("Frame {frames} is already shot with another piece.")
    } else {
        format!("Frames {frames} are already shot with other pieces.")
    });
    widgets::hint(ui, "To reshoot puts the pictures in the bin, and makes the frames due again.");
    ui.horizontal(|ui| {
        let reshoots = ui.button("Reshoot").clicked();
        let has_others = shot.len() < change.frames.indices().len();
        let sets_others = has_others && ui.button("Change only the others").clicked();
        if reshoots || sets_others {
            state.change_piece(view, change, reshoots);
        }
        if ui.button("Cancel").clicked() || reshoots || sets_others {
            state.dialog = None;
        }
    });
}
