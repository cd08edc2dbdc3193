//! Shows and lights the pieces for the frame that another capture program is on.

use std::time::{Duration, Instant};

use anyhow::Result;
use understudy_devices::serial::{BoxEvent, BoxLink, Button, Listener, News};
use understudy_model::{Frame, PieceId};

use super::Guidance;
use crate::project::{Project, XSheet};

pub struct Follower {
    project: Project,
    sheet: XSheet,
    listener: Listener,
    remote: Option<BoxLink>,
    has_lights: bool,
    /// The other program's number for our frame 1.
    first_frame: u32,
    /// How long the slots stay lit, if not until a button is pressed.
    lit_for: Option<Duration>,
    dark_at: Option<Instant>,
    /// A pedal press that is passed on once the box is dark.
    waiting: Option<(u16, Button)>,
    mounted: Option<Vec<PieceId>>,
    frame: u32,
}

impl Follower {
    pub fn new(
        project: Project,
        sheet: XSheet,
        listener: Listener,
        remote: Option<BoxLink>,
        first_frame: u32,
        lit_for: Option<Duration>,
    ) -> Self {
        Self {
            project,
            sheet,
            listener,
            remote,
            has_lights: false,
            first_frame,
            lit_for,
            dark_at: None,
            waiting: None,
            mounted: None,
            frame: first_frame,
        }
    }

    /// The other program's frame as one of ours, unless it lies before the shot.
    fn index(&self, theirs: u32) -> Option<usize> {
        theirs.checked_sub(self.first_frame).map(|index| index as usize)
    }

    /// Frames follow in story order.
    pub fn guide(&mut self) -> Result<Guidance> {
        let due: Vec<Frame> =
            (self.index(self.frame).unwrap_or(0)..self.sheet.shot.frame_count).map(Frame::from_index).collect();
        let mut guidance =
            Guidance { step: None, ..Guidance::of(&self.project, &self.sheet, &due, self.mounted.as_deref())? };
        if self.index(self.frame).is_none() {
            guidance.note =
                Some(format!("Dragonframe is on frame {}; this shot begins at {}.", self.frame, self.first_frame));
        }
        if let Some(link) = &self.remote {
            link.tell(News::Position(self.frame));
            link.light(guidance.lights(&self.project.trays()?));
            self.dark_at = self.lit_for.map(|time| Instant::now() + time);
        }
        Ok(guidance)
    }

    pub fn darken(&mut self) -> Option<u16> {
        self.dark_at = None;
        self.remote.as_mut().map(BoxLink::darken)
    }

    /// Returns new guidance when the other program has moved.
    pub fn tick(&mut self) -> Result<Option<Guidance>> {
        while let Some(event) = self.remote.as_ref().and_then(|link| link.events.try_recv().ok()) {
            match event {
                BoxEvent::Announced => self.has_lights = true,
                BoxEvent::Pressed(button @ Button::Shoot(_), _) if self.has_lights => {
                    self.waiting = self.darken().map(|token| (token, button))
                }
                BoxEvent::Pressed(button, _) => self.listener.press(button),
                BoxEvent::Dark(token) => self
                    .waiting
                    .take_if(|waiting| waiting.0 == token)
                    .into_iter()
                    .for_each(|waiting| self.listener.press(waiting.1)),
                BoxEvent::Connected | BoxEvent::Disconnected(_) => {}
            }
        }
        if self.dark_at.is_some_and(|due| due <= Instant::now()) {
            self.darken();
        }
        let Ok(news) = self.listener.news.try_recv() else { return Ok(None) };
        match news {
            // A frame may have several exposures, each with its own position message.
            News::Position(frame) if frame == self.frame => return Ok(None),
            News::Position(frame) => {
                self.frame = frame;
                return self.guide().map(Some);
            }
            News::Shooting(_) => drop(self.darken()),
            News::Captured(frame) => {
                let index = self.index(frame).filter(|&index| index < self.sheet.shot.frame_count);
                self.mounted =
                    index.map(|index| self.sheet.pieces(Frame::from_index(index)).to_vec()).or(self.mounted.take());
            }
            News::Deleted => {}
        }
        self.remote.iter().for_each(|link| link.tell(news));
        Ok(None)
    }
}
