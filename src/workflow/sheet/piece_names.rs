//! Finds the piece that a user means, among those that a shot can use.

use anyhow::{Result, bail};
use understudy_model::{PieceId, UsageError, text::comma_list};

use crate::project::XSheet;

/// Reads a piece's name or its ID, in any letter case. `PART=NAME` looks in that part alone, and prefers names to IDs.
pub fn find_piece(sheet: &XSheet, text: &str) -> Result<PieceId> {
    let text = text.trim();
    if let Some((part_name, name)) = text.split_once('=') {
        let is_named = |title: &String| title.to_lowercase() == part_name.trim().to_lowercase();
        let libraries = sheet.parts.iter().zip(&sheet.libraries);
        let of_part = libraries.filter(|(part, _)| is_named(&part.name) || is_named(&part.title));
        let pieces: Vec<PieceId> = of_part.flat_map(|(_, library)| library).copied().collect();
        if !pieces.is_empty() {
            return only_one(sheet, name, &pieces, matches_among(sheet, name.trim(), &pieces));
        }
    }
    let pieces = sheet.libraries.concat();
    let mut matches = matches_among(sheet, text, &pieces);
    let with_that_id = pieces.iter().find(|piece| piece.to_string() == text);
    matches.extend(with_that_id.filter(|piece| !matches.contains(piece)));
    only_one(sheet, text, &pieces, matches)
}

/// As [`find_piece`]. A shape of a rig may have become a piece in each of its parts, and its name then means them all.
pub fn find_pieces(sheet: &XSheet, text: &str) -> Result<Vec<PieceId>> {
    let mut characters = Vec::new();
    let mut pieces = Vec::new();
    for (part, library) in sheet.parts.iter().zip(&sheet.libraries).filter(|(part, _)| part.has_mesh) {
        if let [piece] = matches_among(sheet, text.trim(), library)[..] {
            characters.push(part.character);
            pieces.push(piece);
        }
    }
    characters.dedup();
    if pieces.len() > 1 && characters.len() == 1 { Ok(pieces) } else { Ok(vec![find_piece(sheet, text)?]) }
}

/// The pieces with exactly that name, or else with it in another case, or else with that ID.
fn matches_among(sheet: &XSheet, text: &str, pieces: &[PieceId]) -> Vec<PieceId> {
    let has_name = |piece: PieceId| sheet.piece_name(piece) == Some(text);
    let has_name_in_any_case =
        |piece: PieceId| sheet.piece_name(piece).is_some_and(|name| name.to_lowercase() == text.to_lowercase());
    let has_id = |piece: PieceId| {
        PieceId::parse(text).is_some_and(|(letter, number)| {
            number == piece.number && letter.is_none_or(|letter| letter == piece.letter)
        })
    };
    let tests: [&dyn Fn(PieceId) -> bool; 3] = [&has_name, &has_name_in_any_case, &has_id];
    let mut results = tests.iter().map(|test| pieces.iter().copied().filter(|&piece| test(piece)).collect::<Vec<_>>());
    results.find(|matches| !matches.is_empty()).unwrap_or_default()
}

fn only_one(sheet: &XSheet, text: &str, pieces: &[PieceId], matches: Vec<PieceId>) -> Result<PieceId> {
    let shot = &sheet.shot.name;
    match matches[..] {
        [piece] => Ok(piece),
        [] if pieces.is_empty() => {
            bail!(UsageError::new(format!("{shot} has no kit and no library to take pieces from")))
        }
        [] => {
            let choices = comma_list(pieces.iter().map(|&piece| sheet.piece_label(piece)));
            bail!(UsageError::new(format!("{shot} can use no piece \"{text}\"; it can use {choices}")))
        }
        _ => {
            let spell_out = |piece: &PieceId| {
                let column = sheet.libraries.iter().position(|library| library.contains(piece)).unwrap_or(0);
                format!("{}={}", sheet.parts[column].title, sheet.piece_label(*piece))
            };
            let choices = comma_list(matches.iter().map(spell_out));
            bail!(UsageError::new(format!("\"{text}\" could be several pieces; write one of {choices}")))
        }
    }
}
