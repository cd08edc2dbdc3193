//! Every reader gives the same frames, and none panics on a spoiled file.

use std::path::Path;

use proptest::{
    collection::vec,
    prelude::*,
    sample::Index,
    test_runner::{Config, RngSeed, TestRunner},
};
use understudy::internals::{Progress, import};

use crate::{
    files::{self, OPENING},
    support::{Studio, farthest, floats, rounds},
};

const RHUBARB: [(&str, &str); 2] = [
    ("cues.tsv", "0.00\tX\n0.10\tD\n0.30\tA\n0.40\tX\n"),
    (
        "cues.json",
        r#"{"metadata":{"duration":"0.4"},"mouthCues":[{"start":0,"end":0.1,"value":"X"},{"start":0.1,"end":0.3,"value":"D"},{"start":0.3,"end":0.4,"value":"A"}]}"#,
    ),
];

fn workshop() -> Studio {
    let studio = Studio::empty();
    // Numbers with no leading zeros, which sort wrongly as text.
    for (opening, number) in OPENING.into_iter().zip(8..) {
        studio.write(&format!("obj/head{number}.obj"), files::obj(opening));
        studio.write(&format!("ply/head{number}.ply"), files::ply(opening, number % 2 == 0));
    }
    for (name, bytes) in [
        ("head.pc2", files::pc2()),
        ("head.mdd", files::mdd()),
        ("head.gltf", files::gltf()),
        ("shapes/neutral.obj", files::obj(0.0)),
        ("shapes/jawOpen.obj", files::obj(1.0)),
    ] {
        studio.write(name, bytes);
    }
    files::curves()
        .into_iter()
        .chain(RHUBARB.map(|(name, text)| (name, text.to_owned())))
        .for_each(|(name, text)| drop(studio.write(name, text)));
    studio
}

fn frames(studio: &Studio, sources: &str) -> Vec<f32> {
    std::fs::remove_dir_all(studio.film()).ok();
    studio.ok(&format!("import film {sources} --height-mm 30 --up y --forward z"));
    studio.ok("export film animation --out frames.npy");
    floats(&studio.read("frames.npy")).1
}

#[test]
fn every_format_gives_the_animation() {
    let studio = workshop();
    let truth: Vec<f32> = OPENING
        .into_iter()
        .flat_map(files::points)
        .flat_map(|[x, y, z]| [10.0 * x, 10.0 * (y - 1.5), 10.0 * (z - 0.6875)])
        .collect();
    let scenes =
        ["obj", "ply", "head.gltf", "obj/head8.obj head.pc2", "ply/head8.ply head.mdd", "shapes --curves plain.csv"]
            .map(str::to_owned);
    for sources in
        scenes.into_iter().chain(files::curves().iter().map(|curves| format!("head.gltf --curves {}", curves.0)))
    {
        assert!(farthest(&frames(&studio, &sources), &truth) < 0.02, "{sources}");
    }
    let [table, json] = RHUBARB.map(|(name, _)| frames(&studio, &format!("head.gltf --curves {name}")));
    assert!(table == json && table.chunks(48).any(|frame| frame[1] < -18.0));
}

#[test]
fn bad_files_are_named_with_their_cause_and_change_nothing() {
    let studio = workshop();
    let mut huge = files::pc2();
    huge[28..32].copy_from_slice(&900_000_u32.to_le_bytes());
    let remote = String::from_utf8(files::gltf())
        .unwrap()
        .replace("data:application/octet-stream;base64,", "https://example.invalid/");
    studio.write("huge.pc2", huge);
    studio.write("remote.gltf", remote);
    studio.write("cut.gltf", &files::gltf()[..300]);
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
    let studio = workshop();
    studio.ok("import film head.gltf --curves plain.csv");
    studio.write("plain.csv", "jawOpen\n0\n0.25\n0.1\n0.5\n");
    assert_eq!(
        studio.json("import film --curves plain.csv")["shots"][0]["changed_frames"],
        serde_json::json!([{ "first": 3, "last": 3 }])
    );
    let shots = studio.json("import film --curves beat.json --frames 2-4 --cuts 4")["shots"].clone();
    assert_eq!([&shots[0]["frames"], &shots[1]["frames"]], [2, 1]);
}

/// Spoils one file again and again. Each import must succeed or be refused, and never panic.
pub fn spoil(studio: &Studio, target: &str, sources: &[&str], curves: &[&str], cases: usize) {
    let (good, paths) = (studio.read(target), |names: &[&str]| names.iter().map(|name| studio.path(name)).collect());
    let request = import::ImportRequest { files: paths(sources), curves: paths(curves), ..Default::default() };
    let tokens: [&[u8]; 12] = [
        b"\xFF\xFF\xFF\xFF",
        b"\xFF\xFF\xFF\x7F",
        b"\0\0\0\0",
        b"\0\0\xC0\x7F",
        b"-1",
        b"1e39",
        b"9",
        b"0",
        b"\n",
        b",",
        b"nan",
        b"\"",
    ];
    let edits = vec((any::<Index>(), 0..5, proptest::sample::select(tokens.to_vec()), any::<u8>()), 1..4);
    let config = Config {
        cases: cases as u32,
        rng_seed: RngSeed::Fixed(7),
        failure_persistence: None,
        max_shrink_iters: 50,
        ..Config::default()
    };
    let refused = std::cell::Cell::new(0);
    let outcome = TestRunner::new(config).run(&edits, |edits| {
        let mut bytes = good.clone();
        for (place, kind, token, byte) in edits {
            let at = place.index(bytes.len() + 1);
            let end = |length: usize| bytes.len().min(at + length);
            let (range, with) = match kind {
                0 => (at..end(token.len()), token),
                1 => (at..at, token),
                2 => (at..end(1), &[byte][..]),
                3 => (at..end(usize::from(byte % 8)), &[][..]),
                _ => (at..end(if byte < 64 { usize::MAX / 2 } else { 1 }), &token[..1]),
            };
            bytes.splice(range, with.iter().copied());
        }
        studio.write(target, bytes);
        match import::prepare(Path::new("nowhere"), &request, &Progress::default()) {
            Ok(prepared) => prop_assert!(
                prepared
                    .character
                    .space
                    .origin
                    .iter()
                    .chain(prepared.performances.iter().flat_map(|shot| shot.0.coordinates.values()))
                    .all(|value| value.is_finite())
            ),
            Err(_) => refused.set(refused.get() + 1),
        }
        Ok(())
    });
    outcome.unwrap_or_else(|failure| panic!("{target}: {failure}"));
    assert!(refused.get() > 0, "{target}");
    studio.write(target, good);
}

#[test]
fn no_spoiled_file_panics() {
    let (studio, cases) = (workshop(), rounds(250, 30_000));
    for mesh in ["obj/head8.obj", "ply/head8.ply", "ply/head9.ply", "head.gltf"] {
        spoil(&studio, mesh, &[mesh], &[], cases);
    }
    for cache in ["head.pc2", "head.mdd"] {
        spoil(&studio, cache, &["obj/head8.obj", cache], &[], cases);
    }
    for curves in files::curves().iter().map(|curves| curves.0).chain(RHUBARB.map(|cues| cues.0)) {
        spoil(&studio, curves, &["head.gltf"], &[curves], cases / 2);
    }
}
