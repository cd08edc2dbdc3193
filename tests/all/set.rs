//! A film set for tests: a shooting session on a virtual camera that the test controls, through the real libgphoto2.

use std::time::{Duration, Instant};

use image::RgbaImage;
use understudy::internals::{
    Command, Session, SessionSetup,
    exposures::{ExposureEdit, FurtherExposure},
    window_advisor,
};
use understudy_devices::camera::{CameraSpec, HelperConfig, PtpDialect, VirtualCamera};
use understudy_model::Frame;
use understudy_pictures::encode_jpeg;

use crate::support::{PROGRAM, Studio, eventually};

/// The size of most test pictures, which is small so that they decode at once.
pub const PICTURE_SIZE: [u32; 2] = [96, 64];
/// The grey level of the default camera's pictures, at its starting settings.
pub const DEFAULT_GREY: u8 = 100;
/// How long the camera may stay silent before it is given up. Tests of a silent camera wait this long.
const CAMERA_TIMEOUT: Duration = Duration::from_secs(4);
/// The time between two presses, as the session is told. It is too long for them to be taken for a double press.
const TIME_BETWEEN_PRESSES: Duration = Duration::from_secs(1);

/// A JPEG of one colour.
pub fn plain_jpeg([width, height]: [u32; 2], [red, green, blue]: [u8; 3]) -> Vec<u8> {
    encode_jpeg(&RgbaImage::from_pixel(width, height, [red, green, blue, 255].into()), 90).unwrap()
}

/// Starts a virtual camera that gives grey pictures. Each ends, after its JPEG data, with the number of stills so far.
pub fn grey_camera(dialect: PtpDialect) -> VirtualCamera {
    let mut still_count = 0_u32;
    let subject = move |is_still: bool, gain: f32| {
        still_count += u32::from(is_still);
        let grey = (f32::from(DEFAULT_GREY) * gain) as u8;
        [plain_jpeg(PICTURE_SIZE, [grey; 3]), still_count.to_string().into_bytes()].concat()
    };
    VirtualCamera::start(dialect, Box::new(subject)).unwrap()
}

/// The setup of a session that makes pictures but no sound.
pub fn session_setup(studio: &Studio, camera: CameraSpec, serial: Option<String>) -> SessionSetup {
    let launch = HelperConfig { program: PROGRAM.into(), home: Some(studio.path("")), timeout: CAMERA_TIMEOUT };
    SessionSetup {
        shot: None,
        camera,
        video: Default::default(),
        serial_port: serial,
        launch,
        shows_pictures: true,
        plays_sounds: false,
        advisor: window_advisor,
    }
}

pub struct FilmSet {
    pub session: Session,
    pub camera: VirtualCamera,
    pub studio: Studio,
    /// The time given for the last press, which runs ahead of the real clock.
    last_press_at: Instant,
}

impl FilmSet {
    /// A session on the usual planned film, with its camera connected.
    pub fn new(dialect: PtpDialect) -> Self {
        Self::in_studio(Studio::planned(), dialect, None)
    }

    /// A session on the studio's film, with its camera connected. `serial` is the port of a box.
    pub fn in_studio(studio: Studio, dialect: PtpDialect, serial: Option<String>) -> Self {
        let camera = grey_camera(dialect);
        let setup = session_setup(&studio, CameraSpec::Port(camera.port()), serial);
        let session = Session::open(studio.project(), &setup).unwrap();
        let mut set = Self { session, camera, studio, last_press_at: Instant::now() };
        set.tick_until("the camera", |set| set.session.snapshot().camera_status.is_ok());
        set
    }

    /// Runs the session until a condition holds. `what` names it in the failure if it never does.
    #[track_caller]
    pub fn tick_until(&mut self, what: &str, mut holds: impl FnMut(&mut Self) -> bool) {
        eventually(what, || {
            self.session.tick();
            holds(self)
        });
    }

    /// Gives a command, and waits for any capture that it starts to end or be held.
    pub fn press(&mut self, command: Command) {
        self.start(command);
        self.tick_until("the capture's end", |set| !set.session.is_busy());
    }

    /// Gives a command, and waits for nothing.
    pub fn start(&mut self, command: Command) {
        self.last_press_at = self.last_press_at.max(Instant::now()) + TIME_BETWEEN_PRESSES;
        self.session.command_at(command, self.last_press_at);
    }

    /// Captures the next step, which must succeed, and returns its frame.
    #[track_caller]
    pub fn shoot(&mut self) -> Frame {
        self.session.capture().unwrap()[0]
    }

    /// Gives the shot's frames a further exposure with these camera settings.
    pub fn add_exposure(&mut self, name: &str, settings: &[(&str, &str)]) {
        let settings = settings.iter().map(|&(name, value)| (name.to_owned(), value.to_owned())).collect();
        let edit = ExposureEdit::Put(FurtherExposure { name: name.to_owned(), settings, ..Default::default() });
        self.press(Command::EditExposures { edit, is_for_every_shot: false });
    }

    /// Makes every picture from now on, live or still, one colour.
    pub fn point_camera_at(&self, colour: [u8; 3]) {
        self.camera.point_at(Box::new(move |_, _| plain_jpeg(PICTURE_SIZE, colour)));
    }

    pub fn frame_due(&self) -> Frame {
        self.session.guidance().frame.unwrap()
    }

    pub fn captured_count(&self) -> usize {
        self.session.guidance().captured_count
    }

    /// The session's notices and standing warnings, one to a line.
    pub fn messages(&mut self) -> String {
        let notices = self.session.snapshot().notices.into_iter().map(|notice| notice.text);
        let lines: Vec<String> = notices.chain(self.session.warnings()).collect();
        lines.join("\n")
    }

    /// The paths in the project of the files of a frame's chosen capture, the picture first.
    pub fn files_of(&mut self, frame: Frame) -> Vec<String> {
        let capture = self.session.snapshot().chosen[frame.index()].clone().unwrap();
        let files = self.session.project().capture_files(capture.id).unwrap();
        files.into_iter().map(|file| file.stored.path).collect()
    }

    /// The red, green and blue of the picture on show, at shares of its width and height.
    pub fn pixel(&mut self, across: f32, down: f32) -> [u8; 3] {
        self.session.tick();
        let picture = self.session.snapshot().picture.unwrap();
        let column = (across * picture.width() as f32) as u32;
        let row = (down * picture.height() as f32) as u32;
        let pixel = picture[(column, row)];
        [pixel[0], pixel[1], pixel[2]]
    }
}
