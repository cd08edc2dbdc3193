//! Cues from lip-sync programs and spreadsheets.

mod files;
mod kits;
mod sampling;
mod sheets;

use anyhow::Result;
use understudy_import::{CueOptions, CueSheet, FrameRates, Track, read_cues};

const TWELVE_FPS: FrameRates = FrameRates { fps: 12.0, source_fps: None };

/// The cues in a text, and the notes on them as one text.
fn parse_with(text: &str, options: CueOptions) -> Result<(CueSheet, String)> {
    let file = tempfile::NamedTempFile::new()?;
    std::fs::write(&file, text)?;
    let mut notes = Vec::new();
    let cues = read_cues(file.path(), options, &mut notes)?;
    Ok((cues, notes.iter().map(|note| note.text.as_str()).collect()))
}

#[track_caller]
fn parse(text: &str) -> CueSheet {
    let (cues, _) = parse_with(text, CueOptions::new(TWELVE_FPS)).unwrap_or_else(|error| panic!("{text}: {error}"));
    cues
}

fn poses(count: usize, seconds: f64) -> Vec<std::ops::Range<f64>> {
    (0..count).map(|pose| pose as f64 * seconds..(pose + 1) as f64 * seconds).collect()
}

/// The mouths of some frames at 12 a second, with a dot for a frame that has no cue.
fn shown(track: &Track, frame_count: usize) -> String {
    let mouths = track.sample(&poses(frame_count, 1.0 / 12.0)).mouths;
    mouths.iter().map(|mouth| mouth.map_or(".", |mouth| &track.mouths[mouth].name)).collect::<Vec<_>>().join(" ")
}
