//! Plans whose pieces are exactly a character's named shapes or held faces.

use serde_json::Value;
use understudy::internals::{import, plan};
use understudy_import::demo;
use understudy_model::{Character, HardSides, Performance, Progress, RigShape, numeric::Matrix};
use understudy_plan::library::{EnergyTerms, ErrorMeter, Problem, SolverSettings};

use crate::support::{Studio, read_npy, store_shots};

/// Rhubarb's mouths, as weights on the demo's shapes. `X` is the face at rest.
const MOUTHS: [(&str, &[(&str, f32)]); 9] = [
    ("A", &[("mouthPucker", 0.25)]),
    ("B", &[("jawOpen", 0.15), ("mouthStretch", 0.5)]),
    ("C", &[("jawOpen", 0.4)]),
    ("D", &[("jawOpen", 0.8)]),
    ("E", &[("jawOpen", 0.35), ("mouthFunnel", 0.6)]),
    ("F", &[("mouthPucker", 1.0)]),
    ("G", &[("mouthUpperUp", 0.7)]),
    ("H", &[("jawOpen", 0.48)]),
    ("X", &[]),
];
const NAMES: [&str; 9] = ["X", "A", "B", "C", "D", "E", "F", "G", "H"];
/// Mostly `C` and `D`. `A`, `G` and `H` have one frame each at 10 frames a second.
const CUES: &str = "0\tX\n0.3\tC\n1.5\tA\n1.6\tD\n3\tG\n3.1\tC\n4\tH\n4.1\tD\n5\tX\n";

/// The demo's head with a rig of [`MOUTHS`] and a `blink`. It is flat-shaded, so that planning does not smooth it.
fn talker() -> Character {
    let mut character = demo::character(0.45, &Progress::default()).unwrap();
    character.mesh.hard_sides = vec![HardSides::new([true; 3]); character.mesh.triangles.len()];
    let mix = |(name, mixture): (&str, &[(&str, f32)])| {
        let weight_of = |shape: &RigShape| {
            mixture.iter().find(|(prefix, _)| shape.name.starts_with(prefix)).map_or(0.0, |&(_, weight)| weight)
        };
        let weights: Vec<f32> = character.rig.shapes.iter().map(weight_of).collect();
        RigShape { name: name.into(), stops: vec![(1.0, character.rig.coordinates(&weights, character.space.rank()))] }
    };
    character.rig.shapes = MOUTHS.into_iter().chain([("blink", &[("eyeBlink", 1.0)][..])]).map(mix).collect();
    character
}

/// A project with [`talker`] in it. Each of `frames` names the shapes of one frame, and with none there is no shot.
fn studio_with(frames: &[&[&str]]) -> Studio {
    let studio = Studio::empty();
    let character = talker();
    let rank = character.space.rank();
    let face_of = |names: &&[&str]| {
        let weights: Vec<f32> = character.rig.shapes.iter().map(|shape| names.contains(&&*shape.name).into()).collect();
        character.rig.coordinates(&weights, rank)
    };
    let acting = Performance { coordinates: Matrix::from_rows(rank, frames.iter().map(face_of)), head_poses: vec![] };
    let mut prepared = import::PreparedImport::new("Pip", character);
    if !frames.is_empty() {
        prepared.add_shots("line", &acting, &Default::default(), &Default::default()).unwrap();
    }
    prepared.store(&studio.film()).unwrap();
    studio
}

/// The names of a part's pieces, with `-` for a piece that has none.
fn names(report: &Value, part: usize) -> Vec<&str> {
    report["parts"][part]["piece_names"].as_array().unwrap().iter().map(|name| name.as_str().unwrap_or("-")).collect()
}

/// The name of the piece that the first part has in each frame of the only shot.
fn sheet_names(studio: &Studio) -> String {
    let project = studio.project();
    let shot = project.shots().unwrap()[0].id;
    let part = project.current_generation(project.characters().unwrap()[0].id).unwrap().unwrap().parts[0].id;
    let assignment = project.assignment(shot, part).unwrap();
    assignment.iter().map(|assigned| project.piece_name(assigned.piece).unwrap().unwrap()).collect()
}

#[test]
fn a_rig_in_no_shot_becomes_a_kit_that_is_set_by_name_and_shot() {
    let studio = studio_with(&[]);
    let report = studio.json("plan film");
    assert_eq!(report["parts"][0]["name"], "face");
    assert_eq!(names(&report, 0), NAMES);
    assert_eq!(report["exact"], true);
    assert_eq!(report["frames"], 0);
    assert!(report["notes"].to_string().contains("can be added: blink"), "{report}");

    studio.run_all(&["new film --shot line --frames 6 --fps 10 --character Pip", "sheet film set 2-5 G"]);
    assert_eq!(sheet_names(&studio), "XGGGGX");
    let again = studio.json("plan film");
    assert_eq!(again["parts"][0]["piece_ids"], report["parts"][0]["piece_ids"]);
    assert_eq!(sheet_names(&studio), "XGGGGX");

    studio.write("cues.tsv", "0\tX\n0.1\tA\n0.2\tH\n0.4\tB\n0.5\tX\n0.6\tX\n");
    studio.run_all(&["sheet film read cues.tsv", "capture film --camera virtual --count 6"]);
    assert_eq!(sheet_names(&studio), "XAHHBX");
    assert_eq!(studio.json("status film")["shots"][0]["captured"], 6);
    studio.run("export film arrays --out arrays");
    let (shape, _) = read_npy(&studio.read("arrays/face/pieces.npy"));
    assert_eq!(shape[0], 9);
}

#[test]
fn cues_get_a_piece_for_each_mouth_however_rare_unless_a_size_is_given() {
    let studio = studio_with(&[]);
    studio.write("cues.tsv", CUES);
    studio.run("import film --curves cues.tsv --fps 10");
    let report = studio.json("plan film");
    assert_eq!(names(&report, 0), ["X", "C", "A", "D", "G", "H"]);
    assert_eq!(report["pieces"], 6);
    assert!(report["parts"][0]["worst_mm"].as_f64().unwrap() < 1e-3);
    assert!(report["notes"].to_string().contains("held faces"), "{report}");

    let thinned = studio.json("plan film --pieces 3");
    assert_eq!(thinned["pieces"], 3);
    assert_eq!(thinned["exact"], false);
    assert!(thinned["notes"].to_string().contains("no piece of their own"), "{thinned}");
}

#[test]
fn a_part_gets_no_second_piece_of_one_shape_and_the_curve_recommends_the_same() {
    let studio = studio_with(&[&["A"], &["A", "blink"], &["F", "blink"], &["F"], &[], &["G"], &["G", "blink"]]);
    let study = plan::Study::new(&studio.project(), &Default::default(), &Progress::default()).unwrap();
    let tradeoff = study.tradeoff(study.default_max_new_pieces(), None, &Progress::default()).unwrap();
    assert_eq!(tradeoff.sizes[tradeoff.knee], [2, 4]);
    assert!(study.mean_error_mm(&tradeoff.solutions(tradeoff.knee).unwrap()) < 0.005);

    let report = studio.json("plan film");
    assert_eq!(names(&report, 0), ["X", "blink"]);
    assert_eq!(names(&report, 1), ["A", "F", "X", "G"]);
}

#[test]
fn a_kit_has_shapes_that_no_shot_uses_and_can_grow() {
    let studio = studio_with(&[&["C"], &["D"]]);
    studio.fails("plan film --kit smile", 2, "no shape is called \"smile\"");
    assert_eq!(names(&studio.json("plan film --kit [a-b] G"), 0), ["X", "A", "B", "G", "C", "D"]);
    let grown = studio.json("plan film --kit");
    assert_eq!(grown["generation"], 1);
    assert_eq!(names(&grown, 0), ["X", "A", "B", "G", "C", "D", "E", "F", "H"]);
    studio.run("undo film");
    assert_eq!(studio.json("plan film")["pieces"], 6);
}

#[test]
fn shots_at_rest_leave_the_kit_to_be_the_motion() {
    let studio = studio_with(&[]);
    studio.run("new film --shot line --frames 40 --character Pip");
    let report = studio.json("plan film --kit D F blink");
    assert_eq!(names(&report, 0), ["X", "blink"]);
    assert_eq!(names(&report, 1), ["X", "D", "F"]);
    assert_eq!(report["frames"], 40);

    let thinned = studio.json("plan film --pieces 4");
    assert_eq!(thinned["pieces"], 4);
    assert!(thinned["notes"].to_string().contains("no piece of their own"), "{thinned}");
    assert_eq!(studio.json("plan film")["pieces"], 4);
}

#[test]
fn a_continuous_performance_is_thinned_even_on_threes() {
    let studio = Studio::empty();
    store_shots(&studio.film(), "Pip", &[("hello", "amoe aom mae")]);
    studio.run("sheet film on 3");
    let study = plan::Study::new(&studio.project(), &Default::default(), &Progress::default()).unwrap();
    assert!(!study.subject.is_held);
}

#[test]
fn the_swap_penalty_counts_under_an_error_limit_and_along_the_curve() {
    // One vertex drifts slowly, and trembles.
    let place = |frame: usize, _| (0.02 * frame as f32).sin() + 0.1 * (2.1 * frame as f32).sin();
    let frames = Matrix::from_fn(400, 1, place);
    let meter = ErrorMeter::new(&Matrix::from_values(1, 3, vec![1.0, 0.0, 0.0]), &[1.0], &frames).unwrap();
    let swaps_at = |swap_penalty: f32| {
        let terms = EnergyTerms::new((0..frames.rows()).map(|frame| frame == 0).collect(), 0.0);
        let problem = Problem::euclidean(frames.clone(), terms, SolverSettings { swap_penalty, ..Default::default() });
        let curve = problem.curve(60, &Progress::default()).unwrap();
        let between = (6..60).find(|&size| curve.solutions.iter().all(|known| known.pieces.rows() != size)).unwrap();
        let solutions = [
            problem.solve_from_curve(&curve, 5).unwrap(),
            problem.solve_from_curve(&curve, between).unwrap(),
            problem.solve_within(0.3, &meter, &Progress::default()).unwrap(),
        ];
        solutions.map(|solution| solution.labels.chunk_by(|a, b| a == b).count())
    };
    let free = swaps_at(0.0);
    let charged = swaps_at(8.0);
    assert!(charged.iter().zip(free).all(|(&charged, free)| 3 * charged < 2 * free), "{free:?} {charged:?}");
}
