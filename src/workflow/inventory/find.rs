//! Looks up pieces by an ID, a name, a label's code, a frame or a place, and says of each where its printed copies are,
//! which frames use it, and which pieces look most like it.

use std::{collections::BTreeSet, fmt};

use anyhow::{Result, ensure};
use serde::Serialize;
use understudy_model::{
    Frame, PieceId, UsageError,
    text::{comma_list, find_by_name},
};

use super::{
    look_alikes::{LookAlike, nearest_pieces},
    names::candidates,
    places::read_place,
    uses::{UseInShot, describe_uses, group_by_shot},
};
use crate::{
    local_time::local_time,
    project::{CopyKey, PieceCopy, Project, Shot, with_piece_name},
};

/// How many look-alikes are listed for a piece.
const LOOK_ALIKE_COUNT: usize = 3;
/// If more pieces than this match, as for a whole box, their frames and look-alikes are left out for brevity.
const MAX_DETAILED_MATCHES: usize = 12;

#[derive(Serialize)]
pub struct FindReport {
    pub pieces: Vec<PieceDetails>,
}

/// What the catalogue knows of one piece.
#[derive(Clone, Serialize)]
pub struct PieceDetails {
    pub piece: PieceId,
    /// The name that the piece has besides its ID, if any.
    pub name: Option<String>,
    /// The part's name, after its character's if the project has several.
    pub part: String,
    pub copies: Vec<CopyHistory>,
    pub uses: Vec<UseInShot>,
    pub look_alikes: Vec<LookAlike>,
}

#[derive(Clone, Serialize)]
pub struct CopyHistory {
    #[serde(flatten)]
    pub copy: PieceCopy,
    /// Each change to the copy: its time in UTC, and what changed.
    pub history: Vec<(String, String)>,
}

/// What a query names.
#[derive(Default)]
pub struct Found {
    /// A piece gives all of its copies, and a frame gives the copy in use of each of its pieces.
    pub copies: Vec<PieceCopy>,
    /// The one copy that the query means, if its copies are all of one piece: the copy whose number it gives, or else
    /// the one in use.
    pub meant: Option<CopyKey>,
}

/// Reads a query as an ID, a name or a label, then as a shot and frame, and last as a place.
pub fn find_copies(project: &Project, query: &str) -> Result<Found> {
    let pieces = candidates(project, query)?;
    let mut copies = Vec::new();
    for &(piece, _) in &pieces {
        copies.extend(project.copies_of(piece)?);
    }
    if let [(piece, Some(number))] = pieces[..] {
        let meant = project.copy(CopyKey { piece, number })?.map(|copy| copy.key());
        return Ok(Found { copies, meant });
    }
    if pieces.is_empty() {
        copies = copies_in_frame_or_place(project, query.trim())?;
    }
    let in_use = PieceCopy::best(copies.iter().cloned());
    let is_only_choice = |best: &PieceCopy| {
        copies.iter().all(|copy| copy.piece == best.piece || (pieces.is_empty() && copy.state.is_gone()))
    };
    let meant = in_use.filter(is_only_choice).map(|copy| copy.key());
    Ok(Found { copies, meant })
}

fn copies_in_frame_or_place(project: &Project, query: &str) -> Result<Vec<PieceCopy>> {
    let shots = project.shots()?;
    if let Some((shot, frame)) = parse_shot_and_frame(query, &shots) {
        let sheet = project.xsheet(shot)?;
        let pieces = sheet.pieces(shot.check_frame(frame)?);
        return pieces.iter().map(|&piece| project.best_copy(piece)).collect();
    }
    match read_place(project, query) {
        Ok((tray, slot)) => project.copies_in(&tray, slot),
        Err(error) if error.is::<UsageError>() => Ok(Vec::new()),
        Err(error) => Err(error),
    }
}

/// Reads `hello:12`, `hello/12`, `hello 12` or `hello frame 12`, where `hello` is one of the shots.
fn parse_shot_and_frame<'a>(query: &str, shots: &'a [Shot]) -> Option<(&'a Shot, Frame)> {
    let (name, frame) = query.rsplit_once([':', ' ', '/'])?;
    let shot_named = |name: &str| find_by_name(shots, name.trim(), |shot| &shot.name);
    let shot = shot_named(name).or(shot_named(name.trim_end_matches("frame")))?;
    Some((shot, frame.parse().ok()?))
}

/// Describes each piece that a query names. It is an error if there is none.
pub fn find(project: &Project, query: &str) -> Result<FindReport> {
    let copies = find_copies(project, query)?.copies;
    ensure!(
        !copies.is_empty(),
        "nothing matches \"{query}\"; give an ID (T07), a name, a label, a place (box A slot 12), or a shot and frame (hello:12)"
    );
    let mut seen = BTreeSet::new();
    let pieces: Vec<PieceId> = copies.iter().map(|copy| copy.piece).filter(|&piece| seen.insert(piece)).collect();
    let in_detail = pieces.len() <= MAX_DETAILED_MATCHES;
    let matches = pieces.iter().map(|&piece| PieceDetails::of(project, piece, in_detail)).collect::<Result<_>>()?;
    Ok(FindReport { pieces: matches })
}

impl PieceDetails {
    /// Describes a piece. Its uses and look-alikes are left empty unless `in_detail` is set.
    pub fn of(project: &Project, piece: PieceId, in_detail: bool) -> Result<Self> {
        let part = project.part_of(piece)?;
        let mut copies = Vec::new();
        for copy in project.copies_of(piece)? {
            copies.push(CopyHistory { history: project.copy_history(&copy)?, copy });
        }
        let name = project.piece_name(piece)?;
        let mut found =
            Self { piece, name, part: part.title.clone(), copies, uses: Vec::new(), look_alikes: Vec::new() };
        if in_detail {
            found.uses = describe_uses(project, &group_by_shot(project.frames_using(piece)?))?;
            found.look_alikes = nearest_pieces(project, &part, piece)?;
            found.look_alikes.retain(|other| other.apart_mm.is_some());
            found.look_alikes.truncate(LOOK_ALIKE_COUNT);
        }
        Ok(found)
    }
}

impl fmt::Display for FindReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shows_history = self.pieces.len() == 1;
        for found in &self.pieces {
            let remarks = match &found.name {
                Some(name) => format!("{name}, {}", found.part),
                None => found.part.clone(),
            };
            writeln!(f, "{}", with_piece_name(found.piece, Some(&remarks)))?;
            for CopyHistory { copy, history } in &found.copies {
                writeln!(f, "  Copy {}: {}, {}", copy.number, copy.state, copy.describe_place())?;
                if shows_history {
                    for (time, change) in history {
                        writeln!(f, "    {}  {change}", local_time(time))?;
                    }
                }
            }
            for frames in &found.uses {
                writeln!(f, "  In {frames}")?;
            }
            if !found.look_alikes.is_empty() {
                writeln!(f, "  Looks most like {}", comma_list(&found.look_alikes))?;
            }
        }
        Ok(())
    }
}
