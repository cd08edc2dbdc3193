//! The entry point for making solids. It passes each call on to the builder of masks or to that of shells.
//!
//! A *generation* is one cut of a head into parts, with all the pieces that are ever made for that cut. A part is
//! given by its index in the layout. Positions are in head space, in millimetres. The layout's *cards*, which are only
//! colour, are taken out here, so that no later stage sees them.

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};
use understudy_model::{Construction, Layout, Point, Progress};

use crate::{
    assembly::Assembly,
    masks::{MaskBuilder, MaskFittings},
    settings::{Detail, SolidSettings},
    shells::{ShellBuilder, ShellFittings},
    solid::Solid,
    surfaces::{PlannedSurfaces, SolidVertices},
};

/// What a generation's solids are made from.
pub struct GenerationSurfaces<'a> {
    /// The cut mesh, and the part that each of its triangles belongs to.
    pub layout: &'a Layout,
    /// The cut mesh's vertices in the anchor shape: the expression at which the seams between parts are held still.
    pub anchor: Vec<Point>,
    /// For each part, the vertices of each piece that was planned with the cut. Every part has at least one.
    pub first_pieces: Vec<Vec<Vec<Point>>>,
    /// The fittings that earlier prints were made with. Without them, the mounts are placed afresh.
    pub fittings: Option<Fittings>,
    /// The X and Z of the socket for the neck's tube, if the user has placed it. Shells have no socket.
    pub socket_at: Option<[f32; 2]>,
}

/// Where the magnets and keys are. Every print of a generation must agree on this, so a project stores it as JSON.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Fittings {
    Shells(ShellFittings),
    Masks(MaskFittings),
}

impl Fittings {
    /// Whether stored fittings are undamaged, and usable for this construction. `part_count` includes the core.
    pub fn is_valid_for(&self, construction: &Construction, part_count: usize) -> bool {
        match (self, construction) {
            (Self::Shells(fittings), Construction::Shells) => fittings.is_valid_for(part_count),
            (Self::Masks(fittings), Construction::Masks(_)) => fittings.is_valid_for(part_count),
            _ => false,
        }
    }
}

/// Holds what all the pieces of a generation share, and makes the solid of any one of them.
pub struct GenerationBuilder {
    method: Method,
    solid_vertices: SolidVertices,
}

enum Method {
    Shells(Box<ShellBuilder>),
    Masks(Box<MaskBuilder>),
}

impl GenerationBuilder {
    /// Fails with [`crate::NoRoom`] if the head is too small for its wall, its magnets or its socket.
    pub fn new(
        surfaces: GenerationSurfaces,
        settings: SolidSettings,
        detail: Detail,
        progress: &Progress,
    ) -> Result<Self> {
        progress.begin_stage("Placing the mounts")?;
        let layout = surfaces.layout.without_cards();
        let solid_vertices = SolidVertices::new(surfaces.layout, &layout);
        let mut first_pieces = surfaces.first_pieces;
        for (part, pieces) in first_pieces.iter_mut().enumerate() {
            for piece in pieces {
                *piece = solid_vertices.pick(part, piece);
            }
        }
        let planned = PlannedSurfaces { layout: &layout, anchor: surfaces.anchor, first_pieces };
        let method = match planned.layout.construction.clone() {
            Construction::Shells => {
                let stored = match surfaces.fittings {
                    Some(Fittings::Shells(stored)) => Some(stored),
                    _ => None,
                };
                let builder = ShellBuilder::new(planned, stored, settings, detail, progress)?;
                Method::Shells(Box::new(builder))
            }
            Construction::Masks(cut) => {
                let stored = match surfaces.fittings {
                    Some(Fittings::Masks(stored)) => Some(stored),
                    _ => None,
                };
                let builder = MaskBuilder::new(planned, cut, stored, surfaces.socket_at, settings, detail, progress)?;
                Method::Masks(Box::new(builder))
            }
        };
        Ok(Self { method, solid_vertices })
    }

    /// Switches one part from the draft's coarse grid to the grid that prints are made on.
    pub fn use_print_detail(&mut self, part: usize) {
        match &mut self.method {
            Method::Shells(shells) => shells.use_print_detail(part),
            Method::Masks(masks) => masks.use_print_detail(part),
        }
    }

    /// Works out what a part's pieces share. Call it before making them in parallel, or each thread repeats that work.
    pub fn prepare(&self, part: usize) -> Result<()> {
        match &self.method {
            Method::Shells(shells) => shells.prepare(part),
            Method::Masks(_) => Ok(()),
        }
    }

    /// The solid of the piece that has these vertices, with `name` engraved where it does not show. A mask, or the core
    /// of masks, gets no name if there is no room for one.
    pub fn build_piece(&self, part: usize, vertices: &[Point], name: &str, progress: &Progress) -> Result<Solid> {
        let vertices = &self.solid_vertices.pick(part, vertices);
        let solid = match &self.method {
            Method::Shells(shells) => shells.build_piece(part, vertices, name, progress),
            Method::Masks(masks) => masks.build_piece(part, vertices, name, progress),
        };
        solid.with_context(|| format!("{name} cannot be made solid"))
    }

    /// What must be stored for later prints to fit these.
    pub fn fittings(&self) -> Fittings {
        match &self.method {
            Method::Shells(shells) => Fittings::Shells(shells.fittings()),
            Method::Masks(masks) => Fittings::Masks(masks.fittings().clone()),
        }
    }

    /// How the solids go together.
    pub fn assembly(&self) -> Assembly {
        match &self.method {
            Method::Shells(shells) => shells.assembly(),
            Method::Masks(masks) => masks.assembly(),
        }
    }
}
