//! Reads the words by which a user names pieces and their copies.
//!
//! A *piece* is one shape of one part. Its ID is the part's letter and a number that is unique in the project, as in
//! `T07`. A *copy* is one physical print of a piece; the second copy of that piece is `T07.2`.

use std::cmp::Reverse;

use anyhow::{Context, Result, ensure};
use understudy_model::{PieceId, UsageError};

use crate::{
    project::{CopyState, PieceCopy, Project},
    workflow::plate_record::plate_named,
};

/// Reads `T07`, `t7`, `7`, `T07.2` or the code on a label. Returns the piece, with the copy's number if the text has
/// one, or `None` if the text names no piece of the project.
pub fn identify(project: &Project, text: &str) -> Result<Option<(PieceId, Option<u32>)>> {
    let text = text.trim().to_uppercase();
    let text = text.strip_prefix(PieceCopy::LABEL_PREFIX).unwrap_or(&text);
    let (id_text, copy_number) = match text.split_once(['.', '#']) {
        Some((id_text, copy_text)) => {
            let Ok(copy_number) = copy_text.parse() else { return Ok(None) };
            (id_text, Some(copy_number))
        }
        None => (text, None),
    };
    let Some((letter, number)) = PieceId::parse(id_text) else { return Ok(None) };
    let Some((piece, _)) = project.find_piece_by_number(number)? else { return Ok(None) };
    let letter_matches = letter.is_none_or(|letter| letter == piece.letter);
    Ok(letter_matches.then_some((piece, copy_number)))
}

/// Like [`identify`], but a text that names no piece is an error.
fn identify_or_fail(project: &Project, text: &str) -> Result<(PieceId, Option<u32>)> {
    let unknown =
        || UsageError::new(format!("there is no piece \"{text}\"; `understudy inventory DIR list` shows them"));
    Ok(identify(project, text)?.ok_or_else(unknown)?)
}

/// The piece that a text names, ignoring any copy's number in it.
pub fn piece_named(project: &Project, text: &str) -> Result<PieceId> {
    let (piece, _) = identify_or_fail(project, text)?;
    Ok(piece)
}

/// The copies that some words name. A word is an ID, a copy, a range such as `T01-T08`, a plate, or `all`.
///
/// `new_state` is the state that the copies are about to be given, if any. It decides which copy a bare ID stands for,
/// and keeps `all` from moving finished copies back to printed.
pub fn copies_named(project: &Project, words: &[String], new_state: Option<CopyState>) -> Result<Vec<PieceCopy>> {
    let mut copies = Vec::new();
    for word in words {
        if let Some(on_plate) = copies_on_plate(project, word)? {
            copies.extend(on_plate);
        } else if word.eq_ignore_ascii_case("all") {
            copies.extend(all_copies(project, new_state)?);
        } else if let Some(pieces) = pieces_in_range(project, word)? {
            for piece in pieces {
                copies.push(choose_copy(project, piece, None, new_state, word)?);
            }
        } else {
            let (piece, copy_number) = identify_or_fail(project, word)?;
            copies.push(choose_copy(project, piece, copy_number, new_state, word)?);
        }
    }
    Ok(copies)
}

/// The copies on a plate of the latest export, or `None` if the word is not the name of a plate.
pub fn copies_on_plate(project: &Project, word: &str) -> Result<Option<Vec<PieceCopy>>> {
    let Some(plate) = plate_named(project, word)? else { return Ok(None) };
    let copy_names: Vec<String> = plate.pieces.iter().map(|placed| placed.copy.clone()).collect();
    copies_named(project, &copy_names, None).map(Some)
}

/// Every copy that is neither damaged nor lost. If they are to be marked as printed or finished, those that have
/// already come that far are left out.
fn all_copies(project: &Project, new_state: Option<CopyState>) -> Result<Vec<PieceCopy>> {
    let mut copies = project.copies()?;
    copies.retain(|copy| !copy.state.is_gone());
    if let Some(new_state) = new_state.filter(|state| state.is_on_hand()) {
        copies.retain(|copy| life_stage(copy.state) < life_stage(new_state));
    }
    Ok(copies)
}

/// The pieces in a range such as `T01-T08`, or `None` if the word is not a range. If both ends have the same letter,
/// pieces with other letters between them are left out.
fn pieces_in_range(project: &Project, word: &str) -> Result<Option<Vec<PieceId>>> {
    let Some((first, last)) = word.rsplit_once('-') else { return Ok(None) };
    if PieceId::parse(first).is_none() || PieceId::parse(last).is_none() {
        return Ok(None);
    }
    let first = piece_named(project, first)?;
    let last = piece_named(project, last)?;
    ensure!(first <= last, UsageError::new(format!("the range {word} runs backwards")));
    let mut pieces = Vec::new();
    for number in first.number..=last.number {
        if let Some((piece, _)) = project.find_piece_by_number(number)?
            && (first.letter != last.letter || piece.letter == first.letter)
        {
            pieces.push(piece);
        }
    }
    Ok(Some(pieces))
}

/// The piece's copy of that number. With no number it is the copy that is next in line to reach `new_state`, or failing
/// that the best one to use. `word` is what the user wrote, for the error message.
fn choose_copy(
    project: &Project,
    piece: PieceId,
    copy_number: Option<u32>,
    new_state: Option<CopyState>,
    word: &str,
) -> Result<PieceCopy> {
    let copies = project.copies_of(piece)?;
    let chosen = match copy_number {
        Some(number) => copies.into_iter().find(|copy| copy.number == number),
        None => next_to_reach(&copies, new_state).cloned().or(PieceCopy::best(copies)),
    };
    chosen.with_context(|| format!("{piece} has no such copy as {word}"))
}

/// If the new state is printed or finished, the first of the copies that are nearest to it without having reached it.
fn next_to_reach(copies: &[PieceCopy], new_state: Option<CopyState>) -> Option<&PieceCopy> {
    let new_state = new_state.filter(|state| state.is_on_hand())?;
    let not_there_yet = copies.iter().filter(|copy| life_stage(copy.state) < life_stage(new_state));
    not_there_yet.min_by_key(|copy| Reverse(life_stage(copy.state)))
}

/// A state's rank in the life of a copy: planned, printed, finished, and then damaged or lost.
fn life_stage(state: CopyState) -> u8 {
    state as u8
}
