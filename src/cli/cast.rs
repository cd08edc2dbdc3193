//! The commands `rename` and `remove`, which act on a shot or a character and then print the project's status.

use std::path::PathBuf;

use anyhow::Result;

use super::output::Output;
use crate::{
    project::Project,
    workflow::{cast, status},
};

/// Give a shot or a character another name
#[derive(clap::Args)]
#[command(after_help = "Examples:
  understudy rename film --shot HeadAction hello
  understudy rename film --character rig_v7 Pip")]
pub struct Rename {
    /// The project's folder
    dir: PathBuf,
    /// The shot to rename
    #[arg(long, value_name = "OLD", required_unless_present = "character", conflicts_with = "character")]
    shot: Option<String>,
    /// The character to rename
    #[arg(long, value_name = "OLD")]
    character: Option<String>,
    /// The new name
    name: String,
}

impl Rename {
    pub fn run(self, output: Output) -> Result<()> {
        let project = Project::open(&self.dir)?;
        cast::rename(&project, self.shot.as_deref(), self.character.as_deref(), &self.name)?;
        output.report(&status::status(&project)?)
    }
}

/// Remove a shot that has no pictures, or a character that has no pieces
#[derive(clap::Args)]
#[command(after_help = "Examples:
  understudy remove film --shot hello
  understudy remove film --shot hello --character Pip")]
pub struct Remove {
    /// The project's folder
    dir: PathBuf,
    /// The shot to remove
    #[arg(long, value_name = "NAME")]
    shot: Option<String>,
    /// The character to remove; with --shot, from that shot alone
    #[arg(long, value_name = "NAME")]
    character: Option<String>,
}

impl Remove {
    pub fn run(self, output: Output) -> Result<()> {
        let project = Project::open(&self.dir)?;
        cast::remove(&project, self.shot.as_deref(), self.character.as_deref())?;
        output.report(&status::status(&project)?)
    }
}
