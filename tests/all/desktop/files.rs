//! The window's own file dialog, and files that are dropped on the window.

use std::{
    fs,
    path::{Path, PathBuf},
    sync::Arc,
};

use egui::{DroppedFile, Key, Modifiers};
use egui_kittest::kittest::Queryable;
use understudy::internals::Destination;

use super::{plain_film, press};
use crate::{rigs::write_rig, support::Studio, window::Window};

#[derive(Debug)]
struct Dropped(PathBuf);

impl DroppedFile for Dropped {
    fn path(&self) -> &Path {
        &self.0
    }

    fn bytes(&self) -> Result<Vec<u8>, String> {
        fs::read(&self.0).map_err(|error| error.to_string())
    }
}

fn drop_on(window: &mut Window, paths: &[PathBuf]) {
    window.harness.run_steps(2);
    for path in paths {
        window.harness.input_mut().dropped_files.push(Arc::new(Dropped(path.clone())));
    }
    window.harness.run_steps(3);
}

fn type_path(window: &mut Window, path: &Path) {
    window.await_words("Name or path");
    window.fill_in("Name or path", path.to_str().unwrap());
}

#[test]
fn several_files_are_chosen_and_hidden_ones_are_listed_on_request() {
    let studio = Studio::empty();
    for name in ["takes/b2.csv", "takes/b10.csv", "takes/b3.csv", "takes/c.csv", "takes/.hidden.csv"] {
        studio.write(name, "jawOpen\n0\n");
    }
    let mut window = Window::open(&studio, Destination::Start, None);
    window.click("Import animation…");
    window.click("Choose files…");
    type_path(&mut window, &studio.path("takes"));
    window.await_words("b10.csv");
    assert!(!window.has_words(".hidden.csv"));
    window.click("Show hidden");
    window.await_words(".hidden.csv");

    window.fill_in("Name or path", "none.csv");
    window.await_error("There is no file");
    window.click("b2.csv");
    window.await_no_error();
    window.harness.get_by_label("b10.csv").click_modifiers(Modifiers::SHIFT);
    window.click("Choose");
    assert!(!window.has_words("Name or path"));
    assert!(["b2.csv", "b3.csv", "b10.csv"].iter().all(|name| window.has_words(name)));
    assert!(!window.has_words("c.csv"));
}

#[test]
fn a_folder_is_made_and_chosen_and_one_that_cannot_be_read_says_so() {
    let studio = Studio::empty();
    fs::create_dir(studio.path("gone")).unwrap();
    let mut window = Window::open(&studio, Destination::Start, None);
    press(&mut window, Modifiers::COMMAND, Key::N);
    window.fill_in("Folder for the new film", studio.path("").to_str().unwrap());
    // The start screen's own Browse button is the first.
    window.harness.get_all_by_label("Browse…").nth(1).unwrap().click_accesskit();
    window.await_words("gone/");
    fs::remove_dir(studio.path("gone")).unwrap();
    window.click("gone/");
    window.await_error("Cannot look inside");
    window.click("↑ Up");
    window.click("New folder");
    window.fill_in("Name of the new folder", "映画 1");
    window.await_words("This folder is empty");
    window.click("Choose this folder");
    window.click("Make the film");
    window.await_words("Inventory");
    assert!(studio.path("映画 1/project.db").exists());
}

#[test]
fn saving_over_a_file_asks() {
    let studio = Studio::empty();
    write_rig(&studio, &["jawOpen"]);
    let saved = studio.write("saved.csv", "curve,shape\nold,old\n");
    let mut window = Window::open(&studio, Destination::Start, None);
    drop_on(&mut window, &[studio.path("rig"), studio.write("talk.csv", "jawOpen\n0\n1\n")]);
    window.await_words("Shot talk: 2 frames");
    window.click("Save");
    type_path(&mut window, &saved);
    window.await_words("exists already");
    assert!(studio.read_text("saved.csv").contains("old,old"));
    window.click("Replace it");
    window.await_words("Saved.");
    assert!(studio.read_text("saved.csv").contains("jawOpen,jawOpen"));
}

#[test]
fn a_dropped_film_opens_and_a_folder_with_none_does_not_close_it() {
    let studio = plain_film();
    for dropped in [studio.film(), studio.path("film/project.db")] {
        let mut window = Window::open(&studio, Destination::Start, None);
        drop_on(&mut window, &[dropped]);
        window.await_words("Inventory");
    }
    let mut window = Window::on_film(&studio);
    press(&mut window, Modifiers::COMMAND, Key::O);
    window.click("Choose this folder");
    window.await_error("holds no project");
    assert!(window.has_words("Inventory"));
}

#[test]
fn an_unknown_file_is_refused_and_a_rig_with_no_acting_gets_a_test_shot() {
    let studio = Studio::empty();
    write_rig(&studio, &["smile", "frown"]);
    let mut window = Window::open(&studio, Destination::Start, None);
    drop_on(&mut window, &[studio.write("notes.docx", "words")]);
    window.await_error("notes.docx");
    window.click("Remove");
    window.await_no_error();

    drop_on(&mut window, &[studio.path("rig")]);
    window.await_words("Shot rig-face-test: 18 frames");
    window.click("Make a test shot of its faces");
    window.await_words("It holds no animation");
    window.click("Make a test shot of its faces");
    window.await_words("Shot rig-face-test");
    window.click("Import these");
    window.await_words("Inventory");
    assert_eq!(studio.json("status rig-film")["shots"][0]["frames"], 18);
}
