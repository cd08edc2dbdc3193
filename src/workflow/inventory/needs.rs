//! A shot's pull list.

use std::fmt;

use anyhow::Result;
use serde::Serialize;
use understudy_model::{
    PieceId,
    text::{columns, count, list},
};

use crate::project::{Need, Project, Shot};

#[derive(Serialize)]
pub struct PullList {
    pub shot: String,
    /// By box, then in order of first use.
    pub pieces: Vec<Need>,
    pub missing: Vec<PieceId>,
}

pub fn needs(project: &Project, shot: &Shot) -> Result<PullList> {
    let pieces = project.needs(&project.sheet(shot)?)?;
    let missing = pieces.iter().filter(|need| !need.copy.state.is_on_hand()).map(|need| need.copy.piece).collect();
    Ok(PullList { shot: shot.name.clone(), pieces, missing })
}

impl fmt::Display for PullList {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{} needs {}\n", self.shot, count(self.pieces.len(), "piece"))?;
        f.write_str(&columns(&Need::TITLES, self.pieces.iter().map(Need::cells)))?;
        if self.missing.is_empty() { Ok(()) } else { writeln!(f, "\nNot on hand: {}", list(&self.missing)) }
    }
}
