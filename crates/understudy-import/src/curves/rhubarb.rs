//! Reads the cues of Rhubarb Lip Sync, from its JSON or TSV form, and turns them into blend-shape weights.
//!
//! A cue is a time in seconds and a letter that names one of nine mouths. Each mouth is held, without blending, until
//! the next cue. It becomes a viseme (a shape for one sound) if the rig has those, or else a mix of ARKit's shapes.

use anyhow::{Context, Result, ensure};
use serde_json::Value;
use understudy_model::{
    Curves, Rig,
    numeric::Matrix,
    text::{Row, Table, parse_number},
};

use super::json::{field, number};
use crate::{limits::check_frames, timeline::ROUNDING_FRAMES};

struct Mouth {
    /// Rhubarb's name for it.
    letter: &'static str,
    /// Its counterpart in the Oculus set of visemes.
    viseme: &'static str,
    /// A likeness of it, as weights on ARKit's shapes. A name without a side drives both sides.
    arkit: &'static [(&'static str, f32)],
}

const MOUTHS: [Mouth; 9] = [
    Mouth {
        letter: "A",
        viseme: "viseme_PP",
        arkit: &[("mouthPress", 0.5), ("mouthRollLower", 0.2), ("mouthRollUpper", 0.15), ("mouthShrugLower", 0.2)],
    },
    Mouth {
        letter: "B",
        viseme: "viseme_kk",
        arkit: &[("jawOpen", 0.06), ("mouthStretch", 0.25), ("mouthLowerDown", 0.3), ("mouthUpperUp", 0.2)],
    },
    Mouth {
        letter: "C",
        viseme: "viseme_E",
        arkit: &[("jawOpen", 0.28), ("mouthStretch", 0.2), ("mouthLowerDown", 0.3), ("mouthUpperUp", 0.15)],
    },
    Mouth {
        letter: "D",
        viseme: "viseme_aa",
        arkit: &[("jawOpen", 0.58), ("mouthLowerDown", 0.35), ("mouthUpperUp", 0.2)],
    },
    Mouth { letter: "E", viseme: "viseme_O", arkit: &[("jawOpen", 0.3), ("mouthFunnel", 0.5), ("mouthPucker", 0.2)] },
    Mouth { letter: "F", viseme: "viseme_U", arkit: &[("jawOpen", 0.1), ("mouthFunnel", 0.35), ("mouthPucker", 0.8)] },
    Mouth {
        letter: "G",
        viseme: "viseme_FF",
        arkit: &[("jawOpen", 0.06), ("mouthRollLower", 0.7), ("mouthUpperUp", 0.35)],
    },
    Mouth {
        letter: "H",
        viseme: "viseme_nn",
        arkit: &[("jawOpen", 0.36), ("mouthLowerDown", 0.2), ("mouthUpperUp", 0.2), ("tongueOut", 0.15)],
    },
    Mouth { letter: "X", viseme: "viseme_sil", arkit: &[] },
];

/// The index of `X`, the mouth at rest, which is shown before the first cue.
const REST_MOUTH: usize = MOUTHS.len() - 1;

struct Cue {
    start_seconds: f64,
    /// An index into [`MOUTHS`].
    mouth: usize,
}

#[derive(Default)]
pub struct Cues {
    /// In order of time.
    cues: Vec<Cue>,
    end_seconds: f64,
}

impl Cues {
    /// Reads the `mouthCues` list, whose entries each have a `start`, an `end` and a letter as their `value`.
    pub fn from_json(list: &Value) -> Result<Self> {
        let mut cues = Self::default();
        for (cue, ordinal) in list.as_array().context("its mouthCues are not a list")?.iter().zip(1..) {
            // A missing letter is refused below, like any other that names no mouth.
            let letter = field(cue, "value").and_then(Value::as_str).unwrap_or_default();
            let start = field(cue, "start").and_then(number);
            cues.push(start, letter).with_context(|| format!("cue {ordinal}"))?;
            let end = field(cue, "end").and_then(number);
            let end = end.with_context(|| format!("cue {ordinal}: its end is not a time in seconds"))?;
            cues.end_seconds = cues.end_seconds.max(end);
        }
        Ok(cues)
    }

    /// Reads the TSV form, which has a time and a letter on each line. The last line marks the end.
    ///
    /// `None` if no more than half of the rows are of that form, which means that the table is something else.
    pub fn from_table(table: &Table) -> Result<Option<Self>> {
        if 2 * table.rows.iter().filter(|row| is_cue(row)).count() <= table.rows.len() {
            return Ok(None);
        }
        let mut cues = Self::default();
        for row in &table.rows {
            let (start, letter) = time_and_letter(row);
            let is_heading = start.is_none() && cues.cues.is_empty();
            if !is_heading {
                cues.push(start, letter).with_context(|| format!("line {}", row.line))?;
            }
        }
        Ok(Some(cues))
    }

    /// Checks a cue and appends it. `start` is `None` if the file's text was not a number.
    fn push(&mut self, start: Option<f64>, letter: &str) -> Result<()> {
        let start_seconds = start.filter(|&start| start >= 0.0).context("its start is not a time in seconds")?;
        ensure!(self.cues.last().is_none_or(|last| last.start_seconds <= start_seconds), "the time runs backwards");
        let mouth =
            find_mouth(letter).with_context(|| format!("\"{letter}\" is none of Rhubarb's mouths, A to H and X"))?;
        self.cues.push(Cue { start_seconds, mouth });
        self.end_seconds = self.end_seconds.max(start_seconds);
        Ok(())
    }

    /// One row of weights for each frame, on the shapes that suit the rig.
    pub fn to_curves(&self, rig: &Rig, fps: f64) -> Result<Curves> {
        ensure!(!self.cues.is_empty(), "it holds no mouth cues");
        let frame_count = ((self.end_seconds * fps - ROUNDING_FRAMES).ceil() as usize).max(1);
        check_frames(frame_count)?;

        let has_visemes = rig.shapes.iter().any(|shape| shape.name.to_lowercase().contains("viseme"));
        let mixes = MOUTHS.map(|mouth| if has_visemes { vec![(mouth.viseme, 1.0)] } else { mouth.arkit.to_vec() });
        let mut names: Vec<String> = mixes.iter().flatten().map(|&(name, _)| name.to_owned()).collect();
        names.sort();
        names.dedup();

        let weight = |frame: usize, column: usize| {
            let mix = &mixes[self.mouth_at((frame as f64 + ROUNDING_FRAMES) / fps)];
            mix.iter().find(|&&(name, _)| name == names[column]).map_or(0.0, |&(_, weight)| weight)
        };
        let weights = Matrix::from_fn(frame_count, names.len(), weight);
        Ok(Curves { names, weights })
    }

    fn mouth_at(&self, seconds: f64) -> usize {
        let begun = self.cues.partition_point(|cue| cue.start_seconds <= seconds);
        self.cues[..begun].last().map_or(REST_MOUTH, |cue| cue.mouth)
    }
}

fn find_mouth(letter: &str) -> Option<usize> {
    MOUTHS.iter().position(|mouth| mouth.letter.eq_ignore_ascii_case(letter.trim()))
}

fn is_cue(row: &Row) -> bool {
    if row.width() > 2 {
        return false;
    }
    let (start, letter) = time_and_letter(row);
    start.is_some() && find_mouth(letter).is_some()
}

/// A row's time, if that is a number, and its letter. They are two cells, or one cell with a space between.
fn time_and_letter(row: &Row) -> (Option<f64>, &str) {
    match row.cell(0).split_once(' ') {
        Some((time, letter)) if row.width() == 1 => (parse_number(time), letter),
        _ => (parse_number(row.cell(0)), row.cell(1)),
    }
}
