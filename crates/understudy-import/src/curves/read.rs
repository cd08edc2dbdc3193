//! Reads a file of curves (named blend-shape weights over time) in any supported format, told apart by content.

#[cfg(test)]
mod tests;

use std::path::Path;

use anyhow::Result;
use understudy_model::{Curves, Message, text::read_text};

use super::{
    cues::{Contents, CueOptions, parse_cues},
    json, table,
};
use crate::options::FrameRates;

/// Returns one row of weights for each frame of the film, and appends to `notes` what the user should know.
pub fn read_curves(path: &Path, rates: FrameRates, notes: &mut Vec<Message>) -> Result<Curves> {
    read_curves_for(path, CueOptions::new(rates), notes)
}

/// As [`read_curves`], with a choice among the voices or shots of a file of cues.
pub fn read_curves_for(path: &Path, options: CueOptions, notes: &mut Vec<Message>) -> Result<Curves> {
    parse_curves(&read_text(path)?, options, notes)
}

fn parse_curves(text: &str, options: CueOptions, notes: &mut Vec<Message>) -> Result<Curves> {
    let rates = options.rates;
    let recording = match parse_cues(text, options, notes)? {
        Contents::Cues(cues) => return cues.to_curves(rates.fps, notes),
        Contents::OtherJson(document) => json::read_recording(&document, rates, notes)?,
        Contents::OtherTable(table) => table::read_recording(&table.or_split_at_spaces(), rates, notes)?,
    };
    recording.resample(notes)
}
