//! The button and the dialog with which the chosen camera is tested, and the test's report is copied or saved.

use std::path::PathBuf;

use egui::{Button, Context, RichText, ScrollArea, Ui};
use understudy_devices::camera::{CameraLink, CameraSpec, HelperConfig};

use crate::{
    app::{
        file_dialog::{FileDialog, PathKind},
        task::Task,
        widgets,
    },
    shoot::VirtualPuppet,
    workflow::cameras::{CameraTestReport, test_camera},
};

const DIALOG_WIDTH: f32 = 620.0;
/// With this, the dialog fits in a window that is 720 points high.
const REPORT_HEIGHT: f32 = 240.0;
const BUTTON_TIP: &str = "Tries live view and takes one picture, which stays on the camera.";

#[derive(Default)]
pub struct CameraTest {
    is_open: bool,
    testing: Task<CameraTestReport>,
    report: Option<CameraTestReport>,
    file_dialog: FileDialog,
    saving: Task<PathBuf>,
    /// What was last done with the report.
    confirmation: Option<String>,
}

impl CameraTest {
    /// `camera` is `None` while its choice is incomplete.
    pub fn show(&mut self, ui: &mut Ui, camera: Option<&CameraSpec>, launch: &HelperConfig) {
        // Another program fires the camera of a watched folder, so there is nothing to try.
        let camera = camera.filter(|camera| !matches!(camera, CameraSpec::Folder(_)));
        let button = ui.add_enabled(camera.is_some(), Button::new("Test the camera…")).on_hover_text(BUTTON_TIP);
        if let Some(camera) = camera.filter(|_| button.clicked()) {
            *self = Self { is_open: true, ..Self::default() };
            self.start(ui.ctx(), camera.clone(), launch.clone());
        }
        if self.is_open {
            let dialog = widgets::dialog(ui.ctx(), "camera test", DIALOG_WIDTH, |ui| self.contents(ui));
            // The test must let go of the camera before a shoot can have it.
            self.is_open &= self.testing.is_running() || !dialog.should_close();
            self.save_if_chosen(ui.ctx());
        }
    }

    fn start(&mut self, ctx: &Context, camera: CameraSpec, launch: HelperConfig) {
        self.testing.start(ctx, move |progress| {
            // The virtual camera photographs a simulated puppet, which must outlive the link.
            let puppet = if camera == CameraSpec::Virtual { Some(VirtualPuppet::start()?) } else { None };
            let link = match &puppet {
                Some(puppet) => puppet.connect(&launch, true),
                None => CameraLink::open(camera, launch.clone(), true),
            };
            test_camera(&link, &launch, progress)
        });
    }

    fn contents(&mut self, ui: &mut Ui) {
        if let Some(report) = self.testing.poll() {
            self.report = Some(report);
        }
        if let Some(path) = self.saving.poll() {
            self.confirmation = Some(format!("Saved as {}.", path.display()));
        }
        ui.heading("Camera test");
        self.testing.show_status(ui);
        if let Some(report) = &self.report {
            show_report(ui, report);
        }
        self.saving.show_status(ui);
        if let Some(confirmation) = &self.confirmation {
            widgets::success(ui, confirmation);
        }
        if !self.testing.is_running() {
            ui.separator();
            ui.horizontal(|ui| self.buttons(ui));
        }
    }

    fn buttons(&mut self, ui: &mut Ui) {
        if let Some(report) = &self.report {
            if ui.button("Copy the report").clicked() {
                ui.ctx().copy_text(report.to_string());
                self.confirmation = Some("The report is on the clipboard.".to_owned());
            }
            if ui.button("Save the report…").clicked() {
                self.confirmation = None;
                self.file_dialog.open(ui.ctx(), "Save the camera's report", PathKind::Save, None);
            }
        }
        if ui.button("Close").clicked() {
            self.is_open = false;
        }
    }

    fn save_if_chosen(&mut self, ctx: &Context) {
        if let Some(mut path) = self.file_dialog.show(ctx).and_then(|mut paths| paths.pop())
            && let Some(report) = self.report.clone()
        {
            if path.extension().is_none() {
                path.set_extension("txt");
            }
            self.saving.start(ctx, move |_| report.save(&path).map(|()| path));
        }
    }
}

fn show_report(ui: &mut Ui, report: &CameraTestReport) {
    if !report.camera.is_empty() {
        widgets::section(ui, &report.camera);
    }
    for result in &report.results {
        let text = format!("{}: {}", result.title, result.detail);
        if result.passed { widgets::success(ui, &text) } else { widgets::warning(ui, &text) }
    }
    ui.label(if report.ensure_usable().is_ok() { "This camera can be used." } else { "It cannot be used like this." });
    widgets::hint(ui, "If something fails and should not, send the whole report with your description of the fault.");
    widgets::folded(ui, "The whole report", |ui| {
        let text = RichText::new(report.to_string()).monospace();
        ScrollArea::vertical().max_height(REPORT_HEIGHT).show(ui, |ui| ui.label(text));
    });
}
