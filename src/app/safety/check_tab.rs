//! The tab that checks a project, and takes back what is in its takes' folders but not in its database.

use std::path::Path;

use anyhow::Result;
use egui::{Button, Context, DragValue, Ui};
use understudy_model::{Frame, text::count_noun};

use crate::{
    app::{task::Task, theme, widgets},
    project::Project,
    workflow::check::{self, Adoption, CheckReport},
};

/// A list is cut after this many lines. A lost folder can make thousands, which all say the same.
const MAX_LINES: usize = 30;

/// What is done before the project is checked.
enum Action {
    Nothing,
    AdoptAll,
    AdoptFile(String, Frame),
}

/// What has just been done, and the warnings that go with it.
#[derive(Default)]
pub struct Messages {
    pub headline: Option<String>,
    pub warnings: Vec<String>,
}

#[derive(Default)]
pub struct CheckTab {
    task: Task<(Option<Adoption>, CheckReport)>,
    messages: Messages,
    report: Option<CheckReport>,
    /// The frame that the user has typed for each stray whose name does not give one.
    frames: Vec<u32>,
}

impl CheckTab {
    pub fn is_busy(&self) -> bool {
        self.task.is_running()
    }

    pub fn has_report(&self) -> bool {
        self.report.is_some()
    }

    pub fn start_after_restore(&mut self, ctx: &Context, folder: &Path, messages: Messages) {
        self.start(ctx, folder, Action::Nothing);
        self.messages = messages;
    }

    fn start(&mut self, ctx: &Context, folder: &Path, action: Action) {
        self.messages = Messages::default();
        self.report = None;
        let folder = folder.to_owned();
        let only_reads = matches!(action, Action::Nothing);
        let work = move |progress: &_| {
            let adoption = adopt(&folder, action)?;
            Ok((adoption, check::check(&Project::open(&folder)?, progress)?))
        };
        if only_reads {
            self.task.start(ctx, work);
        } else {
            self.task.start_writing(ctx, "Taking pictures back into the film", work);
        }
    }

    pub fn show(&mut self, ui: &mut Ui, folder: &Path) {
        if let Some((adoption, report)) = self.task.poll() {
            if let Some(adoption) = adoption {
                self.messages = Messages { headline: Some(adoption.headline()), warnings: adoption.notes };
            }
            self.frames = vec![1; report.unplaced_strays().count()];
            self.report = Some(report);
        }
        widgets::hint(
            ui,
            "Reads the film's records and every picture, sound and texture, to see that none is lost or damaged.",
        );
        let mut action = self.buttons(ui, folder);
        self.task.show_status(ui);
        if let Some(headline) = &self.messages.headline {
            widgets::success(ui, headline);
        }
        show_lines(ui, &self.messages.warnings, widgets::warning);
        if let Some(report) = &self.report {
            show_findings(ui, report);
            action = unplaced_strays(ui, report, &mut self.frames).or(action);
        }
        if let Some(action) = action {
            self.start(ui.ctx(), folder, action);
        }
    }

    fn buttons(&self, ui: &mut Ui, folder: &Path) -> Option<Action> {
        let has_something =
            self.report.as_ref().map_or(!Project::exists(folder), |report| !report.to_adopt().is_empty());
        let row = ui.horizontal(|ui| {
            let checks = ui.add_enabled(!self.is_busy(), Button::new("Check now")).clicked();
            let adopts = has_something
                && widgets::primary_button(ui, "Take back what is in the folders", !self.is_busy())
                    .on_hover_text("Gives the pictures listed below to their frames. No file is deleted.")
                    .clicked();
            adopts.then_some(Action::AdoptAll).or(checks.then_some(Action::Nothing))
        });
        row.inner
    }
}

fn adopt(folder: &Path, action: Action) -> Result<Option<Adoption>> {
    match action {
        Action::Nothing => Ok(None),
        Action::AdoptAll => check::adopt_all(&check::open_for_adoption(folder)?).map(Some),
        Action::AdoptFile(path, frame) => check::adopt_file(&Project::open(folder)?, &path, frame).map(Some),
    }
}

fn show_findings(ui: &mut Ui, report: &CheckReport) {
    show_lines(ui, &report.faults(), widgets::error);
    match report.verdict() {
        Some(verdict) => widgets::success(ui, &verdict),
        None => widgets::hint(
            ui,
            "Put the files back from a copy, or shoot their frames again and attach the sounds again.",
        ),
    }
    show_lines(ui, &report.to_adopt(), widgets::warning);
    show_lines(ui, &report.remarks(), |ui, line| widgets::hint(ui, line));
}

fn show_lines(ui: &mut Ui, lines: &[String], show_line: impl Fn(&mut Ui, &str)) {
    for line in lines.iter().take(MAX_LINES) {
        show_line(ui, line);
    }
    if lines.len() > MAX_LINES {
        widgets::hint(ui, format!("There are {} like these.", count_noun(lines.len(), "line")));
    }
}

/// Offers to give a frame to each stray whose name does not tell one.
fn unplaced_strays(ui: &mut Ui, report: &CheckReport, frames: &mut [u32]) -> Option<Action> {
    if !frames.is_empty() {
        widgets::section(ui, "Files that belong to no frame");
    }
    let mut action = None;
    for (stray, frame) in report.unplaced_strays().zip(frames).take(MAX_LINES) {
        ui.horizontal(|ui| {
            ui.add(DragValue::new(frame).range(1..=u32::MAX).prefix("Frame "));
            if ui.button("Give it this picture").clicked() {
                action = Some(Action::AdoptFile(stray.path.clone(), Frame(*frame)));
            }
            ui.add(egui::Label::new(egui::RichText::new(&stray.path).color(theme::MUTED)).truncate());
        });
    }
    action
}
