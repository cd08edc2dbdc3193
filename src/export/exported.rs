//! The report that every export returns. It is shown to the user as one sentence, or printed as JSON.

use std::{
    fmt,
    path::{Path, PathBuf},
};

use serde::Serialize;

#[derive(Debug, Default, Serialize)]
pub struct Exported {
    /// What was written, as a noun phrase such as "24 frames".
    pub summary: String,
    /// The file or folder that was written.
    pub path: PathBuf,
    /// Sentences about problems that did not stop the export.
    pub warnings: Vec<String>,
    /// Further figures, which appear only in the JSON, as fields beside the others.
    #[serde(flatten)]
    pub details: serde_json::Map<String, serde_json::Value>,
}

impl Exported {
    /// A report with no warnings and no further figures.
    pub fn new(summary: impl Into<String>, path: &Path) -> Self {
        Self { summary: summary.into(), path: path.to_owned(), ..Self::default() }
    }
}

impl fmt::Display for Exported {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "Wrote {} to {}", self.summary, self.path.display())
    }
}
