//! `status`, `check`, `restore` and `take`.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use serde_json::json;
use understudy_model::{Frame, text::count};

use super::output::{Output, tell, warn, with_progress};
use crate::{
    project::{self, Project, Restored},
    workflow::{check, status, takes},
};

/// Show the characters, shots, takes and progress
#[derive(clap::Args)]
#[command(after_help = "Example:\n  understudy status film")]
pub struct Status {
    /// The project's folder
    dir: PathBuf,
}

impl Status {
    pub fn run(self, output: Output) -> Result<()> {
        output.report(&status::status(&Project::open(&self.dir)?)?)
    }
}

/// Verify the database and every capture's checksum
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  understudy check film\n  understudy check film --adopt")]
pub struct Check {
    /// The project's folder
    dir: PathBuf,
    /// Take back the pictures that arrived but were never confirmed
    #[arg(long)]
    adopt: bool,
    /// Give one stray picture a frame
    #[arg(long, value_name = "FRAME=PATH", value_parser = placed)]
    adopt_as: Vec<(Frame, String)>,
}

fn placed(text: &str) -> Result<(Frame, String), String> {
    let (frame, path) = text.split_once('=').ok_or("it needs an = sign")?;
    Ok((frame.parse()?, path.to_owned()))
}

impl Check {
    pub fn run(self, output: Output) -> Result<()> {
        let project = Project::open(&self.dir)?;
        for only in
            self.adopt_as.iter().map(|(frame, path)| Some((path.as_str(), *frame))).chain(self.adopt.then_some(None))
        {
            tell(format_args!("Took back {}.", count(check::adopt_strays(&project, only)?, "picture")));
        }
        let report = with_progress(|progress| check::check(&project, progress))?;
        output.report(&report)?;
        ensure!(
            report.is_sound(),
            "{} has the faults listed; put the files back from a copy, or shoot their frames again",
            self.dir.display()
        );
        Ok(())
    }
}

/// List the database's backups, or put one back
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  understudy restore film\n  understudy restore film 2027-01-04-shoot.db")]
pub struct Restore {
    /// The project's folder
    dir: PathBuf,
    /// The backup to put in the database's place
    backup: Option<String>,
}

impl Restore {
    pub fn run(self, output: Output) -> Result<()> {
        let Some(name) = self.backup else {
            let names = project::backups(&self.dir)?;
            ensure!(
                !names.is_empty(),
                "{} has no backups; one is made on each day of printing or shooting",
                self.dir.display()
            );
            return output.either(&json!({ "backups": names }), names.join("\n") + "\n");
        };
        let Restored { kept, retired } = project::restore(&self.dir, &name)?;
        if !retired.is_empty() {
            let (first, last) = retired.into_inner();
            warn(&[format!(
                "The backup lacks any pieces numbered {first} to {last}. New pieces will not take those numbers."
            )]);
        }
        let text = format!(
            "Restored {name}; the database that it replaced is backups/{kept}.\n`understudy check DIR --adopt` takes back the pictures shot since.\n"
        );
        output.either(&json!({ "restored": name, "replaced": kept }), text)
    }
}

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
        let project = &Project::open(&self.dir)?;
        let latest = project.last_shot()?.filter(|_| self.shot.is_none());
        let shot = &latest.map_or_else(|| status::shot_to_shoot(project, self.shot.as_deref()), Ok)?;
        let switch = |number| {
            takes::switch(project, shot, number).map(|take| format!("take {} is the current one", take.number))
        };
        let done = project.write(|| {
            let _lock = shot.take.map(|take| project.lock(&project.take(take)?)).transpose()?;
            match self.action {
                TakeAction::New => switch(None),
                TakeAction::Use { number } => switch(Some(number)),
                TakeAction::Delete { frame } => {
                    takes::delete(project, shot, shot.check(frame)?).map(|()| format!("frame {frame} is in the bin"))
                }
                TakeAction::Restore { frame } => {
                    takes::restore(project, &takes::current(project, shot)?, shot.check(frame)?, None)
                        .map(|()| format!("frame {frame} is back"))
                }
                TakeAction::Note { frame, text } => project
                    .set_note(shot.id, shot.check(frame)?, &text.join(" "))
                    .map(|()| format!("the note at frame {frame} is changed")),
            }
        })?;
        let status = status::status(project)?;
        output.either(&status, format_args!("{}: {done}.\n\n{status}", shot.name))
    }
}
