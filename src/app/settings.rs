//! What the window remembers between runs. Failing to keep it loses nothing, so that is no error.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use understudy_devices::camera::Launch;

use crate::{export::write_bytes, workflow::printing::config_folder};

/// A window larger than this, in points, gains nothing but empty space.
const ROOMY: [f32; 2] = [1900.0, 1000.0];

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
    /// How much more than `zoom` the window is scaled for being very large.
    #[serde(skip)]
    enlarged: f32,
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
            enlarged: 1.0,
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

    /// Keeps up with the window's size and zoom. Where the desktop does not scale a 4K screen, this does.
    pub fn follow(&mut self, ctx: &egui::Context) {
        let size: [f32; 2] = (ctx.content_rect().size() * ctx.zoom_factor()).round().into();
        let zoom = ctx.zoom_factor() / self.enlarged;
        if ((zoom - self.zoom).abs() > 0.01 || size != self.size) && size[0] > 0.0 {
            (self.zoom, self.size) = (zoom, size);
            self.save();
        }
        let enlarged = ((4.0 * (size[0] / ROOMY[0]).min(size[1] / ROOMY[1])).floor() / 4.0).max(1.0);
        if enlarged != self.enlarged {
            self.enlarged = enlarged;
            ctx.set_zoom_factor(self.zoom * enlarged);
        }
    }
}
