//! The input and the output that both ways of cutting a head share.
//!
//! A [`Head`] is a character with everything measured that the cut depends on. Cutting it into masks or into shells
//! gives a [`Division`]. A *film* is all the frames of animation that are being planned for.

use std::collections::HashMap;

use anyhow::Result;
use understudy_model::{Character, Construction, Film, Layout, Material, Mesh, Message, Point, Smoothing};

use super::{
    loose::{Components, Role},
    motion::Motion,
    settings::CutSettings,
};

/// How far from a seam the skin may be changed when the seam is held still, unless the user says otherwise.
/// A wider band lets far skin swing on the seam like a lever, and a narrower one bends the skin more sharply.
const DEFAULT_BAND_MM: f32 = 5.0;

/// A character that has been analysed for one film, ready to be cut.
pub struct Head<'a> {
    pub(super) mesh: &'a Mesh,
    /// The film's average frame, as coordinates in the character's shape basis. The seams will be held in this shape.
    anchor: Vec<f32>,
    /// The mesh's vertices in the average frame.
    pub(super) positions: Vec<Point>,
    pub(super) motion: Motion,
    /// The mesh's connected components, and what is to become of each.
    pub(super) components: Components,
}

/// A head that has been cut into parts.
pub struct Division {
    /// The cut mesh, and the part that each of its triangles belongs to.
    pub layout: Layout,
    /// What the user should know about the cut, such as which meshes were left out.
    pub notes: Vec<Message>,
}

impl<'a> Head<'a> {
    /// Measures the character's motion in the film, and classifies its connected components.
    ///
    /// Fails if one of the settings' patterns for keeping or leaving out a mesh is malformed or matches nothing.
    pub fn new(character: &'a Character, film: &Film, settings: &CutSettings) -> Result<Self> {
        let anchor = film.coordinates.mean_row();
        let motion = Motion::measure(&character.space, &film.coordinates, &character.rig)?;
        Ok(Self {
            mesh: &character.mesh,
            positions: character.space.shape(&anchor),
            components: Components::classify(character, &motion, settings)?,
            anchor,
            motion,
        })
    }

    /// The layout from which a cut starts. It has no parts yet, so every triangle is marked as left out.
    pub(super) fn uncut_layout(&self, settings: &CutSettings) -> Layout {
        let triangle_count = self.mesh.triangles.len();
        let is_skin = |triangle: usize| self.components.role_of_triangle(triangle) == Role::Skin;
        Layout {
            mesh: self.mesh_with_cards_marked(),
            smoothing: Smoothing::default(),
            splits: Vec::new(),
            is_skin: (0..triangle_count).map(is_skin).collect(),
            triangle_parts: vec![Layout::LEFT_OUT; triangle_count],
            parts: Vec::new(),
            fixed_vertices: self.components.vertices_kept_at_rest(),
            anchor: self.anchor.clone(),
            band_mm: settings.band_mm.unwrap_or(DEFAULT_BAND_MM),
            construction: Construction::Shells,
        }
    }

    /// A copy of the mesh in which the cards have materials of their own, since a solid may share its material with one.
    fn mesh_with_cards_marked(&self) -> Mesh {
        let mut mesh = self.mesh.clone();
        let mut card_materials = HashMap::new();
        for (material, &component) in mesh.triangle_materials.iter_mut().zip(&self.components.component_of_triangle) {
            if self.components.is_card[component as usize] {
                *material = *card_materials.entry(*material).or_insert_with_key(|&original| {
                    mesh.materials.push(Material { is_card: true, ..self.mesh.materials[original as usize].clone() });
                    mesh.materials.len() as u32 - 1
                });
            }
        }
        mesh
    }
}
