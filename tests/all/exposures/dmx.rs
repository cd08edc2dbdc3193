//! DMX lights, through an interface that the test plays on a pseudo-terminal. It follows Enttec's DMX USB Pro Widget API
//! 1.44, and fails on any message that breaks it or that would stop the widget's output.

use std::{
    io::Read,
    path::Path,
    sync::{
        Arc, Mutex,
        atomic::{AtomicBool, Ordering::Relaxed},
    },
    thread::JoinHandle,
    time::Duration,
};

use understudy::internals::Command;
use understudy_devices::camera::PtpDialect;

use crate::{
    fake_device::FakeDevice,
    set::{FilmSet, PICTURE_SIZE, grey_camera, plain_jpeg},
    support::Studio,
};

/// Firmware 1.44, and the widget's default break time, mark time and rate.
const PARAMETERS_REPLY: [u8; 10] = [0x7E, 3, 5, 0, 44, 1, 9, 1, 40, 0xE7];
const POLL_INTERVAL: Duration = Duration::from_millis(2);

#[derive(Default)]
struct Widget {
    /// The levels on the DMX line, from channel 1.
    levels: Mutex<Vec<u8>>,
    is_mute: AtomicBool,
    is_unplugged: AtomicBool,
}

/// Dropping it unplugs it.
pub struct Interface {
    widget: Arc<Widget>,
    thread: Option<JoinHandle<()>>,
}

impl Interface {
    fn plug_in(link: &Path, is_mute: bool) -> Self {
        std::fs::remove_file(link).ok();
        let device = FakeDevice::plug_in(link);
        let widget = Arc::new(Widget { is_mute: is_mute.into(), ..Widget::default() });
        let served = Arc::clone(&widget);
        Self { widget, thread: Some(std::thread::spawn(move || served.serve(device))) }
    }
}

impl Drop for Interface {
    fn drop(&mut self) {
        self.widget.is_unplugged.store(true, Relaxed);
        let outcome = self.thread.take().unwrap().join();
        assert!(outcome.is_ok() || std::thread::panicking(), "a message broke the protocol");
    }
}

impl Widget {
    fn serve(&self, mut device: FakeDevice) {
        let mut unread = Vec::new();
        while !self.is_unplugged.load(Relaxed) {
            // The port does not block, so this always ends in an error. What was read until then is kept.
            device.master.read_to_end(&mut unread).ok();
            while let [start, label, low, high, ..] = unread[..]
                && let end = 4 + usize::from(low) + 256 * usize::from(high)
                && end < unread.len()
            {
                assert_eq!([start, unread[end]], [0x7E, 0xE7]);
                self.obey(label, &unread[4..end], &mut device);
                unread.drain(..=end);
            }
            std::thread::sleep(POLL_INTERVAL);
        }
    }

    fn obey(&self, label: u8, data: &[u8], device: &mut FakeDevice) {
        match (label, data) {
            (6, [0, levels @ ..]) if (24..=512).contains(&levels.len()) => {
                *self.levels.lock().unwrap() = levels.to_vec()
            }
            (3, [0, 0]) if self.is_mute.load(Relaxed) => {}
            (3, [0, 0]) => device.send(PARAMETERS_REPLY),
            _ => panic!("label {label} with {data:?}"),
        }
    }

    /// The levels of channels 1, 2 and 512.
    fn lit_channels(&self) -> [u8; 3] {
        let levels = self.levels.lock().unwrap();
        [1, 2, 512].map(|channel| levels.get(channel - 1).copied().unwrap_or(0))
    }
}

fn studio_with_light_levels() -> Studio {
    let studio = Studio::planned();
    // 126 and 231 are also the bytes that start and end a message.
    studio.run_all(&[
        "exposures film add main --dmx 1=126,512=231",
        "exposures film add back --set iso=400 --dmx 1=0,2=255",
    ]);
    studio
}

fn choose_interface(set: &mut FilmSet) {
    let mut preferences = set.session.snapshot().preferences;
    preferences.dmx_port = Some(set.studio.path("dmx").display().to_string());
    preferences.light_seconds = 0.05;
    set.press(Command::SetPreferences(preferences));
}

/// A session whose frames have a second exposure, `back`, with other lights and at ISO 400.
pub fn set_with_lights() -> (FilmSet, Interface) {
    let studio = studio_with_light_levels();
    let interface = Interface::plug_in(&studio.path("dmx"), false);
    let mut set = FilmSet::in_studio(studio, PtpDialect::Nikon, None);
    choose_interface(&mut set);
    (set, interface)
}

#[test]
fn each_exposure_is_fired_under_its_own_lights_and_the_main_ones_stay_on() {
    let studio = studio_with_light_levels();
    let interface = Interface::plug_in(&studio.path("dmx"), false);
    let camera = grey_camera(PtpDialect::Nikon);
    let (lights_at_shutter, seen) = std::sync::mpsc::channel();
    let widget = Arc::clone(&interface.widget);
    camera.point_at(Box::new(move |_, _| {
        lights_at_shutter.send(widget.lit_channels()).unwrap();
        plain_jpeg(PICTURE_SIZE, [100; 3])
    }));
    let capture = format!("capture film --camera {}", camera.port());
    studio.run_all(&[&format!("{capture} --dmx-port ./dmx --light-wait 0"), &capture]);
    let front = [126, 0, 231];
    let back = [0, 255, 231];
    assert_eq!(seen.try_iter().collect::<Vec<_>>(), [front, back, front, back]);
    assert_eq!(interface.widget.lit_channels(), front);
}

#[test]
fn nothing_is_fired_while_the_interface_is_unplugged_or_has_fallen_silent() {
    let (mut set, interface) = set_with_lights();
    set.shoot();
    interface.widget.is_mute.store(true, Relaxed);
    set.tick_until("the silence", |set| set.messages().contains("stopped answering"));
    assert!(set.session.capture().unwrap_err().to_string().contains("lights cannot be set"));
    drop(interface);
    assert!(set.session.capture().is_err());
    assert_eq!((set.captured_count(), set.camera.shutter_count()), (1, 2));

    let interface = Interface::plug_in(&set.studio.path("dmx"), false);
    set.tick_until("the return", |set| !set.session.warnings().concat().contains("DMX"));
    assert_eq!(interface.widget.lit_channels(), [126, 0, 231]);
    set.shoot();
}

#[test]
fn a_missing_interface_and_one_that_never_answers_are_both_pointed_out() {
    let mut set = FilmSet::in_studio(studio_with_light_levels(), PtpDialect::Nikon, None);
    assert!(set.messages().contains("no DMX interface is chosen"));
    let interface = Interface::plug_in(&set.studio.path("dmx"), true);
    choose_interface(&mut set);
    set.shoot();
    set.tick_until("the warning", |set| set.messages().contains("does not answer"));
    set.tick_until("the main lights", |_| interface.widget.lit_channels() == [126, 0, 231]);
}
