//! The user's choices for an import: frame rates, which meshes to keep, and the head's size and axes.

use understudy_model::{UsageError, text::NameGlobs};

use crate::axis::Axis;

/// The frame rates between which an animation is resampled.
#[derive(Clone, Copy, Debug)]
pub struct FrameRates {
    /// The film's frames a second.
    pub fps: f64,
    /// Samples a second in a source that gives no times, such as a folder of meshes, if the user has given a rate. It
    /// also overrides the rate that a JSON file states, and the times in an MDD cache.
    pub source_fps: Option<f64>,
}

impl FrameRates {
    /// The rate at which to read a source that gives no times. By default each sample is one frame of the film.
    pub(crate) fn untimed_fps(self) -> f64 {
        self.source_fps.unwrap_or(self.fps)
    }
}

/// Which of a scene's geometry makes the character, and how it is sized and oriented.
#[derive(Clone, Debug, Default)]
pub struct HeadOptions {
    /// The printed height of what `height_of` names.
    pub height_mm: f32,
    pub height_of: HeightOf,
    pub filter: NameFilter,
    /// The scene's axis that points up. It is detected if absent.
    pub up: Option<Axis>,
    /// The scene's axis along which the face looks. It is detected if absent.
    pub forward: Option<Axis>,
    /// The name of the node or bone that carries the head. It is detected if absent.
    pub head_node: Option<String>,
    /// Keep the body too. By default a head that is on a body is cut from it.
    pub keep_body: bool,
}

/// What a character's height is measured on.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum HeightOf {
    /// All the geometry that is kept, at rest.
    #[default]
    Everything,
    /// The head itself, from chin to crown, without its hair, neck or props.
    Head,
}

/// Glob patterns that are matched, ignoring case, against the names of meshes, groups and materials.
#[derive(Clone, Debug, Default)]
pub struct NameFilter {
    /// If there are any of these, a triangle is kept only if one of its names matches.
    pub(crate) only: NameGlobs,
    /// A triangle is dropped if one of its names matches.
    pub(crate) exclude: NameGlobs,
}

impl NameFilter {
    pub fn new(only: &[String], exclude: &[String]) -> Result<Self, UsageError> {
        Ok(Self { only: NameGlobs::new(only)?, exclude: NameGlobs::new(exclude)? })
    }

    pub fn is_empty(&self) -> bool {
        self.only.is_empty() && self.exclude.is_empty()
    }

    /// Whether to keep a triangle whose mesh, group and material have these names.
    pub(crate) fn keeps(&self, names: [&str; 3]) -> bool {
        (self.only.is_empty() || self.only.matches_any(&names)) && !self.exclude.matches_any(&names)
    }
}
