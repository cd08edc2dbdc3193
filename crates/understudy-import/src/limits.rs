//! Sizes past which a file is refused before any memory is taken for it.

use anyhow::{Result, ensure};
use understudy_model::text::count;

pub const MAX_VERTICES: usize = 2_000_000;
pub const MAX_TRIANGLES: usize = 8_000_000;
pub const MAX_FRAMES: usize = 1_000_000;

fn check(number: usize, most: usize, noun: &str, advice: &str) -> Result<()> {
    ensure!(number <= most, "it has {} and the limit is {}; {advice}", count(number, noun), count(most, noun));
    Ok(())
}

pub fn check_vertices(number: usize) -> Result<()> {
    check(number, MAX_VERTICES, "vertex", "export a lighter mesh")
}

pub fn check_triangles(number: usize) -> Result<()> {
    check(number, MAX_TRIANGLES, "triangle", "export a lighter mesh")
}

pub fn check_frames(number: usize) -> Result<()> {
    check(number, MAX_FRAMES, "frame", "check its times, or export it shot by shot")
}
