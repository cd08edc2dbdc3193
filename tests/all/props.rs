//! Hair, hats and glasses that are printed apart from the pieces.

use understudy::internals::import::PreparedImport;
use understudy_import::{HeadOptions, demo, import_character};
use understudy_model::{Bounds, Material, Mesh, Point, Progress, SceneObject};

use crate::support::Studio;

/// A sheet with a point for each pair of numbers from 0 to 1.
fn sheet(name: &str, material: Material, point_at: impl Fn(f32, f32) -> Point) -> SceneObject {
    const SIDE: u32 = 17;
    let share = |index: u32| index as f32 / (SIDE - 1) as f32;
    let positions: Vec<Point> =
        (0..SIDE * SIDE).map(|index| point_at(share(index % SIDE), share(index / SIDE))).collect();
    let cells = (0..SIDE * (SIDE - 1)).filter(|first| first % SIDE != SIDE - 1);
    let triangles = cells.flat_map(|at| [[at, at + 1, at + SIDE], [at + 1, at + SIDE + 1, at + SIDE]]).collect();
    let mesh = Mesh::with_one_material(positions.len(), triangles, material);
    SceneObject { name: name.to_owned(), positions, mesh, ..SceneObject::default() }
}

/// The demo's head, with a green hat that reaches from its nape to its forehead, and a halo in the air behind it.
fn dressed() -> Studio {
    let mut scene = demo::scene(0.45);
    scene.objects.retain(|object| object.name != "hair");
    let skull = Bounds::of(scene.objects[0].positions.iter().copied());
    scene.objects.push(sheet("Hat: felt", Material::new("Felt", [0, 200, 0]), |across, along| {
        let direction = Point::new(1.2 * across - 0.6, 1.0, 2.4 * along - 1.2).normalize();
        skull.centre() + 0.52 * direction.component_mul(&skull.size())
    }));
    scene.objects.push(sheet("Halo", Material::new("Gold", [200, 160, 0]), |across, up| {
        Point::new(8.0 * across - 4.0, 8.0 * up, skull.low.z - 9.0)
    }));
    let options = HeadOptions { height_mm: 45.0, ..HeadOptions::default() };
    let (character, _, _) = import_character(&scene, &options, &Progress::default()).unwrap();

    let studio = Studio::empty();
    let mut prepared = PreparedImport::new("Pip", character);
    let acting = demo::perform(&prepared.character, &demo::speech("am", &[])).unwrap();
    prepared.add_shots("hello", &acting, &Default::default(), &Default::default()).unwrap();
    prepared.store(&studio.film()).unwrap();
    studio.run("plan film --parts 1 --pieces 2 --smooth 0");
    studio
}

#[test]
fn a_head_with_no_props_says_so() {
    let studio = Studio::planned();
    studio.run("plan film --keep hair --pieces 2");
    let report = studio.json("export film props --out props");
    assert_eq!(report["summary"], "no props");
    assert!(report["warnings"][0].as_str().unwrap().contains("Pip has no props"));
}

#[test]
fn a_hat_is_trimmed_and_written_and_a_halo_is_named() {
    let studio = dressed();
    let report = studio.json("export film props --out props");
    let [hat, halo] = &report["props"].as_array().unwrap()[..] else { panic!("{report}") };
    assert_eq!(hat["solids"][0]["file"], "Hat_ felt.stl", "{report}");
    assert!(hat["trimmed_share"].as_f64().unwrap() > 0.05, "{report}");
    assert!(halo["unprintable"].as_str().unwrap().contains("hangs in the air"), "{report}");
    assert!(report["warnings"][1].as_str().unwrap().starts_with("Halo is unprintable"), "{report}");

    const STL_HEADER_BYTES: usize = 84;
    assert!(studio.read("props/Hat_ felt.stl").len() > STL_HEADER_BYTES);
    assert!(studio.read("props/lift-off/Hat_ felt front.stl").len() > STL_HEADER_BYTES);
    assert!(!studio.path("props/Halo.stl").exists());
}

#[test]
fn both_heads_of_the_preview_wear_the_hat() {
    const WIDTH: usize = 320;
    let studio = dressed();
    studio.run("export film preview --out hello.mp4");
    studio
        .run_tool(&format!("ffmpeg -v error -i hello.mp4 -frames:v 1 -s {WIDTH}x180 -pix_fmt rgb24 -f rawvideo first"));
    let mut green_pixels_by_panel = [0; 2];
    let picture = studio.read("first");
    let (pixels, _) = picture.as_chunks::<3>();
    for (index, &[red, green, _]) in pixels.iter().enumerate() {
        green_pixels_by_panel[index % WIDTH / (WIDTH / 2)] += usize::from(green > red.saturating_add(60));
    }
    assert!(green_pixels_by_panel.iter().all(|&count| count > 50), "{green_pixels_by_panel:?}");
}
