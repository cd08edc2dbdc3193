//! `inventory`.

use std::path::PathBuf;

use anyhow::Result;
use understudy_model::UsageError;

use super::{
    output::{Output, warn},
    values::whole,
};
use crate::{
    project::{PieceCopy, Project, State, Tray},
    workflow::{
        inventory::{self, copies_named, piece_named},
        limits,
    },
};

/// Find, mark and place the printed copies
#[derive(clap::Args)]
#[command(after_help = "Examples:
  understudy inventory film find t7
  understudy inventory film mark T01-T08 B21 printed --batch monday
  understudy inventory film needs hello")]
pub struct Inventory {
    /// The project's folder
    dir: PathBuf,
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    /// List every copy
    List {
        #[arg(long, ignore_case = true)]
        state: Option<State>,
    },
    /// Look up an ID (t7), a label, a place (A:12), or a shot and frame (hello:12)
    Find {
        #[arg(required = true)]
        query: Vec<String>,
    },
    /// List what a shot needs, by box, and what is missing
    Needs { shot: String },
    /// Set copies' state: planned, printed, finished, damaged or lost
    Mark {
        /// IDs, copies (T07.2), ranges (T01-T08), plates (plate-01) or `all`, and then the state
        #[arg(num_args = 2.., required = true, value_name = "ID… STATE")]
        words: Vec<String>,
        /// The print batch
        #[arg(long)]
        batch: Option<String>,
    },
    /// Put a copy in a slot (A:12), or in a box's first free one (A)
    Move {
        id: String,
        #[arg(required = true)]
        place: Vec<String>,
    },
    /// Write a note on a copy
    Note { id: String, text: String },
    /// Plan one more copy of each piece
    Add {
        #[arg(required = true)]
        ids: Vec<String>,
    },
    /// Give copies slots, so that the next piece lies near the last
    Arrange {
        /// The slots across a new box
        #[arg(long, default_value_t = Tray::USUAL[0] as usize, value_parser = whole(limits::TRAY_SIDE))]
        columns: usize,
        /// The most slots down a new box
        #[arg(long, default_value_t = Tray::USUAL[1] as usize, value_parser = whole(limits::TRAY_SIDE))]
        rows: usize,
        /// Move the copies that have a slot too
        #[arg(long)]
        again: bool,
    },
    /// Give a piece's unshot frames to another
    Substitute {
        id: String,
        /// The piece to use [default: the nearest on hand]
        #[arg(long, value_name = "ID")]
        with: Option<String>,
        #[arg(long, value_name = "NAME")]
        shot: Option<String>,
    },
    /// Read back a CSV that `export inventory` wrote; all of it or none
    Import { csv: PathBuf },
}

impl Inventory {
    pub fn run(self, output: Output) -> Result<()> {
        let project = &Project::open(&self.dir)?;
        let listing = match self.action {
            Action::List { state } => inventory::list(project, state)?,
            Action::Find { query } => return output.report(&inventory::find(project, &query.join(" "))?),
            Action::Needs { shot } => return output.report(&inventory::needs(project, &project.shot_named(&shot)?)?),
            Action::Mark { mut words, batch } => {
                let unknown = || UsageError::new("end with a state: planned, printed, finished, damaged or lost");
                let state = words.pop().as_deref().and_then(State::parse).ok_or_else(unknown)?;
                inventory::mark(project, copies_named(project, &words, Some(state))?, state, batch.as_deref())?
            }
            Action::Move { id, place } => {
                inventory::move_copies(project, copies_named(project, &[id], None)?, &place.join(" "))?
            }
            Action::Note { id, text } => {
                let noted = copies_named(project, &[id], None)?
                    .into_iter()
                    .map(|copy| PieceCopy { notes: text.clone(), ..copy });
                inventory::update(project, noted.collect())?
            }
            Action::Add { ids } => inventory::add_copies(
                project,
                &copies_named(project, &ids, None)?.iter().map(|copy| copy.piece).collect::<Vec<_>>(),
            )?,
            Action::Arrange { columns, rows, again } => {
                inventory::arrange(project, [columns as u32, rows as u32], again)?
            }
            Action::Substitute { id, with, shot } => {
                let piece = |text: &str| piece_named(project, text).map(|found| found.0);
                let only = shot.map(|name| project.shot_named(&name)).transpose()?.map(|shot| shot.id);
                return output.report(&inventory::substitute(
                    project,
                    piece(&id)?,
                    with.as_deref().map(piece).transpose()?,
                    only,
                )?);
            }
            Action::Import { csv } => inventory::read_back(project, &csv)?,
        };
        warn(&listing.warnings);
        output.report(&listing)
    }
}
