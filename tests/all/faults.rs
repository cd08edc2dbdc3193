//! What goes wrong on set, and what must happen then.

#![cfg(feature = "camera")]

use std::{os::unix::fs::PermissionsExt, time::Instant};

use image::RgbaImage;
use understudy::internals::{
    Command, Dialect, Fault, Flip, Frame, Level, Mode, Onion, Session, Showing, Spec, encode_jpeg,
};

use crate::{
    set::{Set, camera, plain, setup},
    support::{Studio, eventually, rounds},
};

/// Runs a test on libgphoto2's Nikon path and on its generic one.
macro_rules! on_both_paths {
    ($($name:ident),* $(,)?) => {$(
        mod $name {
            #[test]
            fn nikon() {
                super::$name(super::Dialect::Nikon);
            }

            #[test]
            fn generic() {
                super::$name(super::Dialect::Generic);
            }
        }
    )*};
}

on_both_paths!(
    two_presses_are_one_capture,
    a_missing_or_broken_file_leaves_the_step_due,
    a_camera_that_will_not_fire_works_at_the_next_try,
    a_pulled_cable_resumes_at_the_same_step,
    the_camera_is_kept_awake,
    raw_files_land_on_their_frame,
    a_changed_setting_is_noticed,
    a_full_disk_loses_nothing,
);

fn two_presses_are_one_capture(dialect: Dialect) {
    let (mut set, at) = (Set::new(dialect), Instant::now());
    (0..2).for_each(|_| set.session.command_at(Command::Shoot(1), at));
    set.until("the capture", |set| !set.session.is_busy());
    set.session.command_at(Command::Shoot(1), at + std::time::Duration::from_millis(300));
    assert!(!set.session.is_busy());
    assert_eq!((set.captured(), set.camera.shutter_count()), (1, 1));
}

fn recovers_from(dialect: Dialect, faults: &[Fault]) {
    let mut set = Set::new(dialect);
    for (done, &fault) in faults.iter().enumerate() {
        let due = set.due();
        set.camera.inject(Some(fault));
        assert!(set.session.capture().is_err(), "{fault:?}");
        assert_eq!((set.due(), set.captured()), (due, done), "{fault:?}");
        assert_eq!(set.shoot(), due, "{fault:?}");
        let file = set.files(due).remove(0);
        assert!(
            set.studio.read(&format!("film/{file}")).ends_with(set.camera.shutter_count().to_string().as_bytes()),
            "{fault:?}"
        );
    }
}

fn a_missing_or_broken_file_leaves_the_step_due(dialect: Dialect) {
    recovers_from(dialect, &[Fault::EmptyFile, Fault::HalfFile, Fault::NoFile, Fault::SilenceInDownload]);
}

fn a_camera_that_will_not_fire_works_at_the_next_try(dialect: Dialect) {
    recovers_from(dialect, &[Fault::NoFocus, Fault::Silence, Fault::DropConnection]);
}

fn a_pulled_cable_resumes_at_the_same_step(dialect: Dialect) {
    let mut set = Set::new(dialect);
    set.camera.inject(Some(Fault::NoCompletion));
    set.shoot();
    let due = set.due();
    set.camera.inject(Some(Fault::Unplugged));
    set.until("the loss", |set| set.session.snapshot().camera.is_err());
    set.camera.inject(None);
    set.until("the return", |set| set.session.snapshot().camera.is_ok());
    assert_eq!(set.shoot(), due);
}

fn the_camera_is_kept_awake(dialect: Dialect) {
    let (studio, camera) = (Studio::planned(), camera(dialect));
    let blind = understudy::internals::Setup { shows: false, ..setup(&studio, Spec::Port(camera.port()), None) };
    let mut session = Session::open(studio.project(), &blind).unwrap();
    eventually("the camera", || session.tick() && session.snapshot().camera.is_ok());
    for _ in 0..2 {
        let before = camera.requests_served();
        eventually("a request with nothing asked", || camera.requests_served() > before);
    }
    assert_eq!(camera.shutter_count(), 0);
}

fn raw_files_land_on_their_frame(dialect: Dialect) {
    let mut set = Set::new(dialect);
    let frames = [Some(Fault::RawFirst), Some(Fault::RawLate), None].map(|fault| {
        set.camera.inject(fault);
        set.shoot()
    });
    set.camera.release_late_file();
    set.until("the late file", |set| set.files(frames[1]).len() == 2);
    for (frame, name) in frames.into_iter().zip(["DSC_0001", "DSC_0002"]) {
        let raw = set.files(frame).remove(1);
        assert!(raw.ends_with(".nef") && set.studio.read(&format!("film/{raw}")).ends_with(name.as_bytes()));
    }
    assert_eq!(set.files(frames[2]).len(), 1);
    set.until("an empty card", |set| set.camera.files_on_card() == 0);
    set.studio.ok("export film frames --out out");
    assert!(set.studio.path(&format!("out/hello_{:04}.nef", frames[1].0)).exists());
}

fn a_changed_setting_is_noticed(dialect: Dialect) {
    let mut set = Set::new(dialect);
    set.shoot();
    set.camera.turn_dial(0x500F, 400);
    set.camera.turn_dial(0x5005, 2);
    set.until("the warning", |set| set.said().contains("iso is 400; this take was shot with 200"));
    set.shoot();
    assert!(
        set.said().contains("brighter than frame") && set.said().contains("white-balance is automatic"),
        "{}",
        set.said()
    );
    set.press(Command::RestoreCamera);
    set.until("the take's settings", |set| !set.session.snapshot().settings_differ);
}

fn a_full_disk_loses_nothing(dialect: Dialect) {
    let (studio, camera) = (Studio::planned(), camera(dialect));
    let line = format!("capture film --camera {}", camera.port());
    studio.ok(&line);
    camera.point_at(Box::new(|_, _| [plain([96, 64], [100; 3]), vec![0; 900_000]].concat()));
    let output = studio.cramped(600, &line);
    assert!(
        output.status.code() == Some(1) && String::from_utf8_lossy(&output.stderr).contains("still on the camera"),
        "{output:?}"
    );
    assert_eq!(camera.files_on_card(), 1);
    assert_eq!(std::fs::read_dir(studio.path("film/captures/hello/take-1")).unwrap().count(), 1);
    assert_eq!(studio.json("next film")["captured"], 1);
}

#[test]
fn a_picture_that_cannot_be_stored_is_kept_until_it_can() {
    let mut set = Set::new(Dialect::Nikon);
    let obstacle = set.studio.write("film/captures", "in the way");
    assert!(set.session.capture().is_err());
    std::fs::remove_file(obstacle).unwrap();
    set.press(Command::Shoot(1));
    assert_eq!((set.captured(), set.camera.shutter_count()), (1, 1));
}

#[test]
fn pictures_that_are_already_there_never_change() {
    let mut set = Set::new(Dialect::Nikon);
    let taken = format!("film/captures/hello/take-1/hello_{:04}.jpg", set.due().0);
    set.studio.write(&taken, "someone else's");
    let frame = set.shoot();
    assert_eq!(set.studio.text(&taken), "someone else's");
    assert!(set.files(frame)[0].ends_with("-2.jpg"));
}

#[test]
fn a_deleted_frame_is_due_again_leaves_the_overlay_and_can_be_restored() {
    let studio = Studio::planned();
    studio.ok("schedule film --in-order");
    let mut set = Set::with(studio, Dialect::Generic, None);
    set.press(Command::SetOnion(Onion {
        mode: Mode::Blend,
        opacity: 1.0,
        digital: false,
        source: false,
        neighbours: 5,
    }));
    for colour in [[0, 0, 200], [250, 0, 0], [0, 0, 200]] {
        set.camera.point_at(Box::new(move |_, _| plain([96, 64], colour)));
        set.shoot();
    }
    assert!(set.pixel(0.5, 0.5)[0] > 40);
    set.press(Command::Show(Frame(2)));
    set.press(Command::Delete);
    set.press(Command::Live);
    assert_eq!(set.due(), Frame(2));
    assert!(set.pixel(0.5, 0.5)[0] < 5 && set.pixel(0.5, 0.5)[2] > 190);
    set.press(Command::Restore);
    assert_eq!((set.due(), set.captured()), (Frame(4), 3));
}

#[test]
fn a_frame_shot_again_keeps_both_pictures() {
    let mut set = Set::new(Dialect::Nikon);
    let frames = [(); 3].map(|()| set.shoot());
    let (first, due) = (set.files(frames[1]), set.due());
    set.press(Command::Show(frames[1]));
    set.press(Command::Retake);
    assert_eq!((set.shoot(), set.due()), (frames[1], due));
    assert_ne!(set.files(frames[1]), first);
    set.press(Command::Show(frames[1]));
    let alternatives = set.session.snapshot().alternatives;
    set.press(Command::Choose(frames[1], alternatives[0].id));
    assert_eq!((alternatives.len(), set.files(frames[1])), (2, first));
}

#[test]
fn bad_live_view_goes_stale_and_resized_live_view_is_shown() {
    let mut set = Set::new(Dialect::Nikon);
    set.until("live view", |set| set.pixel(0.02, 0.02)[0] > 90);
    for fault in [Fault::LiveEmpty, Fault::LiveCut, Fault::LiveStalls] {
        set.camera.inject(Some(fault));
        set.until("the stale mark", |set| set.session.snapshot().is_stale);
        set.camera.inject(None);
        set.until("fresh live view", |set| !set.session.snapshot().is_stale);
    }
    set.camera.point_at(Box::new(|_, _| plain([50, 90], [0, 200, 0])));
    set.until("the new size", |set| set.pixel(0.5, 0.02)[1] > 190);
    set.shoot();
}

#[test]
fn with_no_live_view_the_digital_frame_lies_over_the_last_capture() {
    let mut set = Set::new(Dialect::Generic);
    set.camera.point_at(Box::new(|_, _| plain([96, 64], [0, 0, 200])));
    set.shoot();
    assert!(!set.session.snapshot().has_live_view);
    let (corner, face) = (set.pixel(0.02, 0.02), set.pixel(0.5, 0.6));
    assert!(corner[0] < 5 && corner[2] > 190 && face[0] > 25, "{corner:?} {face:?}");
}

/// Other tests share this process, so the one that is measured runs in a process of its own.
#[test]
fn stills_between_live_frames_leak_nothing() {
    if std::env::var_os("UNDERSTUDY_ALONE").is_none() {
        let mut alone = std::process::Command::new(std::env::current_exe().unwrap());
        let said = crate::support::succeeded(
            alone
                .args(["--exact", "faults::stills_between_live_frames_leak_nothing", "--nocapture"])
                .env("UNDERSTUDY_ALONE", "1")
                .output()
                .unwrap(),
        );
        return assert!(said.contains("1 passed"), "{said}");
    }
    let (studio, count) = (Studio::empty(), rounds(200, 2000));
    crate::support::store_shots(&studio.film(), "Pip", &[("long", &"amoe".repeat(count / 12 + 2))]);
    studio.ok("plan film --pieces 2");
    let mut set = Set::with(studio, Dialect::Nikon, None);
    set.press(Command::SetOnion(Onion { digital: false, ..Onion::default() }));
    let mut held_after = |captures: usize| {
        (0..captures).for_each(|_| assert!(set.session.capture().is_ok()));
        set.until("an empty card", |set| set.camera.files_on_card() == 0);
        let pages: usize =
            std::fs::read_to_string("/proc/self/statm").unwrap().split(' ').nth(1).unwrap().parse().unwrap();
        (std::fs::read_dir("/proc/self/fd").unwrap().count(), pages * 4 / 1024)
    };
    let (early, late) = (held_after(count / 4), held_after(count - count / 4));
    eprintln!("descriptors and megabytes: {early:?}, then {late:?}");
    assert!(late.0 <= early.0 && late.1 <= early.1 + 24, "{early:?} {late:?}");
    assert_eq!((set.captured(), set.camera.shutter_count() as usize), (count, count));
}

/// A JPEG whose top left quarter, as the sensor saw it, is red.
fn oriented(orientation: u8) -> Vec<u8> {
    let jpeg =
        encode_jpeg(&RgbaImage::from_fn(96, 64, |x, y| [if x < 48 && y < 32 { 250 } else { 0 }, 0, 0, 255].into()), 90);
    let exif =
        [b"\xFF\xE1\0\x22Exif\0\0MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0".as_slice(), &[orientation], &[0; 6]]
            .concat();
    [&jpeg[..2], &exif, &jpeg[2..]].concat()
}

#[test]
fn every_orientation_and_flip_applies_to_live_view_overlay_and_movie() {
    let mut set = Set::new(Dialect::Nikon);
    // For each EXIF orientation, the quarter that is red: right, and down.
    let quarters = [[0, 0], [1, 0], [1, 1], [0, 1], [0, 0], [1, 0], [1, 1], [0, 1]];
    for (orientation, [right, down]) in (1..).zip(quarters) {
        let (flip, down) = if orientation % 2 == 0 { (Flip::Vertical, 1 - down) } else { (Flip::None, down) };
        let (x, y) = (0.25 + 0.5 * right as f32, 0.25 + 0.5 * down as f32);
        let mut preferences = set.session.snapshot().preferences;
        (preferences.flip, preferences.onion) = (flip, Onion { opacity: 0.5, digital: false, ..Onion::default() });
        set.press(Command::SetPreferences(preferences));
        set.press(Command::OpenTake(None));
        set.camera.point_at(Box::new(move |is_still, _| oriented(if is_still { orientation } else { 1 })));
        set.shoot();
        // Half comes from live view and half from the onion skin, so the quarter is fully red only if they agree.
        set.until("both the right way up", |set| set.pixel(x, y)[0] > 230);
        set.studio.ok("export film movie --shot hello --partial --out turned.mov");
        set.studio.tool("ffmpeg -v error -y -i turned.mov -frames:v 1 turned.png");
        let frame = image::open(set.studio.path("turned.png")).unwrap().into_rgb8();
        assert_eq!(frame.width() < frame.height(), orientation > 4);
        assert!(
            frame[((x * frame.width() as f32) as u32, (y * frame.height() as f32) as u32)][0] > 200,
            "{orientation}"
        );
    }
}

#[test]
fn a_movie_has_the_frames_in_story_order_and_a_failed_export_is_no_success() {
    let studio = Studio::planned();
    let mut set = Set::with(studio, Dialect::Generic, None);
    for _ in 0..24 {
        if set.captured() == 23 {
            set.studio.fails("export film movie --shot hello --out a.mp4", 1, &format!("lacks frames {}", set.due()));
        }
        let grey = 10 * set.due().0 as u8;
        set.camera.point_at(Box::new(move |_, _| plain([96, 64], [grey; 3])));
        set.shoot();
    }
    let studio = &set.studio;
    for (script, words) in
        [("exit 1", "could not write"), ("cat >/dev/null", "wrote 0 frames"), ("kill -9 $$", "could not write")]
    {
        let fake = studio.write("bin/ffmpeg", format!("#!/bin/sh\n{script}\n"));
        std::fs::set_permissions(fake, PermissionsExt::from_mode(0o755)).unwrap();
        let output = studio
            .command("export film movie --shot hello --out a.mp4")
            .env("PATH", format!("{}:/bin", studio.path("bin").display()))
            .output()
            .unwrap();
        assert!(!output.status.success() && String::from_utf8_lossy(&output.stderr).contains(words), "{output:?}");
        assert!(!studio.path("a.mp4").exists());
    }
    let without = studio.command("export film movie --shot hello --out a.mp4").env("PATH", "").output().unwrap();
    assert!(String::from_utf8_lossy(&without.stderr).contains("apt install ffmpeg"));
    studio.ok("check film");
    studio.ok("export film movie --shot hello --out a.mp4");
    assert_eq!(
        studio.tool("ffprobe -v error -select_streams v -show_entries stream=r_frame_rate -of csv=p=0 a.mp4").trim(),
        "24/1"
    );
    studio.tool("ffmpeg -v error -i a.mp4 -vf scale=1:1 -pix_fmt gray -f rawvideo greys");
    assert_eq!(
        studio.read("greys").iter().map(|grey| (grey + 5) / 10).collect::<Vec<_>>(),
        (1..=24).collect::<Vec<u8>>()
    );
}

#[test]
fn kills_lose_no_confirmed_frame_and_misplace_none() {
    let (studio, kills) = (Studio::empty(), rounds(10, 200));
    crate::support::store_shots(&studio.film(), "Pip", &[("long", &"amoe".repeat(kills + 20))]);
    studio.ok("plan film --pieces 1");
    // Each picture says which frame the animator had been told to mount when it was taken.
    let (camera, film) = (camera(Dialect::Nikon), studio.film());
    camera.point_at(Box::new(move |_, _| {
        let project = understudy::internals::Project::open(&film).unwrap();
        let shot = project.shots().unwrap().remove(0);
        let done = project.done(&shot).unwrap();
        let due = project.sheet(&shot).unwrap().order().find(|frame| !done[frame.index()]).unwrap();
        [plain([640, 480], [100; 3]), format!("frame {due}").into_bytes()].concat()
    }));
    let mut confirmed = Vec::new();
    for kill in 0..kills as u64 {
        let (mut command, fired) =
            (studio.command(&format!("capture film --camera {} --count 8", camera.port())), camera.shutter_count());
        let mut child =
            command.stdout(std::process::Stdio::piped()).stderr(std::process::Stdio::null()).spawn().unwrap();
        eventually("the shutter", || camera.shutter_count() > fired);
        std::thread::sleep(std::time::Duration::from_micros(kill * 7919 % 90_000));
        child.kill().unwrap();
        let said = String::from_utf8(child.wait_with_output().unwrap().stdout).unwrap();
        confirmed.extend(
            said.lines()
                .filter_map(|line| line.strip_prefix("Captured frame ")?.split(' ').next()?.parse::<usize>().ok()),
        );
    }
    let project = studio.project();
    let shot = project.shots().unwrap().remove(0);
    let done = project.done(&shot).unwrap();
    assert!(confirmed.iter().all(|frame| done[frame - 1]));
    studio.ok("check film --adopt");
    let captures = project.captures(shot.take.unwrap(), None).unwrap();
    assert!(captures.len() >= confirmed.len().max(1));
    for capture in captures {
        assert!(
            studio
                .read(&format!("film/{}", capture.picture.path))
                .ends_with(format!("frame {}", capture.frame.unwrap()).as_bytes()),
            "{capture:?}"
        );
    }
}

#[test]
fn a_picture_that_arrived_unconfirmed_is_offered_back() {
    let studio = Studio::planned();
    studio.ok("take film new");
    studio.write("film/captures/hello/take-1/hello_0007.jpg", plain([96, 64], [9; 3]));
    assert_eq!(studio.json("check film")["strays"][0]["frame"], 7);
    let mut set = Set::with(studio, Dialect::Generic, None);
    assert!(set.session.snapshot().can_adopt);
    set.press(Command::AdoptStrays);
    assert_eq!(set.files(Frame(7)), ["captures/hello/take-1/hello_0007.jpg"]);
}

#[test]
fn a_take_of_ten_thousand_frames_is_scrubbed_from_end_to_end() {
    let studio = Studio::empty();
    crate::support::store_shots(&studio.film(), "Pip", &[("long", &"amoe".repeat(834))]);
    studio.ok("plan film --pieces top=1,bottom=2");
    studio.ok("schedule film --share-photographs");
    let mut set = Set::with(studio, Dialect::Generic, None);
    let frames = [(); 2].map(|()| set.session.capture().unwrap().len());
    assert_eq!((frames[0] + frames[1], set.session.guidance().frame), (10_008, None));
    for frame in (1..10_008).step_by(500).map(Frame) {
        set.press(Command::Show(frame));
        assert_eq!((set.pixel(0.5, 0.5), set.session.snapshot().showing), ([100; 3], Showing::Frame(frame)));
    }
}

#[test]
fn scans_confirm_or_warn_and_a_broken_piece_is_substituted() {
    let mut set = Set::new(Dialect::Generic);
    let (shot_frame, wanted) = (set.shoot(), set.session.guidance().mount[1].copy.clone());
    let before = set.session.snapshot().sheet.pieces(shot_frame).to_vec();
    set.press(Command::Scanned(wanted.label_code().to_lowercase()));
    assert_eq!(set.session.snapshot().confirmed, [wanted.piece]);
    set.press(Command::Broken(wanted.piece));
    let with = set.session.snapshot().breakage.unwrap().substitutes[0].piece;
    set.press(Command::Substitute { piece: wanted.piece, with });
    set.press(Command::Scanned(wanted.label_code()));
    let now = set.session.snapshot();
    assert!(
        now.notices.last().is_some_and(|notice| notice.level == Level::Error && notice.text.contains("wrong piece"))
    );
    assert_eq!(now.sheet.pieces(shot_frame), before);
    assert!(now.sheet.order().all(|frame| frame == shot_frame || now.sheet.pieces(frame)[1] != wanted.piece));
}

#[test]
fn a_second_program_can_look_but_not_shoot() {
    let set = Set::new(Dialect::Generic);
    assert!(set.studio.ok("inventory film find t1").contains("box A"));
    set.studio.fails("capture film --camera virtual", 1, "another program is shooting this take");
}

#[test]
fn a_watched_folder_gives_only_new_and_complete_pictures() {
    let studio = Studio::planned();
    let picture = plain([96, 64], [77; 3]);
    studio.write("drop/old.jpg", &picture);
    let mut session =
        Session::open(studio.project(), &setup(&studio, Spec::Folder(studio.path("drop")), None)).unwrap();
    eventually("the folder", || session.tick() && session.snapshot().camera.is_ok());
    studio.write("drop/half.jpg", &picture[..picture.len() / 2]);
    studio.write("drop/new.nef", "a RAW file");
    studio.write("drop/new.jpg", &picture);
    eventually("the picture and its RAW", || {
        session.tick() && studio.project().all_capture_files().unwrap().len() == 2
    });
    assert_eq!((session.guidance().captured, studio.read("drop/new.jpg")), (1, picture));
}
