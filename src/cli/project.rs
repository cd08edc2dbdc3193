//! The commands that look after a project as a whole: `status`, `check` and `restore`.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use serde_json::json;
use understudy_model::Frame;

use super::output::{Output, print_to_stderr, print_warnings, with_progress};
use crate::{
    project::{self, Project},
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

/// Verify the database and the checksum of every capture, sound and texture
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  understudy check film\n  understudy check film --adopt")]
pub struct Check {
    /// The project's folder
    dir: PathBuf,
    /// Take back the pictures, choices and edits that are in the takes' folders but not in the database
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
        let project = if self.adopt { check::open_for_adoption(&self.dir)? } else { Project::open(&self.dir)? };
        for (frame, path) in &self.adopt_as {
            print_adoption(&check::adopt_file(&project, path, *frame)?);
        }
        if self.adopt {
            print_adoption(&check::adopt_all(&project)?);
        }
        let report = with_progress(|progress| check::check(&project, progress))?;
        output.report(&report)?;
        ensure!(
            report.is_intact(),
            "{} has the faults listed; put the files back from a copy, or shoot their frames again and attach \
             the sounds again",
            self.dir.display()
        );
        Ok(())
    }
}

fn print_adoption(adoption: &check::Adoption) {
    print_to_stderr(adoption.headline());
    print_warnings(&adoption.notes);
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
    ensure!(
        !names.is_empty(),
        "{} has no backups; one is made on each day of printing or shooting. \
         `understudy check DIR --adopt` rebuilds the takes from their folders",
        folder.display()
    );
    output.json_or_text(&json!({ "backups": names }), names.join("\n") + "\n")
}

fn restore_backup(folder: &Path, name: &str, output: Output) -> Result<()> {
    let restored = project::restore(folder, name)?;
    print_warnings(restored.warning().as_slice());
    let text = format!(
        "{}\n`understudy check DIR --adopt` takes back the pictures shot since, with their choices and edits.\n",
        restored.headline(name)
    );
    output.json_or_text(&json!({ "restored": name, "replaced": restored.replaced_file_name }), text)
}
