//! Lets a shoot carry on without a piece that is broken or lost: says which frames still need it, and gives them to
//! the piece that is nearest in shape.
//!
//! A piece is *on hand* if it has a printed copy that is neither damaged nor lost. Frames that are already
//! photographed are never changed.

use std::fmt;

use anyhow::{Context, Result, ensure};
use serde::Serialize;
use understudy_model::{PieceId, text::comma_list};

use super::{
    look_alikes::{LookAlike, nearest_pieces},
    uses::{ShotFrames, UseInShot, describe_uses, group_by_shot},
};
use crate::{
    project::{ChosenBy, Part, Project, ShotId},
    workflow::schedule::reschedule_shot,
};

/// How many substitutes are offered for a piece.
const SUBSTITUTE_COUNT: usize = 3;

/// What the loss of a piece means for the shoot.
#[derive(Clone, Debug, Serialize)]
pub struct Breakage {
    pub piece: PieceId,
    /// The frames that need the piece and are not yet photographed.
    pub affected: Vec<UseInShot>,
    /// The pieces on hand that are nearest to it in shape, the nearest first.
    pub substitutes: Vec<LookAlike>,
}

/// The report of giving one piece's frames to another.
#[derive(Debug, Serialize)]
pub struct Substitution {
    /// The piece that was replaced.
    pub piece: PieceId,
    /// The piece that replaces it.
    pub with: LookAlike,
    /// Whether the replacement is on hand. One that the user named need not be.
    pub is_on_hand: bool,
    pub reassigned: Vec<UseInShot>,
}

/// Works out what the loss of a piece means. Nothing is stored.
pub fn breakage(project: &Project, piece: PieceId) -> Result<Breakage> {
    let part = project.part_of(piece)?;
    let substitutes = substitutes_on_hand(project, &part, piece)?;
    let affected = describe_uses(project, &unshot_uses(project, &part, piece)?)?;
    Ok(Breakage { piece, affected, substitutes })
}

/// Gives a piece's unphotographed frames, in one shot or in all, to `replacement` or else to the nearest piece on
/// hand. The shots that change get a new shooting order.
pub fn substitute(
    project: &Project,
    piece: PieceId,
    replacement: Option<PieceId>,
    only_shot: Option<ShotId>,
) -> Result<Substitution> {
    project.undoable(&format!("substitute another piece for {piece}"), || {
        let part = project.part_of(piece)?;
        let replacement = choose_replacement(project, &part, piece, replacement)?;
        let mut uses = unshot_uses(project, &part, piece)?;
        if let Some(only_shot) = only_shot {
            uses.retain(|group| group.shot == only_shot);
        }
        ensure!(!uses.is_empty(), "no frame that is still to be shot uses {piece}");
        for group in &uses {
            for &frame in &group.frames {
                project.assign(project.frame_id(group.shot, frame)?, part.id, replacement.piece, ChosenBy::Plan)?;
            }
        }
        for group in &uses {
            reschedule_shot(project, group.shot)?;
        }
        let is_on_hand = is_on_hand(project, replacement.piece)?;
        Ok(Substitution { piece, with: replacement, is_on_hand, reassigned: describe_uses(project, &uses)? })
    })
}

fn choose_replacement(project: &Project, part: &Part, piece: PieceId, named: Option<PieceId>) -> Result<LookAlike> {
    if let Some(named) = named {
        let found = nearest_pieces(project, part, piece)?.into_iter().find(|other| other.piece == named);
        return found.with_context(|| format!("{named} is not another piece of {piece}'s part and generation"));
    }
    let nearest = substitutes_on_hand(project, part, piece)?.first().copied();
    nearest.with_context(|| format!("no other {} piece is on hand; name one with --with", part.title))
}

fn substitutes_on_hand(project: &Project, part: &Part, piece: PieceId) -> Result<Vec<LookAlike>> {
    let mut substitutes = Vec::new();
    for candidate in nearest_pieces(project, part, piece)? {
        if substitutes.len() == SUBSTITUTE_COUNT {
            break;
        }
        if is_on_hand(project, candidate.piece)? {
            substitutes.push(candidate);
        }
    }
    Ok(substitutes)
}

fn is_on_hand(project: &Project, piece: PieceId) -> Result<bool> {
    Ok(project.best_copy(piece)?.state.is_on_hand())
}

/// The frames that are still to be photographed with a piece of `part`. A shot is left out if it has none, or if it is
/// shot with the pieces of another generation (another cut of the head).
fn unshot_uses(project: &Project, part: &Part, piece: PieceId) -> Result<Vec<ShotFrames>> {
    let mut unshot = Vec::new();
    for mut group in group_by_shot(project.frames_using(piece)?) {
        let shot = project.shot(group.shot)?;
        let shot_generation = project.generation_for_shot(&shot, part.character)?;
        if shot_generation.is_some_and(|generation| generation.id == part.generation) {
            let is_shot = project.captured_frames(&shot)?;
            group.frames.retain(|frame| is_shot.get(frame.index()) == Some(&false));
            if !group.frames.is_empty() {
                unshot.push(group);
            }
        }
    }
    Ok(unshot)
}

impl fmt::Display for Breakage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let piece = self.piece;
        writeln!(f, "{piece} has no copy on hand. A reprint is queued.")?;
        for frames in &self.affected {
            writeln!(f, "  Still needed in {frames}")?;
        }
        if !self.affected.is_empty() && !self.substitutes.is_empty() {
            writeln!(f, "  On hand and nearest: {}", comma_list(&self.substitutes))?;
            writeln!(f, "  `understudy inventory DIR substitute {piece}` gives those frames the first of these.")?;
        }
        Ok(())
    }
}

impl fmt::Display for Substitution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let caveat = if self.is_on_hand { "" } else { ", but is NOT ON HAND" };
        writeln!(f, "{} stands in for {}{caveat}", self.with, self.piece)?;
        for frames in &self.reassigned {
            writeln!(f, "  In {frames}")?;
        }
        Ok(())
    }
}
