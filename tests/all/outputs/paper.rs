//! What is printed on paper can be read: slots whatever their box is called, and names in any script.

use crate::support::{Studio, stdout_of_success};

/// Exports a PDF on a computer whose only fonts are those in the studio's folder. Returns its text and its warnings.
fn print(studio: &Studio, kind: &str) -> (String, String) {
    let mut command = studio.command(&format!("export film {kind} --out page.pdf"));
    let output = command.env("XDG_DATA_DIRS", studio.path("nothing")).output().unwrap();
    let warnings = String::from_utf8_lossy(&output.stderr).into_owned();
    stdout_of_success(output);
    (studio.run_tool("pdftotext page.pdf -"), warnings)
}

#[test]
fn a_slot_is_printed_however_long_its_boxs_name_is() {
    let studio = Studio::planned();
    studio.run("inventory film move T01 Pip~mouths~2:17");
    studio.run("inventory film move T02 Pip's~angry~brows~for~the~storm~in~act~3:18");
    let (labels, _) = print(&studio, "labels");
    assert!(labels.contains("Pip mouths 2, slot 17") && labels.contains("act 3, slot 18"), "{labels}");
    let (sheet, _) = print(&studio, "xsheet");
    assert!(sheet.contains("2, slot 17") && sheet.contains("3, slot 18"), "{sheet}");
}

#[test]
fn a_name_is_printed_in_an_installed_font_or_else_named_in_a_warning() {
    // The built-in font lacks these mathematical letters, and its serif relative has them.
    const NAME: &str = "𝐴𝐵";
    let studio = Studio::planned();
    studio.run(&format!("inventory film move T01 {NAME}:1"));
    for kind in ["labels", "xsheet", "pull-list", "tray-map"] {
        let (_, warnings) = print(&studio, kind);
        assert!(warnings.contains("No font") && warnings.contains(NAME), "{kind}: {warnings}");
    }
    studio.write(".fonts/broken.ttf", "not a font");
    studio.write(".fonts/serif/serif.ttf", dejavu::serif::regular());
    let (text, warnings) = print(&studio, "labels");
    assert!(text.contains(NAME) && !warnings.contains("No font"), "{text} {warnings}");
    assert!(studio.run_tool("pdffonts page.pdf").contains("DejaVuSerif"));
}

#[test]
fn hebrew_runs_from_right_to_left() {
    let studio = Studio::planned();
    studio.run("rename film --shot bye אב~גד");
    studio.run("export film pull-list --shot אב~גד --out page.pdf");
    // Each word has a line that starts with its left edge, as in `<word xMin="39.6" …>`.
    let words = studio.run_tool("pdftotext -bbox page.pdf -");
    let left_of = |letter: char| -> f32 {
        let line = words.lines().find(|line| line.contains(letter)).unwrap();
        line.split('"').nth(1).unwrap().parse().unwrap()
    };
    assert!(left_of('ג') < left_of('א'));
}
