//! The commands that look after a project as a whole: `status`, `check` and `restore`.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use serde_json::json;
use understudy_model::{Frame, text::count_noun};

use super::output::{Output, print_to_stderr, print_warnings, with_progress};
use crate::{
    project::{self, Project, Restored},
    workflow::{check, status},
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
    #[arg(long, value_name = "FRAME=PATH", value_parser = parse_frame_and_path)]
    adopt_as: Vec<(Frame, String)>,
}

/// Reads `FRAME=PATH`. It splits at the first equals sign, because a path may hold others.
fn parse_frame_and_path(text: &str) -> Result<(Frame, String), String> {
    let (frame, path) = text.split_once('=').ok_or("it needs an = sign")?;
    Ok((frame.parse()?, path.to_owned()))
}

impl Check {
    pub fn run(self, output: Output) -> Result<()> {
        let project = Project::open(&self.dir)?;
        for (frame, path) in &self.adopt_as {
            adopt_strays(&project, Some((path, *frame)))?;
        }
        if self.adopt {
            adopt_strays(&project, None)?;
        }
        let report = with_progress(|progress| check::check(&project, progress))?;
        output.report(&report)?;
        ensure!(
            report.is_intact(),
            "{} has the faults listed; put the files back from a copy, or shoot their frames again",
            self.dir.display()
        );
        Ok(())
    }
}

/// Records pictures that are in the project's folder but not in its database, and says how many there were.
/// With `only`, it records just the file at that path, for that frame.
fn adopt_strays(project: &Project, only: Option<(&str, Frame)>) -> Result<()> {
    let adopted_count = check::adopt_strays(project, only)?;
    print_to_stderr(format_args!("Took back {}.", count_noun(adopted_count, "picture")));
    Ok(())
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
        match &self.backup {
            Some(name) => restore_backup(&self.dir, name, output),
            None => list_backups(&self.dir, output),
        }
    }
}

fn list_backups(folder: &Path, output: Output) -> Result<()> {
    let names = project::list_backups(folder)?;
    ensure!(!names.is_empty(), "{} has no backups; one is made on each day of printing or shooting", folder.display());
    output.json_or_text(&json!({ "backups": names }), names.join("\n") + "\n")
}

fn restore_backup(folder: &Path, name: &str, output: Output) -> Result<()> {
    let Restored { replaced_file_name: replaced, retired_numbers } = project::restore(folder, name)?;
    if !retired_numbers.is_empty() {
        let (first, last) = retired_numbers.into_inner();
        let warning =
            format!("The backup lacks any pieces numbered {first} to {last}. New pieces will not take those numbers.");
        print_warnings(&[warning]);
    }
    let text = format!(
        "Restored {name}; the database that it replaced is backups/{replaced}.\n\
         `understudy check DIR --adopt` takes back the pictures shot since.\n"
    );
    output.json_or_text(&json!({ "restored": name, "replaced": replaced }), text)
}
