//! Loads the geometry that all the pieces of a generation share.
//!
//! A *generation* is one way of cutting a head into parts, and a *piece* is one shape of one part. All the pieces of a
//! part have the same triangles, and differ only in where the vertices are.

use std::sync::Arc;

use anyhow::{Context, Result};
use understudy_model::{Bounds, Character, Layout, Mesh, PartLayout, PieceId, as_points};

use crate::project::{Generation, GenerationId, Project};

/// Each of the lists here has an entry for each of the generation's parts, in their order.
pub struct GenerationMeshes {
    pub generation: Generation,
    /// How the whole head is cut.
    pub layout: Layout,
    /// Each part's share of the cut head.
    pub parts: Vec<PartLayout>,
    /// Each part's triangles and materials, in a form that other threads can share.
    pub meshes: Vec<Arc<Mesh>>,
    /// Each part's lowest-numbered piece. For the core, the part that never moves, it is the only piece.
    pub first_pieces: Vec<PieceId>,
    /// The bounds of the whole head at rest.
    pub bounds: Bounds,
}

impl GenerationMeshes {
    pub fn load(project: &Project, id: GenerationId) -> Result<Self> {
        let generation = project.generation(id)?;
        let layout = project.layout(id)?;
        let parts: Vec<PartLayout> = (0..layout.parts.len()).map(|position| layout.part(position)).collect();
        let meshes = parts.iter().map(|part| Arc::new(part.mesh.clone())).collect();

        let mut first_pieces = Vec::new();
        for part in &generation.parts {
            let pieces = project.piece_ids(part.id)?;
            first_pieces.push(*pieces.first().context("the project is damaged: a part has no pieces")?);
        }

        let bounds = bounds_at_rest(&project.character(generation.parts[0].character)?);
        Ok(Self { generation, layout, parts, meshes, first_pieces, bounds })
    }

    /// The whole cut mesh, without the loose meshes (those not joined to the skin, such as hair) that the
    /// layout leaves out. Eyeballs that the prints leave room for are kept, though they are not printed.
    pub fn without_unprinted_triangles(&self) -> Mesh {
        let Layout { triangle_parts, is_skin: skin, .. } = &self.layout;
        self.layout.mesh.without_triangles(|triangle| triangle_parts[triangle] == Layout::LEFT_OUT && !skin[triangle])
    }
}

/// The bounds of a character's face at rest. Views are framed on these, so that the head does not shift as it acts.
pub fn bounds_at_rest(character: &Character) -> Bounds {
    Bounds::of(as_points(&character.space.origin).iter().copied())
}
