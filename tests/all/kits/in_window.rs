//! Starting shots, cataloguing and photographing kits, and replacing plans, all in the window.

use egui::{Key, Modifiers};
use egui_kittest::kittest::Queryable;
use understudy::internals::Destination;
use understudy_model::Frame;

use super::{BLUE, RED, is_near, piece_names, stored_picture, write_picture, write_sound};
use crate::{
    set::plain_jpeg,
    support::{Studio, eventually},
    window::Window,
};

/// Types over what the text field with this label holds, and presses Enter.
fn replace_text(window: &mut Window, label: &str, text: &str) {
    window.harness.get_by_role_and_label(egui::accesskit::Role::TextInput, label).focus();
    window.harness.step();
    window.harness.key_press_modifiers(Modifiers::COMMAND, Key::A);
    window.type_text(text);
    window.press_key(Key::Enter);
}

fn choose(window: &mut Window, list: &str, option: &str) {
    window.harness.get_by_role_and_label(egui::accesskit::Role::ComboBox, list).click_accesskit();
    window.click(option);
}

/// Drags a box over the middle of the camera's picture, half as wide as that and a quarter as tall.
fn drag_crop(window: &mut Window) {
    window.await_words("The camera's picture");
    let picture = window.harness.get_by_label("The camera's picture").rect();
    window.drag(picture.lerp_inside([0.25, 0.5]), picture.lerp_inside([0.75, 0.75]));
}

#[test]
fn a_film_is_started_from_a_recording_and_a_kit() {
    let studio = Studio::empty();
    write_sound(&studio, "line.wav", 0.5);
    write_picture(&studio, "a.png", RED);
    let mut window = Window::open(&studio, Destination::Start, None);
    window.click("Start with no animation…");
    window.fill_in("Folder for the new film", studio.film().to_str().unwrap());
    window.fill_in("Its sound, if it has one", studio.path("line.wav").to_str().unwrap());
    window.set_number("Frames a second", "12");
    window.await_words("as long as the sound");
    choose(&mut window, "Character in it", "New, with a kit");
    window.click("Make the film");
    window.await_error("needs a name");
    replace_text(&mut window, "Name of the character", "Pip");
    window.click("Make the film");

    window.click("Rhubarb");
    window.click("Add to the kit");
    window.click("M02 A");
    window.fill_in("A picture file for it", studio.path("a.png").to_str().unwrap());
    eventually("the picture stored", || {
        window.harness.step();
        !window.has_words("Cancel: ")
    });
    replace_text(&mut window, "The piece's name", "B");
    window.await_error("already");
    replace_text(&mut window, "The piece's name", "closed");
    window.await_words("M02 closed");
    window.click("Done");
    window.await_words("Go live");
    for workspace in ["Plan", "Print"] {
        window.click(workspace);
        window.await_words("Pip is a kit");
    }

    assert_eq!(piece_names(&studio), "X closed B C D E F G H");
    assert!(is_near(&stored_picture(&studio, "closed").unwrap(), RED));
    let shot = studio.project().shot_named("shot-1").unwrap();
    assert_eq!((shot.frame_count, shot.fps, shot.sound.is_some()), (6, 12.0, true));
}

#[test]
fn a_film_with_no_character_opens_and_gains_a_shot_and_a_kit() {
    let studio = Studio::empty();
    studio.run("new film --shot walk --frames 3 --fps 15");
    let mut window = Window::on_film(&studio);
    window.await_words("Go live");
    window.click("Inventory");
    window.click("Print");
    window.await_words("This film has no character");

    window.click("Shots…");
    window.click("New shot with no animation…");
    window.set_number("Length in frames", "7");
    window.click("Add the shot");
    window.await_words("7 frames at 15 fps");
    window.click("Done");

    window.choose("File", "Kits…");
    replace_text(&mut window, "Worn by", "Bo");
    window.fill_in("Names of the pieces", "at rest, wide open");
    window.await_words("M02 wide open");
    window.click("Done");
    window.click("Shots…");
    window.click("Put Bo in");
    window.await_words("In it: Bo.");
    let project = studio.project();
    let sheet = project.xsheet(&project.shot_named("walk").unwrap()).unwrap();
    assert_eq!(sheet.piece_label(sheet.pieces(Frame(3))[0]), "at rest");
}

#[test]
fn pieces_are_photographed_one_after_another_within_the_crop() {
    let studio = Studio::empty();
    write_picture(&studio, "x.png", RED);
    studio.run("kit film add --character Pip X=x.png A B");
    let mut window = Window::on_film(&studio);
    window.click("Kits…");
    window.click("Photograph them…");
    window.click("Start the camera");
    window.await_words("Piece 2 of 3");
    drag_crop(&mut window);
    window.click("Photograph");
    window.await_words("Piece 3 of 3");
    window.press_key(Key::Space);
    window.await_words("That was the last");

    assert!(is_near(&stored_picture(&studio, "X").unwrap(), RED));
    let [first, second] = ["A", "B"].map(|name| stored_picture(&studio, name).unwrap());
    assert_eq!(first.dimensions(), (768, 256));
    assert_eq!(second.dimensions(), (768, 256));
    assert!(first != second);
}

#[test]
fn a_picture_from_a_watched_folder_is_cropped_afterwards() {
    let studio = Studio::empty();
    studio.run("kit film add --character Pip X A");
    std::fs::create_dir(studio.path("tether")).unwrap();
    let mut window = Window::on_film(&studio);
    window.click("Kits…");
    window.click("Photograph them…");
    choose(&mut window, "Camera", "A watched folder");
    window.fill_in("Watched folder", studio.path("tether").to_str().unwrap());
    window.click("Start the camera");
    window.await_words("Take the picture in the other program");
    let file = studio.write("tether/1.jpg", plain_jpeg([120, 80], BLUE));
    window.await_words("Piece 2 of 2");
    drag_crop(&mut window);

    let picture = stored_picture(&studio, "X").unwrap();
    assert_eq!(picture.dimensions(), (60, 20));
    assert!(is_near(&picture, BLUE));
    assert!(stored_picture(&studio, "A").is_none());
    assert!(file.exists());
}

#[test]
fn printed_pieces_are_replaced_only_when_the_user_agrees() {
    let studio = Studio::planned();
    let generation = || studio.json("status film")["characters"][0]["generation"].as_u64().unwrap();
    let mut window = Window::on_film(&studio);
    window.click("Start afresh");
    window.click("Apply");
    window.await_words("Generation 1 of Pip has 9 printed pieces");
    window.click("Keep them");
    assert!(!window.has_words("Replace the printed pieces?"));
    assert_eq!(generation(), 1);
    window.click("Apply");
    window.click("Replace them");
    window.await_words("The plan is stored");
    assert_eq!(generation(), 2);

    // Nothing of the second generation is printed, so going back asks nothing.
    window.click("Use 1");
    window.click("Use 2");
    assert_eq!(generation(), 1);
    window.click("Replace them");
    eventually("the second generation", || generation() == 2);
}

#[test]
fn shooting_on_twos_takes_one_photograph_for_each_pose() {
    let studio = Studio::planned();
    let mut window = Window::on_film(&studio);
    window.await_words("8 pieces");
    choose(&mut window, "Shoot on", "Twos");
    window.await_words("One photograph for every 2 frames");
    window.click("Apply");
    // On twos, a printed piece is left with no frame.
    window.click("Apply anyway");
    window.await_words("The plan is stored");
    let project = studio.project();
    let sheet = project.xsheet(&project.shot_named("bye").unwrap()).unwrap();
    let holds: Vec<u32> = (1..=12).filter(|&frame| sheet.is_hold(Frame(frame))).collect();
    assert_eq!(holds, [2, 4, 6, 8, 10, 12]);
}
