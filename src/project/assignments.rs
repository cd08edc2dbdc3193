//! The assignment: which piece each part of a head shows in each frame of a shot.
//!
//! A *part* is a region of the head that is swapped as a unit, and a *piece* is one shape of it. The core, which is the
//! part that never moves, has no assignment. A frame's piece in a take is the first of these that exists:
//!
//! 1. The piece that its picture in that take was shot with.
//! 2. For a hold, the piece of the frame before.
//! 3. The piece that is stored for it.
//! 4. In a kit that has no mesh, the part's first piece.

use anyhow::Result;
use rusqlite::Row;
use understudy_model::{Frame, PieceId};

use super::{
    columns::{read_frame, read_piece_id},
    database::Project,
    frames::SheetFrame,
    generations::Part,
    ids::{FrameId, PartId, ShotId, TakeId},
    shots::Shot,
};

/// Who gave a frame its piece.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ChosenBy {
    Plan,
    /// The piece is *pinned*: no plan may change it.
    User,
    /// The frame needed a piece and got the nearest in shape. The next plan chooses again.
    Nearest,
}

impl ChosenBy {
    fn stored_name(self) -> &'static str {
        match self {
            Self::Plan => "plan",
            Self::User => "user",
            Self::Nearest => "nearest",
        }
    }
}

/// The piece of one part that a frame shows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct AssignedPiece {
    pub frame: Frame,
    pub piece: PieceId,
    pub chosen_by: ChosenBy,
}

impl AssignedPiece {
    pub fn is_pinned(&self) -> bool {
        self.chosen_by == ChosenBy::User
    }
}

/// A shot's frames, with what one take has photographed of them.
pub(super) struct FramesInTake {
    pub shot: ShotId,
    pub frames: Vec<SheetFrame>,
    /// For each frame, the pieces of its own picture. It is `None` if it has no picture, or only that of another frame.
    pub shot_with: Vec<Option<Vec<PieceId>>>,
}

fn read_chosen_by(row: &Row, column: usize) -> rusqlite::Result<ChosenBy> {
    Ok(match row.get_ref(column)?.as_bytes()? {
        b"user" => ChosenBy::User,
        b"nearest" => ChosenBy::Nearest,
        _ => ChosenBy::Plan,
    })
}

fn read_assigned_piece(row: &Row) -> rusqlite::Result<AssignedPiece> {
    Ok(AssignedPiece { frame: read_frame(row, 0)?, piece: read_piece_id(row, 1)?, chosen_by: read_chosen_by(row, 3)? })
}

impl Project {
    /// Each frame that has a piece of this part in the shot's current take, in story order. If the list is as long as
    /// the shot, its entries are the shot's frames one by one.
    pub fn assignment(&self, shot: ShotId, part: PartId) -> Result<Vec<AssignedPiece>> {
        self.read_consistently(|| {
            let in_take = self.frames_in_take(shot, self.shot(shot)?.current_take)?;
            Ok(self.assignment_in_take(&in_take, &self.part(part)?)?.into_iter().flatten().collect())
        })
    }

    /// One entry of [`Self::assignment`], for the take that `shot` names. A hold gives the entry of the frame that it
    /// holds.
    pub fn piece_shown(&self, shot: &Shot, part: &Part, frame: Frame) -> Result<Option<AssignedPiece>> {
        let photographed = self.frame_photographed_for(shot.id, shot.current_take, frame)?;
        let sql = "SELECT frame.number, piece, letter, chosen_by FROM assignment
            JOIN frame ON frame.id = frame JOIN piece ON piece.number = piece WHERE frame = ? AND assignment.part = ?";
        let stored = self.query_rows(sql, (photographed, part.id), read_assigned_piece)?.pop();
        let library = self.piece_ids(part.id)?;
        let shot_with = self.pieces_shot_with(shot.current_take, photographed)?;
        let unpinned = |piece| AssignedPiece { frame, piece, chosen_by: ChosenBy::Plan };
        Ok(match shot_with.into_iter().find(|piece| library.contains(piece)) {
            Some(piece) => stored.filter(|stored| stored.piece == piece).or(Some(unpinned(piece))),
            None => stored.or(library.first().copied().filter(|_| !part.has_mesh).map(unpinned)),
        })
    }

    pub(super) fn frames_in_take(&self, shot: ShotId, take: Option<TakeId>) -> Result<FramesInTake> {
        let frames = self.frames(shot)?;
        let mut shot_with = vec![None; frames.len()];
        for picture in self.own_pictures(shot, take)?.iter() {
            if let Some(entry) = shot_with.get_mut(picture.frame.index()) {
                *entry = Some(picture.pieces.clone());
            }
        }
        Ok(FramesInTake { shot, frames, shot_with })
    }

    /// For each frame, its piece of one part, if it has one.
    pub(super) fn assignment_in_take(&self, in_take: &FramesInTake, part: &Part) -> Result<Vec<Option<AssignedPiece>>> {
        let mut column = self.stored_assignment(in_take.shot, part.id, in_take.frames.len())?;
        let of_part = self.all_pieces_of(part.id)?;
        let default_piece = if part.has_mesh { None } else { self.piece_ids(part.id)?.first().copied() };

        for (index, (sheet_frame, shot_with)) in in_take.frames.iter().zip(&in_take.shot_with).enumerate() {
            let photographed = shot_with.iter().flatten().copied().find(|piece| of_part.binary_search(piece).is_ok());
            let previous = index.checked_sub(1).and_then(|previous| column[previous]);
            let held = previous.filter(|_| sheet_frame.hold.is_some()).map(|previous| previous.piece);
            let stored = column[index];
            let unpinned = |piece| AssignedPiece { frame: Frame::from_index(index), piece, chosen_by: ChosenBy::Plan };
            column[index] = match photographed {
                Some(piece) => stored.filter(|stored| stored.piece == piece).or(Some(unpinned(piece))),
                None if sheet_frame.hold.is_some() => held.map(unpinned),
                None => stored.or(default_piece.map(unpinned)),
            };
        }
        Ok(column)
    }

    /// For each of a shot's `frame_count` frames, the piece of one part that is stored for it. A hold has one too,
    /// which it shows once it is no longer a hold.
    pub fn stored_assignment(
        &self,
        shot: ShotId,
        part: PartId,
        frame_count: usize,
    ) -> Result<Vec<Option<AssignedPiece>>> {
        let listed =
            self.cached_list(shot, |lists| &mut lists.assignments, part, || self.read_assignment(shot, part))?;
        let mut column = vec![None; frame_count];
        for &assigned in listed.iter() {
            if let Some(entry) = column.get_mut(assigned.frame.index()) {
                *entry = Some(assigned);
            }
        }
        Ok(column)
    }

    /// A row that names a piece of another part is left out.
    fn read_assignment(&self, shot: ShotId, part: PartId) -> Result<Vec<AssignedPiece>> {
        let pieces = self.all_pieces_of(part)?;
        let sql = "SELECT number, piece, chosen_by FROM frame
            CROSS JOIN assignment ON assignment.frame = frame.id AND part = ?2 WHERE shot = ?1 AND number IS NOT NULL";
        let rows = self.query_rows(sql, (shot, part), |row| {
            let number: u32 = row.get(1)?;
            let Ok(index) = pieces.binary_search_by_key(&number, |piece| piece.number) else { return Ok(None) };
            Ok(Some(AssignedPiece {
                frame: read_frame(row, 0)?,
                piece: pieces[index],
                chosen_by: read_chosen_by(row, 2)?,
            }))
        })?;
        Ok(rows.into_iter().flatten().collect())
    }

    /// A part's pieces in the order of their numbers, including any that have left its library.
    fn all_pieces_of(&self, part: PartId) -> Result<Vec<PieceId>> {
        self.query_rows("SELECT number, letter FROM piece WHERE part = ? ORDER BY number", [part], |row| {
            read_piece_id(row, 0)
        })
    }

    /// Stores a frame's piece of one part, in place of any that it had.
    pub fn assign(&self, frame: FrameId, part: PartId, piece: PieceId, chosen_by: ChosenBy) -> Result<()> {
        let sql = "INSERT INTO assignment VALUES (?1, ?2, ?3, ?4) ON CONFLICT DO UPDATE SET piece = ?3, chosen_by = ?4";
        self.execute(sql, (frame, part, piece.number, chosen_by.stored_name()))
    }

    /// Takes away the pieces of some parts from the frames that show some frames of a shot's animation.
    /// Pinned pieces stay, and so do those that a frame is photographed with in the current take.
    pub fn unassign_source_frames(&self, shot: ShotId, sources: &[usize], parts: &[PartId]) -> Result<()> {
        let sql = "DELETE FROM assignment WHERE chosen_by != 'user' AND part IN (SELECT value FROM json_each(?3))
            AND frame IN (SELECT id FROM frame WHERE shot = ?1 AND source IN (SELECT value FROM json_each(?2)))
            AND NOT EXISTS (SELECT 1 FROM frame_capture JOIN take_generation USING (take)
                WHERE frame = assignment.frame AND state = 'chosen' AND take = (SELECT take FROM shot WHERE id = ?1)
                AND generation = (SELECT generation FROM part WHERE id = assignment.part))";
        self.execute(sql, (shot, serde_json::to_string(sources)?, serde_json::to_string(parts)?))
    }

    /// Every frame that shows a piece in its shot's current take, sorted by shot and then by frame.
    pub fn frames_using(&self, piece: PieceId) -> Result<Vec<(ShotId, Frame)>> {
        let part = self.part_of(piece)?;
        let sql = "SELECT DISTINCT shot FROM assignment JOIN frame ON frame.id = frame WHERE piece = ?";
        let assigned_in: Vec<ShotId> = self.query_rows(sql, [piece.number], |row| row.get(0))?;
        let mut uses = Vec::new();
        for shot in self.shots_of(part.character)? {
            if assigned_in.contains(&shot.id) || shot.current_take.is_some() || !part.has_mesh {
                let showing = self.assignment(shot.id, part.id)?.into_iter().filter(|shown| shown.piece == piece);
                uses.extend(showing.map(|shown| (shot.id, shown.frame)));
            }
        }
        Ok(uses)
    }
}
