//! Frames with several exposures, and clean plates.

#![cfg(feature = "camera")]

mod dmx;
mod faults;

use understudy::internals::{Command, OnionSettings, Showing};
use understudy_devices::camera::PtpDialect;
use understudy_pictures::Photo;

use crate::{
    set::{DEFAULT_GREY, FilmSet, grey_camera},
    support::Studio,
};

/// The virtual camera starts at ISO 200, so this gives pictures that are twice as bright.
const BRIGHTER: [(&str, &str); 1] = [("iso", "400")];

fn iso_of(picture: &[u8]) -> u32 {
    Photo::decode(picture).unwrap().exposure.iso.unwrap()
}

/// The ISO of each of the pictures at these paths in the project.
fn isos(studio: &Studio, paths: &[String]) -> Vec<u32> {
    paths.iter().map(|path| iso_of(&studio.read(&format!("film/{path}")))).collect()
}

#[test]
fn one_press_takes_every_exposure_and_each_is_exported_as_a_sequence() {
    let studio = Studio::planned();
    let camera = grey_camera(PtpDialect::Nikon);
    let capture = format!("capture film --camera {}", camera.port());
    studio.run_all(&["schedule film --in-order", &capture]);
    let added = studio.json("exposures film add back --set iso=400");
    assert!(added["warnings"][0].as_str().unwrap().contains("1 frame shot without"), "{added}");
    studio.run_all(&["exposures film add dim --set aperture=f/22", &capture, &capture]);
    studio.run(&format!("{capture} --clean-plate"));
    assert_eq!(camera.shutter_count(), 10);
    assert_eq!(studio.json("next film")["captured"], 3);

    let exported = studio.json("export film frames --out out").to_string();
    assert!(exported.contains("Frames 1 of hello were shot without the exposure back"), "{exported}");
    for (path, iso) in [
        ("hello_0002", 200),
        ("back/hello_0002", 400),
        ("dim/hello_0002", 200),
        ("hello_0003", 200),
        ("back/hello_0003", 400),
        ("clean-plates/hello_plate-1", 200),
        ("clean-plates/back/hello_plate-1", 400),
    ] {
        assert_eq!(iso_of(&studio.read(&format!("out/{path}.jpg"))), iso, "{path}");
    }
    let f_number = |path: &str| Photo::decode(&studio.read(path)).unwrap().exposure.f_number;
    assert_eq!(f_number("out/dim/hello_0002.jpg"), Some(22.0));
    assert_eq!(f_number("out/hello_0003.jpg"), f_number("out/hello_0001.jpg"));

    // The take's record alone brings all of it back.
    let listed = studio.json("exposures film list --shot hello");
    std::fs::remove_dir_all(studio.path("film/backups")).unwrap();
    std::fs::remove_file(studio.path("film/project.db")).unwrap();
    studio.run_all(&["check film --adopt", "export film frames --out again"]);
    assert_eq!(studio.json("exposures film list"), listed);
    for path in ["back/hello_0003.jpg", "clean-plates/dim/hello_plate-1.jpg"] {
        assert_eq!(studio.read(&format!("again/{path}")), studio.read(&format!("out/{path}")));
    }
}

#[test]
fn exposures_are_checked_replaced_removed_and_undone() {
    let studio = Studio::planned();
    let list = || studio.json("exposures film list")["shots"][0]["exposures"].clone();
    studio.run_all(&["exposures film add back --dmx 1=9", "exposures film add BACK --set shutter=1/4 --dmx 2-3=255"]);
    let expected =
        serde_json::json!({ "name": "back", "settings": { "shutter": "1/4" }, "dmx": { "2": 255, "3": 255 } });
    assert_eq!(list()[1], expected);
    for (wrong, words) in [
        ("add ../up", "folder"),
        ("add clean-plates", "another name"),
        ("add main --set iso=100", "as the camera is set"),
        ("add x --set zoom=2", "cannot change"),
        ("add x --dmx 513=1", "from 1 to 512"),
        ("add x --dmx 1=256", "from 0 to 255"),
        ("remove front", "no further exposure"),
    ] {
        studio.fails(&format!("exposures film {wrong}"), 2, words);
    }
    studio.run("exposures film remove back");
    assert_eq!(list().as_array().unwrap().len(), 1);
    studio.run("undo film");
    assert_eq!(list()[1], expected);
}

#[test]
fn the_chosen_exposure_and_the_clean_plate_are_shown() {
    let is_near = |[red, ..]: [u8; 3], grey: u8| red.abs_diff(grey) <= 3;
    let mut set = FilmSet::new(PtpDialect::Nikon);
    set.add_exposure("back", &BRIGHTER);
    let frame = set.shoot();
    set.press(Command::Show(frame));
    assert!(is_near(set.pixel(0.5, 0.5), DEFAULT_GREY));
    let mut preferences = set.session.snapshot().preferences;
    preferences.shown_exposure = Some("back".to_owned());
    set.press(Command::SetPreferences(preferences));
    assert!(is_near(set.pixel(0.5, 0.5), 2 * DEFAULT_GREY));

    set.point_camera_at([30; 3]);
    set.press(Command::CleanPlate);
    assert!(matches!(set.session.snapshot().showing, Showing::Test(_)));
    assert_eq!(set.captured_count(), 1);
    set.point_camera_at([130; 3]);
    let plate_alone = OnionSettings {
        shows_clean_plate: true,
        shows_digital_head: false,
        neighbour_count: 0,
        opacity: 0.5,
        ..OnionSettings::default()
    };
    set.press(Command::SetOnion(plate_alone));
    set.press(Command::Live);
    set.tick_until("the plate over live view", |set| is_near(set.pixel(0.5, 0.5), 80));
}
