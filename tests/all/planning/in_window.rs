//! The Plan workspace's questions, and its unapplied changes.

#![cfg(feature = "camera")]

use std::os::unix::fs::PermissionsExt;

use egui::{Key, accesskit::Role};
use egui_kittest::kittest::Queryable;
use understudy::internals::{Direction, PrintChoices, plan::Draft};
use understudy_model::Frame;

use super::{photograph, stored_draft};
use crate::{
    support::{Studio, eventually, store_shots},
    window::Window,
};

const UNAPPLIED: &str = "Unapplied changes";

fn generation(studio: &Studio) -> u64 {
    studio.json("status film")["characters"][0]["generation"].as_u64().unwrap()
}

fn saved_draft(studio: &Studio) -> Draft {
    let project = studio.project();
    Draft::load(&project, project.character_named(None).unwrap().id, &stored_draft(&project)).unwrap()
}

fn choose(window: &mut Window, list: &str, option: &str) {
    window.harness.get_by_role_and_label(Role::ComboBox, list).click_accesskit();
    window.click(option);
    // A list closes when the pointer clicks, which a screen reader's action does not do.
    egui::Popup::close_all(&window.harness.ctx);
    window.harness.step();
}

#[test]
fn starting_afresh_counts_prints_and_pictures_and_enter_keeps_them() {
    let studio = Studio::planned();
    photograph(&studio.project(), "hello", Frame(1));
    let mut window = Window::on_film(&studio);
    window.click("Start afresh");
    for key in [Key::Enter, Key::Escape] {
        window.click("Apply");
        window.await_words("9 printed pieces and 1 photographed frame");
        window.harness.run_steps(2);
        window.press_key(key);
        assert!(!window.has_words("Replace the printed pieces?") && window.has_words(UNAPPLIED));
    }
    drop(window);
    assert_eq!(generation(&studio), 1);
}

#[test]
fn a_plan_that_cannot_be_printed_is_applied_only_on_purpose() {
    let studio = Studio::empty();
    store_shots(&studio.film(), "Pip", &[("hello", "am")]);
    let project = studio.project();
    let mut choices = PrintChoices::default();
    choices.solids.magnet_mm = [20.0, 10.0];
    choices.store(&project).unwrap();
    let mut window = Window::on_film(&studio);
    window.click("Apply");
    window.await_words("Apply a plan that cannot be printed?");
    window.click("Go back");
    assert!(project.current_generation(project.character_named(None).unwrap().id).unwrap().is_none());
    window.click("Apply");
    window.click("Apply anyway");
    window.await_words("The plan is stored");
}

#[test]
fn paint_and_seams_outlast_closing_until_they_are_discarded() {
    let studio = Studio::planned();
    let latest_edit = studio.project().next_edit(Direction::Undo).unwrap();
    let mut window = Window::on_film(&studio);
    window.await_words("8 pieces");
    assert!(!window.has_words(UNAPPLIED));
    window.click("Start afresh");
    window.click("Paint");
    let heads = window.harness.get_by_label("The source beside the stop-motion version").rect();
    window.drag(heads.lerp_inside([0.25, 0.5]), heads.lerp_inside([0.25, 0.55]));
    window.click("Cut");
    window.set_number("Tilt", "5");
    // The draft is on the disk while the window is still open, so a crash would not lose it either.
    eventually("the saved tilt", || saved_draft(&studio).recipe.cut.adjustments.tilt_degrees == Some(5.0));
    drop(window);
    assert!(saved_draft(&studio).painted_saliency.unwrap().iter().any(|&factor| factor > 1.0));
    assert_eq!(studio.project().next_edit(Direction::Undo).unwrap(), latest_edit);

    let mut window = Window::on_film(&studio);
    window.await_words(UNAPPLIED);
    window.click("Keep the pieces");
    window.await_words("wait under Start afresh");
    window.click("Discard changes");
    assert!(!window.has_words(UNAPPLIED));
    drop(window);
    assert_eq!(saved_draft(&studio), stored_draft(&studio.project()));
}

#[test]
fn a_pin_outlasts_closing_an_edit_of_the_sheet_and_another_character() {
    let studio = Studio::planned();
    store_shots(&studio.film(), "Tam", &[("other", "a")]);
    let mut window = Window::on_film(&studio);
    window.await_words("bottom B05");
    // The tiles move while the panels around them find their sizes, so a click may miss.
    eventually("the pin", || {
        window.harness.run_steps(3);
        window.harness.get_by_label("bottom B05").click_secondary();
        window.harness.run_steps(3);
        window.has_words(UNAPPLIED)
    });
    choose(&mut window, "Character", "Tam");
    assert!(!window.has_words(UNAPPLIED));
    choose(&mut window, "Character", "Pip");
    studio.run("sheet film --shot bye insert 2");
    window.harness.run_steps(3);
    assert!(window.has_words(UNAPPLIED));
    drop(window);

    let mut window = Window::on_film(&studio);
    window.click("Apply");
    window.await_words("The plan is stored");
    drop(window);
    let project = studio.project();
    let sheet = project.xsheet(&project.shot_named("hello").unwrap()).unwrap();
    assert_eq!(sheet.pieces(Frame(1))[1].to_string(), "B05");
    let mut window = Window::on_film(&studio);
    window.await_words("8 pieces");
    assert!(!window.has_words(UNAPPLIED));
}

#[test]
fn a_spoiled_draft_and_a_read_only_project_are_explained() {
    let studio = Studio::planned();
    let cut_short = r#"{"vertex_count": 0, "stored": {}, "draft": {"painted_saliency": [2"#;
    studio.write("film/cache/drafts/plan-1.json", cut_short);
    std::fs::set_permissions(studio.path("film/project.db"), PermissionsExt::from_mode(0o444)).unwrap();
    let mut window = Window::on_film(&studio);
    window.await_words("changes from last time cannot be read");
    window.click("Print this frame exactly");
    window.await_words("10 pieces");
    window.await_words("because the project is read-only");
}

#[test]
fn a_plan_that_cannot_be_read_is_an_error_and_no_empty_screen() {
    let studio = Studio::planned();
    studio.execute_sql("UPDATE generation SET recipe = '[1]'");
    let mut window = Window::on_film(&studio);
    window.await_error("The plan cannot be read");
    assert!(!window.has_words("Studying the animation"));
}
