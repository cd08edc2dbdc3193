//! Every export of a kit with no mesh, or of a shot with no character, either works or says why it cannot.

use understudy_model::Frame;

use super::warnings_of;
use crate::support::Studio;

/// Adds the shot `line` of six frames, whose character has two mouths. One of them has a photograph.
fn add_kit(studio: &Studio) {
    image::RgbImage::from_pixel(30, 20, [200, 40, 40].into()).save(studio.path("shut.png")).unwrap();
    studio.run_all(&[
        "new film --shot line --frames 6 --character Mo",
        "kit film add --character Mo --part mouth shut=shut.png wide",
        "sheet film --shot line set 3-4 wide",
        "inventory film arrange",
    ]);
}

fn text_of(studio: &Studio, kind: &str) -> String {
    studio.run(&format!("export film {kind} --out page.pdf"));
    studio.run_tool("pdftotext -layout page.pdf -")
}

#[test]
fn a_kits_pieces_are_named_on_paper_and_have_no_solids() {
    let studio = Studio::empty();
    add_kit(&studio);
    for kind in ["xsheet", "pull-list", "labels", "tray-map"] {
        let text = text_of(&studio, kind);
        assert!(["M01", "shut", "M02", "wide"].iter().all(|word| text.contains(word)), "{kind}: {text}");
    }
    assert_eq!(studio.run_tool("pdfimages -list page.pdf").matches("jpeg").count(), 1);
    for kind in ["animation", "arrays", "pieces", "plates", "props", "paint-guide", "tray"] {
        studio.fails(&format!("export film {kind} --out out"), 1, "no mesh");
    }
    studio.fails("export film preview --out out.mp4", 1, "no mesh");
    assert!(!studio.path("out").exists());
}

#[test]
fn a_kit_is_left_out_of_what_needs_a_mesh() {
    let studio = Studio::planned();
    add_kit(&studio);
    assert!(warnings_of(&studio, "export film tray --out trays").contains("no mesh"));
    studio.fails("export film pieces --character Mo --out out", 1, "Mo is a kit with no mesh");
    let labels = text_of(&studio, "labels");
    assert!(labels.contains("T01") && labels.contains("wide"), "{labels}");
}

#[test]
fn a_shot_with_no_character_has_a_sheet_and_no_pieces() {
    let studio = Studio::empty();
    studio.run_all(&["new film --shot walk --frames 2", "export film xsheet --out x.csv"]);
    assert_eq!(studio.read_text("x.csv"), "step,shot,frame\n1,walk,1\n2,walk,2\n");
    assert_eq!(text_of(&studio, "xsheet").matches("Move").count(), 2);
    assert!(text_of(&studio, "pull-list").contains("0 pieces"));
    studio.fails("export film labels --shot walk --out out", 1, "without replacement pieces");
    studio.fails("export film preview --out out.mp4", 1, "no mesh");
}

#[test]
fn the_printed_sheet_has_holds_dialogue_and_what_the_puppet_does() {
    let studio = Studio::empty();
    add_kit(&studio);
    studio.run_all(&["sheet film hold 1 1", "schedule film --in-order --still 4-6"]);
    let project = studio.project();
    let heard = understudy::internals::Dialogue { word: "apple".to_owned(), phoneme: "AI".to_owned() };
    project.set_dialogue(project.shot_named("line").unwrap().id, Frame(4), &heard).unwrap();

    let text = text_of(&studio, "xsheet");
    let rows = text.lines().filter(|line| line.contains("M0"));
    let rows: Vec<String> = rows.map(|row| row.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
    let starts = ["1 1 Move M01 shut", "hold 2 2 M01 shut", "3 3 Move M01", "4 4 Pose M02 wide", "5 5 Face only M02"];
    for (row, start) in rows.iter().zip(starts) {
        assert!(row.starts_with(start), "{text}");
    }
    assert!(rows[3].ends_with("apple AI") && rows[6].starts_with("7 7 Move"), "{text}");
}
