//! The command `export`, which writes one of many kinds of file from a project.

use std::path::PathBuf;

use anyhow::Result;

use super::{
    output::{Output, print_warnings, with_progress},
    print_options::PrintOptions,
};
use crate::{
    export::{SolidFormat, paper::Paper},
    project::Project,
    workflow::export::{ExportKind, ExportRequest, export},
};

/// Write files for other programs, for the printer and for paper
#[derive(clap::Args)]
#[command(after_help = "Examples:
  understudy export film plates --printer saturn --missing --out plates
  understudy export film xsheet --out xsheet.pdf
  understudy export film movie --shot hello --out hello.mp4")]
pub struct Export {
    /// The project's folder
    dir: PathBuf,
    what: ExportKind,
    /// The file or folder to write
    #[arg(long, value_name = "PATH")]
    out: PathBuf,
    /// Which character, where the project has several
    #[arg(long, value_name = "NAME")]
    character: Option<String>,
    /// Only this shot, or only its pieces
    #[arg(long, value_name = "NAME")]
    shot: Option<String>,
    /// Make a movie of an unfinished take, without the frames that it lacks
    #[arg(long)]
    partial: bool,
    /// Only the pieces that are still to be printed
    #[arg(long)]
    missing: bool,
    /// Leave pieces in head space, not posed for printing
    #[arg(long)]
    assembled: bool,
    /// The kind of file for pieces
    #[arg(long, default_value = "stl", ignore_case = true)]
    format: SolidFormat,
    /// The size of a PDF's pages
    #[arg(long, default_value = "a4", ignore_case = true)]
    paper: Paper,
    #[command(flatten)]
    print: PrintOptions,
}

impl Export {
    pub fn run(self, output: Output) -> Result<()> {
        let Self { dir, what, out, character, shot, partial, missing, assembled, format, paper, print } = self;
        let request = ExportRequest {
            changes: print.into_changes(character.as_deref()),
            character,
            shot,
            partial,
            only_missing: missing,
            assembled,
            format,
            paper,
        };
        let project = Project::open(&dir)?;
        let exported = with_progress(|progress| export(&project, what, &request, &out, progress))?;
        print_warnings(&exported.warnings);
        output.report(&exported)
    }
}
