//! What the window remembers between runs, in `window.json` in the user's configuration folder.
//!
//! None of it is the user's work, so a file that cannot be read or written is not an error: the defaults are used.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use understudy_devices::camera::HelperConfig;

use crate::{
    export::{Format, write_bytes},
    workflow::printing::config_folder,
};

const DEFAULT_WINDOW_SIZE: [f32; 2] = [1280.0, 720.0];
/// The width and height, in points, beyond which a window gains only empty space. A window that is at least a quarter
/// larger in both directions is zoomed in.
const MAX_USEFUL_SIZE: [f32; 2] = [1900.0, 1000.0];
/// That automatic zoom is rounded down to a multiple of a quarter, so that it does not change all through a resize.
const AUTO_ZOOM_STEPS_PER_UNIT: f32 = 4.0;
/// A smaller change of zoom is taken for rounding error, and is not saved.
const ZOOM_TOLERANCE: f32 = 0.01;
/// The length of the start screen's list of recent projects.
const MAX_RECENT_PROJECTS: usize = 6;

#[derive(Clone, Serialize, Deserialize)]
#[serde(default)]
pub struct Settings {
    /// The folders of the projects opened lately, the latest first.
    #[serde(rename = "recent")]
    pub recent_projects: Vec<PathBuf>,
    /// The camera last used: `auto`, `virtual`, `folder:` and a path, or a tethered camera's port.
    pub camera: String,
    /// The serial port of the foot pedal or the lit tray of pieces, or empty if there is none.
    #[serde(rename = "serial")]
    pub serial_port: String,
    /// The zoom factor that the user has chosen.
    pub zoom: f32,
    /// The window's width and height, in points at a zoom of 1.
    #[serde(rename = "size")]
    pub window_size: [f32; 2],
    /// How the process that talks to the camera is started.
    #[serde(skip)]
    pub launch: HelperConfig,
    /// The factor by which a very large window is zoomed in, on top of `zoom`.
    #[serde(skip)]
    auto_zoom: f32,
    /// The file that these settings are saved to. Without one they are not saved.
    #[serde(skip)]
    path: Option<PathBuf>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            recent_projects: Vec::new(),
            camera: "auto".to_owned(),
            serial_port: String::new(),
            zoom: 1.0,
            window_size: DEFAULT_WINDOW_SIZE,
            launch: HelperConfig::default(),
            auto_zoom: 1.0,
            path: None,
        }
    }
}

impl Settings {
    pub fn default_path() -> Option<PathBuf> {
        Some(config_folder()?.join("window.json"))
    }

    /// Reads the settings from `path`, to which they will also be saved.
    pub fn load(path: Option<PathBuf>) -> Self {
        let stored = path.as_deref().and_then(Self::read);
        Self { path, ..stored.unwrap_or_default() }
    }

    fn read(path: &Path) -> Option<Self> {
        let bytes = std::fs::read(path).ok()?;
        serde_json::from_slice(&bytes).ok()
    }

    pub fn save(&self) {
        if let Some(path) = &self.path
            && let Ok(bytes) = serde_json::to_vec_pretty(self)
        {
            write_bytes(path, Format::Vouched, &bytes).ok();
        }
    }

    /// Where the demo project is made: beside the settings file, or in the working directory if `path` is `None`.
    pub fn demo_folder(&self) -> PathBuf {
        self.path.as_ref().map_or("understudy-demo".into(), |path| path.with_file_name("demo"))
    }

    /// Puts a project first in the list of recent ones, and saves the settings.
    pub fn add_recent_project(&mut self, folder: &Path) {
        let folder = std::path::absolute(folder).unwrap_or(folder.to_owned());
        self.recent_projects.retain(|known| *known != folder);
        self.recent_projects.insert(0, folder);
        self.recent_projects.truncate(MAX_RECENT_PROJECTS);
        self.save();
    }

    /// Saves the window's size and zoom when they change. It also zooms a very large window in, which keeps the text
    /// readable on a 4K screen that the desktop does not scale.
    pub fn track_window(&mut self, ctx: &egui::Context) {
        let window_size: [f32; 2] = (ctx.content_rect().size() * ctx.zoom_factor()).round().into();
        let [width, _] = window_size;
        let zoom = ctx.zoom_factor() / self.auto_zoom;
        let has_changed = (zoom - self.zoom).abs() > ZOOM_TOLERANCE || window_size != self.window_size;
        if has_changed && width > 0.0 {
            self.zoom = zoom;
            self.window_size = window_size;
            self.save();
        }
        let auto_zoom = auto_zoom_for(window_size);
        if auto_zoom != self.auto_zoom {
            self.auto_zoom = auto_zoom;
            ctx.set_zoom_factor(self.zoom * auto_zoom);
        }
    }
}

/// The factor, never below 1, that brings a window of this size down to about [`MAX_USEFUL_SIZE`].
fn auto_zoom_for([width, height]: [f32; 2]) -> f32 {
    let [useful_width, useful_height] = MAX_USEFUL_SIZE;
    let excess = (width / useful_width).min(height / useful_height);
    ((AUTO_ZOOM_STEPS_PER_UNIT * excess).floor() / AUTO_ZOOM_STEPS_PER_UNIT).max(1.0)
}
