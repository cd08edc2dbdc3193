//! Works the camera while a kit's pieces are photographed for the catalogue, outside any take.
//!
//! A thread of its own talks to the devices and decodes their pictures, which all come out the right way up. Some
//! cameras crop their live view, so that is shown as it lies within the stills, and one crop suits both.

use std::{
    sync::mpsc::{self, Receiver, RecvTimeoutError, Sender, SyncSender},
    time::{Duration, Instant},
};

use anyhow::{Context, Result};
use image::RgbaImage;
use understudy_devices::{
    camera::{CameraEvent, CameraFile, RemotePath},
    serial::{BoxEvent, Button},
};
use understudy_pictures::{Flip, Photo, fit_within, resized, upright};

use super::{
    devices::Devices,
    live_view::LiveView,
    placement::Placement,
    preferences::Preferences,
    proxies::{PROXY_SIDE_PIXELS, size_of},
    setup::SessionSetup,
};
use crate::{
    advice::describe,
    stage::{PosedScene, StandIn},
};

/// A still is reduced to this, which leaves detail in a piece that fills a quarter of its width.
const STILL_SIDE_PIXELS: u32 = 4096;
/// The pause between looks at the devices, which is shorter than a frame of live view.
const POLL_INTERVAL: Duration = Duration::from_millis(15);
/// The thread waits while this many events are unread, so that pictures do not pile up behind a hidden window.
const MAX_UNREAD_EVENTS: usize = 2;

pub enum PieceCameraEvent {
    /// The camera's name, or why there is none.
    Status(Result<String, String>),
    Live(RgbaImage),
    Still(Still),
    /// A sentence on why a separate source of live view gives none, or `None` once it does.
    LiveViewFault(Option<String>),
    /// Why a capture gave no picture.
    Failed(String),
    /// The pedal asks for a picture.
    PedalPressed,
}

pub struct Still {
    pub picture: RgbaImage,
    /// The same, small enough to be shown.
    pub proxy: RgbaImage,
    /// The capture's files that are on the camera.
    pub camera_files: Vec<RemotePath>,
}

enum Request {
    Fire,
    Delete(Vec<RemotePath>),
    /// Puts the piece of this name before the virtual camera.
    Pose(String),
}

/// Dropping this frees the camera.
pub struct PieceCamera {
    requests: Sender<Request>,
    pub events: Receiver<PieceCameraEvent>,
}

impl PieceCamera {
    /// Starts connecting. `wake` is called after each event.
    pub fn open(setup: SessionSetup, preferences: &Preferences, wake: impl Fn() + Send + 'static) -> Result<Self> {
        let (requests, request_receiver) = mpsc::channel();
        let (event_sender, events) = mpsc::sync_channel(MAX_UNREAD_EVENTS);
        let worker = Worker {
            devices: Devices::open(&setup)?,
            setup,
            live_view: LiveView::new(),
            flip: preferences.flip,
            placement: preferences.live_placement,
            orientation: None,
            canvas: None,
        };
        std::thread::spawn(move || worker.run(&request_receiver, &event_sender, wake));
        Ok(Self { requests, events })
    }

    /// Fires the shutter, unless that is left to another program.
    pub fn fire(&self) {
        self.send(Request::Fire);
    }

    /// Only the files of a still that has been stored may be given to this.
    pub fn delete_from_camera(&self, files: Vec<RemotePath>) {
        self.send(Request::Delete(files));
    }

    /// Says which piece is due, so that the virtual camera has something to see.
    pub fn expect_piece(&self, name: &str) {
        self.send(Request::Pose(name.to_owned()));
    }

    fn send(&self, request: Request) {
        // The thread keeps receiving for as long as this exists.
        self.requests.send(request).ok();
    }
}

struct Worker {
    devices: Devices,
    setup: SessionSetup,
    live_view: LiveView,
    flip: Flip,
    /// Where live view lies within a still.
    placement: Placement,
    /// The EXIF orientation of the latest still. Live view has none, and is taken to be turned likewise.
    orientation: Option<u8>,
    /// The size of the latest still's proxy.
    canvas: Option<[u32; 2]>,
}

impl Worker {
    fn run(mut self, requests: &Receiver<Request>, events: &SyncSender<PieceCameraEvent>, wake: impl Fn()) {
        loop {
            match requests.recv_timeout(POLL_INTERVAL) {
                Ok(request) => self.carry_out(request),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return,
            }
            for event in self.poll_devices() {
                // With nobody listening, the loop goes on only to carry out the last requests.
                events.send(event).ok();
                wake();
            }
        }
    }

    fn carry_out(&mut self, request: Request) {
        match request {
            Request::Fire => {
                self.live_view.keep_picture_at_shutter();
                self.devices.fire();
            }
            Request::Delete(files) => self.devices.delete_from_camera(files),
            Request::Pose(name) => {
                let scene = PosedScene { stand_ins: vec![StandIn::wearing(name)], ..PosedScene::default() };
                self.devices.pose_puppet(&[], scene);
            }
        }
    }

    fn poll_devices(&mut self) -> Vec<PieceCameraEvent> {
        let mut events = Vec::new();
        while let Some(event) = self.devices.next_box_event() {
            if matches!(event, BoxEvent::Pressed(Button::Shoot(_), _)) {
                events.push(PieceCameraEvent::PedalPressed);
            }
        }
        while let Some(event) = self.devices.next_camera_event() {
            events.extend(self.on_camera_event(event));
        }
        if self.devices.poll_live_feed() {
            let fault = self.devices.live_feed_fault().map(|why| format!("There is no live view: {why}."));
            events.push(PieceCameraEvent::LiveViewFault(fault));
        }
        if let Some(jpeg) = self.devices.take_live_jpeg()
            && self.live_view.receive(jpeg, Instant::now())
            && let Some(live) = self.live_view.picture()
        {
            let turned = upright(live.clone(), self.orientation, self.flip);
            let canvas = self.canvas.unwrap_or(size_of(&turned));
            events.push(PieceCameraEvent::Live(self.placement.place(turned, canvas)));
        }
        events
    }

    fn on_camera_event(&mut self, event: CameraEvent) -> Option<PieceCameraEvent> {
        let still = match event {
            CameraEvent::Connected { name, .. } => return Some(PieceCameraEvent::Status(Ok(name))),
            CameraEvent::Disconnected(error) => {
                return Some(PieceCameraEvent::Status(Err(describe(error.into(), self.setup.advisor))));
            }
            CameraEvent::Captured(files, Some(error)) if !files.iter().any(CameraFile::is_viewable) => {
                Err(error.into())
            }
            CameraEvent::Captured(files, _) => self.decode_still(&files),
            // A file that another program saved is that program's to delete.
            CameraEvent::ExternalCapture(file) => {
                self.decode_still(&[file]).map(|still| Still { camera_files: Vec::new(), ..still })
            }
            CameraEvent::Refused(why) => return Some(PieceCameraEvent::Failed(why)),
            CameraEvent::SettingsChanged(_)
            | CameraEvent::NoLiveView
            | CameraEvent::Described(_)
            | CameraEvent::Applied
            | CameraEvent::Finished
            | CameraEvent::UnrequestedFile(_) => return None,
        };
        Some(match still {
            Ok(still) => PieceCameraEvent::Still(still),
            Err(error) => PieceCameraEvent::Failed(describe(error, self.setup.advisor)),
        })
    }

    fn decode_still(&mut self, files: &[CameraFile]) -> Result<Still> {
        // A RAW file alone is shown through the preview that it holds.
        let file = files.iter().find(|file| file.is_viewable()).or(files.first());
        let file = file.context("the camera gave no picture")?;
        let photo = Photo::decode(&file.bytes).context("the picture is of no use, so take it again")?;
        self.orientation = photo.exposure.orientation;
        let picture = upright(photo.downscaled(STILL_SIDE_PIXELS), self.orientation, self.flip);
        let canvas = fit_within(size_of(&picture), [PROXY_SIDE_PIXELS; 2]);
        let proxy = resized(&picture, size_of(&picture), canvas);
        self.canvas = Some(canvas);
        if let Some(placement) = self.live_view.register(&proxy, self.orientation, self.flip) {
            self.placement = placement;
        }
        Ok(Still { picture, proxy, camera_files: files.iter().map(|file| file.remote.clone()).collect() })
    }
}
