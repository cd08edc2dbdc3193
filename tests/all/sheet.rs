//! Edits of the X-sheet from the command line, undoing them, and what a later import or plan does to them.

mod importing;
mod migration;
mod model;
mod random;

use serde_json::{Value, json};
use understudy::internals::CapturePurpose;

use crate::support::Studio;

/// A kit of three mouths and a shot of six frames that shows them as A A B B C C, to be shot in story order.
fn kit_studio() -> Studio {
    let studio = Studio::empty();
    studio.run_all(&[
        "new film --shot s --frames 6 --fps 12 --character pip",
        "kit film add A B C",
        "sheet film set 3-4 B",
        "sheet film set 5-6 c",
    ]);
    studio
}

/// One field of each frame of a shot's sheet.
fn column(studio: &Studio, shot: &str, field: &str) -> Vec<Value> {
    let listing = studio.json(&format!("sheet film --shot {shot}"));
    listing["shots"][0]["frames"].as_array().unwrap().iter().map(|frame| frame[field].clone()).collect()
}

/// The mouths of the kit's shot. A hold's is in lower case.
fn mouths(studio: &Studio) -> String {
    let letter = |(names, is_hold): (Value, Value)| {
        let name = names[0].as_str().unwrap();
        if is_hold == true { name.to_lowercase() } else { name.to_owned() }
    };
    column(studio, "s", "names").into_iter().zip(column(studio, "s", "hold")).map(letter).collect()
}

/// For each frame of a shot, the number of its picture in the order of taking, or a dash.
fn pictures(studio: &Studio, shot: &str) -> String {
    let project = studio.project();
    let shot = project.shot_named(shot).unwrap();
    let shown = project.shown_captures(&shot, shot.current_take).unwrap();
    shown.iter().map(|capture| capture.map_or("-".to_owned(), |id| id.0.to_string())).collect()
}

/// Takes the next steps' pictures, without a camera.
fn shoot(studio: &Studio, shot: &str, count: usize) {
    let project = studio.project();
    for _ in 0..count {
        let take =
            understudy::internals::takes::current_or_first(&project, &project.shot_named(shot).unwrap()).unwrap();
        let sheet = project.xsheet(&project.shot_named(shot).unwrap()).unwrap();
        let is_shot = project.captured_frames(&sheet.shot).unwrap();
        let due = sheet.shooting_order().find(|frame| !is_shot[frame.index()]).unwrap();
        let frames = sheet.frames_sharing_photograph(due, |frame| is_shot[frame.index()]);
        let file = project.store_file(&format!("{}/picture", take.folder), "jpg", b"picture").unwrap();
        project
            .add_capture(take.id, &sheet, &CapturePurpose::Frames(frames), &[file.into()], &Default::default())
            .unwrap();
    }
}

#[test]
fn pictures_stay_with_their_poses_through_edits_and_undo() {
    let studio = kit_studio();
    shoot(&studio, "s", 4);
    let edits = [
        ("hold 2 2", "122234--", "AAaaBBCC"),
        ("insert 0", "-122234--", "AAAaaBBCC"),
        ("insert 3", "-12-2234--", "AAAAAaBBCC"),
        ("remove 5-7", "-12-4--", "AAAABCC"),
    ];
    for (edit, expected_pictures, expected_mouths) in edits {
        studio.run(&format!("sheet film {edit}"));
        assert_eq!([pictures(&studio, "s"), mouths(&studio)], [expected_pictures, expected_mouths], "{edit}");
    }
    assert_eq!(studio.json("next film")["frame"], 1);
    for (_, expected_pictures, _) in edits.iter().rev().skip(1) {
        studio.run("undo film");
        assert_eq!(pictures(&studio, "s"), *expected_pictures);
    }
    assert!(studio.run("redo film").contains("insert 1 frame at the start of s"));
    studio.run("sheet film word 1 Hello");
    studio.fails("redo film", 1, "nothing to redo");
    studio.run("check film");
}

#[test]
fn a_hold_follows_its_frame_through_a_retake_and_outlasts_its_removal() {
    let studio = kit_studio();
    studio.run("sheet film hold 1 2");
    shoot(&studio, "s", 2);
    assert_eq!(pictures(&studio, "s"), "1112----");
    studio.run("take film delete 3");
    assert_eq!(studio.json("next film")["holds"], 2);
    shoot(&studio, "s", 1);
    assert_eq!(pictures(&studio, "s"), "3332----");
    studio.run("sheet film remove 1");
    assert_eq!([pictures(&studio, "s"), mouths(&studio)], ["332----", "AaABBCC"]);
}

#[test]
fn a_frame_that_is_shot_changes_its_mouth_only_by_being_shot_again() {
    let studio = kit_studio();
    shoot(&studio, "s", 2);
    studio.fails("sheet film set 1-2 C", 1, "shot already");
    let report = studio.json("sheet film set 2-3 C");
    assert!(report["shots"][0]["warnings"][0].as_str().unwrap().contains("frame 2"));
    assert_eq!(mouths(&studio), "AACBCC");
    studio.run("sheet film set 2 C --reshoot");
    assert_eq!([pictures(&studio, "s"), mouths(&studio)], ["1-----", "ACCBCC"]);
    shoot(&studio, "s", 1);
    studio.run("undo film");
    assert_eq!([pictures(&studio, "s"), mouths(&studio)], ["13----", "ACCBCC"], "the new picture is a fact");
}

#[test]
fn twos_take_one_photograph_a_pose_and_earlier_takes_keep_theirs() {
    let studio = kit_studio();
    shoot(&studio, "s", 6);
    studio.run_all(&["take film new", "sheet film on 3"]);
    assert_eq!(mouths(&studio), "AaaBbb");
    studio.run("sheet film on 2");
    assert_eq!(studio.json("schedule film")["shots"][0]["photographs"], 3);
    assert_eq!(studio.json("next film")["ahead"][0]["steps"], 1);
    shoot(&studio, "s", 2);
    studio.run("sheet film on 1");
    assert_eq!([pictures(&studio, "s"), mouths(&studio)], ["7788--", "AABBCC"]);
    studio.run_all(&["sheet film on 3", "take film use 1"]);
    assert_eq!([pictures(&studio, "s"), mouths(&studio)], ["123456", "AABBCC"]);
}

#[test]
fn frames_that_were_once_holds_are_shot_again_one_by_one() {
    let studio = kit_studio();
    studio.run_all(&["sheet film set 1-6 A", "sheet film on 2"]);
    shoot(&studio, "s", 2);
    studio.run_all(&["sheet film remove 3", "take film delete 1", "take film delete 3"]);
    shoot(&studio, "s", 1);
    assert_eq!(pictures(&studio, "s"), "33---");
}

#[test]
fn a_picture_from_before_the_twos_can_be_deleted_and_restored() {
    let studio = kit_studio();
    shoot(&studio, "s", 2);
    studio.run_all(&["sheet film on 2", "take film delete 2"]);
    assert_eq!(pictures(&studio, "s"), "1-----");
    studio.run("take film restore 2");
    assert_eq!(pictures(&studio, "s"), "12----");
}

#[test]
fn undo_and_redo_leave_later_pictures_alone() {
    let studio = kit_studio();
    studio.run("sheet film on 2");
    shoot(&studio, "s", 2);
    studio.run("undo film");
    assert_eq!(pictures(&studio, "s"), "1122--");

    let studio = kit_studio();
    studio.run("sheet film hold 1 1");
    shoot(&studio, "s", 1);
    studio.run_all(&["sheet film remove 1", "undo film", "take film delete 1"]);
    shoot(&studio, "s", 1);
    studio.run("redo film");
    assert_eq!(pictures(&studio, "s"), "2-----", "the rejected picture stays in the bin");
}

#[test]
fn twos_do_not_hide_a_pose_that_is_held() {
    let studio = kit_studio();
    studio.run_all(&["sheet film set 2 C", "sheet film hold 2 2", "sheet film on 2"]);
    assert_eq!(mouths(&studio), "ACccBbCc");
}

#[test]
fn a_plan_that_pins_a_hold_leaves_it_its_picture_in_earlier_takes() {
    let studio = Studio::planned();
    studio.run("sheet film --shot hello on 3");
    shoot(&studio, "hello", 8);
    let first_take = pictures(&studio, "hello");
    studio.run("take film new");
    let mut expected = column(&studio, "hello", "pieces");
    let other = expected.iter().map(|pieces| pieces[1].clone()).find(|bottom| *bottom != expected[0][1]).unwrap();
    studio.run(&format!("plan film --pin hello:2={}", other.as_str().unwrap()));
    let pinned = column(&studio, "hello", "pieces");
    expected[1][1] = other;
    assert_eq!(pinned[1][1], expected[1][1]);
    assert_eq!(column(&studio, "hello", "hold")[1], false);
    studio.run("take film use 1");
    assert_eq!(pictures(&studio, "hello"), first_take);
}

#[test]
fn setting_part_of_a_pose_changes_no_other_frame() {
    let studio = kit_studio();
    studio.run_all(&["sheet film on 3", "sheet film set 2 C"]);
    assert_eq!(mouths(&studio), "ACABbb");
    studio.run("sheet film set 4-6 mouth=A");
    assert_eq!(mouths(&studio), "ACAAaa");
}

#[test]
fn a_plan_on_twos_shares_photographs_even_in_story_order() {
    let studio = Studio::planned();
    studio.run("plan film --on 2");
    let photographs = |options: &str| {
        studio.json(&format!("schedule film --shot hello --in-order {options}"))["shots"][0]["photographs"].clone()
    };
    assert_eq!([photographs(""), photographs("--share-photographs")], [24, 12]);
}

#[test]
fn each_edit_says_what_it_does_to_the_sync() {
    let studio = kit_studio();
    let sync = |edit: &str| studio.json(&format!("sheet film {edit}"))["shots"][0]["sync"].clone();
    assert_eq!(sync("hold 2 3"), json!({"frames": {"first": 6, "last": 9}, "moved_frames": 3, "late_frames": 3}));
    assert_eq!(sync("remove 3-4"), json!({"frames": {"first": 3, "last": 7}, "moved_frames": -2, "late_frames": 1}));
    assert_eq!(sync("set 1 B"), Value::Null);
    assert!(studio.run("sheet film insert 1").contains("From frame 3 on, the picture comes 1 frame (0.08 s) later"));
}

#[test]
fn next_says_whether_to_touch_the_puppet() {
    let studio = kit_studio();
    studio.run("sheet film still 2-3");
    let mut instructions = Vec::new();
    for _ in 0..4 {
        let next = studio.json("next film");
        instructions.push(json!([next["puppet"]["action"], next["still"]]));
        shoot(&studio, "s", 1);
    }
    assert_eq!(json!(instructions), json!([["move", false], ["pose", true], ["face_only", true], ["move", false]]));
    assert!(studio.run("next film").contains("Move the puppet"));

    // The imported head is still, but an animator who asks for story order may be moving the body.
    let studio = Studio::planned();
    assert_eq!(studio.json("next film")["still"], true);
    studio.run("schedule film --in-order");
    assert_eq!(studio.json("next film")["still"], false);
}

#[test]
fn a_still_range_is_finished_before_a_frame_that_is_inserted_earlier() {
    let studio = kit_studio();
    studio.run("sheet film still 3-5");
    shoot(&studio, "s", 3);
    studio.run("sheet film insert 1");
    assert_eq!(studio.json("next film")["puppet"]["action"], "face_only");
    shoot(&studio, "s", 4);
    assert_eq!(pictures(&studio, "s"), "1623457");
}

#[test]
fn a_plan_can_be_undone_and_an_earlier_one_brought_back() {
    let studio = Studio::planned();
    let state =
        || json!([column(&studio, "hello", "pieces"), studio.json("inventory film list"), studio.json("status film")]);
    let first = state();
    for plan in ["plan film --add 2", "plan film --pieces 2"] {
        studio.run(plan);
        let second = state();
        assert_ne!(second, first);
        studio.run("undo film");
        assert_eq!(state(), first, "{plan}");
        studio.run("redo film");
        assert_eq!(state(), second, "{plan}");
        studio.run("undo film");
    }
    let replaced = studio.json("plan film --pieces 2");
    assert!(replaced["warnings"].to_string().contains("printed pieces"));
    studio.fails("plan film --use-generation 9", 2, "it has 1, 2, 3");
    studio.fails("plan film --use-generation 1 --pieces 2", 2, "cannot be used with");
    studio.run("plan film --use-generation 1");
    assert_eq!(state(), first);
}

#[test]
fn a_piece_that_is_set_outlasts_any_plan() {
    let studio = Studio::planned();
    let bottoms = || column(&studio, "hello", "pieces").into_iter().map(|pieces| pieces[1].clone()).collect::<Vec<_>>();
    let before = bottoms();
    let other_frame = before.iter().position(|piece| *piece != before[0]).unwrap();
    studio.run(&format!("sheet film --shot hello set 1 {}", before[other_frame].as_str().unwrap()));
    for plan in ["plan film --lambda 5", "plan film --pieces top=2,bottom=5"] {
        studio.run(plan);
        assert_eq!(bottoms()[0], bottoms()[other_frame], "{plan}");
    }
}

#[test]
fn wrong_edits_name_their_cause_and_change_nothing() {
    let studio = kit_studio();
    studio.run("kit film add --part eyes A open");
    let before = studio.json("sheet film");
    studio.fails("sheet film hold 7 1", 2, "no frame 7");
    studio.fails("sheet film remove 1-6", 2, "at least one frame");
    studio.fails("sheet film set 1 Q", 2, "it can use A, B, C");
    studio.fails("sheet film set 1 A", 2, "mouth=A, eyes=A");
    studio.fails("sheet film set 1 B C", 2, "only one mouth piece");
    studio.fails("sheet film insert 1 --count 1000000", 2, "frames can be added");
    assert_eq!(studio.json("sheet film"), before);
    studio.run("new film --shot t --frames 2");
    studio.fails("sheet film hold 1 1", 2, "choose one with --shot");
}
