//! One small animation, written in each file format that is simple enough to write here.
//!
//! The mesh is a curved sheet of 4 by 4 vertices, joined by quads. Its bottom row drops like a jaw, over four frames at
//! 24 frames a second. Some files hold the moving mesh, and others only the *curve* of the jaw's weight.

use base64::Engine;
use serde_json::json;

pub const FRAME_COUNT: usize = 4;
/// How far open the jaw is in each frame.
pub const JAW_OPENINGS: [f32; FRAME_COUNT] = [0.0, 0.25, 1.0, 0.5];
pub const VERTEX_COUNT: usize = SIDE * SIDE;
/// The number of vertices along each side of the sheet.
const SIDE: usize = 4;
const QUAD_COUNT: usize = (SIDE - 1) * (SIDE - 1);
const FRAMES_PER_SECOND: f32 = 24.0;

/// The vertices, row by row from the bottom.
pub fn points(jaw_opening: f32) -> Vec<[f32; 3]> {
    let point = |index: usize| {
        let x = (index % SIDE) as f32 - 1.5;
        let row = index / SIDE;
        let drop = if row == 0 { jaw_opening } else { 0.0 };
        [x, row as f32 - drop, 1.0 - 0.25 * x * x]
    };
    (0..VERTEX_COUNT).map(point).collect()
}

/// The corners of each quad, counted from 0.
fn quads() -> Vec<[u32; 4]> {
    let side = SIDE as u32;
    let mut quads = Vec::new();
    for row in 0..side - 1 {
        for column in 0..side - 1 {
            let corner = row * side + column;
            quads.push([corner, corner + 1, corner + side + 1, corner + side]);
        }
    }
    quads
}

fn seconds_at(frame: usize) -> f32 {
    frame as f32 / FRAMES_PER_SECOND
}

/// Every coordinate of every vertex, frame after frame.
fn all_coordinates() -> impl Iterator<Item = f32> {
    JAW_OPENINGS.into_iter().flat_map(points).flatten()
}

/// One frame as a Wavefront OBJ.
pub fn obj(jaw_opening: f32) -> Vec<u8> {
    let mut text = String::new();
    for [x, y, z] in points(jaw_opening) {
        text += &format!("v {x} {y} {z}\n");
    }
    for quad in quads() {
        let [a, b, c, d] = quad.map(|corner| corner + 1);
        text += &format!("f {a}/1 {b}/1 {c}/1 {d}/1\n");
    }
    text.into_bytes()
}

/// One frame as a PLY, either as text or in big-endian binary.
pub fn ply(jaw_opening: f32, is_binary: bool) -> Vec<u8> {
    let format = if is_binary { "binary_big_endian" } else { "ascii" };
    let header = format!(
        "ply\nformat {format} 1.0\n\
         element vertex {VERTEX_COUNT}\nproperty float x\nproperty float y\nproperty float z\n\
         element face {QUAD_COUNT}\nproperty list uchar int vertex_indices\n\
         end_header\n"
    );
    let mut bytes = header.into_bytes();
    for [x, y, z] in points(jaw_opening) {
        if is_binary {
            bytes.extend([x, y, z].map(f32::to_be_bytes).concat());
        } else {
            bytes.extend(format!("{x} {y} {z}\n").into_bytes());
        }
    }
    for [a, b, c, d] in quads() {
        if is_binary {
            bytes.push(4);
            bytes.extend([a, b, c, d].map(u32::to_be_bytes).concat());
        } else {
            bytes.extend(format!("4 {a} {b} {c} {d}\n").into_bytes());
        }
    }
    bytes
}

/// The animation as a PC2 point cache, which is little-endian.
pub fn pc2() -> Vec<u8> {
    let version = 1_u32;
    let start_frame = 0.0_f32;
    let frames_per_sample = 1.0_f32;
    let mut bytes = b"POINTCACHE2\0".to_vec();
    bytes.extend(version.to_le_bytes());
    bytes.extend((VERTEX_COUNT as u32).to_le_bytes());
    bytes.extend(start_frame.to_le_bytes());
    bytes.extend(frames_per_sample.to_le_bytes());
    bytes.extend((FRAME_COUNT as u32).to_le_bytes());
    bytes.extend(all_coordinates().flat_map(f32::to_le_bytes));
    bytes
}

/// The animation as an MDD point cache, which is big-endian.
pub fn mdd() -> Vec<u8> {
    let mut bytes = Vec::new();
    bytes.extend((FRAME_COUNT as u32).to_be_bytes());
    bytes.extend((VERTEX_COUNT as u32).to_be_bytes());
    bytes.extend((0..FRAME_COUNT).map(seconds_at).flat_map(f32::to_be_bytes));
    bytes.extend(all_coordinates().flat_map(f32::to_be_bytes));
    bytes
}

/// The one buffer of a glTF file, and the accessors that describe its arrays.
#[derive(Default)]
struct GltfBuffer {
    bytes: Vec<u8>,
    accessors: Vec<serde_json::Value>,
}

impl GltfBuffer {
    /// glTF's codes for the types of components.
    const FLOAT: u32 = 5126;
    const UNSIGNED_INT: u32 = 5125;

    /// Appends an array of `count` elements of a `kind` such as `VEC3`, and returns the index of its accessor.
    fn add(&mut self, count: usize, kind: &str, component_type: u32, words: impl IntoIterator<Item = u32>) -> usize {
        self.accessors.push(json!({
            "bufferView": 0,
            "byteOffset": self.bytes.len(),
            "count": count,
            "type": kind,
            "componentType": component_type,
        }));
        self.bytes.extend(words.into_iter().flat_map(u32::to_le_bytes));
        self.accessors.len() - 1
    }

    fn add_floats(&mut self, count: usize, kind: &str, values: impl IntoIterator<Item = f32>) -> usize {
        self.add(count, kind, Self::FLOAT, values.into_iter().map(f32::to_bits))
    }
}

/// A glTF file with a blend shape called `jawOpen`, and an animation of its weight.
pub fn gltf() -> Vec<u8> {
    let shut = points(0.0).concat();
    let open = points(1.0).concat();
    let mut buffer = GltfBuffer::default();
    let positions = buffer.add_floats(VERTEX_COUNT, "VEC3", shut.clone());
    let offsets = buffer.add_floats(VERTEX_COUNT, "VEC3", open.iter().zip(&shut).map(|(open, shut)| open - shut));
    let times = buffer.add_floats(FRAME_COUNT, "SCALAR", (0..FRAME_COUNT).map(seconds_at));
    let weights = buffer.add_floats(FRAME_COUNT, "SCALAR", JAW_OPENINGS);
    let corners: Vec<u32> = quads().into_iter().flat_map(|[a, b, c, d]| [a, b, c, a, c, d]).collect();
    let indices = buffer.add(corners.len(), "SCALAR", GltfBuffer::UNSIGNED_INT, corners);

    let uri =
        format!("data:application/octet-stream;base64,{}", base64::prelude::BASE64_STANDARD.encode(&buffer.bytes));
    let document = json!({
        "asset": { "version": "2.0" },
        "scenes": [{ "nodes": [0] }],
        "nodes": [{ "mesh": 0 }],
        "meshes": [{
            "extras": { "targetNames": ["jawOpen"] },
            "primitives": [{
                "attributes": { "POSITION": positions },
                "indices": indices,
                "targets": [{ "POSITION": offsets }],
            }],
        }],
        "animations": [{
            "samplers": [{ "input": times, "output": weights }],
            "channels": [{ "sampler": 0, "target": { "node": 0, "path": "weights" } }],
        }],
        "accessors": buffer.accessors,
        "bufferViews": [{ "buffer": 0, "byteLength": buffer.bytes.len() }],
        "buffers": [{ "byteLength": buffer.bytes.len(), "uri": uri }],
    });
    serde_json::to_vec(&document).unwrap()
}

/// A heading, and then a line for each frame that `row` makes from its index and the jaw's opening.
fn table(heading: &str, row: impl Fn(usize, f32) -> String) -> String {
    let mut text = format!("{heading}\n");
    for (frame, opening) in JAW_OPENINGS.into_iter().enumerate() {
        text += &row(frame, opening);
        text.push('\n');
    }
    text
}

/// The jaw's curve in each layout that can be imported, as a file's name and its text.
pub fn curves() -> Vec<(&'static str, String)> {
    // These count 60 frames to the second, and pass midnight.
    const TIMECODES: [&str; FRAME_COUNT] = ["23:59:59:55.000", "23:59:59:57.500", "00:00:00:00.000", "00:00:00:02.500"];
    let plain = table("JawOpen", |_, opening| opening.to_string());
    let audio2face =
        table(",timeCode,blendShapes.JawOpen", |frame, opening| format!("{frame},{},{opening}", seconds_at(frame)));
    // A byte order mark, a title, semicolons, decimal commas and Windows line ends.
    let german = table("\u{feff}Aufnahme 3\r\n\r\ntime;JAWOPEN\r", |frame, opening| {
        format!("{};{opening}\r", seconds_at(frame)).replace('.', ",")
    });
    let midnight =
        table("Timecode,BlendShapeCount,JawOpen", |frame, opening| format!("{},1,{opening}", TIMECODES[frame]));
    let beat_frames = JAW_OPENINGS.map(|opening| json!({ "weights": [opening] }));
    let beat = json!({ "names": ["jawOpen"], "frames": beat_frames });
    let facs_weights = JAW_OPENINGS.map(|opening| [opening]);
    let facs = json!({ "exportFps": 24, "facsNames": ["shapes.jaw_open"], "weightMat": facs_weights });
    vec![
        ("plain.csv", plain),
        ("a2f.csv", audio2face),
        ("german.csv", german),
        ("midnight.csv", midnight),
        ("beat.json", beat.to_string()),
        ("facs.json", facs.to_string()),
    ]
}
