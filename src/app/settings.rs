//! What the window remembers between runs. Failing to keep it loses nothing, so that is no error.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::{camera::Launch, export::write_bytes, workflow::printing::config_folder};

#[derive(Clone, Serialize, Deserialize)]
#[serde(default)]
pub struct Settings {
    pub recent: Vec<PathBuf>,
    pub camera: String,
    pub serial: String,
    pub zoom: f32,
    pub size: [f32; 2],
    #[serde(skip)]
    pub launch: Launch,
    #[serde(skip)]
    path: Option<PathBuf>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            recent: Vec::new(),
            camera: "auto".to_owned(),
            serial: String::new(),
            zoom: 1.0,
            size: [1280.0, 720.0],
            launch: Launch::default(),
            path: None,
        }
    }
}

impl Settings {
    pub fn usual_path() -> Option<PathBuf> {
        Some(config_folder()?.join("window.json"))
    }

    pub fn load(path: Option<PathBuf>) -> Self {
        let read = path.as_ref().and_then(|path| serde_json::from_slice(&std::fs::read(path).ok()?).ok());
        Self { path, ..read.unwrap_or_default() }
    }

    /// Beside these settings, out of the user's way.
    pub fn demo_folder(&self) -> PathBuf {
        self.path.as_ref().map_or("understudy-demo".into(), |path| path.with_file_name("demo"))
    }

    pub fn save(&self) {
        if let (Some(path), Ok(bytes)) = (&self.path, serde_json::to_vec_pretty(self)) {
            write_bytes(path, &bytes).ok();
        }
    }

    pub fn remember(&mut self, folder: &Path) {
        let folder = std::path::absolute(folder).unwrap_or(folder.to_owned());
        self.recent.retain(|known| *known != folder);
        self.recent.insert(0, folder);
        self.recent.truncate(6);
        self.save();
    }

    /// Keeps up with the window's size and zoom.
    pub fn follow(&mut self, ctx: &egui::Context) {
        let (zoom, size): (f32, [f32; 2]) =
            (ctx.zoom_factor(), (ctx.content_rect().size() * ctx.zoom_factor()).round().into());
        if (zoom, size) != (self.zoom, self.size) && size[0] > 0.0 {
            (self.zoom, self.size) = (zoom, size);
            self.save();
        }
    }
}
