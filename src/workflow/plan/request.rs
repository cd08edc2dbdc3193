//! What a user asks of a plan: how to cut the head, how to solve, how many pieces, and edits to single frames.
//!
//! A *generation* is one set of seams together with the pieces that fit them. A *fresh* plan makes a new generation,
//! and a *resumed* plan adds to the current one.

use std::{path::PathBuf, str::FromStr};

use anyhow::Result;
use serde::{Deserialize, Serialize};
use understudy_model::{FrameRange, PieceId};
use understudy_plan::{
    library::{DEFAULT_LAMBDA, SolverSettings},
    parts::CutSettings,
};
use understudy_solids::{Printer, SolidSettings};

use super::{kit::Kit, size::Size};
use crate::project::Project;

#[derive(Clone, Debug, Default)]
pub struct PlanRequest {
    /// The character's name. It is needed only if the project has several.
    pub character: Option<String>,
    pub recipe: Recipe,
    /// For a fresh plan, the size of the libraries. For a resumed one, what is added to them. `None` gives a fresh plan
    /// the recommended size, and adds nothing to a resumed one.
    pub size: Option<Size>,
    /// Whether to make a fresh plan even if the character has a generation that could be resumed.
    pub afresh: bool,
    /// Whether the recipe's hold also puts the shots' X-sheets on twos or threes, so that each pose is photographed
    /// once.
    pub sets_cadence: bool,
    /// Whether the frames of a resumed plan get their best pieces again, even if nothing else calls for that.
    pub reassigns_frames: bool,
    pub edits: Vec<Edit>,
    /// Hand-painted saliency, as a factor for each of the character's vertices. `None` keeps the stored painting.
    pub painted_saliency: Option<Vec<f32>>,
    /// The magnets and the socket that masks need room for. `None` stands for the project's print settings.
    pub solids: Option<SolidSettings>,
    /// The printer that the pieces must fit. `None` stands for the project's.
    pub printer: Option<Printer>,
}

/// What a user can ask for that only a fresh plan can give.
pub struct FreshChoices {
    /// Whether they have asked for a fresh plan outright, or for a size of the whole library.
    pub is_asked_for: bool,
    pub cut: Option<CutSettings>,
    pub saliency: Option<Saliency>,
}

impl PlanRequest {
    /// A request to which the caller adds the rest. It is for a fresh plan if any of `choices` is made or the character
    /// has no plan, and its recipe is then the default with those choices. Otherwise it resumes the stored recipe.
    pub fn new(project: &Project, character: Option<&str>, choices: FreshChoices) -> Result<Self> {
        let FreshChoices { is_asked_for, cut, saliency } = choices;
        let needs_fresh_plan = is_asked_for || cut.is_some() || saliency.is_some();
        let resumed_recipe = current_recipe(project, character)?.filter(|_| !needs_fresh_plan);
        let afresh = resumed_recipe.is_none();
        let mut recipe = resumed_recipe.unwrap_or_default();
        recipe.cut = cut.unwrap_or(recipe.cut);
        recipe.saliency = saliency.unwrap_or(recipe.saliency);
        Ok(Self { character: character.map(str::to_owned), recipe, afresh, ..Self::default() })
    }
}

/// The settings that a generation is planned with. They are stored with it. A resumed plan keeps its generation's cut
/// and vertex weights, whatever `cut` and `saliency` say.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Recipe {
    pub cut: CutSettings,
    pub saliency: Saliency,
    /// The solver's λ: the weight of errors in velocity against errors in position.
    pub lambda: f32,
    pub solver: SolverSettings,
    /// The named shapes that get exact pieces. A resumed plan makes those that it lacks.
    pub kit: Kit,
}

impl Default for Recipe {
    fn default() -> Self {
        Self {
            cut: CutSettings::default(),
            saliency: Saliency::Automatic,
            lambda: DEFAULT_LAMBDA,
            solver: SolverSettings::default(),
            kit: Kit::default(),
        }
    }
}

/// The recipe of the character's current generation, or `None` if it has not been planned.
pub fn current_recipe(project: &Project, character: Option<&str>) -> Result<Option<Recipe>> {
    let generation = project.current_generation(project.character_named(character)?.id)?;
    generation.map(|generation| project.recipe(generation.id)).transpose()
}

/// Where each vertex's saliency comes from. The solver weights a vertex's error by its area times its saliency.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Saliency {
    /// Skin that moves unlike its surroundings, as eyelids and lips do, counts for more. This is multiplied by anything
    /// that the user has painted.
    Automatic,
    /// All vertices have the same saliency.
    None,
    /// Vertices with brighter colours count for more.
    Colours,
    /// A file gives a number for each vertex.
    File(PathBuf),
}

/// A range of frames in a named shot, written as in `hello:12-20`.
#[derive(Clone, Debug, PartialEq)]
pub struct FrameSelection {
    pub shot: String,
    pub range: FrameRange,
}

impl FromStr for FrameSelection {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (shot, range) = text.rsplit_once(':').ok_or("give a shot and a frame, as in hello:12")?;
        Ok(Self { shot: shot.to_owned(), range: range.parse()? })
    }
}

/// A user's instruction about particular frames.
#[derive(Clone, Debug, PartialEq)]
pub enum Edit {
    /// Makes the frames use this piece, whatever the solver would choose.
    Pin(FrameSelection, PieceId),
    /// Lets the solver choose the frames' pieces again.
    Unpin(FrameSelection),
    /// Makes each frame's own shape a piece and pins the frame to it, in the named part or in all swapped parts.
    Exact(FrameSelection, Option<String>),
    /// Sets how much the frames' errors in position count, where 1 is usual.
    Weight(FrameSelection, f32),
}
