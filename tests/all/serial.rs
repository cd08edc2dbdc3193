//! Serial boxes and Dragonframe, whose parts the test plays over pseudo-terminals and loopback.
//!
//! They speak Dragonframe's serial protocol, in lines of text. A box sends its buttons, such as `S 1` to shoot and `D`
//! to delete. It is sent `PF` with the frame that is due, `SH` as that is shot, `CC` once it is captured, and `DE` on a
//! delete. A box with lights announces itself with `UNDERSTUDY 1`. Only then is it sent `UL` to light slots, and `UD`
//! with a token to go dark, which it answers with `DARK` and that token.

#![cfg(feature = "camera")]

use std::{
    io::{BufRead, BufReader, Write},
    net::TcpStream,
    process::Stdio,
};

use understudy::internals::{Command, OnionMode, Showing};
use understudy_devices::camera::PtpDialect;
use understudy_model::Frame;

use crate::{
    fake_device::FakeDevice,
    set::FilmSet,
    support::{Studio, eventually, stdout_of_success},
};

/// A session with a box, which has been told the first frame.
fn set_with_box() -> (FilmSet, FakeDevice) {
    let studio = Studio::planned();
    let port = studio.path("port");
    let mut device = FakeDevice::plug_in(&port);
    let mut set = FilmSet::in_studio(studio, PtpDialect::Nikon, Some(port.display().to_string()));
    set.tick_until("the position", |set| device.has_received(&format!("PF {} 1 X1 0\r\n", set.frame_due())));
    (set, device)
}

#[test]
fn a_stock_box_shoots_deletes_and_steps_and_hears_nothing_of_ours() {
    let (mut set, mut device) = set_with_box();
    let frame = set.frame_due();
    device.send("S 1\r\n");
    set.tick_until("the capture", |set| {
        let news = format!("SH {frame} 1 X1 0\r\nCC {frame} 1 X1 0\r\nPF {}", set.frame_due());
        set.captured_count() == 1 && device.has_received(&news)
    });
    device.send("D\r\n");
    set.tick_until("the delete", |set| set.captured_count() == 0 && device.has_received("DE\r\n"));
    set.press(Command::Restore);
    assert_eq!(set.captured_count(), 1);

    // Step forward; then loop and play.
    device.send("SF\r\n");
    set.tick_until("the step", |set| matches!(set.session.snapshot().showing, Showing::Frame(_)));
    device.send("LP\r\nP\r\n");
    set.tick_until("playback", |set| matches!(set.session.snapshot().showing, Showing::Playing(_)));
    // Understudy's own messages all begin with this letter.
    assert!(!device.has_received("U"), "{}", device.received);
}

#[test]
fn a_box_hears_each_exposures_number_and_name() {
    let (mut set, mut device) = set_with_box();
    set.add_exposure("back light", &[]);
    let frame = set.shoot();
    let news = format!(
        "SH {frame} 1 X1 0\r\nCC {frame} 1 X1 0\r\nPF {frame} 2 back_light 0\r\nSH {frame} 2 back_light 0\r\n\
         CC {frame} 2 back_light 0\r\nPF {} 1 X1 0\r\n",
        set.frame_due()
    );
    set.tick_until("the news", |_| device.has_received(&news));
}

#[test]
fn a_box_that_was_deaf_at_first_is_told_again() {
    let (mut set, mut device) = set_with_box();
    set.tick_until("the position again", |_| {
        device.read_waiting_text();
        device.received.matches("X1 0\r\n").count() > 1
    });
    assert_eq!(device.latest_line_after("PF "), Some(format!("{} 1 X1 0", set.frame_due())));
}

#[test]
fn garbage_is_ignored_and_an_unplugged_box_comes_back() {
    let (mut set, mut device) = set_with_box();
    // Bytes that are not text, an overlong line and an unknown word. Only `AT`, for auto-toggle, is a good line.
    device.send([b"\xFF\x00S 1\r\nS\xC3 1\r\n".as_slice(), &[b' '; 300], b"S 1\r\nSHOOT\r\nAT\r\n"].concat());
    set.tick_until("the one good line", |set| set.session.snapshot().preferences.onion.mode == OnionMode::Toggle);
    assert!(!set.session.is_busy());
    assert_eq!(set.camera.shutter_count(), 0);

    std::fs::remove_file(set.studio.path("port")).unwrap();
    drop(device);
    set.tick_until("the loss", |set| set.messages().contains("box is not connected"));
    set.shoot();
    let mut device = FakeDevice::plug_in(&set.studio.path("port"));
    set.tick_until("the new position", |set| {
        device.has_received(&format!("PF {} ", set.frame_due())) && !set.messages().contains("not connected")
    });
}

#[test]
fn a_box_that_never_says_dark_holds_the_capture() {
    let (mut set, mut device) = set_with_box();
    device.send("UNDERSTUDY 1\r\n");
    set.tick_until("the lights", |_| device.has_received("UL T"));
    set.press(Command::Shoot(1));
    assert!(set.session.snapshot().is_held);
    assert!(device.has_received("UD "));
    assert_eq!(set.camera.shutter_count(), 0);
    set.press(Command::ShootAnyway);
    assert_eq!(set.captured_count(), 1);
}

#[test]
fn follow_keeps_up_with_dragonframe_over_tcp_and_through_its_script() {
    let studio = Studio::planned();
    let mut tray = FakeDevice::plug_in(&studio.path("tray"));
    let sheet = studio.project().xsheet(&studio.project().shots().unwrap()[0]).unwrap();
    let mut command = studio.command("follow film --listen 0 --serial ./tray --json");
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let announcement = BufReader::new(child.stderr.take().unwrap()).lines().next().unwrap().unwrap();
    let address = announcement.replace("Listening at ", "");
    let port_number = address.strip_prefix("127.0.0.1:").expect("it listens on loopback only");

    let mut printed_lines = BufReader::new(child.stdout.take().unwrap()).lines();
    let mut expect_guidance_for = |frame: u32| {
        let guidance: serde_json::Value = serde_json::from_str(&printed_lines.next().unwrap().unwrap()).unwrap();
        assert_eq!(guidance["frame"], frame);
        assert_eq!(guidance["mount"][1]["piece"], sheet.pieces(Frame(frame))[1].to_string());
        guidance
    };
    expect_guidance_for(1);
    eventually("the position", || tray.has_received("PF 1"));
    tray.send("UNDERSTUDY 1\r\n");
    eventually("the lights", || tray.has_received("UL T"));

    let mut dragonframe = TcpStream::connect(&address).unwrap();
    dragonframe.write_all(b"PF 1 2 back 0\r\nSH 1 2 back 0\r\n").unwrap();
    eventually("the second exposure", || {
        tray.has_received("PF 1 2 back 0\r\n") && tray.has_received("SH 1 2 back 0\r\n")
    });
    dragonframe.write_all(b"SH 1 1 X1 0\r\nCC 1 1 X1 0\r\nnonsense\r\nPF 2 1 X1 0\r\n").unwrap();
    assert_eq!(expect_guidance_for(2)["mount"][0]["changes"], false);
    eventually("the second position", || tray.has_received("PF 2"));
    eventually("its lights", || tray.has_received("PF 2 1 X1 0\r\nUL"));

    // The pedal's press reaches Dragonframe once the tray has said that it is dark.
    tray.received.clear();
    tray.send("S 1\r\n");
    eventually("the request for dark", || tray.latest_line_after("UD ").is_some());
    let token = tray.latest_line_after("UD ").unwrap();
    tray.send(format!("DARK {token}\r\n"));
    assert_eq!(BufReader::new(&dragonframe).lines().next().unwrap().unwrap(), "S 1");

    let mut hook = studio.program(concat!(env!("CARGO_MANIFEST_DIR"), "/hardware/dragonframe-hook"));
    hook.args(["Film", "010", "01", "POSITION", "17", "2", "back light"]).env("UNDERSTUDY_PORT", port_number);
    stdout_of_success(hook.output().unwrap());
    expect_guidance_for(17);
    eventually("the script's exposure", || tray.has_received("PF 17 2 back_light 0\r\n"));
    child.stdin.take().unwrap().write_all(b"q").unwrap();
    assert!(child.wait().unwrap().success());
}

#[test]
fn follow_hears_dragonframe_over_serial_and_goes_dark_on_a_timer() {
    let studio = Studio::planned();
    let mut dragonframe = FakeDevice::plug_in(&studio.path("in"));
    let mut tray = FakeDevice::plug_in(&studio.path("tray"));
    let mut command = studio.command("follow film --from ./in --serial ./tray --lit-seconds 0.2 --first-frame 101");
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    eventually("the start", || tray.has_received("PF 101"));
    tray.send("UNDERSTUDY 1\r\n");
    dragonframe.send("PF 109 1 X1 0\r\n");
    eventually("the dark", || {
        tray.read_waiting_text();
        tray.received.rsplit_once("PF 109").is_some_and(|(_, since_position)| since_position.contains("UD "))
    });
    child.stdin.take().unwrap().write_all(b"q").unwrap();
    assert!(stdout_of_success(child.wait_with_output().unwrap()).contains("hello, frame 9:"));
}
