//! What the window remembers between runs, in `window.json` in the user's configuration folder.
//!
//! None of it is the user's work, so a file that cannot be read or written is not an error: the defaults are used.

use std::{
    collections::BTreeMap,
    fs,
    io::Write,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};
use tempfile::NamedTempFile;
use understudy_devices::camera::HelperConfig;

use super::{geometry::Geometry, navigation::Workspace};
use crate::{
    project::{CharacterId, ShotId},
    workflow::printing::config_folder,
};

/// The length of the list of recent projects.
const MAX_RECENT_PROJECTS: usize = 6;

/// Where the user was in a project.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Place {
    pub workspace: Workspace,
    pub character: Option<CharacterId>,
    pub shot: Option<ShotId>,
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(default)]
pub struct Settings {
    /// The folders of the projects opened lately, the latest first.
    #[serde(rename = "recent")]
    pub recent_projects: Vec<PathBuf>,
    /// Where the user last was in each of those.
    places: BTreeMap<PathBuf, Place>,
    /// The project that is open, or was when the window closed.
    open_project: Option<PathBuf>,
    /// The camera last used: `auto`, `virtual`, a watched folder, a source of video, or a tethered camera's port.
    pub camera: String,
    /// The source of video that gives live view, or empty if the camera gives its own.
    pub live_view: String,
    /// How many frames of video are averaged into each picture.
    pub averaged_frames: usize,
    /// The serial port of the foot pedal or the lit tray of pieces, or empty if there is none.
    #[serde(rename = "serial")]
    pub serial_port: String,
    #[serde(flatten)]
    pub geometry: Geometry,
    /// How the process that talks to the camera is started.
    #[serde(skip)]
    pub launch: HelperConfig,
    /// The file that these settings are saved to. Without one they are not saved.
    #[serde(skip)]
    path: Option<PathBuf>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            recent_projects: Vec::new(),
            places: BTreeMap::new(),
            open_project: None,
            camera: "auto".to_owned(),
            live_view: String::new(),
            averaged_frames: 1,
            serial_port: String::new(),
            geometry: Geometry::default(),
            launch: HelperConfig::default(),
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
        let bytes = fs::read(path).ok()?;
        serde_json::from_slice(&bytes).ok()
    }

    pub fn save(&self) {
        if let Some(path) = &self.path {
            self.write(path).ok();
        }
    }

    /// The file is replaced whole. It is not synced, because the window would have to wait for the disk.
    fn write(&self, path: &Path) -> Result<()> {
        let path = fs::canonicalize(path).unwrap_or(path.to_owned());
        let folder = path.parent().context("the settings have no folder")?;
        fs::create_dir_all(folder)?;
        let mut draft = NamedTempFile::new_in(folder)?;
        draft.write_all(&serde_json::to_vec_pretty(self)?)?;
        draft.persist(&path)?;
        Ok(())
    }

    /// Where the demo project is made: beside the settings file, or in the working directory if `path` is `None`.
    pub fn demo_folder(&self) -> PathBuf {
        self.path.as_ref().map_or("understudy-demo".into(), |path| path.with_file_name("demo"))
    }

    /// Puts a project first in the list of recent ones. Returns where the user last was in it.
    pub fn add_recent_project(&mut self, folder: &Path) -> Option<Place> {
        let folder = storable(folder)?;
        let place = self.places.get(&folder).copied();
        self.recent_projects.retain(|known| *known != folder);
        self.recent_projects.insert(0, folder);
        self.recent_projects.truncate(MAX_RECENT_PROJECTS);
        self.places.retain(|folder, _| self.recent_projects.contains(folder));
        self.save();
        place
    }

    /// Takes a project off the list of recent ones. If it has `moved_to` another folder, the user's place goes with it.
    pub fn forget_project(&mut self, folder: &Path, moved_to: Option<&Path>) {
        self.recent_projects.retain(|known| known != folder);
        let place = self.places.remove(folder);
        self.places.extend(moved_to.and_then(storable).zip(place));
        self.save();
    }

    /// The project that was open when the window last closed. It is forgotten until it has been drawn again, so that a
    /// project that brings the program down cannot do so at every start.
    pub fn take_open_project(&mut self) -> Option<PathBuf> {
        let folder = self.open_project.take();
        self.save();
        folder
    }

    /// Notes the open project and the place in it, if there is one, and the window's geometry. Saves what has changed.
    pub fn track(&mut self, ctx: &egui::Context, whereabouts: Option<(PathBuf, Place)>) {
        let old_geometry = self.geometry.clone();
        self.geometry.track(ctx);
        let mut has_changed = self.geometry != old_geometry;
        let (folder, place) = whereabouts.unzip();
        let folder = folder.as_deref().and_then(storable);
        if let Some((folder, place)) = folder.clone().zip(place) {
            has_changed |= self.places.insert(folder, place) != Some(place);
        }
        has_changed |= self.open_project != folder;
        self.open_project = folder;
        if has_changed {
            self.save();
        }
    }
}

/// The one spelling under which a folder is remembered. It is `None` if JSON cannot hold its name.
fn storable(folder: &Path) -> Option<PathBuf> {
    let absolute: PathBuf = std::path::absolute(folder).ok()?.components().collect();
    absolute.to_str().is_some().then_some(absolute)
}
