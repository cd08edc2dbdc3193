//! The choices that a user makes on the import screen, the controls for them, and the import request that they mean.

use std::{
    collections::BTreeMap,
    path::{Path, PathBuf},
};

use anyhow::Result;
use egui::{Label, Ui};
use understudy_import::{Axis, CURVE_EXTENSIONS, FrameRates, HeadOptions, HeightOf, NameFilter};

use crate::{
    app::widgets,
    workflow::{cast::SOUND_EXTENSIONS, import::ImportRequest, limits},
};

#[derive(Clone, PartialEq)]
pub struct ImportForm {
    /// The project to import into. It is empty until a new project has been given a folder.
    pub project_folder: PathBuf,
    /// Scenes, curves (recorded weights for a rig's shapes) and sounds together, which are told apart by their
    /// extensions.
    pub files: Vec<PathBuf>,
    /// Blank to let the importer choose.
    character_name: String,
    height_mm: f32,
    fps: f64,
    /// The axes of the files that point up and out of the face, or `None` to detect them.
    up: Option<Axis>,
    forward: Option<Axis>,
    keeps_body: bool,
    /// The names of the meshes that the user has unticked.
    excluded_meshes: Vec<String>,
}

impl ImportForm {
    /// A form with no files, and the importer's defaults.
    pub fn new(project_folder: PathBuf) -> Self {
        let defaults = ImportRequest::default();
        Self {
            project_folder,
            files: Vec::new(),
            character_name: String::new(),
            height_mm: defaults.framing.height_mm,
            fps: defaults.rates.fps,
            up: None,
            forward: None,
            keeps_body: false,
            excluded_meshes: Vec::new(),
        }
    }

    /// The request that the form stands for. Of several sounds, the last is used.
    pub fn to_request(&self) -> Result<ImportRequest> {
        let mut scenes = Vec::new();
        let mut curves = Vec::new();
        let mut sound = None;
        for path in &self.files {
            if has_extension(path, &CURVE_EXTENSIONS) {
                curves.push(path.clone());
            } else if has_extension(path, &SOUND_EXTENSIONS) {
                sound = Some(path.clone());
            } else {
                scenes.push(path.clone());
            }
        }
        // The filter takes glob patterns, so a name must be escaped to match only itself.
        let excluded_patterns: Vec<String> = self.excluded_meshes.iter().map(|name| globset::escape(name)).collect();
        let character_name = self.character_name.trim();
        Ok(ImportRequest {
            files: scenes,
            curves,
            sound,
            character: (!character_name.is_empty()).then(|| character_name.to_owned()),
            rates: FrameRates { fps: self.fps, source_fps: None },
            framing: HeadOptions {
                height_mm: self.height_mm,
                height_of: HeightOf::Everything,
                filter: NameFilter::new(&[], &excluded_patterns)?,
                up: self.up,
                forward: self.forward,
                head_node: None,
                keep_body: self.keeps_body,
            },
            ..ImportRequest::default()
        })
    }

    /// Lists the files, each with a button that removes it.
    pub fn file_list(&mut self, ui: &mut Ui) {
        self.files.retain(|path| {
            let row = ui.horizontal(|ui| {
                let remove_button = ui.small_button("Remove");
                ui.add(Label::new(path.file_name().unwrap_or_default().to_string_lossy()).truncate());
                remove_button
            });
            !row.inner.clicked()
        });
    }

    /// The controls for the character's name, size and orientation, and the frame rate.
    pub fn head_controls(&mut self, ui: &mut Ui, is_new_project: bool) {
        widgets::section(ui, "The head");
        let placeholder = if is_new_project { "the file's name" } else { "or a new name" };
        widgets::labelled_row(ui, "Character", |ui| {
            let width = 158.0;
            widgets::text_field(ui, "Character", &mut self.character_name, placeholder, width)
        });
        widgets::number_row(ui, "Printed height", &mut self.height_mm, limits::HEIGHT_MM, 0.5, " mm");
        widgets::number_row(ui, "Frame rate", &mut self.fps, limits::FRAME_RATE, 0.1, " fps");
        widgets::drop_down_row(ui, "Up", &mut self.up, axis_options());
        widgets::drop_down_row(ui, "Facing", &mut self.forward, axis_options());
        ui.checkbox(&mut self.keeps_body, "Keep the body too");
    }

    /// A checkbox for each mesh. `kept_by_name` says whether the importer kept it when it last read the files.
    pub fn mesh_checkboxes(&mut self, ui: &mut Ui, kept_by_name: &BTreeMap<String, bool>) {
        widgets::section(ui, "Meshes to keep");
        for (name, &was_kept) in kept_by_name {
            let label = if was_kept { name.clone() } else { format!("{name} (left out)") };
            let mut is_ticked = !self.excluded_meshes.contains(name);
            if ui.checkbox(&mut is_ticked, label).changed() {
                self.excluded_meshes.retain(|other| other != name);
                if !is_ticked {
                    self.excluded_meshes.push(name.clone());
                }
            }
        }
    }
}

fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|extension| extensions.iter().any(|wanted| extension.eq_ignore_ascii_case(wanted)))
}

fn axis_options() -> impl Iterator<Item = (Option<Axis>, &'static str)> {
    let named_axes = Axis::NAMES.map(|name| (name.parse().ok(), name));
    [(None, "Automatic")].into_iter().chain(named_axes)
}
