//! Reads a file of curves (named blend-shape weights over time) in any supported format, told apart by content.

#[cfg(test)]
mod tests;

use std::path::Path;

use anyhow::{Result, ensure};
use understudy_model::{
    Curves, Message,
    text::{Table, read_text},
};

use super::{json, rhubarb::Cues, table};
use crate::options::FrameRates;

/// Returns one row of weights for each frame of the film, and appends to `notes` what the user should know.
pub fn read_curves(path: &Path, rates: FrameRates, notes: &mut Vec<Message>) -> Result<Curves> {
    parse_curves(&read_text(path)?, rates, notes)
}

fn parse_curves(text: &str, rates: FrameRates, notes: &mut Vec<Message>) -> Result<Curves> {
    ensure!(!text.trim().is_empty(), "it is empty");
    let is_json = text.trim_start().starts_with(['{', '[']);
    let recording = if is_json {
        let document = json::parse(text)?;
        if let Some(cues) = json::field(&document, "mouthCues") {
            return Cues::from_json(cues)?.to_curves(rates.fps);
        }
        json::read_recording(&document, rates, notes)?
    } else {
        let table = Table::parse(text)?;
        if let Some(cues) = Cues::from_table(&table)? {
            return cues.to_curves(rates.fps);
        }
        table::read_recording(&table.or_split_at_spaces(), rates, notes)?
    };
    recording.resample(notes)
}
