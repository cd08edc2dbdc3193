//! Cameras that fail, stall, send RAW files or have their dials turned, and a watched folder in place of a camera.

use std::time::{Duration, Instant};

use understudy::internals::{Command, Session, SessionSetup};
use understudy_devices::camera::{CameraFault, CameraSpec, PtpDialect};

use crate::{
    bodies::{PTP_FORMAT, RAW_ALONE, RAW_AND_JPEG},
    set::{FilmSet, PICTURE_SIZE, grey_camera, plain_jpeg, session_setup},
    support::{Studio, eventually},
};

/// The codes of two settings in PTP, the protocol that cameras speak.
const PTP_ISO: u16 = 0x500F;
const PTP_WHITE_BALANCE: u16 = 0x5005;

/// Makes two tests of each function: one on libgphoto2's Nikon driver, and one on its generic driver.
macro_rules! test_both_dialects {
    ($($name:ident),* $(,)?) => {$(
        mod $name {
            #[test]
            fn nikon() {
                super::$name(super::PtpDialect::Nikon);
            }

            #[test]
            fn generic() {
                super::$name(super::PtpDialect::Generic);
            }
        }
    )*};
}

test_both_dialects!(
    two_presses_are_one_capture,
    a_missing_or_broken_file_leaves_the_step_due,
    a_camera_that_will_not_fire_works_at_the_next_try,
    a_pulled_cable_resumes_at_the_same_step,
    the_camera_is_kept_awake,
    raw_files_land_on_their_frame,
    a_changed_setting_is_noticed,
    a_full_disk_loses_nothing,
);

fn two_presses_are_one_capture(dialect: PtpDialect) {
    let mut set = FilmSet::new(dialect);
    let pressed_at = Instant::now();
    set.session.command_at(Command::Shoot(1), pressed_at);
    set.session.command_at(Command::Shoot(1), pressed_at);
    set.tick_until("the capture", |set| !set.session.is_busy());
    // A bounce that is delivered only after the capture has ended is ignored too.
    set.session.command_at(Command::Shoot(1), pressed_at + Duration::from_millis(300));
    assert!(!set.session.is_busy());
    assert_eq!(set.captured_count(), 1);
    assert_eq!(set.camera.shutter_count(), 1);
}

/// Each fault must fail one capture and leave its step due. The next try must record the new picture, not an old one.
fn assert_recovers_from(dialect: PtpDialect, faults: &[CameraFault]) {
    let mut set = FilmSet::new(dialect);
    for (captured_before, &fault) in faults.iter().enumerate() {
        let due = set.frame_due();
        set.camera.inject(Some(fault));
        assert!(set.session.capture().is_err(), "{fault:?}");
        assert_eq!(set.frame_due(), due, "{fault:?}");
        assert_eq!(set.captured_count(), captured_before, "{fault:?}");

        assert_eq!(set.shoot(), due, "{fault:?}");
        let path = set.files_of(due).remove(0);
        let picture = set.studio.read(&format!("film/{path}"));
        assert!(picture.ends_with(set.camera.shutter_count().to_string().as_bytes()), "{fault:?}");
    }
}

fn a_missing_or_broken_file_leaves_the_step_due(dialect: PtpDialect) {
    assert_recovers_from(
        dialect,
        &[CameraFault::EmptyFile, CameraFault::HalfFile, CameraFault::NoFile, CameraFault::SilenceInDownload],
    );
}

fn a_camera_that_will_not_fire_works_at_the_next_try(dialect: PtpDialect) {
    assert_recovers_from(dialect, &[CameraFault::NoFocus, CameraFault::Silence, CameraFault::DropConnection]);
}

fn a_pulled_cable_resumes_at_the_same_step(dialect: PtpDialect) {
    let mut set = FilmSet::new(dialect);
    set.camera.inject(Some(CameraFault::NoCompletion));
    set.shoot();
    let due = set.frame_due();
    set.camera.inject(Some(CameraFault::Unplugged));
    set.tick_until("the loss", |set| set.session.snapshot().camera_status.is_err());
    set.camera.inject(None);
    set.tick_until("the return", |set| set.session.snapshot().camera_status.is_ok());
    assert_eq!(set.shoot(), due);
}

fn the_camera_is_kept_awake(dialect: PtpDialect) {
    let studio = Studio::planned();
    let camera = grey_camera(dialect);
    let without_live_view =
        SessionSetup { shows_pictures: false, ..session_setup(&studio, CameraSpec::Port(camera.port()), None) };
    let mut session = Session::open(studio.project(), &without_live_view).unwrap();
    eventually("the camera", || session.tick() && session.snapshot().camera_status.is_ok());
    for _ in 0..2 {
        let served_before = camera.requests_served();
        eventually("a request with nothing asked", || camera.requests_served() > served_before);
    }
    assert_eq!(camera.shutter_count(), 0);
}

fn raw_files_land_on_their_frame(dialect: PtpDialect) {
    let mut set = FilmSet::new(dialect);
    let [late_raw, no_raw, early_raw] = [Some(CameraFault::RawLate), None, Some(CameraFault::RawFirst)].map(|fault| {
        set.camera.inject(fault);
        set.shoot()
    });
    set.camera.release_late_file();
    set.tick_until("the late file", |set| set.files_of(late_raw).len() == 2);
    // Each RAW file of the virtual camera ends with its own name.
    for (frame, name) in [(late_raw, "DSC_0001"), (early_raw, "DSC_0003")] {
        let raw_path = set.files_of(frame).remove(1);
        assert!(raw_path.ends_with(".nef"), "{raw_path}");
        assert!(set.studio.read(&format!("film/{raw_path}")).ends_with(name.as_bytes()), "{name}");
    }
    assert_eq!(set.files_of(no_raw).len(), 1);
    set.tick_until("an empty card", |set| set.camera.files_on_card() == 0);
    set.studio.run("export film frames --out out");
    assert!(set.studio.path(&format!("out/hello_{:04}.nef", late_raw.0)).exists());
}

fn a_changed_setting_is_noticed(dialect: PtpDialect) {
    let mut set = FilmSet::new(dialect);
    set.shoot();
    set.camera.turn_dial(PTP_ISO, 400);
    let automatic = 2;
    set.camera.turn_dial(PTP_WHITE_BALANCE, automatic);
    set.tick_until("the warning", |set| set.messages().contains("iso is 400; this take was shot with 200"));
    set.shoot();
    let messages = set.messages();
    assert!(messages.contains("brighter than frame"), "{messages}");
    assert!(messages.contains("white-balance is automatic"), "{messages}");
    assert!(set.session.snapshot().settings_differ);
    set.press(Command::RestoreCamera);
    set.tick_until("the take's settings", |set| !set.session.snapshot().settings_differ);
}

fn a_full_disk_loses_nothing(dialect: PtpDialect) {
    let studio = Studio::planned();
    let camera = grey_camera(dialect);
    let line = format!("capture film --camera {}", camera.port());
    studio.run(&line);

    // The next picture is padded to 900 kB, and no file may grow past 600 kB.
    camera.point_at(Box::new(|_, _| [plain_jpeg(PICTURE_SIZE, [100; 3]), vec![0; 900_000]].concat()));
    let output = studio.run_with_file_limit(600, &line);
    assert_eq!(output.status.code(), Some(1), "{output:?}");
    assert!(String::from_utf8_lossy(&output.stderr).contains("still on the camera"), "{output:?}");
    assert_eq!(camera.files_on_card(), 1);
    // The folder has the one picture and the take's record.
    assert_eq!(std::fs::read_dir(studio.path("film/captures/hello/take-1")).unwrap().count(), 2);
    assert_eq!(studio.json("next film")["captured"], 1);
}

#[test]
fn a_command_waits_for_its_raw_file_and_the_next_finds_one_that_was_left() {
    let studio = Studio::planned();
    let camera = grey_camera(PtpDialect::Nikon);
    camera.turn_dial(PTP_FORMAT, RAW_AND_JPEG);
    camera.inject(Some(CameraFault::RawSlow));
    studio.run(&format!("capture film --camera {}", camera.port()));
    assert_eq!(studio.project().all_capture_files().unwrap().len(), 2);
    assert_eq!(camera.files_on_card(), 0);

    // This camera tells nobody of a file that comes while no computer is connected.
    let camera = grey_camera(PtpDialect::Generic);
    let line = format!("capture film --camera {}", camera.port());
    camera.inject(Some(CameraFault::RawLate));
    studio.run(&line);
    camera.release_late_file();
    studio.run(&line);
    assert_eq!(studio.project().all_capture_files().unwrap().len(), 5);
    assert_eq!(camera.files_on_card(), 0);
    assert_eq!(studio.json("check film")["strays"].as_array().unwrap().len(), 0);
}

#[test]
fn further_pictures_are_kept_as_strays_and_leave_the_camera() {
    let mut set = FilmSet::new(PtpDialect::Nikon);
    set.camera.leave_picture_in_buffer();
    let after_leftover = set.shoot();
    set.camera.inject(Some(CameraFault::Burst));
    let first_of_burst = set.shoot();
    let after_burst = set.shoot();
    for (frame, count) in [(after_leftover, "2"), (first_of_burst, "3"), (after_burst, "6")] {
        let path = set.files_of(frame).remove(0);
        assert!(set.studio.read(&format!("film/{path}")).ends_with(count.as_bytes()), "{count}");
    }
    set.tick_until("an empty card", |set| set.camera.files_on_card() == 0);
    for number in [1, 4, 5] {
        assert!(set.studio.path(&format!("film/captures/hello/take-1/unasked-DSC_000{number}.jpg")).exists());
    }
}

#[test]
fn raw_files_alone_are_frames_even_if_their_names_repeat() {
    let mut set = FilmSet::new(PtpDialect::Nikon);
    set.camera.turn_dial(PTP_FORMAT, RAW_ALONE);
    set.camera.reuse_names();
    for _ in 0..2 {
        let frame = set.shoot();
        let files = set.files_of(frame);
        assert!(files.len() == 1 && files[0].ends_with(".nef"), "{files:?}");
        set.tick_until("an empty card", |set| set.camera.files_on_card() == 0);
    }
}

#[test]
fn a_watched_folder_gives_only_new_and_complete_pictures() {
    let studio = Studio::planned();
    let picture = plain_jpeg(PICTURE_SIZE, [77; 3]);
    studio.write("drop/old.jpg", plain_jpeg(PICTURE_SIZE, [200; 3]));
    let setup = session_setup(&studio, CameraSpec::Folder(studio.path("drop")), None);
    let mut session = Session::open(studio.project(), &setup).unwrap();
    eventually("the folder", || session.tick() && session.snapshot().camera_status.is_ok());

    studio.write("drop/half.jpg", &picture[..picture.len() / 2]);
    studio.write("drop/new.nef", "a RAW file");
    studio.write("drop/new.jpg", &picture);
    eventually("the picture and its RAW", || {
        session.tick() && studio.project().all_capture_files().unwrap().len() == 2
    });
    assert_eq!(session.guidance().captured_count, 1);
    assert_eq!(studio.read("drop/new.jpg"), picture);
}
