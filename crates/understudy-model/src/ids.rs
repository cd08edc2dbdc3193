//! Frames, ranges of frames, steps of the shooting order and the IDs of pieces, and how people type them.
//!
//! Each has a type of its own, so that a frame cannot be passed for a piece. Users count frames from 1, while an
//! *index* into an array of frames counts from 0.

use std::{fmt, ops::Range, str::FromStr};

use serde::{Deserialize, Serialize};

/// A frame of a shot, counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Frame(pub u32);

impl Frame {
    #[inline]
    pub fn from_index(index: usize) -> Self {
        Self(index as u32 + 1)
    }

    /// Its position in an array of frames. The invalid frame 0 gives an index that no array has.
    #[inline]
    pub fn index(self) -> usize {
        (self.0 as usize).wrapping_sub(1)
    }
}

impl fmt::Display for Frame {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl FromStr for Frame {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let number = text.trim().parse().ok().filter(|&number| number > 0);
        number.map(Self).ok_or_else(|| format!("\"{text}\" is not a frame; frames count from 1"))
    }
}

/// One position in the order in which the frames of a shot are photographed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Step {
    pub frame: Frame,
    /// Whether the photograph of the step before serves for this frame too.
    pub reuses_photograph: bool,
}

/// The frames from `first` to `last`, both included.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct FrameRange {
    pub first: Frame,
    pub last: Frame,
}

impl FrameRange {
    /// The frames at a range of indices, which must not be empty.
    #[inline]
    pub fn from_indices(indices: Range<usize>) -> Self {
        Self { first: Frame::from_index(indices.start), last: Frame::from_index(indices.end - 1) }
    }

    #[inline]
    pub fn indices(self) -> Range<usize> {
        self.first.index()..self.last.index() + 1
    }

    /// Gathers frames, given in ascending order, into runs of consecutive ones.
    pub fn runs(frames: impl IntoIterator<Item = Frame>) -> Vec<Self> {
        let mut runs: Vec<Self> = Vec::new();
        for frame in frames {
            match runs.last_mut() {
                Some(run) if run.last.0 + 1 == frame.0 => run.last = frame,
                _ => runs.push(Self { first: frame, last: frame }),
            }
        }
        runs
    }
}

impl fmt::Display for FrameRange {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.first == self.last { self.first.fmt(f) } else { write!(f, "{}-{}", self.first, self.last) }
    }
}

impl FromStr for FrameRange {
    type Err = String;

    /// Reads `3-5`, with a hyphen or an en dash, or a single frame.
    fn from_str(text: &str) -> Result<Self, String> {
        let (first, last) = text.split_once(['-', '–']).unwrap_or((text, text));
        let range = Self { first: first.parse()?, last: last.parse()? };
        if range.first > range.last { Err(format!("the range {text} runs backwards")) } else { Ok(range) }
    }
}

/// The name of a piece (one shape of one part of the head), such as `T07`: the part's initial and a number.
///
/// A project uses each number only once, across all its parts. "Tee" and "bee" sound alike across a room, and this
/// way a misheard letter cannot name another piece.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PieceId {
    pub number: u32,
    pub letter: char,
}

impl PieceId {
    /// Reads an ID as people type it (`t7`, `T-007`, `7`). Returns its letter as a capital, if any, and its number.
    pub fn parse(text: &str) -> Option<(Option<char>, u32)> {
        let text = text.trim();
        let letter = text.chars().next().filter(char::is_ascii_alphabetic);
        let digits = if letter.is_some() { text[1..].trim_start_matches([' ', '-']) } else { text };
        // Parsing alone would also accept a plus sign.
        if !digits.bytes().all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        let number = digits.parse().ok()?;
        Some((letter.map(|letter| letter.to_ascii_uppercase()), number))
    }
}

impl fmt::Display for PieceId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{}{:02}", self.letter, self.number))
    }
}

impl Serialize for PieceId {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ids_are_read_as_people_type_them() {
        for text in ["T07", "t7", " T-007 ", "t 7"] {
            assert_eq!(PieceId::parse(text), Some((Some('T'), 7)), "{text}");
        }
        assert_eq!(PieceId::parse("7"), Some((None, 7)));
        for text in ["", "T", "é7", "T7x", "+7", "top"] {
            assert_eq!(PieceId::parse(text), None, "{text}");
        }
    }

    #[test]
    fn ranges_count_from_one_and_run_forwards() {
        assert_eq!("3-5".parse::<FrameRange>().unwrap().indices(), 2..5);
        assert!("0-5".parse::<FrameRange>().is_err());
        assert!("5-3".parse::<FrameRange>().is_err());
    }
}
