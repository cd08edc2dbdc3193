//! What scripts rely on.

use std::{io::Write, process::Stdio};

use crate::support::{Studio, floats, store_shots, succeeded};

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
    let exports = ["1", "3"].map(|threads| {
        let studio = Studio::planned();
        succeeded(studio.command("plan film --pieces 6 --seed 5").env("RAYON_NUM_THREADS", threads).output().unwrap());
        studio.ok("export film arrays --out arrays");
        ["plan.json", "bottom/pieces.npy", "bottom/labels.npy"].map(|name| studio.read(&format!("arrays/{name}")))
    });
    assert!(exports[0] == exports[1]);
}

#[test]
fn pins_holds_and_exact_frames_show_in_the_sheet() {
    let studio = Studio::planned();
    studio.ok("plan film --on 2 --pin hello:3-4=B04");
    studio.ok("plan film --exact bye:5=bottom");
    studio.ok("schedule film --in-order");
    studio.ok("export film xsheet --out x.csv");
    let text = studio.text("x.csv");
    let rows: Vec<Vec<&str>> = text.lines().map(|line| line.split(',').collect()).collect();
    assert_eq!((rows[0].as_slice(), rows.len()), (&["step", "shot", "frame", "top", "bottom"][..], 37));
    assert_eq!([rows[3][4], rows[24 + 5][4]], ["B04", "B10"]);
    assert!(rows[1..].chunks(2).all(|pair| pair[0][3..] == pair[1][3..]));
}

#[test]
fn solve_reads_and_writes_numpy_and_refuses_nan() {
    let studio = Studio::empty();
    let write = |values: &[f32]| {
        let header = format!(
            "{:117}\n",
            format!("{{'descr': '<f4', 'fortran_order': False, 'shape': ({}, 2), }}", values.len() / 2)
        );
        studio.write(
            "frames.npy",
            [b"\x93NUMPY\x01\x00\x76\x00", header.as_bytes(), bytemuck::cast_slice(values)].concat(),
        );
    };
    write(&[0.0, 1.0, 0.0, 1.0, 5.0, 3.0]);
    studio.ok("solve frames.npy --pieces 2 --out out");
    let (shape, pieces) = floats(&studio.read("out/pieces.npy"));
    assert!(shape == [2, 2] && crate::support::farthest(&pieces, &[0.0, 1.0, 5.0, 3.0]) < 1e-4);
    write(&[0.0, 1.0, f32::NAN, 1.0]);
    studio.fails("solve frames.npy --pieces 2 --out out", 1, "not a finite number");
}

#[test]
fn a_spreadsheet_reads_back_however_it_was_saved_or_not_at_all() {
    let studio = Studio::planned();
    studio.ok("inventory film note T01 =SUM(A1);\"Zoë\"");
    studio.ok("export film inventory --out list.csv");
    let (before, saved) = (studio.json("inventory film list"), studio.text("list.csv"));
    assert!(!saved.contains(",=SUM") && !saved.contains("\"=SUM"));
    let utf16: Vec<u8> = saved.replace('\n', "\r\n\r\n").encode_utf16().flat_map(u16::to_le_bytes).collect();
    studio.write("list.csv", utf16);
    assert_eq!(studio.json("inventory film import list.csv")["copies"], serde_json::json!([]));
    studio.write("bad.csv", "Piece;State\nt2;FINISHED\nt3;polished\n");
    studio.fails("inventory film import bad.csv", 1, "line 3");
    assert_eq!(studio.json("inventory film list"), before);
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
    studio.all(&[
        "plan film --character Pip --pieces 2",
        "plan film --character pop --parts 1 --pieces 2",
        "export film xsheet --out x.csv",
    ]);
    assert!(studio.text("x.csv").starts_with("step,shot,frame,Pip.top,Pip.bottom,Pop.face\n"));
    let mut child = studio
        .command("shoot film --camera virtual --terminal")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdin.take().unwrap().write_all(b"\n\n\n*").unwrap();
    let said = succeeded(child.wait_with_output().unwrap());
    assert!(said.contains("MOUNT  Pop.face") && said.contains("in the bin"), "{said}");
    assert_eq!(studio.json("status film")["shots"][0]["captured"], 2);
}

#[test]
#[cfg(feature = "camera")]
fn the_virtual_camera_passes_its_own_test() {
    let results = Studio::empty().json("cameras --test --camera virtual")["results"].clone();
    assert!(
        results.as_array().is_some_and(|results| results.len() == 5 && results.iter().all(|result| result[1] == true)),
        "{results}"
    );
}
