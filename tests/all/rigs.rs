//! Driving common rigs, with and without a mapping.

use crate::support::{Studio, max_difference, read_npy};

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
