//! The two shots, written as sounds and keys.

use understudy_model::{Curves, numeric::Matrix};

use super::{ramp, shapes::SHAPES};

const FRAMES_A_SOUND: f32 = 3.0;

/// The start of some shapes' names, and frames with their weights.
type Keys<'a> = (&'a str, &'a [(f32, f32)]);

fn mouth(sound: char) -> &'static [(&'static str, f32)] {
    match sound {
        'a' => &[("jawOpen", 0.85), ("mouthUpperUp", 0.4)],
        'e' => &[("jawOpen", 0.45), ("mouthStretch", 0.6), ("mouthUpperUp", 0.5)],
        'i' => &[("jawOpen", 0.25), ("mouthStretch", 0.9), ("mouthUpperUp", 0.7)],
        'o' => &[("jawOpen", 0.65), ("mouthFunnel", 0.9), ("mouthPucker", 0.3)],
        'u' | 'w' => &[("jawOpen", 0.2), ("mouthPucker", 0.9), ("mouthFunnel", 0.4)],
        'm' | 'b' | 'p' | ' ' => &[],
        _ => &[("jawOpen", 0.22), ("mouthStretch", 0.25), ("mouthUpperUp", 0.4)],
    }
}

fn eased(keys: &[(f32, f32)], frame: f32) -> f32 {
    keys.windows(2).fold(keys[0].1, |value, pair| value + (pair[1].1 - pair[0].1) * ramp(pair[0].0, pair[1].0, frame))
}

/// The mouth speaks `sounds`, a letter every three frames, under the given keys.
pub fn speech(sounds: &str, keys: &[Keys]) -> Curves {
    let sounds: Vec<char> = sounds.chars().collect();
    let weight = |frame: usize, shape: usize| {
        let (name, along) = (SHAPES[shape].0, frame as f32 / FRAMES_A_SOUND);
        let sound = |index: usize| {
            let shapes = mouth(sounds.get(index).copied().unwrap_or(' '));
            shapes.iter().find(|shape| name.starts_with(shape.0)).map_or(0.0, |shape| shape.1)
        };
        let spoken = eased(&[(0.0, sound(along as usize)), (1.0, sound(along as usize + 1))], along.fract());
        spoken
            + keys.iter().filter(|keys| name.starts_with(keys.0)).map(|keys| eased(keys.1, frame as f32)).sum::<f32>()
    };
    let weights = Matrix::from_fn(sounds.len() * FRAMES_A_SOUND as usize, SHAPES.len(), weight);
    Curves { names: SHAPES.iter().map(|shape| shape.0.to_owned()).collect(), weights }
}

pub fn shots() -> [(&'static str, Curves); 2] {
    let hello: [Keys; 4] = [
        ("mouthSmile", &[(0.0, 0.7), (8.0, 0.35), (52.0, 0.35), (60.0, 1.0)]),
        ("browOuterUp", &[(2.0, 0.2), (9.0, 0.9), (24.0, 0.7), (32.0, 0.1), (44.0, 0.1), (50.0, 0.7)]),
        ("browInnerUp", &[(2.0, 0.1), (9.0, 0.6), (26.0, 0.1)]),
        (
            "eyeBlink",
            &[(24.0, 0.0), (26.0, 1.0), (27.0, 1.0), (31.0, 0.0), (60.0, 0.0), (62.0, 1.0), (63.0, 1.0), (67.0, 0.1)],
        ),
    ];
    let surprise: [Keys; 7] = [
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
