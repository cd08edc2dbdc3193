//! Every importer gives the same frames for the same animation, and none panics on a damaged file.

pub mod fuzzing;

use serde_json::json;

use self::fuzzing::fuzz_import;
use crate::{
    files::{self, JAW_OPENINGS, VERTEX_COUNT},
    support::{Studio, max_difference, read_npy, rounds},
};

/// The same mouth cues in both formats of the lip-sync program Rhubarb, as a file's name and its text.
const RHUBARB_FILES: [(&str, &str); 2] = [
    ("cues.tsv", "0.00\tX\n0.10\tD\n0.30\tA\n0.40\tX\n"),
    (
        "cues.json",
        concat!(
            r#"{"metadata":{"duration":"0.4"},"mouthCues":["#,
            r#"{"start":0,"end":0.1,"value":"X"},"#,
            r#"{"start":0.1,"end":0.3,"value":"D"},"#,
            r#"{"start":0.3,"end":0.4,"value":"A"}]}"#,
        ),
    ),
];

/// A folder with the test animation in every format, and no project.
fn studio_with_files() -> Studio {
    let studio = Studio::empty();
    // The frames are numbered 8 to 11 with no leading zeros, which sort wrongly as text.
    for (opening, number) in JAW_OPENINGS.into_iter().zip(8..) {
        let is_binary = number % 2 == 0;
        studio.write(&format!("obj/head{number}.obj"), files::obj(opening));
        studio.write(&format!("ply/head{number}.ply"), files::ply(opening, is_binary));
    }
    studio.write("head.pc2", files::pc2());
    studio.write("head.mdd", files::mdd());
    studio.write("head.gltf", files::gltf());
    studio.write("shapes/neutral.obj", files::obj(0.0));
    studio.write("shapes/jawOpen.obj", files::obj(1.0));
    for (name, text) in files::curves() {
        studio.write(name, text);
    }
    for (name, text) in RHUBARB_FILES {
        studio.write(name, text);
    }
    studio
}

/// Imports `sources` into a new project, and returns every coordinate of every frame, in millimetres.
fn imported_coordinates(studio: &Studio, sources: &str) -> Vec<f32> {
    if studio.film().exists() {
        std::fs::remove_dir_all(studio.film()).unwrap();
    }
    studio.run(&format!("import film {sources} --height-mm 30 --up y --forward z"));
    studio.run("export film animation --out frames.npy");
    let (_, coordinates) = read_npy(&studio.read("frames.npy"));
    coordinates
}

#[test]
fn every_format_gives_the_animation() {
    let studio = studio_with_files();
    // The import centres the sheet, and scales it from 3 units tall to 30 mm.
    let in_head_space = |[x, y, z]: [f32; 3]| [10.0 * x, 10.0 * (y - 1.5), 10.0 * (z - 0.6875)];
    let expected: Vec<f32> = JAW_OPENINGS.into_iter().flat_map(files::points).flat_map(in_head_space).collect();
    let assert_gives_animation = |sources: &str| {
        assert!(max_difference(&imported_coordinates(&studio, sources), &expected) < 0.02, "{sources}");
    };
    for sources in
        ["obj", "ply", "head.gltf", "obj/head8.obj head.pc2", "ply/head8.ply head.mdd", "shapes --curves plain.csv"]
    {
        assert_gives_animation(sources);
    }
    for (name, _) in files::curves() {
        assert_gives_animation(&format!("head.gltf --curves {name}"));
    }

    let [from_table, from_json] =
        RHUBARB_FILES.map(|(name, _)| imported_coordinates(&studio, &format!("head.gltf --curves {name}")));
    assert!(from_table == from_json);
    // The first vertex rests at a height of -15 mm, and the open mouth must lower it.
    let mut first_vertex_heights = from_table.chunks(3 * VERTEX_COUNT).map(|frame| frame[1]);
    assert!(first_vertex_heights.any(|height_mm| height_mm < -18.0));
}

#[test]
fn bad_files_are_named_with_their_cause_and_change_nothing() {
    const PC2_FRAME_COUNT_BYTES: std::ops::Range<usize> = 28..32;
    let studio = studio_with_files();
    let mut huge = files::pc2();
    huge[PC2_FRAME_COUNT_BYTES].copy_from_slice(&900_000_u32.to_le_bytes());
    studio.write("huge.pc2", huge);
    let gltf = String::from_utf8(files::gltf()).unwrap();
    studio.write("remote.gltf", gltf.replace("data:application/octet-stream;base64,", "https://example.invalid/"));
    studio.write("cut.gltf", &gltf[..300]);
    studio.write("stray.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 9\n");
    studio.write("word.csv", "jawOpen\n0.5\nwide\n");
    studio.write("alien.csv", "tentacle\n0.5\n");
    for (sources, words) in [
        ("obj/head8.obj huge.pc2", "huge.pc2"),
        ("remote.gltf", "network"),
        ("cut.gltf", "cut off"),
        ("stray.obj", "line 4"),
        ("head.gltf --curves word.csv", "line 3"),
        ("head.gltf --curves alien.csv", "tentacle"),
    ] {
        studio.fails(&format!("import film {sources}"), 1, words);
        assert!(!studio.film().exists(), "{sources}");
    }
}

#[test]
fn a_revised_shot_says_which_frames_changed_and_cuts_make_shots() {
    let studio = studio_with_files();
    studio.run("import film head.gltf --curves plain.csv");
    studio.write("plain.csv", "jawOpen\n0\n0.25\n0.1\n0.5\n");
    let revised = studio.json("import film --curves plain.csv");
    assert_eq!(revised["shots"][0]["changed_frames"], json!([{ "first": 3, "last": 3 }]));
    let cut = studio.json("import film --curves beat.json --frames 2-4 --cuts 4");
    assert_eq!(cut["shots"][0]["frames"], 2);
    assert_eq!(cut["shots"][1]["frames"], 1);
}

#[test]
fn no_spoiled_file_panics() {
    let studio = studio_with_files();
    let case_count = rounds(250, 30_000);
    for mesh in ["obj/head8.obj", "ply/head8.ply", "ply/head9.ply", "head.gltf"] {
        fuzz_import(&studio, mesh, &[mesh], &[], case_count);
    }
    for cache in ["head.pc2", "head.mdd"] {
        fuzz_import(&studio, cache, &["obj/head8.obj", cache], &[], case_count);
    }
    let curve_names = files::curves().into_iter().map(|(name, _)| name);
    for curves in curve_names.chain(RHUBARB_FILES.map(|(name, _)| name)) {
        fuzz_import(&studio, curves, &["head.gltf"], &[curves], case_count / 2);
    }
}
