//! Sizing a character by its head, and VRM avatars.

use std::f32::consts::{PI, TAU};

use serde_json::{Value, json};
use understudy_import::{HeadOptions, HeightOf, demo, import_character};
use understudy_model::{Point, Progress, as_coordinates};

use crate::support::Studio;

const RINGS: u32 = 12;
const SEGMENTS: u32 = 16;
/// The avatar's hat is a ball as large as its head, so the two are twice as tall as the head.
const HEAD_RADIUS: f32 = 0.1;

/// A glTF file in the making, with its one buffer.
#[derive(Default)]
struct Gltf {
    bytes: Vec<u8>,
    views: Vec<Value>,
    accessors: Vec<Value>,
    meshes: Vec<Value>,
}

impl Gltf {
    fn add_accessor(&mut self, bytes: Vec<u8>, mut accessor: Value) -> usize {
        accessor["bufferView"] = self.views.len().into();
        self.views.push(json!({"buffer": 0, "byteOffset": self.bytes.len(), "byteLength": bytes.len()}));
        self.bytes.extend(bytes);
        self.accessors.push(accessor);
        self.accessors.len() - 1
    }

    fn add_points(&mut self, points: &[Point]) -> usize {
        let bytes = as_coordinates(points).iter().flat_map(|value| value.to_le_bytes()).collect();
        self.add_accessor(bytes, json!({"componentType": 5126, "type": "VEC3", "count": points.len()}))
    }

    /// Adds a mesh that is a ball. If it `opens`, it has a morph target that stretches it up and down.
    fn add_ball(&mut self, centre: [f32; 3], radius: f32, opens: bool) {
        let mut offsets = Vec::new();
        let mut indices = Vec::new();
        for (ring, segment) in (0..=RINGS).flat_map(|ring| (0..SEGMENTS).map(move |segment| (ring, segment))) {
            let down = PI * ring as f32 / RINGS as f32;
            let around = TAU * segment as f32 / SEGMENTS as f32;
            offsets.push(radius * Point::new(down.sin() * around.sin(), down.cos(), down.sin() * around.cos()));
            let [here, next] = [segment, (segment + 1) % SEGMENTS].map(|column| ring * SEGMENTS + column);
            if ring > 0 {
                indices.extend([here - SEGMENTS, here, next, here - SEGMENTS, next, next - SEGMENTS]);
            }
        }
        let positions: Vec<Point> = offsets.iter().map(|offset| Point::from(centre) + offset).collect();
        let index_bytes = indices.iter().flat_map(|index| index.to_le_bytes()).collect();
        let index_accessor = json!({"componentType": 5125, "type": "SCALAR", "count": indices.len()});
        let mut primitive = json!({
            "attributes": {"POSITION": self.add_points(&positions)},
            "indices": self.add_accessor(index_bytes, index_accessor),
        });
        if opens {
            let stretch: Vec<Point> = offsets.iter().map(|offset| Point::y() * offset.y).collect();
            primitive["targets"] = json!([{"POSITION": self.add_points(&stretch)}]);
        }
        self.meshes.push(json!({"primitives": [primitive], "extras": {"targetNames": ["gape"]}}));
    }
}

/// A studio with `avatar.gltf`: a body, and on a bone of no telling name a head, a hat and a mouth at this Z.
fn with_avatar(mouth_z: f32, extensions: Value) -> Studio {
    let mut gltf = Gltf::default();
    gltf.add_ball([0.0, 0.5, 0.0], 0.5, false);
    gltf.add_ball([0.0, 1.1, 0.0], HEAD_RADIUS, false);
    gltf.add_ball([0.0, 1.3, 0.0], HEAD_RADIUS, false);
    gltf.add_ball([0.0, 1.07, mouth_z], 0.02, true);
    let document = json!({
        "asset": {"version": "2.0"},
        "nodes": [
            {"name": "trunk", "mesh": 0},
            {"name": "bone.005", "children": [2, 3, 4]},
            {"name": "ball", "mesh": 1},
            {"name": "topper", "mesh": 2},
            {"name": "mouth", "mesh": 3},
        ],
        "meshes": gltf.meshes,
        "accessors": gltf.accessors,
        "bufferViews": gltf.views,
        "buffers": [{"uri": "avatar.bin", "byteLength": gltf.bytes.len()}],
        "extensions": extensions,
    });
    let studio = Studio::empty();
    studio.write("avatar.gltf", document.to_string());
    studio.write("avatar.bin", gltf.bytes);
    studio.write("line.csv", "vrm.aa\n0\n1\n0\n");
    studio
}

fn with_vrm_0_avatar() -> Studio {
    let group = json!({"name": "A", "presetName": "a", "binds": [{"mesh": 3, "index": 0, "weight": 100}]});
    let extension = json!({
        "humanoid": {"humanBones": [{"bone": "head", "node": 1}]},
        "blendShapeMaster": {"blendShapeGroups": [group]},
    });
    with_avatar(-HEAD_RADIUS, json!({"VRM": extension}))
}

#[track_caller]
fn assert_mm(value: &Value, expected: f64) {
    assert!((value.as_f64().unwrap() - expected).abs() < 0.05, "{value} is not {expected}");
}

#[test]
fn a_vrm_avatar_needs_no_option_and_options_overrule_it() {
    let studio = with_vrm_0_avatar();
    let report = studio.json("import film avatar.gltf --curves line.csv");
    assert_eq!(report["mesh"]["forward"], "-Z");
    assert_eq!(report["mesh"]["meshes_kept"], json!(["ball", "mouth", "topper"]));
    assert_eq!(report["shots"][0]["unmatched_curves"], json!([]));

    let overruled = studio.json("import other avatar.gltf --forward +x --head mouth");
    assert_eq!(overruled["mesh"]["forward"], "+X");
    assert_ne!(overruled["mesh"]["meshes_kept"], report["mesh"]["meshes_kept"]);
}

#[test]
fn a_mouth_that_is_stuck_on_shows_the_front_and_doubt_is_reported() {
    let import = |mouth_z| with_avatar(mouth_z, json!({})).run("import film avatar.gltf --head bone.005");
    let backward = import(-HEAD_RADIUS);
    assert!(backward.contains("faces -Z") && !backward.contains("--forward"), "{backward}");
    let hidden = import(0.0);
    assert!(hidden.contains("faces +Z") && hidden.contains("--forward"), "{hidden}");
}

#[test]
fn the_height_of_everything_counts_the_hat_and_says_so() {
    let report = with_vrm_0_avatar().json("import film avatar.gltf --height-mm 60");
    assert_mm(&report["mesh"]["size_mm"][1], 60.0);
    assert_mm(&report["mesh"]["head_height_mm"], 30.0);
    assert!(report["mesh"]["notes"].to_string().contains("--head-height-mm"));
}

#[test]
fn the_height_of_the_head_is_fixed_by_the_first_import_and_always_reported() {
    let studio = with_vrm_0_avatar();
    let first = studio.json("import film avatar.gltf --head-height-mm 40");
    assert_mm(&first["mesh"]["head_height_mm"], 40.0);
    assert_mm(&first["mesh"]["size_mm"][1], 80.0);
    assert!(!first["mesh"]["notes"].to_string().contains("--head-height-mm"));

    assert_mm(
        &studio.json("import film --curves line.csv --head-height-mm 40")["printed_size"]["head_height_mm"],
        40.0,
    );
    assert!(studio.run("import film --curves line.csv --height-mm 80").contains("40.0 mm from chin to crown"));
    studio.fails("import film --curves line.csv --head-height-mm 80", 2, "40.0 mm from chin to crown");
    studio.fails("import film --curves line.csv --height-mm 40", 2, "80.0 mm tall");

    assert_mm(&studio.json("status film")["characters"][0]["printed_size"]["size_mm"][1], 80.0);
    assert!(studio.run("status film").contains("40.0 mm from chin to crown"));
}

#[test]
fn the_demo_head_is_sized_without_its_tuft() {
    let options = HeadOptions { height_mm: 49.0, height_of: HeightOf::Head, ..HeadOptions::default() };
    let (character, _, summary) = import_character(&demo::scene(0.45), &options, &Progress::default()).unwrap();
    assert!((summary.head_height_mm - 49.0).abs() < 0.05, "{}", summary.head_height_mm);
    // The skull is modelled about 49 units tall.
    let scale = character.head_from_source[(1, 1)];
    assert!((scale - 1.0).abs() < 0.05, "{scale}");
}
