//! What is shown and exported when live view is bad or absent, the camera is turned, the take is long or ffmpeg fails.

use std::os::unix::fs::PermissionsExt;

use image::RgbaImage;
use understudy::internals::{Command, OnionSettings, Showing};
use understudy_devices::camera::{CameraFault, PtpDialect};
use understudy_model::Frame;
use understudy_pictures::{Flip, encode_jpeg};

use crate::{
    set::{DEFAULT_GREY, FilmSet, PICTURE_SIZE, plain_jpeg},
    support::{Studio, store_shots},
};

/// The indices of a pixel's channels.
const RED: usize = 0;
const GREEN: usize = 1;
const BLUE: usize = 2;

const EXPORT_MOVIE: &str = "export film movie --shot hello --out a.mp4";

#[test]
fn bad_live_view_goes_stale_and_resized_live_view_is_shown() {
    let mut set = FilmSet::new(PtpDialect::Nikon);
    set.tick_until("live view", |set| set.pixel(0.02, 0.02)[RED] > 90);
    for fault in [CameraFault::LiveEmpty, CameraFault::LiveTruncated, CameraFault::LiveStalls] {
        set.camera.inject(Some(fault));
        set.tick_until("the stale mark", |set| set.session.snapshot().is_live_view_stale);
        set.camera.inject(None);
        set.tick_until("fresh live view", |set| !set.session.snapshot().is_live_view_stale);
    }
    set.camera.point_at(Box::new(|_, _| plain_jpeg([50, 90], [0, 200, 0])));
    set.tick_until("the new size", |set| set.pixel(0.5, 0.02)[GREEN] > 190);
    set.shoot();
}

#[test]
fn with_no_live_view_the_digital_frame_lies_over_the_last_capture() {
    let mut set = FilmSet::new(PtpDialect::Generic);
    set.point_camera_at([0, 0, 200]);
    set.shoot();
    assert!(!set.session.snapshot().has_live_view);
    let corner = set.pixel(0.02, 0.02);
    assert!(corner[RED] < 5 && corner[BLUE] > 190, "{corner:?}");
    let face = set.pixel(0.5, 0.6);
    assert!(face[RED] > 25, "{face:?}");
}

/// A JPEG with an EXIF orientation, whose top left quarter, as the sensor saw it, is red.
fn jpeg_with_orientation(orientation: u8) -> Vec<u8> {
    // An APP1 segment with one entry, the orientation, up to the last byte of its value.
    const EXIF_HEAD: &[u8] = b"\xFF\xE1\0\x22Exif\0\0MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0";
    const EXIF_TAIL: &[u8] = &[0; 6];
    let [width, height] = PICTURE_SIZE;
    let picture = RgbaImage::from_fn(width, height, |x, y| {
        let red = if x < width / 2 && y < height / 2 { 250 } else { 0 };
        [red, 0, 0, 255].into()
    });
    let jpeg = encode_jpeg(&picture, 90).unwrap();
    let (start_marker, rest) = jpeg.split_at(2);
    [start_marker, EXIF_HEAD, &[orientation], EXIF_TAIL, rest].concat()
}

#[test]
fn every_orientation_and_flip_applies_to_live_view_overlay_and_movie() {
    // For each EXIF orientation from 1, the middle of the red quarter, in shares of the width and height.
    const RED_QUARTERS: [[f32; 2]; 8] = [
        [0.25, 0.25],
        [0.75, 0.25],
        [0.75, 0.75],
        [0.25, 0.75],
        [0.25, 0.25],
        [0.75, 0.25],
        [0.75, 0.75],
        [0.25, 0.75],
    ];
    let mut set = FilmSet::new(PtpDialect::Nikon);
    for (orientation, [across, down]) in (1..).zip(RED_QUARTERS) {
        let is_flipped = orientation % 2 == 0;
        let down = if is_flipped { 1.0 - down } else { down };
        let mut preferences = set.session.snapshot().preferences;
        preferences.flip = if is_flipped { Flip::Vertical } else { Flip::None };
        preferences.onion = OnionSettings { opacity: 0.5, shows_digital_head: false, ..OnionSettings::default() };
        set.press(Command::SetPreferences(preferences));
        set.press(Command::OpenTake(None));
        set.camera.point_at(Box::new(move |is_still, _| jpeg_with_orientation(if is_still { orientation } else { 1 })));
        set.shoot();
        // Half comes from live view and half from the onion skin, so the quarter is fully red only if they agree.
        set.tick_until("both the right way up", |set| set.pixel(across, down)[RED] > 230);

        set.studio.run("export film movie --shot hello --partial --out turned.mov");
        set.studio.run_tool("ffmpeg -v error -y -i turned.mov -frames:v 1 turned.png");
        let frame = image::open(set.studio.path("turned.png")).unwrap().into_rgb8();
        // Orientations 5 to 8 swap the width and the height.
        assert_eq!(frame.width() < frame.height(), orientation > 4);
        let column = (across * frame.width() as f32) as u32;
        let row = (down * frame.height() as f32) as u32;
        assert!(frame[(column, row)][RED] > 200, "{orientation}");
    }
}

/// An export must fail, say why and leave no movie, if ffmpeg fails, writes nothing, is killed or is absent.
fn assert_bad_ffmpeg_is_noticed(studio: &Studio) {
    let scripts_and_messages =
        [("exit 1", "could not write"), ("cat >/dev/null", "wrote 0 frames"), ("kill -9 $$", "could not write")];
    for (script, words) in scripts_and_messages {
        let fake_ffmpeg = studio.write("bin/ffmpeg", format!("#!/bin/sh\n{script}\n"));
        std::fs::set_permissions(fake_ffmpeg, PermissionsExt::from_mode(0o755)).unwrap();
        let search_path = format!("{}:/bin", studio.path("bin").display());
        let output = studio.command(EXPORT_MOVIE).env("PATH", search_path).output().unwrap();
        assert!(!output.status.success(), "{output:?}");
        assert!(String::from_utf8_lossy(&output.stderr).contains(words), "{output:?}");
        assert!(!studio.path("a.mp4").exists());
    }
    let without_ffmpeg = studio.command(EXPORT_MOVIE).env("PATH", "").output().unwrap();
    assert!(String::from_utf8_lossy(&without_ffmpeg.stderr).contains("apt install ffmpeg"));
}

#[test]
fn a_movie_has_the_frames_in_story_order_and_a_failed_export_is_no_success() {
    const FRAME_COUNT: u8 = 24;
    // Each picture is a grey of this many times its frame's number, by which it is known in the movie.
    const GREY_STEP: u8 = 10;
    let mut set = FilmSet::new(PtpDialect::Generic);
    for step in 1..=FRAME_COUNT {
        let due = set.frame_due();
        if step == FRAME_COUNT {
            set.studio.fails(EXPORT_MOVIE, 1, &format!("lacks frames {due}"));
        }
        set.point_camera_at([GREY_STEP * due.0 as u8; 3]);
        set.shoot();
    }
    let studio = &set.studio;
    assert_bad_ffmpeg_is_noticed(studio);

    studio.run_all(&["check film", EXPORT_MOVIE]);
    let frame_rate =
        studio.run_tool("ffprobe -v error -select_streams v -show_entries stream=r_frame_rate -of csv=p=0 a.mp4");
    assert_eq!(frame_rate.trim(), "24/1");
    studio.run_tool("ffmpeg -v error -i a.mp4 -vf scale=1:1 -pix_fmt gray -f rawvideo greys");
    let frames_in_movie: Vec<u8> = studio.read("greys").iter().map(|grey| (grey + GREY_STEP / 2) / GREY_STEP).collect();
    assert_eq!(frames_in_movie, Vec::from_iter(1..=FRAME_COUNT));
}

#[test]
fn a_take_of_ten_thousand_frames_is_scrubbed_from_end_to_end() {
    const FRAME_COUNT: usize = 10_008;
    let studio = Studio::empty();
    // Each word is 12 frames.
    store_shots(&studio.film(), "Pip", &[("long", &"amoe".repeat(FRAME_COUNT / 12))]);
    // With two pieces and shared photographs, two captures cover the whole shot.
    studio.run_all(&["plan film --pieces top=1,bottom=2", "schedule film --share-photographs"]);
    let mut set = FilmSet::in_studio(studio, PtpDialect::Generic, None);
    let first_frames = set.session.capture().unwrap();
    let second_frames = set.session.capture().unwrap();
    assert_eq!(first_frames.len() + second_frames.len(), FRAME_COUNT);
    assert_eq!(set.session.guidance().frame, None);

    for frame in (1..FRAME_COUNT as u32).step_by(500).map(Frame) {
        set.press(Command::Show(frame));
        assert_eq!(set.pixel(0.5, 0.5), [DEFAULT_GREY; 3]);
        assert_eq!(set.session.snapshot().showing, Showing::Frame(frame));
    }
}

#[test]
fn a_picture_that_is_tagged_otherwise_is_warned_of_and_shown_as_the_rest() {
    let mut set = FilmSet::new(PtpDialect::Nikon);
    let shoot_with = |set: &mut FilmSet, orientation: u8| {
        set.camera.point_at(Box::new(move |_, _| jpeg_with_orientation(orientation)));
        let frame = set.shoot();
        let is_warned = set.messages().contains("another way up");
        set.press(Command::Show(frame));
        (is_warned, [set.pixel(0.25, 0.25), set.pixel(0.75, 0.75)])
    };
    let (_, corners) = shoot_with(&mut set, 6);
    assert_eq!(shoot_with(&mut set, 6), (false, corners));
    assert_eq!(shoot_with(&mut set, 8), (true, corners));
}
