//! Reads cues from a CSV or TSV table: an animator's spreadsheet, an exported X-sheet, or Rhubarb's TSV.
//!
//! A header names a column of frames or times. Every other column holds mouths or pieces, unless its heading says that
//! it holds words, phonemes, notes or bookkeeping. A blank cell continues the cue above it. A table with no such header
//! has a time and a mouth on each line.

mod headerless;
mod times;

use anyhow::{Result, bail, ensure};
use understudy_model::{
    Message,
    text::{Row, Table, comma_list, find_by_name, is_number, normalise_heading, parse_number, unescape_formula},
};

use self::times::{TimedRow, Timing};
use super::{
    sheet::{CueOptions, CueSheet, Label},
    track::{Track, TrackBuilder},
};
use crate::curves::{mouth_sets::PRESTON_BLAIR, table::stated_fps};

/// The header is looked for in this many rows at the top.
const HEADER_SEARCH_ROWS: usize = 30;
// Headings, normalised and without a final `s`.
const WORD_HEADINGS: [&str; 7] = ["word", "dialogue", "dialog", "text", "line", "lyric", "speech"];
const PHONEME_HEADINGS: [&str; 3] = ["phoneme", "phone", "sound"];
const NOTE_HEADINGS: [&str; 3] = ["note", "comment", "remark"];
const SHOT_HEADING: &str = "shot";
const BOOKKEEPING_HEADINGS: [&str; 10] =
    ["", "step", SHOT_HEADING, "scene", "take", "index", "unnamed0", "duration", "hold", "still"];
/// What animators put in a cell to say that the cue above goes on.
const CONTINUATION_MARKS: [&str; 7] = ["", "|", "-", "–", "—", "\"", "〃"];

/// What a column of numbers is taken for.
#[derive(Clone, Copy, PartialEq)]
pub enum Numbers {
    /// Weights, so that the table is not one of cues.
    AreWeights,
    /// The names of pieces that are numbered.
    NamePieces,
}

/// `None` if the table is not one of cues.
pub fn read(
    table: &Table,
    options: CueOptions,
    numbers: Numbers,
    notes: &mut Vec<Message>,
) -> Result<Option<CueSheet>> {
    let Some((header_index, timing)) = find_header(&table.rows) else {
        return headerless::read(table, options, numbers, notes);
    };
    let header = &table.rows[header_index];
    let body: Vec<&Row> = table.rows[header_index + 1..].iter().filter(|row| !row.cells().eq(header.cells())).collect();
    let mut columns = Columns::find(header, &body, &timing);
    let holds_numbers = |&column: &usize| body.iter().any(|row| is_number(row.cell(column)));
    if numbers == Numbers::AreWeights && (columns.tracks.is_empty() || columns.tracks.iter().any(holds_numbers)) {
        return Ok(None);
    }
    columns.leave_out_weights(&body)?;
    for row in &body {
        check_row(header, row, &timing)?;
    }
    let rows = rows_of_shot(header, body, options.shot)?;
    ensure!(!rows.is_empty(), "it has no rows under its header");
    let fps = options.rates.source_fps.or(table.rows[..header_index].iter().find_map(stated_fps));
    let fps = fps.unwrap_or(options.rates.fps);
    let rows = timing.read(header, &rows, fps, notes)?;

    let has_cues = |&column: &usize| rows.iter().any(|timed| !CONTINUATION_MARKS.contains(&timed.row.cell(column)));
    let read_column = |column: usize| read_track(header, &rows, column, timing.counts_frames());
    let tracks: Vec<Track> = columns.tracks.into_iter().filter(has_cues).map(read_column).collect::<Result<_>>()?;
    // A last rest at a time only says when the speech is over. Any other last cue needs a frame.
    let last_seconds = if !timing.counts_frames() && tracks.iter().all(ends_at_rest) { 0.0 } else { 1.0 / fps };
    let end_of = |row: &TimedRow| row.end_seconds.unwrap_or(row.start_seconds + last_seconds);
    Ok(Some(CueSheet {
        tracks,
        words: read_labels(&rows, columns.words),
        phonemes: read_labels(&rows, columns.phonemes),
        notes: read_labels(&rows, columns.notes),
        end_seconds: rows.iter().map(end_of).fold(0.0, f64::max),
        is_timed_by_sound: false,
    }))
}

fn check_row(header: &Row, row: &Row, timing: &Timing) -> Result<()> {
    if let Some(quoted) = row.quoted_rows().into_iter().find(|quoted| timing.has_time(quoted)) {
        bail!("line {} opens a quote (\") that takes in line {}; close it, or remove it", row.line, quoted.line);
    }
    ensure!(row.width() <= header.width(), "line {} has more cells than the header has names", row.line);
    Ok(())
}

fn ends_at_rest(track: &Track) -> bool {
    track.cues().next_back().is_some_and(|(_, mouth)| mouth.is_rest())
}

/// The row that names a column of times, with a time soonest below that name.
fn find_header(rows: &[Row]) -> Option<(usize, Timing)> {
    let top = &rows[..rows.len().min(HEADER_SEARCH_ROWS)];
    let candidates = top.iter().enumerate().filter(|(_, row)| row.width() > 1).filter_map(|(index, row)| {
        let timing = Timing::find(row)?;
        let distance = top[index + 1..].iter().position(|below| timing.has_time(below))?;
        Some((distance, index, timing))
    });
    candidates.min_by_key(|&(distance, ..)| distance).map(|(_, index, timing)| (index, timing))
}

fn plain_heading(heading: &str) -> String {
    let normalised = normalise_heading(heading);
    normalised.strip_suffix('s').unwrap_or(&normalised).to_owned()
}

fn find_column(header: &Row, headings: &[&str]) -> Option<usize> {
    header.cells().position(|heading| headings.contains(&plain_heading(heading).as_str()))
}

/// Which column holds what.
struct Columns {
    tracks: Vec<usize>,
    words: Option<usize>,
    phonemes: Option<usize>,
    notes: Option<usize>,
}

impl Columns {
    fn find(header: &Row, body: &[&Row], timing: &Timing) -> Self {
        let words = find_column(header, &WORD_HEADINGS);
        let mut phonemes = find_column(header, &PHONEME_HEADINGS);
        let notes = find_column(header, &NOTE_HEADINGS);
        let is_track = |&column: &usize| {
            ![words, phonemes, notes].contains(&Some(column))
                && !timing.uses(column)
                && !BOOKKEEPING_HEADINGS.contains(&plain_heading(header.cell(column)).as_str())
                && body.iter().any(|row| !row.cell(column).is_empty())
        };
        let mut tracks: Vec<usize> = (0..header.width()).filter(is_track).collect();
        if tracks.is_empty() {
            tracks.extend(phonemes.take());
        }
        Self { tracks, words, phonemes, notes }
    }

    /// A piece may be named by a whole number, but not by a fraction. It is an error if that leaves nothing to read.
    fn leave_out_weights(&mut self, body: &[&Row]) -> Result<()> {
        let is_fraction = |cell: &str| parse_number(cell).is_some_and(|number| number.fract() != 0.0);
        let holds_fractions = |&column: &usize| body.iter().any(|row| is_fraction(row.cell(column)));
        let holds_names =
            |&column: &usize| body.iter().map(|row| row.cell(column)).any(|cell| !cell.is_empty() && !is_number(cell));
        ensure!(
            !self.tracks.iter().any(holds_fractions) || self.tracks.iter().any(holds_names),
            "it holds weights for a rig, and no cues; import it as curves"
        );
        self.tracks.retain(|column| holds_names(column) || !holds_fractions(column));
        Ok(())
    }
}

/// If the table lists several shots, the rows of the one that is wanted.
fn rows_of_shot<'a>(header: &Row, mut rows: Vec<&'a Row>, wanted: Option<&str>) -> Result<Vec<&'a Row>> {
    let Some(column) = find_column(header, &[SHOT_HEADING]) else { return Ok(rows) };
    let mut shots: Vec<&str> = rows.iter().map(|row| unescape_formula(row.cell(column))).collect();
    shots.retain(|shot| !shot.is_empty());
    shots.dedup();
    if shots.len() > 1 {
        let Some(&shot) = wanted.and_then(|name| find_by_name(&shots, name, |shot| shot)) else {
            bail!(
                "it lists several shots ({}), and the shot that it is read into is not among them",
                comma_list(shots)
            );
        };
        // A name may stand on a shot's first row only.
        let mut current = "";
        rows.retain(|row| {
            current = Some(unescape_formula(row.cell(column))).filter(|name| !name.is_empty()).unwrap_or(current);
            current == shot
        });
    }
    Ok(rows)
}

fn read_track(header: &Row, rows: &[TimedRow], column: usize, counts_frames: bool) -> Result<Track> {
    let mut track = TrackBuilder::default();
    let mut previous: Option<&TimedRow> = None;
    for timed in rows {
        let name = unescape_formula(timed.row.cell(column));
        if CONTINUATION_MARKS.contains(&name) {
            continue;
        }
        if let Some(previous) = previous.filter(|previous| previous.start_seconds == timed.start_seconds) {
            ensure!(
                !counts_frames || previous.row.cell(column) == timed.row.cell(column),
                "lines {} and {} give one frame two different cues",
                previous.row.line,
                timed.row.line
            );
        }
        track.push(timed.start_seconds, name, &format!("line {}", timed.row.line))?;
        if let Some(end_seconds) = timed.end_seconds {
            track.push_rest(end_seconds);
        }
        previous = Some(timed);
    }
    Ok(Track { heading: Some(unescape_formula(header.cell(column)).to_owned()), ..track.finish(PRESTON_BLAIR)? })
}

fn read_labels(rows: &[TimedRow], column: Option<usize>) -> Vec<Label> {
    let label = |timed: &TimedRow| {
        let text = unescape_formula(timed.row.cell(column?));
        (!CONTINUATION_MARKS.contains(&text)).then(|| Label { start_seconds: timed.start_seconds, text: text.into() })
    };
    rows.iter().filter_map(label).collect()
}
