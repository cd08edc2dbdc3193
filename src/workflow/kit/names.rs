//! The names of a kit's pieces: the standard sets, what a name may be, and renaming.

use anyhow::{Result, bail, ensure};
use understudy_model::{PieceId, UsageError, text::comma_list};

use super::listing::{CataloguedPiece, KitReport, list};
use crate::project::Project;

/// The names of a well-known set of mouths. The mouth at rest comes first, because a frame that has been given no piece
/// shows a kit's first.
pub struct StandardSet {
    /// One word, by which the set can be asked for.
    pub key: &'static str,
    pub title: &'static str,
    pub names: &'static [&'static str],
}

pub const STANDARD_SETS: [StandardSet; 2] = [
    StandardSet { key: "rhubarb", title: "Rhubarb", names: &["X", "A", "B", "C", "D", "E", "F", "G", "H"] },
    StandardSet {
        key: "blair",
        title: "Preston Blair",
        names: &["rest", "AI", "E", "O", "U", "etc", "L", "WQ", "MBP", "FV"],
    },
];

/// Trims a piece's name. It may have no equals sign, because `PART=NAME` picks a piece out among several parts.
pub(super) fn checked_piece_name(name: &str) -> Result<&str> {
    let name = name.trim();
    let is_plain = !name.is_empty() && !name.contains(char::is_control) && !name.contains('=');
    ensure!(is_plain, UsageError::new("a piece needs a name of one line, with no equals sign"));
    Ok(name)
}

/// Renames the piece whose name or ID is `old`, and returns its kit. A character and a part narrow the search.
pub fn rename(
    project: &Project,
    character: Option<&str>,
    part: Option<&str>,
    old: &str,
    new: &str,
) -> Result<KitReport> {
    project.transaction(|| {
        let mut kits = list(project, character)?.kits;
        if let Some(part) = part {
            kits.retain(|kit| kit.part.to_lowercase() == part.trim().to_lowercase());
            ensure!(!kits.is_empty(), UsageError::new(format!("no kit has a part \"{part}\"")));
        }
        let piece = find_piece(&kits, old.trim())?;
        rename_piece(project, piece, new)?;
        kit_of(project, piece)
    })
}

/// Gives a kit's piece another name, as one edit. Its ID, its picture and the frames that use it stay as they are.
pub fn rename_piece(project: &Project, piece: PieceId, new_name: &str) -> Result<()> {
    let new_name = checked_piece_name(new_name)?;
    project.undoable(&format!("rename {piece} to {new_name}"), || {
        let kit = kit_of(project, piece)?;
        if let Some(namesake) = kit.pieces.iter().find(|other| other.name == new_name && other.piece != piece) {
            bail!(UsageError::new(format!("{} has a piece \"{new_name}\" already, {}", kit.part, namesake.piece)));
        }
        project.set_piece_name(piece, new_name)
    })
}

fn kit_of(project: &Project, piece: PieceId) -> Result<KitReport> {
    let mut kits = list(project, None)?.kits.into_iter();
    let kit = kits.find(|kit| kit.pieces.iter().any(|listed| listed.piece == piece));
    Ok(kit.ok_or_else(|| UsageError::new(format!("{piece} is in no kit")))?)
}

/// The piece with exactly that name, or else with that ID, or else with that name in another case.
fn find_piece(kits: &[KitReport], text: &str) -> Result<PieceId> {
    let pieces = || kits.iter().flat_map(|kit| &kit.pieces);
    let has_name = |listed: &CataloguedPiece| listed.name == text;
    let has_id = |listed: &CataloguedPiece| listed.piece.to_string().eq_ignore_ascii_case(text);
    let has_name_in_any_case = |listed: &CataloguedPiece| listed.name.to_lowercase() == text.to_lowercase();
    let tests: [&dyn Fn(&CataloguedPiece) -> bool; 3] = [&has_name, &has_id, &has_name_in_any_case];
    for test in tests {
        let matches: Vec<PieceId> = pieces().filter(|listed| test(listed)).map(|listed| listed.piece).collect();
        match matches[..] {
            [] => {}
            [piece] => return Ok(piece),
            _ => bail!(UsageError::new(format!(
                "\"{text}\" could be several pieces; give one of the IDs {}",
                comma_list(&matches)
            ))),
        }
    }
    ensure!(!kits.is_empty(), UsageError::new("there is no kit, and only a kit's pieces have names"));
    let names = comma_list(pieces().map(|listed| &listed.name));
    bail!(UsageError::new(format!("no kit has a piece \"{text}\"; the pieces are {names}")))
}
