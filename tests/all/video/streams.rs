//! Streams that run late, freeze, end or refuse, and what is left when the program is killed.

use std::{process::Stdio, time::Duration};

use understudy_devices::camera::{CameraCommand, CameraEvent};

use super::{
    PATIENT_TIMEOUT, await_connection, await_event, await_picture, capture, open,
    phone::{Format, Network, Phone},
};
use crate::support::{Studio, eventually};

/// This many frames are more than a second of video, which is well beyond any fixed allowance.
const LONG_QUEUE: usize = 30;

/// The hand is in the picture, which is then black, until the very moment of the key.
fn assert_backlog_is_passed_over(format: Format, before_key: Network, after_key: Network, queued_count: usize) {
    let phone = Phone::start(format);
    let link = open(&phone.spec(), 2, PATIENT_TIMEOUT);
    await_connection(&link);
    phone.state().network = before_key;
    eventually("a backlog", || phone.state().queued_count >= queued_count);
    phone.point_at_grey(200);
    link.send(CameraCommand::Capture);
    phone.state().network = after_key;
    let [level, ..] = await_picture(&link).unwrap()[(9, 9)].0;
    assert!(level.abs_diff(200) <= 1, "{format:?} gave {level}");
}

#[test]
fn a_stream_that_stalls_and_catches_up_gives_no_old_frame() {
    for format in [Format::Multipart, Format::Matroska] {
        assert_backlog_is_passed_over(format, Network::Stalled, Network::Clear, LONG_QUEUE);
    }
}

#[test]
fn a_stream_that_never_catches_up_gives_no_old_frame() {
    for format in [Format::Multipart, Format::Matroska] {
        assert_backlog_is_passed_over(format, Network::Slow, Network::Slow, LONG_QUEUE * 2 / 3);
    }
}

#[test]
fn a_frozen_or_ended_stream_is_an_error_and_is_opened_again() {
    let phone = Phone::start(Format::Matroska);
    let link = open(&phone.spec(), 1, Duration::from_secs(3));
    await_connection(&link);
    for (network, cause) in [(Network::Stalled, "has frozen"), (Network::Down, "has ended")] {
        phone.state().network = network;
        let error = capture(&link).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
        phone.state().network = Network::Clear;
        await_connection(&link);
    }
    drop(link);
    eventually("the connection close", || phone.state().client_count == 0);
}

#[test]
fn settings_are_refused_and_nothing_is_taken() {
    let phone = Phone::start(Format::Multipart);
    let link = open(&phone.spec(), 1, PATIENT_TIMEOUT);
    link.send(CameraCommand::CaptureWith(vec![("iso".into(), "200".into())]));
    assert!(await_picture(&link).unwrap_err().to_string().contains("only with its own controls"));
    link.send(CameraCommand::Focus(1));
    await_event(&link, "the refusal", |event| matches!(event, CameraEvent::Refused(_)).then_some(()));
    link.send(CameraCommand::CaptureWith(Vec::new()));
    assert!(await_picture(&link).is_ok());
}

#[test]
fn a_refusal_is_explained_without_the_password() {
    let studio = Studio::planned();
    let phone = Phone::start(Format::Multipart);
    let camera = format!("http://ann:sesame@127.0.0.1:{}/video?key=sesame", phone.port);
    for (status, cause) in [("401 Unauthorized", "a name and a password"), ("500 Oops", "could not be opened")] {
        phone.state().refusal = Some(status);
        let output = studio.command(&format!("capture film --camera {camera}")).output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.code(), Some(1));
        assert!(message.contains(cause) && message.contains("http://127.0.0.1"), "{message}");
        assert!(!message.contains("sesame"), "{message}");
    }
    phone.state().refusal = None;
    let report = studio.run(&format!("cameras --test --camera {camera}"));
    assert!(report.contains("96 × 64") && !report.contains("sesame") && !report.contains("FAIL"), "{report}");
}

#[test]
fn ffmpeg_ends_when_the_program_is_killed_while_the_stream_is_silent() {
    let studio = Studio::planned();
    let phone = Phone::start(Format::Multipart);
    phone.state().network = Network::Stalled;
    let mut command = studio.command(&format!("shoot film --terminal --camera {}", phone.spec()));
    let mut program = command.stdin(Stdio::piped()).stdout(Stdio::null()).spawn().unwrap();
    eventually("the connection", || phone.state().queued_count > 0);
    program.kill().unwrap();
    program.wait().unwrap();
    eventually("the connection close", || phone.state().client_count == 0);
    // Left alone, ffmpeg would give up by itself, but only after many more frames than this.
    assert!(phone.state().queued_count < 500);
}
