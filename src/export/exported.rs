//! The report that every export returns. It is shown as one line, or printed as JSON.
//!
//! That line leaves out the warnings, which the caller must show itself.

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
    /// Further fields for the JSON alone, such as the list of plates.
    #[serde(flatten)]
    pub details: serde_json::Map<String, serde_json::Value>,
}

impl Exported {
    /// A report with no warnings and no details.
    pub fn new(summary: impl Into<String>, path: &Path) -> Self {
        Self { summary: summary.into(), path: path.to_owned(), ..Self::default() }
    }
}

impl fmt::Display for Exported {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "Wrote {} to {}", self.summary, self.path.display())
    }
}
