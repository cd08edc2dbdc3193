//! What a file of cues holds, whatever its format, and what the caller knows that helps to read it.

use super::track::Track;
use crate::options::FrameRates;

#[derive(Clone, Copy)]
pub struct CueOptions<'a> {
    pub rates: FrameRates,
    /// The voice to take from a file that has several. It is an error if the file lacks it.
    pub voice: Option<&'a str>,
    /// The character who speaks. A voice of that name is taken if none is asked for.
    pub character: Option<&'a str>,
    /// The shot whose rows to take from a spreadsheet that lists several.
    pub shot: Option<&'a str>,
}

impl CueOptions<'_> {
    pub fn new(rates: FrameRates) -> Self {
        Self { rates, voice: None, character: None, shot: None }
    }
}

/// Text that belongs to a moment.
#[derive(Clone, Debug, PartialEq)]
pub struct Label {
    pub start_seconds: f64,
    pub text: String,
}

#[derive(Default)]
pub struct CueSheet {
    /// A lip-sync program gives one track, and a spreadsheet one for each column of mouths or pieces.
    pub tracks: Vec<Track>,
    pub words: Vec<Label>,
    /// From a spreadsheet that has phonemes beside its mouths.
    pub phonemes: Vec<Label>,
    pub notes: Vec<Label>,
    pub end_seconds: f64,
    /// The times count from the start of a sound file. Otherwise they count from the shot's first frame.
    pub is_timed_by_sound: bool,
}

impl CueSheet {
    /// What a lip-sync program made of a sound file.
    pub(super) fn of_speech(track: Track, end_seconds: f64) -> Self {
        Self { tracks: vec![track], end_seconds, is_timed_by_sound: true, ..Self::default() }
    }
}
