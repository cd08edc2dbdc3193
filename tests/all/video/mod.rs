//! Webcams, streams and movies as cameras, through the real ffmpeg. Streams come from a server of the tests' own.

mod in_session;
mod phone;
mod pictures;
mod streams;
mod webcams;

use std::time::Duration;

use image::RgbImage;
use understudy_devices::camera::{CameraCommand, CameraError, CameraEvent, CameraLink, HelperConfig};

use crate::support::{PROGRAM, Studio, eventually};

/// It is long, so that a busy machine does not pass for a frozen stream.
const PATIENT_TIMEOUT: Duration = Duration::from_secs(60);

fn open(spec: &str, averaged_frames: usize, timeout: Duration) -> CameraLink {
    let launch = HelperConfig { program: PROGRAM.into(), home: None, timeout };
    CameraLink::open_video(spec.parse().unwrap(), launch, true, averaged_frames)
}

/// Waits for the first event of which `pick` makes something.
#[track_caller]
fn await_event<T>(link: &CameraLink, what: &str, mut pick: impl FnMut(CameraEvent) -> Option<T>) -> T {
    let mut picked = None;
    eventually(what, || {
        picked = link.events.try_iter().find_map(&mut pick);
        picked.is_some()
    });
    picked.unwrap()
}

#[track_caller]
fn await_connection(link: &CameraLink) {
    await_event(link, "the connection", |event| matches!(event, CameraEvent::Connected { .. }).then_some(()));
}

#[track_caller]
fn await_picture(link: &CameraLink) -> Result<RgbImage, CameraError> {
    await_event(link, "the capture's end", |event| match event {
        CameraEvent::Captured(_, Some(error)) => Some(Err(error)),
        CameraEvent::Captured(files, None) => Some(Ok(image::load_from_memory(&files[0].bytes).unwrap().into_rgb8())),
        _ => None,
    })
}

#[track_caller]
fn capture(link: &CameraLink) -> Result<RgbImage, CameraError> {
    link.send(CameraCommand::Capture);
    await_picture(link)
}

/// The sizes of the film's photographs.
fn captured_sizes(studio: &Studio) -> Vec<(u32, u32)> {
    let files = studio.project().all_capture_files().unwrap();
    files.iter().map(|file| image::image_dimensions(studio.film().join(&file.path)).unwrap()).collect()
}
