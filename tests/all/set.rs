//! A session on a camera that the test controls, through the real libgphoto2.

use std::time::{Duration, Instant};

use image::RgbaImage;
use understudy::internals::{Command, Dialect, Frame, Launch, Session, Setup, Spec, VirtualCamera, encode_jpeg};

use crate::support::{PROGRAM, Studio, eventually};

pub struct Set {
    pub session: Session,
    pub camera: VirtualCamera,
    pub studio: Studio,
    clock: Instant,
}

pub fn plain(size: [u32; 2], [red, green, blue]: [u8; 3]) -> Vec<u8> {
    encode_jpeg(&RgbaImage::from_pixel(size[0], size[1], [red, green, blue, 255].into()), 90)
}

/// Grey pictures, of which no two stills have the same bytes.
pub fn camera(dialect: Dialect) -> VirtualCamera {
    let mut count = 0_u32;
    let subject = move |is_still: bool, gain: f32| {
        count += u32::from(is_still);
        [plain([96, 64], [(100.0 * gain) as u8; 3]), count.to_string().into_bytes()].concat()
    };
    VirtualCamera::start(dialect, Box::new(subject)).unwrap()
}

pub fn setup(studio: &Studio, camera: Spec, serial: Option<String>) -> Setup {
    let launch = Launch { program: PROGRAM.into(), home: Some(studio.path("")), patience: Duration::from_secs(4) };
    Setup {
        shot: None,
        camera,
        serial,
        launch,
        shows: true,
        sounds: false,
        advisor: understudy::internals::window_advisor,
    }
}

impl Set {
    pub fn new(dialect: Dialect) -> Self {
        Self::with(Studio::planned(), dialect, None)
    }

    pub fn with(studio: Studio, dialect: Dialect, serial: Option<String>) -> Self {
        let camera = camera(dialect);
        let session = Session::open(studio.project(), &setup(&studio, Spec::Port(camera.port()), serial)).unwrap();
        let mut set = Self { session, camera, studio, clock: Instant::now() };
        set.until("the camera", |set| set.session.snapshot().camera.is_ok());
        set
    }

    #[track_caller]
    pub fn until(&mut self, what: &str, mut holds: impl FnMut(&mut Self) -> bool) {
        eventually(what, || {
            self.session.tick();
            holds(self)
        });
    }

    /// Each press is long after the last.
    pub fn press(&mut self, command: Command) {
        self.clock = self.clock.max(Instant::now()) + Duration::from_secs(1);
        self.session.command_at(command, self.clock);
        self.until("the capture's end", |set| !set.session.is_busy());
    }

    #[track_caller]
    pub fn shoot(&mut self) -> Frame {
        self.session.capture().unwrap()[0]
    }

    pub fn due(&self) -> Frame {
        self.session.guidance().frame.unwrap()
    }

    pub fn captured(&self) -> usize {
        self.session.guidance().captured
    }

    pub fn said(&mut self) -> String {
        self.session
            .snapshot()
            .notices
            .iter()
            .map(|notice| notice.text.clone())
            .chain(self.session.warnings())
            .collect::<Vec<_>>()
            .join("\n")
    }

    /// The chosen capture's files, the picture first.
    pub fn files(&mut self, frame: Frame) -> Vec<String> {
        let capture = self.session.snapshot().chosen[frame.index()].clone().unwrap();
        self.session.project().capture_files(capture.id).unwrap().into_iter().map(|file| file.path).collect()
    }

    /// At shares of the shown picture's width and height.
    pub fn pixel(&mut self, x: f32, y: f32) -> [u8; 3] {
        self.session.tick();
        let picture = self.session.snapshot().picture.unwrap();
        let pixel = picture[((x * picture.width() as f32) as u32, (y * picture.height() as f32) as u32)];
        [pixel[0], pixel[1], pixel[2]]
    }
}
