//! The demo's acting: lip sync from a string of letters, with keyframed expressions on top.
//!
//! The result is curves, a weight for each of the rig's blend shapes in each frame. A name here is a prefix, so
//! `eyeBlink` drives both `eyeBlinkLeft` and `eyeBlinkRight`.

use understudy_model::{Curves, numeric::Matrix};

use super::{falloff::smoothstep, shapes::SHAPES};

/// Eight sounds a second, at 24 frames a second.
const FRAMES_PER_SOUND: usize = 3;
const SILENCE: char = ' ';

/// A prefix of shapes' names, and at least one key for them. A key is a frame and a weight, and the frames ascend.
type KeyedCurve<'a> = (&'a str, &'a [(f32, f32)]);

/// The mouth speaks `sounds`, a letter every three frames, with a space for silence. `expressions` are added to that.
pub fn speech(sounds: &str, expressions: &[KeyedCurve]) -> Curves {
    let sounds: Vec<char> = sounds.chars().collect();
    let weight = |frame: usize, shape: usize| {
        let name = SHAPES[shape].name;
        let own_curves = expressions.iter().filter(|&&(prefix, _)| name.starts_with(prefix));
        let keyed: f32 = own_curves.map(|&(_, keys)| ease_between_keys(keys, frame as f32)).sum();
        lip_sync_weight(&sounds, name, frame) + keyed
    };
    let weights = Matrix::from_fn(sounds.len() * FRAMES_PER_SOUND, SHAPES.len(), weight);
    Curves { names: SHAPES.iter().map(|shape| shape.name.to_owned()).collect(), weights }
}

/// A shape's weight in a frame, as the mouth eases from one sound to the next.
fn lip_sync_weight(sounds: &[char], shape_name: &str, frame: usize) -> f32 {
    let weight_for_sound = |index: usize| {
        let mouth = mouth_for(sounds.get(index).copied().unwrap_or(SILENCE));
        mouth.iter().find(|&&(prefix, _)| shape_name.starts_with(prefix)).map_or(0.0, |&(_, weight)| weight)
    };
    let position = frame as f32 / FRAMES_PER_SOUND as f32;
    let current = position as usize;
    ease_between_keys(&[(0.0, weight_for_sound(current)), (1.0, weight_for_sound(current + 1))], position.fract())
}

/// The prefixes of the shapes that make a sound, each with its weight.
fn mouth_for(sound: char) -> &'static [(&'static str, f32)] {
    match sound {
        'a' => &[("jawOpen", 0.85), ("mouthUpperUp", 0.4)],
        'e' => &[("jawOpen", 0.45), ("mouthStretch", 0.6), ("mouthUpperUp", 0.5)],
        'i' => &[("jawOpen", 0.25), ("mouthStretch", 0.9), ("mouthUpperUp", 0.7)],
        'o' => &[("jawOpen", 0.65), ("mouthFunnel", 0.9), ("mouthPucker", 0.3)],
        'u' | 'w' => &[("jawOpen", 0.2), ("mouthPucker", 0.9), ("mouthFunnel", 0.4)],
        'm' | 'b' | 'p' | SILENCE => &[],
        _ => &[("jawOpen", 0.22), ("mouthStretch", 0.25), ("mouthUpperUp", 0.4)],
    }
}

/// The value at a time, eased in and out between keys and held beyond them. Each key is a time and a value.
fn ease_between_keys(keys: &[(f32, f32)], time: f32) -> f32 {
    let (_, mut value) = keys[0];
    for &[(from_time, from_value), (to_time, to_value)] in keys.array_windows() {
        value += (to_value - from_value) * smoothstep(from_time, to_time, time);
    }
    value
}

/// The name and the curves of each shot.
pub fn shots() -> [(&'static str, Curves); 2] {
    let hello: [KeyedCurve; 4] = [
        ("mouthSmile", &[(0.0, 0.7), (8.0, 0.35), (52.0, 0.35), (60.0, 1.0)]),
        ("browOuterUp", &[(2.0, 0.2), (9.0, 0.9), (24.0, 0.7), (32.0, 0.1), (44.0, 0.1), (50.0, 0.7)]),
        ("browInnerUp", &[(2.0, 0.1), (9.0, 0.6), (26.0, 0.1)]),
        (
            "eyeBlink",
            &[(24.0, 0.0), (26.0, 1.0), (27.0, 1.0), (31.0, 0.0), (60.0, 0.0), (62.0, 1.0), (63.0, 1.0), (67.0, 0.1)],
        ),
    ];
    let surprise: [KeyedCurve; 7] = [
        ("browDown", &[(0.0, 0.9), (22.0, 1.0), (26.0, 0.0)]),
        ("mouthFrown", &[(0.0, 0.7), (22.0, 0.8), (26.0, 0.0)]),
        ("eyeBlink", &[(0.0, 0.3), (20.0, 0.35), (22.0, 1.0), (23.0, 1.0), (26.0, 0.0)]),
        ("eyeWide", &[(24.0, 0.0), (27.0, 1.0), (42.0, 0.9), (50.0, 0.0)]),
        ("browInnerUp", &[(24.0, 0.0), (27.0, 1.0), (42.0, 0.9), (52.0, 0.3)]),
        ("browOuterUp", &[(24.0, 0.0), (27.0, 1.0), (42.0, 0.8), (52.0, 0.4)]),
        ("mouthSmile", &[(42.0, 0.0), (52.0, 1.0)]),
    ];
    [("hello", speech("  heloou  aim piip      ", &hello)), ("surprise", speech(" wats t  ooo waau ee", &surprise))]
}
