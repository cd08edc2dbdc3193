//! The words and phonemes that are heard at each frame of a shot.
//!
//! They belong to the sound, so they stay at their frames' numbers when frames are inserted or removed.

use std::collections::BTreeMap;

use anyhow::Result;
use understudy_model::Frame;

use super::{columns::read_frame, database::Project, ids::ShotId};

/// The phoneme that is stored for closed lips, as in the sounds M, B and P.
pub const CLOSED_LIPS: &str = "MBP";

/// What is heard at one frame. Either text may be empty.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Dialogue {
    /// The word that begins at the frame.
    pub word: String,
    /// The phoneme that lasts through the frame.
    pub phoneme: String,
}

impl Project {
    /// The frames at which something is heard. Some may lie past the shot's end.
    pub fn dialogue(&self, shot: ShotId) -> Result<BTreeMap<Frame, Dialogue>> {
        let rows = self.query_rows("SELECT number, word, phoneme FROM dialogue WHERE shot = ?", [shot], |row| {
            Ok((read_frame(row, 0)?, Dialogue { word: row.get(1)?, phoneme: row.get(2)? }))
        })?;
        Ok(rows.into_iter().collect())
    }

    pub fn set_dialogue(&self, shot: ShotId, frame: Frame, dialogue: &Dialogue) -> Result<()> {
        let word = dialogue.word.trim();
        let phoneme = dialogue.phoneme.trim();
        if word.is_empty() && phoneme.is_empty() {
            return self.execute("DELETE FROM dialogue WHERE shot = ? AND number = ?", (shot, frame.0));
        }
        let sql = "INSERT INTO dialogue VALUES (?1, ?2, ?3, ?4) ON CONFLICT DO UPDATE SET word = ?3, phoneme = ?4";
        self.execute(sql, (shot, frame.0, word, phoneme))
    }
}
