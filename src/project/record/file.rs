//! Reads a take's record, and adds lines to its end.
//!
//! A line is an entry's stamp, a checksum, and the entry as JSON, with spaces between. A line that is cut off or
//! altered fails its checksum and is passed over. So is one that repeats an earlier line's stamp.

use std::{
    collections::BTreeMap,
    fs::{File, OpenOptions},
    io::{self, Write},
    os::unix::fs::FileExt,
    path::Path,
};

use crate::project::durable::sync_folder;

/// The name of the record in a take's folder.
pub const RECORD_FILE: &str = "take-record.txt";
/// With this many hexadecimal digits, one damaged line in four thousand million would pass.
const CHECKSUM_DIGITS: usize = 8;

/// A time in microseconds since 1970, which orders a project's entries and tells them apart.
pub type Stamp = i64;

/// The JSON of a record's entries.
pub type Lines = BTreeMap<Stamp, String>;

fn line_checksum(stamp: Stamp, json: &str) -> String {
    let mut hasher = blake3::Hasher::new();
    hasher.update(&stamp.to_le_bytes());
    hasher.update(json.as_bytes());
    hasher.finalize().to_hex()[..CHECKSUM_DIGITS].to_owned()
}

fn parse_line(line: &[u8]) -> Option<(Stamp, &str)> {
    let line = std::str::from_utf8(line).ok()?.trim_start_matches('\u{feff}').trim();
    let (stamp, rest) = line.split_once(' ')?;
    let (checksum, json) = rest.split_once(' ')?;
    let stamp = stamp.parse().ok()?;
    (checksum == line_checksum(stamp, json)).then_some((stamp, json))
}

/// The sound lines of the record at `path`. There are none if it does not exist.
pub fn read_lines(path: &Path) -> io::Result<Lines> {
    let bytes = match std::fs::metadata(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Lines::new()),
        Ok(metadata) if !metadata.is_file() => return Err(io::Error::other("it is not an ordinary file")),
        _ => std::fs::read(path)?,
    };
    let mut lines = Lines::new();
    // A power cut can leave zeros in place of what was being written.
    for (stamp, json) in bytes.split(|byte| b"\n\r\0".contains(byte)).filter_map(parse_line) {
        lines.entry(stamp).or_insert_with(|| json.to_owned());
    }
    Ok(lines)
}

/// How many lines of the record at `path` are cut off or altered. It is 0 if the record cannot be read.
pub fn count_damaged_lines(path: &Path) -> usize {
    // Anything but an ordinary file, such as a pipe, might never end.
    let bytes = if path.is_file() { std::fs::read(path).unwrap_or_default() } else { Vec::new() };
    let lines = bytes.split(|byte| b"\n\r\0".contains(byte));
    lines.filter(|line| !line.trim_ascii().is_empty() && parse_line(line).is_none()).count()
}

/// Adds lines to the record at `path`, which is made if need be. Returns the open file, for the caller to sync.
pub fn append_lines(path: &Path, lines: &Lines) -> io::Result<File> {
    let mut file = OpenOptions::new().read(true).append(true).create(true).open(path)?;
    let length = file.metadata()?.len();
    let mut text = String::new();
    if length > 0 && last_byte(&file, length)? != b'\n' {
        text.push('\n');
    }
    for (&stamp, json) in lines {
        text += &format!("{stamp} {} {json}\n", line_checksum(stamp, json));
    }
    file.write_all(text.as_bytes())?;
    if length == 0 {
        file.sync_all()?;
        sync_folder(path.parent().unwrap_or(path))?;
    }
    Ok(file)
}

fn last_byte(file: &File, length: u64) -> io::Result<u8> {
    let mut byte = [0];
    file.read_exact_at(&mut byte, length - 1)?;
    Ok(byte[0])
}
