//! Reads the takes' records, and compares them with the database. It changes nothing.

use std::{
    collections::{BTreeMap, HashSet},
    time::{Duration, SystemTime, UNIX_EPOCH},
};

use anyhow::{Context, Result};

use super::{
    entry::{Entry, RENUMBERING_ENTRY_START, RecordedShot, WHOLE_ENTRY_START},
    file::{Lines, Stamp, read_lines},
    writing::record_path,
};
use crate::project::{
    database::Project,
    ids::{ShotId, TakeId},
    takes::Take,
};

/// How the records differ from the database. Each list holds takes' folders.
#[derive(Debug, Default)]
pub struct RecordSurvey {
    /// The record has changes that the database lacks.
    pub ahead: Vec<String>,
    /// The record is missing or damaged, or lacks changes that the database has.
    pub behind: Vec<String>,
    /// The paths of the pictures and other files that the changes of `ahead` name.
    pub files: HashSet<String>,
}

/// A record with entries that the database lacks.
pub struct RecordAhead {
    pub folder: String,
    /// The take that the database has in that folder, if any.
    pub take: Option<Take>,
    pub lines: Lines,
    /// The entries that the database lacks. There is at least one.
    pub new_entries: BTreeMap<Stamp, Entry>,
}

impl RecordAhead {
    /// What the new entries say of the shot, the latest first.
    pub fn shot_descriptions(&self) -> impl Iterator<Item = &RecordedShot> {
        self.new_entries.values().rev().filter_map(|entry| entry.shot.as_ref())
    }

    pub fn take_number(&self) -> Option<u32> {
        self.new_entries.values().rev().find_map(|entry| Some(entry.take.as_ref()?.number))
    }

    pub fn has_captures(&self) -> bool {
        self.new_entries.values().any(|entry| !entry.captures.is_empty())
    }
}

pub fn parse_entry(folder: &str, json: &str) -> Result<Entry> {
    serde_json::from_str(json)
        .with_context(|| format!("{} may be from a newer Understudy, and cannot be read", record_path(folder)))
}

impl Project {
    pub(super) fn record_lines(&self, take_folder: &str) -> Result<Lines> {
        let path = self.resolve_path(&record_path(take_folder))?;
        read_lines(&path).with_context(|| format!("cannot read {}", path.display()))
    }

    /// Whether an entry that was written to a take's record is gone, with no later description of the whole take.
    pub(super) fn has_lost_entries(&self, take: TakeId, lines: &Lines) -> Result<bool> {
        let last_whole = lines.iter().rfind(|(_, json)| json.starts_with(WHOLE_ENTRY_START));
        let since = last_whole.map_or(0, |(&stamp, _)| stamp);
        let sql = "SELECT stamp FROM record_entry WHERE take = ? AND stamp > ? AND unwritten IS NULL";
        let written: Vec<Stamp> = self.query_rows(sql, (take, since), |row| row.get(0))?;
        Ok(written.iter().any(|stamp| !lines.contains_key(stamp)))
    }

    pub fn survey_records(&self) -> Result<RecordSurvey> {
        let mut survey = RecordSurvey::default();
        for record in self.records_ahead()? {
            let captures = record.new_entries.values().flat_map(|entry| &entry.captures);
            let names = captures.flat_map(|capture| &capture.files).map(|file| &file.name);
            survey.files.extend(names.map(|name| format!("{}/{name}", record.folder)));
            survey.ahead.push(record.folder);
        }
        let unwritten = self.takes_with_unwritten_entries()?;
        for take in self.all_takes()? {
            // A record that cannot be read counts as damaged.
            let lines = self.record_lines(&take.folder).unwrap_or_default();
            if unwritten.contains(&take) || self.has_lost_entries(take.id, &lines)? {
                survey.behind.push(take.folder);
            }
        }
        Ok(survey)
    }

    /// The records that have entries which the database lacks. A stamp is never used twice, so a copy of a take's
    /// folder has none. A take with no pictures whose shot is gone is left out, because nothing can be made of it.
    pub(super) fn records_ahead(&self) -> Result<Vec<RecordAhead>> {
        let takes = self.all_takes()?;
        let mut folders = self.take_folders()?;
        // Of two folders with the same entries, the take's own must be met first.
        folders.sort_by_key(|folder| takes.iter().all(|take| take.folder != *folder));
        let mut seen: HashSet<Stamp> = HashSet::new();
        let mut records = Vec::new();
        for folder in folders {
            // One record that cannot be read must not keep the other takes from being recovered.
            let Ok(lines) = self.record_lines(&folder) else { continue };
            let mut new_entries = BTreeMap::new();
            for (&stamp, json) in &lines {
                if seen.insert(stamp) && !self.has_row("SELECT 1 FROM record_entry WHERE stamp = ?", [stamp])? {
                    new_entries.insert(stamp, parse_entry(&folder, json)?);
                }
            }
            if !new_entries.is_empty() {
                let take = takes.iter().find(|take| take.folder == folder).cloned();
                records.push(RecordAhead { folder, take, lines, new_entries });
            }
        }
        self.without_removed_shots(records)
    }

    fn without_removed_shots(&self, records: Vec<RecordAhead>) -> Result<Vec<RecordAhead>> {
        let with_captures = records.iter().filter(|record| record.has_captures());
        let photographed: HashSet<i64> =
            with_captures.flat_map(RecordAhead::shot_descriptions).map(|shot| shot.key).collect();
        let mut kept = Vec::new();
        for record in records {
            let is_photographed = record.shot_descriptions().any(|shot| photographed.contains(&shot.key));
            if record.has_captures() || is_photographed || self.shot_of_record(&record)?.is_some() {
                kept.push(record);
            }
        }
        Ok(kept)
    }

    /// The very shot that a record was written for, if the database has it under any name.
    pub(super) fn shot_of_record(&self, record: &RecordAhead) -> Result<Option<ShotId>> {
        if record.shot_descriptions().next().is_none() {
            return Ok(record.take.as_ref().map(|take| take.shot));
        }
        for description in record.shot_descriptions() {
            if let Some(shot) = self.shot_described(description)? {
                return Ok(Some(shot));
            }
        }
        Ok(None)
    }

    fn shot_described(&self, shot: &RecordedShot) -> Result<Option<ShotId>> {
        self.query_optional("SELECT id FROM shot WHERE random_key = ?1 AND (?1 != 0 OR id = ?2)", (shot.key, shot.id))
    }

    /// Whether the record in a folder was begun for this shot.
    pub(in crate::project) fn is_record_of(&self, take_folder: &str, shot: ShotId) -> Result<bool> {
        let Some(description) = self.first_shot_description(take_folder)? else { return Ok(false) };
        Ok(self.shot_described(&description)? == Some(shot))
    }

    /// Whether a folder has a record that says which shot it is of.
    pub fn has_usable_record(&self, take_folder: &str) -> Result<bool> {
        // A record that cannot be read now may be read later, so its pictures are not left to a guess.
        Ok(!matches!(self.first_shot_description(take_folder), Ok(None)))
    }

    fn first_shot_description(&self, take_folder: &str) -> Result<Option<RecordedShot>> {
        Ok(self.record_lines(take_folder)?.values().find_map(|json| parse_entry(take_folder, json).ok()?.shot))
    }

    /// When the frames of a take were last given other numbers, according to its record.
    pub fn last_renumbering(&self, take: &Take) -> Result<Option<SystemTime>> {
        let lines = self.record_lines(&take.folder)?;
        let last = lines.iter().rfind(|(_, json)| json.starts_with(RENUMBERING_ENTRY_START));
        Ok(last.map(|(&stamp, _)| UNIX_EPOCH + Duration::from_micros(stamp.unsigned_abs())))
    }
}
