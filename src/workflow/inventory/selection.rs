//! Decides which *copies* (physical prints of pieces) a change is for.
//!
//! A selection holds only words or keys. It is resolved inside the change's transaction, so the copies that it gives
//! are as they are stored at that moment.

use std::{cmp::Reverse, collections::HashSet};

use anyhow::{Context, Result, ensure};
use understudy_model::{PieceId, UsageError, text::count_noun};

use super::{
    names::{Identified, candidates, identify, only_candidate},
    places::{box_named_in, read_place},
};
use crate::{
    project::{CopyKey, CopyState, PieceCopy, Project},
    workflow::plate_record::plate_named,
};

/// An edit's description quotes up to this many of the user's words. With more, it counts the copies.
const MAX_QUOTED_WORDS: usize = 4;

#[derive(Clone, Debug)]
pub enum Selection {
    /// Each is an ID, a name, a copy (`T07.2`), a range (`T01-T08`), a plate, a box (`box A`), a slot (`A:12`) or
    /// `all`.
    Words(Vec<String>),
    /// Copies as the user saw them, perhaps some time ago.
    Seen(Vec<PieceCopy>),
    /// What the piece's ID alone would mean.
    Piece(PieceId),
}

impl From<Vec<PieceCopy>> for Selection {
    fn from(copies: Vec<PieceCopy>) -> Self {
        Self::Seen(copies)
    }
}

/// How a copy came to be selected. The less the user said of it, the less a change may do to it.
#[derive(Clone, Debug, PartialEq)]
pub enum Scope {
    /// The user meant this very copy.
    Alone,
    /// It is one of a range, or of several that were selected together.
    Several,
    /// It is on the plate of that name.
    Plate(String),
    /// It is in a box that was named, or the word was `all`.
    Everything,
}

pub struct Selected {
    pub copy: PieceCopy,
    pub scope: Scope,
}

/// What is about to be done, which decides the copy that an ID alone stands for.
#[derive(Clone, Copy)]
pub enum Purpose {
    Mark(CopyState),
    Remove,
    Other,
}

impl Selection {
    /// The selected copies, each once. A copy that is named alone as well as among others counts as named alone.
    pub(super) fn resolve(&self, project: &Project, purpose: Purpose) -> Result<Vec<Selected>> {
        let mut selected: Vec<Selected> = self.resolve_each(project, purpose)?.into_iter().flatten().collect();
        let alone: HashSet<CopyKey> =
            selected.iter().filter(|entry| entry.scope == Scope::Alone).map(|entry| entry.copy.key()).collect();
        selected.retain(|entry| entry.scope == Scope::Alone || !alone.contains(&entry.copy.key()));
        let mut seen = HashSet::new();
        selected.retain(|entry| seen.insert(entry.copy.key()));
        Ok(selected)
    }

    /// The copies of each word. Any other selection counts as one word.
    pub(super) fn resolve_each(&self, project: &Project, purpose: Purpose) -> Result<Vec<Vec<Selected>>> {
        match self {
            Self::Words(words) => {
                join_box_names(project, words)?.iter().map(|word| resolve_word(project, word, purpose)).collect()
            }
            Self::Seen(copies) => Ok(vec![read_again(project, copies)?]),
            Self::Piece(piece) => {
                let copy = choose_copy(project, (*piece, None), purpose)?;
                Ok(vec![with_scope(vec![copy], &Scope::Alone)])
            }
        }
    }

    /// Names the selection in the description of an edit that changes `copies`.
    pub(super) fn describe(&self, selected: &[Selected], copies: &[PieceCopy]) -> String {
        let is_each_alone = selected.iter().all(|entry| entry.scope == Scope::Alone);
        match self {
            _ if is_each_alone && copies.len() <= MAX_QUOTED_WORDS => {
                copies.iter().map(PieceCopy::title).collect::<Vec<_>>().join(", ")
            }
            Self::Words(words) if words.len() <= MAX_QUOTED_WORDS => words.join(" "),
            _ => count_noun(copies.len(), "copy"),
        }
    }
}

fn with_scope(copies: Vec<PieceCopy>, scope: &Scope) -> Vec<Selected> {
    copies.into_iter().map(|copy| Selected { copy, scope: scope.clone() }).collect()
}

/// A copy whose state has changed since the user saw it is treated with the same care as one of several.
fn read_again(project: &Project, seen: &[PieceCopy]) -> Result<Vec<Selected>> {
    let read = |seen_copy: &PieceCopy| {
        let copy = project.copy(seen_copy.key())?.with_context(|| format!("{} has been removed", seen_copy.title()))?;
        let scope = if seen.len() == 1 && copy.state == seen_copy.state { Scope::Alone } else { Scope::Several };
        Ok(Selected { copy, scope })
    };
    seen.iter().map(read).collect()
}

/// Makes one word of `box` and the name after it, which a shell passes as two. A piece may be called `box` too.
fn join_box_names(project: &Project, words: &[String]) -> Result<Vec<String>> {
    let mut joined = Vec::new();
    let mut words = words.iter();
    while let Some(word) = words.next() {
        let is_box = word.eq_ignore_ascii_case("box") && candidates(project, word)?.is_empty();
        joined.push(match is_box.then(|| words.next()).flatten() {
            Some(name) => format!("box {name}"),
            None => word.clone(),
        });
    }
    Ok(joined)
}

fn resolve_word(project: &Project, word: &str, purpose: Purpose) -> Result<Vec<Selected>> {
    if word.eq_ignore_ascii_case("all") {
        return Ok(with_scope(project.copies()?, &Scope::Everything));
    }
    let pieces = candidates(project, word)?;
    if pieces.is_empty()
        && let Some(selected) = resolve_group(project, word, purpose)?
    {
        return Ok(selected);
    }
    let copy = choose_copy(project, only_candidate(project, word, &pieces)?, purpose)?;
    Ok(with_scope(vec![copy], &Scope::Alone))
}

/// The copies of a plate, a range, a box or a slot. It is `None` if the word is none of these.
fn resolve_group(project: &Project, word: &str, purpose: Purpose) -> Result<Option<Vec<Selected>>> {
    if let Some(plate) = plate_named(project, word)? {
        let mut copies = Vec::new();
        for placed in &plate.pieces {
            copies.extend(project.copy(key_on_plate(project, &placed.copy)?)?);
        }
        return Ok(Some(with_scope(copies, &Scope::Plate(plate.name))));
    }
    if let Some(pieces) = pieces_in_range(project, word)? {
        let copies = pieces.into_iter().map(|piece| choose_copy(project, (piece, None), purpose));
        return Ok(Some(with_scope(copies.collect::<Result<_>>()?, &Scope::Several)));
    }
    if box_named_in(word).is_none() && !word.contains(':') {
        return Ok(None);
    }
    let (tray, slot) = read_place(project, word)?;
    let copies = project.copies_in(&tray, slot)?;
    ensure!(!copies.is_empty(), UsageError::new(format!("there is no copy in {word}")));
    Ok(Some(with_scope(copies, &Scope::Everything)))
}

/// The copy at each position of a plate of the latest export, or `None` if the word is not the name of a plate. One
/// that has been removed since is given as lost, because it is neither on hand nor waiting to be printed.
pub fn copies_on_plate(project: &Project, word: &str) -> Result<Option<Vec<PieceCopy>>> {
    let Some(plate) = plate_named(project, word)? else { return Ok(None) };
    let mut copies = Vec::new();
    for placed in &plate.pieces {
        let key = key_on_plate(project, &placed.copy)?;
        let removed = PieceCopy { state: CopyState::Lost, ..PieceCopy::planned(key.piece, key.number) };
        copies.push(project.copy(key)?.unwrap_or(removed));
    }
    Ok(Some(copies))
}

fn key_on_plate(project: &Project, text: &str) -> Result<CopyKey> {
    let unknown = || format!("the plate holds {text}, which the project lacks; export the plates again");
    let (piece, number) = identify(project, text)?.with_context(unknown)?;
    Ok(CopyKey { piece, number: number.unwrap_or(1) })
}

/// The pieces in a range such as `T01-T08`, or `None` if the word is not a range. If both ends have the same letter,
/// pieces with other letters between them are left out. So are pieces whose cataloguing was undone.
fn pieces_in_range(project: &Project, word: &str) -> Result<Option<Vec<PieceId>>> {
    let Some((first, last)) = word.rsplit_once('-') else { return Ok(None) };
    if PieceId::parse(first).is_none() || PieceId::parse(last).is_none() {
        return Ok(None);
    }
    let read_end = |text: &str| only_candidate(project, text, identify(project, text)?.as_slice());
    let (first, _) = read_end(first)?;
    let (last, _) = read_end(last)?;
    ensure!(first <= last, UsageError::new(format!("the range {word} runs backwards")));
    let mut pieces = Vec::new();
    for number in first.number..=last.number {
        if let Some((piece, part)) = project.find_piece_by_number(number)?
            && (first.letter != last.letter || piece.letter == first.letter)
            && project.piece_ids(part.id)?.contains(&piece)
        {
            pieces.push(piece);
        }
    }
    Ok(Some(pieces))
}

fn choose_copy(project: &Project, (piece, number): Identified, purpose: Purpose) -> Result<PieceCopy> {
    match number {
        Some(number) => {
            project.copy(CopyKey { piece, number })?.with_context(|| format!("{piece} has no copy {number}"))
        }
        None => copy_meant_by_id(&project.copies_of(piece)?, purpose).with_context(|| format!("{piece} has no copy")),
    }
}

/// Which of a piece's copies its ID alone stands for. It is the copy in use, which is the reprint once the first has
/// broken, unless the purpose can only be meant for another:
///
/// - Printed or finished is meant for the copy that is nearest to that state without having reached it.
/// - With no copy on hand, damaged or lost is meant for the one that is gone already, and not for its reprint.
/// - Removal is meant for the last planned copy.
pub fn copy_meant_by_id(copies: &[PieceCopy], purpose: Purpose) -> Option<PieceCopy> {
    let in_use = PieceCopy::best(copies.iter().cloned())?;
    let other = match purpose {
        Purpose::Mark(state) if state.is_on_hand() => {
            let not_there_yet = copies.iter().filter(|copy| life_stage(copy.state) < life_stage(state));
            not_there_yet.min_by_key(|copy| Reverse(life_stage(copy.state)))
        }
        Purpose::Mark(state) if state.is_gone() && !in_use.state.is_on_hand() => {
            copies.iter().rfind(|copy| copy.state.is_gone())
        }
        Purpose::Remove => copies.iter().rfind(|copy| copy.state == CopyState::Planned),
        Purpose::Mark(_) | Purpose::Other => None,
    };
    Some(other.cloned().unwrap_or(in_use))
}

/// A state's rank in the life of a copy: planned, printed, finished, and then damaged or lost.
pub fn life_stage(state: CopyState) -> u8 {
    state as u8
}
