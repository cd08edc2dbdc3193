//! Checks an M4A file's tables, and finds which span of its decoded sound is the recording.
//!
//! An AAC encoder puts 1,024 to 2,112 samples of its own first, which is about a frame of film. Most programs note this
//! in the track's edit list, and Apple's in a tag named `iTunSMPB`. Symphonia heeds neither, and ffmpeg heeds both.

use std::{
    io::{Read, Seek},
    ops::Range,
};

/// A box's length and name.
const HEADER_BYTES: usize = 8;
/// The length that says that the real one follows the name, in 64 bits.
const LONG_LENGTH: u64 = 1;
/// ffmpeg takes a tag that claims a longer delay to be wrong.
const MAX_TAGGED_DELAY_SAMPLES: u64 = 16_383;

/// Whether no table claims more entries than it has bytes. Symphonia would run out of memory making room for them.
pub(super) fn are_tables_whole(movie: &[u8]) -> bool {
    boxes_named(movie, b"trak").all(|track| {
        let fits = |table: Option<&[u8]>, count_offset: usize| {
            table.is_none_or(|table| number_at(table, count_offset, 4).is_some_and(|count| count <= table.len() as u64))
        };
        let sample_table = |name| find_box(track, &[b"mdia", b"minf", b"stbl", name]);
        // The sizes of the samples are listed only if their common size is 0.
        let sizes = sample_table(b"stsz").filter(|sizes| number_at(sizes, 4, 4) == Some(0));
        [b"stts", b"stsc", b"stco", b"co64"].into_iter().all(|name| fits(sample_table(name), 4))
            && fits(find_box(track, &[b"edts", b"elst"]), 4)
            && fits(sizes, 8)
    })
}

/// The recording's start and end in seconds of decoded sound, or `None` if the file does not say. The end may be
/// infinite.
pub(super) fn recorded_span(movie: &[u8]) -> Option<Range<f64>> {
    let track = boxes_named(movie, b"trak").find(|track| is_sound_track(track))?;
    let media_rate = ticks_per_second(find_box(track, &[b"mdia", b"mdhd"])?)?;
    let movie_rate = ticks_per_second(find_box(movie, &[b"mvhd"])?)?;
    tagged_span(movie, media_rate).or_else(|| edited_span(track, media_rate, movie_rate))
}

/// The contents of the box that describes the tracks. It may come before or after the sound itself.
pub(super) fn read_movie_box(source: &mut (impl Read + Seek)) -> Option<Vec<u8>> {
    source.rewind().ok()?;
    loop {
        let mut header = [0; HEADER_BYTES];
        source.read_exact(&mut header).ok()?;
        let mut length = number_at(&header, 0, 4)?;
        if length == LONG_LENGTH {
            let mut long_length = [0; 8];
            source.read_exact(&mut long_length).ok()?;
            length = u64::from_be_bytes(long_length).checked_sub(long_length.len() as u64)?;
        }
        let content_length = length.checked_sub(HEADER_BYTES as u64)?;
        if header.ends_with(b"moov") {
            let mut contents = Vec::new();
            source.take(content_length).read_to_end(&mut contents).ok()?;
            return Some(contents);
        }
        source.seek_relative(content_length.try_into().ok()?).ok()?;
    }
}

/// The big-endian number of `width` bytes at an offset.
fn number_at(bytes: &[u8], offset: usize, width: usize) -> Option<u64> {
    Some(bytes.get(offset..offset + width)?.iter().fold(0, |number, &byte| (number << 8) | u64::from(byte)))
}

/// The contents of each box with this name that lies directly in `parent`.
fn boxes_named<'a>(parent: &'a [u8], name: &[u8; 4]) -> impl Iterator<Item = &'a [u8]> + use<'a> {
    let name = *name;
    let mut rest = parent;
    std::iter::from_fn(move || {
        loop {
            let (whole, following) = rest.split_at_checked(number_at(rest, 0, 4)? as usize)?;
            let (header, contents) = whole.split_at_checked(HEADER_BYTES)?;
            rest = following;
            if header.ends_with(&name) {
                return Some(contents);
            }
        }
    })
}

fn find_box<'a>(parent: &'a [u8], path: &[&[u8; 4]]) -> Option<&'a [u8]> {
    path.iter().try_fold(parent, |contents, name| boxes_named(contents, name).next())
}

fn is_sound_track(track: &[u8]) -> bool {
    find_box(track, &[b"mdia", b"hdlr"]).and_then(|handler| handler.get(8..12)) == Some(b"soun")
}

/// The bytes in each time that a box holds, which depend on the version in its first byte.
fn time_width(contents: &[u8]) -> usize {
    if contents.first() == Some(&1) { 8 } else { 4 }
}

/// The time scale in a movie's or a track's header. It follows the version, the flags and two dates.
fn ticks_per_second(header: &[u8]) -> Option<f64> {
    number_at(header, 4 + 2 * time_width(header), 4).filter(|&rate| rate > 0).map(|rate| rate as f64)
}

/// Each entry of an edit list is a duration, a start in the track, and a speed. A start of -1 marks a pause.
fn edited_span(track: &[u8], media_rate: f64, movie_rate: f64) -> Option<Range<f64>> {
    let list = find_box(track, &[b"edts", b"elst"])?;
    let width = time_width(list);
    let is_pause = |entry: &&[u8]| entry[width..2 * width].iter().all(|&byte| byte == u8::MAX);
    let mut entries = list.get(8..)?.chunks_exact(2 * width + 4).filter(|entry| !is_pause(entry));
    let first = entries.next()?;
    let start = number_at(first, width, width)? as f64 / media_rate;
    let duration = number_at(first, 0, width)? as f64 / movie_rate;
    let is_whole_recording = duration > 0.0 && entries.next().is_none();
    Some(start..if is_whole_recording { start + duration } else { f64::INFINITY })
}

/// The tag's text is hexadecimal numbers: a zero, and the samples in the delay, the final padding and the recording.
fn tagged_span(movie: &[u8], media_rate: f64) -> Option<Range<f64>> {
    let metadata = find_box(movie, &[b"udta", b"meta"])?.get(4..)?;
    let is_the_tag = |tag: &&[u8]| find_box(tag, &[b"name"]).is_some_and(|name| name.ends_with(b"iTunSMPB"));
    let tag = boxes_named(find_box(metadata, &[b"ilst"])?, b"----").find(is_the_tag)?;
    let text = String::from_utf8_lossy(find_box(tag, &[b"data"])?.get(8..)?);
    let field = |index: usize| u64::from_str_radix(text.split_whitespace().nth(index)?, 16).ok();
    let delay = field(1).filter(|delay| (1..=MAX_TAGGED_DELAY_SAMPLES).contains(delay))? as f64;
    let length = field(3).filter(|&length| length > 0).map_or(f64::INFINITY, |length| length as f64);
    Some(delay / media_rate..(delay + length) / media_rate)
}
