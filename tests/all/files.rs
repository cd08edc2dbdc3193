//! One small animation, written in each format that is simple enough to write here.

use base64::Engine;
use serde_json::json;

pub const FRAMES: usize = 4;
const SIDE: usize = 4;

/// How far open the jaw is in each frame.
pub const OPENING: [f32; FRAMES] = [0.0, 0.25, 1.0, 0.5];

/// A curved sheet whose bottom row drops.
pub fn points(opening: f32) -> Vec<[f32; 3]> {
    let point = |index: usize| {
        let (x, y) = ((index % SIDE) as f32 - 1.5, (index / SIDE) as f32);
        [x, y - if index < SIDE { opening } else { 0.0 }, 1.0 - 0.25 * x * x]
    };
    (0..SIDE * SIDE).map(point).collect()
}

fn quads() -> impl Iterator<Item = [u32; 4]> {
    let side = SIDE as u32;
    (0..side * (side - 1)).filter(move |at| at % side < side - 1).map(move |at| [at, at + 1, at + side + 1, at + side])
}

pub fn obj(opening: f32) -> Vec<u8> {
    let vertices = points(opening).into_iter().map(|[x, y, z]| format!("v {x} {y} {z}\n"));
    vertices
        .chain(quads().map(|[a, b, c, d]| format!("f {}/1 {}/1 {}/1 {}/1\n", a + 1, b + 1, c + 1, d + 1)))
        .collect::<String>()
        .into_bytes()
}

pub fn ply(opening: f32, is_binary: bool) -> Vec<u8> {
    let format = if is_binary { "binary_big_endian" } else { "ascii" };
    let properties =
        "property float x\nproperty float y\nproperty float z\nelement face 9\nproperty list uchar int vertex_indices";
    let mut bytes = format!("ply\nformat {format} 1.0\nelement vertex 16\n{properties}\nend_header\n").into_bytes();
    for [x, y, z] in points(opening) {
        bytes.extend(if is_binary {
            [x, y, z].map(f32::to_be_bytes).concat()
        } else {
            format!("{x} {y} {z}\n").into_bytes()
        });
    }
    for [a, b, c, d] in quads() {
        bytes.extend(if is_binary {
            [vec![4], [a, b, c, d].map(u32::to_be_bytes).concat()].concat()
        } else {
            format!("4 {a} {b} {c} {d}\n").into_bytes()
        });
    }
    bytes
}

fn samples() -> impl Iterator<Item = f32> {
    OPENING.into_iter().flat_map(points).flatten()
}

pub fn pc2() -> Vec<u8> {
    let header =
        [1, 16, 0_f32.to_bits(), 1_f32.to_bits(), FRAMES as u32].into_iter().chain(samples().map(f32::to_bits));
    b"POINTCACHE2\0".iter().copied().chain(header.flat_map(u32::to_le_bytes)).collect()
}

pub fn mdd() -> Vec<u8> {
    let times = (0..FRAMES).map(|frame| frame as f32 / 24.0);
    [FRAMES as u32, 16].into_iter().chain(times.chain(samples()).map(f32::to_bits)).flat_map(u32::to_be_bytes).collect()
}

/// With a shape called `jawOpen`, and an animation of it.
pub fn gltf() -> Vec<u8> {
    let offsets = points(1.0).concat().into_iter().zip(points(0.0).concat()).map(|(open, shut)| open - shut);
    let floats = points(0.0)
        .concat()
        .into_iter()
        .chain(offsets)
        .chain((0..FRAMES).map(|frame| frame as f32 / 24.0))
        .chain(OPENING);
    let buffer: Vec<u8> = floats
        .map(f32::to_bits)
        .chain(quads().flat_map(|[a, b, c, d]| [a, b, c, a, c, d]))
        .flat_map(u32::to_le_bytes)
        .collect();
    let accessor = |offset: usize, count: usize, kind: &str, component: u32| json!({ "bufferView": 0, "byteOffset": offset, "count": count, "type": kind, "componentType": component });
    let document = json!({
        "asset": { "version": "2.0" },
        "scenes": [{ "nodes": [0] }],
        "nodes": [{ "mesh": 0 }],
        "meshes": [{ "extras": { "targetNames": ["jawOpen"] }, "primitives": [{ "attributes": { "POSITION": 0 }, "indices": 4, "targets": [{ "POSITION": 1 }] }] }],
        "animations": [{ "samplers": [{ "input": 2, "output": 3 }], "channels": [{ "sampler": 0, "target": { "node": 0, "path": "weights" } }] }],
        "accessors": [accessor(0, 16, "VEC3", 5126), accessor(192, 16, "VEC3", 5126), accessor(384, 4, "SCALAR", 5126), accessor(400, 4, "SCALAR", 5126), accessor(416, 54, "SCALAR", 5125)],
        "bufferViews": [{ "buffer": 0, "byteLength": buffer.len() }],
        "buffers": [{ "byteLength": buffer.len(), "uri": format!("data:application/octet-stream;base64,{}", base64::prelude::BASE64_STANDARD.encode(&buffer)) }],
    });
    serde_json::to_vec(&document).unwrap()
}

/// The same acting as curves, in each layout, with the file's name.
pub fn curves() -> Vec<(&'static str, String)> {
    let rows = |row: &dyn Fn(usize, f32) -> String| {
        OPENING.iter().enumerate().map(|(frame, &opening)| row(frame, opening) + "\n").collect::<String>()
    };
    let timecode = |frame: usize| {
        if frame < 2 {
            format!("23:59:59:{}", ["55.000", "57.500"][frame])
        } else {
            format!("00:00:00:{}", ["00.000", "02.500"][frame - 2])
        }
    };
    vec![
        ("plain.csv", "JawOpen\n".to_owned() + &rows(&|_, opening| opening.to_string())),
        (
            "a2f.csv",
            ",timeCode,blendShapes.JawOpen\n".to_owned()
                + &rows(&|frame, opening| format!("{frame},{},{opening}", frame as f32 / 24.0)),
        ),
        (
            "german.csv",
            "\u{feff}Aufnahme 3\r\n\r\ntime;JAWOPEN\r\n".to_owned()
                + &rows(&|frame, opening| format!("{};{opening}\r", frame as f32 / 24.0).replace('.', ",")),
        ),
        (
            "midnight.csv",
            "Timecode,BlendShapeCount,JawOpen\n".to_owned()
                + &rows(&|frame, opening| format!("{},1,{opening}", timecode(frame))),
        ),
        (
            "beat.json",
            json!({ "names": ["jawOpen"], "frames": OPENING.map(|opening| json!({ "weights": [opening] })) })
                .to_string(),
        ),
        (
            "facs.json",
            json!({ "exportFps": 24, "facsNames": ["shapes.jaw_open"], "weightMat": OPENING.map(|opening| [opening]) })
                .to_string(),
        ),
    ]
}
