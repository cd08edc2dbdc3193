//! The units in which a file may give times as plain numbers, and how the unit is found where the file names none.

use anyhow::{Result, bail};
use understudy_model::{Message, Remedy, text::normalise_heading};

use crate::curves::recording::{SampleRate, usual_step};

/// Fewer rows than this may be keys that were set by hand, whole seconds apart. More are a recording, and nobody
/// records a face once a second.
pub const MIN_RECORDED_ROWS: usize = 12;
/// Times that usually rise by this much a row are too far apart for seconds, and for the frames of a recording.
pub const IMPLAUSIBLE_STEP: f64 = 4.0;
/// The rates of recorders, by whose intervals a column of milliseconds is recognised.
const RECORDER_RATES: [f64; 5] = [24.0, 25.0, 30.0, 50.0, 60.0];
/// How far a step may be from a recorder's interval, as a share of it. Rounding 16.7 ms to 16 takes 4%.
const INTERVAL_TOLERANCE: f64 = 0.05;
/// Normalised headings that say "time" and name no unit. A unit may follow them, as in `time_ms` or `Time (s)`.
const TIME_WORDS: [&str; 6] = ["timestamp", "timecode", "time", "elapsedtime", "elapsed", "t"];
/// What may follow `frame` in the normalised heading of a column of frame numbers.
const FRAME_SUFFIXES: [&str; 9] = ["", "s", "number", "num", "no", "nr", "index", "idx", "id"];

/// What a column of times counts. Where a table has several such columns, the unit that is listed first is preferred.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum TimeUnit {
    Seconds,
    Milliseconds,
    Microseconds,
    Nanoseconds,
    /// The heading is `time` or the like.
    Unstated,
    Frames,
}

impl TimeUnit {
    /// `None` if the heading is not that of a column of times.
    pub fn from_heading(heading: &str) -> Option<Self> {
        let normalised = normalise_heading(heading);
        // These plurals must not pass for a heading with the unit `s`, as `Time (s)` is.
        let is_plural = ["times", "timestamps"].iter().any(|plural| heading.eq_ignore_ascii_case(plural));
        if is_plural || TIME_WORDS.contains(&normalised.as_str()) {
            return Some(Self::Unstated);
        }
        // Alone, such short names as `S`, `TS` and `US` may be those of mouth shapes.
        if heading.len() <= 2 && normalised != "ms" {
            return None;
        }
        let unit = TIME_WORDS.iter().find_map(|word| normalised.strip_prefix(word)).unwrap_or(&normalised);
        match unit.strip_prefix("in").unwrap_or(unit) {
            "s" | "sec" | "secs" | "second" | "seconds" if normalised != "s" => Some(Self::Seconds),
            "ms" | "msec" | "millis" | "milliseconds" => Some(Self::Milliseconds),
            "us" | "µs" | "usec" | "micros" | "microseconds" => Some(Self::Microseconds),
            "ns" | "nsec" | "nanos" | "nanoseconds" => Some(Self::Nanoseconds),
            other => FRAME_SUFFIXES.contains(&other.strip_prefix("frame")?).then_some(Self::Frames),
        }
    }

    /// The times in seconds. `heading` is what the file calls them. A unit that had to be chosen is named in `notes`.
    pub fn to_seconds(
        self,
        numbers: &[f64],
        heading: &str,
        rate: SampleRate,
        notes: &mut Vec<Message>,
    ) -> Result<Vec<f64>> {
        let seconds_per_unit = match self {
            Self::Seconds => 1.0,
            Self::Milliseconds => 1e-3,
            Self::Microseconds => 1e-6,
            Self::Nanoseconds => 1e-9,
            Self::Unstated => infer_seconds_per_unit(numbers, heading, rate, notes)?,
            Self::Frames => {
                if rate.known_fps().is_none() {
                    let text = "It numbers its frames and gives no rate, so they are taken at the shot's.";
                    notes.push(Message::with_remedy(text, Remedy::SourceRate));
                }
                1.0 / rate.fps()
            }
        };
        Ok(numbers.iter().map(|number| number * seconds_per_unit).collect())
    }
}

/// Chooses between seconds, milliseconds and frames by how far the numbers usually rise from one row to the next.
fn infer_seconds_per_unit(numbers: &[f64], heading: &str, rate: SampleRate, notes: &mut Vec<Message>) -> Result<f64> {
    let Some(step) = usual_step(numbers).filter(|&step| step >= 1.0) else { return Ok(1.0) };
    let rise = format!("\"{heading}\" rises by {} a row", (step * 100.0).round() / 100.0);
    let is_recording = numbers.len() >= MIN_RECORDED_ROWS;
    let is_interval_of = |fps: f64| step >= IMPLAUSIBLE_STEP && (step * fps / 1000.0 - 1.0).abs() <= INTERVAL_TOLERANCE;

    let is_milliseconds = match rate.known_fps() {
        Some(fps) => is_interval_of(fps),
        None => is_recording && RECORDER_RATES.into_iter().any(is_interval_of),
    };
    if is_milliseconds {
        notes.push(format!("Its {rise}, so it is read as milliseconds; name it \"frame\" if it counts frames.").into());
        return Ok(1e-3);
    }
    if let Some(fps) = rate.given_fps {
        return Ok(1.0 / fps);
    }
    if step >= IMPLAUSIBLE_STEP {
        bail!(
            "its {rise}, which may be frames, milliseconds or seconds; name it \"frame\", \"time_ms\" or \"seconds\""
        );
    }
    if is_recording && numbers.iter().all(|number| number.fract() == 0.0) {
        let fps = rate.fps();
        let text =
            format!("Its {rise}, so it is read as frames at {fps} a second (name it \"seconds\" if it counts those).");
        notes.push(Message::with_remedy(text, Remedy::SourceRate));
        return Ok(1.0 / fps);
    }
    notes.push(format!("Its {rise}, and is read as seconds; name it \"frame\" if it counts frames.").into());
    Ok(1.0)
}
