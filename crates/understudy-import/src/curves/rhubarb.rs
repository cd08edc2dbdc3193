//! Rhubarb Lip Sync's cues: one of nine mouths, held until the next.

use anyhow::{Context, Result, ensure};
use serde_json::Value;
use understudy_model::{
    Curves, Rig,
    numeric::Matrix,
    text::{Row, Table, parse_number},
};

use super::json::{field, number};
use crate::limits::check_frames;

type Mix = &'static [(&'static str, f32)];

/// Each mouth's letter, its viseme in the Oculus set, and a likeness in ARKit's shapes. A name
/// without a side drives both.
const MOUTHS: [(&str, &str, Mix); 9] = [
    (
        "A",
        "viseme_PP",
        &[("mouthPress", 0.5), ("mouthRollLower", 0.2), ("mouthRollUpper", 0.15), ("mouthShrugLower", 0.2)],
    ),
    ("B", "viseme_kk", &[("jawOpen", 0.06), ("mouthStretch", 0.25), ("mouthLowerDown", 0.3), ("mouthUpperUp", 0.2)]),
    ("C", "viseme_E", &[("jawOpen", 0.28), ("mouthStretch", 0.2), ("mouthLowerDown", 0.3), ("mouthUpperUp", 0.15)]),
    ("D", "viseme_aa", &[("jawOpen", 0.58), ("mouthLowerDown", 0.35), ("mouthUpperUp", 0.2)]),
    ("E", "viseme_O", &[("jawOpen", 0.3), ("mouthFunnel", 0.5), ("mouthPucker", 0.2)]),
    ("F", "viseme_U", &[("jawOpen", 0.1), ("mouthFunnel", 0.35), ("mouthPucker", 0.8)]),
    ("G", "viseme_FF", &[("jawOpen", 0.06), ("mouthRollLower", 0.7), ("mouthUpperUp", 0.35)]),
    ("H", "viseme_nn", &[("jawOpen", 0.36), ("mouthLowerDown", 0.2), ("mouthUpperUp", 0.2), ("tongueOut", 0.15)]),
    ("X", "viseme_sil", &[]),
];

pub struct Cues {
    /// When each mouth begins, in seconds, and its index in `MOUTHS`.
    starts: Vec<(f64, usize)>,
    end: f64,
}

fn mouth(letter: &str) -> Option<usize> {
    MOUTHS.iter().position(|mouth| mouth.0.eq_ignore_ascii_case(letter.trim()))
}

impl Cues {
    fn push(&mut self, start: Option<f64>, letter: &str) -> Result<()> {
        let start = start.filter(|&start| start >= 0.0).context("its start is not a time in seconds")?;
        ensure!(self.starts.last().is_none_or(|last| last.0 <= start), "the time runs backwards");
        self.starts.push((
            start,
            mouth(letter).with_context(|| format!("\"{letter}\" is none of Rhubarb's mouths, A to H and X"))?,
        ));
        self.end = self.end.max(start);
        Ok(())
    }

    /// A rig's own visemes are used if it has them.
    pub fn curves(&self, rig: &Rig, fps: f64) -> Result<Curves> {
        ensure!(!self.starts.is_empty(), "it holds no mouth cues");
        let frames = ((self.end * fps - 0.01).ceil() as usize).max(1);
        check_frames(frames)?;
        let has_visemes = rig.shapes.iter().any(|shape| shape.name.to_lowercase().contains("viseme"));
        let mixes = MOUTHS.map(|(_, viseme, arkit)| if has_visemes { vec![(viseme, 1.0)] } else { arkit.to_vec() });
        let mut names: Vec<String> = mixes.iter().flatten().map(|(name, _)| (*name).to_owned()).collect();
        names.sort();
        names.dedup();
        let weight = |frame: usize, column: usize| {
            let begun = self.starts.partition_point(|cue| cue.0 <= (frame as f64 + 0.01) / fps);
            let mouth = self.starts[..begun].last().map_or(MOUTHS.len() - 1, |cue| cue.1);
            mixes[mouth].iter().find(|(name, _)| *name == names[column]).map_or(0.0, |(_, weight)| *weight)
        };
        Ok(Curves { weights: Matrix::from_fn(frames, names.len(), weight), names })
    }
}

pub fn from_json(list: &Value) -> Result<Cues> {
    let mut cues = Cues { starts: Vec::new(), end: 0.0 };
    for (cue, ordinal) in list.as_array().context("its mouthCues are not a list")?.iter().zip(1..) {
        let letter = field(cue, "value").and_then(Value::as_str).unwrap_or_default();
        cues.push(field(cue, "start").and_then(number), letter).with_context(|| format!("cue {ordinal}"))?;
        let end = field(cue, "end")
            .and_then(number)
            .with_context(|| format!("cue {ordinal}: its end is not a time in seconds"))?;
        cues.end = cues.end.max(end);
    }
    Ok(cues)
}

/// The TSV form: a time and a letter on each line, the last of which marks the end. `None` if the
/// table is something else.
pub fn from_table(table: &Table) -> Result<Option<Cues>> {
    fn split(row: &Row) -> (Option<f64>, &str) {
        let (time, letter) =
            row.cell(0).split_once(' ').filter(|_| row.width() == 1).unwrap_or((row.cell(0), row.cell(1)));
        (parse_number(time), letter)
    }
    let is_cue = |row: &Row| row.width() <= 2 && split(row).0.is_some() && mouth(split(row).1).is_some();
    if 2 * table.rows.iter().filter(|row| is_cue(row)).count() <= table.rows.len() {
        return Ok(None);
    }
    let mut cues = Cues { starts: Vec::new(), end: 0.0 };
    for row in table.rows.iter().skip_while(|row| split(row).0.is_none()) {
        let (start, letter) = split(row);
        cues.push(start, letter).with_context(|| format!("line {}", row.line))?;
    }
    Ok(Some(cues))
}
