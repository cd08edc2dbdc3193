//! A character as it is about to be cut, whether into masks or shells.

use anyhow::Result;
use understudy_model::{Character, Construction, Film, Layout, Mesh, Message, Point};

use super::{
    CutSettings, Motion,
    loose::{Components, Role},
};

/// How far from a seam the skin may be changed. A wider band lets far skin swing on the seam like a lever.
const BAND_MM: f32 = 5.0;

pub struct Head<'a> {
    pub(super) mesh: &'a Mesh,
    /// The coordinates of the film's average frame, at which the seams will be held.
    anchor: Vec<f32>,
    /// The vertices in that frame.
    pub(super) positions: Vec<Point>,
    pub(super) motion: Motion,
    pub(super) components: Components,
}

/// A head that has been cut, and what the user should know about it.
pub struct Division {
    pub layout: Layout,
    pub notes: Vec<Message>,
}

impl<'a> Head<'a> {
    pub fn new(character: &'a Character, film: &Film, settings: &CutSettings) -> Result<Self> {
        let anchor = film.coordinates.mean();
        let motion = Motion::of(&character.space, &film.coordinates, &character.rig);
        Ok(Self {
            mesh: &character.mesh,
            positions: character.space.shape(&anchor),
            components: Components::of(character, &motion, settings)?,
            anchor,
            motion,
        })
    }

    /// A layout that has no parts yet, and in which every triangle is left out.
    pub(super) fn uncut_layout(&self, settings: &CutSettings) -> Layout {
        let triangles = self.mesh.triangles.len();
        Layout {
            mesh: self.mesh.clone(),
            splits: Vec::new(),
            skin: (0..triangles).map(|triangle| self.components.role(triangle) == Role::Skin).collect(),
            triangle_parts: vec![Layout::LEFT_OUT; triangles],
            parts: Vec::new(),
            held: self.components.held_vertices(),
            anchor: self.anchor.clone(),
            band_mm: settings.band_mm.unwrap_or(BAND_MM),
            construction: Construction::Shells,
        }
    }
}
