//! The renderer's input: a mesh in one pose.

use understudy_model::{Colour, Mesh, Point};

/// One thing to draw, such as one piece of a head. A dark line, the seam, is drawn where two surfaces meet.
#[derive(Clone, Copy)]
pub struct Surface<'a> {
    pub mesh: &'a Mesh,
    /// Where each of the mesh's vertices is, in millimetres.
    pub positions: &'a [Point],
    /// A colour for each vertex, which replaces the mesh's own colours and materials. With `None`, those are used.
    pub colour_override: Option<&'a [Colour]>,
    /// Whether a line is drawn where it meets another surface that has seams. A prop, such as hair, has none.
    pub has_seams: bool,
}

impl<'a> Surface<'a> {
    /// A surface in the mesh's own colours.
    pub fn new(mesh: &'a Mesh, positions: &'a [Point]) -> Self {
        Self { mesh, positions, colour_override: None, has_seams: true }
    }
}
