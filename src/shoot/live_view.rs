//! The newest picture of the camera's live view, whether it is stale, and where it lies within the camera's stills.
//!
//! Some cameras crop their live view. To find out how, the live picture is kept at the moment when the shutter fires,
//! and registered (aligned) with the still that comes back.

use std::time::{Duration, Instant};

use image::RgbaImage;
use understudy_pictures::{Flip, Photo, upright};

use super::{placement::Placement, proxies::PROXY_SIDE_PIXELS, registration::locate_live_view};

/// Live view that is older than this is marked, so that the animator does not pose the puppet by a frozen picture.
const STALE_AGE: Duration = Duration::from_millis(1500);

struct LiveFrame {
    /// The bytes as they came, by which a repeat is known without decoding it.
    jpeg: Vec<u8>,
    /// Not yet turned the right way up, and with no side longer than [`PROXY_SIDE_PIXELS`].
    picture: RgbaImage,
    received_at: Instant,
}

pub struct LiveView {
    /// The newest frame that decoded.
    newest: Option<LiveFrame>,
    is_stale: bool,
    /// Live view has not been registered with a still since the camera connected.
    needs_registration: bool,
    picture_at_shutter: Option<RgbaImage>,
}

impl LiveView {
    pub fn new() -> Self {
        Self { newest: None, is_stale: false, needs_registration: true, picture_at_shutter: None }
    }

    /// The newest picture, not yet turned the right way up.
    pub fn picture(&self) -> Option<&RgbaImage> {
        self.newest.as_ref().map(|frame| &frame.picture)
    }

    /// Takes a JPEG or a PNG from the camera, and returns whether the picture has changed. One that does not decode is passed
    /// over, so that the last good picture stays and goes stale.
    pub fn receive(&mut self, jpeg: Vec<u8>, received_at: Instant) -> bool {
        if let Some(newest) = &mut self.newest
            && newest.jpeg == jpeg
        {
            newest.received_at = received_at;
            return false;
        }
        let Ok(photo) = Photo::decode(&jpeg) else { return false };
        self.newest = Some(LiveFrame { jpeg, picture: photo.downscaled(PROXY_SIDE_PIXELS), received_at });
        true
    }

    /// Whether the picture was too old when [`Self::update_staleness`] last looked.
    pub fn is_stale(&self) -> bool {
        self.is_stale
    }

    /// Returns whether the picture has become stale, or fresh again.
    pub fn update_staleness(&mut self) -> bool {
        let was_stale = self.is_stale;
        self.is_stale = self.newest.as_ref().is_some_and(|frame| frame.received_at.elapsed() > STALE_AGE);
        self.is_stale != was_stale
    }

    /// Asks for live view to be registered again with the next still, since the camera may be another one.
    pub fn request_registration(&mut self) {
        self.needs_registration = true;
    }

    /// Keeps the present picture for [`Self::register`], if it is fresh and a registration is needed.
    pub fn keep_picture_at_shutter(&mut self) {
        self.picture_at_shutter = self.picture_to_register();
    }

    fn picture_to_register(&self) -> Option<RgbaImage> {
        if self.needs_registration && !self.is_stale { self.picture().cloned() } else { None }
    }

    /// Measures where the picture kept at the shutter lies in the `still` of that moment, which is already the right
    /// way up by its EXIF `orientation` and `flip`. A still that another program took unannounced is compared with the
    /// present picture. Returns `None` if there is no picture or the two cannot be matched. A registration that is
    /// still needed is then tried with the next still.
    pub fn register(&mut self, still: &RgbaImage, orientation: Option<u8>, flip: Flip) -> Option<Placement> {
        let live = upright(self.picture_at_shutter.take().or_else(|| self.picture_to_register())?, orientation, flip);
        let placement = locate_live_view(&live, still)?;
        self.needs_registration = false;
        Some(placement)
    }
}
