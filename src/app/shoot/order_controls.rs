//! The controls for a shot's shooting order before going live, with the number of swaps that it takes.

use std::sync::Arc;

use egui::Ui;
use understudy_model::text::{count_noun, format_duration};
use understudy_plan::schedule::{OrderOptions, SwapCounts};

use crate::{
    app::{background_value::BackgroundValue, open_project::OpenProject, theme, widgets},
    project::{Project, ShotId, XSheet},
    workflow::schedule::order_remaining_frames,
};

/// The limits that are offered on how many steps of the shooting order may lie between two frames that are neighbours
/// in the story. `None` is no limit.
const STRAY_LIMITS: [Option<usize>; 6] = [None, Some(12), Some(24), Some(48), Some(120), Some(480)];

#[derive(Default)]
pub struct OrderControls {
    /// Keyed by the shot and the project's version.
    swap_counts: BackgroundValue<(ShotId, u64), SwapCounts>,
}

impl OrderControls {
    /// Returns the options if the user has changed them.
    pub fn show(&mut self, ui: &mut Ui, open: &OpenProject, sheet: &Arc<XSheet>) -> Option<OrderOptions> {
        widgets::section(ui, "Order");
        self.show_swap_counts(ui, open, sheet);
        let mut options = sheet.shot.order_options;
        ui.checkbox(&mut options.in_order, "Keep story order");
        ui.checkbox(&mut options.share_photographs, "One photograph for identical frames");
        let mut offered = STRAY_LIMITS.to_vec();
        // The command line can set any limit.
        if !offered.contains(&options.max_stray) {
            offered.push(options.max_stray);
        }
        let limits = offered
            .into_iter()
            .map(|limit| (limit, limit.map_or("No limit".to_owned(), |steps| count_noun(steps, "step"))));
        widgets::drop_down_row(ui, "May stray", &mut options.max_stray, limits)
            .on_hover_text("How far from its neighbours a frame may be shot. Limit it if the light drifts.");
        (options != sheet.shot.order_options).then_some(options)
    }

    fn show_swap_counts(&mut self, ui: &mut Ui, open: &OpenProject, sheet: &Arc<XSheet>) {
        self.swap_counts.update_when_idle(ui.ctx(), (sheet.shot.id, open.version), || {
            let folder = open.folder();
            let sheet = Arc::clone(sheet);
            move |_: &_| {
                let project = Project::open(&folder)?;
                let (_, counts) =
                    order_remaining_frames(&project, &sheet, &sheet.still_ranges(), sheet.shot.order_options)?;
                Ok(counts)
            }
        });
        if let Some(counts) = &self.swap_counts.value {
            ui.label(theme::bold(count_noun(counts.swaps, "swap"), theme::FIGURE_SIZE));
            let comparison = format!(
                "Story order takes {}, so this saves {}. No order takes fewer than {}.",
                counts.story_order_swaps,
                format_duration(counts.seconds_saved),
                counts.lower_bound
            );
            widgets::hint(ui, comparison);
        }
    }
}
