//! Makes the picture that the animator sees: live view under its onion skins, a photograph, or a rendered frame.
//!
//! An onion skin is another picture laid over live view: the digital head (a rendering of the pieces) at the frame that
//! is due, or the photographs of nearby frames. Everything is made at one size, the *canvas*. Photographs are shown by
//! their *proxies*, which are reduced copies.

use std::{
    collections::HashSet,
    sync::Arc,
    time::{Duration, Instant},
};

use anyhow::Result;
use image::RgbaImage;
use understudy_pictures::{BACKDROP, fit_within, flatten, upright};

use super::{
    digital_heads::DigitalHeads,
    onion::{OnionLayer, OnionMode, OnionSettings},
    picture_checks::{HISTOGRAM_BINS, histogram},
    preferences::Preferences,
    proxies::{PROXY_SIDE_PIXELS, ProxyCache, at_size, load_proxy, size_of},
    showing::Showing,
    take_state::TakeState,
};
use crate::{
    project::{Capture, CaptureId, Project},
    stage::FaceVersion,
};

/// In the toggle mode, how long live view and its onion skin are each shown in turn.
const TOGGLE_INTERVAL: Duration = Duration::from_millis(300);
/// The shape of the canvas until the camera has sent a picture, which is that of most still cameras.
const DEFAULT_ASPECT: [u32; 2] = [3, 2];
const BLACK: [u8; 3] = [0; 3];

/// What pictures are made from.
#[derive(Clone, Copy)]
pub struct Sources<'a> {
    pub project: &'a Project,
    pub take: &'a TakeState,
    pub preferences: &'a Preferences,
}

pub struct Compositor {
    proxies: ProxyCache,
    /// The take's orientation when those proxies were turned.
    proxies_orientation: Option<u8>,
    /// The picture that was composed last.
    picture: Option<Arc<RgbaImage>>,
    /// The histogram of the last photograph or live picture shown, without its onion skins.
    histogram: [u32; HISTOGRAM_BINS],
    /// The onion skins merged into one layer, or none if there is nothing to lay over live view.
    onion_layer: Option<OnionLayer>,
    is_onion_layer_current: bool,
    /// In the toggle mode, whether it is the onion skin's turn.
    is_toggled_to_onion: bool,
    toggled_at: Instant,
}

impl Compositor {
    pub fn new() -> Self {
        Self {
            proxies: ProxyCache::default(),
            proxies_orientation: None,
            picture: None,
            histogram: [0; HISTOGRAM_BINS],
            onion_layer: None,
            is_onion_layer_current: false,
            is_toggled_to_onion: true,
            toggled_at: Instant::now(),
        }
    }

    pub fn picture(&self) -> Option<&Arc<RgbaImage>> {
        self.picture.as_ref()
    }

    pub fn histogram(&self) -> [u32; HISTOGRAM_BINS] {
        self.histogram
    }

    /// A capture's proxy in the exposure that is on show, the right way up.
    pub fn proxy(&mut self, sources: Sources, capture: &Capture) -> Result<Arc<RgbaImage>> {
        if self.proxies_orientation != sources.take.orientation() {
            self.proxies_orientation = sources.take.orientation();
            self.forget_proxies();
        }
        self.proxies.get(capture.id, || {
            let mut shown = capture.clone();
            shown.exposure.orientation = sources.take.orientation_for(capture);
            if let Some(name) = &sources.preferences.shown_exposure {
                shown.picture = sources.project.exposure_picture(capture.id, name)?.unwrap_or(shown.picture);
            }
            load_proxy(sources.project, &shown, sources.preferences.flip)
        })
    }

    pub fn add_proxy(&mut self, capture: CaptureId, proxy: Arc<RgbaImage>) {
        self.proxies.insert(capture, proxy);
    }

    pub fn forget_proxies(&mut self) {
        self.proxies = ProxyCache::default();
    }

    /// Drops the merged onion skins, so that they are merged again when they are next needed.
    pub fn invalidate_onion_layer(&mut self) {
        self.onion_layer = None;
        self.is_onion_layer_current = false;
    }

    /// Switches between live view and its onion skin if it is time to, and returns whether it did.
    pub fn advance_toggle(&mut self) -> bool {
        let is_due = self.toggled_at.elapsed() > TOGGLE_INTERVAL;
        if is_due {
            self.toggled_at = Instant::now();
            self.is_toggled_to_onion = !self.is_toggled_to_onion;
        }
        is_due
    }

    /// The size at which everything is shown. It has the shape of the stills, or of live view until a still can be
    /// read.
    pub fn canvas(&mut self, sources: Sources, live: Option<&RgbaImage>) -> [u32; 2] {
        let take = sources.take;
        let still = take.latest_capture().or(take.records().without_frames().last());
        let still = still.and_then(|capture| self.proxy(sources, capture).ok());
        let shape = still.as_deref().or(live).map_or(DEFAULT_ASPECT, size_of);
        fit_within(shape, [PROXY_SIDE_PIXELS; 2])
    }

    /// Makes the picture for `showing`. `live` is the newest picture of live view, as the sensor saw it.
    pub fn compose(
        &mut self,
        sources: Sources,
        heads: &mut DigitalHeads,
        showing: Showing,
        live: Option<&RgbaImage>,
    ) -> Result<()> {
        let canvas = self.canvas(sources, live);
        let picture = if showing == Showing::Black {
            Arc::new(plain_picture(canvas, BLACK))
        } else if let Some(capture) = capture_on_show(sources.take, showing) {
            let photograph = at_size(self.proxy(sources, capture)?, canvas);
            self.histogram = histogram(&photograph);
            photograph
        } else {
            Arc::new(self.compose_without_photograph(sources, heads, showing, live, canvas)?)
        };
        self.picture = Some(picture);
        Ok(())
    }

    /// An unshot frame is rendered, except that live view stands in for the one that is due. When no frame is on show,
    /// the picture is live view under its onion skins.
    fn compose_without_photograph(
        &mut self,
        sources: Sources,
        heads: &mut DigitalHeads,
        showing: Showing,
        live: Option<&RgbaImage>,
        canvas: [u32; 2],
    ) -> Result<RgbaImage> {
        let guidance = sources.take.guidance();
        let frame_on_show = showing.frame().filter(|frame| frame.index() < guidance.frame_count);
        if let Some(frame) = frame_on_show
            && (Some(frame) != guidance.frame || live.is_none())
        {
            let unshot = heads.render_unshot(sources.project, sources.take.sheet(), frame, look(sources), canvas)?;
            return Ok(flatten(&unshot, BACKDROP));
        }

        let mut picture = self.live_picture(sources, live, canvas)?;
        self.histogram = histogram(&picture);
        let has_canvas_changed = self.picture.as_ref().is_some_and(|shown| size_of(shown) != canvas);
        if !self.is_onion_layer_current || has_canvas_changed {
            self.onion_layer = self.merge_onion_skins(sources, heads, canvas)?;
            self.is_onion_layer_current = true;
        }
        let is_toggled_off = sources.preferences.onion.mode == OnionMode::Toggle && !self.is_toggled_to_onion;
        if let Some(layer) = &self.onion_layer
            && frame_on_show.is_none()
            && !is_toggled_off
        {
            layer.apply(&mut picture);
        }
        Ok(picture)
    }

    /// Live view as it lies within the stills. With no live view, the latest still takes its place.
    fn live_picture(&mut self, sources: Sources, live: Option<&RgbaImage>, canvas: [u32; 2]) -> Result<RgbaImage> {
        let Sources { take, preferences, .. } = sources;
        let stills = take.latest_capture().into_iter().chain(take.records().without_frames());
        let latest_still = stills.max_by_key(|capture| capture.id);
        if let Some(live) = live {
            // Live view has no EXIF of its own, so the camera is taken to hang as it did for the stills.
            let orientation = latest_still.and_then(|capture| take.orientation_for(capture));
            let turned = upright(live.clone(), orientation, preferences.flip);
            return Ok(preferences.live_placement.place(turned, canvas));
        }
        match latest_still {
            Some(capture) => Ok(Arc::unwrap_or_clone(at_size(self.proxy(sources, capture)?, canvas))),
            None => Ok(plain_picture(canvas, BACKDROP)),
        }
    }

    /// The onion skins of the frame that is due. A neighbour whose file cannot be read is left out, so that live view
    /// goes on. A shot with no mesh has no digital head, so the nearest photograph is its first skin.
    fn merge_onion_skins(
        &mut self,
        sources: Sources,
        heads: &mut DigitalHeads,
        canvas: [u32; 2],
    ) -> Result<Option<OnionLayer>> {
        let Some(frame) = sources.take.guidance().frame else { return Ok(None) };
        let onion = sources.preferences.onion;
        let digital = if onion.shows_digital_head && heads.has_heads() {
            Some(heads.render(sources.project, sources.take.sheet(), frame, look(sources), canvas)?)
        } else {
            None
        };
        // The frames of a pose share one photograph, which counts once.
        let mut seen = HashSet::new();
        let nearest = sources.take.captured_neighbours(frame).map(|(_, capture)| capture);
        let captures = nearest.filter(|capture| seen.insert(capture.id));
        let clean_plate = sources.take.records().clean_plates.last().filter(|_| onion.shows_clean_plate);
        let mut neighbours = Vec::new();
        for capture in
            clean_plate.into_iter().chain(captures.take(onion.neighbour_count.min(OnionSettings::MAX_NEIGHBOURS)))
        {
            if let Ok(proxy) = self.proxy(sources, capture) {
                neighbours.push(at_size(proxy, canvas));
            }
        }
        let neighbours: Vec<&RgbaImage> = neighbours.iter().map(Arc::as_ref).collect();
        Ok(OnionLayer::merge(onion, digital.as_ref(), &neighbours))
    }
}

/// The capture whose photograph `showing` asks for, if there is one.
fn capture_on_show(take: &TakeState, showing: Showing) -> Option<&Capture> {
    match showing {
        Showing::Test(id) => take.records().without_frames().find(|capture| capture.id == id),
        Showing::Frame(frame) | Showing::Playing(frame) => take.chosen(frame),
        Showing::Live | Showing::Black => None,
    }
}

fn look(sources: Sources) -> FaceVersion {
    if sources.preferences.onion.shows_source_animation { FaceVersion::Source } else { FaceVersion::Planned }
}

fn plain_picture([width, height]: [u32; 2], colour: [u8; 3]) -> RgbaImage {
    flatten(&RgbaImage::new(width, height), colour)
}
