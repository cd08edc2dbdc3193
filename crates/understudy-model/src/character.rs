//! A character is one head: its mesh, the shapes that it can take, and how it relates to the file that it came from.

use crate::{animation::ShapeSpace, geometry::Transform, mesh::Mesh, rig::Rig};

#[derive(Clone, Debug, Default)]
pub struct Character {
    pub mesh: Mesh,
    /// Every shape of the face is this space's origin, the face at rest, plus a combination of its basis. The basis is
    /// orthonormal and, after the first import, is only ever added to, so stored coordinates stay valid when later
    /// shots widen it.
    pub space: ShapeSpace,
    /// The blend shapes, with which animation curves can drive the face. There may be none.
    pub rig: Rig,
    /// For each vertex of the source scene, its vertex in `mesh`, or [`Character::DROPPED`].
    pub source_vertices: Vec<u32>,
    /// Takes the source's units and axes to head space: millimetres at print size, Y up, facing +Z.
    pub head_from_source: Transform,
}

impl Character {
    /// Marks a vertex of the source scene that is not in the character's mesh.
    pub const DROPPED: u32 = u32::MAX;
}
