//! A shot's pull list: the pieces to take out of their boxes before shooting it, and those that are missing.

use std::fmt;

use anyhow::Result;
use serde::Serialize;
use understudy_model::{
    PieceId,
    text::{comma_list, count_noun, format_table},
};

use crate::project::{Project, PullListEntry, Shot, with_piece_name};

#[derive(Serialize)]
pub struct PullList {
    /// The shot's name.
    pub shot: String,
    /// The pieces that the shot's unphotographed frames use, the core included, sorted by box and then in order of
    /// first use.
    pub pieces: Vec<PullListEntry>,
    /// Those of the pieces that have no printed copy on hand.
    pub missing: Vec<PieceId>,
}

pub fn pull_list(project: &Project, shot: &Shot) -> Result<PullList> {
    let pieces = project.pull_list(&project.xsheet(shot)?)?;
    let missing = pieces.iter().filter(|need| !need.copy.state.is_on_hand()).map(|need| need.copy.piece).collect();
    Ok(PullList { shot: shot.name.clone(), pieces, missing })
}

impl fmt::Display for PullList {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{} needs {}\n", self.shot, count_noun(self.pieces.len(), "piece"))?;
        f.write_str(&format_table(&PullListEntry::HEADINGS, self.pieces.iter().map(PullListEntry::cells)))?;
        if !self.missing.is_empty() {
            let missing = self.pieces.iter().map(|need| &need.copy).filter(|copy| !copy.state.is_on_hand());
            let titles = missing.map(|copy| with_piece_name(copy.piece, copy.piece_name.as_deref()));
            writeln!(f, "\nNot on hand: {}", comma_list(titles))?;
        }
        Ok(())
    }
}
