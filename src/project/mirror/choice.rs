//! The file `mirror.json`, which says where a project's mirror is, and in a mirror says whose it is.
//!
//! The choice is kept outside the database, so that it outlasts the loss of that, and so that a mirror that is opened
//! as a project has no mirror of its own.

use std::{
    hash::{BuildHasher, RandomState},
    io::ErrorKind,
    path::{Path, PathBuf},
    time::SystemTime,
};

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};

use crate::project::{
    durable::replace_file,
    paths::{MIRROR_CHOICE_FILE, join_inside},
};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct MirrorChoice {
    /// A random word that a project shares with its mirrors.
    pub(super) key: String,
    /// Whether the project in which this file lies is a mirror.
    pub(super) is_mirror: bool,
    /// The absolute path of the project's mirror, if it has one.
    pub folder: Option<PathBuf>,
    /// Whether that folder has been made a mirror. If it then ceases to be one, its disk is away.
    pub(super) has_begun: bool,
    /// In a mirror, the folder of the project that last wrote in it. A copy of that project has the same key.
    pub(super) owner: Option<PathBuf>,
}

impl MirrorChoice {
    /// Reads the choice of the project in a folder. One that has never had a mirror has the default.
    pub fn load(project_folder: &Path) -> Result<Self> {
        let path = join_inside(project_folder, MIRROR_CHOICE_FILE)?;
        match std::fs::read(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(Self::default()),
            bytes => {
                let bytes = bytes.with_context(|| format!("cannot read {}", path.display()))?;
                serde_json::from_slice(&bytes).with_context(|| format!("{} is damaged", path.display()))
            }
        }
    }

    pub fn store(&self, project_folder: &Path) -> Result<()> {
        let path = join_inside(project_folder, MIRROR_CHOICE_FILE)?;
        let json = serde_json::to_string_pretty(self).context("the mirror's path is not valid text")? + "\n";
        replace_file(&path, json.as_bytes()).with_context(|| format!("cannot write {}", path.display()))
    }

    /// This choice, with a mirror that is still to be begun in `folder`, or with none.
    pub fn with_folder(&self, folder: Option<PathBuf>) -> Self {
        let new_key = || format!("{:016x}", RandomState::new().hash_one(SystemTime::now()));
        let key = if self.key.is_empty() { new_key() } else { self.key.clone() };
        Self { key, is_mirror: false, folder, has_begun: false, owner: None }
    }
}
