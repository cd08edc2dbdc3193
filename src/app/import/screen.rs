//! Lays out the import screen: a form on the left, the moving head and a report of what the files hold in the
//! middle, and on the right, if there are curves, the table of which curve drives which shape.
//!
//! The files are read again in the background whenever the form changes, so that the user can see and correct what
//! the importer makes of them. Nothing is stored until the user confirms.

use std::{collections::BTreeMap, path::PathBuf, sync::Arc};

use egui::{Panel, ScrollArea, Ui};
use understudy_import::{CURVE_EXTENSIONS, Mapping};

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
        path_field::{PathField, PathKind},
        task::Task,
        widgets,
    },
    workflow::import::PreparedImport,
};

const FORM_WIDTH: f32 = 340.0;
const MAPPING_WIDTH: f32 = 512.0;
/// A longer report scrolls, to leave room for the head above it.
const REPORT_HEIGHT: f32 = 170.0;

/// How the user left the import screen.
pub enum ImportOutcome {
    /// The import is stored in the project in this folder.
    Stored(PathBuf),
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
    textures_to_add: PathField,
    /// The name of every mesh in the files, and whether the latest reading kept it.
    kept_by_mesh_name: BTreeMap<String, bool>,
    /// The files as read with `settled_form`.
    reading: BackgroundValue<ImportForm, Arc<Reading>>,
    /// Stores the import, and gives the project's folder.
    storing: Task<PathBuf>,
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
            textures_to_add: PathField::default(),
            kept_by_mesh_name: BTreeMap::new(),
            reading: BackgroundValue::default(),
            storing: Task::default(),
            table: MappingTable::default(),
            player: Player::default(),
        }
    }

    /// Adds files of any kind, a mapping among them. A new project that has no folder yet is offered one beside the
    /// first scene or file of curves.
    pub fn add_files(&mut self, files: Vec<PathBuf>) {
        for path in files {
            if has_extension(&path, &CURVE_EXTENSIONS) && Mapping::is_in_file(&path) {
                self.table.load(&path, &mut self.form.mapping);
            } else {
                self.form.add_path(path);
            }
        }
        if self.is_new_project
            && self.project_folder.text.is_empty()
            && let Some(first) = self.form.files.first()
        {
            let folder_name = format!("{}-film", understudy_import::file_stem(first));
            self.project_folder.set(&first.with_file_name(folder_name));
        }
    }

    /// Draws the screen. Returns an outcome when it should be closed.
    pub fn show(&mut self, ui: &mut Ui) -> Option<ImportOutcome> {
        let mut outcome = self.storing.poll().map(ImportOutcome::Stored);
        widgets::side_panel(ui, Panel::left("import"), FORM_WIDTH, |ui| {
            Panel::bottom("import-actions").frame(widgets::footer_frame()).show(ui, |ui| {
                self.storing.show_status(ui);
                ui.horizontal(|ui| {
                    self.import_button(ui);
                    if ui.button("Back").clicked() {
                        outcome = Some(ImportOutcome::Abandoned);
                    }
                });
            });
            widgets::scrolling(ui, |ui| self.form_controls(ui));
        });
        if self.form.has_curves() {
            widgets::side_panel(ui, Panel::right("mapping"), MAPPING_WIDTH, |ui| {
                self.table.show(ui, &mut self.form.mapping)
            });
        }
        if !widgets::is_pointer_down(ui) {
            self.settled_form = self.form.clone();
        }
        if self.form.has_sources() {
            self.read_files(ui);
            widgets::central_panel(ui, |ui| self.preview(ui));
        } else {
            let text = "Or give its path on the left. Nothing is stored until you import it.";
            widgets::empty_screen(ui, "Drop the animation here", text, None);
        }
        outcome
    }

    /// The button that stores the import. It is enabled only while the preview shows what the form asks for.
    fn import_button(&mut self, ui: &mut Ui) {
        let is_ready = self.form.has_sources()
            && self.reading.is_current()
            && self.reading.value.as_ref().is_some_and(|reading| reading.problem.is_none())
            && self.form == self.settled_form
            && !self.storing.is_running()
            && self.form.project_folder != PathBuf::new();
        if widgets::primary_button(ui, "Import these", is_ready).clicked()
            && let Some(reading) = self.reading.value.clone()
        {
            let folder = self.form.project_folder.clone();
            self.storing.start(ui.ctx(), move |progress| {
                progress.begin_stage("Storing")?;
                reading.prepared.store(&folder).map(|_| folder)
            });
        }
    }

    fn form_controls(&mut self, ui: &mut Ui) {
        ui.heading("Import");
        widgets::section(ui, "Files");
        if self.file_to_add.show(ui, "Path of a file to add", PathKind::File) {
            if let Some(path) = self.file_to_add.path() {
                self.add_files(vec![path]);
            }
            self.file_to_add.text.clear();
        }
        path_list(ui, &mut self.form.files);
        widgets::hint(ui, "A scene or a rig, then curves, a cache or a sound.");
        if self.is_new_project {
            widgets::section(ui, "Where to keep the film");
            self.project_folder.show(ui, "Project folder", PathKind::Folder);
            self.form.project_folder = self.project_folder.path().unwrap_or_default();
        }
        let size = self.reading.value.as_ref().filter(|_| self.form.has_sources()).map(|reading| reading.size);
        self.form.head_controls(ui, self.is_new_project, size);
        self.form.motion_controls(ui);
        self.texture_controls(ui);
        if self.kept_by_mesh_name.len() > 1 {
            self.form.mesh_checkboxes(ui, &self.kept_by_mesh_name);
        }
    }

    fn texture_controls(&mut self, ui: &mut Ui) {
        widgets::section(ui, "Textures");
        if self.textures_to_add.show(ui, "Folder of missing pictures", PathKind::Folder) {
            self.form.textures.extend(self.textures_to_add.path());
            self.textures_to_add.text.clear();
        }
        path_list(ui, &mut self.form.textures);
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
}

fn show_report(ui: &mut Ui, prepared: &PreparedImport) {
    let mut report = prepared.report.clone();
    report.advise(remedy_text);
    ui.label(report.to_string().trim_end());
}
