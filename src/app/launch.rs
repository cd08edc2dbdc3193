//! Opens the window on the desktop, at the size and in the place that it last had.

use anyhow::Result;
use egui::Ui;

use super::{desktop, job_threads, navigation::Destination, settings::Settings, window::App};
use crate::{fix::Fix, project::Project};

/// Opens the window, and returns when the user closes it.
pub fn run(opening: Destination) -> Result<()> {
    // A project that cannot be opened is reported to the caller, before any window appears.
    if let Destination::Project(folder) | Destination::Shoot(folder, _) = &opening {
        Project::open(folder)?;
    }
    job_threads::put_drawing_first();
    let settings = Settings::load(Settings::default_path());
    let viewport = settings.geometry.viewport().with_drag_and_drop(true);
    let options = eframe::NativeOptions { viewport, ..Default::default() };
    let outcome = eframe::run_native(
        "Understudy",
        options,
        Box::new(|creation| {
            desktop::connect(&creation.egui_ctx);
            Ok(Box::new(App::new(&creation.egui_ctx, settings, opening)))
        }),
    );
    outcome.map_err(|error| {
        // The window library's message begins with the place in its source that raised it.
        let message = error.to_string();
        let cause = message.rsplit(": ").next().unwrap_or_default();
        Fix::WorkWithoutWindow.after(format!("the window would not open ({cause})"))
    })
}

impl eframe::App for App {
    fn ui(&mut self, ui: &mut Ui, _: &mut eframe::Frame) {
        self.show(ui);
    }
}
