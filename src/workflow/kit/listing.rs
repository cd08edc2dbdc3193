//! Lists the pieces of a project's kits, with their names and whether each has been photographed.

use std::fmt;

use anyhow::Result;
use serde::Serialize;
use understudy_model::{PieceId, text::format_table};

use crate::project::Project;

#[derive(Debug, Default, Serialize)]
pub struct KitListing {
    pub kits: Vec<KitReport>,
}

/// Named pieces of one part of one character.
#[derive(Clone, Debug, Serialize)]
pub struct KitReport {
    pub character: String,
    pub part: String,
    /// It is true for a kit that was planned from sculpted shapes. Its pieces are drawn, and need no photographs.
    pub has_mesh: bool,
    pub pieces: Vec<CataloguedPiece>,
}

#[derive(Clone, Debug, Serialize)]
pub struct CataloguedPiece {
    pub piece: PieceId,
    pub name: String,
    pub has_picture: bool,
}

/// Every current part that has named pieces, of one character or of all.
pub fn list(project: &Project, character: Option<&str>) -> Result<KitListing> {
    let characters = match character {
        Some(name) => vec![project.character_named(Some(name))?],
        None => project.characters()?,
    };
    let names = project.piece_names()?;
    let mut listing = KitListing::default();
    for character in characters {
        let Some(generation) = project.current_generation(character.id)? else { continue };
        for part in generation.parts {
            let mut pieces = Vec::new();
            for piece in project.piece_ids(part.id)? {
                if let Some(name) = names.get(&piece).cloned() {
                    pieces.push(CataloguedPiece { piece, name, has_picture: project.piece_picture(piece)?.is_some() });
                }
            }
            if !pieces.is_empty() {
                let character = character.name.clone();
                listing.kits.push(KitReport { character, part: part.name, has_mesh: part.has_mesh, pieces });
            }
        }
    }
    Ok(listing)
}

impl fmt::Display for KitReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}, in the part {}:", self.character, self.part)?;
        let row = |piece: &CataloguedPiece| {
            let picture = match (self.has_mesh, piece.has_picture) {
                (true, _) => "its mesh",
                (false, true) => "yes",
                (false, false) => "no",
            };
            vec![piece.piece.to_string(), piece.name.clone(), picture.to_owned()]
        };
        f.write_str(&format_table(&["ID", "Name", "Picture"], self.pieces.iter().map(row)))
    }
}

impl fmt::Display for KitListing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.kits.is_empty() {
            return writeln!(f, "There is no kit.");
        }
        let tables: Vec<String> = self.kits.iter().map(KitReport::to_string).collect();
        f.write_str(&tables.join("\n"))
    }
}
