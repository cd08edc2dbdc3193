//! The Plan workspace's left panel: the settings of the draft plan, above the buttons that apply or discard it.
//!
//! A draft either starts afresh, with a new cut and new pieces, or keeps the stored plan's. The settings of the cut are
//! hidden in the second case, because printed pieces must go on fitting.

use egui::{Panel, Ui};
use understudy_plan::parts::CutSettings;

use super::{
    actions, analysis::Analysis, cut_controls, draft::DraftEditor, head_tools::Tool, head_view::HeadView, kit_controls,
    planner::Planner,
};
use crate::{
    app::{advice::remedy_text, navigation::Navigation, open_project::OpenProject, widgets},
    workflow::{limits, plan::Recipe},
};

pub fn show(ui: &mut Ui, open: &OpenProject, planner: &mut Planner, head_view: &mut HeadView) -> Option<Navigation> {
    let footer = Panel::bottom("plan-actions").frame(widgets::footer_frame());
    let navigation = footer.show(ui, |ui| actions::show(ui, open, planner)).inner;
    widgets::scrolling(ui, |ui| {
        ui.add_enabled_ui(!planner.is_applying(), |ui| {
            settings(ui, open, planner, head_view);
            planner.generations.show(ui, open);
        });
    });
    navigation
}

fn settings(ui: &mut Ui, open: &OpenProject, planner: &mut Planner, head_view: &mut HeadView) {
    if planner.editor.has_stored_plan() {
        keep_or_start_afresh(ui, &mut planner.editor);
    }
    warnings(ui, open, planner);
    let draft = &mut planner.editor.draft;
    let analysis = planner.analysis.value.as_deref();
    if draft.starts_afresh {
        cut_controls::show(ui, draft, analysis, head_view);
    } else {
        head_view.tools.active = Tool::Turn;
        let tooltip =
            "Gives each unshot frame its best piece. This takes back a stand-in, once the reprint is on hand.";
        widgets::checkbox(ui, &mut draft.reassigns_frames, ("Choose every piece again", tooltip));
    }
    kit_controls::show(ui, &mut draft.recipe.kit, analysis);
    timing(ui, &mut draft.recipe);
    let Some(analysis) = analysis else { return };
    if draft.starts_afresh && analysis.loose_meshes.keys().any(|name| !name.is_empty()) {
        widgets::folded(ui, "Loose meshes to print", |ui| loose_meshes(ui, analysis, &mut draft.recipe.cut));
    }
    for note in &analysis.study.notes {
        widgets::hint(ui, note.text_with_advice(remedy_text));
    }
}

/// Shows the warnings of the plan that was just stored, or else those of the analysis.
fn warnings(ui: &mut Ui, open: &OpenProject, planner: &Planner) {
    let warnings: Vec<_> = match (planner.applied_report(open), &planner.analysis.value) {
        (Some(report), _) => report.warnings.iter().collect(),
        (None, Some(analysis)) => analysis.print_fault.iter().chain(&analysis.warnings).collect(),
        (None, None) => return,
    };
    for warning in warnings {
        widgets::warning(ui, &warning.text_with_advice(remedy_text));
    }
}

/// The tabs that keep the stored plan or start afresh. The number of pieces means another thing in each, so switching
/// between them resets it. Every other change is kept.
fn keep_or_start_afresh(ui: &mut Ui, editor: &mut DraftEditor) {
    let mut starts_afresh = editor.draft.starts_afresh;
    widgets::tabs(ui, &mut starts_afresh, &[(false, "Keep the pieces"), (true, "Start afresh")]);
    if starts_afresh != editor.draft.starts_afresh {
        editor.draft.starts_afresh = starts_afresh;
        editor.draft.piece_count = None;
    }
    if starts_afresh {
        widgets::hint(ui, "New seams, and new pieces to print. The old ones stay in Inventory.");
    } else if editor.in_effect() != *editor.finished() {
        widgets::hint(
            ui,
            "Seams and IDs stay as they are. Your changes to the parts and the paint wait under Start afresh.",
        );
    } else {
        widgets::hint(
            ui,
            "Seams and IDs stay as they are. Drag along the curve to add pieces, or start afresh to change the seams.",
        );
    }
}

fn timing(ui: &mut Ui, recipe: &mut Recipe) {
    widgets::section(ui, "Timing");
    let holds = limits::HOLD_FRAMES.map(|frames| (frames, hold_name(frames)));
    let tooltip = "On twos, each pose lasts two frames and is photographed once. Apply sets this on the X-sheets of this \
                   character's shots, as well as choosing pieces to suit it. Frames that are shot stay as they are.";
    widgets::drop_down_row(ui, ("Shoot on", tooltip), &mut recipe.solver.hold, holds);
    match recipe.solver.hold {
        1 => widgets::hint(ui, "One photograph for every frame."),
        frames => widgets::hint(ui, format!("One photograph for every {frames} frames.")),
    }
    widgets::folded(ui, "Pops and swaps", |ui| {
        let tooltip = "Higher values keep slow moves from popping and fast ones on time, at some cost in shape.";
        widgets::number_row(ui, ("Avoid pops", tooltip), &mut recipe.lambda, limits::TIMING_WEIGHT, 0.05, "");
        let tooltip =
            "Higher values leave a piece on for longer, which saves time on set. At 2, about a sixth of the swaps go.";
        widgets::number_row(
            ui,
            ("Avoid swaps", tooltip),
            &mut recipe.solver.swap_penalty,
            limits::SWAP_PENALTY,
            0.05,
            "",
        );
    });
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
