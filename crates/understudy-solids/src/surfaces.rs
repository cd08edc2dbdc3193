//! The geometry that both ways of building solids start from.

use understudy_model::{Layout, Point};

/// The planned surfaces of a head that has been cut into parts. Positions are in head space, in millimetres.
pub struct PlannedSurfaces<'a> {
    /// The cut mesh, and the part that each of its triangles belongs to.
    pub layout: &'a Layout,
    /// The cut mesh's vertices in the anchor shape: the expression at which the seams between parts are held still.
    pub anchor: Vec<Point>,
    /// For each part, the vertices of each piece that was planned with the cut. Every part has at least one.
    pub first_pieces: Vec<Vec<Vec<Point>>>,
}
