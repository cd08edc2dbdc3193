//! The demo's head, acting for as long as a benchmark needs.

#![allow(dead_code, reason = "not every benchmark uses both functions")]

use std::path::Path;

use understudy::internals::import::PreparedImport;
use understudy_import::demo;
use understudy_model::{Curves, Progress, numeric::Matrix};

/// The waves' frequencies lie in this span above the slowest, in radians a frame: from a mood to a syllable.
const SLOWEST_WAVE: f32 = 0.02;
const WAVE_SPAN: f32 = 0.25;
/// Many turns, so that a wave's phase is unrelated to its frequency.
const PHASE_SPAN: f32 = 60.0;

/// Weights for the demo's shapes. Each is a product of three waves of its own, so that no two frames are alike.
pub fn acting(frames: usize, seed: usize) -> Curves {
    let names = demo::speech("a", &[]).names;
    let weight = |frame: usize, shape: usize| {
        let wave = |index: usize| {
            let random = hashed_fraction(seed, shape, index);
            (frame as f32 * (SLOWEST_WAVE + WAVE_SPAN * random) + PHASE_SPAN * random).sin()
        };
        (wave(0) * wave(1) * wave(2)).max(0.0)
    };
    Curves { weights: Matrix::from_fn(frames, names.len(), weight), names }
}

/// A number from 0 to 1 that looks random. The factors and the modulus are arbitrary primes.
fn hashed_fraction(seed: usize, shape: usize, wave: usize) -> f32 {
    ((seed * 7919 + shape * 104_729 + wave * 15_485_863) % 1009) as f32 / 1009.0
}

/// Makes a project of the head with one shot, or with none if there are no frames.
/// `detail` scales the number of vertices each way.
pub fn store(folder: &Path, detail: f32, frames: usize) {
    let mut prepared = PreparedImport::new("Pip", demo::character(detail, &Progress::default()).unwrap());
    if frames > 0 {
        let performance = demo::perform(&prepared.character, &acting(frames, 0)).unwrap();
        prepared.add_shots("shot", &performance, &Default::default(), &Default::default()).unwrap();
    }
    prepared.store(folder).unwrap();
}
