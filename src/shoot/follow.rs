//! Guides a shoot that another capture program, such as Dragonframe, is running.
//!
//! That program takes the pictures, in story order, and reports which frame it is on. The follower works out the pieces
//! for that frame. The *box* is a serial device with a pedal or buttons, and perhaps a light under each tray slot that
//! holds a piece. The follower lights those slots, and passes the box's buttons to the program and the program's news
//! to the box.
//!
//! A press of the pedal is held back until the lights are off. If the picture is taken in the program itself, the
//! lights are put out when it reports that it is shooting, but it does not wait for them.

use std::time::{Duration, Instant};

use anyhow::Result;
use understudy_devices::serial::{BoxEvent, BoxLink, Button, FrameExposure, Listener, ShootStatus};
use understudy_model::{Frame, PieceId};

use super::guidance::Guidance;
use crate::project::{Project, PuppetMotion, XSheet};

/// An older press is dropped, because the animator's hands may be in the picture again.
const MAX_PRESS_AGE: Duration = Duration::from_secs(5);

/// A press of the pedal that is passed on once the box says that it is dark.
struct PendingPress {
    button: Button,
    /// What the box will answer with.
    dark_token: u16,
    pressed_at: Instant,
}

pub struct Follower {
    project: Project,
    sheet: XSheet,
    /// The connection to the other program.
    listener: Listener,
    serial_box: Option<BoxLink>,
    box_has_lights: bool,
    /// The other program's number for the shot's frame 1.
    first_frame: u32,
    /// The frame that the other program is on, by its own numbering.
    current_frame: u32,
    /// How long after new guidance all the lights are put out. With none, they stay on until something asks for dark.
    lit_for: Option<Duration>,
    lights_out_at: Option<Instant>,
    pending_press: Option<PendingPress>,
    /// The piece of each part in the frame that was captured last, or `None` until one of the shot's has been.
    mounted: Option<Vec<PieceId>>,
}

impl Follower {
    /// `first_frame` is the other program's number for the shot's frame 1. `lit_for` limits how long slots stay lit.
    pub fn new(
        project: Project,
        sheet: XSheet,
        listener: Listener,
        serial_box: Option<BoxLink>,
        first_frame: u32,
        lit_for: Option<Duration>,
    ) -> Self {
        Self {
            project,
            sheet,
            listener,
            serial_box,
            box_has_lights: false,
            first_frame,
            current_frame: first_frame,
            lit_for,
            lights_out_at: None,
            pending_press: None,
            mounted: None,
        }
    }

    /// Works out the pieces for the frame that the other program is on, and lights their slots. If that frame lies
    /// before the shot, the guidance is for the shot's first frame, with a note that says so.
    pub fn guide(&mut self) -> Result<Guidance> {
        self.guide_at(FrameExposure::first(self.current_frame))
    }

    fn guide_at(&mut self, position: FrameExposure) -> Result<Guidance> {
        let index = self.index_in_shot(self.current_frame);
        let due: Vec<Frame> = (index.unwrap_or(0)..self.sheet.shot.frame_count).map(Frame::from_index).collect();
        let mut guidance = Guidance::of(&self.project, &self.sheet, &due, self.mounted.as_deref())?;
        // The project's own shooting order does not apply.
        guidance.step = None;
        if let Some(frame) = guidance.frame {
            let previous = frame.index().checked_sub(1).map(Frame::from_index);
            let is_story_order = true;
            let still_ranges = PuppetMotion::binding_ranges(&self.sheet, is_story_order);
            guidance.puppet = PuppetMotion::for_step(&still_ranges, frame, previous);
            guidance.still = guidance.puppet.is_still();
        }
        if index.is_none() {
            guidance.note = Some(format!(
                "Dragonframe is on frame {}; this shot begins at {}.",
                self.current_frame, self.first_frame
            ));
        }
        if let Some(serial_box) = &self.serial_box {
            serial_box.notify(ShootStatus::Position(position));
            serial_box.set_lights(guidance.lights(&self.project.trays()?));
            self.lights_out_at = self.lit_for.map(|duration| Instant::now() + duration);
        }
        Ok(guidance)
    }

    /// Asks the box, if there is one, to put its lights out. Returns the token with which it will say that it has.
    pub fn darken(&mut self) -> Option<u16> {
        self.lights_out_at = None;
        self.serial_box.as_mut().map(BoxLink::darken)
    }

    /// Handles the box's events, and one message from the other program. Returns new guidance if that program has moved
    /// to another frame.
    pub fn tick(&mut self) -> Result<Option<Guidance>> {
        while let Some(event) = self.serial_box.as_ref().and_then(|serial_box| serial_box.events.try_recv().ok()) {
            self.on_box_event(event);
        }
        if self.lights_out_at.is_some_and(|due_at| due_at <= Instant::now()) {
            self.darken();
        }
        match self.listener.statuses.try_recv() {
            Ok(news) => self.on_news(news),
            Err(_) => Ok(None),
        }
    }

    fn on_box_event(&mut self, event: BoxEvent) {
        match event {
            BoxEvent::Announced => self.box_has_lights = true,
            BoxEvent::Pressed(button @ Button::Shoot(_), pressed_at) if self.box_has_lights => {
                self.pending_press = self.darken().map(|dark_token| PendingPress { button, dark_token, pressed_at });
            }
            BoxEvent::Pressed(button, _) => self.listener.press(button),
            BoxEvent::Dark(token) => {
                if let Some(press) = self.pending_press.take_if(|press| press.dark_token == token)
                    && press.pressed_at.elapsed() < MAX_PRESS_AGE
                {
                    self.listener.press(press.button);
                }
            }
            BoxEvent::Connected | BoxEvent::Disconnected(_) => {}
        }
    }

    fn on_news(&mut self, news: ShootStatus) -> Result<Option<Guidance>> {
        match &news {
            // A frame may have several exposures, each with its own position message.
            ShootStatus::Position(exposure) if exposure.frame == self.current_frame => {}
            ShootStatus::Position(exposure) => {
                self.current_frame = exposure.frame;
                return self.guide_at(exposure.clone()).map(Some);
            }
            ShootStatus::Shooting(_) => {
                self.darken();
            }
            ShootStatus::Captured(exposure) => {
                if let Some(index) = self.index_in_shot(exposure.frame)
                    && index < self.sheet.shot.frame_count
                {
                    self.mounted = Some(self.sheet.pieces(Frame::from_index(index)).to_vec());
                }
            }
            ShootStatus::Deleted => {}
        }
        if let Some(serial_box) = &self.serial_box {
            serial_box.notify(news);
        }
        Ok(None)
    }

    /// The index, from 0, of one of the other program's frames, unless it lies before the shot. It may lie after it.
    fn index_in_shot(&self, their_frame: u32) -> Option<usize> {
        their_frame.checked_sub(self.first_frame).map(|index| index as usize)
    }
}
