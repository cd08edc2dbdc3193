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
use crate::fix::Fix;
use crate::{
    project::{ChosenBy, CopyState, Part, Project, ShotId, with_piece_name},
    workflow::schedule::reschedule_shot,
};

/// How many substitutes are offered for a piece, where they can be ranked by shape.
const SUBSTITUTE_COUNT: usize = 3;

/// What the loss of a piece means for the shoot.
#[derive(Clone, Debug, Serialize)]
pub struct Breakage {
    pub piece: PieceId,
    /// The name that the piece has besides its ID, if any.
    pub name: Option<String>,
    /// Whether a copy is waiting to be printed. None ever is for a piece with no mesh.
    pub is_reprint_queued: bool,
    /// The frames that need the piece and are not yet photographed.
    pub affected: Vec<UseInShot>,
    /// The pieces on hand that are nearest to it in shape, the nearest first. In a kit with no mesh, they are all that
    /// are on hand.
    pub substitutes: Vec<LookAlike>,
}

/// The report of giving one piece's frames to another.
#[derive(Debug, Serialize)]
pub struct Substitution {
    /// The piece that was replaced.
    pub piece: PieceId,
    /// The name that it has besides its ID, if any.
    pub name: Option<String>,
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
    let is_reprint_queued = project.copies_of(piece)?.iter().any(|copy| copy.state == CopyState::Planned);
    Ok(Breakage { piece, name: project.piece_name(piece)?, is_reprint_queued, affected, substitutes })
}

/// Gives a piece's unphotographed frames, in one shot or in all, to `replacement` or else to the nearest piece on
/// hand. The shots that change get a new shooting order.
pub fn substitute(
    project: &Project,
    piece: PieceId,
    replacement: Option<PieceId>,
    only_shot: Option<ShotId>,
) -> Result<Substitution> {
    project.transaction(|| {
        let title = project.piece_title(piece)?;
        let part = project.part_of(piece)?;
        let replacement = choose_replacement(project, &part, piece, replacement)?;
        let mut uses = unshot_uses(project, &part, piece)?;
        if let Some(only_shot) = only_shot {
            uses.retain(|group| group.shot == only_shot);
        }
        ensure!(!uses.is_empty(), "no frame that is still to be shot uses {title}");
        let description = format!("substitute {} for {title}", project.piece_title(replacement.piece)?);
        project.undoable(&description, || reassign(project, &uses, &part, replacement.piece))?;
        Ok(Substitution {
            piece,
            name: project.piece_name(piece)?,
            is_on_hand: is_on_hand(project, replacement.piece)?,
            with: replacement,
            reassigned: describe_uses(project, &uses)?,
        })
    })
}

fn reassign(project: &Project, uses: &[ShotFrames], part: &Part, replacement: PieceId) -> Result<()> {
    for group in uses {
        for &frame in &group.frames {
            project.assign(project.frame_id(group.shot, frame)?, part.id, replacement, ChosenBy::Plan)?;
        }
        reschedule_shot(project, group.shot)?;
    }
    // A plan that is being worked out has the frames' pieces as they were, so it must not be stored.
    project.increment_revision(part.character)
}

fn choose_replacement(project: &Project, part: &Part, piece: PieceId, named: Option<PieceId>) -> Result<LookAlike> {
    if let Some(named) = named {
        let found = nearest_pieces(project, part, piece)?.into_iter().find(|other| other.piece == named);
        return found.with_context(|| format!("{named} is not another piece of {piece}'s part and generation"));
    }
    let on_hand = substitutes_on_hand(project, part, piece)?;
    let nearest = on_hand.first().with_context(|| format!("no other {} piece is on hand; name one", part.title))?;
    ensure!(
        nearest.apart_mm.is_some() || on_hand.len() == 1,
        "{} has no shape to compare, so name the piece to use in its place: {}",
        project.piece_title(piece)?,
        comma_list(&on_hand)
    );
    Ok(nearest.clone())
}

fn substitutes_on_hand(project: &Project, part: &Part, piece: PieceId) -> Result<Vec<LookAlike>> {
    let mut substitutes = Vec::new();
    for candidate in nearest_pieces(project, part, piece)? {
        if substitutes.len() == SUBSTITUTE_COUNT && candidate.apart_mm.is_some() {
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

impl Breakage {
    /// Says that the piece has no copy on hand, and whether one is to be printed.
    pub fn headline(&self) -> String {
        let reprint = if self.is_reprint_queued { " A reprint is queued." } else { "" };
        format!("{} has no copy on hand.{reprint}", with_piece_name(self.piece, self.name.as_deref()))
    }
}

impl fmt::Display for Breakage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}", self.headline())?;
        for frames in &self.affected {
            writeln!(f, "  Still needed in {frames}")?;
        }
        let Some(first) = self.substitutes.first().filter(|_| !self.affected.is_empty()) else { return Ok(()) };
        let heading = if first.apart_mm.is_some() { "On hand and nearest" } else { "On hand" };
        writeln!(f, "  {}", Fix::Substitute.note(format!("{heading}: {}.", comma_list(&self.substitutes))))
    }
}

impl fmt::Display for Substitution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let caveat = if self.is_on_hand { "" } else { ", but is NOT ON HAND" };
        writeln!(f, "{} stands in for {}{caveat}", self.with, with_piece_name(self.piece, self.name.as_deref()))?;
        for frames in &self.reassigned {
            writeln!(f, "  In {frames}")?;
        }
        Ok(())
    }
}
