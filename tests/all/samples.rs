//! Real heads, performances and photographs, from the folder that `UNDERSTUDY_SAMPLES` names.
//!
//! The samples are not in the repository, so these tests run only when ignored tests are asked for.

use std::collections::BTreeSet;

use understudy_model::{PartLayout, Point};

use crate::{
    formats::fuzzing::fuzz_import,
    support::{Studio, max_difference, read_npy, rounds, sample_path},
};

/// A folder in which the samples appear as `data`.
fn studio_with_samples() -> Studio {
    let studio = Studio::empty();
    std::os::unix::fs::symlink(sample_path(""), studio.path("data")).unwrap();
    studio
}

/// The six numbers of a frame's bounding box: the largest x, y and z, and then the largest -x, -y and -z.
fn extents(coordinates: &[f32]) -> [f32; 6] {
    std::array::from_fn(|side| {
        let sign = if side < 3 { 1.0 } else { -1.0 };
        coordinates.iter().skip(side % 3).step_by(3).map(|value| sign * value).fold(f32::MIN, f32::max)
    })
}

/// Imports `sources`, in which `@` stands for the folder of the one take. Returns, for each frame in turn, how far each
/// side of its bounding box has moved since the first frame.
///
/// Boxes are compared because formats order their vertices differently. Their motion is compared because a baked cache
/// has no rest pose, and so is centred by its first frame.
fn motion_of_extents(studio: &Studio, sources: &str) -> Vec<f32> {
    if studio.film().exists() {
        std::fs::remove_dir_all(studio.film()).unwrap();
    }
    studio.run(&format!("import film {}", sources.replace('@', "data/one-take/")));
    studio.run("export film animation --out a.npy");
    let (shape, coordinates) = read_npy(&studio.read("a.npy"));
    let vertex_count = shape[1] as usize;
    let boxes: Vec<[f32; 6]> = coordinates.chunks(3 * vertex_count).map(extents).collect();
    boxes.iter().flat_map(|sides| sides.iter().zip(boxes[0]).map(|(side, first)| side - first)).collect()
}

#[test]
#[ignore = "needs UNDERSTUDY_SAMPLES"]
fn one_take_agrees_in_every_format() {
    let studio = studio_with_samples();
    let reference = motion_of_extents(&studio, "@take.glb");
    assert_eq!(reference.len(), 48 * 6);
    for sources in [
        "@take-meshopt.glb",
        "@take-draco.glb",
        "@take.fbx",
        "@take.abc",
        "@obj",
        "@ply",
        "@take-head-turning.glb",
        "@obj/head0001.obj @take.mdd",
        "@obj/head0001.obj @take-head-turning.pc2",
    ] {
        assert!(max_difference(&reference, &motion_of_extents(&studio, sources)) < 0.15, "{sources}");
    }
}

#[test]
#[ignore = "needs UNDERSTUDY_SAMPLES"]
fn each_sample_imports_or_is_refused_for_its_reason() {
    let studio = studio_with_samples();
    let gltf_names = [
        "AnimatedMorphCube",
        "Box~With~Spaces",
        "InterpolationTest",
        "RiggedSimple",
        "SimpleMorph",
        "SimpleSkin",
        "SimpleSparseAccessor",
    ];
    let other_files = [
        "gltf/RobotExpressive.glb",
        "fbx/blender_279_unicode_7400_binary.fbx",
        "fbx/maya_blend_inbetween_7500_binary.fbx",
        "fbx/maya_dq_weights_7500_binary.fbx",
    ];
    let gltf_files = gltf_names.map(|name| format!("gltf/{name}/{name}.gltf"));
    for (index, file) in gltf_files.iter().map(String::as_str).chain(other_files).enumerate() {
        let report = studio.json(&format!("import p{index} data/formats/{file}"));
        assert!(report["mesh"]["triangles"].as_u64().unwrap() > 0, "{file}");
    }
    studio.fails("import film data/formats/alembic/hdf5.abc", 1, "HDF5");
    studio.fails("import film data/formats/alembic/changing-topology.abc", 1, "topology");

    let curve_files =
        ["MySlate_3_iPhone.csv", "alex_rom_3.csv", "alex_rom_4.csv", "lam_expression.json", "rhubarb_kittens.json"];
    for (index, curves) in curve_files.into_iter().enumerate() {
        let report = studio.json(&format!("import c{index} data/heads/facecap.fbx --curves data/curves/{curves}"));
        let shot = &report["shots"][0];
        assert!(shot["unmatched_curves"].as_array().unwrap().len() <= 1, "{shot}");
        // Lip-sync cues move only the mouth, which leaves the face in one part.
        let mouth_part = if curves.starts_with("rhubarb") { 0 } else { 1 };
        let core_part = mouth_part + 1;
        let plan = studio.json(&format!("plan c{index} --pieces 6"));
        assert_eq!(plan["parts"][mouth_part]["pieces"], 6);
        assert_eq!(plan["parts"][core_part]["pieces"], 1);
    }
}

#[test]
#[ignore = "needs UNDERSTUDY_SAMPLES"]
fn no_spoiled_sample_panics() {
    let studio = Studio::empty();
    let files = [
        "one-take/take.abc",
        "one-take/take-meshopt.glb",
        "one-take/take-draco.glb",
        "formats/gltf/RiggedSimple/RiggedSimple.gltf",
        "formats/fbx/maya_dq_weights_7500_binary.fbx",
    ];
    for file in files {
        let name = file.rsplit('/').next().unwrap();
        studio.write(name, std::fs::read(sample_path(file)).unwrap());
        fuzz_import(&studio, name, &[name], &[], rounds(20, 1500));
    }
}

/// What the height of a moving lid or lip is measured against.
#[derive(Clone, Copy, PartialEq)]
enum Reference {
    Head,
    /// The skin that it touches, such as the other lip.
    TouchingSkin,
}

impl Reference {
    /// How far `moving` lies below the reference, given the point of skin that it touches.
    fn gap(self, touched: Point, moving: Point) -> f32 {
        let reference_height = if self == Self::TouchingSkin { touched.y } else { 0.0 };
        reference_height - moving.y
    }
}

/// A vertex, by its index in its part's mesh and in the whole head's.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Vertex {
    in_part: usize,
    in_head: usize,
}

/// Two vertices of skin that touch either at rest or in a blend shape, by whose gap that shape is measured.
#[derive(Clone, Copy)]
struct Landmarks {
    touched: Vertex,
    moving: Vertex,
}

impl Landmarks {
    /// Vertices nearer than this touch.
    const TOUCHING_MM: f32 = 1.0;

    /// Finds the pair whose gap grows most from the head at `rest` to the head with the `full` shape.
    fn find(part: &PartLayout, rest: &[Point], full: &[Point], reference: Reference) -> Self {
        let skin_triangles = part.mesh.triangles.iter().zip(&part.is_skin).filter(|(_, is_skin)| **is_skin);
        let skin: BTreeSet<Vertex> = skin_triangles
            .flat_map(|(corners, _)| corners.map(|corner| corner as usize))
            .map(|in_part| Vertex { in_part, in_head: part.vertex_ids[in_part] as usize })
            .filter(|vertex| vertex.in_head < rest.len())
            .collect();
        let merit = |pair: &Self| {
            let growth = pair.gap_in_head(full, reference) - pair.gap_in_head(rest, reference);
            // Skin touches inside the mouth too, so the foremost is preferred.
            let forwardness = if reference == Reference::TouchingSkin { rest[pair.touched.in_head].z } else { 0.0 };
            growth + forwardness
        };
        let pairs = skin.iter().flat_map(|&touched| skin.iter().map(move |&moving| Self { touched, moving }));
        let touching = pairs.filter(|pair| pair.touch_in(rest) || pair.touch_in(full));
        touching.max_by(|a, b| merit(a).total_cmp(&merit(b))).unwrap()
    }

    fn touch_in(&self, head: &[Point]) -> bool {
        (head[self.touched.in_head] - head[self.moving.in_head]).norm() < Self::TOUCHING_MM
    }

    fn gap_in_head(&self, head: &[Point], reference: Reference) -> f32 {
        reference.gap(head[self.touched.in_head], head[self.moving.in_head])
    }
}

/// How far a blend shape has gone in one frame, from 0 at rest to 1 at its full weight.
#[derive(Clone, Copy)]
struct Travel {
    in_source: f32,
    in_piece: f32,
}

/// The travel of a blend shape in each frame of the film, read from the height of the lid or lip that it moves most.
fn measure_travel(studio: &Studio, part_name: &str, shape_name: &str, reference: Reference) -> Vec<Travel> {
    let project = studio.project();
    let row = project.character_named(None).unwrap();
    let character = project.character(row.id).unwrap();
    let generation = project.require_current_generation(&row).unwrap();
    let part = generation.parts.iter().find(|part| part.name == part_name).unwrap();
    let part_layout = project.layout(generation.id).unwrap().part(part.position);

    let shape = character.rig.shapes.iter().find(|shape| shape.name == shape_name).unwrap();
    let (_, shape_coordinates) = &shape.stops[0];
    let rest = character.space.shape(&[]);
    let full = character.space.shape(shape_coordinates);
    let landmarks = Landmarks::find(&part_layout, &rest, &full, reference);
    let Landmarks { touched, moving } = landmarks;
    let rest_gap = landmarks.gap_in_head(&rest, reference);
    let full_gap = landmarks.gap_in_head(&full, reference);
    let travel_of = |touched: Point, moving: Point| (reference.gap(touched, moving) - rest_gap) / (full_gap - rest_gap);

    let piece_ids = project.piece_ids(part.id).unwrap();
    let mut travel_of_piece = Vec::new();
    for &piece in &piece_ids {
        let vertices = project.piece_vertices(piece, part_layout.vertex_ids.len()).unwrap();
        travel_of_piece.push(travel_of(vertices[touched.in_part], vertices[moving.in_part]));
    }

    let (shots, film) = project.film(row.id, character.space.rank()).unwrap();
    let assignment = shots.iter().flat_map(|shot| project.assignment(shot.id, part.id).unwrap());
    let landmark_space = character.space.on_vertices(&[touched.in_head as u32, moving.in_head as u32]);
    let mut travels = Vec::new();
    for (coordinates, piece) in film.coordinates.iter().zip(assignment.map(|assigned| assigned.piece)) {
        let points = landmark_space.shape(coordinates);
        travels.push(Travel {
            in_source: travel_of(points[0], points[1]),
            in_piece: travel_of_piece[piece_ids.binary_search(&piece).unwrap()],
        });
    }
    travels
}

/// Of the frames that close farther than `min_closing` in the source, the share whose piece closes at least 70% as far.
fn share_kept(closings: &[Travel], min_closing: f32) -> f32 {
    let closed: Vec<&Travel> = closings.iter().filter(|closing| closing.in_source > min_closing).collect();
    assert!(closed.len() > 30);
    let kept_count = closed.iter().filter(|closing| closing.in_piece >= 0.7 * closing.in_source).count();
    kept_count as f32 / closed.len() as f32
}

/// Turns openings of the lips into closings. They close from as far apart as the widest tenth of the frames have them.
fn lip_closings(mut openings: Vec<Travel>) -> Vec<Travel> {
    openings.sort_by(|a, b| a.in_source.total_cmp(&b.in_source));
    let wide = openings[openings.len() * 9 / 10].in_source;
    let closing =
        |opening: Travel| Travel { in_source: 1.0 - opening.in_source / wide, in_piece: 1.0 - opening.in_piece / wide };
    openings.into_iter().map(closing).collect()
}

#[test]
#[ignore = "needs UNDERSTUDY_SAMPLES"]
fn a_real_film_keeps_its_blinks_and_closed_lips_and_is_shot_in_nearly_the_fewest_swaps() {
    let studio = studio_with_samples();
    let curves = "data/curves/alex_rom_3.csv data/curves/alex_rom_4.csv";
    studio.run(&format!("import film data/heads/ict.glb --height-mm 75 --curves {curves}"));
    assert_eq!(studio.json("plan film --pieces top=20,bottom=30")["warnings"], serde_json::json!([]));

    let blinks = measure_travel(&studio, "top", "eyeBlink_L", Reference::Head);
    let blinks_kept = share_kept(&blinks, 0.8);
    let lip_openings = measure_travel(&studio, "bottom", "jawOpen", Reference::TouchingSkin);
    let closed_lips_kept = share_kept(&lip_closings(lip_openings), 0.95);
    println!("Blinks kept: {blinks_kept:.3}; closed lips kept: {closed_lips_kept:.3}");
    assert!(blinks_kept >= 0.9);
    assert!(closed_lips_kept >= 0.9);

    let schedule = studio.json("schedule film");
    let lower_bound = schedule["lower_bound"].as_f64().unwrap();
    assert!(schedule["swaps"].as_f64().unwrap() <= 1.02 * lower_bound + 2.0);
}

#[test]
#[ignore = "needs UNDERSTUDY_SAMPLES"]
#[cfg(feature = "camera")]
fn real_photographs_are_read_with_their_exif() {
    let mut set = crate::set::FilmSet::new(understudy_devices::camera::PtpDialect::Generic);
    for (name, is_portrait) in [("Canon EOS 450D", false), ("Canon EOS 1000D", true), ("Nikon D5000", false)] {
        // A take is shown one way up, so each photograph has a take of its own.
        set.press(understudy::internals::Command::OpenTake(None));
        set.camera.point_at(Box::new(move |_, _| std::fs::read(sample_path(&format!("photos/{name}.jpg"))).unwrap()));
        let frame = set.shoot();
        set.session.tick();
        let snapshot = set.session.snapshot();
        let picture = snapshot.picture.unwrap();
        assert_eq!(picture.height() > picture.width(), is_portrait, "{name}");
        let capture = snapshot.chosen[frame.index()].as_ref().unwrap();
        assert!(capture.exposure.seconds.is_some(), "{name}");
    }
}
