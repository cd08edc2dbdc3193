//! Masks and shells on the command line: when each is built, and what can be adjusted.
//!
//! These are the two ways of building pieces. Masks have flat backs and mount on a flat core, and shells are thin skins
//! on struts. The *socket* is the hole in the core that takes the neck's tube.

use serde_json::Value;

use crate::support::{Studio, sample_path, store_shots};

/// Exports the solids as they are assembled, with further `options`, and returns the description of the assembly.
fn export_assembly(studio: &Studio, options: &str) -> Value {
    studio.run(&format!("export film pieces --assembled --out solids {options}"));
    serde_json::from_slice(&studio.read("solids/assembly.json")).unwrap()
}

/// A film whose whole face is one mask.
fn studio_with_one_mask() -> Studio {
    let studio = Studio::empty();
    store_shots(&studio.film(), "Pip", &[("hello", "amoe")]);
    studio.run("plan film --parts 1 --pieces 1");
    studio
}

#[test]
fn shells_are_built_where_masks_cannot_serve_unless_masks_were_asked_for() {
    let studio = Studio::planned();
    for (options, reason) in
        [("--no-core", "need a core"), ("--parts 7", "more than 6"), ("--magnet 25x3", "magnet of 25")]
    {
        let report = studio.json(&format!("plan film --pieces 1 {options}"));
        assert_eq!(report["build"], "shells", "{report}");
        assert!(report["notes"].to_string().contains(reason), "{report}");
    }
    studio.fails("plan film --build masks --no-core", 2, "need a core");
    studio.fails("plan film --build shells --tilt 5", 2, "only masks");
    let forced = studio.json("plan film --pieces 1 --build masks --magnet 25x3");
    assert_eq!(forced["build"], "masks");
    assert!(forced["warnings"].to_string().contains("smaller --magnet"));
    assert_eq!(studio.json("plan film --pieces 1 --build shells")["cut"], Value::Null);
    assert_eq!(studio.json("plan film --add top=1")["build"], "shells");
}

#[test]
fn the_cut_that_a_plan_prints_can_be_given_back() {
    let studio = Studio::planned();
    let printed = studio.run("plan film --pieces 1");
    let (_, options) = printed.lines().find_map(|line| line.split_once("change these: ")).unwrap();
    let automatic = studio.json("plan film");
    let given = studio.json(&format!("plan film --pieces 1 {options}"));
    let tilt_degrees = |plan: &Value| plan["cut"]["tilt_degrees"].as_f64().unwrap();
    assert_eq!(tilt_degrees(&given), tilt_degrees(&automatic));
    // The height of the first seam's fourth point, which may differ by the rounding of the printed options.
    let seam_height_mm = |plan: &Value| plan["cut"]["seams"][0][3][1].as_f64().unwrap();
    assert!((seam_height_mm(&given) - seam_height_mm(&automatic)).abs() < 0.06);
    studio.fails("plan film --depth-mm 500", 1, "misses the face");
    studio.fails("plan film --seam 0,0", 2, "two or more points");
}

#[test]
fn the_socket_is_chosen_and_moved_and_the_project_remembers() {
    const X: usize = 0;
    const Z: usize = 2;
    let studio = studio_with_one_mask();
    let usual = export_assembly(&studio, "");
    assert_eq!(usual["socket"]["width_mm"], 4.76);
    assert_eq!(usual["socket"]["shape"], Value::Null);

    let farther_back = usual["socket"]["at"][Z].as_f64().unwrap().round() - 2.0;
    let moved = export_assembly(&studio, &format!("--socket round:3 --socket-at 1,{farther_back}"));
    assert_eq!(moved["socket"]["at"][X], 1.0);
    assert_eq!(moved["socket"]["at"][Z], farther_back);
    assert_eq!(moved["socket"]["shape"], "round");
    assert!(!usual["magnets"].is_null());
    assert_eq!(moved["magnets"], usual["magnets"]);

    studio.fails("export film pieces --socket-at 90,0 --out solids", 1, "there is room at");
    studio.fails("export film pieces --socket hexagon:3 --out solids", 2, "square:4.76");
    assert_eq!(export_assembly(&studio, "")["socket"], moved["socket"]);
    assert_eq!(export_assembly(&studio, "--socket none")["socket"], Value::Null);
}

#[test]
fn masks_that_cannot_be_assembled_are_refused_with_a_picture() {
    let studio = studio_with_one_mask();
    studio.run("export film pieces --out first");
    // This moves a stored magnet far outside the head.
    studio.execute_sql("UPDATE fittings SET places = json_set(places, '$.masks[0].magnets[0]', json('[70, 0]'))");
    studio.fails("export film plates --out plates", 1, "pocket that is blocked or broken through, at its right");
    assert!(studio.read("plates/misfit.png").starts_with(b"\x89PNG"));
    assert_eq!(std::fs::read_dir(studio.path("plates")).unwrap().count(), 1);
}

#[test]
#[ignore = "needs UNDERSTUDY_SAMPLES"]
#[cfg(feature = "camera")]
fn a_cartoon_with_features_stuck_on_still_skin_goes_from_import_to_a_movie() {
    let studio = Studio::empty();
    std::os::unix::fs::symlink(sample_path(""), studio.path("data")).unwrap();
    let curves = "--curves data/curves/MySlate_3_iPhone.csv --mapping data/characters/avocado-mapping.csv";
    studio.run(&format!("import film data/characters/avocado.vrm --forward=-Z --height-mm 60 {curves}"));
    assert_eq!(studio.json("plan film --pieces top=2,bottom=2")["build"], "masks");
    let exported = studio.json("export film plates --out plates");
    let plates = exported["plates"].as_array().unwrap();
    let volume_ml: f64 = plates.iter().map(|plate| plate["volume_ml"].as_f64().unwrap()).sum();
    assert!(volume_ml > 0.0 && volume_ml < 50.0, "{volume_ml}");
    studio.run_all(&["capture film --camera virtual --count 3", "export film movie --partial --out film.mp4"]);
    assert!(studio.read("film.mp4").len() > 1000);
}
