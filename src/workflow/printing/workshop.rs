//! Finds and reads `printers.toml`, the file that describes the user's *workshop*: their printers and their prices.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use understudy_model::text::read_text;
use understudy_solids::PrintersAndPrices;

use crate::project::Project;

const WORKSHOP_FILE: &str = "printers.toml";

/// The folder of the user's own settings: `understudy` in `$XDG_CONFIG_HOME`, or else in `~/.config`.
pub fn config_folder() -> Option<PathBuf> {
    let xdg_folder = std::env::var_os("XDG_CONFIG_HOME").map(PathBuf::from).filter(|folder| folder.is_absolute());
    let default_folder = std::env::home_dir().map(|home| home.join(".config"));
    Some(xdg_folder.or(default_folder)?.join("understudy"))
}

/// The file that is in use for a project: its own, or else the user's. With neither, it is where the project's would be.
pub fn workshop_file(project: &Project) -> Result<PathBuf> {
    let project_file = project.resolve_path(WORKSHOP_FILE)?;
    Ok(existing_user_file().filter(|_| !project_file.exists()).unwrap_or(project_file))
}

fn existing_user_file() -> Option<PathBuf> {
    Some(config_folder()?.join(WORKSHOP_FILE)).filter(|path| path.exists())
}

/// Reads the printers and prices from `file`, or else from the project's file, or else from the user's.
/// With none of these it returns the built-in ones.
pub fn read_workshop(project: Option<&Project>, file: Option<&Path>) -> Result<PrintersAndPrices> {
    let existing_file = match project {
        Some(project) => Some(workshop_file(project)?).filter(|path| path.exists()),
        None => existing_user_file(),
    };
    let Some(path) = file.or(existing_file.as_deref()) else { return PrintersAndPrices::parse(None) };
    read_text(path).and_then(|text| PrintersAndPrices::parse(Some(&text))).with_context(|| path.display().to_string())
}
