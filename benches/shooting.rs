//! Live view's rate under onion skins, and the time from the shutter to the next instruction, through libgphoto2.

mod common;

use std::{
    path::Path,
    sync::Arc,
    time::{Duration, Instant},
};

use image::RgbaImage;
use understudy::internals::{Command, OnionMode, OnionSettings, Project, Session, SessionSetup, plan, window_advisor};
use understudy_devices::camera::{CameraSpec, HelperConfig, PtpDialect, VirtualCamera};
use understudy_model::Progress;
use understudy_pictures::encode_jpeg;

const SHOT_FRAMES: usize = 200;
const LIVE_PIXELS: [u32; 2] = [1024, 680];
const STILL_PIXELS: [u32; 2] = [6000, 4000];
const JPEG_QUALITY: u8 = 92;
/// The window's pace of asking the session for news.
const TICK: Duration = Duration::from_millis(6);
/// An animator takes a moment between frames, in which live view catches up.
const TICKS_BETWEEN_CAPTURES: usize = 30;
const TIMED_CAPTURES: usize = 15;
const LIVE_TRIAL: Duration = Duration::from_secs(3);

fn main() {
    let folder = tempfile::tempdir().unwrap();
    common::store(folder.path(), 1.0, SHOT_FRAMES);
    let project = Project::open(folder.path()).unwrap();
    plan::plan(&project, &plan::PlanRequest::default(), &Progress::default()).unwrap();

    let still = photograph(STILL_PIXELS, 0);
    let megabytes = still.len() as f32 / 1e6;
    let camera = start_camera(still);
    let mut session = Session::open(project, &setup(&camera, folder.path())).unwrap();

    // The first capture waits for the camera to connect, so it is not counted.
    time_capture(&mut session);
    let mut times: Vec<Duration> = (0..TIMED_CAPTURES).map(|_| time_capture(&mut session)).collect();
    times.sort();
    println!(
        "Key to next instruction, 24 megapixels in {megabytes:.1} MB: median {:.0?}, slowest {:.0?}",
        times[TIMED_CAPTURES / 2],
        times[TIMED_CAPTURES - 1]
    );

    for (mode, name) in OnionMode::ALL {
        session.command(Command::SetOnion(OnionSettings { mode, neighbour_count: 5, ..OnionSettings::default() }));
        let rate = live_view_rate(&mut session);
        println!("Live view at 1024 × 680, {name} with the digital frame and five neighbours: {rate:.1} a second");
    }
}

/// A gradient, with as much grain as makes its file the size of a camera's.
fn photograph([width, height]: [u32; 2], seed: u32) -> Vec<u8> {
    let pixel = |x: u32, y: u32| {
        // Four bits of a multiplicative hash of the pixel's place.
        let grain = ((x + seed).wrapping_mul(2_654_435_761) ^ y.wrapping_mul(40_503)).wrapping_mul(2_246_822_519) >> 28;
        [200 * x / width + grain, 200 * y / height + grain, 90 + grain, 255].map(|value| value as u8).into()
    };
    encode_jpeg(&RgbaImage::from_fn(width, height, pixel), JPEG_QUALITY).unwrap()
}

/// A camera whose live view alternates between two pictures, so that each differs from the last.
fn start_camera(still: Vec<u8>) -> VirtualCamera {
    let live = [0, 1].map(|seed| photograph(LIVE_PIXELS, seed));
    let mut count = 0;
    let subject = move |is_still: bool, _| {
        count += 1;
        if is_still { still.clone() } else { live[count % 2].clone() }
    };
    VirtualCamera::start(PtpDialect::Nikon, Box::new(subject)).unwrap()
}

fn setup(camera: &VirtualCamera, home: &Path) -> SessionSetup {
    let launch = HelperConfig {
        program: env!("CARGO_BIN_EXE_understudy").into(),
        home: Some(home.to_owned()),
        ..HelperConfig::default()
    };
    SessionSetup {
        shot: None,
        camera: CameraSpec::Port(camera.port()),
        video: Default::default(),
        serial_port: None,
        launch,
        shows_pictures: true,
        plays_sounds: false,
        advisor: window_advisor,
    }
}

fn time_capture(session: &mut Session) -> Duration {
    for _ in 0..TICKS_BETWEEN_CAPTURES {
        session.tick();
        std::thread::sleep(TICK);
    }
    let start = Instant::now();
    session.capture().unwrap();
    start.elapsed()
}

/// New pictures a second.
fn live_view_rate(session: &mut Session) -> f32 {
    session.tick();
    let start = Instant::now();
    let mut shown = session.snapshot().picture.unwrap();
    let mut count = 0.0;
    while start.elapsed() < LIVE_TRIAL {
        if session.tick()
            && let Some(picture) = session.snapshot().picture
            && !Arc::ptr_eq(&picture, &shown)
        {
            shown = picture;
            count += 1.0;
        }
        std::thread::sleep(TICK);
    }
    count / start.elapsed().as_secs_f32()
}
