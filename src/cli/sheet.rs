//! The commands `sheet`, which shows or edits a shot's X-sheet, and `undo` and `redo`.

use std::path::PathBuf;

use anyhow::{Result, bail};
use understudy_model::{Frame, FrameRange, UsageError, text::comma_list};

use super::{
    output::{Output, print_warnings},
    values::whole_number_in,
};
use crate::{
    project::{Direction, Project, Shot},
    workflow::{
        history, limits,
        sheet::{self, SheetEdit, SheetReport},
    },
};

/// Show a shot's X-sheet, or insert, hold, remove and set its frames
#[derive(clap::Args)]
#[command(after_help = "Examples:
  understudy sheet film
  understudy sheet film hold 12 4
  understudy sheet film --shot hello set 5-6 B07
  understudy sheet film on 2 25-48")]
pub struct Sheet {
    /// The project's folder
    dir: PathBuf,
    /// Which shot, where the project has several
    #[arg(long, global = true, value_name = "NAME")]
    shot: Option<String>,
    #[command(subcommand)]
    action: Option<SheetAction>,
}

#[derive(clap::Subcommand)]
enum SheetAction {
    /// Add frames after a frame, with its pieces, due to be shot; after 0 is at the start
    Insert {
        frame: u32,
        #[arg(long, default_value = "1", value_name = "N", value_parser = whole_number_in(limits::SHOT_FRAMES))]
        count: usize,
    },
    /// Add frames after a frame that show its photograph
    Hold {
        frame: Frame,
        #[arg(value_name = "N", value_parser = whole_number_in(limits::SHOT_FRAMES))]
        count: usize,
    },
    /// Take frames out; their pictures go to the bin
    Remove {
        #[arg(value_name = "A-B")]
        frames: FrameRange,
    },
    /// Give frames these pieces, and change no other frame
    Set {
        #[arg(value_name = "A-B")]
        frames: FrameRange,
        /// An ID or a name; write PART=NAME if two parts have a piece of that name
        #[arg(required = true, value_name = "PIECE")]
        pieces: Vec<String>,
        /// Change frames that are shot too, and put their pictures in the bin
        #[arg(long)]
        reshoot: bool,
    },
    /// Take one photograph for every N frames
    On {
        #[arg(value_name = "N", value_parser = whole_number_in(limits::HOLD_FRAMES))]
        frames_per_pose: usize,
        /// [default: the whole shot, or with no --shot every shot]
        #[arg(value_name = "A-B")]
        frames: Option<FrameRange>,
    },
    Read(super::sheet_read::Read),
    /// Mark frames in which only the face moves, so that they can be shot in any order
    Still {
        #[arg(value_name = "A-B")]
        frames: FrameRange,
    },
    /// Mark frames in which the puppet moves, so that they are shot in story order
    Moving {
        #[arg(value_name = "A-B")]
        frames: FrameRange,
    },
    /// Write the word of the dialogue that begins at a frame; no text removes it
    Word {
        frame: Frame,
        text: Vec<String>,
    },
}

impl Sheet {
    pub fn run(self, output: Output) -> Result<()> {
        let project = Project::open(&self.dir)?;
        let shots = project.shots_named(self.shot.as_deref())?;
        let reports = match self.action {
            None => return show(&project, &shots, output),
            Some(SheetAction::On { frames_per_pose, frames: None }) if shots.len() > 1 => {
                let edit = SheetEdit::On { frames_per_pose, frames: None };
                let edit_all = || shots.iter().map(|shot| sheet::edit(&project, shot.id, &edit)).collect();
                project.undoable(&format!("shoot every shot on {frames_per_pose}"), edit_all)?
            }
            Some(action) => vec![action.apply(&project, only_shot(&shots)?)?],
        };
        for report in &reports {
            print_warnings(&report.warnings);
        }
        let text: String = reports.iter().map(SheetReport::to_string).collect();
        output.json_or_text(&serde_json::json!({ "shots": reports }), text)
    }
}

fn only_shot(shots: &[Shot]) -> Result<&Shot> {
    match shots {
        [only] => Ok(only),
        [] => bail!("the project has no shots yet; `understudy import` and `understudy new` add them"),
        _ => {
            let names = comma_list(shots.iter().map(|shot| &shot.name));
            bail!(UsageError::new(format!("the project has several shots ({names}); choose one with --shot")))
        }
    }
}

fn show(project: &Project, shots: &[Shot], output: Output) -> Result<()> {
    let listings: Vec<_> = shots.iter().map(|shot| sheet::list(project, shot)).collect::<Result<_>>()?;
    let tables: Vec<String> = listings.iter().map(ToString::to_string).collect();
    output.json_or_text(&serde_json::json!({ "shots": listings }), tables.join("\n"))
}

impl SheetAction {
    fn apply(self, project: &Project, shot: &Shot) -> Result<SheetReport> {
        let edit = match self {
            Self::Insert { frame, count } => SheetEdit::Insert { after: (frame > 0).then_some(Frame(frame)), count },
            Self::Hold { frame, count } => SheetEdit::Hold { frame, count },
            Self::Remove { frames } => SheetEdit::Remove(frames),
            Self::Set { frames, pieces, reshoot } => {
                let sheet = project.xsheet(shot)?;
                let found: Vec<_> =
                    pieces.iter().map(|text| sheet::find_pieces(&sheet, text)).collect::<Result<_>>()?;
                SheetEdit::Set { frames, pieces: found.concat(), reshoot }
            }
            Self::On { frames_per_pose, frames } => SheetEdit::On { frames_per_pose, frames },
            Self::Read(read) => return read.apply(project, shot),
            Self::Still { frames } => SheetEdit::Still { frames, is_still: true },
            Self::Moving { frames } => SheetEdit::Still { frames, is_still: false },
            Self::Word { frame, text } => SheetEdit::Word { frame, text: text.join(" ") },
        };
        sheet::edit(project, shot.id, &edit)
    }
}

/// Take back the latest edit of a sheet, a plan or the inventory
#[derive(clap::Args)]
#[command(after_help = "Example:\n  understudy undo film")]
pub struct Undo {
    /// The project's folder
    dir: PathBuf,
}

impl Undo {
    pub fn run(self, output: Output) -> Result<()> {
        output.report(&history::replay(&Project::open(&self.dir)?, Direction::Undo)?)
    }
}

/// Make again the edit that was undone last
#[derive(clap::Args)]
#[command(after_help = "Example:\n  understudy redo film")]
pub struct Redo {
    /// The project's folder
    dir: PathBuf,
}

impl Redo {
    pub fn run(self, output: Output) -> Result<()> {
        output.report(&history::replay(&Project::open(&self.dir)?, Direction::Redo)?)
    }
}
