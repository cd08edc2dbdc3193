//! Reads a file of lip-sync cues in any supported format, told apart by content.

use std::path::Path;

use anyhow::{Result, bail, ensure};
use serde_json::Value;
use understudy_model::{
    Message,
    text::{Table, read_text},
};

use super::{
    moho, papagayo, rhubarb,
    sheet::{CueOptions, CueSheet},
    spreadsheet::{self, Numbers},
};
use crate::curves::json;

/// A file's cues, or else what was parsed in looking for them.
pub enum Contents {
    Cues(CueSheet),
    OtherJson(Value),
    OtherTable(Table),
}

/// Reads a file that is meant to hold cues, and appends to `notes` what the user should know.
pub fn read_cues(path: &Path, options: CueOptions, notes: &mut Vec<Message>) -> Result<CueSheet> {
    match parse(&read_text(path)?, options, Numbers::NamePieces, notes)? {
        Contents::Cues(cues) => Ok(cues),
        Contents::OtherJson(_) => bail!("it is JSON, but has no mouthCues from Rhubarb"),
        Contents::OtherTable(_) => bail!(
            "it holds no cues from Rhubarb or Papagayo, and is not a table with a column headed frame or time and a \
             column of mouths"
        ),
    }
}

/// Reads text that may hold either cues or weights.
pub fn parse_cues(text: &str, options: CueOptions, notes: &mut Vec<Message>) -> Result<Contents> {
    parse(text, options, Numbers::AreWeights, notes)
}

fn parse(text: &str, options: CueOptions, numbers: Numbers, notes: &mut Vec<Message>) -> Result<Contents> {
    let start = text.trim_start();
    ensure!(!start.is_empty(), "it is empty");
    let begins_with = |word: &str| start.get(..word.len()).is_some_and(|first| first.eq_ignore_ascii_case(word));
    if begins_with(moho::SIGNATURE) {
        moho::read(text, options, notes).map(Contents::Cues)
    } else if begins_with(papagayo::SIGNATURE) {
        papagayo::read(text, options, notes).map(Contents::Cues)
    } else if start.starts_with('<') {
        rhubarb::read_xml(text).map(Contents::Cues)
    } else if start.starts_with(['{', '[']) {
        let document = json::parse(text)?;
        let cues = json::field(&document, "mouthCues").map(rhubarb::read_json).transpose()?;
        Ok(cues.map_or(Contents::OtherJson(document), Contents::Cues))
    } else {
        let table = Table::parse(text)?;
        let cues = spreadsheet::read(&table, options, numbers, notes)?;
        Ok(cues.map_or(Contents::OtherTable(table), Contents::Cues))
    }
}
