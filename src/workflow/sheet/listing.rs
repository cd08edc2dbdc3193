//! A shot's X-sheet in story order, as a table or as JSON.

use std::fmt;

use anyhow::Result;
use serde::Serialize;
use understudy_model::{Frame, PieceId, text::format_table};

use crate::project::{Project, Shot};

#[derive(Debug, Serialize)]
pub struct SheetListing {
    pub shot: String,
    /// The titles of the swapped parts.
    pub parts: Vec<String>,
    pub frames: Vec<ListedFrame>,
}

#[derive(Debug, Serialize)]
pub struct ListedFrame {
    pub frame: Frame,
    /// The frame of the imported animation that it shows, from 1.
    pub source_frame: Frame,
    /// A piece for each part.
    pub pieces: Vec<PieceId>,
    /// What the user calls each of those pieces.
    pub names: Vec<String>,
    /// Whether it shows the photograph of the frame before.
    pub hold: bool,
    /// Whether it is in a still range.
    pub still: bool,
    pub captured: bool,
    pub word: String,
    pub phoneme: String,
    pub note: String,
}

pub fn list(project: &Project, shot: &Shot) -> Result<SheetListing> {
    let sheet = project.xsheet(shot)?;
    let is_shot = project.captured_frames(&sheet.shot)?;
    let mut notes = project.notes(shot.id)?;
    let mut dialogue = project.dialogue(shot.id)?;
    let mut frames = Vec::new();
    for (index, sheet_frame) in sheet.frames.iter().enumerate() {
        let frame = Frame::from_index(index);
        let heard = dialogue.remove(&frame).unwrap_or_default();
        frames.push(ListedFrame {
            frame,
            source_frame: Frame::from_index(sheet_frame.source),
            pieces: sheet.pieces(frame).to_vec(),
            names: sheet.pieces(frame).iter().map(|&piece| sheet.piece_label(piece)).collect(),
            hold: sheet.is_hold(frame),
            still: sheet_frame.still.is_some(),
            captured: is_shot[index],
            word: heard.word,
            phoneme: heard.phoneme,
            note: notes.remove(&frame).unwrap_or_default(),
        });
    }
    let parts = sheet.parts.iter().map(|part| part.title.clone()).collect();
    Ok(SheetListing { shot: shot.name.clone(), parts, frames })
}

impl ListedFrame {
    fn cells(&self) -> Vec<String> {
        let picture = match (self.hold, self.captured) {
            (true, _) => "hold",
            (false, true) => "shot",
            (false, false) => "due",
        };
        let body = if self.still { "still" } else { "moves" };
        let mut cells = vec![self.frame.to_string(), picture.to_owned(), body.to_owned()];
        cells.extend(self.names.iter().cloned());
        cells.extend([self.word.clone(), self.phoneme.clone(), self.note.clone()]);
        cells
    }
}

impl fmt::Display for SheetListing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut titles = vec!["Frame", "Picture", "Body"];
        titles.extend(self.parts.iter().map(String::as_str));
        titles.extend(["Word", "Phoneme", "Note"]);
        write!(f, "{}\n{}", self.shot, format_table(&titles, self.frames.iter().map(ListedFrame::cells)))
    }
}
