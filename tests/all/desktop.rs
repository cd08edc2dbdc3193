//! What makes the window a desktop program: its menus, its manual, its memory of where the user was, and its questions.

#![cfg(feature = "camera")]

mod files;
mod undoing;

use std::{fs, sync::mpsc};

use egui::{Key, Modifiers, ViewportCommand, ViewportEvent, ViewportId, accesskit::Role};
use egui_kittest::kittest::{NodeT, Queryable};
use understudy::internals::{App, Destination, Task};

use crate::{
    support::{Studio, eventually, store_shots},
    window::Window,
};

fn press(window: &mut Window, modifiers: Modifiers, key: Key) {
    window.harness.run_steps(2);
    window.harness.key_press_modifiers(modifiers, key);
    window.harness.run_steps(4);
}

/// A film of plain stop-motion, which opens quickly.
fn plain_film() -> Studio {
    let studio = Studio::empty();
    studio.run("new film --shot walk --frames 5");
    studio.run("new film --shot run --frames 7");
    studio
}

fn remembered(studio: &Studio) -> serde_json::Value {
    serde_json::from_slice(&studio.read("window.json")).unwrap()
}

#[test]
fn the_menus_show_their_shortcuts_and_open_recent_films() {
    let studio = plain_film();
    let mut window = Window::on_film(&studio);
    window.click("File");
    let close = window.harness.get_by_label("Close project");
    assert_eq!(close.accesskit_node().data().keyboard_shortcut(), Some("Ctrl+W"));
    window.click("Open the film's folder");
    assert_eq!(App::opened_paths(&window.harness.ctx), [studio.film()]);

    press(&mut window, Modifiers::COMMAND, Key::W);
    window.await_words("Try the demo");
    window.click("File");
    assert!(window.harness.get_by_label("Shots…").accesskit_node().is_disabled());
    window.harness.get_by_label_contains("Open recent").click_accesskit();
    window.click(&format!("film, in {}", studio.film().parent().unwrap().display()));
    window.await_words("Inventory");
}

#[test]
fn help_opens_at_the_page_of_the_screen_and_follows_links() {
    let studio = plain_film();
    let mut window = Window::on_film(&studio);
    press(&mut window, Modifiers::ALT, Key::Num3);
    window.press_key(Key::F1);
    window.await_words("When a piece breaks");
    window.click("The window");
    window.await_words("Menus and keys");
    window.click("a kit of mouths that you have already");
    window.await_words("Pictures of the pieces");
    window.click("← Back");
    window.await_words("Menus and keys");
    window.fill_in("Search the manual", "qqq");
    window.await_words("No page has all of those words");
    window.click("Close");
    assert!(!window.has_words("Search the manual"));
}

#[test]
fn it_reopens_where_the_user_was_and_not_on_set() {
    let studio = plain_film();
    let run = studio.project().shot_named("run").unwrap().id;
    let mut window = Window::on_film(&studio);
    window.await_words("Go live");
    window.harness.get_by_role_and_label(Role::ComboBox, "Shot").click_accesskit();
    window.click("run");
    window.click("Go live");
    window.click("Inventory");
    drop(window);

    let mut window = Window::open(&studio, Destination::LastPlace, None);
    window.await_words("Inventory");
    let place = &remembered(&studio)["places"][studio.film().to_str().unwrap()];
    assert_eq!(place["workspace"], "Inventory");
    assert_eq!(place["shot"], run.0);
    window.click("Shoot");
    window.await_words("Go live");

    window.choose("File", "Close project");
    window.await_words("Try the demo");
    drop(window);
    Window::open(&studio, Destination::LastPlace, None).await_words("Try the demo");
}

#[test]
fn a_film_that_has_moved_is_found_again() {
    let studio = plain_film();
    let mut window = Window::on_film(&studio);
    window.click("Print");
    drop(window);
    fs::rename(studio.film(), studio.path("moved")).unwrap();

    let mut window = Window::open(&studio, Destination::LastPlace, None);
    window.await_error("It may have moved");
    window.click("Find it…");
    window.click("moved/");
    window.click("Choose this folder");
    window.await_words("Nothing to print");
    assert_eq!(remembered(&studio)["recent"], serde_json::json!([studio.path("moved")]));
}

#[test]
fn a_window_that_leaves_no_room_for_the_desktop_is_maximised() {
    let studio = Studio::empty();
    let mut window = Window::open(&studio, Destination::Start, None);
    let screen = window.harness.input_mut().viewports.entry(ViewportId::ROOT).or_default();
    screen.monitor_size = Some([1280.0, 720.0].into());
    assert!(commands_of_next_repaint(&mut window).contains(&ViewportCommand::Maximized(true)));
}

fn commands_of_next_repaint(window: &mut Window) -> Vec<ViewportCommand> {
    window.harness.step();
    window.harness.output().viewport_output[&ViewportId::ROOT].commands.clone()
}

/// Returns whether the window refuses.
fn ask_to_close(window: &mut Window) -> bool {
    window.harness.input_mut().viewports.entry(ViewportId::ROOT).or_default().events = vec![ViewportEvent::Close];
    commands_of_next_repaint(window).contains(&ViewportCommand::CancelClose)
}

#[test]
fn closing_during_an_export_asks_and_then_waits_for_it_to_stop() {
    let studio = plain_film();
    let mut window = Window::on_film(&studio);
    window.await_words("Inventory");
    assert!(!ask_to_close(&mut window));
    let (let_end, may_end) = mpsc::channel::<()>();
    let mut export: Task<()> = Task::default();
    export.start_writing(&window.harness.ctx, "Exporting plates", move |progress| {
        may_end.recv().ok();
        Ok(progress.check_cancelled()?)
    });

    assert!(ask_to_close(&mut window));
    window.await_words("Stop it and quit");
    assert!(window.has_words("Exporting plates"));
    window.click("Stay");
    window.choose("File", "Close project");
    window.click("Stop it and leave");
    window.await_words("Stopping");
    assert!(window.has_words("Inventory"));
    drop(let_end);
    window.await_words("Try the demo");
    eventually("the export end", || export.poll().is_none() && !export.is_running());
    assert_eq!(export.error.as_deref(), Some("Cancelled."));
}

#[test]
fn removing_or_replacing_a_shot_says_what_it_leaves_behind() {
    let studio = Studio::empty();
    store_shots(&studio.film(), "Pip", &[("hello", "abc")]);
    studio.run("plan film --parts 1 --pieces 2");
    studio.run("inventory film mark all printed");
    let curves = studio.write("hello.csv", "jawOpen\n0\n1\n");
    let frame_count = || studio.json("status film")["shots"][0]["frames"].clone();
    let old_frame_count = frame_count();
    let mut window = Window::on_film(&studio);
    window.click("Shots…");
    window.click("Remove this shot…");
    window.await_words("2 printed pieces");
    window.click("Cancel");
    window.click("Done");

    window.click("Import…");
    window.fill_in("Path of a file to add", curves.to_str().unwrap());
    window.click("Import these");
    window.await_words("2 printed pieces that no other shot uses");
    window.click("Cancel");
    assert_eq!(frame_count(), old_frame_count);
    window.click("Import these");
    window.click("Replace");
    window.await_words("Inventory");
    assert_eq!(frame_count(), 2);
}
