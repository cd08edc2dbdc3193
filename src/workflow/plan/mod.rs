//! Plans a character: cuts it, solves its libraries, and catalogues the pieces.
//!
//! A [`Study`] holds everything that solving needs, so that many sizes can be tried and none
//! stored. A fresh study cuts the head and becomes a new generation; a resumed one keeps the
//! current generation's seams and pieces, and can only add to them.

mod commit;
mod damping;
mod division;
mod report;
mod room;
mod saliency;
mod sizes;
mod study;

use std::{path::PathBuf, str::FromStr};

use anyhow::Result;
use serde::{Deserialize, Serialize};

pub use self::{
    report::PlanReport,
    sizes::{Size, Tradeoff},
    study::{PartStudy, Study},
};
use understudy_model::{FrameRange, PieceId, Progress};
use understudy_plan::{library, parts};

use crate::project::Project;

/// What a generation was planned with.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Recipe {
    pub cut: parts::CutSettings,
    pub saliency: Saliency,
    pub lambda: f32,
    pub solver: library::SolverSettings,
}

impl Default for Recipe {
    fn default() -> Self {
        Self {
            cut: parts::CutSettings::default(),
            saliency: Saliency::Automatic,
            lambda: 2.0,
            solver: library::SolverSettings::default(),
        }
    }
}

/// What, beside its area, makes a vertex count.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Saliency {
    /// Lids and lips, times anything that the user has painted.
    Automatic,
    None,
    Colours,
    File(PathBuf),
}

/// Some frames of a shot, as in `hello:12-20`.
#[derive(Clone, Debug, PartialEq)]
pub struct Frames {
    pub shot: String,
    pub range: FrameRange,
}

impl FromStr for Frames {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (shot, range) = text.rsplit_once(':').ok_or("give a shot and a frame, as in hello:12")?;
        Ok(Self { shot: shot.to_owned(), range: range.parse()? })
    }
}

/// The user's say on single frames.
#[derive(Clone, Debug, PartialEq)]
pub enum Edit {
    Pin(Frames, PieceId),
    Unpin(Frames),
    /// Makes each frame's own shape a piece, in the named part or in all.
    Exact(Frames, Option<String>),
    Weight(Frames, f32),
}

#[derive(Clone, Debug, Default)]
pub struct PlanRequest {
    pub character: Option<String>,
    pub recipe: Recipe,
    /// For a fresh plan, the libraries; for a resumed one, what is added to them.
    pub size: Option<Size>,
    pub afresh: bool,
    pub edits: Vec<Edit>,
    /// The user's factor on each of the character's vertices, if it is to change.
    pub painted: Option<Vec<f32>>,
    /// The magnets and the socket that masks need room for, if they are not the project's.
    pub solids: Option<understudy_solids::SolidSettings>,
}

/// The recipe of the character's current generation, or the default if it has none.
pub fn current_recipe(project: &Project, character: Option<&str>) -> Result<Option<Recipe>> {
    let generation = project.current_generation(project.character_named(character)?.id)?;
    generation.map(|generation| project.recipe(generation.id)).transpose()
}

pub fn plan(project: &Project, request: &PlanRequest, progress: &Progress) -> Result<PlanReport> {
    let study = Study::new(project, request, progress)?;
    let solutions = study.solve(request.size.as_ref(), progress)?;
    study.commit(project, &solutions, progress)
}
