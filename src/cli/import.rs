//! The command `import`, which adds a character or its animation to a project.

use std::path::PathBuf;

use anyhow::Result;
use understudy_import::{Axis, FrameRates, HeadOptions, HeightOf, NameFilter};
use understudy_model::{Frame, FrameRange};

use super::{
    advice::remedy_text,
    output::{Output, with_progress},
    values::{frame_rate, number_in},
};
use crate::workflow::{
    import::{ImportRequest, import},
    limits,
};

/// Add animation to a project, making the project if need be
#[derive(clap::Args)]
#[command(after_help = "Examples:
  understudy import film hello.glb --head-height-mm 50
  understudy import film rig.fbx --curves take1.csv take2.csv
  understudy import film head.obj head.pc2 --shot hello --sound hello.wav")]
pub struct Import {
    /// The project's folder
    dir: PathBuf,
    /// A glTF, VRM, FBX or Alembic scene, a folder of meshes, or a mesh followed by its PC2 or MDD cache
    #[arg(required_unless_present_any = ["curves", "textures"])]
    files: Vec<PathBuf>,
    /// Performances for the rig, a shot each: Live Link Face or other CSV, JSON, or cues from Rhubarb, Papagayo or a
    /// spreadsheet
    #[arg(long, num_args = 1.., value_name = "FILE")]
    curves: Vec<PathBuf>,
    /// Pictures, or folders of them, for textures that were not found
    #[arg(long, num_args = 1.., value_name = "PATH")]
    textures: Vec<PathBuf>,
    /// The character to make or add to
    #[arg(long, value_name = "NAME")]
    character: Option<String>,
    /// The shot's name; naming another character's shot puts both in it
    #[arg(long, value_name = "NAME")]
    shot: Option<String>,
    /// The film's frames a second [default: the shot's or the film's own, or 24]
    #[arg(long, value_parser = frame_rate)]
    fps: Option<f64>,
    /// The rate of a source that gives no times
    #[arg(long, value_name = "FPS", value_parser = frame_rate)]
    source_fps: Option<f64>,
    /// The printed height of all that is imported, at rest [default: 50]
    #[arg(long, value_name = "MM", value_parser = number_in(limits::HEIGHT_MM))]
    height_mm: Option<f32>,
    /// The printed height of the head itself, from chin to crown
    #[arg(long, value_name = "MM", value_parser = number_in(limits::HEIGHT_MM), conflicts_with = "height_mm")]
    head_height_mm: Option<f32>,
    /// Keep only the meshes, groups or materials that match
    #[arg(long, value_name = "GLOB")]
    only: Vec<String>,
    /// Leave out the meshes, groups or materials that match
    #[arg(long, value_name = "GLOB")]
    exclude: Vec<String>,
    /// The source's axis that points up
    #[arg(long, value_name = "AXIS", allow_hyphen_values = true)]
    up: Option<Axis>,
    /// The source's axis that the face looks along
    #[arg(long, value_name = "AXIS", allow_hyphen_values = true)]
    forward: Option<Axis>,
    /// The node or bone that carries the head
    #[arg(long, value_name = "NAME")]
    head: Option<String>,
    /// Keep the body too
    #[arg(long)]
    whole: bool,
    /// A table of curve, shape and gain, which overrides matching by name
    #[arg(long, value_name = "FILE", requires = "curves")]
    mapping: Option<PathBuf>,
    /// Turn the head by the curves' yaw, pitch and roll
    #[arg(long, requires = "curves")]
    head_angles: bool,
    /// Take only these frames
    #[arg(long, value_name = "A-B")]
    frames: Option<FrameRange>,
    /// Frames that begin a new shot
    #[arg(long, value_name = "FRAME", value_delimiter = ',')]
    cuts: Vec<Frame>,
    /// The shot's sound: WAV, AIFF, M4A, MP3, FLAC or Ogg Vorbis
    #[arg(long, value_name = "FILE")]
    sound: Option<PathBuf>,
}

impl Import {
    pub fn run(self, output: Output) -> Result<()> {
        let given_height_mm = self.head_height_mm.or(self.height_mm);
        let framing = HeadOptions {
            height_mm: given_height_mm.unwrap_or(ImportRequest::default().framing.height_mm),
            height_of: if self.head_height_mm.is_some() { HeightOf::Head } else { HeightOf::Everything },
            filter: NameFilter::new(&self.only, &self.exclude)?,
            up: self.up,
            forward: self.forward,
            head_node: self.head,
            keep_body: self.whole,
        };
        let request = ImportRequest {
            files: self.files,
            curves: self.curves,
            textures: self.textures,
            character: self.character,
            shot: self.shot,
            rates: FrameRates {
                fps: self.fps.unwrap_or(ImportRequest::default().rates.fps),
                source_fps: self.source_fps,
            },
            is_fps_given: self.fps.is_some(),
            framing,
            is_height_given: given_height_mm.is_some(),
            mapping: self.mapping,
            head_angles: self.head_angles,
            frames: self.frames,
            cuts: self.cuts,
            sound: self.sound,
            wants_face_test: false,
        };
        let mut report = with_progress(|progress| import(&self.dir, &request, progress))?;
        report.advise(remedy_text);
        output.report(&report)
    }
}
