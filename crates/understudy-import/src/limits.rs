//! Sizes beyond which a file is refused. Where a reader learns a count before it reads the data, it checks the count
//! first, so that a damaged one does not exhaust the memory.

use anyhow::{Result, ensure};
use understudy_model::text::count_noun;

const MAX_VERTICES: usize = 2_000_000;
/// A closed mesh has about two triangles for each vertex, so this allows twice what the vertex limit needs.
const MAX_TRIANGLES: usize = 8_000_000;
/// Over eleven hours at 24 frames a second. A longer animation most likely has wrong times.
const MAX_FRAMES: usize = 1_000_000;

pub fn check_vertices(number: usize) -> Result<()> {
    check(number, MAX_VERTICES, "vertex", "export a lighter mesh")
}

pub fn check_triangles(number: usize) -> Result<()> {
    check(number, MAX_TRIANGLES, "triangle", "export a lighter mesh")
}

pub fn check_frames(number: usize) -> Result<()> {
    check(number, MAX_FRAMES, "frame", "check its times, or export it shot by shot")
}

fn check(number: usize, limit: usize, noun: &str, advice: &str) -> Result<()> {
    ensure!(
        number <= limit,
        "it has {} and the limit is {}; {advice}",
        count_noun(number, noun),
        count_noun(limit, noun)
    );
    Ok(())
}
