//! Playing, comparing and exporting takes in the window, with no camera connected.

#![cfg(feature = "camera")]

use std::os::unix::fs::PermissionsExt;

use egui::{Key, accesskit::Role};
use egui_kittest::kittest::{NodeT, Queryable};

use crate::{
    set_window::plain_studio,
    sheet_window::on_set,
    support::{Studio, eventually},
    window::Window,
};

/// A shot of four frames, with three of them in its first take and two in its second, which is current.
fn studio_with_two_takes() -> Studio {
    let studio = plain_studio(4);
    studio.run_all(&[
        "capture film --camera virtual --count 3",
        "take film new",
        "capture film --camera virtual --count 2",
    ]);
    studio
}

fn in_review(studio: &Studio) -> Window {
    let mut window = Window::on_film(studio);
    window.click("Review takes");
    window
}

fn is_first_take_current(studio: &Studio) -> bool {
    studio.json("status film")["shots"][0]["takes"][0]["current"] == true
}

impl Window {
    fn compare_with_first_take(&mut self) {
        self.await_words("Photograph of frame 1 in take 2");
        self.harness.get_by_role_and_label(Role::ComboBox, "Compare with").click();
        self.harness.run_steps(3);
        self.harness.get_by_label("Take 1").click();
        self.harness.run_steps(4);
        self.await_words("Photograph of frame 1 in take 1");
    }
}

#[test]
fn two_takes_are_stepped_and_played_in_step_and_the_best_is_made_current() {
    let studio = studio_with_two_takes();
    let mut window = in_review(&studio);
    window.compare_with_first_take();
    window.press_key(Key::ArrowRight);
    window.await_words("Photograph of frame 2 in take 1");
    assert!(window.has_words("Photograph of frame 2 in take 2"));

    // Playback ends at the last frame that either take has.
    window.press_key(Key::Space);
    window.await_words("Photograph of frame 3 in take 1");
    window.await_words("Play");
    assert!(window.has_words("Take 2 has no picture of frame 3") && window.has_words("Frame 3 of 4"));

    window.click("First");
    window.click("One at a time");
    window.await_words("Photograph of frame 1 in take 2");
    assert!(!window.has_words("in take 1"));
    window.press_key(Key::Num5);
    assert!(window.has_words("Photograph of frame 1 in take 1") && !window.has_words("in take 2"));

    window.click("Make take 1 current");
    window.await_words("✔ Current take");
    assert!(is_first_take_current(&studio));
}

#[test]
fn any_take_of_a_read_only_project_is_shown_and_exported() {
    let studio = studio_with_two_takes();
    std::fs::set_permissions(studio.path("film/project.db"), PermissionsExt::from_mode(0o444)).unwrap();
    let mut window = in_review(&studio);
    window.await_words("3 of 4 shot");
    window.harness.get_by_label_contains("3 of 4 shot").click();
    window.await_words("Photograph of frame 1 in take 1");
    assert!(window.harness.get_by_label("Make take 1 current").accesskit_node().is_disabled());
    assert!(window.has_words("Export movie…"));

    window.click("Export frames…");
    window.harness.get_by_label("Export folder").focus();
    window.harness.step();
    window.harness.key_press_modifiers(egui::Modifiers::COMMAND, Key::A);
    window.type_text(studio.path("out").to_str().unwrap());
    window.click("Export");
    window.await_words("Open folder");
    assert!(studio.path("out/ball-take1-frames/ball_0003.jpg").exists());
    assert!(!studio.path("film/cache").exists());
}

#[test]
fn a_picture_that_is_lost_is_named_until_it_is_back() {
    let studio = plain_studio(2);
    studio.run("capture film --camera virtual");
    std::fs::rename(studio.path("film/captures"), studio.path("away")).unwrap();
    let mut window = Window::on_film(&studio);
    window.click("Review takes");
    window.await_words("This picture cannot be read");
    std::fs::rename(studio.path("away"), studio.path("film/captures")).unwrap();
    window.click("Try again");
    window.await_words("Photograph of frame 1 in take 1");
}

#[test]
fn on_set_the_review_leaves_the_camera_alone_and_changes_the_sessions_take() {
    let studio = studio_with_two_takes();
    let (mut window, camera) = on_set(&studio);
    window.click("Review takes");
    window.compare_with_first_take();
    window.press_key(Key::Enter);
    window.click("Make take 1 current");
    eventually("the first take", || is_first_take_current(&studio));
    window.click("◀ Back to the set");
    window.await_words("ball, take 1: 3 of 4 shot");
    assert_eq!(camera.shutter_count(), 0);
}
