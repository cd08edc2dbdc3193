//! The action `sheet read`, which fills a shot's X-sheet from a file of cues.

use std::path::PathBuf;

use anyhow::Result;

use super::values::frame_rate;
use crate::{
    project::{Project, Shot},
    workflow::sheet::{self, ReadRequest, SheetReport},
};

/// Set the frames' pieces from the cues of Rhubarb, Papagayo or a spreadsheet
#[derive(clap::Args)]
#[command(after_help = "Examples:
  understudy sheet film read line.tsv
  understudy sheet film --shot hello read scene.pgo --character Pip
  understudy sheet film read line.dat --source-fps 24 --mapping mouths.csv")]
pub struct Read {
    /// Rhubarb's TSV, JSON or XML, Papagayo's .pgo, a Moho .dat, or a table with a column of frames or times
    file: PathBuf,
    /// A table with the columns cue and piece, or for a planned library cue and shape
    #[arg(long, value_name = "FILE")]
    mapping: Option<PathBuf>,
    /// Who speaks, where the shot has several characters
    #[arg(long, value_name = "NAME")]
    character: Option<String>,
    /// The part that is the mouth [default: the one that the cues fit]
    #[arg(long, value_name = "PART")]
    part: Option<String>,
    /// Which voice of a Papagayo file [default: the character's, or the first]
    #[arg(long, value_name = "NAME")]
    voice: Option<String>,
    /// The rate at which the file counts frames [default: the one that it states, or the shot's]
    #[arg(long, value_name = "FPS", value_parser = frame_rate)]
    source_fps: Option<f64>,
}

impl Read {
    pub fn apply(self, project: &Project, shot: &Shot) -> Result<SheetReport> {
        let Self { file, mapping, character, part, voice, source_fps } = self;
        sheet::read(project, shot, &ReadRequest { file, mapping, character, part, voice, source_fps })
    }
}
