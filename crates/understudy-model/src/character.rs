//! One head: its mesh, the shapes that it can take, and how it came from its source file.

use super::{Mesh, Rig, ShapeSpace, Transform};

#[derive(Clone, Debug, Default)]
pub struct Character {
    pub mesh: Mesh,
    /// The origin is the face at rest. The basis is orthonormal and only ever grows, so
    /// coordinates keep their meaning when later shots widen it.
    pub space: ShapeSpace,
    pub rig: Rig,
    /// For each vertex of the source scene, its vertex here, or [`Character::DROPPED`].
    pub source_vertices: Vec<u32>,
    /// From the source's units and axes to head space.
    pub head_from_source: Transform,
}

impl Character {
    pub const DROPPED: u32 = u32::MAX;
}
