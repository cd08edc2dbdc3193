//! Assembles a shot's X-sheet (exposure sheet): the pieces of each frame, and the order in which to shoot the frames.
//!
//! The sheet has a column for each swapped part of each character in the shot, and none if the shot has no character. A
//! character's parts come from one *generation*, which is one way of cutting its head. Usually that is the current one,
//! but a take (an attempt at photographing the shot) keeps to the generation with which it began.
//!
//! A *hold* is a frame that shows the photograph of the frame before. A *pose* is a frame that is no hold, together
//! with the holds that follow it.

use std::collections::{HashMap, HashSet};

use anyhow::{Context, Result};
use understudy_model::{Frame, FrameRange, PieceId, Step};

use super::{
    database::Project,
    frames::{SheetFrame, still_ranges_of},
    generations::{Generation, Part},
    ids::{CharacterId, FrameId},
    shots::Shot,
};
use crate::fix::Fix;

/// A shot's X-sheet as one of its takes has it: a frame that is photographed has the pieces that it was shot with.
#[derive(Clone, Debug)]
pub struct XSheet {
    pub shot: Shot,
    /// The frames in story order.
    pub frames: Vec<SheetFrame>,
    /// The swapped parts of every character in the shot. Cores, which stay on the puppet, are not among them.
    pub parts: Vec<Part>,
    /// For each part, the pieces that a frame can be given.
    pub libraries: Vec<Vec<PieceId>>,
    /// The names of the pieces that have one.
    names: HashMap<PieceId, String>,
    /// A table with a row for each frame and a column for each part, stored by rows.
    pieces: Vec<PieceId>,
    /// For each frame, whether it is a hold in this take. One that has a picture of its own is not.
    is_hold: Vec<bool>,
    /// The shooting order, which has every frame exactly once. A hold comes right after the frame before it.
    pub steps: Vec<Step>,
}

impl XSheet {
    /// A frame's piece for each of the sheet's parts.
    pub fn pieces(&self, frame: Frame) -> &[PieceId] {
        let row_start = frame.index() * self.parts.len();
        &self.pieces[row_start..][..self.parts.len()]
    }

    /// The name that a kit's piece has besides its ID.
    pub fn piece_name(&self, piece: PieceId) -> Option<&str> {
        self.names.get(&piece).map(String::as_str)
    }

    /// What the user calls a piece: its name, or else its ID.
    pub fn piece_label(&self, piece: PieceId) -> String {
        self.piece_name(piece).map_or_else(|| piece.to_string(), str::to_owned)
    }

    pub fn frame_id(&self, frame: Frame) -> FrameId {
        self.frames[frame.index()].id
    }

    /// The number of a frame on this sheet, or `None` if it is not on it.
    pub fn frame_with_id(&self, id: FrameId) -> Option<Frame> {
        self.frames.iter().position(|frame| frame.id == id).map(Frame::from_index)
    }

    /// Whether a frame shows the photograph of the frame before. A frame past the end does not.
    pub fn is_hold(&self, frame: Frame) -> bool {
        self.is_hold.get(frame.index()) == Some(&true)
    }

    /// The pose that a frame is part of. Its first frame is the one that is photographed.
    pub fn pose_of(&self, frame: Frame) -> FrameRange {
        let mut pose = FrameRange { first: frame, last: frame };
        while self.is_hold(pose.first) {
            pose.first.0 -= 1;
        }
        while self.is_hold(Frame(pose.last.0 + 1)) {
            pose.last.0 += 1;
        }
        pose
    }

    /// The runs of frames in which nothing but the face moves, in story order.
    pub fn still_ranges(&self) -> Vec<FrameRange> {
        still_ranges_of(&self.frames)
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
    /// are not yet shot and have the same pieces. A hold is served whenever the frame before it is.
    pub fn frames_sharing_photograph(&self, frame: Frame, is_shot: impl Fn(Frame) -> bool) -> Vec<Frame> {
        let later_steps = self.steps.iter().skip_while(|step| step.frame != frame).skip(1);
        let mut frames = vec![frame];
        for step in later_steps.take_while(|step| step.reuses_photograph) {
            let is_served = if self.is_hold(step.frame) {
                frames.last() == Some(&Frame(step.frame.0 - 1))
            } else {
                !is_shot(step.frame) && self.pieces(step.frame) == self.pieces(frame)
            };
            if is_served {
                frames.push(step.frame);
            }
        }
        frames
    }

    /// The frames in shooting order.
    pub fn shooting_order(&self) -> impl Iterator<Item = Frame> + Clone {
        self.steps.iter().map(|step| step.frame)
    }

    /// Puts each hold right after the frame before it, in an order of the other frames.
    pub fn with_holds(&self, steps: impl IntoIterator<Item = Step>) -> Vec<Step> {
        let mut all = Vec::new();
        for step in steps.into_iter().filter(|step| !self.is_hold(step.frame)) {
            all.push(step);
            let holds = (step.frame.0 + 1..).map(Frame).take_while(|&frame| self.is_hold(frame));
            all.extend(holds.map(|frame| Step { frame, reuses_photograph: true }));
        }
        all
    }

    /// The order that is stored with the frames. Those that it lacks follow in story order.
    fn stored_order(&self) -> Vec<Step> {
        let mut indices: Vec<usize> = (0..self.frames.len()).collect();
        indices.sort_by_key(|&index| self.frames[index].step.unwrap_or(u32::MAX));
        let to_step =
            |index: usize| Step { frame: Frame::from_index(index), reuses_photograph: self.frames[index].repeats };
        self.with_holds(indices.into_iter().map(to_step))
    }
}

impl Project {
    /// The generation with which a character is shot: the one that the shot's current take began with, or the current
    /// one if the take has no frame yet. It is `None` if the character has no plan.
    pub fn generation_for_shot(&self, shot: &Shot, character: CharacterId) -> Result<Option<Generation>> {
        let sql = "SELECT id FROM take_generation JOIN generation ON id = generation WHERE take = ? AND character = ?";
        match self.query_optional(sql, (shot.current_take, character))? {
            Some(id) => self.generation(id).map(Some),
            None => self.current_generation(character),
        }
    }

    /// The swapped parts that a shot's current take is shot with, or `None` if a character with a mesh has no plan.
    pub fn parts_for_shot(&self, shot: &Shot) -> Result<Option<Vec<Part>>> {
        let mut parts = Vec::new();
        for character in self.characters_in(shot.id)? {
            let Some(generation) = self.generation_for_shot(shot, character)? else {
                if self.has_mesh(character)? {
                    return Ok(None);
                }
                continue;
            };
            for part in generation.parts {
                if !part.is_core() && (part.has_mesh || !self.piece_ids(part.id)?.is_empty()) {
                    parts.push(part);
                }
            }
        }
        Ok(Some(parts))
    }

    /// The X-sheet of the take that `shot` names as its current one, or `None` if some frame has no piece yet.
    pub fn xsheet_if_planned(&self, shot: &Shot) -> Result<Option<XSheet>> {
        self.read_consistently(|| {
            let Some(parts) = self.parts_for_shot(shot)? else { return Ok(None) };
            let in_take = self.frames_in_take(shot.id, shot.current_take)?;
            let columns: Vec<_> =
                parts.iter().map(|part| self.assignment_in_take(&in_take, part)).collect::<Result<_>>()?;
            let cells = (0..in_take.frames.len()).flat_map(|index| columns.iter().map(move |column| column[index]));
            let Some(pieces) = cells.map(|cell| Some(cell?.piece)).collect() else { return Ok(None) };

            let own_pictures = in_take.frames.iter().zip(&in_take.shot_with);
            let mut sheet = XSheet {
                shot: Shot { frame_count: in_take.frames.len(), ..shot.clone() },
                libraries: parts.iter().map(|part| self.piece_ids(part.id)).collect::<Result<_>>()?,
                names: self.piece_names()?,
                is_hold: own_pictures.map(|(frame, own)| frame.hold.is_some() && own.is_none()).collect(),
                frames: in_take.frames,
                steps: Vec::new(),
                parts,
                pieces,
            };
            sheet.steps = sheet.stored_order();
            Ok(Some(sheet))
        })
    }

    /// A shot's X-sheet. If some frame has no piece yet, the error says what to do.
    pub fn xsheet(&self, shot: &Shot) -> Result<XSheet> {
        self.xsheet_if_planned(shot)?
            .with_context(|| Fix::Plan.note(format!("{} has frames with no pieces yet", shot.name)))
    }
}
