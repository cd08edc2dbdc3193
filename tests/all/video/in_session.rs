//! Video in a shoot: as the live view of a watched folder, and as the window's choice of camera.

use egui::accesskit::Role;
use egui_kittest::kittest::Queryable;
use image::{RgbaImage, imageops};
use serde_json::Value;
use understudy::internals::{Session, WindowSettings};
use understudy_devices::camera::CameraSpec;
use understudy_pictures::encode_jpeg;

use super::{
    captured_sizes,
    phone::{Format, Network, Phone},
};
use crate::{
    set::session_setup,
    support::{Studio, eventually},
};

fn patterned_set() -> RgbaImage {
    RgbaImage::from_fn(300, 200, |x, y| {
        let level = (128.0 + 60.0 * (x as f32 / 23.0).sin() + 60.0 * ((x + 2 * y) as f32 / 31.0).cos()) as u8;
        [level, level, level, 255].into()
    })
}

#[test]
fn a_stream_gives_live_view_to_a_watched_folder_and_is_registered_with_its_stills() {
    let studio = Studio::planned();
    let phone = Phone::start(Format::Multipart);
    let still = patterned_set();
    phone.state().scene = encode_jpeg(&imageops::crop_imm(&still, 30, 20, 240, 160).to_image(), 90).unwrap();
    std::fs::create_dir(studio.path("drop")).unwrap();
    let mut setup = session_setup(&studio, CameraSpec::Folder(studio.path("drop")), None);
    setup.video.live_view = Some(phone.spec().parse().unwrap());
    let mut session = Session::open(studio.project(), &setup).unwrap();
    let mut tick_until = |what: &str, holds: fn(&mut Session) -> bool| {
        eventually(what, || {
            session.tick();
            holds(&mut session)
        });
    };
    tick_until("live view", |session| session.snapshot().histogram.iter().filter(|&&count| count > 0).count() > 30);

    studio.write("drop/new.jpg", encode_jpeg(&still, 90).unwrap());
    tick_until("the still", |session| session.guidance().captured_count == 1);
    assert_eq!(captured_sizes(&studio), [(300, 200)]);
    let preferences: Value = studio.project().setting("shoot").unwrap();
    assert!((preferences["live_placement"]["scale"].as_f64().unwrap() - 0.8).abs() < 0.02, "{preferences}");

    phone.state().network = Network::Down;
    tick_until("the warning", |session| session.warnings().concat().contains("There is no live view"));
    phone.state().network = Network::Clear;
    tick_until("the warning go", |session| !session.warnings().concat().contains("There is no live view"));
    let snapshot = session.snapshot();
    assert!(snapshot.has_live_view && snapshot.camera_status.is_ok());
}

#[test]
#[cfg(feature = "camera")]
fn the_window_shoots_from_a_stream_and_remembers_it() {
    let studio = Studio::planned();
    let phone = Phone::start(Format::Multipart);
    let mut window = crate::window::Window::on_film(&studio);
    window.click("Shoot");
    window.await_words("Live view from");
    window.harness.get_by_role_and_label(Role::ComboBox, "Camera").click_accesskit();
    window.click("A phone or stream");
    window.fill_in("Stream's address", phone.spec().trim_start_matches("video:"));
    window.set_number("Frames to average", "3");
    window.click("Go live");
    window.click("Only the face moves");
    window.press_key(egui::Key::Enter);
    eventually("the picture", || {
        window.harness.step();
        captured_sizes(&studio) == [(96, 64)]
    });
    let settings = WindowSettings::load(Some(studio.path("window.json")));
    assert_eq!(settings.camera, phone.spec());
    assert_eq!(settings.averaged_frames, 3);
}
