//! Webcams on Linux, for which a script in ffmpeg's place lists two devices and films a test card, and a computer that
//! has no ffmpeg.
#![cfg(target_os = "linux")]

use std::{fs::Permissions, os::unix::fs::PermissionsExt};

use serde_json::{Value, json};

use super::captured_sizes;
use crate::support::{Studio, stdout_of_success};

/// The second device is the first webcam's metadata, which has no formats. Only the largest mode of the card opens.
const FFMPEG_WITH_WEBCAMS: &str = r#"#!/bin/bash
PATH=${PATH#*:}
case "$*" in
  *"-sources v4l2"*) printf '  /dev/video%s (none)\n' '2 [HDMI Card]' '1 [Desk Cam]' '0 [Desk Cam]';;
  *-list_formats*video1) ;;
  *-list_formats*) echo '[video4linux2,v4l2 @ 0x1] Compressed: mjpeg : Motion-JPEG : 64x48 160x90' >&2;;
  *"-input_format mjpeg -video_size 160x90 -f v4l2 -i /dev/video2 "*)
    all="$*"; exec ffmpeg ${all%%-input_format*} -re -f lavfi -i testsrc=s=160x90 ${all##*/dev/video2};;
  *v4l2*) echo '[video4linux2,v4l2 @ 0x1] [error] ioctl(VIDIOC_STREAMON): Device or resource busy' >&2;;
  *) exec ffmpeg "$@";;
esac
"#;

#[test]
fn webcams_are_listed_and_one_is_opened_by_name_in_its_largest_mode() {
    let studio = Studio::planned();
    let script = studio.write("bin/ffmpeg", FFMPEG_WITH_WEBCAMS);
    std::fs::set_permissions(script, Permissions::from_mode(0o755)).unwrap();
    let path = format!("{}:{}", studio.path("bin").display(), std::env::var("PATH").unwrap());
    let run = |line: &str| studio.command(line).env("PATH", &path).output().unwrap();

    let report: Value = serde_json::from_str(&stdout_of_success(run("cameras --json"))).unwrap();
    let expected = ["Desk Cam", "HDMI Card"].map(|name| json!({ "name": name, "spec": format!("webcam:{name}") }));
    assert_eq!(report["webcams"], json!(expected));
    stdout_of_success(run("capture film --camera webcam:hdmi"));
    assert_eq!(captured_sizes(&studio), [(160, 90)]);
    let message = String::from_utf8(run("capture film --camera webcam").stderr).unwrap();
    assert!(message.contains("Desk Cam could not be opened: another program is using it"), "{message}");
}

#[test]
fn a_missing_ffmpeg_is_named_with_how_to_get_it() {
    let studio = Studio::planned();
    let run = |line: &str| studio.command(line).env("PATH", studio.path("bin")).output().unwrap();
    assert!(stdout_of_success(run("cameras")).contains("apt install ffmpeg"));
    let message = String::from_utf8(run("capture film --camera webcam").stderr).unwrap();
    assert!(message.contains("apt install ffmpeg"), "{message}");
}
