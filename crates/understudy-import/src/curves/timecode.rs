//! Converts SMPTE timecodes and clock times to seconds.
//!
//! A timecode is `HH:MM:SS:FF`, where the frame number `FF` may have a fraction. A clock time is `HH:MM:SS` or `MM:SS`,
//! where the seconds may have one. Files do not state a timecode's *base*, the number of frames in its second. It is
//! measured from where the frame numbers start again, and failing that it is guessed, with a note.

use understudy_model::{Message, Remedy, text::parse_number};

use super::recording::{SampleRate, median};

const DAY_SECONDS: f64 = 86_400.0;
/// The bases of video, ascending. A guess is one of these, if it can be.
const VIDEO_BASES: [f64; 8] = [24.0, 25.0, 30.0, 48.0, 50.0, 60.0, 100.0, 120.0];
/// Further bases that a measurement may show: those of animation and of fast trackers, and milliseconds.
const OTHER_BASES: [f64; 12] = [6.0, 8.0, 10.0, 12.0, 15.0, 16.0, 18.0, 20.0, 72.0, 90.0, 240.0, 1000.0];
/// The bases for which drop-frame timecode is defined.
const DROP_FRAME_BASES: [f64; 3] = [30.0, 60.0, 120.0];
/// Live Link Face's base. It is the guess for timecodes whose frame numbers have fractions, as its own have.
const LIVE_LINK_BASE: f64 = 60.0;
/// It takes this many equal steps to show that rows come at a steady rate, and are not keys that were set by hand.
const MIN_STEADY_STEPS: usize = 3;
/// At a steady rate, at least this share of the steps are of the usual size. The rest are dropped rows.
const MIN_STEADY_SHARE: f64 = 0.75;
/// A step is of the usual size if it is within one frame of it, or within this share of it.
const STEP_TOLERANCE: f64 = 0.2;
/// The last field is below this even if it counts milliseconds.
const FRAME_NUMBER_LIMIT: f64 = 1000.0;
/// A minute may have a leap second.
const SECONDS_LIMIT: f64 = 61.0;
/// Drop-frame timecode skips a second's worth of frame numbers in this many skips: 2 of 30 each time, or 4 of 60.
const SKIPS_PER_SECOND: f64 = 15.0;
/// NTSC video runs at 29.97 or 59.94 Hz, so its frames last this much longer than their base says.
const NTSC_SLOWDOWN: f64 = 1.001;
/// The base of a clock whose seconds have two decimals.
const HUNDREDTHS_BASE: f64 = 100.0;

#[derive(Clone, Copy, PartialEq)]
pub enum Notation {
    /// `HH:MM:SS:FF`.
    Frames,
    /// `HH:MM:SS;FF`. Frame numbers are skipped to keep NTSC video near the clock.
    DropFrame,
    /// `HH:MM:SS.FF`, where `FF` may be frames or hundredths of a second.
    TwoDecimals,
    Clock,
}

#[derive(Clone, Copy)]
pub struct Timecode {
    /// The hours, minutes and seconds together, since midnight.
    seconds: f64,
    frames: f64,
    pub notation: Notation,
}

impl Timecode {
    pub fn parse(text: &str) -> Option<Self> {
        let parse_field = |field| parse_number(field).filter(|&value| value >= 0.0);
        let fields: Vec<f64> = text.split([':', ';']).map(parse_field).collect::<Option<_>>()?;
        let has_two_decimals = text.rsplit_once(['.', ',']).is_some_and(|(_, decimals)| decimals.len() == 2);
        let (notation, [hours, minutes, seconds, frames]) = match fields[..] {
            [hours, minutes, seconds, frames] => {
                let notation = if text.contains(';') { Notation::DropFrame } else { Notation::Frames };
                (notation, [hours, minutes, seconds, frames])
            }
            _ if text.contains(';') => return None,
            [hours, minutes, seconds] if has_two_decimals => {
                let hundredths = (seconds.fract() * HUNDREDTHS_BASE).round();
                (Notation::TwoDecimals, [hours, minutes, seconds.floor(), hundredths])
            }
            [hours, minutes, seconds] => (Notation::Clock, [hours, minutes, seconds, 0.0]),
            [minutes, seconds] => (Notation::Clock, [0.0, minutes, seconds, 0.0]),
            _ => return None,
        };
        let is_valid = minutes < 60.0 && seconds < SECONDS_LIMIT && frames < FRAME_NUMBER_LIMIT;
        is_valid.then_some(Self { seconds: 3600.0 * hours + 60.0 * minutes + seconds, frames, notation })
    }
}

/// How much drop-frame timecode has skipped by a time of day. It skips at the start of every minute except each tenth.
fn skipped_seconds(seconds: f64) -> f64 {
    let minutes = (seconds / 60.0).floor();
    (minutes - (minutes / 10.0).floor()) / SKIPS_PER_SECOND
}

/// The times of a recording's timecodes, in seconds that go on rising through midnight.
pub fn to_seconds(codes: &[Timecode], rate: SampleRate, notes: &mut Vec<Message>) -> Vec<f64> {
    let base = choose_base(codes, rate, notes);
    let is_drop_frame = has_notation(codes, Notation::DropFrame) || skips_frame_numbers(codes, base);
    let slowdown = match rate.known_fps() {
        _ if is_drop_frame => NTSC_SLOWDOWN,
        // A rate such as 23.976 is counted with a base of 24.
        Some(fps) if fps.round() == base => base / fps,
        _ => 1.0,
    };
    let counted_seconds = |seconds: f64| if is_drop_frame { seconds - skipped_seconds(seconds) } else { seconds };
    let mut start_of_day = 0.0;
    let mut times: Vec<f64> = Vec::new();
    for code in codes {
        let time_of_day = counted_seconds(code.seconds) + code.frames / base;
        let passed_midnight = times.last().is_some_and(|last| time_of_day + start_of_day < last - DAY_SECONDS / 2.0);
        if passed_midnight {
            start_of_day += counted_seconds(DAY_SECONDS);
        }
        times.push(time_of_day + start_of_day);
    }
    times.iter().map(|time| time * slowdown).collect()
}

fn has_notation(codes: &[Timecode], notation: Notation) -> bool {
    codes.iter().any(|code| code.notation == notation)
}

/// The base is not the rate of the rows: Live Link Face writes 30 rows a second under a base of 60.
fn choose_base(codes: &[Timecode], rate: SampleRate, notes: &mut Vec<Message>) -> f64 {
    let highest_frame = codes.iter().map(|code| code.frames.floor()).fold(0.0, f64::max);
    let is_drop_frame = has_notation(codes, Notation::DropFrame);
    let is_possible = |base: &f64| *base > highest_frame && (!is_drop_frame || DROP_FRAME_BASES.contains(base));
    let known_base = rate.known_fps().map(f64::round).filter(is_possible);
    let has_frame_field = is_drop_frame || has_notation(codes, Notation::Frames);
    // A clock that drops its trailing zeros has two decimals in some rows only.
    if !has_frame_field && has_notation(codes, Notation::Clock) {
        return HUNDREDTHS_BASE;
    }

    let candidates = known_base.into_iter().chain(VIDEO_BASES).chain(OTHER_BASES).filter(is_possible);
    if let Some(measured) = measure_base(codes)
        && let Some(base) = candidates.min_by(|a, b| (a - measured).abs().total_cmp(&(b - measured).abs()))
    {
        if let Some(known_base) = known_base.filter(|&known_base| has_frame_field && known_base != base) {
            notes
                .push(format!("Its timecodes count {base} frames a second, so that is used, not {known_base}.").into());
        }
        return base;
    }
    if !has_frame_field {
        return HUNDREDTHS_BASE;
    }
    if let Some(base) = known_base {
        return base;
    }

    let has_fractions = codes.iter().any(|code| code.frames.fract() != 0.0);
    let likeliest = if has_fractions { LIVE_LINK_BASE } else { rate.film_fps.round() };
    let base = [likeliest].into_iter().chain(VIDEO_BASES).find(is_possible).unwrap_or(FRAME_NUMBER_LIMIT);
    if highest_frame > 0.0 {
        let text = format!("Its timecodes do not show how many frames make a second, so {base} is assumed.");
        notes.push(Message::with_remedy(text, Remedy::SourceRate));
    }
    base
}

/// The base under which the step into each new second is like the other steps. `None` if the rows do not come at a
/// steady rate, or never reach a new second.
fn measure_base(codes: &[Timecode]) -> Option<f64> {
    let step = steady_step(codes)?;
    let into_new_second =
        codes.windows(2).filter(|pair| (pair[1].seconds - pair[0].seconds).rem_euclid(DAY_SECONDS) == 1.0);
    median(into_new_second.map(|pair| pair[0].frames + step - pair[1].frames))
}

/// By how many frames a row usually follows the one before it, if most rows agree on that.
fn steady_step(codes: &[Timecode]) -> Option<f64> {
    let within_second = codes.windows(2).filter(|pair| pair[0].seconds == pair[1].seconds);
    let steps: Vec<f64> =
        within_second.map(|pair| pair[1].frames - pair[0].frames).filter(|&step| step > 0.0).collect();
    let usual = median(steps.iter().copied())?;
    let tolerance = (STEP_TOLERANCE * usual).max(1.0);
    let usual_count = steps.iter().filter(|&&step| (step - usual).abs() <= tolerance).count();
    let is_steady = usual_count >= MIN_STEADY_STEPS && usual_count as f64 >= MIN_STEADY_SHARE * steps.len() as f64;
    is_steady.then_some(usual)
}

/// Whether the timecodes skip numbers wherever drop-frame timecode does, though they are written without a semicolon.
fn skips_frame_numbers(codes: &[Timecode], base: f64) -> bool {
    let Some(step) = steady_step(codes).filter(|_| DROP_FRAME_BASES.contains(&base)) else { return false };
    let is_skip = |pair: &[Timecode]| {
        let frames_passed = (pair[1].seconds - pair[0].seconds) * base + pair[1].frames - pair[0].frames;
        (frames_passed - step - base / SKIPS_PER_SECOND).round() == 0.0
    };
    let mut due_skips =
        codes.windows(2).filter(|pair| skipped_seconds(pair[1].seconds) > skipped_seconds(pair[0].seconds)).peekable();
    due_skips.peek().is_some() && due_skips.all(is_skip)
}
