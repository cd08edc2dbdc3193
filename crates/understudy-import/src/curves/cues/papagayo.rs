//! Reads a Papagayo project (`.pgo`), with its words.
//!
//! The file has a value on each line. A header gives the sound, the frame rate and the length. Then come voices, which
//! hold phrases, which hold words, which hold phonemes. Each list follows its count. Frames count from 0, and a word's
//! last frame is part of it.

use std::str::Lines;

use anyhow::{Context, Result};
use understudy_model::{
    Message,
    text::{comma_list, find_by_name, parse_number},
};

use super::{
    sheet::{CueOptions, CueSheet, Label},
    track::TrackBuilder,
};
use crate::curves::mouth_sets::PRESTON_BLAIR;

pub const SIGNATURE: &str = "lipsync version";
/// A pause between words is a rest from this length. Across a shorter one the mouth is held, or it would flicker.
const MIN_REST_SECONDS: f64 = 0.1;

struct Voice {
    name: String,
    words: Vec<Word>,
}

struct Word {
    text: String,
    first_frame: f64,
    last_frame: f64,
    phonemes: Vec<Phoneme>,
}

struct Phoneme {
    line: usize,
    frame: f64,
    name: String,
}

pub fn read(text: &str, options: CueOptions, notes: &mut Vec<Message>) -> Result<CueSheet> {
    let mut reader = Reader { lines: text.lines(), line: 0 };
    while reader.text()?.is_empty() {}
    let _sound_path = reader.text()?;
    let stated_fps = reader.number("a frame rate")?;
    let fps = options.rates.source_fps.or((stated_fps > 0.0).then_some(stated_fps)).context("its frame rate is 0")?;
    let frame_count = reader.number("a number of frames")?;
    let voices = reader.list("a number of voices", Reader::voice)?;
    let voice = choose_voice(&voices, options, notes)?;

    let mut track = TrackBuilder::at_rest();
    for (index, word) in voice.words.iter().enumerate() {
        for phoneme in &word.phonemes {
            // Dragging can leave a phoneme a little before the one that it follows.
            let start_seconds = (phoneme.frame / fps).max(track.last_start_seconds());
            track.push(start_seconds, &phoneme.name, &format!("line {}", phoneme.line))?;
        }
        let end_frame = word.last_frame + 1.0;
        if voice.words.get(index + 1).is_none_or(|next| (next.first_frame - end_frame) / fps >= MIN_REST_SECONDS) {
            track.push_rest(end_frame / fps);
        }
    }
    let unbroken: Vec<&str> =
        voice.words.iter().filter(|word| word.phonemes.is_empty()).map(|word| word.text.as_str()).collect();
    if !unbroken.is_empty() {
        notes.push(format!("These words have no phonemes, and move no mouth: {}.", comma_list(unbroken)).into());
    }
    let end_seconds = track.last_start_seconds().max(frame_count / fps);
    let label = |word: &Word| Label { start_seconds: word.first_frame / fps, text: word.text.clone() };
    Ok(CueSheet {
        words: voice.words.iter().map(label).collect(),
        ..CueSheet::of_speech(track.finish(PRESTON_BLAIR)?, end_seconds)
    })
}

/// The voice that was asked for, or else the character's, or else the first that says anything.
fn choose_voice<'a>(voices: &'a [Voice], options: CueOptions, notes: &mut Vec<Message>) -> Result<&'a Voice> {
    let named = |name: &str| find_by_name(voices, name, |voice| &voice.name);
    let names = comma_list(voices.iter().map(|voice| &voice.name));
    if let Some(name) = options.voice {
        return named(name).with_context(|| format!("it has no voice called \"{name}\"; its voices are {names}"));
    }
    let mut speaking = voices.iter().filter(|voice| !voice.words.is_empty());
    let own = options.character.and_then(named);
    let voice = own.or(speaking.next()).context("it has no words that are broken down into phonemes")?;
    if own.is_none() && speaking.next().is_some() {
        let taken = &voice.name;
        notes.push(format!("Its voices are {names}. None has the character's name, so {taken} is taken.").into());
    }
    Ok(voice)
}

struct Reader<'a> {
    lines: Lines<'a>,
    /// The number of the line that was read last.
    line: usize,
}

impl<'a> Reader<'a> {
    fn text(&mut self) -> Result<&'a str> {
        let text = self.lines.next().with_context(|| format!("it is cut off after line {}", self.line))?;
        self.line += 1;
        Ok(text.trim())
    }

    /// `what` is what the text should be, for the message if it is not.
    fn parse(&self, text: &str, what: &str) -> Result<f64> {
        parse_number(text).with_context(|| format!("line {}: \"{text}\" is not {what}", self.line))
    }

    fn number(&mut self, what: &str) -> Result<f64> {
        let text = self.text()?;
        self.parse(text, what)
    }

    /// Reads a count, and that many items.
    fn list<T>(&mut self, what: &str, read_item: fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let count = self.number(what)? as usize;
        (0..count).map(|_| read_item(self)).collect()
    }

    fn voice(&mut self) -> Result<Voice> {
        let name = self.text()?.to_owned();
        let _spoken_text = self.text()?;
        let phrases = self.list("a number of phrases", Self::phrase)?;
        Ok(Voice { name, words: phrases.into_iter().flatten().collect() })
    }

    fn phrase(&mut self) -> Result<Vec<Word>> {
        let _spoken_text = self.text()?;
        let _first_frame = self.number("a frame")?;
        let _last_frame = self.number("a frame")?;
        self.list("a number of words", Self::word)
    }

    fn word(&mut self) -> Result<Word> {
        let fields: Vec<&str> = self.text()?.split_whitespace().collect();
        let (text, [first, last, count]) = fields
            .split_last_chunk()
            .with_context(|| format!("line {} is not a word with its frames and number of phonemes", self.line))?;
        let first_frame = self.parse(first, "a frame")?;
        let last_frame = self.parse(last, "a frame")?;
        let count = self.parse(count, "a number of phonemes")? as usize;
        let mut phonemes: Vec<Phoneme> = (0..count).map(|_| self.phoneme()).collect::<Result<_>>()?;
        phonemes.retain(|phoneme| !phoneme.name.is_empty());
        Ok(Word { text: text.join(" "), first_frame, last_frame, phonemes })
    }

    fn phoneme(&mut self) -> Result<Phoneme> {
        let text = self.text()?;
        let (frame, name) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
        Ok(Phoneme { line: self.line, frame: self.parse(frame, "a frame")?, name: name.trim().to_owned() })
    }
}
