//! Kits of pieces that exist already, and shots with no animation.

#[cfg(feature = "camera")]
mod in_window;
#[cfg(feature = "camera")]
mod on_set;

use image::RgbaImage;

use crate::support::Studio;

const RED: [u8; 3] = [220, 20, 20];
const GREEN: [u8; 3] = [20, 220, 20];
const BLUE: [u8; 3] = [20, 20, 220];

fn write_picture(studio: &Studio, file: &str, [red, green, blue]: [u8; 3]) {
    RgbaImage::from_pixel(60, 40, [red, green, blue, 255].into()).save(studio.write(file, "")).unwrap();
}

fn write_sound(studio: &Studio, file: &str, seconds: f32) {
    studio.run_tool(&format!("ffmpeg -v error -f lavfi -i sine=duration={seconds} {file}"));
}

/// Whether two colours are the same but for what JPEG does to them.
fn is_near(pixel: &[u8], colour: [u8; 3]) -> bool {
    pixel.iter().zip(colour).all(|(value, wanted)| value.abs_diff(wanted) < 16)
}

/// The names of the first kit's pieces, with spaces between them.
fn piece_names(studio: &Studio) -> String {
    let listing = studio.json("kit film list");
    let pieces = listing["kits"][0]["pieces"].as_array().unwrap();
    pieces.iter().map(|piece| piece["name"].as_str().unwrap()).collect::<Vec<_>>().join(" ")
}

fn stored_picture(studio: &Studio, name: &str) -> Option<RgbaImage> {
    let project = studio.project();
    let (piece, _) = project.piece_names().unwrap().into_iter().find(|(_, known)| known == name).unwrap();
    project.piece_picture(piece).unwrap().map(|file| image::load_from_memory(&file).unwrap().into_rgba8())
}

#[test]
fn a_new_shot_is_as_long_as_its_sound() {
    let studio = Studio::empty();
    write_sound(&studio, "exact.wav", 1.5);
    write_sound(&studio, "over.m4a", 1.52);
    studio.run_all(&[
        "new film --shot exact --fps 12 --sound exact.wav",
        "new film --shot over --sound over.m4a",
        "new film --shot given --frames 5 --sound exact.wav",
    ]);
    let status = studio.json("status film");
    let lengths: Vec<_> = status["shots"].as_array().unwrap().iter().map(|shot| &shot["frames"]).collect();
    assert_eq!(lengths, [18, 19, 5]);
    studio.fails("new film --shot silent", 2, "say how many frames silent has, or give it a sound");
}

#[test]
fn a_standard_set_takes_its_pictures_from_a_folder() {
    let studio = Studio::empty();
    write_picture(&studio, "mouths/a.PNG", RED);
    write_picture(&studio, "mouths/grin.png", GREEN);
    write_picture(&studio, "b.png", BLUE);
    studio.write("mouths/._a.png", "");
    studio.write("mouths/notes.txt", "");
    studio.run("kit film add --character Pip --set rhubarb --pictures mouths B=b.png");
    assert_eq!(piece_names(&studio), "X A B C D E F G H grin");
    assert!(is_near(&stored_picture(&studio, "A").unwrap(), RED));
    assert!(is_near(&stored_picture(&studio, "B").unwrap(), BLUE));
    assert!(stored_picture(&studio, "X").is_none());

    write_picture(&studio, "mouths/a.PNG", GREEN);
    studio.run("kit film add --pictures mouths");
    assert_eq!(piece_names(&studio), "X A B C D E F G H grin");
    assert!(is_near(&stored_picture(&studio, "A").unwrap(), GREEN));

    write_picture(&studio, "mouths/a.PNG", BLUE);
    studio.write("mouths/new.jpg", "not a picture");
    studio.fails("kit film add --pictures mouths", 1, "new.jpg");
    assert_eq!(piece_names(&studio), "X A B C D E F G H grin");
    assert!(is_near(&stored_picture(&studio, "A").unwrap(), GREEN));
    studio.fails("kit film add --pictures mouths A=b.png", 2, "\"A\" has two pictures");
}

#[test]
fn a_piece_is_renamed_by_its_name_or_id_and_that_can_be_undone() {
    let studio = Studio::empty();
    studio.run_all(&["kit film add --character Pip X A B", "kit film add --part eyes X shut"]);
    studio.fails("kit film rename X rest", 2, "one of the IDs M01, E04");
    studio.fails("kit film rename A B", 2, "has a piece \"B\" already, M03");
    studio.fails("kit film rename A a=b", 2, "no equals sign");
    studio.fails("kit film rename Z rest", 2, "the pieces are X, A, B, X, shut");
    studio.run_all(&["kit film rename --part mouth X rest", "kit film rename m02 MBP"]);
    assert_eq!(piece_names(&studio), "rest MBP B");
    studio.run("undo film");
    assert_eq!(piece_names(&studio), "rest A B");
}

#[test]
fn a_kit_is_called_a_kit_and_cannot_be_planned() {
    let studio = Studio::empty();
    assert!(studio.run("new film --shot hi --frames 2 --character Pip").contains("Pip: a kit with no pieces yet"));
    studio.run("kit film add X A");
    assert!(studio.run("status film").starts_with("Pip, a kit\n  mouth: 2 pieces, 2 on hand"));
    studio.fails("plan film", 1, "Pip is a kit");
    studio.fails("budget film", 1, "Pip is a kit");
}

#[test]
fn pieces_go_to_the_only_kit_beside_a_planned_character() {
    let studio = Studio::planned();
    studio.fails("kit film add X", 2, "name the character");
    studio.run_all(&["kit film add --character Bo X", "kit film add A"]);
    assert_eq!(piece_names(&studio), "X A");
}

#[test]
fn a_kit_does_not_hide_the_only_character_with_a_mesh() {
    let studio = Studio::planned();
    studio.run_all(&["kit film add --character Bo X A", "new film --shot hello --character Bo"]);
    assert_eq!(studio.json("plan film")["character"], "Pip");
    assert!(studio.run("plan film --use-generation 1").starts_with("Pip now uses"));
    studio.run("export film animation --out pip.npy");
    studio.fails("plan film --character Bo", 1, "Bo is a kit");

    studio.run_all(&["kit kits add --character Bo X", "kit kits add --character Mo X"]);
    studio.fails("plan kits", 1, "Bo, Mo are kits");
}
