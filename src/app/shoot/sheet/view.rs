//! What the X-sheet's editor shows of a shot, whether that comes from a shooting session or straight from the project.

use std::{collections::BTreeMap, sync::Arc};

use anyhow::Result;
use understudy_model::{Frame, FrameRange};
use understudy_pictures::Flip;

use crate::{
    project::{Capture, Dialogue, Project, ShotId, XSheet},
    shoot::{Preferences, Showing, Snapshot, turned_alike},
};

/// It is cheap to clone, because the large parts are shared.
#[derive(Clone)]
pub struct SheetView {
    pub sheet: Arc<XSheet>,
    /// For each frame, by index, its picture in the take, or `None` if it is still to be shot.
    pub chosen: Arc<Vec<Option<Capture>>>,
    pub notes: Arc<BTreeMap<Frame, String>>,
    pub dialogue: Arc<BTreeMap<Frame, Dialogue>>,
    pub flip: Flip,
    /// On the set, the next frame to be shot.
    pub due: Option<Frame>,
    /// The frame that playback has reached, while it runs.
    pub playing: Option<Frame>,
}

impl SheetView {
    pub fn of_session(snapshot: &Snapshot) -> Self {
        Self {
            sheet: Arc::clone(&snapshot.sheet),
            chosen: Arc::clone(&snapshot.chosen),
            notes: Arc::clone(&snapshot.notes),
            dialogue: Arc::clone(&snapshot.dialogue),
            flip: snapshot.preferences.flip,
            due: snapshot.guidance.frame,
            playing: if let Showing::Playing(frame) = snapshot.showing { Some(frame) } else { None },
        }
    }

    /// Reads a shot as its current take has it. Returns `None` if some frame has no pieces yet.
    pub fn read(project: &Project, shot: ShotId) -> Result<Option<Self>> {
        project.read_consistently(|| {
            let Some(sheet) = project.xsheet_if_planned(&project.shot(shot)?)? else { return Ok(None) };
            let chosen = project.chosen_captures(&sheet.shot)?;
            Ok(Some(Self {
                chosen: Arc::new(turned_alike(&chosen).unwrap_or(chosen)),
                notes: Arc::new(project.notes(shot)?),
                dialogue: Arc::new(project.dialogue(shot)?),
                flip: Preferences::load(project)?.flip,
                sheet: Arc::new(sheet),
                due: None,
                playing: None,
            }))
        })
    }

    pub fn frame_count(&self) -> usize {
        self.sheet.frames.len()
    }

    pub fn last_frame(&self) -> Frame {
        Frame::from_index(self.frame_count() - 1)
    }

    pub fn all_frames(&self) -> FrameRange {
        FrameRange::from_indices(0..self.frame_count())
    }

    pub fn has_parts(&self) -> bool {
        !self.sheet.parts.is_empty()
    }

    pub fn picture(&self, frame: Frame) -> Option<&Capture> {
        self.chosen.get(frame.index())?.as_ref()
    }

    /// The word that begins at a frame. It is empty if none does.
    pub fn word(&self, frame: Frame) -> &str {
        self.dialogue.get(&frame).map_or("", |heard| &heard.word)
    }

    pub fn phoneme(&self, frame: Frame) -> &str {
        self.dialogue.get(&frame).map_or("", |heard| &heard.phoneme)
    }

    pub fn note(&self, frame: Frame) -> &str {
        self.notes.get(&frame).map_or("", String::as_str)
    }

    /// A value that the frames of one still range share. It is `None` where the body moves, and outside the shot.
    pub fn still_range_key(&self, frame: Frame) -> Option<i64> {
        self.sheet.frames.get(frame.index())?.still
    }
}
