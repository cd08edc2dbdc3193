//! Lays out the import screen: a form on the left, and on the right the head and a report of what the files hold.
//!
//! The files are read again in the background whenever the form changes, so that the user can see and correct what
//! the importer makes of them. Nothing is stored until the user confirms.

use std::{collections::BTreeMap, path::PathBuf, sync::Arc};

use egui::{Panel, ScrollArea, Sense, Ui};
use understudy_model::{PinholeCamera, View};
use understudy_pictures::{Quality, Surface, render};

use super::form::ImportForm;
use crate::{
    app::{
        advice::remedy_text,
        background_value::BackgroundValue,
        canvas::{Canvas, cache_key, hashable_view, orbit},
        path_field::{PathField, PathKind},
        task::Task,
        widgets,
    },
    stage::bounds_at_rest,
    workflow::import::{PreparedImport, prepare},
};

const FORM_WIDTH: f32 = 380.0;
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
    /// The name of every mesh in the files, and whether the latest reading kept it.
    kept_by_mesh_name: BTreeMap<String, bool>,
    /// The files as read with `settled_form`.
    prepared: BackgroundValue<ImportForm, Arc<PreparedImport>>,
    /// Stores the import, and gives the project's folder.
    storing: Task<PathBuf>,
    canvas: Canvas,
    view: View,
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
            kept_by_mesh_name: BTreeMap::new(),
            prepared: BackgroundValue::default(),
            storing: Task::default(),
            canvas: Canvas::default(),
            view: View::default(),
        }
    }

    /// Adds files to the list. A new project that has no folder yet is offered one beside the first of them.
    pub fn add_files(&mut self, files: Vec<PathBuf>) {
        if self.is_new_project
            && self.project_folder.text.is_empty()
            && let Some(first) = files.first()
        {
            let folder_name = format!("{}-film", understudy_import::file_stem(first));
            self.project_folder.set(&first.with_file_name(folder_name));
        }
        self.form.files.extend(files);
    }

    /// Draws the screen. Returns an outcome when it should be closed.
    pub fn show(&mut self, ui: &mut Ui) -> Option<ImportOutcome> {
        let mut outcome = self.storing.poll().map(ImportOutcome::Stored);
        let has_files = !self.form.files.is_empty();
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
        if !widgets::is_pointer_down(ui) {
            self.settled_form = self.form.clone();
        }
        if has_files {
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
        let is_ready = !self.form.files.is_empty()
            && self.prepared.is_current()
            && self.form == self.settled_form
            && !self.storing.is_running()
            && self.form.project_folder != PathBuf::new();
        if widgets::primary_button(ui, "Import these", is_ready).clicked()
            && let Some(prepared) = self.prepared.value.clone()
        {
            let folder = self.form.project_folder.clone();
            self.storing.start(ui.ctx(), move |progress| {
                progress.begin_stage("Storing")?;
                prepared.store(&folder).map(|_| folder)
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
        self.form.file_list(ui);
        widgets::hint(ui, "A scene or a rig, then any curves (CSV, JSON), point cache or sound.");
        if self.is_new_project {
            widgets::section(ui, "Where to keep the film");
            self.project_folder.show(ui, "Project folder", PathKind::Folder);
            self.form.project_folder = self.project_folder.path().unwrap_or_default();
        }
        self.form.head_controls(ui, self.is_new_project);
        if self.kept_by_mesh_name.len() > 1 {
            self.form.mesh_checkboxes(ui, &self.kept_by_mesh_name);
        }
    }

    /// Reads the files in the background if the form has changed, and notes their meshes when that is done.
    fn read_files(&mut self, ui: &Ui) {
        let is_newly_read = self.prepared.update(ui.ctx(), self.settled_form.clone(), || {
            let form = self.settled_form.clone();
            move |progress: &_| Ok(Arc::new(prepare(&form.project_folder, &form.to_request()?, progress)?))
        });
        if is_newly_read
            && let Some(prepared) = &self.prepared.value
            && let Some(summary) = &prepared.report.mesh
        {
            let kept = summary.meshes_kept.iter().map(|name| (name.clone(), true));
            let left_out = summary.meshes_left_out.iter().map(|name| (name.clone(), false));
            self.kept_by_mesh_name = kept.chain(left_out).collect();
        }
    }

    fn preview(&mut self, ui: &mut Ui) {
        self.prepared.show_status(ui);
        if self.prepared.error().is_some() {
            return;
        }
        let Some(prepared) = self.prepared.value.clone() else { return };
        widgets::bottom_panel(ui, "understood", |ui| show_report(ui, &prepared));
        widgets::hint(ui, "The head should stand upright and look at you. Drag to turn it.");
        self.show_head_at_rest(ui, prepared);
    }

    fn show_head_at_rest(&mut self, ui: &mut Ui, prepared: Arc<PreparedImport>) {
        let (rect, response) = ui.allocate_exact_size(ui.available_size(), Sense::click_and_drag());
        orbit(ui, &response, &mut self.view, View::default(), true);
        let view = self.view;
        let key = cache_key((Arc::as_ptr(&prepared), hashable_view(view)));
        let render_head = move |pixels| {
            let character = &prepared.character;
            let rest_positions = character.space.shape(&[]);
            let lens = PinholeCamera::new(view, bounds_at_rest(character), pixels);
            render(&[Surface::new(&character.mesh, &rest_positions)], &lens, Quality::Fine)
        };
        self.canvas.show(ui, rect, key, || render_head);
    }
}

fn show_report(ui: &mut Ui, prepared: &PreparedImport) {
    widgets::section(ui, "What was understood");
    let area = ScrollArea::vertical().max_height(REPORT_HEIGHT).min_scrolled_height(REPORT_HEIGHT);
    area.auto_shrink([false, true]).show(ui, |ui| {
        let mut report = prepared.report.clone();
        report.advise(remedy_text);
        ui.label(report.to_string().trim_end());
    });
}
