//! Reads Moho's switch data (`.dat`), which Papagayo and Rhubarb export.
//!
//! After the signature, each line has a frame, counted from 1, and a mouth. The file does not state its frame rate.

use anyhow::{Context, Result};
use understudy_model::{Message, Remedy};

use super::{
    sheet::{CueOptions, CueSheet},
    track::TrackBuilder,
};
use crate::curves::mouth_sets::PRESTON_BLAIR;

pub const SIGNATURE: &str = "MohoSwitch";
/// The rate at which both programs count unless they are told otherwise.
const USUAL_FPS: f64 = 24.0;
/// Papagayo repeats a rest just before each word, and some versions number it up to this many frames too late.
const MAX_LATE_FRAMES: i32 = 2;
const SEPARATORS: [char; 4] = [' ', '\t', ',', ';'];

struct Switch<'a> {
    line: usize,
    frame: i32,
    mouth: &'a str,
}

pub fn read(text: &str, options: CueOptions, notes: &mut Vec<Message>) -> Result<CueSheet> {
    let fps = options.rates.untimed_fps();
    if options.rates.source_fps.is_none() && fps != USUAL_FPS {
        let text = format!(
            "It gives no frame rate, so it is read at the shot's, {fps} a second; Papagayo and Rhubarb count \
             {USUAL_FPS} unless they are told otherwise."
        );
        notes.push(Message::with_remedy(text, Remedy::SourceRate));
    }
    let mut track = TrackBuilder::at_rest();
    for Switch { line, frame, mouth } in read_switches(text)? {
        let start_seconds = f64::from(frame.max(1) - 1) / fps;
        // Papagayo leaves the mouth out for a word that it could not break down.
        if mouth.is_empty() {
            track.push_rest(start_seconds);
        } else {
            track.push(start_seconds, mouth, &format!("line {line}"))?;
        }
    }
    let end_seconds = track.last_start_seconds() + 1.0 / fps;
    Ok(CueSheet::of_speech(track.finish(PRESTON_BLAIR)?, end_seconds))
}

fn read_switches(text: &str) -> Result<Vec<Switch<'_>>> {
    let mut switches: Vec<Switch> = Vec::new();
    let lines = text.lines().map(|row| row.trim().trim_matches(SEPARATORS)).zip(1..);
    for (row, line) in lines.filter(|(row, _)| !row.is_empty()).skip(1) {
        let (frame, mouth) = row.split_once(SEPARATORS).unwrap_or((row, ""));
        let frame: i32 = frame.parse().ok().with_context(|| format!("line {line}: \"{frame}\" is not a frame"))?;
        let is_late = |earlier: &&mut Switch| (1..=MAX_LATE_FRAMES).contains(&earlier.frame.saturating_sub(frame));
        for earlier in switches.iter_mut().rev().take_while(is_late) {
            earlier.frame = frame;
        }
        switches.push(Switch { line, frame, mouth: mouth.trim_start_matches(SEPARATORS) });
    }
    Ok(switches)
}
