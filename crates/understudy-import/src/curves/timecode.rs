//! Converts SMPTE timecodes to seconds.
//!
//! A timecode is `HH:MM:SS:FF`, where the frame number `FF` may have a fraction. A plain clock time `HH:MM:SS` is read
//! too. Files do not state the timecode's base, the number of frames in its second, so that is inferred.

use understudy_model::text::parse_number;

const DAY_SECONDS: f64 = 86_400.0;
/// The bases that are in common use, ascending.
const BASES: [f64; 8] = [24.0, 25.0, 30.0, 48.0, 50.0, 60.0, 100.0, 120.0];
/// A recording that never reaches a new second does not show its base. It gets at least this, Live Link Face's.
const DEFAULT_BASE: f64 = 60.0;
/// The last field is below this even if it counts milliseconds.
const FRAME_NUMBER_LIMIT: f64 = 1000.0;
/// A minute may have a leap second.
const SECONDS_LIMIT: f64 = 61.0;
/// Drop-frame timecode skips a second's worth of frame numbers in this many skips: 2 of 30 each time, or 4 of 60.
const SKIPS_PER_SECOND: f64 = 15.0;
/// NTSC video runs at 29.97 or 59.94 Hz, so its frames last this much longer than their base says.
const NTSC_SLOWDOWN: f64 = 1.001;

#[derive(Clone, Copy)]
pub struct Timecode {
    /// The hours, minutes and seconds together, since midnight.
    seconds: f64,
    frames: f64,
    /// It was written with a semicolon, so frame numbers are skipped to keep NTSC video near the clock.
    is_drop_frame: bool,
}

impl Timecode {
    pub fn parse(text: &str) -> Option<Self> {
        let parse_field = |field| parse_number(field).filter(|&value| value >= 0.0);
        let fields: Vec<f64> = text.split([':', ';']).map(parse_field).collect::<Option<_>>()?;
        let [hours, minutes, seconds, frames] = match fields[..] {
            [hours, minutes, seconds, frames] => [hours, minutes, seconds, frames],
            [hours, minutes, seconds] => [hours, minutes, seconds, 0.0],
            _ => return None,
        };
        let is_valid = minutes < 60.0 && seconds < SECONDS_LIMIT && frames < FRAME_NUMBER_LIMIT;
        is_valid.then_some(Self {
            seconds: 3600.0 * hours + 60.0 * minutes + seconds,
            frames,
            is_drop_frame: text.contains(';'),
        })
    }

    fn seconds_since_midnight(self, base: f64) -> f64 {
        let nominal = self.seconds + self.frames / base;
        if !self.is_drop_frame {
            return nominal;
        }
        // Numbers are skipped at the start of every minute except each tenth.
        let minutes = (self.seconds / 60.0).floor();
        let skips = minutes - (minutes / 10.0).floor();
        (nominal - skips / SKIPS_PER_SECOND) * NTSC_SLOWDOWN
    }
}

/// The times of a recording's timecodes, in seconds that go on rising through midnight.
pub fn to_seconds(codes: &[Timecode]) -> Vec<f64> {
    let base = infer_base(codes);
    let mut start_of_day = 0.0;
    let mut times: Vec<f64> = Vec::new();
    for code in codes {
        let time_of_day = code.seconds_since_midnight(base);
        let passed_midnight = times.last().is_some_and(|last| time_of_day + start_of_day < last - DAY_SECONDS / 2.0);
        if passed_midnight {
            start_of_day += DAY_SECONDS;
        }
        times.push(time_of_day + start_of_day);
    }
    times
}

/// The lowest base that holds every frame number seen. It is not the rate of the rows: Live Link Face writes 30 rows a
/// second under a base of 60.
fn infer_base(codes: &[Timecode]) -> f64 {
    let highest_frame = codes.iter().map(|code| code.frames.floor()).fold(0.0, f64::max);
    let reaches_new_second = codes.iter().any(|code| code.seconds != codes[0].seconds);
    let fits = |base: f64| base > highest_frame && (reaches_new_second || base >= DEFAULT_BASE);
    BASES.into_iter().find(|&base| fits(base)).unwrap_or(highest_frame + 1.0)
}
