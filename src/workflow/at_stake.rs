//! Says what work hangs on a shot, so that a user can be asked before the shot is removed or imported over.

use std::collections::BTreeSet;

use anyhow::Result;
use understudy_model::{Frame, PieceId, text::count_noun};

use crate::project::{Project, Shot};

pub struct AtStake {
    /// In all of the shot's takes.
    pub photographed_frames: usize,
    /// The pieces that have been printed and that no other shot uses.
    pub printed_pieces: usize,
}

impl AtStake {
    pub fn in_shot(project: &Project, shot: &Shot) -> Result<Self> {
        let mut photographed_frames = 0;
        for take in project.takes(shot.id)? {
            photographed_frames += project.captured_frame_count(shot, Some(take.id))?;
        }
        let on_hand = project.copies()?.into_iter().filter(|copy| copy.state.is_on_hand());
        let mut pieces: BTreeSet<PieceId> = on_hand.map(|copy| copy.piece).collect();
        pieces = &pieces & &pieces_in(project, shot)?;
        for other in project.shots()?.iter().filter(|other| other.id != shot.id) {
            if !pieces.is_empty() {
                pieces = &pieces - &pieces_in(project, other)?;
            }
        }
        Ok(Self { photographed_frames, printed_pieces: pieces.len() })
    }

    /// Sentences that say what a new version of the shot's animation leaves behind.
    pub fn if_replaced(&self, shot_name: &str) -> String {
        let mut text = format!("The animation of {shot_name} is replaced, and Undo cannot bring the old one back.");
        if self.photographed_frames > 0 {
            let frames = count_noun(self.photographed_frames, "photographed frame");
            text += &format!(" It has {frames}. The pictures are kept, but may not match the new acting.");
        }
        if self.printed_pieces > 0 {
            let pieces = count_noun(self.printed_pieces, "printed piece");
            text += &format!(" It has {pieces} that no other shot uses, and that may no longer be needed.");
        }
        text
    }

    /// Sentences that say what removing the shot loses and leaves behind.
    pub fn if_removed(&self) -> String {
        let mut text = "Its animation and its X-sheet are deleted, and Undo cannot bring them back.".to_owned();
        if self.printed_pieces > 0 {
            let pieces = count_noun(self.printed_pieces, "printed piece");
            text += &format!(" That leaves {pieces} in the inventory with no shot to be in.");
        }
        text
    }
}

fn pieces_in(project: &Project, shot: &Shot) -> Result<BTreeSet<PieceId>> {
    let Some(sheet) = project.xsheet_if_planned(shot)? else { return Ok(BTreeSet::new()) };
    Ok((0..sheet.frames.len()).flat_map(|index| sheet.pieces(Frame::from_index(index))).copied().collect())
}
