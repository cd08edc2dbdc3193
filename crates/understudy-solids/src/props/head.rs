//! The printed head that props must fit: its solids, and the shapes that its swapped pieces can have.

use std::sync::Arc;

use anyhow::Result;
use understudy_model::{Bounds, Point, Triangle};

use super::shadow::Obstacle;
use crate::{assembly::Assembly, primitives::cylinder, shapes::Cylinder, solid::Solid};

/// The way of the neck's tube is kept clear to this many times the tube's width from its axis. The corners of a square
/// tube reach 0.71.
const TUBE_WAY_RADIUS_WIDTHS: f32 = 0.8;
/// It is kept clear for this many times the core's size, which is farther than hair hangs.
const TUBE_WAY_LENGTH_SIZES: f32 = 5.0;

pub struct PrintedHead {
    /// Its base must be a core, the part that never moves.
    pub assembly: Assembly,
    /// In the layout's order.
    pub parts: Vec<PrintedPart>,
}

pub struct PrintedPart {
    /// The solid of one of its pieces, which has the back and the walls that the surfaces lack.
    pub solid: Solid,
    /// The triangles of its planned surface.
    pub triangles: Vec<Triangle>,
    /// The vertices of that surface in each of its pieces.
    pub pieces: Vec<Arc<[Point]>>,
}

impl PrintedHead {
    pub(super) fn core(&self) -> &Solid {
        &self.parts[self.assembly.base].solid
    }

    /// One solid of each part.
    pub(super) fn solids(&self) -> impl Iterator<Item = &Solid> {
        self.parts.iter().map(|part| &part.solid)
    }

    pub(super) fn bounds(&self) -> Bounds {
        Bounds::of(self.solids().flat_map(Solid::vertices).copied())
    }

    /// Each swapped part, with the direction in which its pieces come off.
    pub(super) fn swapped_parts(&self) -> impl Iterator<Item = (&PrintedPart, Point)> {
        let swapped = (0..self.parts.len()).filter(|&index| index != self.assembly.base);
        swapped.map(|index| (&self.parts[index], self.assembly.pulls[index]))
    }

    /// The space that the neck's tube takes below the core, if there is a socket for one.
    pub(super) fn tube_way(&self) -> Result<Option<Solid>> {
        let Some(socket) = self.assembly.socket else { return Ok(None) };
        let length_mm = TUBE_WAY_LENGTH_SIZES * self.core().bounds().size().max();
        let ends = [socket.mouth - length_mm * Point::y(), socket.mouth];
        let way = cylinder(Cylinder { ends, radius: TUBE_WAY_RADIUS_WIDTHS * socket.tube.width_mm });
        Solid::from_manifold(&way).map(Some)
    }
}

impl PrintedPart {
    /// Surfaces that between them bound every piece.
    pub(super) fn obstacles(&self) -> Vec<Obstacle<'_>> {
        let surfaces = self.pieces.iter().map(|positions| Obstacle { positions, triangles: &self.triangles });
        surfaces.chain([Obstacle::of(&self.solid)]).collect()
    }
}
