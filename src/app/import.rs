//! Shows what was understood of some files, and lets the user correct it before anything is stored.

use std::{collections::BTreeMap, path::PathBuf, sync::Arc};

use egui::{Panel, Sense, Ui};
use understudy_import::{Axis, Filter, Framing, Rates};
use understudy_model::{Lens, View};
use understudy_pictures::{Quality, Surface, render};

use super::{
    Go, Opening, Workspace,
    canvas::{Canvas, key, orbit, view_key},
    task::{Derived, Task},
    theme, way_out,
    widgets::{self, PathField},
};
use crate::{
    stage::bounds_at_rest,
    workflow::{
        cast::SOUNDS,
        import::{ImportRequest, PreparedImport, prepare},
        limits,
    },
};

#[derive(Clone, PartialEq)]
struct Form {
    folder: PathBuf,
    files: Vec<PathBuf>,
    character: String,
    height_mm: f32,
    fps: f64,
    up: Option<Axis>,
    forward: Option<Axis>,
    whole: bool,
    left_out: Vec<String>,
}

pub struct Import {
    form: Form,
    /// The form as it was when the user last let go of a control.
    settled: Form,
    is_new: bool,
    folder: PathField,
    file: PathField,
    /// Every mesh that any reading has named, and whether the latest kept it.
    meshes: BTreeMap<String, bool>,
    prepared: Derived<Form, Arc<PreparedImport>>,
    storing: Task<PathBuf>,
    canvas: Canvas,
    view: View,
}

impl Form {
    fn request(self) -> anyhow::Result<ImportRequest> {
        let of_kind = |extensions: &[&str]| -> Vec<PathBuf> {
            self.files
                .iter()
                .filter(|path| {
                    path.extension().is_some_and(|own| extensions.iter().any(|wanted| own.eq_ignore_ascii_case(wanted)))
                })
                .cloned()
                .collect()
        };
        let (curves, mut sounds) = (of_kind(&["csv", "tsv", "txt", "json"]), of_kind(&SOUNDS));
        let filter = Filter::new(&[], &self.left_out.iter().map(|name| globset::escape(name)).collect::<Vec<_>>())?;
        Ok(ImportRequest {
            files: self.files.iter().filter(|path| !curves.contains(path) && !sounds.contains(path)).cloned().collect(),
            curves,
            sound: sounds.pop(),
            character: Some(self.character.trim().to_owned()).filter(|name| !name.is_empty()),
            rates: Rates { fps: self.fps, source_fps: None },
            framing: Framing {
                height_mm: self.height_mm,
                filter,
                up: self.up,
                forward: self.forward,
                head: None,
                whole: self.whole,
            },
            ..ImportRequest::default()
        })
    }
}

impl Import {
    /// `folder` is the open project's.
    pub fn new(folder: Option<PathBuf>) -> Self {
        let (is_new, ImportRequest { rates, framing, .. }) = (folder.is_none(), ImportRequest::default());
        let (folder, height_mm, fps) = (folder.unwrap_or_default(), framing.height_mm, rates.fps);
        let form = Form {
            folder,
            files: Vec::new(),
            character: String::new(),
            height_mm,
            fps,
            up: None,
            forward: None,
            whole: false,
            left_out: Vec::new(),
        };
        let (folder, file, meshes, prepared, storing, canvas, view) = Default::default();
        Self { settled: form.clone(), form, is_new, folder, file, meshes, prepared, storing, canvas, view }
    }

    pub fn add(&mut self, files: Vec<PathBuf>) {
        if let Some(first) = files.first().filter(|_| self.is_new && self.folder.text.is_empty()) {
            self.folder.set(&first.with_file_name(format!("{}-film", understudy_import::stem(first))));
        }
        self.form.files.extend(files);
    }

    fn controls(&mut self, ui: &mut Ui) {
        ui.heading("Import");
        widgets::section(ui, "Files");
        if self.file.show(ui, "Path of a file to add", false) {
            self.add(self.file.path().into_iter().collect());
            self.file.text.clear();
        }
        self.form.files.retain(|path| {
            let shown = ui.horizontal(|ui| {
                let is_removed = ui.small_button("Remove").clicked();
                ui.add(egui::Label::new(path.file_name().unwrap_or_default().to_string_lossy()).truncate());
                is_removed
            });
            !shown.inner
        });
        widgets::hint(ui, "A scene or a rig, then any curves (CSV, JSON), point cache or sound.");
        if self.is_new {
            widgets::section(ui, "Where to keep the film");
            self.folder.show(ui, "Project folder", true);
            self.form.folder = self.folder.path().unwrap_or_default();
        }
        let form = &mut self.form;
        widgets::section(ui, "The head");
        widgets::row(ui, "Character", |ui| {
            widgets::text(
                ui,
                "Character",
                &mut form.character,
                if self.is_new { "the file's name" } else { "or a new name" },
                158.0,
            )
        });
        widgets::number(ui, "Printed height", &mut form.height_mm, limits::HEIGHT_MM, 0.5, " mm");
        widgets::number(ui, "Frame rate", &mut form.fps, limits::FRAME_RATE, 0.1, " fps");
        let axes = || [(None, "Automatic")].into_iter().chain(Axis::ALL.map(|name| (name.parse().ok(), name)));
        widgets::pick(ui, "Up", &mut form.up, axes());
        widgets::pick(ui, "Facing", &mut form.forward, axes());
        ui.checkbox(&mut form.whole, "Keep the body too");
        if self.meshes.len() > 1 {
            widgets::section(ui, "Meshes to keep");
            for (name, &was_kept) in &self.meshes {
                let mut is_kept = !form.left_out.contains(name);
                if ui
                    .checkbox(&mut is_kept, if was_kept { name.clone() } else { format!("{name} (left out)") })
                    .changed()
                {
                    form.left_out.retain(|other| other != name);
                    form.left_out.extend((!is_kept).then(|| name.clone()));
                }
            }
        }
    }

    /// [`Go::To`] means back to where the user was.
    pub fn show(&mut self, ui: &mut Ui) -> Option<Go> {
        let mut go = self.storing.poll().map(Opening::Project).map(Go::Open);
        let has_files = !self.form.files.is_empty();
        widgets::side(ui, Panel::left("import"), 380.0, |ui| {
            Panel::bottom("import-actions").frame(egui::Frame::new().inner_margin(egui::vec2(0.0, 8.0))).show(
                ui,
                |ui| {
                    self.storing.show(ui);
                    ui.horizontal(|ui| {
                        let is_ready = has_files
                            && self.prepared.is_current()
                            && self.form == self.settled
                            && !self.storing.is_running()
                            && self.form.folder != PathBuf::new();
                        if let (true, Some(prepared)) =
                            (widgets::primary(ui, "Import these", is_ready).clicked(), self.prepared.value.clone())
                        {
                            let folder = self.form.folder.clone();
                            self.storing.start(ui.ctx(), move |progress| {
                                progress.stage("Storing")?;
                                prepared.store(&folder).map(|_| folder)
                            });
                        }
                        go = ui.button("Back").clicked().then_some(Go::To(Workspace::Plan)).or(go.take());
                    });
                },
            );
            widgets::scrolled(ui, |ui| self.controls(ui));
        });
        if !ui.input(|input| input.pointer.any_down()) {
            self.settled = self.form.clone();
        }
        let form = self.settled.clone();
        let read = || move |progress: &_| Ok(Arc::new(prepare(&form.folder.clone(), &form.request()?, progress)?));
        if has_files
            && self.prepared.want(ui.ctx(), self.settled.clone(), read)
            && let Some(mesh) = self.prepared.value.as_ref().and_then(|prepared| prepared.report.mesh.as_ref())
        {
            self.meshes = mesh
                .meshes_kept
                .iter()
                .map(|name| (name.clone(), true))
                .chain(mesh.meshes_left_out.iter().map(|name| (name.clone(), false)))
                .collect();
        }
        widgets::middle(ui, |ui| {
            if !has_files {
                widgets::empty(
                    ui,
                    "Drop the animation here",
                    "Or give its path on the left. Nothing is stored until you import it.",
                    None,
                );
                return;
            }
            self.prepared.show(ui);
            let Some(prepared) = self.prepared.value.clone().filter(|_| self.prepared.task.error.is_none()) else {
                return;
            };
            Panel::bottom("understood").frame(widgets::padded(theme::PANEL)).show(ui, |ui| {
                widgets::section(ui, "What was understood");
                egui::ScrollArea::vertical()
                    .max_height(170.0)
                    .min_scrolled_height(170.0)
                    .auto_shrink([false, true])
                    .show(ui, |ui| {
                        let mut report = prepared.report.clone();
                        report.advise(way_out);
                        ui.label(report.to_string().trim_end())
                    });
            });
            widgets::hint(ui, "The head should stand upright and look at you. Drag to turn it.");
            let (rect, response) = ui.allocate_exact_size(ui.available_size(), Sense::click_and_drag());
            orbit(ui, &response, &mut self.view, View::default(), true);
            let view = self.view;
            self.canvas.show(ui, rect, key((Arc::as_ptr(&prepared), view_key(view))), || {
                move |pixels| {
                    let character = &prepared.character;
                    render(
                        &[Surface::new(&character.mesh, &character.space.shape(&[]))],
                        &Lens::new(view, bounds_at_rest(character), pixels),
                        Quality::Fine,
                    )
                }
            });
        });
        go
    }
}
