//! `export`.

use std::path::PathBuf;

use anyhow::Result;

use super::output::{Output, warn, with_progress};
use crate::{
    project::Project,
    workflow::export::{Request, What, export},
};

/// Write files for other programs, for the printer and for paper
#[derive(clap::Args)]
#[command(after_help = "Examples:
  understudy export film xsheet --out xsheet.csv
  understudy export film movie --shot hello --out hello.mp4")]
pub struct Export {
    /// The project's folder
    dir: PathBuf,
    what: What,
    /// The file or folder to write
    #[arg(long, value_name = "PATH")]
    out: PathBuf,
    #[arg(long, value_name = "NAME")]
    character: Option<String>,
    /// Only this shot, or only its pieces
    #[arg(long, value_name = "NAME")]
    shot: Option<String>,
    /// Make a movie of an unfinished take, without the frames that it lacks
    #[arg(long)]
    partial: bool,
}

impl Export {
    pub fn run(self, output: Output) -> Result<()> {
        let Self { dir, what, out, character, shot, partial } = self;
        let (project, request) = (Project::open(&dir)?, Request { character, shot, partial });
        let exported = with_progress(|progress| export(&project, what, &request, &out, progress))?;
        warn(&exported.warnings);
        output.report(&exported)
    }
}
