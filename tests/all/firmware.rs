//! The serial box's real firmware, run in the simulator simavr, against a real session.
//!
//! The box has a pedal, a relay for the work light, and a strip of LEDs under the slots of the trays. The simulator
//! takes orders on its standard input, prints each change of the relay and the strip, and ends when its input is
//! closed.

#![cfg(feature = "camera")]

use std::{
    io::{BufRead, BufReader, Write},
    path::Path,
    process::{self, Child, Stdio},
    sync::{Arc, Mutex},
};

use understudy::internals::{Command, PieceCopy};
use understudy_devices::camera::PtpDialect;

use crate::{
    set::{FilmSet, PICTURE_SIZE, plain_jpeg},
    support::{Studio, copy_folder, stdout_of_success},
};

/// The simulator's orders.
const PRESS_PEDAL: &[u8] = b"p";
const RESET_BOARD: &[u8] = b"r";
/// The colours of a slot to take a piece from, and of one to put a piece back in, as the simulator prints them.
const TAKE_COLOUR: &str = "606060";
const PUT_BACK_COLOUR: &str = "000060";
/// In the test film, the LEDs of tray B follow those of tray A.
const SLOTS_IN_TRAY_A: u32 = 6;

/// The board's outputs, as the simulator last printed them.
#[derive(Clone, Debug, Default, PartialEq)]
struct Outputs {
    is_work_light_on: bool,
    /// The lit LEDs, each as ` index:colour`.
    strip: String,
    /// How many times the strip has been written.
    strip_write_count: usize,
    /// How many faults the simulator has reported.
    fault_count: usize,
}

impl Outputs {
    fn update(&mut self, line: &str) {
        if let Some(state) = line.strip_prefix("RELAY") {
            self.is_work_light_on = state == " 1";
        } else if let Some(lit) = line.strip_prefix("STRIP") {
            self.strip = lit.to_owned();
            self.strip_write_count += 1;
        } else if line.starts_with("FAULT") {
            self.fault_count += 1;
        }
    }

    /// Whether the work light is on, and just the slots of the swap that is due are lit.
    fn show_next_step(&self, set: &FilmSet) -> bool {
        self.is_work_light_on && self.strip == expected_strip(set)
    }

    fn count_lit(&self, colour: &str) -> usize {
        self.strip.matches(&format!(":{colour}")).count()
    }
}

fn led_under(copy: &PieceCopy) -> Option<u32> {
    let place = copy.place.as_ref()?;
    let first_led = if place.tray == "B" { SLOTS_IN_TRAY_A } else { 0 };
    Some(first_led + place.slot - 1)
}

fn expected_strip(set: &FilmSet) -> String {
    let mut lit = Vec::new();
    for mount in set.session.guidance().mounts.iter().filter(|mount| mount.changes) {
        if let Some(led) = led_under(&mount.copy) {
            lit.push((led, TAKE_COLOUR));
        }
        if let Some(led) = mount.replaces.as_ref().and_then(led_under) {
            lit.push((led, PUT_BACK_COLOUR));
        }
    }
    lit.sort();
    lit.iter().map(|(led, colour)| format!(" {led}:{colour}")).collect()
}

struct SimulatedBoard {
    simulator: Child,
    /// The path of the board's serial port.
    port: String,
    /// A thread keeps this up to date.
    outputs: Arc<Mutex<Outputs>>,
}

impl SimulatedBoard {
    /// Builds the firmware and the simulator in a temporary folder, and starts them.
    fn start() -> Self {
        let build = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
        copy_folder(&Path::new(env!("CARGO_MANIFEST_DIR")).join("hardware"), build.path());
        let mut make = process::Command::new("make");
        stdout_of_success(
            make.current_dir(&build).args(["-B", "build/firmware.hex", "build/simulate"]).output().unwrap(),
        );

        let mut simulate = process::Command::new(build.path().join("build/simulate"));
        simulate.arg(build.path().join("build/firmware.elf"));
        let mut simulator = simulate.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let mut lines = BufReader::new(simulator.stdout.take().unwrap()).lines().map_while(Result::ok);
        let port = lines.find_map(|line| Some(line.strip_prefix("PORT ")?.to_owned())).unwrap();

        let outputs = Arc::new(Mutex::new(Outputs::default()));
        let updated = Arc::clone(&outputs);
        std::thread::spawn(move || {
            for line in lines {
                updated.lock().unwrap().update(&line);
            }
        });
        Self { simulator, port, outputs }
    }

    fn outputs(&self) -> Outputs {
        self.outputs.lock().unwrap().clone()
    }

    fn order(&mut self, order: &[u8]) {
        self.simulator.stdin.as_mut().unwrap().write_all(order).unwrap();
    }

    /// Closes the simulator's input, at which it must end with success.
    fn stop(mut self) {
        assert!(self.simulator.wait().unwrap().success());
    }
}

#[test]
fn a_bouncing_pedal_sends_one_message() {
    let mut board = SimulatedBoard::start();
    let mut port = std::fs::OpenOptions::new().read(true).write(true).open(&board.port).unwrap();
    let mut messages = BufReader::new(port.try_clone().unwrap()).lines().map(Result::unwrap);
    assert!(messages.any(|line| line == "UNDERSTUDY 1 BOOT"));
    board.order(PRESS_PEDAL);
    assert_eq!(messages.next().unwrap(), "S 1");
    // Each answer takes the board 150 ms of its own time, so three outlast the press and its release.
    for token in 1..=3 {
        write!(port, "UL\r\nUD {token}\r\n").unwrap();
        assert_eq!(messages.next().unwrap(), format!("DARK {token}"));
    }
    board.stop();
}

/// Waits until the take has `captured_count` frames, and the board shows the step after them.
fn await_capture(set: &mut FilmSet, board: &SimulatedBoard, captured_count: usize) {
    set.tick_until("the capture", |set| {
        // On a busy machine the simulated board may go dark too late for the session, which is then asked again.
        if set.session.snapshot().is_held {
            set.press(Command::Shoot(1));
        }
        set.captured_count() == captured_count
    });
    set.tick_until("the next lights", |set| board.outputs().show_next_step(set));
}

/// Has the camera note the board's outputs each time that it takes a picture.
fn record_outputs_at_shutter(set: &FilmSet, board: &SimulatedBoard) -> Arc<Mutex<Vec<Outputs>>> {
    let at_shutter = Arc::new(Mutex::new(Vec::new()));
    let recorded = Arc::clone(&at_shutter);
    let outputs = Arc::clone(&board.outputs);
    set.camera.point_at(Box::new(move |_, _| {
        recorded.lock().unwrap().push(outputs.lock().unwrap().clone());
        plain_jpeg(PICTURE_SIZE, [90; 3])
    }));
    at_shutter
}

#[test]
fn the_pedal_shoots_once_in_the_dark_and_the_right_slots_light() {
    let mut board = SimulatedBoard::start();
    let mut set = FilmSet::in_studio(Studio::planned(), PtpDialect::Generic, Some(board.port.clone()));
    let at_shutter = record_outputs_at_shutter(&set, &board);
    set.tick_until("both first slots", |set| board.outputs().show_next_step(set));
    assert_eq!(board.outputs().count_lit(TAKE_COLOUR), 2);

    board.order(PRESS_PEDAL);
    await_capture(&mut set, &board, 1);
    while !set.session.guidance().is_swap_due() {
        let captured_count = set.captured_count() + 1;
        set.press(Command::Shoot(1));
        await_capture(&mut set, &board, captured_count);
    }
    let at_swap = board.outputs();
    assert!(at_swap.count_lit(TAKE_COLOUR) > 0, "{at_swap:?}");
    assert!(at_swap.count_lit(PUT_BACK_COLOUR) > 0, "{at_swap:?}");

    // After a reset the strip must be written twice more: once as the board starts, and once with the lights restored.
    board.order(RESET_BOARD);
    set.tick_until("the state after a reset", |set| {
        let outputs = board.outputs();
        outputs.strip_write_count > at_swap.strip_write_count + 1 && outputs.show_next_step(set)
    });

    let at_shutter = at_shutter.lock().unwrap().clone();
    assert_eq!(at_shutter.len(), set.captured_count());
    for outputs in at_shutter {
        assert!(!outputs.is_work_light_on && outputs.strip.is_empty(), "{outputs:?}");
    }
    assert_eq!(board.outputs().fault_count, 0);
    board.stop();
}
