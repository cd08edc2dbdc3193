//! The command `mirror`, which brings a project's second copy up to date.

use std::path::{Path, PathBuf};

use anyhow::Result;
use serde_json::json;

use super::output::{Output, print_warnings, with_progress};
use crate::{project::Project, workflow::mirror};

/// Bring the project's second copy up to date, and verify it
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  understudy mirror film /media/usb/film\n  understudy mirror film")]
pub struct Mirror {
    /// The project's folder
    dir: PathBuf,
    /// A new or empty folder for the copy, or `none` to stop; kept with the project
    path: Option<PathBuf>,
}

/// The folder that the user named, or `None` for the word `none`.
pub fn folder_or_none(path: &Path) -> Option<&Path> {
    Some(path).filter(|path| path.as_os_str() != "none")
}

impl Mirror {
    pub fn run(self, output: Output) -> Result<()> {
        match self.path.as_deref().map(folder_or_none) {
            Some(Some(folder)) => mirror::begin(&self.dir, folder)?,
            Some(None) => {
                mirror::choose(Project::open(&self.dir)?.folder(), None)?;
                return output.json_or_text(&json!({ "mirror": null }), "The project has no mirror now.\n");
            }
            None => {}
        }
        let report = with_progress(|progress| mirror::catch_up(&self.dir, progress))?;
        print_warnings(&report.warnings);
        output.report(&report)
    }
}
