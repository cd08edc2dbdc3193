//! The command `take` and its actions, which need no camera. A *take* is one attempt at photographing a shot.

use std::path::PathBuf;

use anyhow::Result;
use understudy_model::Frame;

use super::output::Output;
use crate::{
    project::{Project, Shot},
    workflow::{
        sheet::{self, SheetEdit},
        status, takes,
    },
};

/// Start or choose a take, and delete, restore or annotate its frames
#[derive(clap::Args)]
#[command(after_help = "Examples:
  understudy take film new --shot hello
  understudy take film delete 12
  understudy take film note 40 blink")]
pub struct Take {
    /// The project's folder
    dir: PathBuf,
    /// [default: the shot of the latest picture]
    #[arg(long, global = true, value_name = "NAME")]
    shot: Option<String>,
    #[command(subcommand)]
    action: TakeAction,
}

#[derive(clap::Subcommand)]
enum TakeAction {
    /// Start another take
    New,
    /// Make an earlier take the current one
    Use { number: u32 },
    /// Put a frame's picture in the bin, so that its step is due again
    Delete { frame: Frame },
    /// Bring back a frame's latest picture from the bin
    Restore { frame: Frame },
    /// Write a note that appears at a frame; no text removes it
    Note { frame: Frame, text: Vec<String> },
}

impl Take {
    pub fn run(self, output: Output) -> Result<()> {
        let project = Project::open(&self.dir)?;
        let shot = match project.last_photographed_shot()? {
            Some(latest) if self.shot.is_none() => latest,
            _ => status::shot_to_shoot(&project, self.shot.as_deref())?,
        };
        let outcome = takes::change_off_set(&project, &shot, || self.action.apply(&project, &shot))?;
        let status = status::status(&project)?;
        output.json_or_text(&status, format_args!("{}: {outcome}.\n\n{status}", shot.name))
    }
}

impl TakeAction {
    /// Makes the change, and returns a clause that tells the user what it was.
    fn apply(self, project: &Project, shot: &Shot) -> Result<String> {
        match self {
            Self::New => switch_take(project, shot, None),
            Self::Use { number } => switch_take(project, shot, Some(number)),
            Self::Delete { frame } => {
                takes::delete(project, shot, shot.check_frame(frame)?)?;
                Ok(format!("frame {frame} is in the bin"))
            }
            Self::Restore { frame } => {
                let take = takes::current_or_first(project, shot)?;
                takes::restore(project, &take, shot.check_frame(frame)?, None)?;
                Ok(format!("frame {frame} is back"))
            }
            Self::Note { frame, text } => {
                sheet::edit(project, shot.id, &SheetEdit::Note { frame, text: text.join(" ") })?;
                Ok(format!("the note at frame {frame} is changed"))
            }
        }
    }
}

/// Makes the take of that number current, or with no number a new one.
fn switch_take(project: &Project, shot: &Shot, number: Option<u32>) -> Result<String> {
    let take = takes::switch_to(project, shot, number)?;
    Ok(format!("take {} is the current one", take.number))
}
