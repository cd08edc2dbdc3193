//! Catalogues a *kit*: pieces that exist already and have no mesh, such as a set of sculpted mouths.
//!
//! Each piece gets an ID and a copy that is on hand, and keeps the name that the studio knows it by. From then on it is
//! like any other piece, except that it cannot be planned or printed.

mod picture;

use std::{fmt, path::PathBuf};

use anyhow::{Result, ensure};
use serde::Serialize;
use understudy_model::{
    CORE, PieceId, UsageError,
    text::{find_by_name, format_table},
};
use understudy_plan::{library::MAX_PIECES, parts::MAX_PARTS};

use self::picture::read_picture;
use super::{new_shot::find_or_add_character, schedule::reschedule_shot};
use crate::project::{CharacterRow, CopyState, Part, PieceCopy, Project};

#[derive(Clone, Debug, Default)]
pub struct KitRequest {
    /// It is made if the project lacks it. With no name, the project's only character is meant.
    pub character: Option<String>,
    pub part: String,
    pub pieces: Vec<KitPiece>,
}

#[derive(Clone, Debug)]
pub struct KitPiece {
    pub name: String,
    /// A photograph of it. Giving one for a name that the part has already replaces that piece's picture.
    pub picture: Option<PathBuf>,
}

#[derive(Debug, Serialize)]
pub struct KitReport {
    pub character: String,
    pub part: String,
    pub pieces: Vec<CataloguedPiece>,
}

#[derive(Debug, Serialize)]
pub struct CataloguedPiece {
    pub piece: PieceId,
    pub name: String,
    pub has_picture: bool,
}

/// Catalogues the pieces in the order given, as one edit.
pub fn add(project: &Project, request: &KitRequest) -> Result<KitReport> {
    let part_name = checked_part_name(&request.part)?;
    project.undoable(&format!("add pieces to the {part_name} kit"), || {
        let character = match &request.character {
            Some(name) => find_or_add_character(project, name)?,
            None => project.character_named(None)?,
        };
        let part = find_or_add_part(project, &character, part_name)?;
        let mut pieces: Vec<CataloguedPiece> = Vec::new();
        for piece in &request.pieces {
            let catalogued = add_piece(project, &part, piece)?;
            let is_repeated = pieces.iter().any(|earlier| earlier.piece == catalogued.piece);
            ensure!(!is_repeated, UsageError::new(format!("\"{}\" is given twice", catalogued.name)));
            pieces.push(catalogued);
        }
        for shot in project.shots_of(character.id)? {
            reschedule_shot(project, shot.id)?;
        }
        Ok(KitReport { character: character.name, part: part.name, pieces })
    })
}

fn checked_part_name(name: &str) -> Result<&str> {
    let name = name.trim();
    // An X-sheet's first columns have these headings.
    let is_reserved = [CORE, "step", "shot", "frame"].iter().any(|reserved| reserved.eq_ignore_ascii_case(name));
    ensure!(!is_reserved, UsageError::new(format!("a part cannot be called \"{name}\"")));
    let is_plain = !name.is_empty() && !name.contains(char::is_control) && !name.contains('=');
    ensure!(is_plain, UsageError::new("a part needs a name of one line, with no equals sign"));
    Ok(name)
}

fn find_or_add_part(project: &Project, character: &CharacterRow, name: &str) -> Result<Part> {
    ensure!(
        !character.has_mesh,
        UsageError::new(format!(
            "{} has a mesh, and gets its pieces from a plan; give the kit a character of its own",
            character.name
        ))
    );
    let parts = project.current_generation(character.id)?.map(|generation| generation.parts).unwrap_or_default();
    if let Some(part) = find_by_name(&parts, name, |part| &part.name) {
        return Ok(part.clone());
    }
    ensure!(parts.len() < MAX_PARTS, UsageError::new(format!("a character can have at most {MAX_PARTS} parts")));
    project.add_kit_part(character.id, name)
}

fn add_piece(project: &Project, part: &Part, piece: &KitPiece) -> Result<CataloguedPiece> {
    let name = piece.name.trim();
    ensure!(!name.is_empty() && !name.contains(char::is_control), UsageError::new("a piece needs a name of one line"));
    let picture = piece.picture.as_deref().map(read_picture).transpose()?;
    let names = project.piece_names()?;
    let library = project.piece_ids(part.id)?;
    let namesake = library.iter().copied().find(|id| names.get(id).is_some_and(|known| known == name));
    let id = match namesake {
        Some(id) => {
            ensure!(picture.is_some(), UsageError::new(format!("{} has a piece \"{name}\" already, {id}", part.title)));
            id
        }
        None => {
            ensure!(
                library.len() < MAX_PIECES,
                UsageError::new(format!("a part can have at most {MAX_PIECES} pieces"))
            );
            add_piece_on_hand(project, part, name)?
        }
    };
    if let Some(picture) = &picture {
        project.set_piece_picture(id, picture)?;
    }
    Ok(CataloguedPiece { piece: id, name: name.to_owned(), has_picture: picture.is_some() })
}

fn add_piece_on_hand(project: &Project, part: &Part, name: &str) -> Result<PieceId> {
    let id = project.add_piece(part, &[], &[])?;
    // Undoing the edit takes the piece out of the library. It is never left waiting to be printed.
    project.outside_history(|| {
        project.set_piece_name(id, name)?;
        project.put_copy(&PieceCopy { state: CopyState::Finished, ..PieceCopy::planned(id, 1) })
    })?;
    Ok(id)
}

impl fmt::Display for KitReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "On hand for {}, in the part {}:", self.character, self.part)?;
        let row = |piece: &CataloguedPiece| {
            vec![piece.piece.to_string(), piece.name.clone(), if piece.has_picture { "yes" } else { "no" }.to_owned()]
        };
        f.write_str(&format_table(&["ID", "Name", "Picture"], self.pieces.iter().map(row)))
    }
}
