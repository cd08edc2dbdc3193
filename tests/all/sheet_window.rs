//! The X-sheet and the timeline in the window, before going live and on the set.

#![cfg(feature = "camera")]

use egui::{Event, Key, Modifiers, PointerButton, Pos2, pos2, vec2};
use egui_kittest::kittest::{NodeT, Queryable};
use understudy::internals::Destination;
use understudy_devices::camera::{CameraSpec, PtpDialect, VirtualCamera};
use understudy_model::Frame;

use crate::{
    set::{grey_camera, session_setup},
    support::{Studio, eventually, store_shots},
    window::Window,
};

/// The height of a row of the sheet, in points.
const ROW_HEIGHT: f32 = 22.0;

/// A film with the shot `line`, of 12 frames that all have the first of these mouths.
fn kit_studio(mouths: &str) -> Studio {
    let studio = Studio::empty();
    studio.run("new film --shot line --frames 12 --fps 12 --character Ada");
    studio.run(&format!("kit film add --character Ada --part mouth {mouths}"));
    studio
}

/// The first shot's frames with spaces between: each has its last part's piece, or a dash if it is a hold.
fn mouths(studio: &Studio) -> String {
    let project = studio.project();
    let sheet = project.xsheet(&project.shots().unwrap()[0]).unwrap();
    let describe = |frame: Frame| match sheet.pieces(frame).last() {
        _ if sheet.is_hold(frame) => "-".to_owned(),
        Some(&piece) => sheet.piece_label(piece),
        None => "o".to_owned(),
    };
    (0..sheet.frames.len()).map(Frame::from_index).map(describe).collect::<Vec<_>>().join(" ")
}

fn still_ranges(studio: &Studio) -> Vec<String> {
    let project = studio.project();
    project.xsheet(&project.shots().unwrap()[0]).unwrap().still_ranges().iter().map(ToString::to_string).collect()
}

pub fn before_going_live(studio: &Studio) -> Window {
    let mut window = Window::on_film(studio);
    window.click("Shoot");
    window.await_words("Row 1:");
    window
}

pub fn on_set(studio: &Studio) -> (Window, VirtualCamera) {
    let camera = grey_camera(PtpDialect::Nikon);
    let setup = session_setup(studio, CameraSpec::Port(camera.port()), None);
    let mut window = Window::open(studio, Destination::Shoot(studio.film(), setup), None);
    window.await_words("● Live view");
    (window, camera)
}

impl Window {
    /// The middle of a cell of the sheet.
    fn cell(&self, frame: u32, column: &str) -> Pos2 {
        let row = self.harness.get_by_label_contains(&format!("Row {frame}:")).rect();
        pos2(self.harness.get_by_label(&format!("Column {column}")).rect().center().x, row.center().y)
    }

    fn click_at(&mut self, pos: Pos2, button: PointerButton, modifiers: Modifiers) {
        self.harness.event(Event::PointerMoved(pos));
        for pressed in [true, false] {
            self.harness.event_modifiers(Event::PointerButton { pos, button, pressed, modifiers }, modifiers);
        }
        self.harness.run_steps(3);
    }

    fn click_cell(&mut self, frame: u32, column: &str) {
        self.click_at(self.cell(frame, column), PointerButton::Primary, Modifiers::NONE);
    }

    fn drag_grip(&mut self, place: &str, distance: egui::Vec2) {
        let from = self.harness.get_by_label(&format!("End of the pose in the {place}")).rect().center();
        self.drag(from, from + distance);
    }

    fn press_with(&mut self, modifiers: Modifiers, key: Key) {
        self.harness.key_press_modifiers(modifiers, key);
        self.harness.run_steps(3);
    }

    #[track_caller]
    fn await_mouths(&mut self, studio: &Studio, expected: &str) {
        eventually(expected, || {
            self.harness.step();
            mouths(studio) == expected
        });
        self.await_saved();
    }

    fn await_no_words(&mut self, words: &str) {
        eventually(words, || {
            self.harness.step();
            !self.has_words(words)
        });
    }

    /// Before going live, waits until every edit so far is stored and on the screen.
    fn await_saved(&mut self) {
        eventually("the edits saved", || {
            self.harness.run_steps(2);
            !self.has_words("Saving…")
        });
    }
}

#[test]
fn typing_sets_mouths_pose_by_pose() {
    let studio = kit_studio("rest AI E etc MBP O U");
    studio.run("sheet film on 2 1-8");
    let mut window = before_going_live(&studio);
    // The space after a name that is complete already only ends it.
    window.type_text("ombp e");
    window.await_words("Type on, or press Enter: E, etc");
    window.await_mouths(&studio, "O - MBP - rest - rest - rest rest rest rest");
    // The A shows that the E was a name of its own. The digit is the fourth piece's key.
    window.type_text("ai4m");
    window.press_key(Key::Enter);
    window.type_text("u");
    window.await_mouths(&studio, "O - MBP - E - AI - etc MBP U rest");

    // After a mistake, the keys that follow must not land on the wrong frames.
    window.press_key(Key::Home);
    window.type_text("qoo");
    window.press_key(Key::Enter);
    window.await_error("no piece \"qoo\"");
    window.await_mouths(&studio, "O - MBP - E - AI - etc MBP U rest");
}

#[test]
fn planned_pieces_are_typed_by_their_ids_or_picked() {
    let studio = Studio::planned();
    let mut window = before_going_live(&studio);
    window.type_text("b08b047");
    window.press_key(Key::Enter);
    window.click_cell(4, "bottom");
    window.click("Pieces…");
    window.click("Use B05");
    window.await_saved();
    assert!(mouths(&studio).starts_with("B08 B04 B07 B05"), "{}", mouths(&studio));

    window.click("Pieces…");
    window.click("top");
    window.click("Use T03");
    window.await_words("Row 4: T03, B05");
}

#[test]
fn the_mouse_holds_inserts_and_removes_and_the_bar_undoes_it() {
    let studio = kit_studio("X A B C");
    let mut window = before_going_live(&studio);
    window.type_text("abc");
    window.await_saved();
    window.click_cell(2, "Frame");
    window.drag_grip("X-sheet", vec2(0.0, 3.0 * ROW_HEIGHT));
    window.await_mouths(&studio, "A B - - - C X X X X X X X X X");
    window.await_words("From frame 6 on, the picture comes 3 frames (0.25 s) later");
    window.drag_grip("X-sheet", vec2(0.0, -2.0 * ROW_HEIGHT));
    window.await_saved();
    window.click("Insert");
    window.await_mouths(&studio, "A B - B C X X X X X X X X X");

    window.drag(window.cell(6, "Frame"), window.cell(11, "Frame"));
    window.click_at(window.cell(8, "mouth"), PointerButton::Secondary, Modifiers::NONE);
    window.await_words("Select all");
    window.harness.get_all_by_label("Remove").last().unwrap().click();
    window.await_mouths(&studio, "A B - B C X X X");
    window.click("↶ Undo: remove frames 6-11 of line");
    window.await_words("Undone: remove frames 6-11");
    window.await_mouths(&studio, "A B - B C X X X X X X X X X");
    window.press_with(Modifiers::COMMAND | Modifiers::SHIFT, Key::Z);
    window.await_mouths(&studio, "A B - B C X X X");
    window.await_no_words("Row 9:");

    window.click_cell(5, "Frame");
    window.click_at(window.cell(8, "Frame"), PointerButton::Primary, Modifiers::SHIFT);
    window.press_with(Modifiers::COMMAND, Key::Num2);
    window.await_mouths(&studio, "A B - B C - X -");
    // Dragging a pose's end back past its start leaves its first frame.
    window.drag_grip("timeline", vec2(-400.0, 0.0));
    window.await_mouths(&studio, "A B - B C - X");
}

#[test]
fn still_ranges_are_marked_on_a_selection_and_never_by_scrubbing() {
    let studio = kit_studio("X A");
    let mut window = before_going_live(&studio);
    window.click("Body ▾");
    window.click("Whole shot: the body moves");
    let strip = window.harness.get_by_label("Timeline").rect();
    for y in [strip.top() + 5.0, strip.center().y, strip.bottom() - 25.0] {
        window.drag(pos2(strip.center().x, y), pos2(strip.right() - 5.0, y));
    }
    window.await_words("-12");
    window.await_saved();
    assert!(still_ranges(&studio).is_empty());

    window.drag(window.cell(3, "Still"), window.cell(7, "Still"));
    window.click("Body ▾");
    window.click("Selection: face only");
    window.await_saved();
    assert_eq!(still_ranges(&studio), ["3-7"]);
}

#[test]
fn words_and_notes_are_written_in_their_cells() {
    let studio = kit_studio("X A");
    let mut window = before_going_live(&studio);
    window.click_cell(2, "Words");
    for text in ["a", "x a"] {
        window.type_text(text);
    }
    window.press_key(Key::Enter);
    window.type_text("dropped");
    window.press_key(Key::Escape);
    window.click_cell(5, "Notes");
    window.type_text("blink");
    window.click_cell(7, "Frame");
    window.await_words("\"blink\"");
    window.await_saved();
    let project = studio.project();
    let shot = project.shots().unwrap()[0].id;
    let words: Vec<_> = project.dialogue(shot).unwrap().into_iter().map(|(frame, heard)| (frame, heard.word)).collect();
    assert_eq!(words, [(Frame(2), "ax a".to_owned())]);
    assert_eq!(project.notes(shot).unwrap()[&Frame(5)], "blink");
    assert!(!mouths(&studio).contains('A'));
}

#[test]
fn cues_are_read_through_a_mapping_and_played() {
    let studio = kit_studio("shut wide");
    let cues = studio.write("line.tsv", "0.00\tX\n0.25\tD\n0.50\tX\n1.00\tX\n");
    let mapping = studio.write("mapping.csv", "cue,piece\nX,shut\nD,wide\n");
    let mut window = before_going_live(&studio);
    window.click("Read cues…");
    window.fill_in("File of cues", cues.to_str().unwrap());
    window.fill_in("Mapping from cues to pieces (optional)", mapping.to_str().unwrap());
    window.click("Read");
    window.await_words("Done: read line.tsv into line");
    window.click("Done");
    window.await_mouths(&studio, "shut shut shut wide wide wide shut shut shut shut shut shut");
    window.await_words("Row 4: wide");
    window.type_text(" ");
    window.await_words(": wide");
    assert!(window.has_words("Pause"));
}

#[test]
fn a_long_shot_draws_only_the_rows_in_view() {
    let studio = Studio::empty();
    studio.run("new film --shot long --frames 20000");
    let mut window = before_going_live(&studio);
    window.press_key(Key::End);
    window.await_words("Row 20000:");
    assert!(window.harness.query_all_by_label_contains("Row ").count() < 40);
}

#[test]
fn on_set_the_keys_are_the_sheets_or_the_cameras_and_never_both() {
    let studio = kit_studio("X A R T U Z");
    let (mut window, camera) = on_set(&studio);
    window.click("The body moves");
    window.await_words("Move the puppet");
    window.await_words("Mount mouth X (M01)");
    window.press_key(Key::Enter);
    window.await_words("Captured frame 1");

    window.click("X-sheet");
    window.click_cell(2, "mouth");
    window.await_words("Keys type in the X-sheet");
    // For the camera, these would shoot anyway, retake, take a test shot, begin a label and restore.
    window.type_text("artuz");
    for key in [Key::Enter, Key::Enter, Key::Backspace] {
        window.press_key(key);
    }
    window.await_mouths(&studio, "X A R T U Z X X X X X X");
    window.type_text("US-M02.1");
    window.press_key(Key::Enter);
    window.await_error("That was a label");
    window.press_with(Modifiers::COMMAND, Key::Z);
    window.await_mouths(&studio, "X A R T U X X X X X X X");
    assert_eq!(camera.shutter_count(), 1);
    assert_eq!(studio.json("next film")["captured"], 1);

    window.press_key(Key::Escape);
    window.await_words("Keys work the camera");
    window.type_text("7");
    window.await_words("Black");
}

#[test]
fn a_shot_frame_changes_only_if_it_is_to_be_reshot() {
    let studio = kit_studio("X A");
    studio.run_all(&["schedule film --in-order", "sheet film hold 1 2", "capture film --camera virtual"]);
    let (mut window, camera) = on_set(&studio);
    assert!(!window.has_words("How does the body move"));
    window.click("X-sheet");
    window.click_cell(1, "mouth");
    window.type_text("aaa");
    window.await_words("Frames 1-3 are already shot");
    window.press_key(Key::Enter);
    window.click("Cancel");
    assert!(mouths(&studio).starts_with("X - - X"));

    window.type_text("a");
    window.click("Reshoot");
    window.await_words("Mount mouth A");
    window.await_words("Held for 3 frames");
    assert!(mouths(&studio).starts_with("A - - X"));
    assert_eq!(studio.json("next film")["captured"], 0);
    assert_eq!(camera.shutter_count(), 0);
}

#[test]
fn each_shot_begins_by_asking_how_the_body_moves() {
    let studio = Studio::planned();
    studio.run("sheet film --shot hello remove 3-24");
    let (mut window, camera) = on_set(&studio);
    window.await_words("How does the body move");
    window.press_key(Key::Enter);
    window.await_error("first say how the body moves");
    window.click("Only the face moves");
    window.await_no_error();
    window.await_words("Pose the puppet, then face only");
    assert_eq!(camera.shutter_count(), 0);
    window.click("Shoot (Enter)");
    window.await_words("Face only: don't touch the puppet");
    assert_eq!(camera.shutter_count(), 1);

    window.click("Remove");
    window.click("On to bye");
    window.await_words("How does the body move");
    assert!(window.harness.get_by_label("Answer to shoot").accesskit_node().is_disabled());
}

#[test]
fn a_plain_shot_has_no_controls_for_pieces_and_keeps_its_removed_pictures() {
    let studio = Studio::empty();
    studio.run("new film --shot ball --frames 3");
    let (mut window, _camera) = on_set(&studio);
    window.click("Shoot (Enter)");
    window.await_words("Captured frame 1");
    for absent in ["How does the body", "swap", "Line-up", "Digital frame", "Pieces", "Order"] {
        assert!(!window.has_words(absent), "{absent}");
    }
    window.click("X-sheet");
    window.click_cell(1, "Frame");
    window.press_key(Key::Delete);
    window.await_mouths(&studio, "o o");
    window.click("Take");
    window.await_words("Pictures of removed frames");
    window.click("Leave the set");
    window.await_words("Not shot yet");
    window.await_words("Pictures of removed frames");
    window.press_with(Modifiers::COMMAND, Key::Z);
    window.await_words("Photograph of frame 1");
}

#[test]
fn a_shot_with_no_plan_leaves_the_others_to_choose() {
    let studio = Studio::empty();
    store_shots(&studio.film(), "Pip", &[("hello", "a")]);
    studio.run("new film --shot ball --frames 3");
    let mut window = Window::on_film(&studio);
    window.click("Shoot");
    window.await_words("This shot is not planned yet");
    window.harness.get_by_role_and_label(egui::accesskit::Role::ComboBox, "Shot").click();
    window.click("ball");
    window.await_words("Go live");
}

#[test]
fn the_plans_draft_is_undone_before_the_projects_edits() {
    let studio = Studio::planned();
    studio.run("sheet film --shot hello hold 1 1");
    let frame_count = || studio.project().shots().unwrap()[0].frame_count;
    let mut window = Window::on_film(&studio);
    window.await_words("8 pieces");
    window.click("Print this frame exactly");
    window.await_words("10 pieces");
    window.press_with(Modifiers::COMMAND, Key::Z);
    window.await_words("8 pieces");
    assert_eq!(frame_count(), 25);
    window.press_with(Modifiers::COMMAND, Key::Z);
    assert_eq!(frame_count(), 24);
}
