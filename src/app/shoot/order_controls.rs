//! The controls for a shot's shooting order before going live, with the number of swaps that it takes.

use egui::Ui;
use understudy_model::{
    Progress,
    text::{count_noun, format_duration},
};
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
    pub fn show(&mut self, ui: &mut Ui, open: &OpenProject, sheet: &XSheet) -> Option<OrderOptions> {
        widgets::section(ui, "Order");
        self.show_swap_counts(ui, open, sheet);
        let mut options = sheet.shot.order_options;
        let help = "Shoots frame after frame, even where only the face moves. It takes more swaps.";
        widgets::checkbox(ui, &mut options.in_order, ("Keep story order", help));
        widgets::folded(ui, "More about the order", |ui| rare_options(ui, &mut options));
        (options != sheet.shot.order_options).then_some(options)
    }

    fn show_swap_counts(&mut self, ui: &mut Ui, open: &OpenProject, sheet: &XSheet) {
        self.swap_counts.update_when_idle(ui.ctx(), (sheet.shot.id, open.version), || {
            let folder = open.folder();
            let shot = sheet.shot.id;
            move |progress: &Progress| {
                progress.begin_stage("Counting the swaps")?;
                let project = Project::open(&folder)?;
                let sheet = project.xsheet(&project.shot(shot)?)?;
                let (_, counts) =
                    order_remaining_frames(&project, &sheet, &sheet.still_ranges(), sheet.shot.order_options)?;
                Ok(counts)
            }
        });
        if self.swap_counts.error().is_some() {
            self.swap_counts.show_status(ui);
        } else if let Some(counts) = &self.swap_counts.value {
            ui.label(theme::bold(count_noun(counts.swaps, "swap"), theme::FIGURE_SIZE))
                .on_hover_text("How many times a piece must be changed in the frames that are left to shoot.");
            widgets::hint(ui, comparison(counts));
        }
    }
}

/// How the order's swaps compare with those of story order, and with the fewest that there could be.
fn comparison(counts: &SwapCounts) -> String {
    let saving = if counts.swaps == counts.story_order_swaps {
        "That is the same as in story order.".to_owned()
    } else {
        let time = format_duration(counts.seconds_saved);
        format!("Story order takes {}, so this saves {time}.", counts.story_order_swaps)
    };
    format!("{saving} No order takes fewer than {}.", counts.lower_bound)
}

fn rare_options(ui: &mut Ui, options: &mut OrderOptions) {
    let help = "Where only the face moves, frames with the same pieces share a photograph, and so its grain.";
    widgets::checkbox(ui, &mut options.share_photographs, ("Shoot identical frames once", help));
    let mut offered = STRAY_LIMITS.to_vec();
    // The command line can set any limit.
    if !offered.contains(&options.max_stray) {
        offered.push(options.max_stray);
    }
    let name = |limit: Option<usize>| limit.map_or("No limit".to_owned(), |steps| count_noun(steps, "picture"));
    let help = "Frames that follow each other in the story are shot within so many pictures of each other. \
                Set a limit if your light drifts, which would otherwise show as flicker.";
    let limits = offered.into_iter().map(|limit| (limit, name(limit)));
    widgets::drop_down_row(ui, ("Neighbours within", help), &mut options.max_stray, limits);
}
