//! The window's Inventory workspace, run with no screen.

use egui::{Event, Key};
use egui_kittest::{Harness, kittest::Queryable};
use understudy::internals::{App, Destination, WindowSettings};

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
