//! A scene keeps its own time: the frames before the first key, animations that play together, and the place of a shot
//! that has begun.

use base64::Engine;
use serde_json::{Value, json};
use understudy::internals::CapturePurpose;
use understudy_model::{Exposure, Frame};

use crate::{
    files::{self, VERTEX_COUNT},
    support::{Studio, read_npy},
};

const FACE: usize = 0;
const LID: usize = 1;
const CONTROL: usize = 2;
/// Keys, each a frame and a weight. The jaw is widest at frame 31.
const LINE: &[(i32, f32)] = &[(25, 0.0), (31, 1.0), (40, 0.2), (57, 0.0)];
const BLINK: &[(i32, f32)] = &[(1, 0.0), (8, 1.0), (14, 0.0)];

/// An animation's name, the node that it drives, and its keys.
type Action<'a> = (&'a str, usize, &'a [(i32, f32)]);

/// Writes `scene.gltf` at 24 frames a second: the sheet as a face, a small copy as a lid, and a control with no mesh.
fn write_scene(studio: &Studio, actions: &[Action]) {
    let mut document: Value = serde_json::from_slice(&files::gltf()).unwrap();
    document["scenes"] = json!([{ "nodes": [FACE, CONTROL] }]);
    document["nodes"] = json!([
        { "name": "Face", "mesh": 0, "children": [LID] },
        { "name": "Lid", "mesh": 0, "scale": [0.1, 0.1, 0.1], "translation": [0.5, 2, 1] },
        { "name": "Control" },
    ]);
    let mut animations = Vec::new();
    for &(name, node, keys) in actions {
        let (path, kind, width) = if node == CONTROL { ("translation", "VEC3", 3) } else { ("weights", "SCALAR", 1) };
        let times = keys.iter().map(|&(frame, _)| frame as f32 / 24.0);
        let values = keys.iter().flat_map(|&(_, value)| vec![value; width]);
        let input = add_accessor(&mut document, keys.len(), "SCALAR", times);
        let output = add_accessor(&mut document, keys.len(), kind, values);
        animations.push(json!({
            "name": name,
            "samplers": [{ "input": input, "output": output }],
            "channels": [{ "sampler": 0, "target": { "node": node, "path": path } }],
        }));
    }
    document["animations"] = animations.into();
    studio.write("scene.gltf", document.to_string());
}

/// Adds an array of floats in a buffer of its own, and returns the index of its accessor.
fn add_accessor(document: &mut Value, count: usize, kind: &str, values: impl Iterator<Item = f32>) -> usize {
    let mut push = |list: &str, item: Value| {
        let items = document[list].as_array_mut().unwrap();
        items.push(item);
        items.len() - 1
    };
    let bytes: Vec<u8> = values.flat_map(f32::to_le_bytes).collect();
    let uri = format!("data:application/octet-stream;base64,{}", base64::prelude::BASE64_STANDARD.encode(&bytes));
    let buffer = push("buffers", json!({ "byteLength": bytes.len(), "uri": uri }));
    let view = push("bufferViews", json!({ "buffer": buffer, "byteLength": bytes.len() }));
    push("accessors", json!({ "bufferView": view, "count": count, "type": kind, "componentType": 5126 }))
}

fn import(studio: &Studio, options: &str) -> Value {
    studio.json(&format!("import film scene.gltf --up y --forward z {options}"))
}

/// Each shot's name and length, as in `line 57, other 20`.
fn shots_in(report: &Value) -> String {
    let describe = |shot: &Value| format!("{} {}", shot["name"].as_str().unwrap(), shot["frames"]);
    report["shots"].as_array().unwrap().iter().map(describe).collect::<Vec<_>>().join(", ")
}

#[track_caller]
fn assert_notes(report: &Value, words: &str) {
    assert!(report["notes"].to_string().contains(words), "{}", report["notes"]);
}

/// The frame of the whole film in which a mesh's jaw is first at its lowest.
fn widest_frame(studio: &Studio, mesh: usize) -> usize {
    studio.run("export film animation --out frames.npy");
    let (shape, coordinates) = read_npy(&studio.read("frames.npy"));
    let heights: Vec<f32> =
        coordinates.chunks(3 * shape[1] as usize).map(|frame| frame[3 * VERTEX_COUNT * mesh + 1]).collect();
    let lowest = heights.iter().copied().fold(f32::MAX, f32::min);
    heights.iter().position(|&height| height < lowest + 1e-3).unwrap() + 1
}

/// Plans the film, and records a take with photographs of the first frames of a shot.
fn begin(studio: &Studio, shot: &str, frame_count: usize) {
    studio.run("plan film --parts 1 --no-core --pieces 2");
    let project = studio.project();
    let shot = project.shot_named(shot).unwrap();
    let take = project.add_take(&shot).unwrap();
    let sheet = project.xsheet(&project.shot(shot.id).unwrap()).unwrap();
    for frame in (0..frame_count).map(Frame::from_index) {
        let picture = project.store_file(&format!("{}/{frame}", take.folder), "jpg", b"picture").unwrap();
        project
            .add_capture(take.id, &sheet, &CapturePurpose::Frames(vec![frame]), &[picture.into()], &Exposure::default())
            .unwrap();
    }
}

/// Makes the project look as if it came from a version that recorded nothing about the shots' sources.
fn forget_sources(studio: &Studio) {
    studio.execute_sql("DELETE FROM setting WHERE name LIKE 'source of shot%'");
}

fn moved(keys: &[(i32, f32)], frames: i32) -> Vec<(i32, f32)> {
    keys.iter().map(|&(frame, weight)| (frame + frames, weight)).collect()
}

fn write_sound(studio: &Studio) {
    studio.run_tool("ffmpeg -v error -f lavfi -i sine=d=3 line.wav");
}

/// How many frames into its sound the first shot starts.
fn sound_start_frames(studio: &Studio) -> f64 {
    let shot = studio.project().shots().unwrap().remove(0);
    (shot.sound.unwrap().start_seconds * 24.0).round()
}

#[test]
fn time_before_the_first_key_is_kept() {
    for (options, shots, widest) in
        [("", "line 57", 31), ("--fps 12", "line 29", 16), ("--frames 21-40", "line 20", 11)]
    {
        let studio = Studio::empty();
        write_scene(&studio, &[("line", FACE, LINE)]);
        let report = import(&studio, options);
        assert_eq!(shots_in(&report), shots);
        assert_notes(&report, "frame 25");
        assert_eq!(widest_frame(&studio, FACE), widest);
    }
}

#[test]
fn a_blink_plays_under_each_of_two_lines() {
    let studio = Studio::empty();
    write_scene(&studio, &[("blink", LID, BLINK), ("line", FACE, LINE), ("other", FACE, &moved(LINE, 10))]);
    assert_eq!(shots_in(&import(&studio, "")), "line 57, other 67");
    for name in ["line", "other"] {
        assert_eq!(widest_frame(&studio, LID), 8, "{name}");
        studio.run(&format!("remove film --shot {name}"));
    }
}

#[test]
fn a_face_that_never_moves_is_imported_and_planned_with_a_warning() {
    let studio = Studio::empty();
    write_scene(&studio, &[("control", CONTROL, LINE)]);
    assert_notes(&import(&studio, ""), "The face never moves. No weight");
    studio.run("plan film --parts 1 --no-core");

    studio.write("zero.csv", "jawOpen\n0\n0\n0\n");
    assert_notes(&studio.json("import film --curves zero.csv"), "The face never moves. Every curve");
    write_scene(&studio, &[("line", FACE, LINE)]);
    assert_notes(&import(&studio, "--frames 1-20"), "does not move in frames 1-20");
    assert!(!import(&studio, "").to_string().contains("The face"));
}

#[test]
fn a_later_import_reports_its_storage_error() {
    let studio = Studio::empty();
    write_scene(&studio, &[("line", FACE, LINE)]);
    import(&studio, "");
    assert_notes(&import(&studio, "--shot again"), "Stored to within 0.00");
}

#[test]
fn a_begun_shot_and_its_sound_stay_in_place_when_an_earlier_key_is_added() {
    let studio = Studio::empty();
    write_sound(&studio);
    write_scene(&studio, &[("line", FACE, LINE)]);
    import(&studio, "--sound line.wav");
    begin(&studio, "line", 1);
    write_scene(&studio, &[("line", FACE, &[&[(-5, 0.0)], LINE].concat())]);
    for _ in 0..2 {
        let report = import(&studio, "--sound line.wav");
        assert_notes(&report, "its frame 1 is frame 7");
        assert_eq!(report["shots"][0]["changed_frames"], json!([]));
        assert_eq!(sound_start_frames(&studio), 0.0);
    }
}

#[test]
fn a_begun_shot_that_was_cut_at_its_first_key_stays_so_and_gets_its_sound_in_step() {
    let studio = Studio::empty();
    write_sound(&studio);
    write_scene(&studio, &[("line", FACE, &moved(LINE, -24))]);
    import(&studio, "--sound line.wav");
    begin(&studio, "line", 1);
    forget_sources(&studio);

    write_scene(&studio, &[("line", FACE, &[&[(20, 0.0)], LINE].concat())]);
    let without_sound = import(&studio, "");
    assert_eq!(without_sound["shots"][0]["changed_frames"], json!([]));
    assert_notes(&without_sound, "1.00 s out of step");
    assert_eq!(sound_start_frames(&studio), 0.0);
    import(&studio, "--sound line.wav");
    assert_eq!(sound_start_frames(&studio), 24.0);
    assert_eq!(widest_frame(&studio, FACE), 7);
}

#[test]
fn the_frames_and_cuts_of_a_begun_shot_mean_what_they_did_at_any_rate() {
    let studio = Studio::empty();
    let options = "--fps 12 --frames 2-14 --cuts 6";
    write_scene(&studio, &[("line", FACE, &moved(LINE, -24))]);
    import(&studio, options);
    begin(&studio, "line_2", 1);
    forget_sources(&studio);

    // The first key is at frame 26, which lies between two of the film's frames.
    write_scene(&studio, &[("line", FACE, &moved(LINE, 1))]);
    for _ in 0..2 {
        let report = import(&studio, options);
        assert_eq!(shots_in(&report), "line_1 4, line_2 9");
        assert!(report["shots"].as_array().unwrap().iter().all(|shot| shot["changed_frames"] == json!([])), "{report}");
    }
}

#[test]
fn keys_that_the_artist_moves_are_an_edit_until_their_frames_are_photographed() {
    let studio = Studio::empty();
    let keys = moved(LINE, -22);
    write_scene(&studio, &[("line", FACE, &keys)]);
    import(&studio, "");
    begin(&studio, "line", 1);
    write_scene(&studio, &[("line", FACE, &moved(&keys, 2))]);
    import(&studio, "");
    assert_eq!(widest_frame(&studio, FACE), 11);

    begin(&studio, "line", 6);
    write_scene(&studio, &[("line", FACE, &moved(&keys, 12))]);
    assert_notes(&import(&studio, ""), "starts where it did");
    assert_eq!(widest_frame(&studio, FACE), 11);
}

/// A text FBX file with a face and a lid, in which each of `stacks` moves the node with the given ID upward between two
/// frames. With `declares_spans`, each stack states those frames as its range.
fn fbx(creator: &str, declares_spans: bool, stacks: &[(&str, u32, [i64; 2])]) -> String {
    const TICKS_PER_FRAME: i64 = 46_186_158_000 / 24;
    let mut objects = String::from(
        "Geometry: 3, \"Geometry::Face\", \"Mesh\" {\nVertices: *12 {\na: 0,0,0,2,0,0,0,2,0,0,0,2\n}\n\
         PolygonVertexIndex: *6 {\na: 0,1,-3,0,3,-2\n}\n}\n\
         Geometry: 4, \"Geometry::Lid\", \"Mesh\" {\nVertices: *9 {\na: 0,0,3,1,0,3,0,1,3\n}\n\
         PolygonVertexIndex: *3 {\na: 0,1,-3\n}\n}\n\
         Model: 1, \"Model::Face\", \"Mesh\" {\n}\nModel: 2, \"Model::Lid\", \"Mesh\" {\n}\n",
    );
    let mut links = String::from("C: \"OO\",1,0\nC: \"OO\",2,1\nC: \"OO\",3,1\nC: \"OO\",4,2\n");
    for (&(name, node, frames), id) in stacks.iter().zip(1..) {
        let [first, last] = frames.map(|frame| frame * TICKS_PER_FRAME);
        let [start, stop] = if declares_spans { [first, last] } else { [0, 0] };
        objects += &format!(
            "AnimationStack: {id}1, \"AnimStack::{name}\", \"\" {{\nProperties70: {{\n\
             P: \"LocalStart\", \"KTime\", \"Time\", \"\",{start}\n\
             P: \"LocalStop\", \"KTime\", \"Time\", \"\",{stop}\n}}\n}}\n\
             AnimationLayer: {id}2, \"AnimLayer::\", \"\" {{\n}}\n\
             AnimationCurveNode: {id}3, \"AnimCurveNode::T\", \"\" {{\n}}\n\
             AnimationCurve: {id}4, \"AnimCurve::\", \"\" {{\nKeyTime: *2 {{\na: {first},{last}\n}}\n\
             KeyValueFloat: *2 {{\na: 0,1\n}}\nKeyAttrFlags: *1 {{\na: 4\n}}\n\
             KeyAttrDataFloat: *4 {{\na: 0,0,0,0\n}}\nKeyAttrRefCount: *1 {{\na: 2\n}}\n}}\n"
        );
        links += &format!(
            "C: \"OO\",{id}2,{id}1\nC: \"OO\",{id}3,{id}2\nC: \"OP\",{id}3,{node},\"Lcl Translation\"\n\
             C: \"OP\",{id}4,{id}3,\"d|Y\"\n"
        );
    }
    format!(
        "; FBX 7.4.0 project file\nFBXHeaderExtension: {{\nFBXVersion: 7400\nCreator: \"{creator}\"\n}}\n\
         Objects: {{\n{objects}}}\nConnections: {{\n{links}}}\n"
    )
}

fn import_fbx(text: String) -> Value {
    let studio = Studio::empty();
    studio.write("scene.fbx", text);
    studio.json("import film scene.fbx --up y --forward z")
}

#[test]
fn an_fbx_take_keeps_its_declared_range_or_else_starts_at_frame_one() {
    let take = [("Take", 2, [25, 57])];
    let declared = import_fbx(fbx("", true, &take));
    assert_eq!(shots_in(&declared), "Take 33");
    assert_notes(&declared, "from frame 25");
    assert_eq!(shots_in(&import_fbx(fbx("", false, &take))), "Take 57");
    assert_eq!(shots_in(&import_fbx(fbx("", true, &[("One", 2, [1, 9]), ("Two", 2, [1, 5])]))), "One 9, Two 5");
}

#[test]
fn blender_actions_in_fbx_are_one_shot_and_play_on_their_own_objects() {
    let stacks = [
        ("Lid|FaceAction", 2, [0, 39]),
        ("Lid|LidAction", 2, [0, 13]),
        ("Face|FaceAction", 1, [0, 39]),
        ("Face|LidAction", 1, [0, 13]),
    ];
    let report = import_fbx(fbx("Blender (stable FBX IO) - 5.0.1 - 5.14.0", true, &stacks));
    assert_eq!(shots_in(&report), "FaceAction 40");
    assert_eq!(report["shots"][0]["head_moves"], true);
    assert_notes(&report, "together: Lid|LidAction, Face|FaceAction.");
    assert!(!report.to_string().contains("never moves"));
}
