//! The real firmware in simavr, against the real host.

#![cfg(feature = "camera")]

use std::{
    io::{BufRead, BufReader, Write},
    path::Path,
    process::{self, Child, Stdio},
    sync::{Arc, Mutex},
};

use understudy::internals::{Command, Dialect};

use crate::{
    set::{Set, plain},
    support::{Studio, copy_folder, succeeded},
};

#[derive(Clone, Debug, Default, PartialEq)]
struct Pins {
    relay: bool,
    strip: String,
    faults: usize,
    latches: usize,
}

/// What the strip should show: box A has 6 slots, and B follows it.
fn wanted(set: &Set) -> String {
    let mut lit = Vec::new();
    for mount in set.session.guidance().mount.iter().filter(|mount| mount.changes) {
        for (copy, colour) in [(Some(&mount.copy), "606060"), (mount.replaces.as_ref(), "000060")] {
            lit.extend(
                copy.and_then(|copy| copy.place.as_ref())
                    .map(|place| (place.slot - 1 + 6 * u32::from(place.tray == "B"), colour)),
            );
        }
    }
    lit.sort();
    lit.iter().map(|(led, colour)| format!(" {led}:{colour}")).collect()
}

/// Builds and starts the board. Gives its port, and the lines that it prints.
fn board() -> (Child, String, impl Iterator<Item = String>) {
    let build = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    copy_folder(&Path::new(env!("CARGO_MANIFEST_DIR")).join("hardware"), build.path());
    succeeded(
        process::Command::new("make")
            .current_dir(&build)
            .args(["-B", "build/firmware.hex", "build/simulate"])
            .output()
            .unwrap(),
    );
    let mut simulate = process::Command::new(build.path().join("build/simulate"));
    let mut board = simulate
        .arg(build.path().join("build/firmware.elf"))
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let mut lines = BufReader::new(board.stdout.take().unwrap()).lines().map_while(Result::ok);
    let port = lines.find_map(|line| Some(line.strip_prefix("PORT ")?.to_owned())).unwrap();
    (board, port, lines)
}

#[test]
fn a_bouncing_pedal_sends_one_message() {
    let (mut board, port, _pins) = board();
    let mut port = std::fs::OpenOptions::new().read(true).write(true).open(port).unwrap();
    let mut said = BufReader::new(port.try_clone().unwrap()).lines().map(Result::unwrap);
    assert!(said.any(|line| line == "UNDERSTUDY 1 BOOT"));
    board.stdin.as_mut().unwrap().write_all(b"p").unwrap();
    assert_eq!(said.next().unwrap(), "S 1");
    // Each answer takes the board 150 ms of its own time, so three outlast the press and its release.
    for token in 1..=3 {
        write!(port, "UL\r\nUD {token}\r\n").unwrap();
        assert_eq!(said.next().unwrap(), format!("DARK {token}"));
    }
    assert!(board.wait().unwrap().success());
}

#[test]
fn the_pedal_shoots_once_in_the_dark_and_the_right_slots_light() {
    let (mut board, port, lines) = board();
    let pins = Arc::new(Mutex::new(Pins::default()));
    let written = Arc::clone(&pins);
    std::thread::spawn(move || {
        for line in lines {
            let mut pins = written.lock().unwrap();
            match line.split_at(line.len().min(5)) {
                ("RELAY", state) => pins.relay = state == " 1",
                ("STRIP", lit) => (pins.strip, pins.latches) = (lit.to_owned(), pins.latches + 1),
                (word, _) => pins.faults += usize::from(word == "FAULT"),
            }
        }
    });
    let now = || pins.lock().unwrap().clone();

    let mut set = Set::with(Studio::planned(), Dialect::Generic, Some(port));
    let (at_shutter, seen) = (Arc::new(Mutex::new(Vec::new())), Arc::clone(&pins));
    let noted = Arc::clone(&at_shutter);
    set.camera.point_at(Box::new(move |_, _| {
        noted.lock().unwrap().push(seen.lock().unwrap().clone());
        plain([96, 64], [90; 3])
    }));
    set.until("both first slots", |set| now().relay && now().strip == wanted(set));
    assert_eq!(now().strip.matches(":606060").count(), 2);

    let mut orders = board.stdin.take().unwrap();
    orders.write_all(b"p").unwrap();
    // On a busy machine the simulated board may be too slow for the host's second, which then asks again.
    let finish = |set: &mut Set, count: usize| {
        set.until("the capture", |set| {
            if set.session.snapshot().is_held {
                set.press(Command::Shoot(1));
            }
            set.captured() == count
        });
        set.until("the next lights", |set| now().relay && now().strip == wanted(set));
    };
    finish(&mut set, 1);
    while !set.session.guidance().is_swap_due() {
        let count = set.captured() + 1;
        set.press(Command::Shoot(1));
        finish(&mut set, count);
    }
    assert!(now().strip.contains(":606060") && now().strip.contains(":000060"), "{:?}", now());

    let latches = now().latches;
    orders.write_all(b"r").unwrap();
    set.until("the state after a reset", |set| {
        now().latches > latches + 1 && now().relay && now().strip == wanted(set)
    });
    let at_shutter = at_shutter.lock().unwrap().clone();
    assert_eq!((at_shutter.len(), now().faults), (set.captured(), 0));
    assert!(at_shutter.iter().all(|pins| !pins.relay && pins.strip.is_empty()), "{at_shutter:?}");
    drop(orders);
    assert!(board.wait().unwrap().success());
}
