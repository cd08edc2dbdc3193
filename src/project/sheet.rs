//! Assembles a shot's X-sheet (exposure sheet): the pieces of each frame, and the order in which to shoot the frames.
//!
//! The sheet has a column for each swapped part of each character in the shot. A character's parts come from one
//! *generation*, which is one way of cutting its head. Normally that is the newest, but a take (an attempt at
//! photographing the shot) keeps to the generation with which it began.

use std::collections::HashSet;

use anyhow::{Result, bail, ensure};
use understudy_model::{Frame, PieceId, Step};

use super::{
    database::Project,
    generations::{Generation, Part},
    ids::CharacterId,
    shots::Shot,
};

#[derive(Clone, Debug)]
pub struct XSheet {
    pub shot: Shot,
    /// The swapped parts of every character in the shot. Cores, which stay on the puppet, are not among them.
    pub parts: Vec<Part>,
    /// A table with a row for each frame and a column for each part, stored by rows.
    pieces: Vec<PieceId>,
    /// The shooting order, which has every frame exactly once.
    pub steps: Vec<Step>,
}

impl XSheet {
    /// A frame's piece for each of the sheet's parts.
    pub fn pieces(&self, frame: Frame) -> &[PieceId] {
        let row_start = frame.index() * self.parts.len();
        &self.pieces[row_start..][..self.parts.len()]
    }

    /// The pieces that the given frames use, in order of first use, each with the frame that first uses it.
    pub fn first_uses(&self, frames: impl IntoIterator<Item = Frame>) -> Vec<(PieceId, Frame)> {
        let mut seen = HashSet::new();
        let mut first_uses = Vec::new();
        for frame in frames {
            for &piece in self.pieces(frame) {
                if seen.insert(piece) {
                    first_uses.push((piece, frame));
                }
            }
        }
        first_uses
    }

    /// The frames that one photograph of `frame` serves.
    ///
    /// They are `frame` itself, and the frames of the steps right after it that are marked `reuses_photograph`, if they
    /// are not yet shot and have the same pieces.
    pub fn frames_sharing_photograph(&self, frame: Frame, is_shot: impl Fn(Frame) -> bool) -> Vec<Frame> {
        let later_steps = self.steps.iter().skip_while(|step| step.frame != frame).skip(1);
        let mut frames = vec![frame];
        for step in later_steps.take_while(|step| step.reuses_photograph) {
            if !is_shot(step.frame) && self.pieces(step.frame) == self.pieces(frame) {
                frames.push(step.frame);
            }
        }
        frames
    }

    /// The frames in shooting order.
    pub fn shooting_order(&self) -> impl Iterator<Item = Frame> + Clone {
        self.steps.iter().map(|step| step.frame)
    }
}

impl Project {
    /// The generation with which a character is shot: the one that the shot's current take began with, or the newest if
    /// the take has no frame yet. It is `None` if the character has never been planned.
    pub fn generation_for_shot(&self, shot: &Shot, character: CharacterId) -> Result<Option<Generation>> {
        let sql = "SELECT id FROM take_generation JOIN generation ON id = generation WHERE take = ? AND character = ?";
        match self.query_optional(sql, (shot.current_take, character))? {
            Some(id) => self.generation(id).map(Some),
            None => self.current_generation(character),
        }
    }

    /// A shot's X-sheet, or `None` if some frame has no piece yet.
    pub fn xsheet_if_planned(&self, shot: &Shot) -> Result<Option<XSheet>> {
        let mut parts = Vec::new();
        for character in self.characters_in(shot.id)? {
            let Some(generation) = self.generation_for_shot(shot, character)? else { return Ok(None) };
            parts.extend(generation.parts.into_iter().filter(|part| !part.is_core()));
        }

        let columns: Vec<_> = parts.iter().map(|part| self.assignment(shot.id, part.id)).collect::<Result<_>>()?;
        if columns.is_empty() || columns.iter().any(|column| column.len() != shot.frame_count) {
            return Ok(None);
        }
        let mut pieces = Vec::with_capacity(shot.frame_count * columns.len());
        for frame_index in 0..shot.frame_count {
            for column in &columns {
                pieces.push(column[frame_index].piece);
            }
        }

        let steps = complete_shooting_order(self.stored_steps(shot.id)?, shot.frame_count);
        Ok(Some(XSheet { shot: shot.clone(), parts, pieces, steps }))
    }

    /// A shot's X-sheet. If some frame has no piece yet, the error says why and what to do.
    pub fn xsheet(&self, shot: &Shot) -> Result<XSheet> {
        if let Some(sheet) = self.xsheet_if_planned(shot)? {
            return Ok(sheet);
        }
        // Planning again only helps if the take uses the newest generation of every character.
        for character in self.characters_in(shot.id)? {
            let in_use = self.generation_for_shot(shot, character)?.map(|generation| generation.id);
            let newest = self.current_generation(character)?.map(|generation| generation.id);
            ensure!(
                in_use == newest,
                "{} has changed since its take began with earlier pieces; `understudy take DIR new` starts another",
                shot.name
            );
        }
        bail!("{} has frames with no pieces yet; `understudy plan` gives them theirs", shot.name)
    }
}

/// Makes a stored shooting order cover each of a shot's frames exactly once.
///
/// A step is dropped if its frame is outside the shot or has had a step already. Frames with no step follow in story
/// order.
fn complete_shooting_order(stored_steps: Vec<Step>, frame_count: usize) -> Vec<Step> {
    let mut is_listed = vec![false; frame_count];
    let mut steps = Vec::with_capacity(frame_count);
    for step in stored_steps {
        let index = step.frame.index();
        if index < frame_count && !is_listed[index] {
            is_listed[index] = true;
            steps.push(step);
        }
    }
    for index in (0..frame_count).filter(|&index| !is_listed[index]) {
        steps.push(Step { frame: Frame::from_index(index), reuses_photograph: false });
    }
    steps
}
