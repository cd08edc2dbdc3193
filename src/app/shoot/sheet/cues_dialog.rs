//! The dialog that fills a shot's X-sheet from a file of cues, and then says what that did.
//!
//! The reading runs in the background, on a connection of its own. A shooting session notices it as it does the changes
//! of any other program.

use egui::Ui;

use super::view::SheetView;
use crate::{
    app::{
        open_project::OpenProject,
        path_field::{PathField, PathKind},
        task::Task,
        theme, widgets,
    },
    project::{Project, XSheet},
    workflow::{
        limits,
        sheet::{self, ReadRequest, SheetReport},
    },
};

const VOICE_FIELD_WIDTH: f32 = 170.0;
/// Warnings that need more height than this, in points, scroll.
const MAX_REPORT_HEIGHT: f32 = 200.0;

#[derive(Default)]
pub struct CuesDialog {
    file: PathField,
    mapping: PathField,
    /// The index of the part that is the mouth, or `None` to have it found.
    part: Option<usize>,
    voice: String,
    source_fps: Option<f64>,
    reading: Task<SheetReport>,
    report: Option<SheetReport>,
}

impl CuesDialog {
    /// Returns whether the dialog stays open.
    pub fn show(&mut self, ui: &mut Ui, open: &OpenProject, view: &SheetView) -> bool {
        ui.heading(format!("Read cues into {}", view.sheet.shot.name));
        if let Some(report) = self.reading.poll() {
            self.report = Some(report);
        }
        if let Some(report) = &self.report {
            show_report(ui, report);
            return !widgets::primary_button(ui, "Done", true).clicked();
        }
        let text = "Cues from Rhubarb, Papagayo or a spreadsheet set the pieces, words and phonemes. Frames that are \
                    shot keep their pieces.";
        widgets::hint(ui, text);
        self.file.show(ui, "File of cues", PathKind::File);
        self.mapping.show(ui, "Mapping from cues to pieces (optional)", PathKind::File);
        widgets::folded(ui, "Mouth, voice and rate", |ui| self.options(ui, &view.sheet));
        self.reading.show_status(ui);
        ui.add_space(theme::GAP);
        let buttons = ui.horizontal(|ui| {
            let can_read = self.file.path().is_some() && !self.reading.is_running();
            if widgets::primary_button(ui, "Read", can_read).clicked() {
                self.start_reading(ui, open, &view.sheet);
            }
            self.reading.is_running() || !ui.button("Close").clicked()
        });
        buttons.inner
    }

    /// Forgets how the last reading went, and keeps the files for the next.
    pub fn close(&mut self) {
        self.report = None;
        self.reading = Task::default();
    }

    fn options(&mut self, ui: &mut Ui, sheet: &XSheet) {
        if sheet.parts.len() > 1 {
            let parts = sheet.parts.iter().enumerate().map(|(index, part)| (Some(index), part.title.as_str()));
            let caption = ("The mouth is", "The part whose pieces the cues set.");
            widgets::drop_down_row(ui, caption, &mut self.part, [(None, "Find it")].into_iter().chain(parts));
        }
        let caption = ("Voice", "Whose lines to read, in a Papagayo file that has several voices.");
        widgets::labelled_row(ui, caption, |ui| {
            widgets::text_field(ui, "Voice", &mut self.voice, "Find it", VOICE_FIELD_WIDTH)
        });
        let mut has_rate = self.source_fps.is_some();
        let help = "For cues that count frames at another rate than this shot's, and do not say so.";
        widgets::checkbox(ui, &mut has_rate, ("Give the source's rate", help));
        self.source_fps = has_rate.then(|| self.source_fps.unwrap_or(sheet.shot.fps));
        if let Some(fps) = &mut self.source_fps {
            widgets::number_row(
                ui,
                ("Source's rate", "The frames a second of the cues."),
                fps,
                limits::FRAME_RATE,
                0.1,
                " fps",
            );
        }
    }

    fn start_reading(&mut self, ui: &Ui, open: &OpenProject, sheet: &XSheet) {
        let Some(file) = self.file.path() else { return };
        let part = self.part.and_then(|index| sheet.parts.get(index)).cloned();
        let voice = self.voice.trim();
        let mut request = ReadRequest {
            file,
            mapping: self.mapping.path(),
            character: None,
            part: part.as_ref().map(|part| part.name.clone()),
            voice: (!voice.is_empty()).then(|| voice.to_owned()),
            source_fps: self.source_fps,
        };
        let folder = open.folder();
        let shot = sheet.shot.clone();
        self.reading.start_writing(ui.ctx(), "Reading the cues", move |_| {
            let project = Project::open(&folder)?;
            let owns_part = |id| part.as_ref().is_some_and(|part| part.character == id);
            let speaker = project.characters()?.into_iter().find(|character| owns_part(character.id));
            request.character = speaker.map(|speaker| speaker.name);
            sheet::read(&project, &shot, &request)
        });
    }
}

fn show_report(ui: &mut Ui, report: &SheetReport) {
    widgets::success(ui, &format!("Done: {}. {}", report.edit, report.effects()));
    egui::ScrollArea::vertical().max_height(MAX_REPORT_HEIGHT).show(ui, |ui| {
        for warning in &report.warnings {
            widgets::warning(ui, &widgets::as_sentence(warning));
        }
    });
    ui.add_space(theme::GAP);
}
