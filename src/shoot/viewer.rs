//! Makes the picture that the animator sees: live view under its onion skins, or the take in playback.

use std::{
    ops::Range,
    sync::Arc,
    time::{Duration, Instant},
};

use anyhow::{Context, Result, ensure};
use image::RgbaImage;
use understudy_model::{Frame, Lens, Point, View};
use understudy_pictures::{BACKDROP, Photo, Quality, fitted, flatten, line_up, upright};

use super::{
    Level, Mode, Preferences, Session,
    overlay::Layer,
    pictures::{LONGEST, Pictures, at_size, keep_proxy, size_of},
    register::live_in_still,
    watch::{HISTOGRAM_BINS, histogram},
};
use crate::{
    project::{CaptureId, StoredFile},
    stage::{Look, PosedHead},
};

/// Live view that is older than this is marked.
const STALE: Duration = Duration::from_millis(1500);
const TOGGLE: Duration = Duration::from_millis(300);
const SHORT_PLAY_SECONDS: f64 = 0.5;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Showing {
    Live,
    Frame(Frame),
    Playing(Frame),
    Test(CaptureId),
    Black,
}

impl Showing {
    pub fn frame(self) -> Option<Frame> {
        if let Self::Frame(frame) | Self::Playing(frame) = self { Some(frame) } else { None }
    }
}

pub(super) struct Viewer {
    /// If not, no picture is made.
    pub is_watched: bool,
    pub showing: Showing,
    pub loops: bool,
    pub pictures: Pictures,
    pub picture: Option<Arc<RgbaImage>>,
    pub histogram: [u32; HISTOGRAM_BINS],
    pub is_stale: bool,
    /// Points of the digital head, each with the pixel where the puppet has it once that is marked.
    pub marks: Vec<(Point, Option<[f32; 2]>)>,
    marked_actor: usize,
    pub wants_registering: bool,
    /// The latest capture, reduced, until there is time to cache it.
    pub uncached: Option<(StoredFile, RgbaImage)>,
    /// The newest live picture that decoded, as it came and as the sensor saw it, and when.
    live: Option<(Vec<u8>, RgbaImage, Instant)>,
    live_at_shutter: Option<RgbaImage>,
    /// The onion skins, once merged for this step.
    layer: Option<Option<Layer>>,
    is_drawn: bool,
    /// When the toggle last turned, and whether the onion skin is up.
    toggle: (Instant, bool),
    playback: (Range<usize>, Instant),
}

impl Viewer {
    pub fn new(is_watched: bool) -> Self {
        Self {
            is_watched,
            showing: Showing::Live,
            loops: false,
            pictures: Pictures::default(),
            picture: None,
            histogram: [0; HISTOGRAM_BINS],
            is_stale: false,
            marks: Vec::new(),
            marked_actor: 0,
            wants_registering: true,
            uncached: None,
            live: None,
            live_at_shutter: None,
            layer: None,
            is_drawn: false,
            toggle: (Instant::now(), true),
            playback: (0..1, Instant::now()),
        }
    }

    pub fn outdate(&mut self) {
        (self.layer, self.is_drawn) = (None, false);
    }

    /// A picture that does not decode is passed over, and the last good one goes stale.
    pub fn receive(&mut self, jpeg: Vec<u8>, now: Instant) {
        match &mut self.live {
            Some(live) if live.0 == jpeg => live.2 = now,
            _ => {
                if let Ok(photo) = Photo::decode(&jpeg) {
                    self.live = Some((jpeg, photo.reduced(LONGEST), now));
                    self.is_drawn &= self.showing != Showing::Live;
                }
            }
        }
    }

    pub fn freeze_for_registering(&mut self) {
        self.live_at_shutter =
            self.live.as_ref().filter(|_| self.wants_registering && !self.is_stale).map(|live| live.1.clone());
    }
}

impl Session {
    pub(super) fn show(&mut self, showing: Showing) {
        self.speaker.iter_mut().for_each(|speaker| speaker.stop());
        (self.viewer.showing, self.viewer.is_drawn, self.has_changed) = (showing, false, true);
    }

    pub(super) fn live(&mut self) {
        self.show(Showing::Live);
    }

    /// Where live view stands in the story.
    fn live_frame(&self) -> Frame {
        self.guidance.frame.unwrap_or(Frame(self.guidance.frames as u32))
    }

    pub(super) fn step(&mut self, by: isize) {
        let from = self.viewer.showing.frame().unwrap_or(self.live_frame());
        let to = Frame::from_index(from.index().saturating_add_signed(by).min(self.guidance.frames - 1));
        self.show(if Some(to) == self.guidance.frame { Showing::Live } else { Showing::Frame(to) });
    }

    pub(super) fn toggle_live(&mut self) {
        let nearest = self.slate.neighbours(self.live_frame()).next().map(|found| Showing::Frame(found.0));
        self.show(nearest.filter(|_| self.viewer.showing == Showing::Live).unwrap_or(Showing::Live));
    }

    /// A short play leads up to the frame on show.
    pub(super) fn play(&mut self, is_short: bool) {
        if let Showing::Playing(frame) = self.viewer.showing {
            return self.show(Showing::Frame(frame));
        }
        let (end, shot) =
            (self.viewer.showing.frame().unwrap_or(self.live_frame()).index() + 1, &self.slate.sheet.shot);
        self.play_frames(if is_short {
            end.saturating_sub((shot.fps * SHORT_PLAY_SECONDS) as usize + 1)..end
        } else {
            0..shot.frame_count
        });
    }

    fn play_frames(&mut self, frames: Range<usize>) {
        self.show(Showing::Playing(Frame::from_index(frames.start)));
        self.speaker.iter_mut().for_each(|speaker| speaker.play(&self.project, &self.slate.sheet.shot, frames.start));
        self.viewer.playback = (frames, Instant::now());
    }

    /// Follows the clock, and makes the picture if it is out of date.
    pub(super) fn draw(&mut self) -> Result<()> {
        if let Some((file, reduced)) = self.viewer.uncached.take() {
            keep_proxy(&self.project, &file, &reduced);
        }
        if let Showing::Playing(shown) = self.viewer.showing {
            let (frames, since) = self.viewer.playback.clone();
            let index = frames.start + (since.elapsed().as_secs_f64() * self.slate.sheet.shot.fps) as usize;
            match index < frames.end.min(self.guidance.frames) {
                true if index == shown.index() => {}
                true => {
                    (self.viewer.showing, self.viewer.is_drawn) = (Showing::Playing(Frame::from_index(index)), false)
                }
                false if self.viewer.loops => self.play_frames(frames),
                false => self.live(),
            }
        }
        let viewer = &mut self.viewer;
        if self.preferences.onion.mode == Mode::Toggle
            && viewer.showing == Showing::Live
            && viewer.toggle.0.elapsed() > TOGGLE
        {
            (viewer.toggle, viewer.is_drawn) = ((Instant::now(), !viewer.toggle.1), false);
        }
        let is_stale = viewer.live.as_ref().is_some_and(|live| live.2.elapsed() > STALE);
        self.has_changed |= std::mem::replace(&mut viewer.is_stale, is_stale) != is_stale;
        if viewer.is_watched && !std::mem::replace(&mut viewer.is_drawn, true) {
            self.has_changed = true;
            self.viewer.picture = Some(self.compose()?);
        }
        Ok(())
    }

    /// The size at which everything is shown: the shape of the stills, or of live view until there is one.
    fn canvas(&mut self) -> [u32; 2] {
        let (flip, live) = (self.preferences.flip, self.viewer.live.as_ref().map(|live| size_of(&live.1)));
        let still = self
            .slate
            .latest()
            .or(self.slate.tests.last())
            .and_then(|capture| self.viewer.pictures.get(&self.project, capture, flip).ok());
        fitted(still.map(|still| size_of(&still)).or(live).unwrap_or([3, 2]), [LONGEST; 2])
    }

    fn compose(&mut self) -> Result<Arc<RgbaImage>> {
        let (size, flip) = (self.canvas(), self.preferences.flip);
        let capture = match self.viewer.showing {
            Showing::Black => return Ok(Arc::new(flatten(&RgbaImage::new(size[0], size[1]), [0; 3]))),
            Showing::Test(id) => self.slate.tests.iter().find(|test| test.id == id),
            Showing::Frame(frame) | Showing::Playing(frame) => {
                self.slate.chosen.get(frame.index()).and_then(Option::as_ref)
            }
            Showing::Live => None,
        };
        if let Some(capture) = capture {
            let picture = at_size(self.viewer.pictures.get(&self.project, capture, flip)?, size);
            self.viewer.histogram = histogram(&picture);
            return Ok(picture);
        }
        let frame = self.viewer.showing.frame().filter(|frame| frame.index() < self.guidance.frames);
        match frame.filter(|&frame| Some(frame) != self.guidance.frame || self.viewer.live.is_none()) {
            Some(frame) => Ok(Arc::new(flatten(&self.digital(frame, size, Quality::Quick)?, BACKDROP))),
            None => self.compose_live(size, frame.is_none()).map(Arc::new),
        }
    }

    fn compose_live(&mut self, size: [u32; 2], has_onion: bool) -> Result<RgbaImage> {
        let Preferences { flip, onion, live_placement, .. } = self.preferences;
        let latest = self.slate.latest().into_iter().chain(self.slate.tests.last()).max_by_key(|capture| capture.id);
        let mut picture = match (&self.viewer.live, latest) {
            // Live view has no EXIF of its own; the camera hangs as it did for the last still.
            (Some(live), _) => live_placement
                .place(upright(live.1.clone(), latest.and_then(|capture| capture.exposure.orientation), flip), size),
            (None, Some(latest)) => {
                Arc::unwrap_or_clone(at_size(self.viewer.pictures.get(&self.project, latest, flip)?, size))
            }
            (None, None) => flatten(&RgbaImage::new(size[0], size[1]), BACKDROP),
        };
        self.viewer.histogram = histogram(&picture);
        if self.viewer.layer.is_none() || self.viewer.picture.as_ref().is_some_and(|shown| size_of(shown) != size) {
            let frame = self.guidance.frame;
            let digital =
                frame.filter(|_| onion.digital).map(|frame| self.digital(frame, size, Quality::Quick)).transpose()?;
            let near = frame
                .into_iter()
                .flat_map(|frame| self.slate.neighbours(frame))
                .take(onion.neighbours.min(super::Onion::MAX_NEIGHBOURS));
            let near: Vec<_> = near
                .filter_map(|(_, capture)| {
                    Some(at_size(self.viewer.pictures.get(&self.project, capture, flip).ok()?, size))
                })
                .collect();
            self.viewer.layer =
                Some(Layer::merge(onion, digital.as_ref(), &near.iter().map(Arc::as_ref).collect::<Vec<_>>()));
        }
        if let Some(Some(layer)) =
            self.viewer.layer.as_ref().filter(|_| has_onion && (onion.mode != Mode::Toggle || self.viewer.toggle.1))
        {
            layer.apply(&mut picture);
        }
        Ok(picture)
    }

    fn digital(&mut self, frame: Frame, size: [u32; 2], quality: Quality) -> Result<RgbaImage> {
        let look = if self.preferences.onion.source { Look::Source } else { Look::Planned };
        Ok(self.stage.pose(&self.project, &self.slate.sheet, frame, look)?.render(size, quality))
    }

    /// Measures where live view lies in the stills, from the first still after connecting.
    pub(super) fn register(&mut self, still: &RgbaImage, orientation: Option<u8>) {
        let live = self.viewer.live_at_shutter.take().map(|live| upright(live, orientation, self.preferences.flip));
        if let Some(live_placement) = live.and_then(|live| live_in_still(&live, still)) {
            self.viewer.wants_registering = false;
            if live_placement != self.preferences.live_placement {
                let stored = self.prefer(Preferences { live_placement, ..self.preferences.clone() });
                self.settle(stored);
            }
        }
    }

    fn figure(&mut self, actor: usize) -> Result<PosedHead> {
        let tableau = self.stage.pose(&self.project, &self.slate.sheet, self.live_frame(), Look::Planned)?;
        tableau.figures.into_iter().nth(actor).context("that character is not in this shot")
    }

    pub(super) fn line_up(&mut self, actor: usize, view: View, keep: bool) -> Result<()> {
        let actor = self.stage.actors.get_mut(actor).context("that character is not in this shot")?;
        actor.view = View { size: view.size.clamp(0.02, 8.0), distance: view.distance.clamp(1.5, 100.0), ..view };
        self.viewer.outdate();
        if keep { self.project.set_line_up(self.slate.sheet.shot.id, actor.id, actor.view) } else { Ok(()) }
    }

    pub(super) fn mark(&mut self, actor: usize, at: [f32; 2]) -> Result<()> {
        if let Some((_, seen @ None)) = self.viewer.marks.last_mut() {
            *seen = Some(at);
        } else {
            let point = self
                .figure(actor)?
                .pick(self.canvas(), at)
                .context("click on the digital head first, then on the same point of the puppet")?;
            self.viewer.marks.push((point, None));
            self.viewer.marked_actor = actor;
        }
        Ok(())
    }

    /// Each mark's pixel on the digital head, and on the puppet.
    pub(super) fn marks_shown(&mut self) -> Vec<([f32; 2], Option<[f32; 2]>)> {
        let Some(figure) =
            (!self.viewer.marks.is_empty()).then(|| self.figure(self.viewer.marked_actor).ok()).flatten()
        else {
            return Vec::new();
        };
        let lens = Lens::new(figure.view, figure.bounds, self.canvas());
        self.viewer.marks.iter().map(|&(point, seen)| (lens.project(point).xy().into(), seen)).collect()
    }

    pub(super) fn solve_line_up(&mut self, actor: usize) -> Result<()> {
        let pairs: Vec<_> = self.viewer.marks.iter().filter_map(|&(point, seen)| Some((point, seen?))).collect();
        ensure!(
            pairs.len() >= 3,
            "mark at least three points, such as the outer corners of the eyes and the tip of the nose"
        );
        let figure = self.figure(actor)?;
        let (view, miss) = line_up(figure.view, figure.bounds, self.canvas(), &pairs);
        self.viewer.marks.clear();
        self.notify(Level::Done, format!("Lined up to within {miss:.1} pixels."));
        self.line_up(actor, view, true)
    }
}
