//! The makers' ways of firing and of refusing, and which release each file belongs to, on the camera's link alone.

use understudy_devices::camera::{
    CameraCommand, CameraError, CameraEvent, CameraFault, CameraFile, CameraLink, CameraSpec, PtpDialect, VirtualCamera,
};

use crate::{
    set::{grey_camera, session_setup},
    support::{Studio, eventually},
    window::Window,
};

/// The code of a Nikon's format setting in PTP, the protocol that cameras speak, and two of its values.
pub const PTP_FORMAT: u16 = 0x5004;
pub const RAW_ALONE: u32 = 4;
pub const RAW_AND_JPEG: u32 = 7;

/// A link to a virtual camera, which deletes every file that it gets, as a session does.
struct Tether {
    link: CameraLink,
    camera: VirtualCamera,
    studio: Studio,
    /// The names of the files that came outside a capture.
    unrequested: Vec<String>,
}

impl Tether {
    fn to(camera: VirtualCamera, wants_live_view: bool) -> Self {
        let studio = Studio::empty();
        let spec = CameraSpec::Port(camera.port());
        let link = CameraLink::open(spec.clone(), session_setup(&studio, spec, None).launch, wants_live_view);
        let mut tether = Self { link, camera, studio, unrequested: Vec::new() };
        tether.wait_for(|event| matches!(event, CameraEvent::Connected { .. }).then_some(()));
        tether
    }

    fn new(dialect: PtpDialect) -> Self {
        Self::to(grey_camera(dialect), false)
    }

    fn wait_for<T>(&mut self, pick: impl Fn(CameraEvent) -> Option<T>) -> T {
        let mut picked = None;
        eventually("an event", || {
            match self.link.events.try_recv() {
                Ok(CameraEvent::UnrequestedFile(file)) => {
                    self.unrequested.push(file.remote.name.clone());
                    self.link.send(CameraCommand::Delete(vec![file.remote]));
                }
                Ok(event) => picked = pick(event),
                Err(_) => {}
            }
            picked.is_some()
        });
        picked.unwrap()
    }

    fn try_capture(&mut self, settings: &[(&str, &str)]) -> Result<Vec<CameraFile>, CameraError> {
        let settings = settings.iter().map(|&(name, value)| (name.to_owned(), value.to_owned())).collect();
        self.link.send(CameraCommand::CaptureWith(settings));
        self.wait_for(|event| match event {
            CameraEvent::Captured(files, error) => Some(error.map_or(Ok(files), Err)),
            _ => None,
        })
    }

    /// Takes a picture, which must be of the `count`th opening of the shutter, and returns its files' names.
    #[track_caller]
    fn capture(&mut self, count: u32) -> String {
        let files = self.try_capture(&[]).unwrap();
        assert!(files[0].bytes.ends_with(count.to_string().as_bytes()), "{}", files[0].remote.name);
        self.link.send(CameraCommand::Delete(files.iter().map(|file| file.remote.clone()).collect()));
        files.iter().map(|file| file.remote.name.as_str()).collect::<Vec<_>>().join(" ")
    }

    /// Waits for all that is owed. The camera must then be empty, never have been reopened, and have fired so often.
    #[track_caller]
    fn assert_clean_after(&mut self, shutter_count: u32) {
        self.link.send(CameraCommand::Finish);
        self.wait_for(|event| matches!(event, CameraEvent::Finished).then_some(()));
        eventually("an empty camera", || self.camera.files_on_card() == 0);
        assert_eq!(self.camera.shutter_count(), shutter_count);
        assert_eq!(self.camera.sessions_opened(), 1);
    }
}

#[test]
fn bodies_that_refuse_to_fire_in_live_view_fire_and_return_to_it() {
    for dialect in [PtpDialect::EarlyNikon, PtpDialect::Fuji] {
        let mut tether = Tether::to(grey_camera(dialect), true);
        for count in 1..=2 {
            tether.link.take_live_frame();
            eventually("live view", || tether.link.take_live_frame().is_some());
            assert_eq!(tether.capture(count), format!("DSC_000{count}.JPG"), "{dialect:?}");
        }
        tether.assert_clean_after(2);
    }
}

#[test]
fn a_body_that_is_busy_at_any_call_is_waited_for() {
    for dialect in [PtpDialect::Nikon, PtpDialect::Generic, PtpDialect::Panasonic] {
        let camera = grey_camera(dialect);
        let mut tether = Tether::to(camera, false);
        tether.camera.inject(Some(CameraFault::BusyAtFirst));
        let settings: &[_] = if dialect == PtpDialect::Panasonic { &[] } else { &[("iso", "400")] };
        let files = tether.try_capture(settings).unwrap();
        tether.link.send(CameraCommand::Delete(vec![files[0].remote.clone()]));
        tether.assert_clean_after(1);
    }
}

#[test]
fn a_body_that_stays_busy_is_named_and_stays_connected() {
    let mut tether = Tether::new(PtpDialect::Generic);
    tether.camera.inject(Some(CameraFault::Busy));
    assert_eq!(tether.try_capture(&[]).err(), Some(CameraError::Busy));
    tether.camera.inject(None);
    tether.capture(1);
    tether.assert_clean_after(1);
}

#[test]
fn a_body_that_says_busy_after_firing_is_not_fired_again() {
    let mut tether = Tether::new(PtpDialect::Fuji);
    tether.camera.inject(Some(CameraFault::BusyAfterFiring));
    tether.capture(1);
    tether.assert_clean_after(1);
    assert!(tether.unrequested.is_empty());
}

#[test]
fn pictures_go_to_memory_without_a_card_or_with_a_full_one() {
    for (card_count, capacity) in [(0, 9), (1, 0)] {
        let camera = grey_camera(PtpDialect::Nikon);
        camera.insert_cards(card_count, capacity);
        camera.turn_dial(PTP_FORMAT, RAW_AND_JPEG);
        let mut tether = Tether::to(camera, false);
        assert_eq!(tether.capture(1), "capt0000.jpg capt0001.nef");
        tether.assert_clean_after(1);
        assert!(!tether.studio.path(".gphoto").exists());
    }
}

#[test]
fn a_second_card_repeats_nothing_and_does_not_fill_up() {
    for dialect in [PtpDialect::Nikon, PtpDialect::Generic] {
        let camera = grey_camera(dialect);
        camera.insert_cards(2, 2);
        camera.reuse_names();
        let mut tether = Tether::to(camera, false);
        for count in 1..=3 {
            assert_eq!(tether.capture(count), "DSC_0001.JPG");
            eventually("empty cards", || tether.camera.files_on_card() == 0);
        }
        tether.assert_clean_after(3);
        assert!(tether.unrequested.is_empty());
    }
}

#[test]
fn the_rest_of_a_burst_is_never_the_next_capture() {
    for dialect in [PtpDialect::Nikon, PtpDialect::Fuji] {
        let mut tether = Tether::new(dialect);
        tether.camera.inject(Some(CameraFault::Burst));
        let first = tether.try_capture(&[]).unwrap().remove(0).remote;
        tether.link.send(CameraCommand::Delete(vec![first.clone()]));
        tether.capture(4);
        tether.assert_clean_after(4);
        tether.unrequested.push(first.name);
        tether.unrequested.sort();
        assert_eq!(tether.unrequested, ["DSC_0001.JPG", "DSC_0002.JPG", "DSC_0003.JPG"], "{dialect:?}");
    }
}

#[test]
fn a_picture_left_in_the_buffer_is_kept_apart() {
    for card_count in [0, 1] {
        let camera = grey_camera(PtpDialect::Nikon);
        camera.insert_cards(card_count, 9);
        camera.leave_picture_in_buffer();
        let mut tether = Tether::to(camera, false);
        tether.capture(2);
        tether.capture(3);
        tether.assert_clean_after(3);
        assert_eq!(tether.unrequested.len(), 1);
    }
}

#[test]
fn a_raw_file_from_memory_comes_before_the_next_release() {
    let camera = grey_camera(PtpDialect::Nikon);
    camera.insert_cards(0, 0);
    camera.turn_dial(PTP_FORMAT, RAW_AND_JPEG);
    let mut tether = Tether::to(camera, false);
    tether.camera.inject(Some(CameraFault::RawSlow));
    tether.capture(1);
    assert_eq!(tether.capture(2), "capt0002.jpg capt0003.nef");
    tether.assert_clean_after(2);
}

#[test]
fn a_body_set_to_raw_alone_answers_with_its_raw() {
    let mut tether = Tether::new(PtpDialect::Nikon);
    tether.capture(1);
    tether.camera.turn_dial(PTP_FORMAT, RAW_ALONE);
    assert_eq!(tether.capture(2), "DSC_0002.NEF");
}

#[test]
fn a_name_from_before_a_reconnection_is_not_deleted() {
    let mut tether = Tether::new(PtpDialect::Nikon);
    let file = tether.try_capture(&[]).unwrap().remove(0);
    tether.camera.inject(Some(CameraFault::DropConnection));
    assert!(tether.try_capture(&[]).is_err());
    tether.wait_for(|event| matches!(event, CameraEvent::Connected { .. }).then_some(()));
    tether.link.send(CameraCommand::Delete(vec![file.remote]));
    tether.try_capture(&[]).unwrap();
    assert_eq!(tether.camera.files_on_card(), 2);
}

#[test]
fn a_capture_with_settings_fires_only_if_all_are_taken() {
    let mut tether = Tether::new(PtpDialect::Nikon);
    let refusal = tether.try_capture(&[("iso", "400"), ("shutter", "1/3")]).err().unwrap().to_string();
    assert!(refusal.contains("shutter to 1/3; it offers"), "{refusal}");
    let file = tether.try_capture(&[("shutter", "1/8"), ("aperture", "5.6")]).unwrap().remove(0);
    let exposure = understudy_pictures::Photo::decode(&file.bytes).unwrap().exposure;
    assert_eq!((exposure.iso, exposure.seconds, exposure.f_number), (Some(400), Some(0.125), Some(5.6)));
    tether.link.send(CameraCommand::Delete(vec![file.remote]));
    tether.assert_clean_after(1);
}

#[test]
fn the_report_and_the_log_give_the_drivers_reason() {
    let studio = Studio::empty();
    let full_log = "an old line\n".repeat(30_000);
    studio.write(".local/state/understudy/camera.log", &full_log);
    let camera = grey_camera(PtpDialect::Nikon);
    camera.inject(Some(CameraFault::TooHot));
    let report = studio.run(&format!("cameras --test --camera {}", camera.port()));
    for words in ["FAIL Live view: none", "Temperature too high", "ok   Capture", "libgphoto2: 2.", "Firmware: 1.0"] {
        assert!(report.contains(words), "{words}: {report}");
    }
    let log = studio.read_text(".local/state/understudy/camera.log");
    assert!(log.contains("Temperature too high") && log.contains("DSC_0001.JPG") && !log.contains("old line"), "{log}");

    camera.inject(Some(CameraFault::Unplugged));
    let output = studio.command(&format!("cameras --test --camera {}", camera.port())).output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&output.stdout).contains("FAIL Connection"), "{output:?}");
}

#[test]
fn the_window_tests_the_camera_and_offers_its_report() {
    let studio = Studio::planned();
    let mut window = Window::on_film(&studio);
    window.click("Shoot");
    window.click("Test the camera…");
    window.await_words("This camera can be used.");
    assert!(window.has_words("Capture: DSC_0001.JPG"));
    window.click("Copy the report");
    window.await_words("on the clipboard");
}
