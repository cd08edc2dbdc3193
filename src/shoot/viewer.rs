//! Decides what the animator sees: live view, one frame, or the take in playback.
//!
//! The viewer steps and plays through the take in story order, and has the picture composed again whenever it is out of
//! date. A *proxy* is a photograph reduced to a fixed size for display. *Onion skins* are other pictures laid over live
//! view. The frame that is *due* is the next to be shot.

use std::{ops::Range, sync::Arc, time::Instant};

use anyhow::Result;
use image::RgbaImage;
use understudy_model::Frame;
use understudy_pictures::{Flip, upright};

use super::{
    compositor::{Compositor, Sources},
    digital_heads::DigitalHeads,
    feedback::Feedback,
    live_view::LiveView,
    onion::OnionMode,
    picture_checks::HISTOGRAM_BINS,
    placement::Placement,
    proxies::cache_proxy,
    recorder::ReducedPicture,
    showing::Showing,
    take_state::TakeState,
};
use crate::project::{Capture, Project};

/// How much of the take a short play shows before the frame on show: enough to judge the motion into it.
const SHORT_PLAY_SECONDS: f64 = 0.5;

/// Which part of the take to play.
#[derive(Clone, Copy)]
pub enum PlayExtent {
    WholeTake,
    /// The moment that ends with the frame on show.
    LeadUp,
}

struct Playback {
    frame_indices: Range<usize>,
    started_at: Instant,
}

/// The proxies of a new capture and of the one before it, all the right way up.
pub struct NewPicture {
    /// That of the main exposure, which is lit as live view is.
    pub main: Arc<RgbaImage>,
    /// That of the exposure that is on show.
    pub shown: Arc<RgbaImage>,
    /// That of the latest capture that the take uses. It is `None` if there is none, or if it cannot be read.
    pub previous: Option<Arc<RgbaImage>>,
}

pub struct Viewer {
    /// Whether anyone is looking. If not, no picture is composed.
    is_watched: bool,
    showing: Showing,
    is_looping: bool,
    /// Means something only while `showing` is [`Showing::Playing`].
    playback: Playback,
    live_view: LiveView,
    compositor: Compositor,
    is_picture_current: bool,
    /// A frame that has been stepped or scrubbed to, and whose sound the next [`Self::update`] plays.
    frame_to_sound: Option<Frame>,
    /// Caching is left to the next [`Self::update`], so that the guidance for the next frame does not wait for it.
    uncached: Vec<ReducedPicture>,
}

impl Viewer {
    pub fn new(is_watched: bool) -> Self {
        Self {
            is_watched,
            showing: Showing::Live,
            is_looping: false,
            playback: Playback { frame_indices: 0..1, started_at: Instant::now() },
            live_view: LiveView::new(),
            compositor: Compositor::new(),
            is_picture_current: false,
            frame_to_sound: None,
            uncached: Vec::new(),
        }
    }

    pub fn showing(&self) -> Showing {
        self.showing
    }

    pub fn is_looping(&self) -> bool {
        self.is_looping
    }

    pub fn is_live_view_stale(&self) -> bool {
        self.live_view.is_stale()
    }

    pub fn picture(&self) -> Option<Arc<RgbaImage>> {
        self.compositor.picture().cloned()
    }

    pub fn histogram(&self) -> [u32; HISTOGRAM_BINS] {
        self.compositor.histogram()
    }

    /// The size in pixels at which everything is shown.
    pub fn canvas(&mut self, sources: Sources) -> [u32; 2] {
        self.compositor.canvas(sources, self.live_view.picture())
    }

    /// Marks the picture and its onion skins as out of date, after a change to the take, the preferences or the place
    /// of a digital head.
    pub fn invalidate(&mut self) {
        self.compositor.invalidate_onion_layer();
        self.is_picture_current = false;
    }

    /// Drops the proxies in memory. They are kept already flipped, so this is needed when the flip or the
    /// exposure on show changes.
    pub fn forget_proxies(&mut self) {
        self.compositor.forget_proxies();
    }

    /// Follows the clock, and composes the picture if it is out of date.
    pub fn update(&mut self, sources: Sources, heads: &mut DigitalHeads, feedback: &mut Feedback) -> Result<()> {
        for proxy in self.uncached.drain(..) {
            cache_proxy(sources.project, &proxy.original, &proxy.reduced);
        }
        if let Some(frame) = self.frame_to_sound.take() {
            feedback.speaker().scrub(sources.project, sources.take.shot(), frame.index());
        }
        self.advance_playback(sources.project, sources.take, feedback);
        let is_toggling = sources.preferences.onion.mode == OnionMode::Toggle && self.showing == Showing::Live;
        if is_toggling && self.compositor.advance_toggle() {
            self.is_picture_current = false;
        }
        if self.live_view.update_staleness() {
            feedback.mark_changed();
        }
        if self.is_watched && !self.is_picture_current {
            // This is set first, so that a picture that cannot be made is reported once and not at every update.
            self.is_picture_current = true;
            feedback.mark_changed();
            self.compositor.compose(sources, heads, self.showing, self.live_view.picture())?;
        }
        Ok(())
    }
}

/// Stepping and playback.
impl Viewer {
    /// Changes what is on show, and stops the sound of any playback. A frame is heard as it comes on show.
    pub fn show(&mut self, showing: Showing, feedback: &mut Feedback) {
        feedback.speaker().stop();
        self.frame_to_sound = if let Showing::Frame(frame) = showing { Some(frame) } else { None };
        self.showing = showing;
        self.is_picture_current = false;
        feedback.mark_changed();
    }

    /// Moves by a number of frames in story order. The frame that is due is shown as live view.
    pub fn step(&mut self, frame_count: isize, take: &TakeState, feedback: &mut Feedback) {
        let last_index = take.guidance().frame_count - 1;
        let index = self.position(take).index().saturating_add_signed(frame_count).min(last_index);
        let frame = Frame::from_index(index);
        let showing = if Some(frame) == take.guidance().frame { Showing::Live } else { Showing::Frame(frame) };
        self.show(showing, feedback);
        self.frame_to_sound = Some(frame);
    }

    /// Goes from live view to the nearest captured frame other than the one at which live view stands, and from
    /// anything else to live view.
    pub fn toggle_live(&mut self, take: &TakeState, feedback: &mut Feedback) {
        let showing = match take.captured_neighbours(take.live_frame()).next() {
            Some((nearest, _)) if self.showing == Showing::Live => Showing::Frame(nearest),
            _ => Showing::Live,
        };
        self.show(showing, feedback);
    }

    pub fn toggle_black(&mut self, feedback: &mut Feedback) {
        let showing = if self.showing == Showing::Black { Showing::Live } else { Showing::Black };
        self.show(showing, feedback);
    }

    pub fn toggle_looping(&mut self) {
        self.is_looping = !self.is_looping;
    }

    pub fn play_or_pause(&mut self, extent: PlayExtent, project: &Project, take: &TakeState, feedback: &mut Feedback) {
        if let Showing::Playing(frame) = self.showing {
            self.show(Showing::Frame(frame), feedback);
            return;
        }
        let frame_indices = match extent {
            PlayExtent::WholeTake => 0..take.shot().frame_count,
            PlayExtent::LeadUp => {
                let end = self.position(take).index() + 1;
                let length = (take.shot().fps * SHORT_PLAY_SECONDS) as usize + 1;
                end.saturating_sub(length)..end
            }
        };
        self.start_playback(frame_indices, project, take, feedback);
    }

    /// The frame on show, or else the one at which live view stands.
    fn position(&self, take: &TakeState) -> Frame {
        self.showing.frame().unwrap_or(take.live_frame())
    }

    fn start_playback(
        &mut self,
        frame_indices: Range<usize>,
        project: &Project,
        take: &TakeState,
        feedback: &mut Feedback,
    ) {
        self.show(Showing::Playing(Frame::from_index(frame_indices.start)), feedback);
        feedback.speaker().play(project, take.shot(), frame_indices.start);
        self.playback = Playback { frame_indices, started_at: Instant::now() };
    }

    /// Moves to the frame that the clock has reached, skipping any that there was no time to show.
    fn advance_playback(&mut self, project: &Project, take: &TakeState, feedback: &mut Feedback) {
        let Showing::Playing(shown) = self.showing else { return };
        let frame_indices = self.playback.frame_indices.clone();
        let frames_played = (self.playback.started_at.elapsed().as_secs_f64() * take.shot().fps) as usize;
        let index = frame_indices.start + frames_played;
        let has_ended = index >= frame_indices.end.min(take.guidance().frame_count);
        if has_ended && self.is_looping {
            self.start_playback(frame_indices, project, take, feedback);
        } else if has_ended {
            self.show(Showing::Live, feedback);
        } else if index != shown.index() {
            self.showing = Showing::Playing(Frame::from_index(index));
            self.is_picture_current = false;
        }
    }
}

/// Pictures from the camera.
impl Viewer {
    pub fn receive_live_jpeg(&mut self, jpeg: Vec<u8>) {
        let has_changed = self.live_view.receive(jpeg, Instant::now());
        if has_changed && self.showing == Showing::Live {
            self.is_picture_current = false;
        }
    }

    pub fn on_camera_connected(&mut self) {
        self.live_view.request_registration();
    }

    pub fn on_shutter(&mut self) {
        self.live_view.keep_picture_at_shutter();
    }

    /// Takes in the pictures of a capture that has been recorded, but not yet added to the take. The main one is first.
    pub fn add_capture(&mut self, sources: Sources, capture: &Capture, pictures: Vec<ReducedPicture>) -> NewPicture {
        let Sources { take, preferences, .. } = sources;
        let proxy_of = |picture: &ReducedPicture| {
            Arc::new(upright(picture.reduced.clone(), take.orientation_for(capture), preferences.flip))
        };
        let main = proxy_of(&pictures[0]);
        let further = pictures[1..].iter().find(|picture| picture.exposure_name == preferences.shown_exposure);
        let shown = further.map_or_else(|| Arc::clone(&main), proxy_of);
        let previous = take.latest_capture().and_then(|latest| self.compositor.proxy(sources, latest).ok());
        self.compositor.add_proxy(capture.id, Arc::clone(&shown));
        if self.is_watched {
            self.uncached.extend(pictures);
        }
        NewPicture { main, shown, previous }
    }

    /// Measures where live view lies within a new still, if that is not known since the camera connected.
    pub fn register_live_view(&mut self, still: &RgbaImage, orientation: Option<u8>, flip: Flip) -> Option<Placement> {
        self.live_view.register(still, orientation, flip)
    }
}
