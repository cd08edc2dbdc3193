//! The assignment: which piece each part of a head shows in each frame of a shot.
//!
//! A *part* is a region of the head that is swapped as a unit, and a *piece* is one shape of it. A piece is *pinned* to
//! a frame when the user has chosen it there, and planning must then leave it. The core, which is the part that never
//! moves, has no assignment.

use anyhow::Result;
use understudy_model::{Frame, PieceId};

use super::{
    columns::{read_frame, read_piece_id},
    database::Project,
    ids::{PartId, ShotId},
};

/// The piece of one part that a frame shows.
#[derive(Clone, Copy, Debug)]
pub struct AssignedPiece {
    pub frame: Frame,
    pub piece: PieceId,
    /// Whether the user chose it, so that no plan may change it.
    pub is_pinned: bool,
}

impl Project {
    /// Each frame that has a piece of this part, in story order.
    ///
    /// Rows that name a frame outside the shot, or a piece of another part, are left out. So if the list is as long as
    /// the shot, its entries are the shot's frames one by one.
    pub fn assignment(&self, shot: ShotId, part: PartId) -> Result<Vec<AssignedPiece>> {
        let sql = "SELECT frame, piece, letter, pinned FROM assignment JOIN piece ON number = piece
            WHERE shot = ?1 AND assignment.part = ?2 AND piece.part = ?2 \
                AND frame BETWEEN 1 AND (SELECT frame_count FROM shot WHERE id = ?1)
            ORDER BY frame";
        self.query_rows(sql, (shot, part), |row| {
            let frame = read_frame(row, 0)?;
            let piece = read_piece_id(row, 1)?;
            let is_pinned = row.get(3)?;
            Ok(AssignedPiece { frame, piece, is_pinned })
        })
    }

    /// Gives a frame its piece of one part, in place of any that it had.
    pub fn assign(&self, shot: ShotId, part: PartId, frame: Frame, piece: PieceId, is_pinned: bool) -> Result<()> {
        self.execute("REPLACE INTO assignment VALUES (?, ?, ?, ?, ?)", (shot, part, frame.0, piece.number, is_pinned))
    }

    /// Takes away a frame's piece of one part, unless it is pinned.
    pub fn unassign(&self, shot: ShotId, part: PartId, frame: Frame) -> Result<()> {
        let sql = "DELETE FROM assignment WHERE shot = ? AND part = ? AND frame = ? AND NOT pinned";
        self.execute(sql, (shot, part, frame.0))
    }

    /// Every frame that shows a piece, with its shot, sorted by shot and then by frame.
    pub fn frames_using(&self, piece: PieceId) -> Result<Vec<(ShotId, Frame)>> {
        let sql = "SELECT shot, frame FROM assignment WHERE piece = ? ORDER BY shot, frame";
        self.query_rows(sql, [piece.number], |row| Ok((row.get(0)?, read_frame(row, 1)?)))
    }
}
