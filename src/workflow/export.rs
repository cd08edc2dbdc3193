//! Chooses what goes into an export.

use std::path::Path;

use anyhow::{Result, ensure};

use crate::{
    export::{self, Exported},
    model::{Progress, WrongCall},
    project::Project,
};

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum What {
    /// Every imported frame in head space, as one .npy
    Animation,
    /// A folder of the plan's surfaces and labels, for NumPy and Blender
    Arrays,
    /// The shooting order, as .csv or .pdf
    Xsheet,
    /// Every copy, as .csv
    Inventory,
    /// A movie of the source beside the stop-motion version, as .mp4 or .mov
    Preview,
    /// A folder of the current takes' pictures
    Frames,
    /// The current takes, as .mp4 or ProRes .mov
    Movie,
}

#[derive(Clone, Debug, Default)]
pub struct Request {
    pub character: Option<String>,
    pub shot: Option<String>,
    pub partial: bool,
}

pub fn export(project: &Project, what: What, request: &Request, out: &Path, progress: &Progress) -> Result<Exported> {
    ensure!(
        !project.guards(out),
        WrongCall(format!("{} is among the project's own files; export to another place", out.display()))
    );
    let (shots, character) =
        (&project.shots_named(request.shot.as_deref())?, || project.character_named(request.character.as_deref()));
    match what {
        What::Animation => export::animation(project, &character()?, shots, out, progress),
        What::Arrays => export::arrays(project, &character()?, shots, out, progress),
        What::Xsheet => export::xsheet_csv(project, shots, out),
        What::Inventory => export::inventory_csv(project, out),
        What::Preview => export::preview(project, shots, out, progress),
        What::Frames => export::frames(project, shots, out, progress),
        What::Movie => {
            export::movie(project, shots, project.setting::<Hanging>("shoot")?.flip, request.partial, out, progress)
        }
    }
}

/// What of the shoot's preferences a movie needs.
#[derive(Default, serde::Deserialize)]
#[serde(default)]
struct Hanging {
    flip: crate::render::Flip,
}
