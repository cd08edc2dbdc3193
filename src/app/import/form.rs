//! The choices that a user makes on the import screen, the controls for them, and the import request that they mean.

use std::{
    collections::BTreeMap,
    path::{Path, PathBuf},
};

use anyhow::{Result, anyhow};
use egui::{Label, Ui};
use understudy_import::{Axis, CURVE_EXTENSIONS, FrameRates, HeadOptions, HeightOf, Mapping, NameFilter, PrintedSize};

use crate::{
    app::widgets::{self, Caption},
    project::Project,
    workflow::{
        cast::SOUND_EXTENSIONS,
        import::{ImportRequest, film_rate},
        limits,
    },
};

const PICTURE_EXTENSIONS: [&str; 8] = ["png", "jpg", "jpeg", "webp", "tga", "bmp", "tif", "tiff"];
/// A folder with one of these in it is a folder of meshes, whatever pictures lie beside them.
const MESH_EXTENSIONS: [&str; 3] = ["obj", "ply", "stl"];
const NAME_FIELD_WIDTH: f32 = 158.0;

/// How large the character that was read will print.
#[derive(Clone, Copy)]
pub struct CharacterSize {
    pub printed: PrintedSize,
    /// The project has the character already, so its first import has fixed its size.
    pub is_fixed: bool,
}

/// A mapping that the user has loaded or edited.
#[derive(Clone, PartialEq)]
pub struct ChosenMapping {
    pub table: Mapping,
    /// The file that it was loaded from, until it is edited.
    pub file: Option<PathBuf>,
}

#[derive(Clone, PartialEq)]
pub struct ImportForm {
    /// The project to import into. It is empty until a new project has been given a folder.
    pub project_folder: PathBuf,
    /// Scenes, curves (recorded weights for a rig's shapes) and sounds together, which are told apart by their
    /// extensions.
    pub files: Vec<PathBuf>,
    /// Pictures, and folders of them, for textures that the scenes name but do not hold.
    pub textures: Vec<PathBuf>,
    /// Without one, curves and shapes are matched automatically.
    pub mapping: Option<ChosenMapping>,
    /// Blank to let the importer choose.
    character_name: String,
    /// Blank to name each shot after its animation.
    shot_name: String,
    /// The frames to take, as in `10-90`, or blank for all.
    kept_frames: String,
    /// The frames that begin a new shot, with commas or spaces between.
    cuts: String,
    /// Whether a character that has no animation gets a shot that goes through its faces.
    pub wants_face_test: bool,
    /// From chin to crown. It is `None` until the user sets it.
    head_height_mm: Option<f32>,
    fps: f64,
    /// The rate that the form began with. Until the user changes it, a shot that is replaced keeps its own.
    film_fps: f64,
    /// The rate of a source that gives no times, if the user gives one.
    source_fps: Option<f64>,
    /// Whether the angles among the curves turn the head.
    pub turns_head: bool,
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
        let is_named = !project_folder.as_os_str().is_empty();
        let stored_fps =
            is_named.then(|| Project::open(&project_folder).and_then(|project| film_rate(&project, None)).ok());
        let film_fps = stored_fps.flatten().unwrap_or(ImportRequest::default().rates.fps);
        Self {
            project_folder,
            files: Vec::new(),
            textures: Vec::new(),
            mapping: None,
            character_name: String::new(),
            shot_name: String::new(),
            kept_frames: String::new(),
            cuts: String::new(),
            wants_face_test: true,
            head_height_mm: None,
            fps: film_fps,
            film_fps,
            source_fps: None,
            turns_head: false,
            up: None,
            forward: None,
            keeps_body: false,
            excluded_meshes: Vec::new(),
        }
    }

    /// Adds a file or a folder to the textures if it is a picture or a folder of pictures, and otherwise to the files.
    pub fn add_path(&mut self, path: PathBuf) {
        if self.files.contains(&path) || self.textures.contains(&path) {
            return;
        }
        let entries = std::fs::read_dir(&path).into_iter().flatten().flatten();
        let contents: Vec<PathBuf> = entries.map(|entry| entry.path()).chain([path.clone()]).collect();
        let has_any = |extensions: &[&str]| contents.iter().any(|path| has_extension(path, extensions));
        if has_any(&PICTURE_EXTENSIONS) && !has_any(&MESH_EXTENSIONS) {
            self.textures.push(path);
        } else {
            self.files.push(path);
        }
    }

    pub fn has_curves(&self) -> bool {
        self.files.iter().any(|path| has_extension(path, &CURVE_EXTENSIONS))
    }

    /// Whether there is anything to import. Pictures alone can complete a character that the project has.
    pub fn has_sources(&self) -> bool {
        !self.files.is_empty() || !self.textures.is_empty()
    }

    /// The request that the form stands for, apart from its mapping. Of several sounds, the last is used.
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
        let kept_frames = unless_blank(&self.kept_frames).map(|text| text.parse()).transpose();
        let cuts: Result<_, String> = self.cuts.replace(',', " ").split_whitespace().map(str::parse).collect();
        Ok(ImportRequest {
            files: scenes,
            curves,
            textures: self.textures.clone(),
            sound,
            wants_face_test: self.wants_face_test,
            character: unless_blank(&self.character_name),
            shot: unless_blank(&self.shot_name),
            frames: kept_frames.map_err(|reason: String| anyhow!("Frames to take: {reason}"))?,
            cuts: cuts.map_err(|reason| anyhow!("Cut at frames: {reason}"))?,
            rates: FrameRates { fps: self.fps, source_fps: self.source_fps },
            is_fps_given: self.fps != self.film_fps,
            is_height_given: self.head_height_mm.is_some(),
            head_angles: self.turns_head,
            framing: HeadOptions {
                height_mm: self.shown_height_mm(),
                height_of: HeightOf::Head,
                filter: NameFilter::new(&[], &excluded_patterns)?,
                up: self.up,
                forward: self.forward,
                head_node: None,
                keep_body: self.keeps_body,
            },
            ..ImportRequest::default()
        })
    }

    /// The user's mapping, which is empty if there is none.
    pub fn mapping_table(&self) -> Mapping {
        self.mapping.as_ref().map(|mapping| mapping.table.clone()).unwrap_or_default()
    }

    fn shown_height_mm(&self) -> f32 {
        self.head_height_mm.unwrap_or(ImportRequest::default().framing.height_mm)
    }

    /// The controls for the name and the rate of the shot.
    pub fn shot_controls(&mut self, ui: &mut Ui) {
        widgets::section(ui, "The shot");
        let name = ("Shot's name", "A shot of this name that the film has already is replaced, after a question.");
        text_row(ui, name, &mut self.shot_name, "as in the file");
        let rate = ("Frame rate", "How many frames a second the film has. The acting keeps its speed.");
        widgets::number_row(ui, rate, &mut self.fps, limits::FRAME_RATE, 0.1, " fps");
        if self.has_curves() {
            let caption = ("Turn the head by the curves", "Uses the nods and turns that Live Link Face records.");
            widgets::checkbox(ui, &mut self.turns_head, caption);
        }
    }

    /// The controls that few files need.
    pub fn rare_controls(&mut self, ui: &mut Ui) {
        let up = ("Up", "Which way is up in the file. Change it if the head lies on its side.");
        widgets::drop_down_row(ui, up, &mut self.up, axis_options());
        let facing = ("Facing", "Which way the face looks in the file. Change it if you see the back of the head.");
        widgets::drop_down_row(ui, facing, &mut self.forward, axis_options());
        let frames = ("Frames to take", "Only these frames of the animation are imported, as in 10-90.");
        text_row(ui, frames, &mut self.kept_frames, "all");
        let cuts = ("Cut at frames", "Each of these frames begins a new shot, as in 49, 120.");
        text_row(ui, cuts, &mut self.cuts, "no cuts");
        let mut gives_rate = self.source_fps.is_some();
        let caption = ("Give the source's rate", "For meshes or curves that were saved without their times.");
        if widgets::checkbox(ui, &mut gives_rate, caption).changed() {
            self.source_fps = gives_rate.then_some(self.fps);
        }
        if let Some(source_fps) = &mut self.source_fps {
            let caption = ("Source's rate", "How many frames a second the file was made at.");
            widgets::number_row(ui, caption, source_fps, limits::FRAME_RATE, 0.1, " fps");
        }
    }

    /// The controls for the character's name and size. `size` is known once the files have been read.
    pub fn head_controls(&mut self, ui: &mut Ui, is_new_project: bool, size: Option<CharacterSize>) {
        widgets::section(ui, "The head");
        let placeholder = if is_new_project { "the file's name" } else { "or a new name" };
        let name = ("Character", "Who this is. A name that the film has already adds shots to that character.");
        text_row(ui, name, &mut self.character_name, placeholder);
        self.height_controls(ui, is_new_project, size);
        let body = ("Keep the body too", "Of a whole figure, only the head is taken unless this is ticked.");
        widgets::checkbox(ui, &mut self.keeps_body, body);
    }

    fn height_controls(&mut self, ui: &mut Ui, is_new_project: bool, size: Option<CharacterSize>) {
        let fixed_height_mm = size.filter(|size| size.is_fixed).map(|size| size.printed.head_height_mm);
        let mut height_mm = self.head_height_mm.or(fixed_height_mm).unwrap_or(self.shown_height_mm());
        let caption = ("Head height", "How tall the puppet's head is printed. It cannot be changed after the import.");
        if widgets::number_row(ui, caption, &mut height_mm, limits::HEIGHT_MM, 0.5, " mm").changed() {
            self.head_height_mm = Some(height_mm);
        }
        match size.map(|size| size.printed.size_mm) {
            Some([width, height, depth]) => widgets::hint(
                ui,
                format!("Chin to crown. All of it prints {width:.0} mm wide, {height:.0} tall and {depth:.0} deep."),
            ),
            None => widgets::hint(ui, "Chin to crown, without hair, hat or neck."),
        }
        // A character that the project has cannot change its size, so the import fails until the height is taken back.
        let may_be_fixed = !is_new_project && size.is_none_or(|size| size.is_fixed);
        if may_be_fixed && self.head_height_mm.is_some() && ui.button("Keep the character's size").clicked() {
            self.head_height_mm = None;
        }
    }

    /// A checkbox for each mesh. `kept_by_name` says whether the importer kept it when it last read the files.
    pub fn mesh_checkboxes(&mut self, ui: &mut Ui, kept_by_name: &BTreeMap<String, bool>) {
        widgets::section(ui, "Meshes to keep");
        widgets::hint(ui, "Untick what is not to be printed, such as a stand.");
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

fn unless_blank(text: &str) -> Option<String> {
    Some(text.trim().to_owned()).filter(|text| !text.is_empty())
}

fn text_row(ui: &mut Ui, caption: impl Caption, text: &mut String, placeholder: &str) {
    widgets::text_row(ui, caption, text, placeholder, NAME_FIELD_WIDTH);
}

/// Lists paths by their names, each with a button that removes it.
pub fn path_list(ui: &mut Ui, paths: &mut Vec<PathBuf>) {
    paths.retain(|path| {
        let row = ui.horizontal(|ui| {
            let remove_button = ui.small_button("Remove");
            ui.add(Label::new(path.file_name().unwrap_or_default().to_string_lossy()).truncate());
            remove_button
        });
        !row.inner.clicked()
    });
}

pub fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|extension| extensions.iter().any(|wanted| extension.eq_ignore_ascii_case(wanted)))
}

fn axis_options() -> impl Iterator<Item = (Option<Axis>, &'static str)> {
    let named_axes = Axis::NAMES.map(|name| (name.parse().ok(), name));
    [(None, "Automatic")].into_iter().chain(named_axes)
}
