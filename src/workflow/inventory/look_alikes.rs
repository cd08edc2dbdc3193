//! Ranks the other pieces of a part by how near they are in shape to one piece. The nearest are those most easily
//! mistaken for it, and also its best substitutes.

use std::fmt;

use anyhow::Result;
use serde::Serialize;
use understudy_model::{PieceId, numeric::vector::squared_distance};

use crate::project::{Part, Project, with_piece_name};

/// A piece, and how far it is from the one that it was compared with.
#[derive(Clone, Debug, Serialize)]
pub struct LookAlike {
    pub piece: PieceId,
    /// The name that the piece has besides its ID, if any.
    pub name: Option<String>,
    /// The root mean square distance between the two surfaces. It is `None` if there are no surfaces to compare.
    pub apart_mm: Option<f32>,
}

/// All of a part's pieces but `piece`, with the nearest to it in shape first. If they cannot be compared with it, as in
/// a kit with no mesh, they are in the order of their IDs.
pub fn nearest_pieces(project: &Project, part: &Part, piece: PieceId) -> Result<Vec<LookAlike>> {
    let ids = project.piece_ids(part.id)?;
    let mut names = project.piece_names()?;
    let mut others: Vec<LookAlike> =
        ids.iter().map(|&id| LookAlike { piece: id, name: names.remove(&id), apart_mm: None }).collect();
    let Ok(own_index) = ids.binary_search(&piece) else { return Ok(others) };
    if part.has_mesh {
        // A signature is a short vector, such that the distance between two is that between the pieces' surfaces.
        let signatures = project.piece_signatures(part.id)?;
        for (index, other) in others.iter_mut().enumerate() {
            other.apart_mm = Some(squared_distance(&signatures[own_index], &signatures[index]).sqrt());
        }
    }
    others.remove(own_index);
    others.sort_by(|a, b| a.apart_mm.unwrap_or_default().total_cmp(&b.apart_mm.unwrap_or_default()));
    Ok(others)
}

impl fmt::Display for LookAlike {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let distance = self.apart_mm.map(|apart_mm| format!("{apart_mm:.2} mm apart"));
        let remarks: Vec<&str> = self.name.iter().chain(&distance).map(String::as_str).collect();
        let remarks = (!remarks.is_empty()).then(|| remarks.join(", "));
        f.write_str(&with_piece_name(self.piece, remarks.as_deref()))
    }
}
