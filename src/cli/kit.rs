//! The commands for shooting without an animation: `new` makes such a shot, and `kit` catalogues pieces that exist.

use std::path::PathBuf;

use anyhow::Result;
use clap::builder::PossibleValuesParser;
use understudy_model::Progress;

use super::{
    output::Output,
    values::{frame_rate, whole_number_in},
};
use crate::{
    project::Project,
    workflow::{
        kit::{self, KitPiece, KitRequest, STANDARD_SETS},
        limits,
        new_shot::{NewShotRequest, new_shot},
        status,
    },
};

/// Make a shot with no animation, for a kit or for plain stop-motion
#[derive(clap::Args)]
#[command(after_help = "Examples:
  understudy new film --shot walk --frames 48
  understudy new film --shot hello --fps 12 --sound hello.m4a --character Pip")]
pub struct New {
    /// The project's folder, which is made if need be
    dir: PathBuf,
    /// The shot's name; naming one that exists adds the character to it
    #[arg(long, value_name = "NAME")]
    shot: String,
    /// The shot's length [default: that of its sound]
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
#[command(after_help = "Examples:
  understudy kit film add --character Pip --part mouth X A B=b.jpg C=c.jpg
  understudy kit film add --character Pip --set rhubarb --pictures mouths
  understudy kit film rename X rest")]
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
        /// The character, which is made if need be [default: the project's only kit]
        #[arg(long, value_name = "NAME")]
        character: Option<String>,
        /// The part of the face that the pieces replace
        #[arg(long, default_value = "mouth")]
        part: String,
        /// Begin with the names of a standard set of mouths
        #[arg(long, value_parser = PossibleValuesParser::new(STANDARD_SETS.map(|set| set.key)))]
        set: Option<String>,
        /// A folder of photographs that are named after their pieces; a new name adds a piece
        #[arg(long, value_name = "FOLDER")]
        pictures: Option<PathBuf>,
        /// A name, perhaps with a photograph; a photograph for a known name replaces its picture
        #[arg(required_unless_present_any = ["set", "pictures"], value_name = "NAME[=PICTURE]")]
        pieces: Vec<String>,
    },
    /// List the kits' pieces, with their IDs and names
    List {
        /// [default: every character]
        #[arg(long, value_name = "NAME")]
        character: Option<String>,
    },
    /// Give a piece another name; its ID and its frames stay
    Rename {
        /// Look only among this character's pieces
        #[arg(long, value_name = "NAME")]
        character: Option<String>,
        /// Look only among this part's pieces
        #[arg(long)]
        part: Option<String>,
        /// The piece's name or ID
        piece: String,
        /// The new name
        name: String,
    },
}

/// It splits at the first equals sign, because a path may hold others.
fn parse_piece(text: &str) -> KitPiece {
    match text.split_once('=') {
        Some((name, picture)) => KitPiece { name: name.to_owned(), picture: Some(picture.into()) },
        None => KitPiece { name: text.to_owned(), picture: None },
    }
}

/// The pieces of the standard set with this key, and then the others. One that is also given keeps its place in the
/// set.
fn pieces_to_add(set_key: Option<&str>, given: &[String]) -> Vec<KitPiece> {
    let mut given: Vec<KitPiece> = given.iter().map(|text| parse_piece(text)).collect();
    let mut pieces = Vec::new();
    for name in STANDARD_SETS.iter().filter(|set| Some(set.key) == set_key).flat_map(|set| set.names) {
        let position = given.iter().position(|piece| piece.name == *name);
        pieces.push(position.map_or_else(|| parse_piece(name), |position| given.remove(position)));
    }
    pieces.extend(given);
    pieces
}

impl Kit {
    pub fn run(self, output: Output) -> Result<()> {
        match self.action {
            KitAction::Add { character, part, set, pictures, pieces } => {
                let request = KitRequest { character, part, pieces: pieces_to_add(set.as_deref(), &pieces) };
                let add = |project: &Project| {
                    kit::add_with_pictures(project, &request, pictures.as_deref(), &Progress::default())
                };
                output.report(&Project::change_or_create(&self.dir, add)?)
            }
            KitAction::List { character } => {
                output.report(&kit::list(&Project::open(&self.dir)?, character.as_deref())?)
            }
            KitAction::Rename { character, part, piece, name } => {
                let project = Project::open(&self.dir)?;
                output.report(&kit::rename(&project, character.as_deref(), part.as_deref(), &piece, &name)?)
            }
        }
    }
}
