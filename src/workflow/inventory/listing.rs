//! A table of copies, which are the physical prints of pieces. It is the report of most inventory commands.

use std::fmt;

use anyhow::Result;
use serde::Serialize;
use understudy_model::text::{comma_list, format_table};

use super::substitute::Breakage;
use crate::project::{CopyState, PieceCopy, Project};

/// The copies that a command listed or changed.
#[derive(Default, Serialize)]
pub struct Listing {
    pub copies: Vec<PieceCopy>,
    /// The planned copies that the command removed.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub removed: Vec<PieceCopy>,
    /// The pieces that the command has left with no copy on hand, by marking one as damaged or lost.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub broken: Vec<Breakage>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<String>,
}

/// Lists the project's copies, or only those in one state.
pub fn list(project: &Project, state: Option<CopyState>) -> Result<Listing> {
    let mut copies = project.copies()?;
    if let Some(state) = state {
        copies.retain(|copy| copy.state == state);
    }
    Ok(Listing { copies, ..Listing::default() })
}

impl Listing {
    /// A sentence that names the copies that were removed, if any were.
    pub fn describe_removed(&self) -> Option<String> {
        let titles = comma_list(self.removed.iter().map(PieceCopy::title));
        (!self.removed.is_empty()).then(|| format!("Removed, and no longer to be printed: {titles}."))
    }
}

impl fmt::Display for Listing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let cells = |copy: &PieceCopy| {
            vec![copy.title(), copy.state.to_string(), copy.describe_place(), copy.batch.clone(), copy.notes.clone()]
        };
        if !self.copies.is_empty() {
            f.write_str(&format_table(&["Copy", "State", "Place", "Batch", "Notes"], self.copies.iter().map(cells)))?;
        } else if self.removed.is_empty() {
            writeln!(f, "There is no copy to list or to change.")?;
        }
        if let Some(sentence) = self.describe_removed() {
            writeln!(f, "{sentence}")?;
        }
        for breakage in &self.broken {
            write!(f, "\n{breakage}")?;
        }
        Ok(())
    }
}
