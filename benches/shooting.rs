//! Live view's rate under onion skins, and the time from the shutter to the next instruction, through libgphoto2.

mod common;

use std::{
    sync::Arc,
    time::{Duration, Instant},
};

use image::RgbaImage;
use understudy::internals::{
    Command, Dialect, Launch, Mode, Onion, Progress, Project, Session, Setup, Spec, VirtualCamera, encode_jpeg, plan,
};

/// With as much grain as makes its file the size of a camera's.
fn photograph([width, height]: [u32; 2], seed: u32) -> Vec<u8> {
    let pixel = |x: u32, y: u32| {
        let grain = ((x + seed).wrapping_mul(2_654_435_761) ^ y.wrapping_mul(40_503)).wrapping_mul(2_246_822_519) >> 28;
        [200 * x / width + grain, 200 * y / height + grain, 90 + grain, 255].map(|value| value as u8).into()
    };
    encode_jpeg(&RgbaImage::from_fn(width, height, pixel), 92)
}

fn main() {
    let folder = tempfile::tempdir().unwrap();
    common::store(folder.path(), 1.0, 200);
    let project = Project::open(folder.path()).unwrap();
    plan::plan(&project, &plan::PlanRequest::default(), &Progress::default()).unwrap();
    let (live, still, mut count) = ([0, 1].map(|seed| photograph([1024, 680], seed)), photograph([6000, 4000], 0), 0);
    let megabytes = still.len() as f32 / 1e6;
    let subject = move |is_still: bool, _| {
        count += 1;
        if is_still { still.clone() } else { live[count % 2].clone() }
    };
    let camera = VirtualCamera::start(Dialect::Nikon, Box::new(subject)).unwrap();
    let launch = Launch {
        program: env!("CARGO_BIN_EXE_understudy").into(),
        home: Some(folder.path().to_owned()),
        ..Launch::default()
    };
    let mut session = Session::open(
        project,
        &Setup {
            shot: None,
            camera: Spec::Port(camera.port()),
            serial: None,
            launch,
            shows: true,
            sounds: false,
            advisor: understudy::internals::window_advisor,
        },
    )
    .unwrap();
    let capture = |_| {
        // An animator takes a moment, in which live view catches up.
        for _ in 0..30 {
            session.tick();
            std::thread::sleep(Duration::from_millis(6));
        }
        let start = Instant::now();
        session.capture().unwrap();
        start.elapsed()
    };
    let mut times: Vec<Duration> = (0..16).map(capture).skip(1).collect();
    times.sort();
    println!(
        "Key to next instruction, 24 megapixels in {megabytes:.1} MB: median {:.0?}, slowest {:.0?}",
        times[7], times[14]
    );

    for (mode, name) in Mode::ALL {
        session.command(Command::SetOnion(Onion { mode, neighbours: 5, ..Onion::default() }));
        session.tick();
        let (start, mut shown, mut frames) = (Instant::now(), session.snapshot().picture.unwrap(), 0.0);
        while start.elapsed() < Duration::from_secs(3) {
            if let Some(picture) = session
                .tick()
                .then(|| session.snapshot().picture)
                .flatten()
                .filter(|picture| !Arc::ptr_eq(picture, &shown))
            {
                (shown, frames) = (picture, frames + 1.0);
            }
            std::thread::sleep(Duration::from_millis(6));
        }
        println!(
            "Live view at 1024 × 680, {name} with the digital frame and five neighbours: {:.1} a second",
            frames / start.elapsed().as_secs_f32()
        );
    }
}
