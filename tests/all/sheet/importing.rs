//! Importing a shot again keeps its rate, its still ranges, its edits and its pictures.

use serde_json::json;

use super::{column, pictures, shoot};
use crate::support::{Studio, store_shots};

/// The planned film, with a further shot `line` that is to be shot in story order.
fn studio_with_line(frames: usize, options: &str) -> Studio {
    let studio = Studio::planned();
    import_line(&studio, frames, options);
    studio.run_all(&["plan film", "schedule film --shot line --in-order"]);
    studio
}

/// Returns the import's report.
fn import_line(studio: &Studio, frames: usize, options: &str) -> serde_json::Value {
    let rows: String = (0..frames).map(|frame| format!("{}\n", (frame * frame % 11) as f32 / 11.0)).collect();
    studio.write("line.csv", format!("jawOpen\n{rows}"));
    studio.json(&format!("import film --curves line.csv {options}"))
}

#[test]
fn edits_and_still_ranges_outlast_a_longer_import() {
    let studio = studio_with_line(6, "");
    studio.run_all(&[
        "schedule film --shot line --still 1-3",
        "sheet film --shot line hold 2 1",
        "sheet film --shot line remove 6",
    ]);
    let report = import_line(&studio, 8, "");
    assert_eq!(report["shots"][0]["kept_still_ranges"], json!([{"first": 1, "last": 4}]));
    assert_eq!(report["shots"][0]["changed_frames"], json!([{"first": 7, "last": 8}]));
    studio.run("plan film");
    assert_eq!(column(&studio, "line", "source_frame"), [1, 2, 2, 3, 4, 6, 7, 8]);
    studio.run_all(&["undo film", "undo film", "plan film"]);
    assert_eq!(column(&studio, "line", "source_frame"), [1, 2, 2, 3, 4, 5, 6, 7, 8]);
}

#[test]
fn a_shorter_import_keeps_the_frames_that_are_shot() {
    let studio = studio_with_line(8, "");
    shoot(&studio, "line", 6);
    studio.run("take film --shot line note 8 blink");
    assert_eq!(import_line(&studio, 4, "")["shots"][0]["kept_past_end"], json!([{"first": 5, "last": 6}]));
    assert_eq!(pictures(&studio, "line"), "123456");
    import_line(&studio, 8, "");
    assert_eq!(column(&studio, "line", "note")[7], "blink");
}

#[test]
fn a_shot_keeps_its_rate() {
    let studio = studio_with_line(6, "--fps 12");
    studio.write("other.csv", "jawOpen\n0\n1\n");
    assert_eq!(studio.json("import film --curves other.csv")["fps"], 12.0);
    studio.run("import film --curves other.csv --fps 30");
    assert_eq!(import_line(&studio, 6, "")["fps"], 12.0);
    shoot(&studio, "line", 1);
    studio.fails("import film --curves line.csv --fps 24", 1, "has pictures at 12 fps");
}

#[test]
fn a_begun_take_is_finished_with_its_own_pieces_whatever_comes_later() {
    let studio = studio_with_line(6, "");
    shoot(&studio, "line", 6);
    let as_shot = column(&studio, "line", "pieces");
    studio.run_all(&["take film --shot line new", "plan film --add 4", "plan film --pieces 2"]);
    import_line(&studio, 7, "");
    studio.run("take film --shot line use 1");
    let pieces = column(&studio, "line", "pieces");
    assert_eq!(pieces[..6], as_shot);
    shoot(&studio, "line", 1);
    assert_eq!(pictures(&studio, "line"), "1234567");
}

#[test]
fn shots_left_over_from_other_cuts_are_named() {
    let studio = Studio::planned();
    import_line(&studio, 9, "--cuts 4,7");
    let notes = import_line(&studio, 9, "--cuts 5")["notes"].to_string();
    assert!(notes.contains("line_3") && !notes.contains("line_2"), "{notes}");
}

#[test]
fn closures_of_imported_cues_outlast_twos() {
    // Each closure lasts one frame, which is the second of its pose.
    let cues: String =
        [3.0, 9.0, 15.0].map(|frame| format!("{:.3}\tA\n{:.3}\tD\n", frame / 24.0, (frame + 1.0) / 24.0)).concat();
    let ways_to_twos = [
        ["plan film --parts 1 --pieces 2 --on 2", "schedule film"],
        ["plan film --parts 1 --pieces 2", "sheet film on 2"],
        ["sheet film on 2", "plan film --parts 1 --pieces 2"],
    ];
    for commands in ways_to_twos {
        let studio = Studio::empty();
        store_shots(&studio.film(), "Pip", &[]);
        studio.write("line.tsv", format!("0\tD\n{cues}0.833\tD\n"));
        studio.run("import film --curves line.tsv");
        studio.run_all(&commands);
        let pieces = column(&studio, "line", "pieces");
        let closed: Vec<usize> = (1..=pieces.len()).filter(|frame| pieces[frame - 1] != pieces[0]).collect();
        assert_eq!(closed, [3, 4, 9, 10, 15, 16], "{commands:?}");
        assert_eq!(column(&studio, "line", "phoneme")[3], "MBP");
    }
}
