//! The demo's head, acting for as long as a benchmark needs.

use std::path::Path;

use understudy::internals::{Curves, Matrix, Progress, import::PreparedImport, speech};
use understudy_import::demo;

/// Each shape comes and goes at a pace of its own, so that no two frames are alike.
pub fn acting(frames: usize, seed: usize) -> Curves {
    let names = speech("a", &[]).names;
    let weight = |frame: usize, shape: usize| {
        let wave = |salt: usize| {
            let scatter = ((seed * 7919 + shape * 104_729 + salt * 15_485_863) % 1009) as f32 / 1009.0;
            (frame as f32 * (0.02 + 0.25 * scatter) + 60.0 * scatter).sin()
        };
        (wave(0) * wave(1) * wave(2)).max(0.0)
    };
    Curves { weights: Matrix::from_fn(frames, names.len(), weight), names }
}

/// Stores the head with one shot, or with none if there are no frames.
pub fn store(folder: &Path, detail: f32, frames: usize) {
    let mut prepared = PreparedImport::new("Pip", demo::character(detail, &Progress::default()).unwrap());
    if frames > 0 {
        let performance = demo::act(&prepared.character, &acting(frames, 0)).unwrap();
        prepared.add_shots("shot", &performance, &Default::default(), &Default::default()).unwrap();
    }
    prepared.store(folder).unwrap();
}
