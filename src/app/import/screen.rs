//! Lays out the import screen: a form on the left, the moving head and a report of what the files hold in the
//! middle, and on the right, if there are curves, the table of which curve drives which shape.
//!
//! The files are read again in the background whenever the form changes, so that the user can see and correct what
//! the importer makes of them. Nothing is stored until the user confirms.

use std::{
    collections::BTreeMap,
    path::{Path, PathBuf},
    sync::Arc,
};

use egui::{Button, Context, Panel, ScrollArea, Ui};
use rustix::fs::Access;
use understudy_import::{CURVE_EXTENSIONS, Mapping};
use understudy_model::text::count_noun;

use super::{
    form::{ImportForm, has_extension, path_list},
    mapping_table::MappingTable,
    player::Player,
    reading::Reading,
};
use crate::{
    app::{
        advice::remedy_text,
        background_value::BackgroundValue,
        file_dialog::FileDialog,
        path_field::{PathField, PathKind},
        task::Task,
        theme, widgets,
    },
    project::Project,
    workflow::import::PreparedImport,
};

const FORM_WIDTH: f32 = 340.0;
const MAPPING_WIDTH: f32 = 512.0;
/// A longer report scrolls, to leave room for the head above it.
const REPORT_HEIGHT: f32 = 170.0;
/// A question about more shots than this would not fit in the window.
const MAX_LOSSES_SHOWN: usize = 5;

/// How the user left the import screen.
pub enum ImportOutcome {
    /// The import is stored in the project in `folder`, for the character of this name.
    Stored { folder: PathBuf, character: String },
    /// The user went back to the screen before.
    Abandoned,
}

pub struct ImportScreen {
    form: ImportForm,
    /// The form as of the latest repaint with no mouse button held, so that a drag does not read the files at every
    /// step.
    settled_form: ImportForm,
    /// No project was open, so the import makes one.
    is_new_project: bool,
    project_folder: PathField,
    file_to_add: PathField,
    /// The folder that was last offered for a new project. It follows the first file until the user changes it.
    offered_folder: String,
    chooser: FileDialog,
    /// The name of every mesh in the files, and whether the latest reading kept it.
    kept_by_mesh_name: BTreeMap<String, bool>,
    /// The files as read with `settled_form`.
    reading: BackgroundValue<ImportForm, Arc<Reading>>,
    /// The user is being asked about the shots that the import would replace.
    is_asking: bool,
    storing: Task<ImportOutcome>,
    table: MappingTable,
    player: Player,
}

impl ImportScreen {
    /// Imports into the project in `open_folder`, or into a new project if there is none.
    pub fn new(open_folder: Option<PathBuf>) -> Self {
        let is_new_project = open_folder.is_none();
        let form = ImportForm::new(open_folder.unwrap_or_default());
        Self {
            settled_form: form.clone(),
            form,
            is_new_project,
            project_folder: PathField::default(),
            file_to_add: PathField::default(),
            offered_folder: String::new(),
            chooser: FileDialog::default(),
            is_asking: false,
            kept_by_mesh_name: BTreeMap::new(),
            reading: BackgroundValue::default(),
            storing: Task::default(),
            table: MappingTable::default(),
            player: Player::default(),
        }
    }

    /// Adds files of any kind, a mapping among them.
    pub fn add_files(&mut self, files: Vec<PathBuf>) {
        for path in files {
            if has_extension(&path, &CURVE_EXTENSIONS) && Mapping::is_in_file(&path) {
                self.table.load(&path, &mut self.form.mapping);
            } else {
                self.form.add_path(path);
            }
        }
    }

    /// Draws the screen. Returns an outcome when it should be closed.
    pub fn show(&mut self, ui: &mut Ui) -> Option<ImportOutcome> {
        let mut outcome = self.storing.poll();
        let chosen = self.chooser.show(ui.ctx());
        self.add_files(chosen.unwrap_or_default());
        widgets::side_panel(ui, Panel::left("import"), FORM_WIDTH, |ui| {
            let footer = Panel::bottom("import-actions").frame(widgets::footer_frame());
            if footer.show(ui, |ui| self.footer(ui)).inner {
                outcome = Some(ImportOutcome::Abandoned);
            }
            widgets::scrolling(ui, |ui| self.form_controls(ui));
        });
        if self.form.has_curves() {
            widgets::side_panel(ui, Panel::right("mapping"), MAPPING_WIDTH, |ui| {
                self.table.show(ui, &mut self.form.mapping)
            });
        }
        if !widgets::is_pointer_down(ui) && self.settled_form != self.form {
            self.settled_form = self.form.clone();
            self.storing.error = None;
        }
        if self.form.has_sources() {
            self.read_files(ui);
            widgets::central_panel(ui, |ui| self.preview(ui));
        } else {
            self.reading = BackgroundValue::default();
            self.kept_by_mesh_name.clear();
            let text = "A character in glTF, VRM, FBX or Alembic, or a folder of meshes. Nothing is stored until you import it.";
            if widgets::empty_screen(ui, "Drop the animation here", text, Some("Choose files…")) {
                self.chooser.open(ui.ctx(), "Files to import", PathKind::Files, None);
            }
        }
        self.ask_about_losses(ui.ctx());
        outcome
    }

    /// Returns whether the user has gone back.
    fn footer(&mut self, ui: &mut Ui) -> bool {
        self.storing.show_status(ui);
        let obstacle = self.obstacle();
        let buttons = ui.horizontal(|ui| {
            let button = widgets::primary_button(ui, "Import these", obstacle.is_none());
            if button.on_disabled_hover_text(obstacle.unwrap_or_default()).clicked() {
                self.is_asking = self.reading.value.as_ref().is_some_and(|reading| !reading.losses.is_empty());
                if !self.is_asking {
                    self.start_storing(ui.ctx());
                }
            }
            ui.add_enabled(!self.storing.is_running(), Button::new("Back")).clicked()
        });
        buttons.inner
    }

    /// Why the import cannot be stored now. It can only while the preview shows what the form asks for.
    fn obstacle(&self) -> Option<&'static str> {
        let has_problem = self.reading.value.as_ref().is_some_and(|reading| reading.problem.is_some());
        if !self.form.has_sources() {
            Some("Add a file first.")
        } else if self.form.project_folder.as_os_str().is_empty() {
            Some("Say where to keep the film.")
        } else if self.reading.error().is_some() || has_problem {
            Some("Put right what the message in red says.")
        } else if !self.reading.is_current() || self.form != self.settled_form || self.storing.is_running() {
            Some("Wait until the files have been read.")
        } else {
            None
        }
    }

    fn ask_about_losses(&mut self, ctx: &Context) {
        let Some(reading) = self.reading.value.as_ref().filter(|_| self.is_asking) else { return };
        let title = format!("Replace {}?", count_noun(reading.losses.len(), "shot"));
        let mut paragraphs: Vec<&str> = reading.losses.iter().take(MAX_LOSSES_SHOWN).map(String::as_str).collect();
        paragraphs.push("To keep both versions, cancel and type another Shot's name.");
        let Some(goes_ahead) = widgets::ask(ctx, &title, &paragraphs.join("\n\n"), "Replace") else { return };
        self.is_asking = false;
        if goes_ahead {
            self.start_storing(ctx);
        }
    }

    fn start_storing(&mut self, ctx: &Context) {
        let Some(reading) = self.reading.value.clone() else { return };
        let folder = self.form.project_folder.clone();
        self.storing.start_writing(ctx, "Storing the import", move |progress| {
            let report = reading.prepared.store_unless_cancelled(&folder, progress)?;
            Ok(ImportOutcome::Stored { folder, character: report.character })
        });
    }

    fn form_controls(&mut self, ui: &mut Ui) {
        ui.heading("Import");
        self.file_controls(ui);
        if self.is_new_project {
            self.folder_controls(ui);
        }
        let reading = self.reading.value.clone();
        self.form.head_controls(ui, self.is_new_project, reading.as_ref().map(|reading| reading.size));
        self.form.shot_controls(ui);
        ui.add_space(theme::GAP);
        widgets::folded(ui, "More options", |ui| {
            self.form.rare_controls(ui);
            if self.kept_by_mesh_name.len() > 1 {
                self.form.mesh_checkboxes(ui, &self.kept_by_mesh_name);
            }
        });
    }

    fn file_controls(&mut self, ui: &mut Ui) {
        widgets::section(ui, "Files");
        let files = self.file_to_add.show_for_paths(ui, "Path of a file to add", PathKind::Files);
        if !files.is_empty() {
            self.add_files(files);
            self.file_to_add.text.clear();
        }
        let folder_button = ui.button("Add a folder…");
        if folder_button.on_hover_text("Numbered meshes, sculpted shapes, or textures that are missing.").clicked() {
            self.chooser.open(ui.ctx(), "Folder to import", PathKind::Folder, None);
        }
        path_list(ui, &mut self.form.files);
        path_list(ui, &mut self.form.textures);
        widgets::hint(
            ui,
            "The character first. Then, if it has no acting of its own, a face capture or lip-sync cues, and the sound.",
        );
    }

    fn folder_controls(&mut self, ui: &mut Ui) {
        if self.project_folder.text == self.offered_folder {
            let offered = self.form.files.first().map(|first| folder_for_film(first)).unwrap_or_default();
            self.project_folder.set(&offered);
            self.offered_folder = self.project_folder.text.clone();
        }
        widgets::section(ui, "Where to keep the film");
        self.project_folder.show(ui, "Project folder", PathKind::Folder);
        self.form.project_folder = self.project_folder.path().unwrap_or_default();
        if self.project_folder.path().is_some_and(|folder| Project::exists(&folder)) {
            widgets::hint(ui, "That folder holds a film already. This import is added to it.");
        }
    }

    /// Reads the files in the background if the form has changed, and notes their meshes and their mapping when that
    /// is done.
    fn read_files(&mut self, ui: &Ui) {
        let is_newly_read = self.reading.update(ui.ctx(), self.settled_form.clone(), || {
            let form = self.settled_form.clone();
            move |progress: &_| Reading::read(&form, progress).map(Arc::new)
        });
        let Some(reading) = self.reading.value.as_ref().filter(|_| is_newly_read) else { return };
        self.table.follow(reading);
        if let Some(summary) = &reading.prepared.report.mesh {
            let kept = summary.meshes_kept.iter().map(|name| (name.clone(), true));
            let left_out = summary.meshes_left_out.iter().map(|name| (name.clone(), false));
            self.kept_by_mesh_name = kept.chain(left_out).collect();
        }
    }

    fn preview(&mut self, ui: &mut Ui) {
        let Some(reading) = self.reading.value.clone().filter(|_| self.reading.error().is_none()) else {
            self.reading.show_status(ui);
            return;
        };
        widgets::bottom_panel(ui, "understood", |ui| {
            if reading.prepared.can_have_face_test {
                self.face_test_controls(ui);
            }
            widgets::section(ui, "What was understood");
            let area = ScrollArea::vertical().max_height(REPORT_HEIGHT).min_scrolled_height(REPORT_HEIGHT);
            area.auto_shrink(false).show(ui, |ui| {
                self.reading.show_status(ui);
                widgets::error_if_any(ui, &reading.problem);
                show_report(ui, &reading.prepared);
            });
        });
        widgets::hint(ui, "The head should stand upright and look at you. Drag to turn it.");
        self.player.show(ui, &reading, &self.form, self.table.pointed_shape());
    }

    fn face_test_controls(&mut self, ui: &mut Ui) {
        widgets::section(ui, "This character has no acting of its own");
        ui.horizontal_wrapped(|ui| {
            let tooltip =
                "A few frames of each mouth, which is enough to plan, print and shoot. More shots can be added later.";
            widgets::checkbox(ui, &mut self.form.wants_face_test, ("Make a test shot of its faces", tooltip));
            let button = ui.button("Or add its acting…");
            if button.on_hover_text("A Live Link Face capture, or lip-sync cues from Rhubarb or Papagayo.").clicked() {
                self.chooser.open(ui.ctx(), "A face capture or lip-sync cues", PathKind::Files, None);
            }
        });
    }
}

/// A folder beside the film's first file, or in the home folder if nothing can be written there.
fn folder_for_film(first_file: &Path) -> PathBuf {
    let beside = first_file.with_file_name(format!("{}-film", understudy_import::file_stem(first_file)));
    let holder = beside.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let is_writable = rustix::fs::access(holder, Access::WRITE_OK).is_ok();
    match std::env::home_dir().zip(beside.file_name()) {
        Some((home, name)) if !is_writable => home.join(name),
        _ => beside,
    }
}

fn show_report(ui: &mut Ui, prepared: &PreparedImport) {
    let mut report = prepared.report.clone();
    report.advise(remedy_text);
    ui.label(report.to_string().trim_end());
}
