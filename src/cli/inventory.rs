//! The command `inventory` and its actions, which keep track of *copies*: the physical prints of pieces.

use std::path::PathBuf;

use anyhow::Result;
use understudy_model::UsageError;

use super::{
    output::{Output, print_warnings},
    values::whole_number_in,
};
use crate::{
    project::{CopyState, Project, Tray},
    workflow::{
        inventory::{self, Listing, Selection, piece_named, piece_named_beside},
        limits,
    },
};

/// The size of a new box, in slots, where the user gives none.
const DEFAULT_COLUMNS: usize = Tray::DEFAULT_SIZE[0] as usize;
const DEFAULT_ROWS: usize = Tray::DEFAULT_SIZE[1] as usize;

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
        state: Option<CopyState>,
    },
    /// Look up an ID (t7), a name, a label, a place (A:12), or a shot and frame (hello:12)
    Find {
        #[arg(required = true)]
        query: Vec<String>,
    },
    /// List what a shot needs, by box, and what is missing
    Needs { shot: String },
    /// Set copies' state: planned, printed, finished, damaged or lost
    Mark {
        /// IDs, names, copies (T07.2), ranges (T01-T08), plates (plate-01), boxes (box A) or `all`, and then the state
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
    /// Plan one more copy of each piece, or record one more of a kit's
    Add {
        #[arg(required = true)]
        ids: Vec<String>,
    },
    /// Remove planned copies: spares and reprints that are not wanted
    Remove {
        #[arg(required = true)]
        ids: Vec<String>,
    },
    /// Give copies slots, so that the next piece lies near the last
    Arrange {
        /// The slots across a new box
        #[arg(long, default_value_t = DEFAULT_COLUMNS, value_parser = whole_number_in(limits::TRAY_SIDE))]
        columns: usize,
        /// The most slots down a new box
        #[arg(long, default_value_t = DEFAULT_ROWS, value_parser = whole_number_in(limits::TRAY_SIDE))]
        rows: usize,
        /// Move the copies that have a slot too
        #[arg(long)]
        again: bool,
    },
    /// Give a piece's unshot frames to another
    Substitute {
        id: String,
        /// The piece to use, by ID or name [default: the nearest on hand]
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
            // These three have reports of their own. The others list the copies that they concern.
            Action::Find { query } => return output.report(&inventory::find(project, &query.join(" "))?),
            Action::Needs { shot } => {
                let shot = project.shot_named(&shot)?;
                return output.report(&inventory::pull_list(project, &shot)?);
            }
            Action::Substitute { id, with, shot } => {
                return substitute(project, &id, with.as_deref(), shot.as_deref(), output);
            }
            Action::List { state } => inventory::list(project, state)?,
            Action::Mark { words, batch } => mark(project, words, batch.as_deref())?,
            Action::Move { id, place } => {
                inventory::move_copies(project, &Selection::Words(vec![id]), &place.join(" "))?
            }
            Action::Note { id, text } => inventory::note(project, &Selection::Words(vec![id]), &text)?,
            Action::Add { ids } => inventory::add_copies(project, &Selection::Words(ids))?,
            Action::Remove { ids } => inventory::remove_copies(project, &Selection::Words(ids))?,
            Action::Arrange { columns, rows, again } => {
                inventory::arrange(project, [columns as u32, rows as u32], again)?
            }
            Action::Import { csv } => inventory::import_spreadsheet(project, &csv)?,
        };
        print_warnings(&listing.warnings);
        output.report(&listing)
    }
}

/// The last of the words is the new state, and the others name the copies.
fn mark(project: &Project, mut words: Vec<String>, batch: Option<&str>) -> Result<Listing> {
    let no_state = || UsageError::new("end with a state: planned, printed, finished, damaged or lost");
    let state = words.pop().as_deref().and_then(CopyState::parse).ok_or_else(no_state)?;
    inventory::mark(project, Selection::Words(words), state, batch)
}

fn substitute(
    project: &Project,
    id: &str,
    replacement: Option<&str>,
    shot: Option<&str>,
    output: Output,
) -> Result<()> {
    let only_shot = shot.map(|name| project.shot_named(name)).transpose()?.map(|shot| shot.id);
    let piece = piece_named(project, id)?;
    let replacement = replacement.map(|id| piece_named_beside(project, id, piece)).transpose()?;
    output.report(&inventory::substitute(project, piece, replacement, only_shot)?)
}
