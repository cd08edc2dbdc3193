//! Reading cues into a shot's X-sheet, on a kit and on a planned library.

use serde_json::Value;

use super::files::PAPAGAYO;
use crate::support::Studio;

const LINE: &str = "0.00\tX\n0.16\tD\n0.33\tA\n0.50\tX\n";

/// A shot `s` at 12 frames a second, in which Pip has eyes and these mouths.
fn kit(frame_count: usize, mouths: &str) -> Studio {
    let studio = Studio::empty();
    studio.run_all(&[
        &format!("new film --shot s --frames {frame_count} --fps 12 --character Pip"),
        "kit film add --character Pip --part eyes open closed",
        &format!("kit film add --character Pip --part lower {mouths}"),
    ]);
    studio
}

/// Reads a file of cues, and returns the warnings as one text.
#[track_caller]
fn read(studio: &Studio, cues: &str, options: &str) -> String {
    studio.write("cues.txt", cues);
    studio.json(&format!("sheet film read cues.txt {options}"))["shots"][0]["warnings"].to_string()
}

/// One value of each frame of the first shot, with a dot for an empty one. `pointer` is a JSON pointer into the frame.
fn column(studio: &Studio, pointer: &str) -> String {
    let listing = studio.json("sheet film");
    let text = |frame: &Value| match frame.pointer(pointer).unwrap() {
        Value::String(text) if text.is_empty() => ".".to_owned(),
        Value::String(text) => text.clone(),
        other => other.to_string(),
    };
    listing["shots"][0]["frames"].as_array().unwrap().iter().map(text).collect::<Vec<_>>().join(" ")
}

fn mouths(studio: &Studio) -> String {
    column(studio, "/names/1")
}

#[test]
fn cues_set_the_mouth_and_the_phonemes_as_one_edit() {
    let studio = kit(6, "X A D");
    assert_eq!(read(&studio, LINE, ""), "[]");
    assert_eq!(mouths(&studio), "X X D D A A");
    assert_eq!(column(&studio, "/names/0"), "open open open open open open");
    assert_eq!(column(&studio, "/phoneme"), ". . AI AI MBP MBP");
    studio.run("undo film");
    assert_eq!(mouths(&studio), "X X X X X X");
    assert_eq!(column(&studio, "/phoneme"), ". . . . . .");
}

#[test]
fn papagayo_fills_the_words_and_names_what_stands_in() {
    let studio = kit(10, "A B C D F");
    let warnings = read(&studio, PAPAGAYO, "");
    assert_eq!(mouths(&studio), "A A D D A A A F F A");
    assert_eq!(column(&studio, "/word"), ". map . . . . . oh . .");
    assert!(warnings.contains("F for O"), "{warnings}");
    read(&studio, PAPAGAYO, "--voice Bo");
    assert_eq!(column(&studio, "/word"), "eh . . . . . . . . .");
}

#[test]
fn holds_stay_and_no_closure_is_lost_whenever_the_shot_is_put_on_twos() {
    let cues = "0.00\tD\n0.25\tA\n0.32\tD\n0.67\tX\n";
    let studio = kit(8, "X A D");
    studio.run("sheet film on 2");
    read(&studio, cues, "");
    assert_eq!(mouths(&studio), "D D A A D D D D");
    assert_eq!(column(&studio, "/hold"), "false true false true false true false true");

    studio.run("sheet film on 1");
    read(&studio, cues, "");
    assert_eq!(mouths(&studio), "D D D A D D D D");
    studio.run("sheet film on 2");
    assert_eq!(mouths(&studio), "D D A A D D D D");
}

#[test]
fn a_shot_that_goes_back_to_ones_shows_the_cue_of_every_frame() {
    let studio = kit(4, "X B C D");
    studio.run("sheet film on 2");
    read(&studio, "frame,mouth\n1,X\n2,B\n3,C\n4,D\n", "");
    studio.run("sheet film on 1");
    assert_eq!(mouths(&studio), "X B C D");
}

#[test]
fn cues_of_another_length_are_reported() {
    assert!(read(&kit(4, "X A D"), LINE, "").contains("longer than the shot by 2 frames"));
    assert!(read(&kit(9, "X A D"), LINE, "").contains("shorter than the shot by 3 frames"));
}

#[test]
fn cues_follow_the_sound_where_the_shot_starts_partway_into_it() {
    let studio = kit(4, "X A D");
    studio.execute_sql("UPDATE shot SET sound = 'sound/line.wav', sound_start = 2.0 / 12");
    read(&studio, LINE, "");
    assert_eq!(mouths(&studio), "D D A A");
}

#[test]
fn a_spreadsheet_sets_each_part_and_an_exported_sheet_reads_back() {
    let studio = kit(5, "X A D");
    let warnings = read(&studio, "Frame,Eyes,Mouth,Dialogue,Notes,Arm\n2,,D,ah,,up\n4,closed,A,,blink\n5,open\n", "");
    assert!(warnings.contains("not read: Arm"), "{warnings}");
    assert_eq!(mouths(&studio), "X D D A A");
    assert_eq!(column(&studio, "/names/0"), "open open open closed open");
    assert_eq!(column(&studio, "/phoneme"), ". AI AI MBP MBP");
    assert_eq!(column(&studio, "/note"), ". . . blink .");

    studio.run_all(&["schedule film --still 1-5", "export film xsheet --out sheet.csv", "sheet film set 1-5 X open"]);
    studio.run("sheet film read sheet.csv");
    assert_eq!(mouths(&studio), "X D D A A");
    assert_eq!(column(&studio, "/names/0"), "open open open closed open");
}

#[test]
fn a_cue_with_no_piece_changes_nothing_until_it_is_mapped() {
    let studio = kit(6, "one two three");
    studio.write("cues.txt", LINE);
    studio.fails("sheet film read cues.txt --part lower", 1, "line 1: no lower piece is called \"X\"");
    studio.write("map.csv", "cue,piece\nX,nine\n");
    studio.fails("sheet film read cues.txt --mapping map.csv", 1, "map.csv: no row of the mapping can be used");
    assert_eq!(mouths(&studio), "one one one one one one");
    studio.write("map.csv", "cue,piece\nX,three\nA,one\nD,two\nG,four\n");
    assert!(read(&studio, LINE, "--mapping map.csv").contains("line 5: no piece"));
    assert_eq!(mouths(&studio), "three three two two one one");
}

#[test]
fn each_of_two_characters_takes_its_own_voice() {
    let studio = kit(10, "rest MBP AI O");
    studio.run_all(&["new film --shot s --character Bo", "kit film add --character Bo --part mouth rest E"]);
    studio.write("cues.txt", PAPAGAYO);
    studio.fails("sheet film read cues.txt", 2, "several characters");
    read(&studio, PAPAGAYO, "--character Pip");
    read(&studio, PAPAGAYO, "--voice Bo");
    assert_eq!(mouths(&studio), "rest MBP AI AI MBP rest rest O O rest");
    assert!(column(&studio, "/names/2").starts_with("E E rest"));
    assert_eq!(column(&studio, "/word"), "eh map . . . . . oh . .");
}

#[test]
fn a_planned_library_speaks_with_its_nearest_pieces_and_keeps_its_eyes_and_what_is_shot() {
    let studio = Studio::planned();
    let tops = column(&studio, "/pieces/0");
    let bottoms = || column(&studio, "/pieces/1").split(' ').map(str::to_owned).collect::<Vec<_>>();
    // The shot begins with an "a", which is widest at its second frame, and ends with its lips closed.
    let planned = bottoms();
    read(&studio, "0.0\tA\n0.5\tD\n1.0\tX\n", "--shot hello");
    let cued = bottoms();
    assert_ne!(cued[0], cued[12]);
    assert!(cued[..12].iter().all(|piece| *piece == planned[23]), "{cued:?} {planned:?}");
    assert!(cued[12..].iter().all(|piece| *piece == planned[1]), "{cued:?} {planned:?}");
    assert_eq!(column(&studio, "/pieces/0"), tops);

    if cfg!(feature = "camera") {
        studio.run_all(&["schedule film --in-order", "capture film --shot hello --camera virtual"]);
        let warnings = read(&studio, "0.0\tD\n1.0\tX\n", "--shot hello");
        assert!(warnings.contains("Already shot"), "{warnings}");
        assert_eq!(bottoms()[..2], [cued[0].clone(), cued[12].clone()]);
    }
}
