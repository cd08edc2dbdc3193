//! The catalogue of copies: finding, marking, placing and replacing them.

mod find;
mod needs;
mod places;
mod spreadsheet;
mod substitute;

use std::fmt;

use anyhow::{Context, Result, ensure};
use serde::Serialize;

pub use self::{
    find::{Match, find, find_copies},
    needs::needs,
    places::{arrange, move_copies},
    spreadsheet::read_back,
    substitute::{Breakage, breakage, substitute},
};
use understudy_model::{PieceId, UsageError, text::columns};

use crate::project::{PieceCopy, Project, State};

#[derive(Default, Serialize)]
pub struct Listing {
    pub copies: Vec<PieceCopy>,
    /// Pieces whose last copy has just gone.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub broken: Vec<Breakage>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<String>,
}

/// Reads `T07`, `t7`, `7`, `T07.2` or a label's code. Gives the piece, and the copy if one is named.
pub fn identify(project: &Project, text: &str) -> Result<Option<(PieceId, Option<u32>)>> {
    let text = text.trim().to_uppercase();
    let text = text.strip_prefix(PieceCopy::LABEL_PREFIX).unwrap_or(&text);
    let (id, copy) = text.split_once(['.', '#']).map_or((text, None), |(id, copy)| (id, Some(copy.parse().ok())));
    let Some((letter, number)) = PieceId::parse(id).filter(|_| copy != Some(None)) else { return Ok(None) };
    let piece = project
        .piece_numbered(number)?
        .map(|found| found.0)
        .filter(|piece| letter.is_none_or(|letter| letter == piece.letter));
    Ok(piece.map(|piece| (piece, copy.flatten())))
}

pub fn piece_named(project: &Project, text: &str) -> Result<(PieceId, Option<u32>)> {
    let unknown =
        || UsageError::new(format!("there is no piece \"{text}\"; `understudy inventory DIR list` shows them"));
    Ok(identify(project, text)?.ok_or_else(unknown)?)
}

/// The copies that some words mean: IDs, ranges such as `T01-T08`, a plate, or `all`. Where an ID names no
/// copy, it is the one that would become `state` next, or with no state the one to reach for.
pub fn copies_named(project: &Project, words: &[String], state: Option<State>) -> Result<Vec<PieceCopy>> {
    let mut named: Vec<PieceCopy> = Vec::new();
    for word in words {
        let ends =
            word.rsplit_once('-').filter(|(first, last)| PieceId::parse(first).and(PieceId::parse(last)).is_some());
        if let Some(copies) = super::printing::copies_on_plate(project, word)? {
            named.extend(copies);
            continue;
        }
        if word.eq_ignore_ascii_case("all") {
            let is_behind =
                |copy: &PieceCopy| state.is_none_or(|state| !state.is_on_hand() || (copy.state as u8) < state as u8);
            named.extend(project.copies()?.into_iter().filter(|copy| !copy.state.is_gone() && is_behind(copy)));
            continue;
        }
        let pieces = match ends {
            Some((first, last)) => {
                let (first, last) = (piece_named(project, first)?.0, piece_named(project, last)?.0);
                ensure!(first <= last, UsageError::new(format!("the range {word} runs backwards")));
                let between: Vec<_> =
                    (first.number..=last.number).map(|number| project.piece_numbered(number)).collect::<Result<_>>()?;
                let is_meant = |piece: &PieceId| first.letter != last.letter || piece.letter == first.letter;
                between.into_iter().flatten().map(|found| (found.0, None)).filter(|found| is_meant(&found.0)).collect()
            }
            None => vec![piece_named(project, word)?],
        };
        for (piece, number) in pieces {
            let copies = project.copies_of(piece)?;
            let earlier =
                |copy: &&PieceCopy| state.is_some_and(|state| state.is_on_hand() && (copy.state as u8) < state as u8);
            let copy = match number {
                Some(number) => copies.iter().find(|copy| copy.number == number).cloned(),
                None => copies
                    .iter()
                    .filter(earlier)
                    .min_by_key(|copy| std::cmp::Reverse(copy.state as u8))
                    .cloned()
                    .or(PieceCopy::best(copies)),
            };
            named.push(copy.with_context(|| format!("{piece} has no such copy as {word}"))?);
        }
    }
    Ok(named)
}

pub fn list(project: &Project, state: Option<State>) -> Result<Listing> {
    Ok(Listing {
        copies: project.copies()?.into_iter().filter(|copy| state.is_none_or(|state| copy.state == state)).collect(),
        ..Listing::default()
    })
}

pub fn mark(project: &Project, mut copies: Vec<PieceCopy>, state: State, batch: Option<&str>) -> Result<Listing> {
    for copy in &mut copies {
        copy.state = state;
        copy.batch = batch.map_or(copy.batch.clone(), str::to_owned);
    }
    update(project, copies)
}

/// Stores changed copies. A piece that has lost its last one gets a reprint queued, in the same slot.
pub fn update(project: &Project, copies: Vec<PieceCopy>) -> Result<Listing> {
    project.write(|| {
        copies.iter().try_for_each(|copy| project.put_copy(copy))?;
        let mut broken: Vec<Breakage> = Vec::new();
        for copy in copies.iter().filter(|copy| copy.state.is_gone()) {
            let all = project.copies_of(copy.piece)?;
            if all.iter().all(|other| other.state.is_gone()) {
                let is_free = |place: &_| places::occupant(project, place).is_ok_and(|occupant| occupant.is_none());
                project.put_copy(&PieceCopy {
                    place: copy.place.clone().filter(is_free),
                    ..next_copy(copy.piece, &all)
                })?;
            }
            if !all.iter().any(|other| other.state.is_on_hand()) && broken.iter().all(|known| known.piece != copy.piece)
            {
                broken.push(breakage(project, copy.piece)?);
            }
        }
        Ok(Listing { copies, broken, warnings: Vec::new() })
    })
}

fn next_copy(piece: PieceId, copies: &[PieceCopy]) -> PieceCopy {
    PieceCopy::planned(piece, copies.iter().map(|copy| copy.number).max().unwrap_or(0).saturating_add(1))
}

/// Plans one more copy of each piece.
pub fn add_copies(project: &Project, pieces: &[PieceId]) -> Result<Listing> {
    project.write(|| {
        let add = |&piece: &PieceId| {
            let copy = next_copy(piece, &project.copies_of(piece)?);
            project.put_copy(&copy).map(|()| copy)
        };
        Ok(Listing { copies: pieces.iter().map(add).collect::<Result<_>>()?, ..Listing::default() })
    })
}

impl fmt::Display for Listing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let row = |copy: &PieceCopy| {
            vec![copy.name(), copy.state.to_string(), copy.whereabouts(), copy.batch.clone(), copy.notes.clone()]
        };
        if self.copies.is_empty() {
            return writeln!(f, "There is no copy to list or to change.");
        }
        f.write_str(&columns(&["Copy", "State", "Place", "Batch", "Notes"], self.copies.iter().map(row)))?;
        self.broken.iter().try_for_each(|broken| write!(f, "\n{broken}"))
    }
}
