//! Reads the JSON and XML that Rhubarb Lip Sync writes. Each cue has a start and an end in seconds, and a mouth.
//!
//! Rhubarb's other two formats are a table without a header, and Moho's switch data.

use anyhow::{Context, Result, ensure};
use serde_json::Value;
use understudy_model::text::parse_number;

use super::{sheet::CueSheet, track::TrackBuilder};
use crate::curves::{
    json::{field, number},
    mouth_sets::RHUBARB,
};

/// A cue as the file has it. A time is `None` if it is missing or not a number.
struct Entry<'a> {
    start: Option<f64>,
    end: Option<f64>,
    mouth: &'a str,
}

/// Reads the `mouthCues` list, whose entries each have a `start`, an `end` and a mouth as their `value`.
pub fn read_json(list: &Value) -> Result<CueSheet> {
    let entries = list.as_array().context("its mouthCues are not a list")?.iter().map(|cue| Entry {
        start: field(cue, "start").and_then(number),
        end: field(cue, "end").and_then(number),
        mouth: field(cue, "value").and_then(Value::as_str).unwrap_or_default(),
    });
    gather(entries)
}

/// Reads elements such as `<mouthCue start="0.05" end="0.27">D</mouthCue>`.
pub fn read_xml(text: &str) -> Result<CueSheet> {
    let text = without_comments(text);
    ensure!(text.contains("<mouthCues"), "it is XML, but has no mouthCues from Rhubarb");
    ensure!(text.contains("</mouthCues") || !text.contains("<mouthCue "), "its XML is cut off");
    let elements = text.split('<').filter_map(|element| element.strip_prefix("mouthCue"));
    let entries = elements.filter(|element| element.starts_with(char::is_whitespace)).map(|element| {
        let (attributes, mouth) = element.split_once('>').unwrap_or((element, ""));
        Entry { start: attribute(attributes, "start"), end: attribute(attributes, "end"), mouth }
    });
    gather(entries)
}

fn without_comments(text: &str) -> String {
    let mut pieces = text.split("<!--");
    let first = pieces.next();
    let after_comments = pieces.filter_map(|piece| piece.split_once("-->")).map(|(_, after)| after);
    first.into_iter().chain(after_comments).collect()
}

fn attribute(attributes: &str, name: &str) -> Option<f64> {
    let names_and_values: Vec<&str> = attributes.split(['"', '\'']).collect();
    let is_named = |pair: &&[&str]| pair[0].trim().trim_end_matches('=').trim_end() == name;
    parse_number(names_and_values.chunks_exact(2).find(is_named)?[1])
}

fn gather<'a>(entries: impl Iterator<Item = Entry<'a>>) -> Result<CueSheet> {
    let mut track = TrackBuilder::at_rest();
    let mut end_seconds: f64 = 0.0;
    for (entry, ordinal) in entries.zip(1..) {
        let place = format!("cue {ordinal}");
        let start = entry.start.with_context(|| format!("{place}: its start is not a time in seconds"))?;
        let end = entry.end.with_context(|| format!("{place}: its end is not a time in seconds"))?;
        track.push(start, entry.mouth.trim(), &place)?;
        track.push_rest(end);
        end_seconds = end_seconds.max(start).max(end);
    }
    Ok(CueSheet::of_speech(track.finish(RHUBARB)?, end_seconds))
}
