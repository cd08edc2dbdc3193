//! The report that every export returns. It is shown as one line, or printed as JSON.
//!
//! That line leaves out the warnings, which the caller must show itself.

use std::{
    fmt,
    path::{Path, PathBuf},
};

use serde::Serialize;

use super::movie_format::MovieFormat;

#[derive(Debug, Default, Serialize)]
pub struct Exported {
    /// What was written, as a noun phrase such as "24 frames".
    pub summary: String,
    /// The file or folder that was written.
    pub path: PathBuf,
    /// Sentences about problems that did not stop the export.
    pub warnings: Vec<String>,
    /// Further fields for the JSON alone, such as the list of plates.
    #[serde(flatten)]
    pub details: serde_json::Map<String, serde_json::Value>,
}

impl Exported {
    /// A report with no warnings and no details.
    pub fn new(summary: impl Into<String>, path: &Path) -> Self {
        Self { summary: summary.into(), path: path.to_owned(), ..Self::default() }
    }

    /// The report of a movie, with its size and frame rate as details.
    pub(super) fn of_movie(summary: String, path: &Path, format: MovieFormat, mut warnings: Vec<String>) -> Self {
        warnings.extend(format.playback_warning());
        let mut exported = Self { warnings, ..Self::new(summary, path) };
        let [width, height] = format.size;
        exported.details.insert("width".to_owned(), width.into());
        exported.details.insert("height".to_owned(), height.into());
        exported.details.insert("fps".to_owned(), format.rate.fps().into());
        exported
    }
}

impl fmt::Display for Exported {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "Wrote {} to {}", self.summary, self.path.display())
    }
}
