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

/// Tells the vertices of a piece that its solid is made from, which are all but those that only cards use.
pub struct SolidVertices {
    /// For each part, their indices among all of the part's vertices.
    indices_by_part: Vec<Vec<usize>>,
}

impl SolidVertices {
    /// `without_cards` is the same layout as `whole`, but without the cards' triangles.
    pub fn new(whole: &Layout, without_cards: &Layout) -> Self {
        let indices_in = |part: usize| {
            let all_ids = whole.part(part).vertex_ids;
            let solid_ids = without_cards.part(part).vertex_ids;
            (0..all_ids.len()).filter(|&index| solid_ids.binary_search(&all_ids[index]).is_ok()).collect()
        };
        Self { indices_by_part: (0..whole.parts.len()).map(indices_in).collect() }
    }

    /// Picks them from all the vertices of one of a part's pieces.
    pub fn pick(&self, part: usize, piece: &[Point]) -> Vec<Point> {
        self.indices_by_part[part].iter().map(|&index| piece[index]).collect()
    }
}
