//! Adds pieces that exist already to a kit, each with a name, a copy that is on hand, and perhaps a picture.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail, ensure};
use understudy_import::file_stem;
use understudy_model::{
    CORE, PieceId, Progress, UsageError,
    text::{comma_list, find_by_name},
};
use understudy_plan::{library::MAX_PIECES, parts::MAX_PARTS};

use super::{
    listing::{CataloguedPiece, KitReport},
    names::checked_piece_name,
    picture::{pictures_in, set_picture_from_file},
};
use crate::{
    project::{CharacterRow, CopyState, Part, PieceCopy, Project},
    workflow::{new_shot::find_or_add_character, schedule::reschedule_shot},
};

#[derive(Clone, Debug, Default)]
pub struct KitRequest {
    /// It is made if the project lacks it. With no name, the project's only kit is meant.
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

/// Catalogues the pieces in the order given, as one edit.
pub fn add(project: &Project, request: &KitRequest) -> Result<KitReport> {
    add_with_pictures(project, request, None, &Progress::default())
}

/// As [`add`], with a folder of pictures that are named after their pieces. A picture whose name is neither in the
/// request nor in the kit adds a piece.
pub fn add_with_pictures(
    project: &Project,
    request: &KitRequest,
    folder: Option<&Path>,
    progress: &Progress,
) -> Result<KitReport> {
    let pictures = folder.map(pictures_in).transpose()?.unwrap_or_default();
    let part_name = checked_part_name(&request.part)?;
    project.undoable(&format!("add pieces to the {part_name} kit"), || {
        let character = match &request.character {
            Some(name) => find_or_add_character(project, name)?,
            None => only_kit(project)?,
        };
        let part = find_or_add_part(project, &character, part_name)?;
        let mut pieces: Vec<CataloguedPiece> = Vec::new();
        let wanted = match_pictures(project, &part, &request.pieces, pictures)?;
        for piece in &wanted {
            progress.set_done(pieces.len(), wanted.len())?;
            let catalogued = add_piece(project, &part, piece)?;
            let is_repeated = pieces.iter().any(|earlier| earlier.piece == catalogued.piece);
            ensure!(!is_repeated, UsageError::new(format!("\"{}\" is given twice", catalogued.name)));
            pieces.push(catalogued);
        }
        for shot in project.shots_of(character.id)? {
            reschedule_shot(project, shot.id)?;
        }
        Ok(KitReport { character: character.name, part: part.name, has_mesh: false, pieces })
    })
}

/// The project's only character that has no mesh.
fn only_kit(project: &Project) -> Result<CharacterRow> {
    let mut kits = project.characters()?;
    kits.retain(|character| !character.has_mesh);
    match kits.as_slice() {
        [only] => Ok(only.clone()),
        [] => bail!(UsageError::new("name the character who wears these pieces; it is made if it is new")),
        _ => {
            let names = comma_list(kits.iter().map(|kit| &kit.name));
            bail!(UsageError::new(format!("name the character who wears these pieces; the kits are {names}")))
        }
    }
}

/// The requested pieces with their pictures from a folder, and then a piece for each of the other pictures.
fn match_pictures(
    project: &Project,
    part: &Part,
    requested: &[KitPiece],
    pictures: Vec<PathBuf>,
) -> Result<Vec<KitPiece>> {
    let names = project.piece_names()?;
    let library = project.piece_ids(part.id)?;
    let requested_names = requested.iter().map(|piece| piece.name.trim());
    let known_names: Vec<&str> =
        requested_names.chain(library.iter().filter_map(|id| names.get(id)).map(String::as_str)).collect();

    let mut pieces = requested.to_vec();
    for path in pictures {
        let stem = file_stem(&path);
        let name = find_by_name(&known_names, &stem, |name| name).map_or(stem.as_str(), |name| name);
        match pieces.iter_mut().find(|piece| piece.name.trim() == name) {
            None => pieces.push(KitPiece { name: name.to_owned(), picture: Some(path) }),
            Some(KitPiece { picture: Some(other), .. }) => bail!(UsageError::new(format!(
                "\"{name}\" has two pictures, {} and {}",
                other.display(),
                path.display()
            ))),
            Some(piece) => piece.picture = Some(path),
        }
    }
    ensure!(!pieces.is_empty(), UsageError::new("name at least one piece"));
    Ok(pieces)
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
    let name = checked_piece_name(&piece.name)?;
    let names = project.piece_names()?;
    let library = project.piece_ids(part.id)?;
    let namesake = library.iter().copied().find(|id| names.get(id).is_some_and(|known| known == name));
    let id = match namesake {
        Some(id) => {
            ensure!(
                piece.picture.is_some(),
                UsageError::new(format!("{} has a piece \"{name}\" already, {id}", part.title))
            );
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
    if let Some(path) = &piece.picture {
        set_picture_from_file(project, id, path)?;
    }
    Ok(CataloguedPiece { piece: id, name: name.to_owned(), has_picture: piece.picture.is_some() })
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
