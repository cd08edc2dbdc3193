//! Answers "which is this, and where?"

use std::{collections::BTreeSet, fmt};

use anyhow::{Result, bail};
use serde::Serialize;
use understudy_model::{
    Frame, FrameRange, PieceId,
    numeric::vector::squared_distance,
    text::{count, list, named},
};

use super::{identify, places::parse_place};
use crate::project::{Part, PieceCopy, Project};

const LOOK_ALIKES: usize = 3;
/// A whole box is listed without each piece's frames and look-alikes.
const MAX_IN_FULL: usize = 12;

#[derive(Serialize)]
pub struct Found {
    pub pieces: Vec<Match>,
}

#[derive(Clone, Serialize)]
pub struct Match {
    pub piece: PieceId,
    pub part: String,
    pub copies: Vec<CopyHistory>,
    pub uses: Vec<Use>,
    pub look_alikes: Vec<Likeness>,
}

#[derive(Clone, Serialize)]
pub struct CopyHistory {
    #[serde(flatten)]
    pub copy: PieceCopy,
    /// When, in UTC, and what.
    pub history: Vec<(String, String)>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Use {
    pub shot: String,
    pub frames: Vec<FrameRange>,
}

#[derive(Clone, Copy, Debug, Serialize)]
pub struct Likeness {
    pub piece: PieceId,
    /// The root mean square distance between their surfaces.
    pub apart_mm: f32,
}

/// The copies that a query means: an ID, a label, a shot and frame, or a place.
pub fn find_copies(project: &Project, query: &str) -> Result<Vec<PieceCopy>> {
    if let Some((piece, _)) = identify(project, query)? {
        return project.copies_of(piece);
    }
    let (query, shots) = (query.trim(), project.shots()?);
    if let Some((name, frame)) = query.rsplit_once([':', ' ', '/'])
        && let Some(shot) = named(&shots, name.trim(), |shot| &shot.name).or(named(
            &shots,
            name.trim_end_matches("frame").trim(),
            |shot| &shot.name,
        ))
        && let Ok(frame) = frame.parse::<Frame>()
    {
        return project.sheet(shot)?.pieces(shot.check(frame)?).iter().map(|&piece| project.best_copy(piece)).collect();
    }
    let (tray, slot) = parse_place(query);
    project.copies_in(tray, slot)
}

pub fn find(project: &Project, query: &str) -> Result<Found> {
    let (copies, mut seen) = (find_copies(project, query)?, BTreeSet::new());
    if copies.is_empty() {
        bail!("nothing matches \"{query}\"; give an ID (T07), a label, a place (A:12), or a shot and frame (hello:12)");
    }
    let pieces: Vec<PieceId> = copies.iter().map(|copy| copy.piece).filter(|&piece| seen.insert(piece)).collect();
    Ok(Found {
        pieces: pieces
            .iter()
            .map(|&piece| Match::of(project, piece, pieces.len() <= MAX_IN_FULL))
            .collect::<Result<_>>()?,
    })
}

impl Match {
    pub fn of(project: &Project, piece: PieceId, in_full: bool) -> Result<Self> {
        let part = project.part_of(piece)?;
        let history = |copy: PieceCopy| Ok(CopyHistory { history: project.history(&copy)?, copy });
        let copies = project.copies_of(piece)?.into_iter().map(history).collect::<Result<_>>()?;
        let mut found = Self { piece, part: part.title.clone(), copies, uses: Vec::new(), look_alikes: Vec::new() };
        if in_full {
            found.uses = gather(project, &project.uses(piece)?)?;
            found.look_alikes = look_alikes(project, &part, piece, LOOK_ALIKES, |_| true)?;
        }
        Ok(found)
    }
}

pub fn gather(project: &Project, uses: &[(crate::project::ShotId, Frame)]) -> Result<Vec<Use>> {
    let in_shot = |uses: &[(_, Frame)]| {
        Ok(Use { shot: project.shot(uses[0].0)?.name, frames: FrameRange::runs(uses.iter().map(|found| found.1)) })
    };
    uses.chunk_by(|a, b| a.0 == b.0).map(in_shot).collect()
}

/// The part's pieces that are nearest in shape, among those that `accepts` allows.
pub fn look_alikes(
    project: &Project,
    part: &Part,
    piece: PieceId,
    most: usize,
    accepts: impl Fn(PieceId) -> bool,
) -> Result<Vec<Likeness>> {
    let (ids, shapes) = (project.piece_ids(part.id)?, project.piece_signatures(part.id)?);
    let own = ids.binary_search(&piece).unwrap_or(0);
    let apart =
        |other: usize| Likeness { piece: ids[other], apart_mm: squared_distance(&shapes[own], &shapes[other]).sqrt() };
    let mut others: Vec<Likeness> = (0..ids.len()).filter(|&other| other != own).map(apart).collect();
    others.sort_by(|a, b| a.apart_mm.total_cmp(&b.apart_mm));
    Ok(others.into_iter().filter(|other| accepts(other.piece)).take(most).collect())
}

impl fmt::Display for Use {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let frames = self.frames.iter().map(|range| range.indices().len()).sum();
        write!(f, "{}, {}: {}", self.shot, count(frames, "frame"), list(&self.frames))
    }
}

impl fmt::Display for Likeness {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ({:.2} mm apart)", self.piece, self.apart_mm)
    }
}

impl fmt::Display for Found {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for found in &self.pieces {
            writeln!(f, "{} ({})", found.piece, found.part)?;
            for CopyHistory { copy, history } in &found.copies {
                writeln!(f, "  Copy {}: {}, {}", copy.number, copy.state, copy.whereabouts())?;
                history
                    .iter()
                    .filter(|_| self.pieces.len() == 1)
                    .try_for_each(|(when, what)| writeln!(f, "    {when} UTC  {what}"))?;
            }
            found.uses.iter().try_for_each(|used| writeln!(f, "  In {used}"))?;
            if !found.look_alikes.is_empty() {
                writeln!(f, "  Looks most like {}", list(&found.look_alikes))?;
            }
        }
        Ok(())
    }
}
