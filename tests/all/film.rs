//! A film's life on the command line: planning, printing, shooting, a breakage, a reprint, and mistakes on the way.

use std::{
    collections::{BTreeMap, BTreeSet},
    io::Read,
};

use serde_json::Value;
use understudy_model::PieceId;

use crate::support::{Studio, read_npy, store_shots};

/// The index of the part `bottom`, among a frame's pieces.
const BOTTOM: usize = 1;

/// Every piece's ID, with the bits of its vertices' coordinates, so that they are compared exactly.
fn catalogue(studio: &Studio) -> BTreeMap<String, Vec<u32>> {
    studio.run("export film arrays --out arrays");
    let plan: Value = serde_json::from_slice(&studio.read("arrays/plan.json")).unwrap();
    let mut pieces = BTreeMap::new();
    for part in plan["parts"].as_array().unwrap() {
        let name = part["name"].as_str().unwrap();
        let ids = part["piece_ids"].as_array().unwrap();
        let (_, coordinates) = read_npy(&studio.read(&format!("arrays/{name}/pieces.npy")));
        for (id, vertices) in ids.iter().zip(coordinates.chunks(coordinates.len() / ids.len())) {
            pieces.insert(id.as_str().unwrap().to_owned(), vertices.iter().map(|value| value.to_bits()).collect());
        }
    }
    assert!(!pieces.is_empty());
    pieces
}

/// The names of the copies in the report of an export of plates.
fn copies_on_plates(report: &Value) -> Vec<&str> {
    let plates = report["plates"].as_array().unwrap();
    let placed = plates.iter().flat_map(|plate| plate["pieces"].as_array().unwrap());
    placed.map(|piece| piece["copy"].as_str().unwrap()).collect()
}

/// Budgets and exports the first plates, of five pieces and the core.
fn print_first_plates(studio: &Studio) {
    let budget = studio.json("budget film --printer saturn --out budget.pdf");
    let exported = studio.json("export film plates --printer saturn --out plates");
    assert_eq!(copies_on_plates(&exported).len(), 6);
    let plates = exported["plates"].as_array().unwrap();
    let exported_ml: f64 = plates.iter().map(|plate| plate["volume_ml"].as_f64().unwrap()).sum();
    let budgeted_ml = budget["current_plan"]["volume_ml"].as_f64().unwrap();
    assert!((budgeted_ml / exported_ml - 1.0).abs() < 0.05, "{exported_ml} {}", budget["current_plan"]);
    assert!(studio.run_tool("pdftotext budget.pdf -").contains("Recommended"));
    assert!(studio.run_tool("pdfinfo budget.pdf").contains("Pages:           1\n"));

    let mut archive = zip::ZipArchive::new(std::fs::File::open(studio.path("plates/plate-01.3mf")).unwrap()).unwrap();
    let mut model = String::new();
    archive.by_name("3D/3dmodel.model").unwrap().read_to_string(&mut model).unwrap();
    assert!(model.contains(r#"unit="millimeter""#));
    assert!(model.contains(r#"name="T01""#));
}

/// Breaks the bottom piece of a frame that has been shot, and has it substituted. Only the frames that were shot with
/// it may keep it. Returns the piece.
fn break_and_substitute(studio: &Studio) -> PieceId {
    let project = studio.project();
    let shot = project.shots().unwrap().remove(0);
    let before = project.xsheet(&shot).unwrap();
    let is_shot = project.captured_frames(&shot).unwrap();
    let first_frame = before.steps[0].frame;
    assert!(is_shot[first_frame.index()]);
    let broken = before.pieces(first_frame)[BOTTOM];

    let report = studio.json(&format!("inventory film mark {broken} damaged"));
    assert!(!report["broken"][0]["substitutes"].as_array().unwrap().is_empty());
    studio.run(&format!("inventory film substitute {broken}"));
    let after = project.xsheet(&project.shots().unwrap()[0]).unwrap();
    for frame in before.shooting_order() {
        let was_shot_with_it = is_shot[frame.index()] && before.pieces(frame)[BOTTOM] == broken;
        assert_eq!(after.pieces(frame)[BOTTOM] == broken, was_shot_with_it, "frame {frame}");
    }
    broken
}

/// Imports another shot and adds a piece for it. That must not bring the broken piece back into the first shot.
fn add_shot_and_piece(studio: &Studio, broken: PieceId) {
    let first_shot = studio.project().shots().unwrap()[0].id;
    studio.write("more.csv", "jawOpen,eyeBlinkLeft\n0,0\n0.5,1\n1,0\n1,0\n");
    studio.run("import film --curves more.csv");
    studio.fails("export film xsheet --out x.csv", 1, "understudy plan");
    let uses_before = studio.project().frames_using(broken).unwrap();
    studio.run("plan film --add bottom=1");
    let mut uses_after = studio.project().frames_using(broken).unwrap();
    uses_after.retain(|&(shot, _)| shot == first_shot);
    assert!(!uses_after.is_empty(), "a frame that was shot has lost its piece");
    assert!(uses_after.iter().all(|used| uses_before.contains(used)));
}

#[test]
#[cfg(feature = "camera")]
fn from_plan_to_reprint_no_id_changes_its_meaning() {
    let studio = Studio::empty();
    let parts_being_shot = || {
        let project = studio.project();
        project.xsheet(&project.shots().unwrap()[0]).unwrap().parts
    };
    store_shots(&studio.film(), "Pip", &[("hello", "amoe aom")]);
    assert_eq!(studio.json("plan film --pieces top=2,bottom=3")["pieces"], 5);
    let first_catalogue = catalogue(&studio);
    print_first_plates(&studio);
    studio.run_all(&[
        "inventory film mark plate-01 printed",
        "inventory film arrange",
        "capture film --camera virtual --count 2",
    ]);
    studio.fails("export film plates --missing --out plates", 1, "nothing is missing");
    let first_parts = parts_being_shot();

    let broken = break_and_substitute(&studio);
    add_shot_and_piece(&studio, broken);
    let reprint = studio.json("export film plates --missing --out reprint");
    let second_copy = format!("{broken}.2");
    assert_eq!(BTreeSet::from_iter(copies_on_plates(&reprint)), BTreeSet::from([second_copy.as_str(), "B07.1"]));
    // The reprints take their mounts from what the first export stored, so spoiling that must be noticed.
    studio.execute_sql("UPDATE fittings SET places = json_set(places, '$.masks[0].magnets', json('[]'))");
    studio.fails("export film plates --missing --fit-mm 0.2 --out reprint", 1, "mounts do not fit");
    let last_catalogue = catalogue(&studio);
    assert_eq!(last_catalogue.len(), 7);
    for (id, vertices) in &first_catalogue {
        assert!(last_catalogue[id] == *vertices, "{id}");
    }

    // A new generation has only new IDs, and the take that is under way keeps its own parts.
    studio.run("plan film --pieces 2");
    assert!(catalogue(&studio).keys().all(|id| !last_catalogue.contains_key(id)));
    assert_eq!(parts_being_shot(), first_parts);
    studio.run("check film");
}

#[test]
fn limits_on_cost_and_error_are_kept() {
    let studio = Studio::planned();
    let plan = studio.json("plan film --max-error-mm 1.2");
    let parts = plan["parts"].as_array().unwrap();
    assert!(!parts.is_empty());
    for part in parts {
        assert!(part["worst_mm"].as_f64().unwrap() <= 1.2, "{part}");
    }
    assert_eq!(studio.json("plan film --total-pieces 7")["pieces"], 7);

    // Only finishing costs anything: 10 a piece, and the core is one.
    let prices = "[prices]\nmaterial_per_litre = 0\nprinter_per_hour = 0\nmagnet = 0\n\
                  finishing_minutes = 60\nfinishing_per_hour = 10\nspares = 0";
    studio.write("film/printers.toml", prices);
    assert_eq!(studio.json("plan film --max-cost 75")["pieces"], 6);
    studio.write("film/printers.toml", "[prices]\nmagnit = 1");
    studio.fails("budget film", 1, "magnit");
}

#[test]
fn what_cannot_be_printed_says_what_to_change() {
    let studio = Studio::planned();
    studio.fails("export film pieces --magnet 28x3 --out out", 1, "smaller --magnet");
    studio.fails("export film pieces --wall-mm 19 --out out", 1, "--wall-mm");
    studio.fails("export film pieces --printer nonesuch --out out", 2, "Saturn");
    studio.fails("export film frames --out film/captures", 2, "project's own files");
}

#[test]
fn pages_hold_their_text_and_a_label_scans() {
    // Three scripts, and the characters that a PDF's strings must escape.
    const SHOT_NAME: &str = "Ἄλφα Жук Việt (1)\\";
    let studio = Studio::empty();
    store_shots(&studio.film(), "Pip", &[(SHOT_NAME, "amoe")]);
    studio.run_all(&["plan film --pieces 2", "inventory film arrange"]);
    for (kind, words) in [("xsheet", SHOT_NAME), ("pull-list", "MISSING"), ("tray-map", "Box B"), ("labels", "T01")] {
        studio.run(&format!("export film {kind} --paper letter --out page.pdf"));
        assert!(studio.run_tool("pdftotext page.pdf -").contains(words), "{kind}");
        assert!(studio.run_tool("pdfinfo page.pdf").contains("letter"));
    }
    // The labels were exported last.
    studio.run_tool("pdftoppm -r 200 -png -singlefile page.pdf page");
    let codes = studio.run_tool("zbarimg -q --nodbus --raw page.png");
    assert_eq!(codes.lines().count(), 5);
    assert!(codes.contains("US-B03.1"));
    assert!(studio.run("inventory film find US-B03.1").starts_with("B03"));
}

#[test]
fn a_mistaken_import_can_be_renamed_or_removed_until_it_has_pictures() {
    let studio = Studio::planned();
    store_shots(&studio.film(), "Pop", &[("hello", "amoe aom"), ("alone", "a")]);
    studio.run_all(&["rename film --shot bye farewell", "rename film --character Pop Typo"]);
    studio.fails("rename film --shot farewell hello", 2, "taken");
    studio.fails("remove film --character Pip", 1, "has pieces");
    studio.fails("export film xsheet --out x.csv", 1, "understudy plan");
    let remaining = studio.json("remove film --character Typo");
    assert_eq!(remaining["shots"][0]["characters"][0], "Pip");
    assert_eq!(remaining["shots"][1]["name"], "farewell");
    assert_eq!(studio.json("schedule film")["shots"].as_array().unwrap().len(), 2);

    studio.run_all(&["take film new --shot hello", "take film new --shot farewell"]);
    studio.write("film/captures/hello/take-1/hello_0001.jpg", "a picture");
    studio.fails("remove film --shot hello", 1, "has pictures");
    assert_eq!(studio.json("remove film --shot farewell")["shots"].as_array().unwrap().len(), 1);
    studio.run("check film");
}

#[test]
fn slips_of_the_hand_change_nothing() {
    let studio = Studio::planned();
    studio.write("more.csv", "jawOpen\n0\n1\n");
    studio.fails("import film --curves more.csv --height-mm 300", 2, "mm tall");
    studio.fails("export film labels --out more.csv", 2, "another kind of file");
    studio.fails("inventory film mark T01-T08 lost", 2, "no piece \"T08\"");
    studio.fails("plan film --leave-out nonesuch", 2, "no loose mesh");
    studio.fails("stauts film", 2, "'status'");
    assert_eq!(studio.read_text("more.csv"), "jawOpen\n0\n1\n");
    assert!(studio.run("--json status film").contains("\"generation\": 1"));
}
