//! Undo takes back the latest edit, whichever workspace made it and whichever is shown, and says which.

use egui::{Key, Modifiers, accesskit::Role};
use egui_kittest::kittest::Queryable;
use understudy::internals::PrintChoices;

use super::{plain_film, press};
use crate::{support::Studio, window::Window};

#[track_caller]
fn undo(window: &mut Window, words: &str) {
    press(window, Modifiers::COMMAND, Key::Z);
    window.await_words(words);
}

#[test]
fn the_draft_the_print_settings_and_the_inventory_are_undone_latest_first() {
    let studio = Studio::planned();
    let wall_mm = || PrintChoices::load(&studio.project()).unwrap().solids.wall_mm;
    let usual_wall_mm = wall_mm();
    studio.run("inventory film mark T01 finished");
    let mut window = Window::on_film(&studio);
    window.await_words("8 pieces");
    window.click("Print this frame exactly");
    window.await_words("10 pieces");
    window.click("Print");
    window.set_number("Wall", "2.5");
    assert_eq!(wall_mm(), 2.5);

    window.click("Inventory");
    window.choose("Edit", "Undo: change the wall");
    window.await_words("Undone: change the wall");
    assert_eq!(wall_mm(), usual_wall_mm);
    undo(&mut window, "Undone in the plan's draft");
    undo(&mut window, "Undone: mark T01 finished");
    for words in ["Redone: mark T01 finished", "Redone in the plan's draft", "Redone: change the wall"] {
        press(&mut window, Modifiers::COMMAND | Modifiers::SHIFT, Key::Z);
        window.await_words(words);
    }
    assert_eq!(wall_mm(), 2.5);
}

#[test]
fn a_new_name_is_undone_but_not_while_it_is_being_typed() {
    let studio = plain_film();
    studio.run("rename film --shot run sprint");
    let name = |index: usize| studio.json("status film")["shots"][index]["name"].clone();
    let mut window = Window::on_film(&studio);
    window.click("Shots…");
    window.harness.get_by_role_and_label(Role::TextInput, "Shot's name").focus();
    window.harness.step();
    window.type_text("s");
    press(&mut window, Modifiers::COMMAND, Key::Z);
    assert_eq!(name(1), "sprint");
    window.type_text("ing");
    window.press_key(Key::Enter);
    assert_ne!(name(0), "walk");

    undo(&mut window, "Undone: rename walk to walk");
    assert_eq!(name(0), "walk");
    undo(&mut window, "Undone: rename run to sprint");
    assert_eq!(name(1), "run");
    undo(&mut window, "There is nothing to undo");
}
