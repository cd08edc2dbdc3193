//! What Plan and Print show when there is no mesh to work on: the chosen character is a kit, or there is none.

use egui::Ui;

use super::{
    navigation::{Navigation, Workspace},
    open_project::OpenProject,
    widgets,
};

/// Fills the workspace with the reason under `title`, and a way on to the next step.
pub fn show(ui: &mut Ui, open: &OpenProject, title: &str) -> Option<Navigation> {
    let mut text = match open.chosen_character() {
        Some(kit) => format!(
            "{} is a kit: its pieces exist already, so it needs no plan and no printing.\nKits… in the bar above adds and photographs them.",
            kit.name
        ),
        None => "This film has no character: it is plain stop-motion, which needs no plan and no printing.".to_owned(),
    };
    if open.has_any_mesh() {
        text.push_str("\nChoose another character in the bar above to work on that one.");
    }
    widgets::empty_screen(ui, title, &text, Some("Go to Shoot")).then_some(Navigation::SwitchTo(Workspace::Shoot))
}
