//! Takes back from the takes' records whatever the database lacks.
//!
//! Each record is matched with its shot and its take, which are made again if they are missing. A shot's entries are
//! then applied in the order of their stamps, from the first that the database lacks. Later ones that it has are
//! applied again, so what was done after a restore prevails over what was done before it.

use std::collections::{BTreeMap, BTreeSet, btree_map};

use anyhow::{Result, ensure};

use understudy_model::text::count_noun;

use super::{
    entry::{Entry, RecordedShot},
    file::{Stamp, count_damaged_lines},
    replay::ShotReplay,
    survey::{RecordAhead, parse_entry},
    writing::record_path,
};
use crate::project::{database::Project, ids::ShotId, takes::Take};

/// What was taken back.
#[derive(Debug, Default)]
pub struct Rebuilt {
    /// The shots that changed. The caller must work out their shooting orders again.
    pub shots: Vec<ShotId>,
    pub capture_count: usize,
    /// What could not be put back as it was, in sentences.
    pub notes: Vec<String>,
}

/// An entry that is to be applied.
struct DueEntry {
    take: Take,
    entry: Entry,
    /// Whether the database lacks it.
    is_new: bool,
}

impl Project {
    /// Takes back what the records of one shot have, or with `None` what all the records have.
    pub fn rebuild_from_records(&self, only: Option<ShotId>) -> Result<Rebuilt> {
        self.transaction(|| {
            let mut rebuilt = Rebuilt { notes: self.damage_notes()?, ..Rebuilt::default() };
            let mut replays: BTreeMap<ShotId, ShotReplay> = BTreeMap::new();
            let mut due: BTreeMap<Stamp, DueEntry> = BTreeMap::new();
            let mut records = self.records_ahead()?;
            records.sort_by_key(|record| (record.take_number(), record.lines.keys().next().copied()));
            for record in records {
                let same_shot = self.shot_of_record(&record)?;
                if only.is_some() && only != same_shot {
                    continue;
                }
                let Some(take) = self.take_for(&record, same_shot, &mut rebuilt.notes)? else { continue };
                if let btree_map::Entry::Vacant(place) = replays.entry(take.shot) {
                    place.insert(ShotReplay::new(self, take.shot, same_shot.is_some())?);
                }
                for (stamp, entry) in record.new_entries {
                    due.insert(stamp, DueEntry { take: take.clone(), entry, is_new: true });
                }
            }
            for &shot in replays.keys() {
                self.add_later_entries(shot, &mut due)?;
            }
            for (stamp, DueEntry { take, entry, is_new }) in due {
                if let Some(replay) = replays.get_mut(&take.shot) {
                    rebuilt.capture_count += replay.apply(&take, &entry, is_new)?;
                }
                self.execute("INSERT OR IGNORE INTO record_entry VALUES (?, ?, NULL)", (stamp, take.id))?;
            }
            for (shot, replay) in replays {
                rebuilt.notes.extend(replay.finish()?);
                rebuilt.shots.push(shot);
            }
            Ok(rebuilt)
        })
    }

    /// Names the records with damaged lines. What such a line said cannot be known if the database lacks it too.
    fn damage_notes(&self) -> Result<Vec<String>> {
        let mut notes = Vec::new();
        for folder in self.take_folders()? {
            let count = self.resolve_path(&record_path(&folder)).map_or(0, |path| count_damaged_lines(&path));
            if count > 0 {
                let lines = count_noun(count, "damaged line");
                notes.push(format!("The record in {folder} has {lines}, so a choice or an edit may be missing."));
            }
        }
        Ok(notes)
    }

    /// Adds the changes that the database has, and that were made to a shot after the first that it lacks.
    fn add_later_entries(&self, shot: ShotId, due: &mut BTreeMap<Stamp, DueEntry>) -> Result<()> {
        let Some((&first, _)) = due.iter().find(|(_, due)| due.take.shot == shot) else { return Ok(()) };
        for take in self.takes(shot)? {
            let sql = "SELECT stamp FROM record_entry WHERE take = ? AND stamp > ?";
            let known: BTreeSet<Stamp> =
                self.query_rows(sql, (take.id, first), |row| row.get(0))?.into_iter().collect();
            if known.is_empty() {
                continue;
            }
            for (stamp, json) in self.record_lines(&take.folder)?.into_iter().filter(|(stamp, _)| known.contains(stamp))
            {
                let entry = parse_entry(&take.folder, &json)?;
                // The description of a whole take only repeats what the restored database held.
                if !entry.is_whole {
                    due.insert(stamp, DueEntry { take: take.clone(), entry, is_new: false });
                }
            }
        }
        Ok(())
    }

    /// The take that a record is to be applied to. If there can be none, a note says why.
    fn take_for(
        &self,
        record: &RecordAhead,
        same_shot: Option<ShotId>,
        notes: &mut Vec<String>,
    ) -> Result<Option<Take>> {
        let folder = &record.folder;
        let description = record.shot_descriptions().next();
        let shot = match (same_shot, description) {
            (Some(shot), _) => shot,
            (None, Some(description)) => self.shot_in_place_of(record, description, notes)?,
            (None, None) => {
                notes.push(format!("The record in {folder} has lost its beginning, so it was not used."));
                return Ok(None);
            }
        };
        let shot = self.shot(shot)?;
        if let Some(description) =
            description.filter(|description| same_shot.is_some() && description.name != shot.name)
        {
            let note =
                format!("The shot {} had been renamed {}. It keeps its earlier name.", shot.name, description.name);
            notes.extend((!notes.contains(&note)).then_some(note));
        }
        match &record.take {
            Some(take) if take.shot == shot.id => return Ok(Some(take.clone())),
            Some(other) if !self.captures(other.id, None)?.is_empty() => {
                notes.push(format!("{folder} holds pictures of two shots. Those of {} were left.", shot.name));
                return Ok(None);
            }
            Some(other) => self.move_empty_take(other)?,
            None => {}
        }
        let take = self.add_take_in(&shot, folder, record.take_number().unwrap_or(1))?;
        if record.take_number().is_some_and(|number| number != take.number) {
            notes.push(format!("The take in {folder} is now take {} of {}.", take.number, shot.name));
        }
        Ok(Some(take))
    }

    /// The shot that stands in for one that the database lacks: one of its name that was made after it, as by importing
    /// it again, or else a new one. An older shot of that name is another shot.
    fn shot_in_place_of(&self, record: &RecordAhead, lost: &RecordedShot, notes: &mut Vec<String>) -> Result<ShotId> {
        let begun = record.lines.keys().next().copied().unwrap_or_default();
        let sql = "SELECT id FROM shot WHERE name = ? AND made_at > ?";
        let shot = match self.query_optional(sql, (&lost.name, begun))? {
            Some(shot) => shot,
            None => {
                let shot = self.make_shot_again(lost)?;
                notes.push(format!("The shot {} was made again from its record.", self.shot(shot)?.name));
                shot
            }
        };
        // This makes the record name the shot that it now belongs to.
        self.execute("INSERT INTO changed VALUES ('shot', ?, NULL, NULL)", [shot])?;
        Ok(shot)
    }

    fn make_shot_again(&self, lost: &RecordedShot) -> Result<ShotId> {
        ensure!(lost.source_count > 0 && lost.fps > 0.0, "the record of {} gives it no length or no rate", lost.name);
        let mut name = lost.name.clone();
        while self.has_row("SELECT 1 FROM shot WHERE name = ? COLLATE NOCASE", [&name])? {
            name += " recovered";
        }
        let shot = self.put_shot(&name, lost.source_count as usize, lost.fps)?;
        self.execute("UPDATE shot SET random_key = ?1 WHERE id = ?2 AND ?1 != 0", (lost.key, shot))?;
        Ok(shot)
    }
}
