//! Carries on without a piece.

use std::fmt;

use anyhow::{Context, Result, ensure};
use serde::Serialize;
use understudy_model::{Frame, PieceId, text::list};

use super::find::{Likeness, Use, gather, look_alikes};
use crate::{
    project::{Project, ShotId},
    workflow::schedule::reschedule_shot,
};

const OFFERS: usize = 3;

#[derive(Clone, Debug, Serialize)]
pub struct Breakage {
    pub piece: PieceId,
    /// The frames that need it and are not yet shot.
    pub affected: Vec<Use>,
    /// The nearest in shape that are on hand.
    pub substitutes: Vec<Likeness>,
}

#[derive(Debug, Serialize)]
pub struct Substitution {
    pub piece: PieceId,
    pub with: Likeness,
    pub is_on_hand: bool,
    pub reassigned: Vec<Use>,
}

fn unshot_uses(project: &Project, piece: PieceId) -> Result<Vec<(ShotId, Frame)>> {
    let (part, mut unshot) = (project.part_of(piece)?, Vec::new());
    for uses in project.uses(piece)?.chunk_by(|a, b| a.0 == b.0) {
        let shot = project.shot(uses[0].0)?;
        if project.generation_in(&shot, part.character)?.is_some_and(|used| used.id == part.generation) {
            let done = project.done(&shot)?;
            unshot.extend(uses.iter().filter(|found| done.get(found.1.index()) == Some(&false)));
        }
    }
    Ok(unshot)
}

pub fn breakage(project: &Project, piece: PieceId) -> Result<Breakage> {
    let is_on_hand = |other| project.best_copy(other).is_ok_and(|copy| copy.state.is_on_hand());
    let substitutes = look_alikes(project, &project.part_of(piece)?, piece, OFFERS, is_on_hand)?;
    Ok(Breakage { piece, affected: gather(project, &unshot_uses(project, piece)?)?, substitutes })
}

/// Gives the unshot frames of a piece, in one shot or in all, to another: the one named, or the nearest on hand.
pub fn substitute(
    project: &Project,
    piece: PieceId,
    with: Option<PieceId>,
    only: Option<ShotId>,
) -> Result<Substitution> {
    project.write(|| {
        let part = project.part_of(piece)?;
        let with = match with {
            Some(with) => look_alikes(project, &part, piece, 1, |other| other == with)?
                .pop()
                .with_context(|| format!("{with} is not another piece of {piece}'s part and generation"))?,
            None => *breakage(project, piece)?
                .substitutes
                .first()
                .with_context(|| format!("no other {} piece is on hand; name one with --with", part.title))?,
        };
        let mut uses = unshot_uses(project, piece)?;
        uses.retain(|found| only.is_none_or(|only| only == found.0));
        ensure!(!uses.is_empty(), "no frame that is still to be shot uses {piece}");
        uses.iter().try_for_each(|&(shot, frame)| project.assign(shot, part.id, frame, with.piece, false))?;
        uses.chunk_by(|a, b| a.0 == b.0).try_for_each(|uses| reschedule_shot(project, uses[0].0))?;
        let is_on_hand = project.best_copy(with.piece)?.state.is_on_hand();
        Ok(Substitution { piece, with, is_on_hand, reassigned: gather(project, &uses)? })
    })
}

impl fmt::Display for Breakage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{} has no copy on hand. A reprint is queued.", self.piece)?;
        self.affected.iter().try_for_each(|used| writeln!(f, "  Still needed in {used}"))?;
        if !self.affected.is_empty() && !self.substitutes.is_empty() {
            writeln!(f, "  On hand and nearest: {}", list(&self.substitutes))?;
            writeln!(
                f,
                "  `understudy inventory DIR substitute {}` gives those frames the first of these.",
                self.piece
            )?;
        }
        Ok(())
    }
}

impl fmt::Display for Substitution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lack = if self.is_on_hand { "" } else { ", but is NOT ON HAND" };
        writeln!(f, "{} stands in for {}{lack}", self.with, self.piece)?;
        self.reassigned.iter().try_for_each(|used| writeln!(f, "  In {used}"))
    }
}
