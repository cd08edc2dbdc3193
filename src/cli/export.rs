//! The command `export`, which writes one of many kinds of file from a project.

use std::path::PathBuf;

use anyhow::Result;
use understudy_model::FrameRange;

use super::{
    output::{Output, print_warnings, with_progress},
    print_options::PrintOptions,
};
use crate::{
    export::{MovieSize, SolidFormat, paper::Paper},
    project::Project,
    workflow::export::{ExportKind, ExportRequest, export},
};

/// Write files for other programs, for the printer and for paper
#[derive(clap::Args)]
#[command(after_help = "Examples:
  understudy export film plates --printer saturn --missing --out plates
  understudy export film xsheet --out xsheet.pdf
  understudy export film movie --shot hello --out hello.mp4
  understudy export film movie --shot hello --take 2 --frames 10-40 --size 1920x1080 --out cut.mov")]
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
    /// The take for frames or a movie [default: the current one]
    #[arg(long, value_name = "N")]
    take: Option<u32>,
    /// Only these frames of the shot, for frames, a movie or a preview
    #[arg(long, value_name = "A-B")]
    frames: Option<FrameRange>,
    /// The further exposure that a movie shows [default: the main one]
    #[arg(long, value_name = "NAME")]
    exposure: Option<String>,
    /// The size of a movie or a preview: 1920x1080 crops to exactly that, 1080p keeps the whole picture, full keeps
    /// every pixel, and auto is the most that common players show
    #[arg(long, default_value = "auto")]
    size: MovieSize,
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
        let request = ExportRequest {
            changes: self.print.into_changes(self.character.as_deref()),
            character: self.character,
            shot: self.shot,
            take: self.take,
            frames: self.frames,
            exposure: self.exposure,
            size: self.size,
            partial: self.partial,
            only_missing: self.missing,
            assembled: self.assembled,
            format: self.format,
            paper: self.paper,
        };
        let project = Project::open(&self.dir)?;
        let exported = with_progress(|progress| export(&project, self.what, &request, &self.out, progress))?;
        print_warnings(&exported.warnings);
        output.report(&exported)
    }
}
