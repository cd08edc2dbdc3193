//! Makes a generation's solids, in whichever way the generation is built.

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};
use understudy_model::{Construction, Layout, Point, Progress};

use super::{
    Assembly, Detail, Solid, SolidSettings,
    masks::{MaskBuilder, MaskFittings},
    shells::{Jig, ShellFittings},
};

/// A generation's surfaces.
pub struct GenerationSurfaces<'a> {
    pub layout: &'a Layout,
    /// The whole cut mesh at the shape where the seams are held.
    pub anchor: Vec<Point>,
    /// For each part, the vertices of its first pieces. There is at least one.
    pub founders: Vec<Vec<Vec<Point>>>,
    /// Those of earlier prints, if there are any.
    pub fittings: Option<Fittings>,
    /// The X and Z of the socket, if the user has placed it.
    pub socket_at: Option<[f32; 2]>,
}

/// What one print must have in common with every other, in the form that a project stores.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Fittings {
    Shells(ShellFittings),
    Masks(MaskFittings),
}

impl Fittings {
    /// Whether they can be those of a generation with so many parts, the core included.
    pub fn suits(&self, construction: &Construction, parts: usize) -> bool {
        match (self, construction) {
            (Self::Shells(fittings), Construction::Shells) => fittings.suits(parts),
            (Self::Masks(fittings), Construction::Masks(_)) => fittings.suits(parts),
            _ => false,
        }
    }
}

pub enum GenerationBuilder {
    Shells(Box<Jig>),
    Masks(Box<MaskBuilder>),
}

impl GenerationBuilder {
    /// Fails with [`super::NoRoom`] if the head is too small for its wall, its magnets or its socket.
    pub fn new(
        blank: GenerationSurfaces,
        settings: SolidSettings,
        detail: Detail,
        progress: &Progress,
    ) -> Result<Self> {
        progress.stage("Placing the mounts")?;
        Ok(match blank.layout.construction.clone() {
            Construction::Shells => Self::Shells(Jig::new(blank, settings, detail, progress)?.into()),
            Construction::Masks(cut) => Self::Masks(MaskBuilder::new(blank, cut, settings, detail, progress)?.into()),
        })
    }

    /// From now on a part's pieces are made as finely as prints are.
    pub fn refine(&mut self, part: usize) {
        match self {
            Self::Shells(jig) => jig.refine(part),
            Self::Masks(masks) => masks.refine(part),
        }
    }

    /// Works out what a part's pieces share, so that they can then be made side by side.
    pub fn prepare(&self, part: usize) -> Result<()> {
        match self {
            Self::Shells(jig) => jig.prepare(part),
            Self::Masks(_) => Ok(()),
        }
    }

    /// The solid of a piece with the given vertices, both in head space, with a name engraved on its back.
    pub fn make(&self, part: usize, piece: &[Point], name: &str, progress: &Progress) -> Result<Solid> {
        let solid = match self {
            Self::Shells(jig) => jig.make(part, piece, name, progress),
            Self::Masks(masks) => masks.make(part, piece, name, progress),
        };
        solid.with_context(|| format!("{name} cannot be made solid"))
    }

    pub fn fittings(&self) -> Fittings {
        match self {
            Self::Shells(jig) => Fittings::Shells(ShellFittings::of(jig)),
            Self::Masks(masks) => Fittings::Masks(masks.fittings().clone()),
        }
    }

    pub fn assembly(&self) -> Assembly {
        match self {
            Self::Shells(jig) => jig.assembly(),
            Self::Masks(masks) => masks.assembly(),
        }
    }
}
