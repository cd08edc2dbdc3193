//! Options of import, plan and export that the other tests leave at their defaults, each judged by its effect.

use serde_json::Value;
use understudy::internals::import::PreparedImport;
use understudy_import::{HeadOptions, demo, import_character};
use understudy_model::{BlendShape, Point, Progress};

use crate::support::{Studio, max_difference, read_npy, store_shots};

/// The demo's head with one shot, `hello`, and no plan.
fn unplanned() -> Studio {
    let studio = Studio::empty();
    store_shots(&studio.film(), "Pip", &[("hello", "amoe aom")]);
    studio
}

/// Plans a new generation of two pieces a part, and exports its arrays into a folder.
fn plan_into(studio: &Studio, folder: &str, options: &str) -> Value {
    let report = studio.json(&format!("plan film --pieces 2 {options}"));
    studio.run(&format!("export film arrays --out {folder}"));
    report
}

fn float_array(studio: &Studio, path: &str) -> Vec<f32> {
    let (_, values) = read_npy(&studio.read(path));
    values
}

fn index_array(studio: &Studio, path: &str) -> Vec<u32> {
    let indices: Vec<i32> = npyz::NpyFile::new(&studio.read(path)[..]).unwrap().into_vec().unwrap();
    indices.into_iter().map(|index| u32::try_from(index).unwrap()).collect()
}

/// How many of a part's coordinates differ between its first and last frames.
fn moving_coordinates(studio: &Studio, path: &str) -> usize {
    let (shape, values) = read_npy(&studio.read(path));
    let last_frame = &values[values.len() - 3 * shape[1] as usize..];
    values.iter().zip(last_frame).filter(|(first, last)| (*first - *last).abs() > 0.01).count()
}

/// The demo's head with one shot, `glance`, in which it blinks and its eyeballs slide sideways.
fn glancing() -> Studio {
    let mut scene = demo::scene(0.45);
    let channel = scene.channels.len();
    scene.channels.push("glance".to_owned());
    for eyeball in scene.objects.iter_mut().filter(|object| object.name == "eye") {
        let offsets = (0..eyeball.positions.len() as u32).map(|vertex| (vertex, Point::x() * 0.3)).collect();
        eyeball.shapes.push(BlendShape { channel, stops: vec![(1.0, offsets)] });
    }
    let options = HeadOptions { height_mm: demo::HEIGHT_MM, ..HeadOptions::default() };
    let (character, ..) = import_character(&scene, &options, &Progress::default()).unwrap();
    let studio = Studio::empty();
    PreparedImport::new("Pip", character).store(&studio.film()).unwrap();
    studio.write("glance.csv", "glance,eyeBlinkLeft,jawOpen\n0,0,0\n0.5,1,1\n1,0,0\n");
    studio.run("import film --curves glance.csv");
    studio
}

#[test]
fn eyeballs_are_printed_at_rest_or_moving_or_left_out() {
    let studio = glancing();
    let plan = |eyes: &str| plan_into(&studio, eyes, &format!("--eyes {eyes}"))["notes"].to_string();
    assert!(plan("fixed").contains("--eyes overrules"));
    assert!(!plan("moving").contains("Eyeballs"));
    assert!(plan("separate").contains("Left open for the puppet's own eyes"));

    let moving_in = |eyes: &str| moving_coordinates(&studio, &format!("{eyes}/top/frames.npy"));
    assert!(moving_in("moving") > moving_in("fixed") + 100, "{} and {}", moving_in("moving"), moving_in("fixed"));
    let corners_in = |eyes: &str| index_array(&studio, &format!("{eyes}/top/triangles.npy")).len();
    assert!(corners_in("separate") + 300 < corners_in("fixed"));
}

#[test]
fn saliency_scales_the_weights_of_the_vertices() {
    const FAVOUR: f32 = 9.0;
    let studio = unplanned();
    plan_into(&studio, "plain", "--saliency none");
    plan_into(&studio, "automatic", "--saliency auto");
    studio.run("export film animation --out animation.npy");
    let (shape, _) = read_npy(&studio.read("animation.npy"));
    let vertex_count = shape[1] as u32;
    let factor_of = |vertex: u32| if vertex.is_multiple_of(2) { FAVOUR } else { 1.0 };
    let lines: Vec<String> = (0..vertex_count).map(|vertex| factor_of(vertex).to_string()).collect();
    studio.write("even.txt", lines.join("\n"));
    plan_into(&studio, "from-file", "--saliency even.txt");

    // Weights are known only up to a common scale, so each is compared with the plain one, and then with the least.
    let plain = float_array(&studio, "plain/bottom/weights.npy");
    let gains_over_plain = |folder: &str| -> Vec<f32> {
        let weights = float_array(&studio, &format!("{folder}/bottom/weights.npy"));
        assert_eq!(weights.len(), plain.len());
        let ratios: Vec<f32> = weights.iter().zip(&plain).map(|(weight, plain)| weight / plain).collect();
        let least = ratios.iter().copied().fold(f32::INFINITY, f32::min);
        ratios.iter().map(|ratio| ratio / least).collect()
    };
    assert!(gains_over_plain("automatic").iter().any(|&gain| gain > 2.0));
    let mut compared = 0;
    for (vertex, gain) in
        index_array(&studio, "plain/bottom/vertex_ids.npy").into_iter().zip(gains_over_plain("from-file"))
    {
        // Vertices that the cut added have no number in the file, and those that are never seen have no weight.
        if vertex < vertex_count && gain.is_finite() {
            assert!((gain - factor_of(vertex)).abs() < 0.01, "vertex {vertex} gains {gain}");
            compared += 1;
        }
    }
    assert!(compared > 100);

    studio.write("short.txt", "1\n2\n3\n4\n");
    studio.fails("plan film --pieces 2 --saliency short.txt", 1, "it holds 4 numbers");
}

#[test]
fn a_mapping_pairs_scales_and_switches_off_curves() {
    let studio = unplanned();
    studio.write("direct.csv", "jawOpen\n0\n0.25\n0.5\n");
    studio.write("foreign.csv", "Gape\n0\n0.5\n1\n");
    studio.write("mapped.csv", "Gape,browInnerUp\n0,1\n0.5,1\n1,1\n");
    studio.write("mapping.csv", "curve,shape,gain\nGape,jawOpen,0.5\nbrowInnerUp,\n");
    studio.fails("import film --curves foreign.csv", 1, "--mapping");
    studio.run_all(&[
        "import film --curves direct.csv",
        "import film --curves mapped.csv --mapping mapping.csv",
        "export film animation --shot direct --out direct.npy",
        "export film animation --shot mapped --out mapped.npy",
    ]);
    assert!(moving_coordinates(&studio, "direct.npy") > 100);
    assert!(max_difference(&float_array(&studio, "direct.npy"), &float_array(&studio, "mapped.npy")) < 1e-4);
}

#[test]
fn each_part_of_a_shell_grows_from_its_seed() {
    let studio = unplanned();
    // Left to itself, the planner would divide this face into a top and a bottom.
    let report = plan_into(&studio, "sides", "--build shells --part-seed -14,-6,18 --part-seed 14,-6,18");
    let mut mean_xs = Vec::new();
    for part in report["parts"].as_array().unwrap().iter().filter(|part| part["name"] != "core") {
        let coordinates = float_array(&studio, &format!("sides/{}/pieces.npy", part["name"].as_str().unwrap()));
        let xs: Vec<f32> = coordinates.into_iter().step_by(3).collect();
        mean_xs.push(xs.iter().sum::<f32>() / xs.len() as f32);
    }
    mean_xs.sort_by(f32::total_cmp);
    assert!(matches!(mean_xs[..], [left, right] if left < -3.0 && right > 3.0), "{mean_xs:?}");
    studio.fails("plan film --build shells --parts 3 --part-seed 0,0,20", 2, "3 parts need 3 seeds");
}

#[test]
fn the_preview_shows_both_heads_acting_with_the_sound() {
    const FRAMES: usize = 12;
    const WIDTH: usize = 64;
    const HEIGHT: usize = 32;
    let studio = unplanned();
    let rows: Vec<String> = (0..FRAMES).map(|frame| (frame as f32 / (FRAMES - 1) as f32).to_string()).collect();
    studio.write("yawn.csv", format!("jawOpen\n{}", rows.join("\n")));
    studio.write("text.wav", "not a sound");
    studio.fails("import film --curves yawn.csv --sound text.wav", 1, "not a sound that can be played");
    studio.run_tool("ffmpeg -v error -f lavfi -i sine=frequency=400:duration=2 tone.wav");
    studio.run_all(&[
        "import film --curves yawn.csv --sound tone.wav",
        "plan film --pieces 3",
        "export film preview --shot yawn --out yawn.mp4",
    ]);

    studio.run_tool(&format!("ffmpeg -v error -i yawn.mp4 -s {WIDTH}x{HEIGHT} -pix_fmt gray -f rawvideo pictures.raw"));
    let pictures = studio.read("pictures.raw");
    assert_eq!(pictures.len(), FRAMES * WIDTH * HEIGHT);
    let last_picture = &pictures[(FRAMES - 1) * WIDTH * HEIGHT..];
    // The source is on the left, and the stop-motion version on the right. The top and bottom rows hold captions.
    for columns in [0..WIDTH / 2, WIDTH / 2..WIDTH] {
        let pixels = (4..HEIGHT - 4).flat_map(|row| columns.clone().map(move |column| row * WIDTH + column));
        let changed = pixels.filter(|&pixel| pictures[pixel].abs_diff(last_picture[pixel]) > 30).count();
        assert!(changed >= 4, "only {changed} pixels change in columns {columns:?}");
    }

    // A tone of 400 Hz rises through zero 100 times in a quarter of a second.
    studio.run_tool("ffmpeg -v error -i yawn.mp4 -ss 0.1 -t 0.25 -ac 1 -ar 8000 -f s16le sound.raw");
    let bytes = studio.read("sound.raw");
    let samples: Vec<i16> = bytes.chunks_exact(2).map(|pair| i16::from_le_bytes([pair[0], pair[1]])).collect();
    let rises = samples.windows(2).filter(|pair| pair[0] < 0 && pair[1] >= 0).count();
    assert!((98..=102).contains(&rises), "{rises}");
}
