//! The window's Inventory workspace, run with no screen.

use egui::{Event, Key};
use egui_kittest::{Harness, kittest::Queryable};
use understudy::internals::{App, Destination, WindowSettings, inventory};

use super::{copies_of, kits::kit_studio, studio};
use crate::support::{Studio, eventually};

const SEARCH_FIELD: &str = "Search or scan";

struct InventoryScreen {
    harness: Harness<'static>,
}

impl InventoryScreen {
    fn open(studio: &Studio) -> Self {
        let mut start = Some((WindowSettings::load(Some(studio.path("window.json"))), studio.film()));
        let mut app = None;
        // The first frame only makes the app, because the fonts that it installs take effect in the frame after.
        let harness = Harness::builder().with_size([1280.0, 720.0]).build_ui(move |ui| {
            if let Some((settings, folder)) = start.take() {
                app = Some(App::new(ui.ctx(), settings, Destination::Project(folder)));
            } else if let Some(app) = &mut app {
                app.show(ui);
            }
        });
        let mut screen = Self { harness };
        screen.click("Inventory");
        screen
    }

    #[track_caller]
    fn await_words(&mut self, words: &str) {
        eventually(words, || {
            self.harness.step();
            self.harness.query_all_by_label_contains(words).next().is_some()
        });
    }

    #[track_caller]
    fn click(&mut self, label: &str) {
        self.await_words(label);
        self.harness.get_by_role_and_label(egui::accesskit::Role::Button, label).click_accesskit();
        self.harness.run_steps(3);
    }

    /// Drags what has the words `from` in its label to what has the words `to`, which may appear only during the drag.
    fn drag(&mut self, from: &str, to: &str) {
        self.await_words(from);
        let start = self.harness.get_by_label_contains(from).rect().center();
        let button = |pos, pressed| Event::PointerButton {
            pos,
            button: egui::PointerButton::Primary,
            pressed,
            modifiers: Default::default(),
        };
        self.send([
            Event::PointerMoved(start),
            button(start, true),
            Event::PointerMoved(start + egui::vec2(20.0, 0.0)),
        ]);
        let end = self.harness.get_by_label_contains(to).rect().center();
        self.send([Event::PointerMoved(end), button(end, false)]);
    }

    fn send(&mut self, events: impl IntoIterator<Item = Event>) {
        for event in events {
            self.harness.event(event);
            self.harness.run_steps(3);
        }
    }

    /// Types as a barcode scanner does.
    fn scan(&mut self, text: &str) {
        self.harness.get_by_label(SEARCH_FIELD).focus();
        self.harness.run_steps(2);
        self.harness.key_press_modifiers(egui::Modifiers::COMMAND, Key::A);
        self.harness.event(Event::Text(text.to_owned()));
        self.harness.key_press(Key::Enter);
        self.harness.run_steps(3);
    }
}

#[test]
fn a_scan_selects_the_copy_that_it_names_and_an_id_the_copy_in_use() {
    let studio = studio();
    studio.run("inventory film add T01 T01");
    let mut screen = InventoryScreen::open(&studio);
    screen.scan("US-T01.2");
    screen.click("finished");
    screen.scan("T01.3");
    screen.click("Remove");
    screen.scan("t1");
    screen.click("lost");
    assert_eq!(copies_of(&studio, "T01"), ["1 printed Z:1", "2 lost -"]);
}

#[test]
fn a_breakage_is_taken_back_alone_and_not_among_many() {
    let studio = studio();
    studio.run("inventory film mark T01 T02 damaged");
    let mut screen = InventoryScreen::open(&studio);
    screen.scan("T01.1");
    screen.click("finished");
    screen.await_words("no longer to be printed: T01.2");
    screen.scan("box Z");
    screen.click("Select all");
    screen.click("printed");
    screen.await_words("T01 is finished, T02 is damaged");
    assert_eq!(copies_of(&studio, "T01"), ["1 finished Z:1"]);
    assert_eq!(copies_of(&studio, "T02"), ["1 damaged Z:2", "2 printed Z:2"]);
}

#[test]
fn a_kits_piece_is_found_by_name_and_substituted() {
    let studio = kit_studio();
    let mut screen = InventoryScreen::open(&studio);
    screen.scan("smile");
    screen.click("lost");
    screen.await_words("M02 (smile) has no copy on hand. Frames");
    screen.click("Use M01 (rest) instead");
    assert_eq!(studio.json("inventory film find smile")["pieces"][0]["uses"], serde_json::json!([]));
}

#[test]
fn a_read_only_project_is_shown_and_a_change_refused() {
    let studio = studio();
    studio.run_tool("chmod a-w film/project.db");
    let mut screen = InventoryScreen::open(&studio);
    screen.scan("T01");
    screen.click("lost");
    screen.await_words("is read-only, so nothing was changed");
    assert_eq!(copies_of(&studio, "T01"), ["1 printed Z:1"]);
}

#[test]
fn copies_are_dragged_between_slots_as_one_edit_each() {
    let studio = Studio::planned();
    let places = || ["T01", "T02", "B04"].map(|piece| copies_of(&studio, piece)[0].replace("1 printed ", ""));
    studio.run_all(&["inventory film move T01-T03 Z:1", "inventory film move T01-T03 A:1"]);
    studio.run_all(&["inventory film move B04-B08 Z:1", "inventory film move B04-B08 B:1"]);
    let mut screen = InventoryScreen::open(&studio);

    screen.drag("T01, printed", "box A, slot 5 is empty");
    assert_eq!(places(), ["A:5", "A:2", "B:1"]);
    screen.drag("T02, printed", "B04, printed");
    assert_eq!(places(), ["A:5", "B:1", "A:2"]);
    assert!(studio.run("undo film").contains("swap T02 with B04"));
    assert_eq!(places(), ["A:5", "A:2", "B:1"]);

    screen.await_words("T02, printed, box A, slot 2");
    screen.drag("C09, printed", "T02, printed");
    screen.await_words("T02 gave up its slot");
    assert_eq!(places(), ["A:5", "-", "B:1"]);
}

#[test]
fn copies_that_are_dragged_together_trade_slots_with_those_in_the_way() {
    let studio = studio();
    let project = studio.project();
    let two = inventory::Selection::Words(vec!["T01".to_owned(), "T02".to_owned()]);
    let second_slot = project.copies_in("Z", Some(2)).unwrap().remove(0).place.unwrap();
    inventory::swap_into(&project, &two, &second_slot).unwrap();
    let places = ["T01", "T02", "T03"].map(|piece| copies_of(&studio, piece).remove(0));
    assert_eq!(places, ["1 printed Z:2", "1 printed Z:3", "1 printed Z:1"]);
}

#[test]
fn a_place_cannot_be_taken_for_a_piece() {
    let studio = Studio::planned();
    let copies = studio.project().copies().unwrap();
    let places: Vec<_> = copies.iter().filter_map(|copy| copy.place.as_ref()).collect();
    assert_eq!(places.len(), 8);
    assert!(places.iter().any(|place| place.to_string() == "box B, slot 4"));
    let needs = studio.run("inventory film needs hello");
    assert!(needs.contains("box B") && needs.contains("slot 1"), "{needs}");
}

#[test]
fn a_refused_place_stays_to_be_corrected_and_its_error_goes() {
    let studio = studio();
    let mut screen = InventoryScreen::open(&studio);
    screen.scan("T01");
    screen.harness.get_by_label("Box A, or box A slot 12").focus();
    screen.send([Event::Text("box Z slot 2".to_owned())]);
    screen.click("Move");
    screen.await_words("T02 is in box Z, slot 2");
    screen.harness.get_by_label("Box A, or box A slot 12").focus();
    screen.harness.run_steps(2);
    screen.harness.key_press(Key::End);
    screen.send([Event::Text("0".to_owned())]);
    assert!(screen.harness.query_by_label_contains("T02 is in").is_none());
    screen.click("Move");
    assert_eq!(copies_of(&studio, "T01"), ["1 printed Z:20"]);
}
