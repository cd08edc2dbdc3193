//! Reads the words by which a user names one piece, or one copy of it.
//!
//! A *piece* is one shape of one part. Its ID is the part's letter and a number that is unique in the project, as in
//! `T07`, and it may have a name too. A *copy* is one physical print of a piece; the second copy of T07 is `T07.2`.

use anyhow::{Result, bail};
use understudy_model::{PieceId, UsageError, text::comma_list};

use crate::project::{Part, PieceCopy, Project};

/// A piece, with the number of one of its copies if the text gave one.
pub type Identified = (PieceId, Option<u32>);

/// Reads `T07`, `t7`, `7`, `T07.2` or the code on a label. Returns `None` if the text is the ID of no piece of the
/// project.
pub fn identify(project: &Project, text: &str) -> Result<Option<Identified>> {
    let text = text.trim().to_uppercase();
    let text = text.strip_prefix(PieceCopy::LABEL_PREFIX).unwrap_or(&text);
    let (id_text, copy_number) = split_copy_number(text);
    let Some((letter, number)) = PieceId::parse(id_text) else { return Ok(None) };
    let Some((piece, _)) = project.find_piece_by_number(number)? else { return Ok(None) };
    let letter_matches = letter.is_none_or(|letter| letter == piece.letter);
    Ok(letter_matches.then_some((piece, copy_number)))
}

fn split_copy_number(text: &str) -> (&str, Option<u32>) {
    let split = text.rsplit_once(['.', '#']).and_then(|(start, number)| Some((start, Some(number.parse().ok()?))));
    split.unwrap_or((text, None))
}

/// Every piece that a text could mean. An ID written in full comes first, so that it never changes its meaning. Then
/// come names, as in `smile`, `smile.2` or `mouth=smile`, and last IDs that are written loosely, such as `t7`.
pub fn candidates(project: &Project, text: &str) -> Result<Vec<Identified>> {
    let text = text.trim();
    let (start, copy_number) = split_copy_number(text);
    let by_id = identify(project, text)?;
    if let Some(found @ (piece, _)) = by_id
        && piece.to_string() == start
    {
        return Ok(vec![found]);
    }
    for (name, copy_number) in [(text, None), (start, copy_number)] {
        let pieces = pieces_called(project, name)?;
        if !pieces.is_empty() {
            return Ok(pieces.into_iter().map(|piece| (piece, copy_number)).collect());
        }
    }
    Ok(by_id.into_iter().collect())
}

/// The catalogued pieces with exactly that name, or else with it in another case. Those of current generations hide
/// their namesakes in other generations.
fn pieces_called(project: &Project, text: &str) -> Result<Vec<PieceId>> {
    let (part_name, bare_name) = text.split_once('=').unwrap_or_default();
    let mut ranked = Vec::new();
    for (piece, name) in project.piece_names()? {
        let is_whole_text = is_same_in_any_case(&name, text);
        if !is_whole_text && !is_same_in_any_case(&name, bare_name) {
            continue;
        }
        let part = project.part_of(piece)?;
        if (is_whole_text || is_part_called(&part, part_name)) && project.piece_ids(part.id)?.contains(&piece) {
            let current = project.current_generation(part.character)?;
            let is_replaced = current.is_none_or(|generation| generation.id != part.generation);
            let differs_in_case = name != text && name != bare_name.trim();
            ranked.push(((differs_in_case, is_replaced), piece));
        }
    }
    ranked.sort();
    let best_rank = ranked.first().map(|&(rank, _)| rank);
    Ok(ranked.into_iter().filter(|&(rank, _)| Some(rank) == best_rank).map(|(_, piece)| piece).collect())
}

pub fn is_same_in_any_case(name: &str, text: &str) -> bool {
    name.to_lowercase() == text.trim().to_lowercase()
}

fn is_part_called(part: &Part, text: &str) -> bool {
    is_same_in_any_case(&part.name, text) || is_same_in_any_case(&part.title, text)
}

/// The one piece among the [`candidates`] for a text. It is an error if there are none, or several.
pub fn only_candidate(project: &Project, text: &str, candidates: &[Identified]) -> Result<Identified> {
    match candidates {
        [only] => Ok(*only),
        [] => bail!(UsageError::new(format!("there is no piece \"{text}\" in the inventory"))),
        _ => {
            let describe = |&(piece, _): &Identified| Ok(format!("{piece} in {}", project.part_of(piece)?.title));
            let choices = comma_list(candidates.iter().map(describe).collect::<Result<Vec<_>>>()?);
            bail!(UsageError::new(format!("\"{text}\" could be several pieces; give one's ID: {choices}")))
        }
    }
}

/// The piece that an ID or a name means, ignoring any copy's number in it.
pub fn piece_named(project: &Project, text: &str) -> Result<PieceId> {
    let (piece, _) = only_candidate(project, text, &candidates(project, text)?)?;
    Ok(piece)
}

/// Like [`piece_named`], but a name that several parts use means the piece in the part of `neighbour`.
pub fn piece_named_beside(project: &Project, text: &str, neighbour: PieceId) -> Result<PieceId> {
    let library = project.piece_ids(project.part_of(neighbour)?.id)?;
    match candidates(project, text)?.into_iter().find(|(piece, _)| library.contains(piece)) {
        Some((piece, _)) => Ok(piece),
        None => piece_named(project, text),
    }
}
