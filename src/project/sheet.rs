//! A shot's X-sheet: the pieces of each frame, and the order in which to shoot them.

use anyhow::{Result, ensure};
use understudy_model::{Frame, PieceId, Step};

use super::{CharacterId, Generation, Part, Project, Shot};

#[derive(Clone, Debug)]
pub struct XSheet {
    pub shot: Shot,
    /// The swapped parts of every character in the shot.
    pub parts: Vec<Part>,
    /// A piece for each part of each frame.
    pieces: Vec<PieceId>,
    /// Every frame once.
    pub steps: Vec<Step>,
}

impl XSheet {
    pub fn pieces(&self, frame: Frame) -> &[PieceId] {
        &self.pieces[frame.index() * self.parts.len()..][..self.parts.len()]
    }

    /// The pieces that the given frames use, each once, in order of first use.
    pub fn first_uses(&self, frames: impl IntoIterator<Item = Frame>) -> Vec<(PieceId, Frame)> {
        let mut seen = std::collections::HashSet::new();
        let uses = frames.into_iter().flat_map(|frame| self.pieces(frame).iter().map(move |&piece| (piece, frame)));
        uses.filter(|&(piece, _)| seen.insert(piece)).collect()
    }

    /// A frame, and the unshot ones that share its photograph.
    pub fn sharing(&self, frame: Frame, is_shot: impl Fn(Frame) -> bool) -> Vec<Frame> {
        let later = self.steps.iter().skip_while(|step| step.frame != frame).skip(1).take_while(|step| step.repeats);
        let alike =
            later.map(|step| step.frame).filter(|&other| !is_shot(other) && self.pieces(other) == self.pieces(frame));
        [frame].into_iter().chain(alike).collect()
    }

    pub fn order(&self) -> impl Iterator<Item = Frame> + Clone {
        self.steps.iter().map(|step| step.frame)
    }
}

impl Project {
    /// The generation that a shot is shot with: that of its take once begun, or else the current one.
    pub fn generation_in(&self, shot: &Shot, character: CharacterId) -> Result<Option<Generation>> {
        let sql = "SELECT id FROM take_generation JOIN generation ON id = generation WHERE take = ? AND character = ?";
        match self.optional(sql, (shot.take, character))? {
            Some(id) => self.generation(id).map(Some),
            None => self.current_generation(character),
        }
    }

    /// `None` if some frame has no piece yet.
    pub fn planned_sheet(&self, shot: &Shot) -> Result<Option<XSheet>> {
        let mut parts = Vec::new();
        for character in self.cast(shot.id)? {
            let Some(generation) = self.generation_in(shot, character)? else { return Ok(None) };
            parts.extend(generation.parts.into_iter().filter(|part| !part.is_core()));
        }
        let columns: Vec<_> = parts.iter().map(|part| self.assignment(shot.id, part.id)).collect::<Result<_>>()?;
        if columns.is_empty() || columns.iter().any(|column| column.len() != shot.frame_count) {
            return Ok(None);
        }
        let pieces =
            (0..shot.frame_count).flat_map(|frame| columns.iter().map(move |column| column[frame].1)).collect();
        let mut steps =
            self.rows("SELECT frame, repeats FROM step WHERE shot = ? ORDER BY position", [shot.id], |row| {
                Ok(Step { frame: Frame(row.get(0)?), repeats: row.get(1)? })
            })?;
        // Frames that no schedule covers follow in story order.
        let mut waiting = vec![true; shot.frame_count];
        steps.retain(|step| waiting.get_mut(step.frame.index()).is_some_and(std::mem::take));
        steps.extend(
            (0..waiting.len())
                .filter(|&frame| waiting[frame])
                .map(|frame| Step { frame: Frame::from_index(frame), repeats: false }),
        );
        Ok(Some(XSheet { shot: shot.clone(), parts, pieces, steps }))
    }

    pub fn sheet(&self, shot: &Shot) -> Result<XSheet> {
        if let Some(sheet) = self.planned_sheet(shot)? {
            return Ok(sheet);
        }
        for character in self.cast(shot.id)? {
            let [used, current] = [self.generation_in(shot, character)?, self.current_generation(character)?]
                .map(|found| found.map(|found| found.id));
            ensure!(
                used == current,
                "{} has changed since its take began with earlier pieces; `understudy take DIR new` starts another",
                shot.name
            );
        }
        anyhow::bail!("{} has frames with no pieces yet; `understudy plan` gives them theirs", shot.name)
    }
}
