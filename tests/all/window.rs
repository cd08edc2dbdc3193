//! The window, run with no screen, and driven as a user would drive it: by its labels, keys and pointer.

#![cfg(feature = "camera")]

use std::{os::unix::fs::PermissionsExt, path::PathBuf, time::Duration};

use egui::{Event, Key};
use egui_kittest::{
    Harness,
    kittest::{NodeT, Queryable},
};
use understudy::internals::{App, Destination, Project, WindowSettings};
use understudy_devices::camera::{CameraSpec, PtpDialect};

use crate::{
    rigs::{animation, write_rig},
    set::{grey_camera, session_setup},
    support::{Studio, eventually, max_difference, store_shots},
};

const WINDOW_SIZE: [f32; 2] = [1280.0, 720.0];
/// The window puts this before each error that it shows.
const ERROR_MARK: &str = "✖";
/// Long enough after a scan that Enter is no longer taken for the scanner's own.
const PAUSE_AFTER_SCAN: Duration = Duration::from_millis(400);

pub struct Window {
    pub harness: Harness<'static>,
}

impl Window {
    /// Opens the window with the virtual camera chosen. `camera_program` replaces the program that drives cameras.
    pub fn open(studio: &Studio, opening: Destination, camera_program: Option<PathBuf>) -> Self {
        let mut settings = WindowSettings::load(Some(studio.path("window.json")));
        settings.launch = session_setup(studio, CameraSpec::Virtual, None).launch;
        if let Some(program) = camera_program {
            settings.launch.program = program;
        }
        settings.camera = "virtual".to_owned();

        let mut start = Some((settings, opening));
        let mut app = None;
        // The first frame only makes the app, because the fonts that it installs take effect in the frame after.
        let harness = Harness::builder().with_size(WINDOW_SIZE).build_ui(move |ui| {
            if let Some((settings, opening)) = start.take() {
                app = Some(App::new(ui.ctx(), settings, opening));
            } else if let Some(app) = &mut app {
                app.show(ui);
            }
        });
        Self { harness }
    }

    /// Opens the window on the studio's film.
    pub fn on_film(studio: &Studio) -> Self {
        Self::open(studio, Destination::Project(studio.film()), None)
    }

    pub fn has_words(&self, words: &str) -> bool {
        self.harness.query_all_by_label_contains(words).next().is_some()
    }

    /// Runs the window until it shows some words. It fails at once on any error but that of a camera not yet connected.
    #[track_caller]
    pub fn await_words(&mut self, words: &str) {
        eventually(words, || {
            self.harness.step();
            if self.has_words(words) {
                return true;
            }
            let error = self.harness.query_all_by_label_contains(ERROR_MARK).next();
            let error_text = error.map(|node| node.accesskit_node().value());
            assert!(error_text.is_none() || self.has_words("No camera"), "{error_text:?}");
            false
        });
    }

    /// Waits until a widget with this label is there and enabled, and clicks it.
    #[track_caller]
    pub fn click(&mut self, label: &str) {
        eventually(label, || {
            self.harness.step();
            let enabled = self.harness.query_all_by_label(label).find(|node| !node.accesskit_node().is_disabled());
            let Some(widget) = enabled else { return false };
            widget.click_accesskit();
            true
        });
        self.harness.run_steps(2);
    }

    /// Opens a menu, and clicks one of its items.
    #[track_caller]
    pub fn choose(&mut self, menu: &str, item: &str) {
        self.click(menu);
        self.click(item);
    }

    /// Types into the field with this label, and presses Enter.
    pub fn fill_in(&mut self, label: &str, text: &str) {
        self.harness.get_by_label(label).focus();
        self.harness.step();
        self.type_text(text);
        self.press_key(Key::Enter);
    }

    /// Waits for a number field with this label, and types a number over its value.
    pub fn set_number(&mut self, label: &str, number: &str) {
        self.await_words(label);
        self.harness.get_by_role_and_label(egui::accesskit::Role::SpinButton, label).focus();
        self.harness.run_steps(2);
        self.type_text(number);
        self.press_key(Key::Enter);
    }

    /// Runs the window until it shows an error with these words.
    #[track_caller]
    pub fn await_error(&mut self, words: &str) {
        eventually(words, || {
            self.harness.step();
            self.has_words(ERROR_MARK) && self.has_words(words)
        });
    }

    /// Runs the window until an error that it shows has gone.
    #[track_caller]
    pub fn await_no_error(&mut self) {
        eventually("the error go", || {
            self.harness.step();
            !self.has_words(ERROR_MARK)
        });
    }

    pub fn drag(&mut self, from: egui::Pos2, to: egui::Pos2) {
        let button = |pos, pressed| Event::PointerButton {
            pos,
            button: egui::PointerButton::Primary,
            pressed,
            modifiers: Default::default(),
        };
        for event in [Event::PointerMoved(from), button(from, true), Event::PointerMoved(to), button(to, false)] {
            self.harness.event(event);
            self.harness.run_steps(2);
        }
    }

    pub fn type_text(&mut self, text: &str) {
        self.harness.event(Event::Text(text.to_owned()));
        self.harness.step();
    }

    pub fn press_key(&mut self, key: Key) {
        self.harness.key_press(key);
        self.harness.run_steps(3);
    }
}

/// Writes the demo's head as a folder `rig` of blend shapes in OBJ files, and a performance for it as `talk.csv`.
fn write_rig_and_performance(studio: &Studio) {
    store_shots(&studio.path("source"), "Pip", &[("hello", "a")]);
    let project = Project::open(&studio.path("source")).unwrap();
    let character = project.character(project.characters().unwrap()[0].id).unwrap();
    let write_shape = |name: &str, coordinates: &[f32]| {
        let points = character.space.shape(coordinates);
        let vertices = points.iter().map(|point| format!("v {} {} {}\n", point.x, point.y, point.z));
        let faces = character.mesh.triangles.iter().map(|[a, b, c]| format!("f {} {} {}\n", a + 1, b + 1, c + 1));
        studio.write(&format!("rig/{name}.obj"), vertices.chain(faces).collect::<String>());
    };
    write_shape("neutral", &[]);
    for name in ["jawOpen", "browInnerUp"] {
        let shape = character.rig.shapes.iter().find(|shape| shape.name == name).unwrap();
        let (_, coordinates_at_full_weight) = shape.stops.last().unwrap();
        write_shape(name, coordinates_at_full_weight);
    }
    studio.write("talk.csv", "jawOpen,browInnerUp\n0,0\n0,1\n0.6,1\n0.6,0\n0,0\n0,1\n");
}

#[test]
fn from_import_to_a_plate_and_a_captured_frame() {
    let studio = Studio::empty();
    write_rig_and_performance(&studio);
    let mut window = Window::open(&studio, Destination::Start, None);
    window.click("Import animation…");
    window.fill_in("Path of a file to add", studio.path("rig").to_str().unwrap());
    window.fill_in("Path of a file to add", studio.path("talk.csv").to_str().unwrap());
    window.await_words("Shot talk: 6 frames");
    window.click("Import these");
    window.click("Apply");
    window.click("Next: print them");
    window.click("Export plates");
    window.click("Mark plate-01 as printed");
    assert!(studio.read("rig-film/exports/plates/plate-01.3mf").starts_with(b"PK"));
    window.click("Inventory");
    window.click("Give every copy a slot");
    window.await_words(", printed, box A, slot 1");
    window.click("Shoot");
    window.click("Go live");
    window.click("Only the face moves");
    window.click("Shoot (Enter)");
    window.await_words("Captured frame");
    drop(window);
    assert_eq!(studio.json("status rig-film")["shots"][0]["captured"], 1);
    Window::open(&studio, Destination::Start, None).await_words("rig-film");
}

#[test]
fn curves_that_match_nothing_are_paired_in_the_table_and_saved() {
    let studio = Studio::empty();
    write_rig(&studio, &["Key1", "Key2"]);
    let curves = studio.write("talk.csv", "Gape,Grin\n0,1\n1,1\n");
    let mut window = Window::open(&studio, Destination::Start, None);
    window.click("Import animation…");
    window.fill_in("Path of a file to add", studio.path("rig").to_str().unwrap());
    window.fill_in("Path of a file to add", curves.to_str().unwrap());
    window.await_error("pair them in the table under Mapping");
    assert!(window.harness.get_by_label("Import these").accesskit_node().is_disabled());
    assert!(!studio.path("rig-mapping.csv").exists());

    window.click("Curve 2");
    window.click("Gape");
    window.await_no_error();
    window.click("Pause");
    window.set_number("Gain 2", "0.5");
    window.click("More options");
    window.click("Give the source's rate");
    window.set_number("Source's rate", "12");
    window.await_words("Shot talk: 3 frames");
    window.fill_in("Mapping file to load or save", studio.path("saved.csv").to_str().unwrap());
    window.click("Save");
    assert!(studio.read_text("saved.csv").contains("Gape,Key2,0.5"));
    window.click("Match automatically");
    window.await_error("none of its curves");
    window.click("Load");
    window.click("Import these");
    window.await_words("Inventory");
    drop(window);

    studio.write("direct.csv", "Key2\n0\n0.25\n0.5\n");
    studio.run("import rig-film --curves direct.csv");
    assert!(max_difference(&animation(&studio, "rig-film", "talk"), &animation(&studio, "rig-film", "direct")) < 1e-4);
}

#[test]
fn another_height_for_a_character_is_refused_and_can_be_taken_back() {
    let studio = Studio::empty();
    store_shots(&studio.film(), "Pip", &[("hello", "a")]);
    let curves = studio.write("talk.csv", "jawOpen\n0\n1\n");
    let mut window = Window::on_film(&studio);
    window.click("Import…");
    window.fill_in("Path of a file to add", curves.to_str().unwrap());
    window.await_words("Shot talk: 2 frames");
    window.set_number("Head height", "90");
    window.await_error("first import");
    window.click("Keep the character's size");
    window.click("Import these");
    window.await_words("Inventory");
    assert_eq!(studio.json("status film")["shots"][1]["name"], "talk");
}

#[test]
fn a_draft_is_stored_only_when_applied_and_can_be_undone() {
    let studio = Studio::planned();
    let mut window = Window::on_film(&studio);
    window.await_words("8 pieces");
    window.click("Print this frame exactly");
    window.await_words("10 pieces");
    window.harness.key_press_modifiers(egui::Modifiers::COMMAND, Key::Z);
    window.await_words("8 pieces");
    window.harness.key_press_modifiers(egui::Modifiers::COMMAND | egui::Modifiers::SHIFT, Key::Z);
    window.await_words("10 pieces");
    assert_eq!(studio.json("status film")["characters"][0]["parts"][0]["pieces"], 3);
    window.click("Apply");
    window.await_words("The plan is stored");
    assert_eq!(studio.json("status film")["characters"][0]["parts"][0]["pieces"], 4);
}

#[test]
fn the_plan_follows_a_substitution_and_can_take_it_back() {
    let studio = Studio::planned();
    let uses = || studio.json("inventory film find B04").to_string();
    let before = uses();
    let mut window = Window::on_film(&studio);
    window.await_words("8 pieces");
    studio.run("inventory film substitute B04");
    assert_ne!(uses(), before);
    let error_mm = studio.json("budget film")["current_plan"]["error_mm"].as_f64().unwrap();
    window.await_words(&format!("{error_mm:.3} mm"));
    window.click("Choose every piece again");
    window.click("Apply");
    window.await_words("The plan is stored");
    assert_eq!(uses(), before);
}

#[test]
fn keys_shoot_step_and_delete_and_a_scan_does_none_of_it() {
    let studio = Studio::planned();
    let camera = grey_camera(PtpDialect::Nikon);
    let next = studio.json("next film");
    let frame = next["frame"].as_u64().unwrap();
    let top = next["mount"][0]["piece"].as_str().unwrap();
    let setup = session_setup(&studio, CameraSpec::Port(camera.port()), None);
    let mut window = Window::open(&studio, Destination::Shoot(studio.film(), setup), None);
    window.click("Only the face moves");
    window.await_words(&format!("Mount top {top}"));
    window.await_words("● Live view");
    window.type_text(&format!("US-{top}.1"));
    window.press_key(Key::Enter);
    window.await_words("is right");
    assert_eq!(camera.shutter_count(), 0);
    assert!(window.has_words("● Live view"));

    std::thread::sleep(PAUSE_AFTER_SCAN);
    window.press_key(Key::Enter);
    window.await_words(&format!("Captured frame {frame}"));
    // This key goes from live view to the nearest captured frame.
    window.type_text("5");
    window.await_words(&format!("Frame {frame}"));
    window.press_key(Key::Backspace);
    window.await_words("in the bin");
    // These keys restore the frame, and black the screen out.
    window.type_text("z7");
    window.await_words("is back");
    window.await_words("Black");
    assert_eq!(camera.shutter_count(), 1);
    assert_eq!(studio.json("next film")["captured"], 1);
}

#[test]
fn the_inventory_searches_and_edits_many_at_once() {
    let studio = Studio::planned();
    let mut window = Window::on_film(&studio);
    window.click("Inventory");
    window.await_words("9 copies");
    window.type_text("hello:3");
    window.await_words("2 copies");
    window.click("Select all");
    window.click("finished");
    assert_eq!(studio.json("inventory film list --state finished")["copies"].as_array().unwrap().len(), 2);
}

#[test]
fn the_window_stays_alive_while_looking_for_cameras_hangs() {
    let studio = Studio::planned();
    let hung = studio.write("hung", "#!/bin/sh\nexec sleep 60\n");
    std::fs::set_permissions(&hung, PermissionsExt::from_mode(0o755)).unwrap();
    let still_ranges = || {
        let project = studio.project();
        project.xsheet(&project.shots().unwrap()[0]).unwrap().still_ranges()
    };
    assert!(!still_ranges().is_empty());
    let mut window = Window::open(&studio, Destination::Project(studio.film()), Some(hung));
    window.click("Shoot");
    window.click("Look for devices");
    // While the search hangs, another button must still do its work.
    window.click("Body ▾");
    window.click("Whole shot: the body moves");
    window.await_words("did not answer");
    assert!(still_ranges().is_empty());
}

#[test]
fn a_shot_is_renamed_and_removed_and_a_loose_mesh_left_out() {
    let studio = Studio::planned();
    let mut window = Window::on_film(&studio);
    window.click("Shots…");
    window.harness.get_by_role_and_label(egui::accesskit::Role::TextInput, "Shot's name").focus();
    window.harness.step();
    window.type_text(" again");
    window.press_key(Key::Enter);
    assert_eq!(studio.json("status film")["shots"][0]["name"], "hello again");
    window.click("Remove this shot…");
    window.click("Remove it");
    window.click("Done");
    assert_eq!(studio.json("status film")["shots"][0]["name"], "bye");

    let is_tongue_printed = || {
        let project = studio.project();
        let character = project.character_named(None).unwrap();
        let generation = project.require_current_generation(&character).unwrap();
        project.layout(generation.id).unwrap().loose_meshes()["tongue"]
    };
    assert!(is_tongue_printed());
    window.click("Start afresh");
    window.click("Loose meshes to print");
    window.click("tongue");
    window.await_words("Left out of the prints: tongue");
    window.click("Apply");
    window.click("Replace them");
    window.await_words("The plan is stored");
    assert!(!is_tongue_printed());
}

#[test]
fn a_seam_is_dragged_on_the_head_and_the_socket_is_chosen() {
    let studio = Studio::planned();
    let seam_heights_mm = || -> Vec<f64> {
        let plan = studio.json("plan film");
        let points = plan["cut"]["seams"][0].as_array().unwrap();
        points.iter().map(|point| point[1].as_f64().unwrap()).collect()
    };
    let before = seam_heights_mm();
    let middle = before.len() / 2;
    let mut window = Window::on_film(&studio);
    window.await_words("8 pieces");
    window.click("Start afresh");
    window.click("Cut");
    let handle = format!("Seam 1, point {}", middle + 1);
    window.await_words(&handle);
    let from = window.harness.get_by_label(&handle).rect().center();
    window.drag(from, from + egui::vec2(0.0, 10.0));
    window.click("Apply");
    window.click("Replace them");
    window.click("Next: print them");
    let after = seam_heights_mm();
    assert!(after[after.len() / 2] < before[middle] - 0.5);

    window.click("Fine adjustments");
    window.click("Place the socket automatically");
    window.await_words("To the right");
}

#[test]
fn a_rig_in_no_shot_is_planned_as_a_kit_of_chosen_shapes() {
    let studio = Studio::empty();
    write_rig_and_performance(&studio);
    studio.run("import film rig");
    let mut window = Window::on_film(&studio);
    window.click("Plan");
    window.await_words("top browInnerUp");
    window.click("Choose shapes");
    // A click may miss while the panel is still changing.
    eventually("the box unticked", || {
        window.click("browInnerUp");
        window.harness.run_steps(3);
        window.harness.get_by_label("browInnerUp").accesskit_node().toggled() == Some(egui::accesskit::Toggled::False)
    });
    window.await_words("face jawOpen");
    window.click("face jawOpen");
    window.click("Apply");
    window.await_words("The plan is stored: 2 pieces");
    assert!(studio.project().piece_names().unwrap().values().any(|name| name == "jawOpen"));
}
