//! Curves keep their timing however a file writes its times, or are refused with the cause.

use super::*;

const FILM_RATES: FrameRates = FrameRates { fps: 24.0, source_fps: None };

fn rates(fps: f64, source_fps: Option<f64>) -> FrameRates {
    FrameRates { fps, source_fps }
}

/// A table whose jaw's weight is the row's index, so that each frame shows which row it came from.
fn table(heading: &str, row_count: usize, time_of: impl Fn(usize) -> String) -> String {
    let rows: Vec<String> = (0..row_count).map(|row| format!("{}\t{row}\n", time_of(row))).collect();
    format!("{heading}\tjawOpen\n{}", rows.concat())
}

/// The timecode of a frame that is counted from midnight.
fn timecode(frame: usize, base: usize) -> String {
    let seconds = frame / base;
    format!("{:02}:{:02}:{:02}:{:02}", seconds / 3600 % 24, seconds / 60 % 60, seconds % 60, frame % base)
}

/// The first curve's weight in each frame, and the notes as one text.
#[track_caller]
fn read(text: &str, rates: FrameRates) -> (Vec<f32>, String) {
    let mut notes = Vec::new();
    let curves = parse_curves(text, CueOptions::new(rates), &mut notes).unwrap();
    let notes: Vec<&str> = notes.iter().map(|note| note.text.as_str()).collect();
    (curves.weights.iter().map(|row| row[0]).collect(), notes.join(" "))
}

/// Asserts that each row of a [`table`] becomes one frame, and returns the notes.
#[track_caller]
fn assert_row_per_frame(text: &str, row_count: usize, rates: FrameRates) -> String {
    let (weights, notes) = read(text, rates);
    assert_eq!(weights.len(), row_count, "{text}");
    assert!(weights.iter().zip(0_u16..).all(|(weight, row)| (weight - f32::from(row)).abs() < 0.05), "{text}");
    notes
}

#[track_caller]
fn assert_refused(text: &str, words: &str) {
    let error = parse_curves(text, CueOptions::new(FILM_RATES), &mut Vec::new()).err();
    let message = format!("{:#}", error.unwrap_or_else(|| panic!("accepted: {text}")));
    assert!(message.contains(words), "{message}");
}

#[test]
fn thousands_separators_of_every_country_are_read() {
    for separator in [",", ".", " ", "\u{a0}", "\u{202f}", "'", "’"] {
        let grouped = |number: usize| match number / 1000 {
            0 => number.to_string(),
            thousands => format!("{thousands}{separator}{:03}", number % 1000),
        };
        for first in [990, 1001] {
            assert_row_per_frame(&table("frame", 40, |row| grouped(first + row)), 40, FILM_RATES);
            assert_row_per_frame(&table("time", 40, |row| grouped(first + row)), 40, FILM_RATES);
            assert_row_per_frame(&table("time_ms", 40, |row| grouped(first + 40 * row)), 40, rates(25.0, None));
        }
    }
}

#[test]
fn three_decimals_are_not_taken_for_thousands() {
    for mark in [".", ","] {
        let decimal = |number: f64| format!("{number:.3}").replace('.', mark);
        assert_row_per_frame(&table("frame", 40, |row| decimal(1.0 + row as f64)), 40, FILM_RATES);
        assert_row_per_frame(&table("time", 40, |row| decimal(1.0 + row as f64 / 25.0)), 40, rates(25.0, None));
    }
    assert_refused("frame,jawOpen\n1.000,0\n1.500,1\n2.000,0\n", "thousands separator");
}

#[test]
fn a_heading_that_names_a_unit_is_believed() {
    for (heading, step) in [("Time (s)", 0.04), ("time in ms", 40.0), ("timestamp_us", 4e4), ("t_ns", 4e7)] {
        let text = table(heading, 30, |row| (step * row as f64).to_string());
        assert_eq!(assert_row_per_frame(&text, 30, rates(25.0, None)), "");
    }
    let (weights, _) = read(&table("seconds", 13, |row| (5 * row).to_string()), rates(24.0, Some(30.0)));
    assert_eq!(weights.len(), 60 * 24 + 1);
}

#[test]
fn a_unit_that_is_not_named_is_inferred_aloud_or_asked_for() {
    let counting = table("time", 48, |row| row.to_string());
    assert!(assert_row_per_frame(&counting, 48, FILM_RATES).contains("read as frames"));
    assert_eq!(assert_row_per_frame(&counting, 48, rates(12.0, Some(12.0))), "");

    let unix_milliseconds = table("timestamp", 31, |row| (1_700_000_000_000 + (100 * row + 1) / 3).to_string());
    for source_fps in [None, Some(30.0)] {
        assert!(assert_row_per_frame(&unix_milliseconds, 31, rates(30.0, source_fps)).contains("as milliseconds"));
    }

    let (weights, notes) = read("time,jawOpen\n0,0\n1,1\n2,0\n", FILM_RATES);
    assert_eq!(weights.len(), 49);
    assert!(notes.contains("read as seconds"));
    assert_refused("time,jawOpen\n0,0\n10,1\n20,0\n", "frames, milliseconds or seconds");
}

#[test]
fn the_base_of_steady_timecodes_is_measured() {
    for base in [8, 12, 15, 24, 25, 30, 50, 60, 120] {
        let fps = base as f64;
        let text = table("Timecode", 3 * base, |row| timecode(3600 * base + row, base));
        for source_fps in [None, Some(fps)] {
            assert_eq!(assert_row_per_frame(&text, 3 * base, rates(fps, source_fps)), "");
        }
    }
    let on_twos = table("Timecode", 60, |row| timecode(2 * row, 60));
    assert_row_per_frame(&on_twos, 60, rates(30.0, Some(30.0)));
    assert_row_per_frame(&table("Timecode", 60, |row| timecode(40 * row, 1000)), 60, rates(25.0, None));
    let film_on_video = rates(24.0 / 1.001, Some(24.0 / 1.001));
    assert_row_per_frame(&table("Timecode", 2000, |row| timecode(row, 24)), 2000, film_on_video);
}

#[test]
fn the_base_of_scattered_keys_is_given_or_assumed_aloud() {
    let keys = "Timecode,jawOpen\n00:00:00:00,0\n00:00:00:06,1\n00:00:01:10,0\n";
    let (weights, notes) = read(keys, rates(25.0, None));
    assert_eq!(weights.len(), 36);
    assert!(notes.contains("25 is assumed"));
    let (weights, notes) = read(keys, rates(24.0, Some(12.0)));
    assert_eq!(weights.len(), 45);
    assert_eq!(notes, "");
}

#[test]
fn drop_frame_timecodes_run_evenly_however_they_are_written() {
    let ntsc = rates(30.0 / 1.001, None);
    for mark in [";", ":", "."] {
        let with_mark = |frame: usize| {
            let mut code = timecode(frame, 30);
            code.replace_range(8..9, mark);
            code
        };
        // Two numbers are skipped at the first minute, and none at midnight.
        let first_minute = |row: usize| with_mark(1750 + row + if row >= 50 { 2 } else { 0 });
        assert_row_per_frame(&table("Timecode", 100, first_minute), 100, ntsc);
    }
    let midnight = table("Timecode", 100, |row| timecode(86_400 * 30 - 50 + row, 30).replace(':', ";"));
    assert_row_per_frame(&midnight, 100, ntsc);
}

#[test]
fn clock_times_are_read_unless_they_may_be_frames() {
    let at_25 = rates(25.0, None);
    for prefix in ["00:", "10:00:"] {
        assert_row_per_frame(&table("time", 60, |row| format!("{prefix}{:05.2}", row as f64 / 25.0)), 60, at_25);
        assert_row_per_frame(&table("time", 60, |row| format!("{prefix}{}", row as f64 / 25.0)), 60, at_25);
    }
    assert_refused(&table("time", 60, |row| timecode(row, 24)[3..].to_owned()), "in seconds or in frames");
}

#[test]
fn jumps_are_refused_and_gaps_are_reported_with_their_line() {
    let jumping_by = |jump: usize| move |row: usize| row + if row >= 30 { jump } else { 0 };
    let hours = jumping_by(3 * 3600 * 24);
    assert_refused(&table("Timecode", 60, |row| timecode(hours(row), 24)), "line 32: the time jumps ahead by 3.0 h");
    assert_refused(&table("frame", 60, |row| hours(row).to_string()), "line 32: the time jumps");
    assert_refused(&table("Timecode", 60, |row| timecode(row % 30, 24)), "line 32: the time runs backwards");
    assert_refused("frame,jawOpen\n1,0\n3,1\n2,0\n", "line 4: the time runs backwards");

    let (weights, notes) = read(&table("frame", 60, |row| jumping_by(47)(row).to_string()), FILM_RATES);
    assert_eq!(weights.len(), 107);
    assert!(notes.contains("a gap of 2.0 s, which is bridged, before line 32"), "{notes}");
}

#[test]
fn a_clock_that_stands_still_gives_way_to_another_column_or_to_a_rate() {
    let stuck = table("Timecode", 30, |_| timecode(0, 24));
    assert_refused(&stuck, "same time");
    assert_row_per_frame(&stuck, 30, rates(24.0, Some(24.0)));
    assert_refused(&table("time", 90, |row| format!("12:00:{:02}", row / 30)), "same time");
    assert_row_per_frame(&table("time\tframe", 30, |row| format!("0\t{row}")), 30, FILM_RATES);
}

#[test]
fn what_is_passed_over_is_reported() {
    let text = "frame,jawOpen,,mouthPucker\n1,0,0.5,\n2,0.5,0.1,\n2,1,0.3,\nframe,jawOpen,,mouthPucker\n3,0,0,\n";
    let (weights, notes) = read(text, FILM_RATES);
    assert_eq!(weights, [0.0, 1.0, 0.0]);
    for words in ["again at line 5", "Column 3", "no numbers under mouthPucker", "does not advance at line 4"] {
        assert!(notes.contains(words), "{notes}");
    }
}

#[test]
fn titles_spaces_and_a_shape_called_t_are_understood() {
    for title in ["fps\t12", "# Frame rate: 12"] {
        let text = format!("{title}\n{}", table("frame", 20, |row| row.to_string()));
        assert_eq!(assert_row_per_frame(&text, 20, rates(12.0, None)), "");
    }
    assert_row_per_frame(&table("# frame", 20, |row| row.to_string()).replace('\t', " "), 20, FILM_RATES);
    let (weights, _) = read("frame,T,S\n1,0,1\n2,1,0\n3,0,0\n", FILM_RATES);
    assert_eq!(weights, [0.0, 1.0, 0.0]);
}

#[test]
fn rows_that_do_not_fit_the_header_are_refused() {
    assert_refused("frame,jawOpen\n1,001,0.5\n1,002,0.5\n", "line 2 has 3 values under 2 headers");
    assert_refused("frame,jawOpen,mouthPucker\n1,0,0\n2,0\n", "line 3 has no value for mouthPucker");
    assert_refused("time,jawOpen,mouthPucker\nms,-,-\n0,0,0\n", "line 2 seems to give units");
    assert_refused("1,0\n2,1\nframe,jawOpen\n3,0\n", "line 1 holds values");
    assert_refused("frame,jawOpen,JawOpen\n1,0,0\n", "two columns named JawOpen");
    assert_refused("frame,jawOpen,word\n1,0,\"\n2,1,\"\n3,0,oh\n", "line 2 opens a quote (\") that takes in line 3");
}

#[test]
fn times_in_json_follow_the_same_rules() {
    let document = |members: &str, key: &str, time_of: &dyn Fn(usize) -> usize| {
        let frames: Vec<String> =
            (0..30).map(|row| format!(r#"{{"{key}":{},"weights":[{row}]}}"#, time_of(row))).collect();
        format!(r#"{{{members}"names":["jawOpen"],"frames":[{}]}}"#, frames.join(","))
    };
    assert!(assert_row_per_frame(&document("", "time", &|row| row), 30, FILM_RATES).contains("read as frames"));
    assert_row_per_frame(&document("", "time_ms", &|row| 40 * row), 30, rates(25.0, None));
    assert_row_per_frame(&document(r#""fps":50,"#, "frame", &|row| 2 * row), 30, rates(25.0, None));
    assert_refused(&document("", "frame", &|row| row + row / 20 * 100_000), "frame 21: the time jumps");
    assert_refused(r#"{"names":["a","A"],"frames":[[0,1]]}"#, "two curves named A");
}
