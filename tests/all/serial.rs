//! Boxes and Dragonframe, played by the test over pseudo-terminals and loopback.

#![cfg(feature = "camera")]

use std::{
    fs::File,
    io::{BufRead, BufReader, Read, Write},
    net::TcpStream,
    os::{fd::AsRawFd, unix::fs::OpenOptionsExt},
    path::Path,
    process::Stdio,
};

use rustix::termios::{OptionalActions, tcgetattr, tcsetattr};
use understudy::internals::{Command, Dialect, Mode, Showing};

use crate::{
    set::Set,
    support::{Studio, eventually, succeeded},
};

/// The device's end of a port, which appears at `link`.
struct Device {
    end: File,
    heard: String,
}

impl Device {
    fn plug(link: &Path) -> Self {
        let end = File::options()
            .read(true)
            .write(true)
            .custom_flags(libc::O_NOCTTY | libc::O_NONBLOCK)
            .open("/dev/ptmx")
            .unwrap();
        let mut number = 0_u32;
        // SAFETY: the descriptor is open, and the second call writes one unsigned int.
        assert!(unsafe {
            libc::unlockpt(end.as_raw_fd()) == 0 && libc::ioctl(end.as_raw_fd(), libc::TIOCGPTN, &raw mut number) == 0
        });
        let mut modes = tcgetattr(&end).unwrap();
        modes.make_raw();
        tcsetattr(&end, OptionalActions::Now, &modes).unwrap();
        std::os::unix::fs::symlink(format!("/dev/pts/{number}"), link).unwrap();
        Self { end, heard: String::new() }
    }

    fn say(&mut self, bytes: impl AsRef<[u8]>) {
        self.end.write_all(bytes.as_ref()).unwrap();
    }

    fn has_heard(&mut self, text: &str) -> bool {
        self.end.read_to_string(&mut self.heard).ok();
        self.heard.contains(text)
    }

    /// The rest of the latest whole line that starts with a word.
    fn latest(&mut self, word: &str) -> Option<String> {
        self.has_heard(word);
        self.heard
            .split_inclusive('\n')
            .rev()
            .find_map(|line| Some(line.strip_prefix(word)?.strip_suffix("\r\n")?.to_owned()))
    }
}

fn set_with_box() -> (Set, Device) {
    let studio = Studio::planned();
    let (mut device, port) = (Device::plug(&studio.path("port")), studio.path("port").display().to_string());
    let mut set = Set::with(studio, Dialect::Nikon, Some(port));
    set.until("the position", |set| device.has_heard(&format!("PF {} 1 X1 0\r\n", set.due())));
    (set, device)
}

#[test]
fn a_stock_box_shoots_deletes_and_steps_and_hears_nothing_of_ours() {
    let (mut set, mut device) = set_with_box();
    let frame = set.due();
    device.say("S 1\r\n");
    set.until("the capture", |set| {
        set.captured() == 1 && device.has_heard(&format!("SH {frame} 1 X1 0\r\nCC {frame} 1 X1 0\r\nPF {}", set.due()))
    });
    device.say("D\r\n");
    set.until("the delete", |set| set.captured() == 0 && device.has_heard("DE\r\n"));
    set.press(Command::Restore);
    assert_eq!(set.captured(), 1);
    device.say("SF\r\n");
    set.until("the step", |set| matches!(set.session.snapshot().showing, Showing::Frame(_)));
    device.say("LP\r\nP\r\n");
    set.until("playback", |set| matches!(set.session.snapshot().showing, Showing::Playing(_)));
    assert!(!device.has_heard("U"), "{}", device.heard);
}

#[test]
fn a_box_that_was_deaf_at_first_is_told_again() {
    let (mut set, mut device) = set_with_box();
    device.heard.clear();
    set.until("the position again", |_| device.has_heard("PF "));
    assert_eq!(device.latest("PF "), Some(format!("{} 1 X1 0", set.due())));
}

#[test]
fn garbage_is_ignored_and_an_unplugged_box_comes_back() {
    let (mut set, mut device) = set_with_box();
    device.say([b"\xFF\x00S 1\r\nS\xC3 1\r\n".as_slice(), &[b' '; 300], b"S 1\r\nSHOOT\r\nAT\r\n"].concat());
    set.until("the one good line", |set| set.session.snapshot().preferences.onion.mode == Mode::Toggle);
    assert_eq!((set.session.is_busy(), set.camera.shutter_count()), (false, 0));
    std::fs::remove_file(set.studio.path("port")).unwrap();
    drop(device);
    set.until("the loss", |set| set.said().contains("box is not connected"));
    set.shoot();
    let mut device = Device::plug(&set.studio.path("port"));
    set.until("the new position", |set| {
        device.has_heard(&format!("PF {} ", set.due())) && !set.said().contains("not connected")
    });
}

#[test]
fn a_box_that_never_says_dark_holds_the_capture() {
    let (mut set, mut device) = set_with_box();
    device.say("UNDERSTUDY 1\r\n");
    set.until("the lights", |_| device.has_heard("UL T"));
    set.press(Command::Shoot(1));
    assert!(set.session.snapshot().is_held && device.has_heard("UD "));
    assert_eq!(set.camera.shutter_count(), 0);
    set.press(Command::ShootAnyway);
    assert_eq!(set.captured(), 1);
}

#[test]
fn follow_keeps_up_with_dragonframe_over_tcp_and_through_its_script() {
    let studio = Studio::planned();
    let (mut tray, sheet) =
        (Device::plug(&studio.path("tray")), studio.project().sheet(&studio.project().shots().unwrap()[0]).unwrap());
    let mut command = studio.command("follow film --listen 0 --serial ./tray --json");
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let address =
        BufReader::new(child.stderr.take().unwrap()).lines().next().unwrap().unwrap().replace("Listening at ", "");
    assert!(address.starts_with("127.0.0.1:"));
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
    let mut expect = |frame: u32| {
        let shown: serde_json::Value = serde_json::from_str(&lines.next().unwrap().unwrap()).unwrap();
        assert_eq!(shown["frame"], frame);
        assert_eq!(shown["mount"][1]["piece"], sheet.pieces(understudy::internals::Frame(frame))[1].to_string());
        shown
    };
    expect(1);
    eventually("the position", || tray.has_heard("PF 1"));
    tray.say("UNDERSTUDY 1\r\n");
    eventually("the lights", || tray.has_heard("UL T"));

    let mut dragonframe = TcpStream::connect(&address).unwrap();
    dragonframe.write_all(b"SH 1 1 X1 0\r\nCC 1 1 X1 0\r\nnonsense\r\nPF 2 1 X1 0\r\n").unwrap();
    assert_eq!(expect(2)["mount"][0]["changes"], false);
    eventually("the second position", || tray.has_heard("PF 2"));
    eventually("its lights", || tray.has_heard("PF 2 1 X1 0\r\nUL"));
    tray.heard.clear();
    tray.say("S 1\r\n");
    eventually("the request for dark", || tray.latest("UD ").is_some());
    let token = tray.latest("UD ").unwrap();
    tray.say(format!("DARK {token}\r\n"));
    assert_eq!(BufReader::new(&dragonframe).lines().next().unwrap().unwrap(), "S 1");

    let mut hook = studio.program(concat!(env!("CARGO_MANIFEST_DIR"), "/hardware/dragonframe-hook"));
    succeeded(
        hook.args(["Film", "010", "01", "POSITION", "17", "1", "X1"])
            .env("UNDERSTUDY_PORT", address.rsplit(':').next().unwrap())
            .output()
            .unwrap(),
    );
    expect(17);
    child.stdin.take().unwrap().write_all(b"q").unwrap();
    assert!(child.wait().unwrap().success());
}

#[test]
fn follow_hears_dragonframe_over_serial_and_goes_dark_on_a_timer() {
    let studio = Studio::planned();
    let [mut dragonframe, mut tray] = ["in", "tray"].map(|name| Device::plug(&studio.path(name)));
    let mut command = studio.command("follow film --from ./in --serial ./tray --lit-seconds 0.2 --first-frame 101");
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    eventually("the start", || tray.has_heard("PF 101"));
    tray.say("UNDERSTUDY 1\r\n");
    dragonframe.say("PF 109 1 X1 0\r\n");
    eventually("the dark", || tray.has_heard("PF 109") && tray.heard.rsplit("PF 109").next().unwrap().contains("UD "));
    child.stdin.take().unwrap().write_all(b"q").unwrap();
    assert!(succeeded(child.wait_with_output().unwrap()).contains("hello, frame 9:"));
}
