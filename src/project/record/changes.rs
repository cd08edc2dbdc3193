//! Notices what a transaction changes of the takes, and describes it as entries for their records.
//!
//! Temporary triggers list the changed rows in the temporary table `changed`, so no caller has to say what it did, and
//! a rollback forgets the list. A whole take is described by listing all its rows there.

use std::collections::HashMap;

use anyhow::Result;
use rusqlite::Row;

use super::entry::{
    AddedFrame, Choice, Entry, FrameKey, FrameState, FramesAlike, PieceState, RecordedCapture, RecordedCharacter,
    RecordedDialogue, RecordedFile, RecordedPiece, RecordedShot, RecordedTake, group_frames,
};
use crate::project::{
    capture_files::CaptureFile,
    columns::{read_json, read_piece_id},
    database::Project,
    ids::{CaptureId, CharacterId, ShotId},
    stored_files::checksum,
    takes::Take,
};

/// Makes the table `changed`, and the triggers that fill it.
const TRIGGERS: &str = include_str!("triggers.sql");
/// With this many hexadecimal digits of their checksums, two shapes of one part are not mistaken for each other.
const SHAPE_MARK_DIGITS: usize = 10;

/// Each lists rows of the shot `?1` or of its take `?2` as changed. Together they list all that a record holds.
const LIST_WHOLE_TAKE: [&str; 7] = [
    "SELECT 'shot', ?1, NULL, NULL UNION ALL SELECT 'cast', ?1, ?2, NULL",
    "SELECT 'added', ?1, id, NULL FROM frame WHERE shot = ?1 AND added_key IS NOT NULL AND ?2",
    "SELECT 'frame', ?1, id, NULL FROM frame WHERE shot = ?1 AND ?2",
    "SELECT 'assignment', ?1, frame, part FROM frame JOIN assignment ON frame = id WHERE shot = ?1 AND ?2",
    "SELECT 'dialogue', ?1, number, NULL FROM dialogue WHERE shot = ?1 AND ?2",
    "SELECT 'capture', ?1, id, NULL FROM capture WHERE take = ?2",
    "SELECT 'choice', ?1, frame, capture FROM frame_capture WHERE take = ?2",
];

/// Reads a frame's key from two columns: its source, and its added key in the next.
pub fn read_frame_key(row: &Row, source_column: usize) -> rusqlite::Result<FrameKey> {
    Ok(match row.get(source_column + 1)? {
        Some(added) => FrameKey::Added { added },
        None => FrameKey::Original(row.get::<_, u32>(source_column)?.saturating_add(1)),
    })
}

fn file_name(path: &str) -> String {
    path.rsplit('/').next().unwrap_or(path).to_owned()
}

impl Project {
    /// Prepares this connection to notice changes. It is called outside any transaction, so that no rollback undoes it.
    pub(in crate::project) fn watch_changes(&self) -> Result<()> {
        if !self.has_row("SELECT 1 FROM sqlite_temp_schema WHERE name = 'changed'", [])? {
            self.db.execute_batch(TRIGGERS)?;
        }
        Ok(())
    }

    /// Describes a whole take. It replaces the list of changed rows.
    pub(super) fn describe_whole_take(&self, take: &Take) -> Result<Entry> {
        self.execute("DELETE FROM changed", [])?;
        for select in LIST_WHOLE_TAKE {
            self.execute(&format!("INSERT INTO changed {select}"), (take.shot, take.id))?;
        }
        let entry = self.with_take_changes(self.sheet_changes(take.shot)?, take)?;
        Ok(Entry { is_whole: true, ..entry })
    }

    /// The changes that all of a shot's takes have in common.
    pub(super) fn sheet_changes(&self, shot: ShotId) -> Result<Entry> {
        let mut entry = Entry::default();
        let sql = "SELECT DISTINCT kind FROM changed WHERE shot = ?";
        for kind in self.query_rows(sql, [shot], |row| row.get::<_, String>(0))? {
            match kind.as_str() {
                "shot" => entry.shot = Some(self.recorded_shot(shot)?),
                "cast" => entry.cast = self.recorded_cast(shot)?,
                "added" => entry.added_frames = self.added_frames(shot)?,
                "renumbering" => entry.renumbers = true,
                "frame" => entry.frames = self.changed_frames(shot)?,
                "assignment" => entry.pieces = self.changed_assignments(shot)?,
                "dialogue" => entry.dialogue = self.changed_dialogue(shot)?,
                _ => {}
            }
        }
        Ok(entry)
    }

    /// Adds to a shot's changes those of one of its takes.
    pub(super) fn with_take_changes(&self, mut entry: Entry, take: &Take) -> Result<Entry> {
        let has_changed = self.has_row("SELECT 1 FROM changed WHERE kind = 'take' AND item = ?", [take.id])?;
        if has_changed || entry.shot.is_some() {
            entry.take = Some(RecordedTake {
                number: take.number,
                is_current: self.has_row("SELECT 1 FROM shot WHERE id = ? AND take = ?", (take.shot, take.id))?,
                camera_settings: take.camera_settings.clone(),
            });
        }
        entry.captures = self.changed_captures(take)?;
        entry.choices = self.changed_choices(take)?;
        Ok(entry)
    }

    fn recorded_shot(&self, id: ShotId) -> Result<RecordedShot> {
        let shot = self.shot(id)?;
        let sql = "SELECT ifnull(max(source) + 1, 0) FROM frame WHERE shot = ? AND added_key IS NULL";
        Ok(RecordedShot {
            key: self.query_value("SELECT random_key FROM shot WHERE id = ?", [id])?,
            id: id.0,
            name: shot.name,
            fps: shot.fps,
            source_count: shot.source_count as u32,
            original_frames: self.query_value(sql, [id])?,
            frames_per_pose: shot.frames_per_pose.map(|frames| frames as u32),
            is_stillness_stated: shot.is_stillness_stated,
            sound_start: shot.sound.as_ref().map_or(0.0, |sound| sound.start_seconds),
            sound: shot.sound.map(|sound| sound.path),
            scheduling: shot.order_options,
            exposures: self.exposures(id)?,
        })
    }

    fn recorded_cast(&self, shot: ShotId) -> Result<Vec<RecordedCharacter>> {
        let members = self.characters_in(shot)?;
        let mut cast = Vec::new();
        for character in self.characters()?.into_iter().filter(|character| members.contains(&character.id)) {
            cast.push(RecordedCharacter {
                id: character.id.0,
                pieces: self.recorded_pieces(character.id)?,
                name: character.name,
                has_mesh: character.has_mesh,
            });
        }
        Ok(cast)
    }

    /// The pieces of all of a character's generations, in the order of their numbers.
    pub(super) fn recorded_pieces(&self, character: CharacterId) -> Result<Vec<RecordedPiece>> {
        let has_mesh = self.has_mesh(character)?;
        let sql = "SELECT piece.number, letter, part.name, coordinates, ifnull(piece_name.name, ''),
                piece.number NOT IN library
            FROM generation JOIN part ON part.generation = generation.id JOIN piece ON piece.part = part.id
            LEFT JOIN piece_name ON piece_name.piece = piece.number WHERE character = ? ORDER BY piece.number";
        self.query_rows(sql, [character], |row| {
            let mark = match has_mesh {
                true => checksum(row.get_ref(3)?.as_blob()?)[..SHAPE_MARK_DIGITS].to_owned(),
                false => row.get(4)?,
            };
            let id = read_piece_id(row, 0)?.to_string();
            Ok(RecordedPiece { id, part: row.get(2)?, mark, is_out_of_library: row.get(5)? })
        })
    }

    fn added_frames(&self, shot: ShotId) -> Result<Vec<AddedFrame>> {
        let added = "FROM frame WHERE id IN (SELECT item FROM changed WHERE kind = 'added' AND shot = ?1)";
        // The positions of a shot's frames have no gaps.
        let sql = format!(
            "SELECT position + 1, source, added_key FROM frame WHERE shot = ?1 AND position + 1 IN (SELECT position {added})"
        );
        let rows = self.query_rows(&sql, [shot], |row| Ok((row.get(0)?, read_frame_key(row, 1)?)))?;
        let key_before: HashMap<i64, FrameKey> = rows.into_iter().collect();
        self.query_rows(&format!("SELECT added_key, source, position {added} ORDER BY position"), [shot], |row| {
            Ok(AddedFrame { key: row.get(0)?, source: row.get(1)?, after: key_before.get(&row.get(2)?).copied() })
        })
    }

    fn changed_frames(&self, shot: ShotId) -> Result<Vec<FramesAlike<FrameState>>> {
        let sql = "SELECT source, added_key, is_removed, is_dropped, hold, still, in_step_at - source - 1, weight, note
            FROM frame WHERE id IN (SELECT item FROM changed WHERE kind = 'frame' AND shot = ?) ORDER BY id";
        let frames = self.query_rows(sql, [shot], |row| {
            let state = FrameState {
                is_removed: row.get(2)?,
                is_dropped: row.get(3)?,
                hold: row.get(4)?,
                still: row.get(5)?,
                sound_offset: row.get(6)?,
                weight: row.get(7)?,
                note: row.get(8)?,
            };
            Ok((read_frame_key(row, 0)?, state))
        })?;
        Ok(group_frames(frames)?)
    }

    fn changed_assignments(&self, shot: ShotId) -> Result<Vec<FramesAlike<PieceState>>> {
        let sql = "SELECT source, added_key, piece.number, letter, chosen_by
            FROM (SELECT DISTINCT item, detail FROM changed WHERE kind = 'assignment' AND shot = ?)
            CROSS JOIN frame ON frame.id = item LEFT JOIN assignment ON assignment.frame = item AND assignment.part = detail
            CROSS JOIN piece ON piece.number = ifnull(assignment.piece, (SELECT min(number) FROM piece WHERE part = detail))
            ORDER BY item";
        let frames = self.query_rows(sql, [shot], |row| {
            let state = PieceState { piece: read_piece_id(row, 2)?.to_string(), chosen_by: row.get(4)? };
            Ok((read_frame_key(row, 0)?, state))
        })?;
        Ok(group_frames(frames)?)
    }

    fn changed_dialogue(&self, shot: ShotId) -> Result<Vec<RecordedDialogue>> {
        let sql = "SELECT DISTINCT item, ifnull(word, ''), ifnull(phoneme, '')
            FROM changed LEFT JOIN dialogue ON dialogue.shot = changed.shot AND number = item
            WHERE kind = 'dialogue' AND changed.shot = ?";
        self.query_rows(sql, [shot], |row| {
            Ok(RecordedDialogue { number: row.get(0)?, word: row.get(1)?, phoneme: row.get(2)? })
        })
    }

    fn changed_captures(&self, take: &Take) -> Result<Vec<RecordedCapture>> {
        // The plus sign keeps SQLite from going through all of the take's captures.
        let sql = "SELECT id, taken_at, pieces, exposure, is_clean_plate FROM capture
            WHERE id IN (SELECT item FROM changed WHERE kind = 'capture') AND +take = ? ORDER BY id";
        let rows: Vec<(CaptureId, RecordedCapture)> = self.query_rows(sql, [take.id], |row| {
            let capture = RecordedCapture {
                files: Vec::new(),
                taken_at: row.get(1)?,
                pieces: row.get(2)?,
                exposure: read_json(row, 3)?,
                is_clean_plate: row.get(4)?,
            };
            Ok((row.get(0)?, capture))
        })?;
        let mut captures = Vec::new();
        for (id, mut capture) in rows {
            for CaptureFile { stored, exposure_name, .. } in self.capture_files(id)? {
                capture.files.push(RecordedFile {
                    name: file_name(&stored.path),
                    blake3: stored.checksum,
                    exposure_name,
                });
            }
            captures.push(capture);
        }
        Ok(captures)
    }

    fn changed_choices(&self, take: &Take) -> Result<Vec<Choice>> {
        let sql = "SELECT source, added_key,
                (SELECT path FROM capture_file WHERE capture = detail ORDER BY id LIMIT 1),
                (SELECT state FROM frame_capture WHERE frame = item AND take = ?1 AND capture = detail)
            FROM (SELECT DISTINCT item, detail FROM changed WHERE kind = 'choice')
            CROSS JOIN capture ON capture.id = detail CROSS JOIN frame ON frame.id = item WHERE capture.take = ?1";
        self.query_rows(sql, [take.id], |row| {
            let picture = file_name(row.get_ref(2)?.as_str()?);
            Ok(Choice { frame: read_frame_key(row, 0)?, picture, state: row.get(3)? })
        })
    }
}
