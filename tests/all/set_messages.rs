//! What a shooting session tells the animator, and when it takes that back.

#![cfg(feature = "camera")]

use understudy::internals::{
    Command, Direction, NoticeLevel,
    sheet::{BodyMotion, SheetEdit},
};
use understudy_devices::camera::{CameraFault, PtpDialect};
use understudy_model::Frame;

use crate::{fake_device::FakeDevice, set::FilmSet, support::Studio};

fn has_error(set: &mut FilmSet) -> bool {
    set.session.snapshot().notices.iter().any(|notice| notice.level == NoticeLevel::Error)
}

#[test]
fn a_refusal_goes_with_the_next_command_and_a_failed_capture_with_the_next_picture() {
    let mut set = FilmSet::new(PtpDialect::Nikon);
    set.press(Command::Delete);
    assert!(has_error(&mut set));
    set.press(Command::Live);
    assert!(!has_error(&mut set));

    set.camera.inject(Some(CameraFault::EmptyFile));
    set.press(Command::Shoot(1));
    set.press(Command::Live);
    assert!(has_error(&mut set));
    set.press(Command::Shoot(1));
    assert!(!has_error(&mut set));
}

#[test]
fn the_error_of_a_lost_camera_goes_when_it_is_back() {
    let mut set = FilmSet::new(PtpDialect::Nikon);
    set.camera.inject(Some(CameraFault::Unplugged));
    set.tick_until("the loss", |set| set.session.snapshot().camera_status.is_err());
    set.press(Command::Shoot(1));
    assert!(has_error(&mut set));
    set.camera.inject(None);
    set.tick_until("the return", |set| set.session.snapshot().camera_status.is_ok());
    assert!(!has_error(&mut set));
    let reminder = format!("Frame {} is still to be shot", set.frame_due());
    assert!(set.messages().contains(&reminder));
}

#[test]
fn the_pedal_waits_for_the_answer_about_the_body() {
    let studio = Studio::planned();
    let port = studio.path("port");
    let mut pedal = FakeDevice::plug_in(&port);
    let mut set = FilmSet::in_studio(studio, PtpDialect::Nikon, Some(port.display().to_string()));
    set.session.ask_about_body();
    set.tick_until("the pedal", |_| pedal.has_received("PF "));
    pedal.send("S 1\r\n");
    set.tick_until("the refusal", |set| set.messages().contains("first say how the body moves"));
    assert_eq!(set.camera.shutter_count(), 0);

    set.press(Command::Edit(SheetEdit::Body(BodyMotion::Still)));
    pedal.send("S 1\r\n");
    set.tick_until("the capture", |set| set.captured_count() > 0);
}

#[test]
fn undo_takes_back_deletes_and_edits_in_the_order_of_their_making() {
    let mut set = FilmSet::new(PtpDialect::Nikon);
    let note = |text: &str| Command::Edit(SheetEdit::Note { frame: Frame(1), text: text.to_owned() });
    set.shoot();
    for command in [note("first"), Command::Delete, note("second")] {
        set.press(command);
    }
    for expected in [(Some("first"), 0), (Some("first"), 1), (None, 1)] {
        set.press(Command::Replay(Direction::Undo));
        let notes = set.session.snapshot().notes;
        assert_eq!((notes.get(&Frame(1)).map(String::as_str), set.captured_count()), expected);
    }
}

#[test]
fn three_points_claim_no_accuracy_and_are_kept_for_a_fourth() {
    let mut set = FilmSet::new(PtpDialect::Nikon);
    set.tick_until("a picture", |set| set.session.snapshot().picture.is_some());
    let (width, height) = set.session.snapshot().picture.unwrap().dimensions();
    let mark_and_solve = |set: &mut FilmSet, offsets: &[[f32; 2]]| {
        for [across, down] in offsets {
            let at = [width as f32 / 2.0 + across * height as f32, (0.5 + down) * height as f32];
            set.press(Command::Mark { actor: 0, at });
            set.press(Command::Mark { actor: 0, at });
        }
        set.press(Command::SolveLineUp { actor: 0 });
        set.messages()
    };
    let of_three = mark_and_solve(&mut set, &[[-0.1, -0.1], [0.1, -0.1], [0.0, 0.05]]);
    assert!(of_three.contains("Mark a fourth") && !of_three.contains("pixels"), "{of_three}");
    assert!(mark_and_solve(&mut set, &[[0.0, 0.2]]).contains("The 4 points miss by 0.0 pixels"));
}
