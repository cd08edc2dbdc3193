//! The commands for shooting without an animation: `new` makes such a shot, and `kit` catalogues pieces that exist.

use std::path::PathBuf;

use anyhow::Result;

use super::{
    output::Output,
    values::{frame_rate, whole_number_in},
};
use crate::{
    project::Project,
    workflow::{
        kit::{self, KitPiece, KitRequest},
        limits,
        new_shot::{NewShotRequest, new_shot},
        status,
    },
};

/// Make a shot with no animation, for a kit or for plain stop-motion
#[derive(clap::Args)]
#[command(after_help = "Examples:
  understudy new film --shot walk --frames 48
  understudy new film --shot hello --frames 36 --fps 12 --sound hello.m4a --character Pip")]
pub struct New {
    /// The project's folder, which is made if need be
    dir: PathBuf,
    /// The shot's name; naming one that exists adds the character to it
    #[arg(long, value_name = "NAME")]
    shot: String,
    /// The shot's length
    #[arg(long, value_name = "N", value_parser = whole_number_in(limits::SHOT_FRAMES))]
    frames: Option<usize>,
    /// Frames a second [default: the film's, or 24]
    #[arg(long, value_parser = frame_rate)]
    fps: Option<f64>,
    /// The shot's sound: WAV, MP3, FLAC, Ogg Vorbis, M4A or AIFF
    #[arg(long, value_name = "FILE")]
    sound: Option<PathBuf>,
    /// The character whose pieces are swapped, which is made if need be [default: none]
    #[arg(long, value_name = "NAME")]
    character: Option<String>,
}

impl New {
    pub fn run(self, output: Output) -> Result<()> {
        let Self { dir, shot, frames, fps, sound, character } = self;
        new_shot(&dir, &NewShotRequest { name: shot, frames, fps, sound, character })?;
        output.report(&status::status(&Project::open(&dir)?)?)
    }
}

/// Catalogue pieces that exist already, such as a set of mouths
#[derive(clap::Args)]
#[command(after_help = "Example:\n  understudy kit film add --character Pip --part mouth X A B=b.jpg C=c.jpg")]
pub struct Kit {
    /// The project's folder, which is made if need be
    dir: PathBuf,
    #[command(subcommand)]
    action: KitAction,
}

#[derive(clap::Subcommand)]
enum KitAction {
    /// Catalogue pieces as on hand; they get IDs in this order, and keep their names
    Add {
        /// The character, which is made if need be [default: the project's only one]
        #[arg(long, value_name = "NAME")]
        character: Option<String>,
        /// The part of the face that the pieces replace
        #[arg(long, default_value = "mouth")]
        part: String,
        /// A name, perhaps with a photograph; a photograph for a known name replaces its picture
        #[arg(required = true, value_name = "NAME[=PICTURE]")]
        pieces: Vec<String>,
    },
}

/// It splits at the first equals sign, because a path may hold others.
fn parse_piece(text: &str) -> KitPiece {
    match text.split_once('=') {
        Some((name, picture)) => KitPiece { name: name.to_owned(), picture: Some(picture.into()) },
        None => KitPiece { name: text.to_owned(), picture: None },
    }
}

impl Kit {
    pub fn run(self, output: Output) -> Result<()> {
        let KitAction::Add { character, part, pieces } = self.action;
        let request = KitRequest { character, part, pieces: pieces.iter().map(|text| parse_piece(text)).collect() };
        output.report(&Project::change_or_create(&self.dir, |project| kit::add(project, &request))?)
    }
}
