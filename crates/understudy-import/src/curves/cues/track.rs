//! One sequence of cues. Each cue names a mouth, which is shown until the next cue.

use std::collections::HashMap;

use anyhow::{Result, ensure};

use super::vocabulary::recognise;
use crate::curves::{mouth_sets::RHUBARB, visemes::Viseme};

/// Speech has a few dozen mouths and a library some hundreds of pieces. More names than this are something else.
const MAX_NAMES: usize = 2000;

/// A name that cues use. In a spreadsheet it may be that of any piece, such as a pair of eyes.
#[derive(Clone, Debug)]
pub struct Mouth {
    pub name: String,
    /// Where the file first has it, as in `line 4`. It is `None` for a rest that the file only implies.
    pub place: Option<String>,
    pub(super) viseme: Option<Viseme>,
}

impl Mouth {
    pub fn is_rest(&self) -> bool {
        self.viseme == Some(Viseme::Rest)
    }

    /// Whether it is the mouth of M, B and P.
    pub fn closes_lips(&self) -> bool {
        self.viseme == Some(Viseme::P)
    }

    /// Its sound as an animator writes it on an X-sheet, if that is known.
    pub fn phoneme(&self) -> Option<&'static str> {
        self.viseme.map(Viseme::phoneme)
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Cue {
    pub start_seconds: f64,
    /// An index into the track's mouths.
    pub mouth: usize,
}

#[derive(Clone, Debug, Default)]
pub struct Track {
    /// The heading of its column, in a spreadsheet.
    pub heading: Option<String>,
    pub mouths: Vec<Mouth>,
    /// The known set that the names belong to.
    pub set: Option<&'static str>,
    /// In order of time. Neighbours have different mouths, and may start at the same moment.
    pub(super) cues: Vec<Cue>,
}

/// Gathers a track's cues in order of time.
#[derive(Default)]
pub(super) struct TrackBuilder {
    mouths: Vec<Mouth>,
    mouth_indices: HashMap<String, usize>,
    /// Each start, with its mouth or else with `None` for a rest.
    cues: Vec<(f64, Option<usize>)>,
}

impl TrackBuilder {
    /// Begins a track whose mouth is at rest until the first cue.
    pub fn at_rest() -> Self {
        Self { cues: vec![(0.0, None)], ..Self::default() }
    }

    /// `place` names the cue in messages, as in `line 4`.
    pub fn push(&mut self, start_seconds: f64, name: &str, place: &str) -> Result<()> {
        ensure!(start_seconds >= 0.0 && start_seconds.is_finite(), "{place}: it comes before the start");
        ensure!(!name.is_empty(), "{place}: it names no mouth");
        // A rest that was only implied gives way.
        while self.cues.last().is_some_and(|&(start, mouth)| mouth.is_none() && start >= start_seconds) {
            self.cues.pop();
        }
        ensure!(self.last_start_seconds() <= start_seconds, "{place}: the time runs backwards");
        let mouth = *self.mouth_indices.entry(name.to_owned()).or_insert(self.mouths.len());
        if mouth == self.mouths.len() {
            ensure!(mouth < MAX_NAMES, "{place}: it has over {MAX_NAMES} different mouths");
            self.mouths.push(Mouth { name: name.to_owned(), place: Some(place.to_owned()), viseme: None });
        }
        self.cues.push((start_seconds, Some(mouth)));
        Ok(())
    }

    /// Puts the mouth at rest, unless the next cue starts by then.
    pub fn push_rest(&mut self, start_seconds: f64) {
        self.cues.push((start_seconds.max(self.last_start_seconds()), None));
    }

    pub fn last_start_seconds(&self) -> f64 {
        self.cues.last().map_or(0.0, |&(start, _)| start)
    }

    /// `usual_set` is that of the file's format. It decides what names such as `E` mean where the others do not.
    pub fn finish(self, usual_set: &str) -> Result<Track> {
        ensure!(!self.mouths.is_empty(), "it holds no mouth cues");
        let names: Vec<&str> = self.mouths.iter().map(|mouth| mouth.name.as_str()).collect();
        let vocabulary = recognise(&names, Some(usual_set));
        let mut track = Track { mouths: self.mouths, set: vocabulary.set, ..Track::default() };
        for (mouth, viseme) in track.mouths.iter_mut().zip(vocabulary.visemes) {
            mouth.viseme = viseme;
        }
        for (start_seconds, mouth) in self.cues {
            let mouth = mouth.unwrap_or_else(|| track.rest_mouth());
            if track.cues.last().is_none_or(|last| last.mouth != mouth) {
                track.cues.push(Cue { start_seconds, mouth });
            }
        }
        Ok(track)
    }
}

impl Track {
    /// The index of the mouth at rest, which is added if the track has none.
    fn rest_mouth(&mut self) -> usize {
        self.mouths.iter().position(Mouth::is_rest).unwrap_or_else(|| {
            let name = if self.set == Some(RHUBARB) { "X" } else { "rest" };
            self.mouths.push(Mouth { name: name.to_owned(), place: None, viseme: Some(Viseme::Rest) });
            self.mouths.len() - 1
        })
    }

    /// Whether its names are those of sounds. A pair of eyes that is `open` or `closed` is not speech.
    pub fn is_speech(&self) -> bool {
        self.set.is_some()
    }

    /// Each cue's start in seconds, with its mouth.
    pub fn cues(&self) -> impl DoubleEndedIterator<Item = (f64, &Mouth)> {
        self.cues.iter().map(|cue| (cue.start_seconds, &self.mouths[cue.mouth]))
    }
}
