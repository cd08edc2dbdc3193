//! The set in the window: who has the keys, where messages stand, and the overview of the shot.

#![cfg(feature = "camera")]

use egui::{Event, Key, Modifiers, Rect, accesskit::Role, pos2};
use egui_kittest::kittest::Queryable;
use understudy_devices::camera::VirtualCamera;

use crate::{
    sheet_window::{before_going_live, on_set},
    support::Studio,
    window::Window,
};

/// A film with one shot that has no pieces.
pub fn plain_studio(frame_count: usize) -> Studio {
    let studio = Studio::empty();
    studio.run(&format!("new film --shot ball --frames {frame_count} --fps 12"));
    studio
}

fn captured_count(studio: &Studio) -> u64 {
    studio.json("next film")["captured"].as_u64().unwrap()
}

fn key_event(key: Key, pressed: bool) -> Event {
    Event::Key { key, physical_key: Some(key), pressed, repeat: false, modifiers: Modifiers::NONE }
}

impl Window {
    /// Waits until the session has carried out all the keys so far, by switching to a black screen and back.
    fn await_session(&mut self) {
        for words in ["Black", "● Live view"] {
            self.send_together([key_event(Key::Num7, true), Event::Text("7".to_owned()), key_event(Key::Num7, false)]);
            self.await_words(words);
        }
    }

    /// Gives the window several events in one repaint.
    fn send_together(&mut self, events: impl IntoIterator<Item = Event>) {
        self.harness.input_mut().events.extend(events);
        self.harness.step();
    }

    fn assert_not_fired(&mut self, camera: &VirtualCamera) {
        self.await_session();
        self.await_words("Shoot (Enter)");
        assert_eq!(camera.shutter_count(), 0);
    }

    fn rect_of(&self, words: &str) -> Rect {
        self.harness.get_by_label_contains(words).rect()
    }
}

#[test]
fn enter_never_shoots_past_a_list_a_menu_or_a_dialog_and_escape_closes_each() {
    let studio = plain_studio(6);
    let (mut window, camera) = on_set(&studio);
    window.harness.get_by_role_and_label(Role::ComboBox, "Mode").click();
    for (opener, inside) in
        [(None, "Difference"), (Some("Ones, twos ▾"), "Whole shot on twos"), (Some("Export frames…"), "Frames of ball")]
    {
        if let Some(opener) = opener {
            window.click(opener);
        }
        window.await_words(inside);
        window.press_key(Key::Enter);
        assert!(window.has_words(inside) && window.has_words("keys are off"), "{inside}");
        window.press_key(Key::Escape);
        assert!(!window.has_words(inside), "{inside}");
        window.assert_not_fired(&camera);
    }
}

#[test]
fn the_key_that_ends_a_field_does_nothing_else() {
    let studio = plain_studio(6);
    let (mut window, camera) = on_set(&studio);
    window.harness.get_by_role_and_label(Role::SpinButton, "Nearby frames").focus();
    window.harness.run_steps(2);
    // Enter is held down, and so repeats after the field has closed.
    for _ in 0..4 {
        window.send_together([key_event(Key::Enter, true)]);
    }
    window.send_together([key_event(Key::Enter, false)]);
    window.assert_not_fired(&camera);

    window.press_key(Key::Enter);
    window.await_words("Captured frame 1");
    window.type_text("r");
    window.await_words("Retake of 1");
    window.click("Take");
    window.harness.get_by_role_and_label(Role::TextInput, "Note").focus();
    window.harness.step();
    window.type_text("dropped");
    window.press_key(Key::Escape);
    window.await_session();
    assert!(window.has_words("Retake of 1"));
    let project = studio.project();
    assert!(project.notes(project.shots().unwrap()[0].id).unwrap().is_empty());
}

#[test]
fn enter_presses_a_focused_button_or_the_shutter_and_never_both() {
    let studio = plain_studio(6);
    let (mut window, camera) = on_set(&studio);
    window.harness.get_by_label("Shoot").focus();
    window.harness.run_steps(2);
    window.press_key(Key::Enter);
    window.press_key(Key::Escape);
    window.assert_not_fired(&camera);

    window.harness.get_by_label("Hold").focus();
    window.harness.run_steps(2);
    window.press_key(Key::Enter);
    window.await_words("Captured frame 1");
    assert_eq!(studio.project().shots().unwrap()[0].frame_count, 6);
}

#[test]
fn a_held_key_bins_one_frame() {
    let studio = plain_studio(6);
    studio.run("capture film --camera virtual --count 5");
    let (mut window, _camera) = on_set(&studio);
    let star = || Event::Text("*".to_owned());
    // The keypad's star comes as text alone, and several repeats may come in one repaint.
    let holds = [(None, vec![star(), star()]), (Some(Key::Num8), vec![star()]), (Some(Key::Backspace), vec![])];
    for (earlier_count, (key, text)) in (0..).zip(holds) {
        for _ in 0..8 {
            window.send_together(key.map(|key| key_event(key, true)).into_iter().chain(text.clone()));
        }
        window.send_together(key.map(|key| key_event(key, false)));
        window.await_session();
        assert_eq!(captured_count(&studio), 4 - earlier_count, "{key:?}");
    }
}

#[test]
fn an_error_neither_covers_the_picture_nor_moves_it() {
    let studio = plain_studio(6);
    let (mut window, _camera) = on_set(&studio);
    window.harness.run_steps(3);
    let monitor = window.rect_of("Monitor");
    window.press_key(Key::Backspace);
    window.await_error("No frame has been shot");
    assert_eq!(window.rect_of("Monitor"), monitor);
    for message in window.harness.query_all_by_label_contains("✖") {
        assert!(message.rect().top() >= monitor.bottom());
    }
}

#[test]
fn the_overview_moves_the_timeline_and_leaves_the_selection() {
    let studio = plain_studio(1000);
    let mut window = before_going_live(&studio);
    let overview = window.rect_of("Whole shot, with frames 1 to 24 in view");
    window.drag(overview.center(), pos2(overview.right() + 5.0, overview.center().y));
    assert!(window.has_words("to 1000 in view"));
    assert!(window.has_words("Row 1:"));
}

#[test]
fn the_set_can_be_left_and_taken_up_again_at_once() {
    let studio = plain_studio(6);
    let (mut window, _camera) = on_set(&studio);
    window.click("Leave the set");
    window.click("Go live");
    window.await_words("● Live view");
    window.click("Shoot (Enter)");
    window.await_words("Captured frame 1");
}

#[test]
fn the_command_line_and_the_window_go_on_to_the_same_shot() {
    let studio = plain_studio(1);
    studio.run_all(&["new film --shot middle --frames 1", "new film --shot last --frames 1"]);
    let project = studio.project();
    let next_after = |name: &str| {
        let shot = project.shot_named(name).unwrap();
        understudy::internals::takes::next_shot(&project, shot.id).unwrap().map(|shot| shot.name)
    };
    assert_eq!(next_after("middle").as_deref(), Some("last"));
    studio.run("capture film --camera virtual --shot last");
    assert_eq!(next_after("middle").as_deref(), Some("ball"));
    studio.run("capture film --camera virtual --count 2");
    assert_eq!(next_after("middle"), None);
}
