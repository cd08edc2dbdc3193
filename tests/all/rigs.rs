//! Driving common rigs, with and without a mapping.

use crate::support::{Studio, max_difference, read_npy};

const RHUBARB_XML: &str = r#"<rhubarbResult><mouthCues>
    <mouthCue start="0.1" end="0.2">D</mouthCue><mouthCue start="0.2" end="0.3">C</mouthCue>
    <mouthCue start="0.3" end="0.4">E</mouthCue><mouthCue start="0.4" end="0.5">A</mouthCue>
</mouthCues></rhubarbResult>"#;

/// Writes a folder `rig` of shapes of a small pyramid. Each shape moves its tip in a direction of its own.
pub fn write_rig(studio: &Studio, shapes: &[&str]) {
    let write = |name: &str, x: f32, y: f32| {
        let text = format!("v -1 -1 0\nv 1 -1 0\nv 0 1 0\nv {x} {y} 1\nf 1 2 4\nf 2 3 4\nf 3 1 4\nf 1 3 2\n");
        studio.write(&format!("rig/{name}.obj"), text);
    };
    write("neutral", 0.0, 0.0);
    for (index, name) in shapes.iter().enumerate() {
        let (y, x) = (index as f32).sin_cos();
        write(name, 0.3 * x, 0.3 * y);
    }
}

/// Every coordinate of every frame of a shot.
pub fn animation(studio: &Studio, project: &str, shot: &str) -> Vec<f32> {
    studio.run(&format!("export {project} animation --shot {shot} --out frames.npy"));
    let (_, coordinates) = read_npy(&studio.read("frames.npy"));
    coordinates
}

#[test]
fn vowels_speak_from_cues_and_captures_and_the_report_names_them() {
    let studio = Studio::empty();
    write_rig(&studio, &["Fcl_MTH_A", "Fcl_MTH_I", "Fcl_MTH_U", "Fcl_MTH_E", "Fcl_MTH_O"]);
    studio.write("direct.csv", "Fcl_MTH_A,Fcl_MTH_U\n0,0\n1,0\n0,1\n");
    studio.write("capture.csv", "JawOpen,MouthPucker\n0,0\n0.9,0\n0,1\n");
    studio.write("cues.tsv", "0\tX\n1\tD\n2\tF\n3\tX\n");
    let report = studio.run("import film rig --up y --forward z --fps 1 --curves direct.csv capture.csv cues.tsv");
    assert!(report.contains("the vowels of VRM, VRoid or MMD"), "{report}");
    for shot in ["capture", "cues"] {
        assert!(max_difference(&animation(&studio, "film", shot), &animation(&studio, "film", "direct")) < 1e-3);
    }
    assert!(!studio.path("rig-mapping.csv").exists());
}

#[test]
fn with_no_match_a_mapping_is_written_to_fill_in_and_never_overwritten() {
    let studio = Studio::empty();
    write_rig(&studio, &["Key1", "Key2"]);
    studio.write("take/talk.csv", "JawOpen,TongueOut\n0,0\n1,0\n");
    let import = "import film rig --up y --forward z --curves take/talk.csv";
    studio.fails(import, 1, "rig-mapping.csv");
    studio.fails(import, 1, "rig-mapping.csv");
    assert!(!studio.film().exists());
    let blank = studio.read_text("rig-mapping.csv");
    assert!(["Key1", "Key2", "JawOpen", "TongueOut"].iter().all(|name| blank.contains(name)));
    studio.fails(&format!("{import} --mapping rig-mapping.csv"), 1, "none of its curves");

    let filled = blank.replace(",Key2", "JawOpen,Key2");
    studio.write("rig-mapping.csv", &filled);
    studio.fails(import, 1, "rig-mapping-2.csv");
    assert_eq!(studio.read_text("rig-mapping.csv"), filled);
    // Where the project's folder has no place beside it, the file goes beside the curves.
    studio.fails(&import.replace("film", "missing/film"), 1, "take/rig-mapping.csv");

    let report = studio.json(&format!("{import} --mapping rig-mapping.csv"));
    assert_eq!(report["shots"][0]["unmatched_shapes"], serde_json::json!(["Key1"]));
}

#[test]
fn with_few_matches_the_import_succeeds_and_offers_a_mapping_that_keeps_them() {
    let studio = Studio::empty();
    write_rig(&studio, &["Blink", "Key1", "Key2", "Key3"]);
    studio.write("talk.csv", "EyeBlinkLeft,JawOpen,TongueOut,CheekPuff\n0,0,0,0\n1,1,0,0\n");
    let report = studio.run("import film rig --up y --forward z --curves talk.csv");
    assert!(report.contains("rig-mapping.csv"), "{report}");
    let again = studio.json("import film --curves talk.csv --mapping rig-mapping.csv");
    assert_eq!(again["shots"][0]["changed_frames"], serde_json::json!([]));
}

#[test]
fn a_mapping_that_does_nothing_is_refused_and_idle_rows_are_named() {
    let studio = Studio::empty();
    write_rig(&studio, &["jawOpen", "gape"]);
    studio.write("talk.csv", "jawOpen\n0\n1\n");
    let import = "import film rig --up y --forward z --curves talk.csv --mapping map.csv";
    studio.write("map.csv", "gape,jawOpen\n");
    studio.fails(import, 1, "map.csv: no row of the mapping can be used");
    studio.write("map.csv", "gain,shape,curve\n0.5,gape,jawOpen\n1,gape,smile\n");
    let report = studio.run(import);
    assert!(report.contains("line 3: no curve is called \"smile\""), "{report}");
    assert!(report.contains("Shapes that nothing drives: jawOpen"), "{report}");
}

#[test]
fn cues_of_any_set_drive_a_rig_of_any_set() {
    let studio = Studio::empty();
    studio.write("letters.xml", RHUBARB_XML);
    studio.write("blair.dat", "MohoSwitch1\n1 rest\n2 AI\n3 E\n4 O\n5 MBP\n");
    studio.write("phonemes.csv", "frame,words,phoneme\n1,,rest\n2,ah,AA1\n3,,EH\n4,,OW\n5,,M\n");
    let import = "--up y --forward z --fps 10 --curves letters.xml blair.dat phonemes.csv";
    for (project, shapes, expected) in [
        ("blair", ["AI", "E", "O", "MBP"], "AI,E,O,MBP\n0,0,0,0\n1,0,0,0\n0,1,0,0\n0,0,1,0\n0,0,0,1\n"),
        ("letters", ["A", "C", "D", "E"], "A,C,D,E\n0,0,0,0\n0,0,1,0\n0,1,0,0\n0,0,0,1\n1,0,0,0\n"),
        ("vowels", ["A", "E", "O", "U"], "A,E,O\n0,0,0\n1,0,0\n0,1,0\n0,0,1\n0,0,0\n"),
        ("arkit", ["jawOpen", "eyeBlink", "browUp", "browDown"], "jawOpen\n0\n0.58\n0.28\n0.3\n0\n"),
    ] {
        write_rig(&studio, &shapes);
        studio.write("expected.csv", expected);
        studio.run(&format!("import {project} rig {import} expected.csv"));
        let expected = animation(&studio, project, "expected");
        for shot in ["letters", "blair", "phonemes"] {
            assert!(max_difference(&animation(&studio, project, shot), &expected) < 1e-3, "{shot} on {project}");
        }
        std::fs::remove_dir_all(studio.path("rig")).unwrap();
    }
}

#[test]
fn a_spreadsheet_names_a_rigs_own_shapes_and_a_stray_letter_is_refused() {
    let studio = Studio::empty();
    write_rig(&studio, &["grin", "blink"]);
    studio.write("sheet.csv", "frame,mouth,eyes\n1,grin\n2,,blink\n3,rest\n");
    studio.write("expected.csv", "grin,blink\n1,0\n1,1\n0,1\n");
    studio.run("import film rig --up y --forward z --curves sheet.csv expected.csv");
    assert!(max_difference(&animation(&studio, "film", "sheet"), &animation(&studio, "film", "expected")) < 1e-3);
    studio.write("line.tsv", "0.0\tX\n0.1\tD\n0.2\tQ\n0.3\tX\n");
    studio.fails("import film --curves line.tsv", 1, "line 3: \"Q\" is none of Rhubarb's mouths");
}
