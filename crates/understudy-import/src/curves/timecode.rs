//! Timecodes, `HH:MM:SS:FF` with an optional fraction of a frame, and plain clock times.

use understudy_model::text::parse_number;

const DAY_SECONDS: f64 = 86_400.0;

/// The rates at which timecodes count frames.
const BASES: [f64; 8] = [24.0, 25.0, 30.0, 48.0, 50.0, 60.0, 100.0, 120.0];

#[derive(Clone, Copy)]
pub struct Timecode {
    seconds: f64,
    frames: f64,
    /// Written with a semicolon: frame numbers are skipped to keep 29.97 or 59.94 Hz near the clock.
    drop_frame: bool,
}

impl Timecode {
    pub fn parse(text: &str) -> Option<Self> {
        let fields: Vec<f64> = text
            .split([':', ';'])
            .map(|field| parse_number(field).filter(|&value| value >= 0.0))
            .collect::<Option<_>>()?;
        let (hours, minutes, seconds, frames) = match fields[..] {
            [hours, minutes, seconds, frames] => (hours, minutes, seconds, frames),
            [hours, minutes, seconds] => (hours, minutes, seconds, 0.0),
            _ => return None,
        };
        let valid = minutes < 60.0 && seconds < 61.0 && frames < 1000.0;
        valid.then_some(Self {
            seconds: 3600.0 * hours + 60.0 * minutes + seconds,
            frames,
            drop_frame: text.contains(';'),
        })
    }
}

/// Seconds that go on rising through midnight.
///
/// The base is not the rate of the rows: Live Link Face writes 30 rows a second under a base of
/// 60. It is the lowest that holds every frame number seen. A recording that never reaches a new
/// second shows no limit, and gets 60 at least.
pub fn to_seconds(codes: &[Timecode]) -> Vec<f64> {
    let highest = codes.iter().map(|code| code.frames.floor()).fold(0.0, f64::max);
    let wraps = codes.iter().any(|code| code.seconds != codes[0].seconds);
    let base = BASES.into_iter().find(|&base| base > highest && (wraps || base >= 60.0)).unwrap_or(highest + 1.0);
    let (mut days, mut times) = (0.0, Vec::<f64>::new());
    for code in codes {
        let mut time = code.seconds + code.frames / base;
        if code.drop_frame {
            let minutes = (code.seconds / 60.0).floor();
            time = (time - (minutes - (minutes / 10.0).floor()) / 15.0) * 1.001;
        }
        if times.last().is_some_and(|last| time + days < last - DAY_SECONDS / 2.0) {
            days += DAY_SECONDS;
        }
        times.push(time + days);
    }
    times
}
