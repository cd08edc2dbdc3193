//! Ranks the other pieces of a part by how near they are in shape to one piece. The nearest are those most easily
//! mistaken for it, and also its best substitutes.

use std::fmt;

use anyhow::{Context, Result};
use serde::Serialize;
use understudy_model::{PieceId, numeric::vector::squared_distance};

use crate::project::{Part, Project};

/// A piece, and how far it is from the one that it was compared with.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct LookAlike {
    pub piece: PieceId,
    /// The root mean square distance between the two surfaces.
    pub apart_mm: f32,
}

/// All of a part's pieces but `piece`, with the nearest to it in shape first.
pub fn nearest_pieces(project: &Project, part: &Part, piece: PieceId) -> Result<Vec<LookAlike>> {
    let ids = project.piece_ids(part.id)?;
    // A signature is a short vector, such that the distance between two is that between the pieces' surfaces.
    let signatures = project.piece_signatures(part.id)?;
    let own_index = ids.binary_search(&piece).ok().with_context(|| format!("{piece} is not a {} piece", part.title))?;
    let compare = |index: usize| {
        let apart_mm = squared_distance(&signatures[own_index], &signatures[index]).sqrt();
        LookAlike { piece: ids[index], apart_mm }
    };
    let mut others: Vec<LookAlike> = (0..ids.len()).filter(|&index| index != own_index).map(compare).collect();
    others.sort_by(|a, b| a.apart_mm.total_cmp(&b.apart_mm));
    Ok(others)
}

impl fmt::Display for LookAlike {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ({:.2} mm apart)", self.piece, self.apart_mm)
    }
}
