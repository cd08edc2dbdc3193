//! The Plan workspace's left panel: the settings of the draft plan, above the buttons that apply it, undo and redo.
//!
//! A draft either starts afresh, with a new cut and new pieces, or keeps the stored plan's. The settings of the cut are
//! disabled in the second case, because printed pieces must go on fitting.

use egui::{Button, Key, KeyboardShortcut, Modifiers, Panel, Ui};
use understudy_model::text::count_noun;
use understudy_plan::parts::CutSettings;

use super::{analysis::Analysis, cut_controls, draft::Draft, head_view::HeadView, kit_controls, planner::Planner};
use crate::{
    app::{
        advice::remedy_text,
        navigation::{Navigation, Workspace},
        open_project::OpenProject,
        widgets,
    },
    workflow::{limits, plan::Recipe},
};

pub fn show(ui: &mut Ui, open: &OpenProject, planner: &mut Planner, head_view: &mut HeadView) -> Option<Navigation> {
    let footer = Panel::bottom("plan-actions").frame(widgets::footer_frame());
    let navigation = footer.show(ui, |ui| actions(ui, open, planner)).inner;
    widgets::scrolling(ui, |ui| {
        settings(ui, planner, head_view);
        planner.generations.show_list(ui, open);
    });
    planner.start_agreed_replacement(ui.ctx(), open);
    navigation
}

fn settings(ui: &mut Ui, planner: &mut Planner, head_view: &mut HeadView) {
    warnings(ui, planner);
    if planner.has_stored_plan {
        keep_or_start_afresh(ui, planner);
    }
    let draft = &mut planner.draft;
    let analysis = planner.analysis.value.as_deref();
    if !draft.starts_afresh {
        ui.checkbox(&mut draft.reassigns_frames, "Choose every piece again").on_hover_text(
            "Gives each unshot frame its best piece. This takes back a stand-in, once the reprint is on hand.",
        );
    }
    kit_controls::show(ui, &mut draft.recipe.kit, analysis);
    ui.add_enabled_ui(draft.starts_afresh, |ui| cut_controls::show(ui, draft, analysis, head_view));
    timing(ui, &mut draft.recipe);
    ui.add_enabled_ui(draft.starts_afresh, |ui| {
        if let Some(analysis) = analysis {
            loose_meshes(ui, analysis, &mut draft.recipe.cut);
        }
    });
    if let Some(analysis) = analysis {
        for note in &analysis.study.notes {
            widgets::hint(ui, note.text_with_advice(remedy_text));
        }
    }
}

/// Shows the warnings of the plan that was just stored, or else the analysis's warnings about the seams.
fn warnings(ui: &mut Ui, planner: &Planner) {
    let warnings = if let Some(report) = &planner.applied {
        &report.warnings
    } else if let Some(analysis) = &planner.analysis.value {
        &analysis.seam_warnings
    } else {
        return;
    };
    for warning in warnings {
        widgets::warning(ui, &warning.text_with_advice(remedy_text));
    }
}

/// The tabs that keep the stored plan or start afresh. Switching between them takes back every other edit of the draft.
fn keep_or_start_afresh(ui: &mut Ui, planner: &mut Planner) {
    let mut starts_afresh = planner.draft.starts_afresh;
    widgets::tabs(ui, &mut starts_afresh, &[(false, "Keep the pieces"), (true, "Start afresh")]);
    if starts_afresh != planner.draft.starts_afresh {
        planner.draft = Draft { starts_afresh, ..planner.history.original().clone() };
    }
    if starts_afresh {
        widgets::hint(ui, "New seams and new IDs. The old pieces stay in the catalogue.");
    } else {
        widgets::hint(ui, "Seams and IDs stay as they are. Drag along the curve to add pieces.");
    }
}

fn timing(ui: &mut Ui, recipe: &mut Recipe) {
    widgets::section(ui, "Timing");
    let holds = limits::HOLD_FRAMES.map(|frames| (frames, hold_name(frames)));
    widgets::drop_down_row(ui, "Shoot on", &mut recipe.solver.hold, holds).on_hover_text(
        "On twos, each pose lasts two frames and is photographed once. Apply sets this on the X-sheets of this \
         character's shots, as well as choosing pieces to suit it. Frames that are shot stay as they are.",
    );
    match recipe.solver.hold {
        1 => widgets::hint(ui, "One photograph for every frame."),
        frames => widgets::hint(ui, format!("One photograph for every {frames} frames.")),
    }
    widgets::number_row(ui, "Weight of timing", &mut recipe.lambda, limits::TIMING_WEIGHT, 0.05, " ×")
        .on_hover_text("Higher values keep motion smooth, at some cost in shape.");
    widgets::number_row(ui, "Price of a swap", &mut recipe.solver.swap_penalty, limits::SWAP_PENALTY, 0.05, " ×")
        .on_hover_text("In multiples of a frame's mean error. At 2, about a sixth of the swaps go.");
}

/// What animators call holding each pose for so many frames, as in "shooting on twos".
fn hold_name(frames: usize) -> String {
    match frames {
        1 => "Ones".to_owned(),
        2 => "Twos".to_owned(),
        3 => "Threes".to_owned(),
        _ => format!("{frames}s"),
    }
}

/// A checkbox for each named mesh that is not joined to the skin, which overrides the choice of whether to print it.
fn loose_meshes(ui: &mut Ui, analysis: &Analysis, cut: &mut CutSettings) {
    if analysis.loose_meshes.is_empty() {
        return;
    }
    widgets::section(ui, "Loose meshes to print");
    for (name, &was_printed) in &analysis.loose_meshes {
        if name.is_empty() {
            continue;
        }
        // Overrides are glob patterns, so the name is escaped to match only itself.
        let pattern = globset::escape(name);
        let mut is_printed = cut.keep.contains(&pattern) || (was_printed && !cut.leave_out.contains(&pattern));
        let short_name = name.rsplit('/').next().unwrap_or(name);
        if ui.checkbox(&mut is_printed, short_name).on_hover_text(name).changed() {
            if is_printed {
                add_override(pattern, &mut cut.keep, &mut cut.leave_out);
            } else {
                add_override(pattern, &mut cut.leave_out, &mut cut.keep);
            }
        }
    }
}

/// Adds a pattern to `overrides`. If it is among the `opposite` overrides it is only taken out of those, which makes
/// the choice automatic again.
fn add_override(pattern: String, overrides: &mut Vec<String>, opposite: &mut Vec<String>) {
    if let Some(index) = opposite.iter().position(|other| *other == pattern) {
        opposite.remove(index);
    } else {
        overrides.push(pattern);
    }
}

/// The foot of the panel: the progress of the background work, and the Apply, Undo and Redo buttons.
fn actions(ui: &mut Ui, open: &OpenProject, planner: &mut Planner) -> Option<Navigation> {
    planner.analysis.show_status(ui);
    planner.applying.show_status(ui);
    let mut navigation = None;
    if let Some(report) = &planner.applied {
        widgets::success(ui, &format!("The plan is stored: {}.", count_noun(report.pieces, "piece")));
        if ui.link("Next: print them").clicked() {
            navigation = Some(Navigation::SwitchTo(Workspace::Print));
        }
    }
    let is_settled = planner.is_settled();
    let has_unassigned_frames = planner.analysis.value.as_deref().is_some_and(has_unassigned_frames);
    let would_change_project = planner.draft != *planner.history.original() || has_unassigned_frames;
    if has_unassigned_frames && planner.has_stored_plan && !planner.draft.starts_afresh && is_settled {
        widgets::warning(ui, "Some frames have no pieces yet. Apply gives them theirs.");
    }
    ui.horizontal(|ui| {
        if widgets::primary_button(ui, "Apply", is_settled && would_change_project).clicked() {
            planner.request_applying(ui.ctx(), open);
        }
        undo_and_redo(ui, planner);
    });
    navigation
}

/// Whether some frame of some swapped part had no piece when the analysis began. That is always so for a draft that
/// starts afresh.
fn has_unassigned_frames(analysis: &Analysis) -> bool {
    analysis.study.swapped_parts().iter().any(|part| part.labels.contains(&None))
}

fn undo_and_redo(ui: &mut Ui, planner: &mut Planner) {
    let take_shortcut =
        |modifiers| ui.input_mut(|input| input.consume_shortcut(&KeyboardShortcut::new(modifiers, Key::Z)));
    // Redo's shortcut is taken first, because egui also matches Undo's while Shift is held.
    let is_redo_pressed = take_shortcut(Modifiers::COMMAND | Modifiers::SHIFT);
    let is_undo_pressed = take_shortcut(Modifiers::COMMAND);
    let buttons = [
        ("Undo", is_undo_pressed, planner.history.undo_position()),
        ("Redo", is_redo_pressed, planner.history.redo_position()),
    ];
    for (label, is_shortcut_pressed, position) in buttons {
        let is_clicked = ui.add_enabled(position.is_some(), Button::new(label)).clicked();
        if (is_clicked || is_shortcut_pressed)
            && let Some(position) = position
        {
            planner.draft = planner.history.go_to(position).clone();
        }
    }
}
