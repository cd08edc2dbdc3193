//! Live view from a webcam or a stream, while the pictures come from another camera or from a watched folder.

use understudy_devices::camera::{CameraEvent, CameraLink, CameraSpec};

use super::setup::SessionSetup;

pub struct LiveFeed {
    link: CameraLink,
    /// Why there is no live view.
    fault: Option<String>,
}

impl LiveFeed {
    /// Starts connecting, if the setup names a source that is not the camera itself and anyone looks at pictures.
    pub fn open(setup: &SessionSetup) -> Option<Self> {
        let source = CameraSpec::Video(setup.video.live_view.clone()?);
        let is_needed = setup.shows_pictures && source != setup.camera;
        is_needed.then(|| Self { link: CameraLink::open(source, setup.launch.clone(), true), fault: None })
    }

    /// Takes the source's events, and returns whether it has been lost or found.
    pub fn poll(&mut self) -> bool {
        let mut has_changed = false;
        for event in self.link.events.try_iter() {
            let fault = match event {
                CameraEvent::Connected { .. } => None,
                CameraEvent::Disconnected(error) => Some(error.to_string()),
                _ => continue,
            };
            has_changed |= fault != self.fault;
            self.fault = fault;
        }
        has_changed
    }

    pub fn fault(&self) -> Option<&str> {
        self.fault.as_deref()
    }

    /// The newest picture, if one has come since this was last called.
    pub fn take_frame(&self) -> Option<Vec<u8>> {
        self.link.take_live_frame()
    }
}
