//! What scripts rely on from the command line: exit codes, repeatable results, and the files that go in and out.

use std::{io::Write, process::Stdio};

use crate::support::{Studio, max_difference, read_npy, stdout_of_success, store_shots};

#[test]
fn wrong_calls_exit_with_2_and_other_failures_with_1() {
    let studio = Studio::planned();
    for (line, code, words) in [
        ("plan film --lambda -1", 2, "from 0"),
        ("plan film --pieces nose=3", 2, "top, bottom"),
        ("plan film --pieces 0", 2, "1 to"),
        ("plan film --pieces 3 --total-pieces 4", 2, "cannot be used"),
        ("schedule film --shot nonesuch", 2, "hello, bye"),
        ("schedule film --shot bye --still 5-99", 2, "no frame 99"),
        ("inventory film mark T01 shiny", 2, "printed"),
        ("capture film --camera polaroid", 2, "virtual"),
        ("status nowhere", 1, "holds no project"),
        ("import film missing.glb", 1, "missing.glb"),
        ("inventory film find Z99", 1, "nothing matches"),
    ] {
        studio.fails(line, code, words);
    }
}

#[test]
fn the_same_seed_gives_the_same_plan_on_any_number_of_threads() {
    let files_with_threads = |thread_count: &str| {
        let studio = Studio::planned();
        let mut plan = studio.command("plan film --pieces 6 --seed 5");
        stdout_of_success(plan.env("RAYON_NUM_THREADS", thread_count).output().unwrap());
        studio.run("export film arrays --out arrays");
        ["plan.json", "bottom/pieces.npy", "bottom/labels.npy"].map(|name| studio.read(&format!("arrays/{name}")))
    };
    assert!(files_with_threads("1") == files_with_threads("3"));
}

#[test]
fn pins_holds_and_exact_frames_show_in_the_sheet() {
    const TOP_COLUMN: usize = 3;
    const BOTTOM_COLUMN: usize = 4;
    let studio = Studio::planned();
    studio.run_all(&[
        "plan film --on 2 --pin hello:3-4=B04",
        "plan film --exact bye:5=bottom",
        "schedule film --in-order",
        "export film xsheet --out x.csv",
    ]);
    let text = studio.read_text("x.csv");
    let rows: Vec<Vec<&str>> = text.lines().map(|line| line.split(',').collect()).collect();
    assert_eq!(rows[0], ["step", "shot", "frame", "top", "bottom"]);
    // After the heading come the 24 frames of `hello`, and then the 12 of `bye`.
    assert_eq!(rows.len(), 1 + 24 + 12);
    assert_eq!(rows[3][BOTTOM_COLUMN], "B04");
    assert_eq!(rows[24 + 5][BOTTOM_COLUMN], "B10");
    for pair in rows[1..].chunks(2) {
        assert_eq!(pair[0][TOP_COLUMN..], pair[1][TOP_COLUMN..]);
    }
}

/// A float32 `.npy` with two values to a row.
fn npy_of_pairs(values: &[f32]) -> Vec<u8> {
    // The magic string, version 1.0, and the header's length of 118 bytes.
    const PREAMBLE: &[u8] = b"\x93NUMPY\x01\x00\x76\x00";
    let description = format!("{{'descr': '<f4', 'fortran_order': False, 'shape': ({}, 2), }}", values.len() / 2);
    let header = format!("{description:117}\n");
    [PREAMBLE, header.as_bytes(), bytemuck::cast_slice(values)].concat()
}

#[test]
fn solve_reads_and_writes_numpy_and_refuses_nan() {
    let studio = Studio::empty();
    studio.write("frames.npy", npy_of_pairs(&[0.0, 1.0, 0.0, 1.0, 5.0, 3.0]));
    studio.run("solve frames.npy --pieces 2 --out out");
    let (shape, pieces) = read_npy(&studio.read("out/pieces.npy"));
    assert_eq!(shape, [2, 2]);
    assert!(max_difference(&pieces, &[0.0, 1.0, 5.0, 3.0]) < 1e-4);

    studio.write("frames.npy", npy_of_pairs(&[0.0, 1.0, f32::NAN, 1.0]));
    studio.fails("solve frames.npy --pieces 2 --out out", 1, "not a finite number");
}

#[test]
fn a_spreadsheet_reads_back_however_it_was_saved_or_not_at_all() {
    let studio = Studio::planned();
    studio.run("inventory film note T01 =SUM(A1);\"Zoë\"");
    studio.run("export film inventory --out list.csv");
    let inventory_before = studio.json("inventory film list");
    // The note is there, but no cell begins with a formula that a spreadsheet would run.
    let exported = studio.read_text("list.csv");
    assert!(exported.contains("SUM(A1)"));
    assert!(!exported.contains(",=SUM"));
    assert!(!exported.contains("\"=SUM"));

    // Saved again as UTF-16 with blank lines, it changes no copy.
    let utf16: Vec<u8> = exported.replace('\n', "\r\n\r\n").encode_utf16().flat_map(u16::to_le_bytes).collect();
    studio.write("list.csv", utf16);
    assert_eq!(studio.json("inventory film import list.csv")["copies"], serde_json::json!([]));

    studio.write("bad.csv", "Piece;State\nt2;FINISHED\nt3;polished\n");
    studio.fails("inventory film import bad.csv", 1, "line 3");
    assert_eq!(studio.json("inventory film list"), inventory_before);
    studio.write("good.csv", "Piece;State\nt2;FINISHED\n");
    assert_eq!(studio.json("inventory film import good.csv")["copies"][0]["state"], "finished");
}

#[test]
#[cfg(feature = "camera")]
fn two_characters_share_a_shot_and_the_terminal_shoots_it() {
    let studio = Studio::empty();
    for name in ["Pip", "Pop"] {
        store_shots(&studio.film(), name, &[("both", "ao")]);
    }
    studio.fails("plan film", 2, "--character");
    studio.run_all(&[
        "plan film --character Pip --pieces 2",
        "plan film --character pop --parts 1 --pieces 2",
        "export film xsheet --out x.csv",
    ]);
    assert!(studio.read_text("x.csv").starts_with("step,shot,frame,Pip.top,Pip.bottom,Pop.face\n"));

    let mut shoot = studio.command("shoot film --camera virtual --terminal");
    let mut child = shoot.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    // These keys shoot three frames and delete the last.
    child.stdin.take().unwrap().write_all(b"\n\n\n*").unwrap();
    let printed = stdout_of_success(child.wait_with_output().unwrap());
    assert!(printed.contains("MOUNT  Pop.face"), "{printed}");
    assert!(printed.contains("in the bin"), "{printed}");
    assert_eq!(studio.json("status film")["shots"][0]["captured"], 2);
}

#[test]
#[cfg(feature = "camera")]
fn the_virtual_camera_passes_its_own_test() {
    let report = Studio::empty().json("cameras --test --camera virtual");
    let results = report["results"].as_array().unwrap();
    assert_eq!(results.len(), 5, "{report}");
    for result in results {
        let has_passed = &result[1];
        assert_eq!(has_passed, true, "{report}");
    }
}
