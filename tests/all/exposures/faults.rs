//! A frame is done only when all its exposures are safe, whatever goes wrong between them.

use std::sync::mpsc;

use understudy::internals::{CaptureState, Command, Session};
use understudy_devices::camera::{CameraFault, CameraSpec, PtpDialect};
use understudy_model::Frame;

use super::{BRIGHTER, dmx::set_with_lights, iso_of, isos};
use crate::{
    set::{FilmSet, PICTURE_SIZE, grey_camera, plain_jpeg, session_setup},
    support::{Studio, eventually},
};

/// Presses the shutter, and calls `interfere` after the main exposure is safe and before the further one is fired. The
/// session waits for its lights in between.
fn shoot_with_interference(set: &mut FilmSet, interfere: impl FnOnce(&mut FilmSet)) {
    set.start(Command::Shoot(1));
    set.tick_until("the second exposure", |set| set.messages().contains("Exposure 2 of 2"));
    interfere(set);
    set.tick_until("the capture's end", |set| !set.session.is_busy());
}

#[test]
fn a_fault_in_the_second_exposure_leaves_the_frame_due_and_keeps_the_first_as_a_spare() {
    let (mut set, _interface) = set_with_lights();
    let faults = [CameraFault::HalfFile, CameraFault::NoFile, CameraFault::NoFocus, CameraFault::DropConnection];
    for (captured_before, fault) in faults.into_iter().enumerate() {
        let due = set.frame_due();
        shoot_with_interference(&mut set, |set| set.camera.inject(Some(fault)));
        assert!(set.messages().contains("xposure back failed"), "{fault:?}: {}", set.messages());
        assert_eq!((set.frame_due(), set.captured_count()), (due, captured_before), "{fault:?}");

        assert_eq!(set.shoot(), due, "{fault:?}");
        let files = set.files_of(due);
        assert_eq!(isos(&set.studio, &files), [200, 400], "{fault:?}");
        set.press(Command::Show(due));
        let states: Vec<CaptureState> =
            set.session.snapshot().alternatives.iter().map(|capture| capture.state).collect();
        assert_eq!(states, [CaptureState::Spare, CaptureState::Chosen], "{fault:?}");
    }
}

#[test]
fn a_second_exposure_that_cannot_be_stored_is_kept_until_it_can() {
    let (mut set, _interface) = set_with_lights();
    let folder = set.studio.path("film/captures");
    let aside = set.studio.path("aside");
    shoot_with_interference(&mut set, |set| {
        std::fs::rename(&folder, &aside).unwrap();
        set.studio.write("film/captures", "in the way");
    });
    assert_eq!((set.captured_count(), set.camera.files_on_card()), (0, 2));
    std::fs::remove_file(&folder).unwrap();
    std::fs::rename(&aside, &folder).unwrap();
    let due = set.frame_due();
    set.press(Command::Shoot(1));
    let files = set.files_of(due);
    assert_eq!(isos(&set.studio, &files), [200, 400]);
    assert_eq!(set.camera.shutter_count(), 2);
}

#[test]
fn cancelling_between_exposures_still_finishes_the_frame() {
    let (mut set, _interface) = set_with_lights();
    shoot_with_interference(&mut set, |set| set.session.command(Command::Cancel));
    assert_eq!((set.captured_count(), set.camera.shutter_count()), (1, 2));
}

#[test]
fn a_setting_that_the_camera_lacks_is_named_and_nothing_is_fired_for_it() {
    let mut set = FilmSet::new(PtpDialect::Generic);
    set.add_exposure("back", &[("iso", "123")]);
    let error = set.session.capture().unwrap_err().to_string();
    assert!(error.contains("back") && error.contains("123"), "{error}");
    assert_eq!((set.captured_count(), set.camera.shutter_count()), (0, 1));
}

#[test]
fn a_late_raw_file_joins_its_own_exposure() {
    let (mut set, _interface) = set_with_lights();
    let due = set.frame_due();
    set.camera.inject(Some(CameraFault::RawLate));
    shoot_with_interference(&mut set, |set| set.camera.release_late_file());
    set.tick_until("the late file", |set| set.files_of(due).len() == 3);
    set.tick_until("an empty card", |set| set.camera.files_on_card() == 0);
    set.studio.run("export film frames --out out");
    assert!(set.studio.read(&format!("out/hello_{:04}.nef", due.0)).ends_with(b"DSC_0001"));
    assert!(!set.studio.path(&format!("out/back/hello_{:04}.nef", due.0)).exists());
}

#[test]
fn a_camera_that_a_kill_left_changed_is_put_back_and_the_half_frame_is_not_taken_for_whole() {
    let studio = Studio::planned();
    studio.run_all(&["schedule film --in-order", "exposures film add back --set iso=400"]);
    let camera = grey_camera(PtpDialect::Nikon);
    let (second_shutter, was_fired) = mpsc::channel();
    let (release, may_answer) = mpsc::channel::<()>();
    camera.point_at(Box::new(move |is_still, gain| {
        if is_still && gain > 1.5 {
            second_shutter.send(()).ok();
            may_answer.recv().ok();
        }
        plain_jpeg(PICTURE_SIZE, [100; 3])
    }));
    let capture = format!("capture film --camera {}", camera.port());
    let mut child = studio.command(&capture).spawn().unwrap();
    was_fired.recv().unwrap();
    child.kill().unwrap();
    child.wait().unwrap();
    drop(release);

    studio.run("check film --adopt");
    assert_eq!(studio.json("next film")["captured"], 0);
    studio.run_all(&[&capture, "export film frames --out out"]);
    assert_eq!(iso_of(&studio.read("out/hello_0001.jpg")), 200);
    assert_eq!(iso_of(&studio.read("out/back/hello_0001.jpg")), 400);
}

#[test]
fn a_dial_that_is_turned_between_frames_stays_turned() {
    const PTP_ISO: u16 = 0x500F;
    let mut set = FilmSet::new(PtpDialect::Nikon);
    set.add_exposure("back", &BRIGHTER);
    set.shoot();
    set.session.finish();
    set.camera.turn_dial(PTP_ISO, 100);
    set.tick_until("the new setting", |set| set.messages().contains("iso is 100"));
    for _ in 0..2 {
        let frame = set.shoot();
        let files = set.files_of(frame);
        assert_eq!(isos(&set.studio, &files), [100, 400]);
    }
}

#[test]
fn pictures_in_a_watched_folder_fill_the_exposures_in_turn() {
    let studio = Studio::planned();
    studio.run_all(&["schedule film --in-order", "exposures film add back --set iso=400"]);
    std::fs::create_dir(studio.path("drop")).unwrap();
    let setup = session_setup(&studio, CameraSpec::Folder(studio.path("drop")), None);
    let mut session = Session::open(studio.project(), &setup).unwrap();
    eventually("the folder", || session.tick() && session.snapshot().camera_status.is_ok());
    let pictures = [60, 180].map(|grey| plain_jpeg(PICTURE_SIZE, [grey; 3]));
    studio.write("drop/1.jpg", &pictures[0]);
    eventually("the first picture", || session.tick() && session.is_busy());
    assert_eq!(session.guidance().frame, Some(Frame(1)));
    studio.write("drop/2.jpg", &pictures[1]);
    eventually("the frame", || session.tick() && session.guidance().captured_count == 1);
    studio.run("export film frames --out out");
    assert_eq!(["out/hello_0001.jpg", "out/back/hello_0001.jpg"].map(|path| studio.read(path)), pictures);
}

#[test]
fn a_picture_that_the_project_has_is_no_new_frame_when_it_returns_to_the_folder() {
    let studio = Studio::planned();
    let picture = plain_jpeg(PICTURE_SIZE, [60; 3]);
    for name in ["first", "second"] {
        std::fs::create_dir(studio.path(name)).unwrap();
        let setup = session_setup(&studio, CameraSpec::Folder(studio.path(name)), None);
        let mut session = Session::open(studio.project(), &setup).unwrap();
        eventually("the folder", || session.tick() && session.snapshot().camera_status.is_ok());
        studio.write(&format!("{name}/1.jpg"), &picture);
        eventually("a notice", || session.tick() && !session.snapshot().notices.is_empty());
        assert_eq!(session.guidance().captured_count, 1, "{name}");
    }
}
