//! The foot of the Plan workspace's left panel: the progress of the background work, whether the draft differs from the
//! stored plan, and the buttons that apply and discard it.

use egui::{Button, Ui};
use understudy_model::text::count_noun;

use super::{analysis::Analysis, planner::Planner};
use crate::app::{
    navigation::{Navigation, Workspace},
    open_project::OpenProject,
    theme, widgets,
};

pub fn show(ui: &mut Ui, open: &OpenProject, planner: &mut Planner) -> Option<Navigation> {
    planner.analysis.show_status(ui);
    // A preview is too quick for a progress bar.
    if planner.preview.error().is_some() {
        planner.preview.show_status(ui);
    }
    // In a scope, the bar can come and go without changing the IDs of the buttons, which would lose a click.
    ui.scope(|ui| {
        // Any other failure to work out the cost is shown beside the curve.
        if planner.costs.is_running() || planner.costs.was_cancelled() {
            planner.costs.show_status(ui);
        }
    });
    planner.applying.task.show_status(ui);
    let mut navigation = None;
    if let Some(report) = planner.applied_report(open) {
        widgets::success(ui, &format!("The plan is stored: {}.", count_noun(report.pieces, "piece")));
        if ui.link("Next: print them").clicked() {
            navigation = Some(Navigation::SwitchTo(Workspace::Print));
        }
    }
    draft_status(ui, planner);
    ui.horizontal(|ui| buttons(ui, planner));
    navigation
}

fn draft_status(ui: &mut Ui, planner: &Planner) {
    let editor = &planner.editor;
    if let Some(error) = editor.file_error() {
        widgets::warning(ui, &error);
    }
    if editor.has_changes() {
        ui.colored_label(theme::AMBER, "● Unapplied changes").on_hover_text(
            "Print, Inventory and Shoot use the stored plan until you press Apply. Your changes wait here meanwhile.",
        );
    } else if !editor.has_stored_plan() {
        widgets::hint(ui, "No plan is stored yet. Apply stores this one.");
    } else if planner.current_preview().is_some_and(|preview| has_unassigned_frames(&preview.analysis)) {
        widgets::warning(ui, "Some frames have no pieces yet. Apply gives them theirs.");
    }
}

fn buttons(ui: &mut Ui, planner: &mut Planner) {
    let has_changes_in_effect = planner.editor.in_effect() != *planner.editor.stored();
    let preview =
        planner.current_preview().filter(|preview| has_changes_in_effect || has_unassigned_frames(&preview.analysis));
    let apply = widgets::primary_button(ui, "Apply", preview.is_some());
    if apply.on_hover_text("Stores exactly the pieces and the frames that you see.").clicked()
        && let Some(preview) = preview
    {
        planner.applying.request(&preview);
    }
    let discard =
        ui.add_enabled(planner.editor.has_changes() && !planner.is_applying(), Button::new("Discard changes"));
    if discard.on_hover_text("Goes back to the stored plan. Undo brings your changes back.").clicked() {
        planner.editor.discard();
    }
}

/// Whether some frame of some swapped part had no piece when the analysis began. That is always so for a draft that
/// starts afresh.
fn has_unassigned_frames(analysis: &Analysis) -> bool {
    analysis.study.swapped_parts().iter().any(|part| part.labels.contains(&None))
}
