//! Applies the entries of a shot's records to the database, one after another.

use std::collections::HashMap;

use anyhow::{Result, ensure};
use understudy_model::{Frame, PieceId};

use super::{
    cast::CastMatch,
    changes::read_frame_key,
    entry::{
        AddedFrame, Choice, Entry, FrameKey, FrameRun, FrameState, FramesAlike, PieceState, RecordedCapture,
        RecordedShot,
    },
};
use crate::project::{
    capture_files::CaptureFile,
    captures::{format_piece_list, parse_piece_list},
    database::Project,
    dialogue::Dialogue,
    ids::{CaptureId, FrameId, ShotId},
    stored_files::StoredFile,
    takes::Take,
};

pub struct ShotReplay<'a> {
    project: &'a Project,
    shot: ShotId,
    cast: CastMatch<'a>,
    ids: HashMap<FrameKey, FrameId>,
    /// All the shot's frames in order, including those that are out. Their positions are stored at the end.
    order: Vec<FrameId>,
    /// How many of them came with the shot.
    original_count: u32,
}

impl<'a> ShotReplay<'a> {
    /// `is_same_shot` says that the records were written for this very shot, and not for one that it stands in for.
    pub fn new(project: &'a Project, shot: ShotId, is_same_shot: bool) -> Result<Self> {
        let sql = "SELECT source, added_key, id FROM frame WHERE shot = ? ORDER BY position";
        let rows: Vec<(FrameKey, FrameId)> =
            project.query_rows(sql, [shot], |row| Ok((read_frame_key(row, 0)?, row.get(2)?)))?;
        Ok(Self {
            project,
            shot,
            cast: CastMatch::new(project, shot, is_same_shot),
            order: rows.iter().map(|&(_, id)| id).collect(),
            original_count: rows.iter().filter(|(key, _)| matches!(key, FrameKey::Original(_))).count() as u32,
            ids: rows.into_iter().collect(),
        })
    }

    /// Applies an entry of a take's record, and returns how many captures that added. An entry that is not `is_new` was
    /// written by this database, so its pieces need no matching.
    pub fn apply(&mut self, take: &Take, entry: &Entry, is_new: bool) -> Result<usize> {
        if let Some(shot) = &entry.shot {
            self.apply_shot(shot)?;
        }
        if let Some(recorded) = &entry.take {
            if !recorded.camera_settings.is_empty() {
                self.project.set_camera_settings(take.id, &recorded.camera_settings)?;
            }
            if recorded.is_current {
                self.project.set_current_take(self.shot, take.id)?;
            }
        }
        for character in entry.cast.iter().filter(|_| is_new) {
            self.cast.add(character)?;
        }
        for frame in &entry.added_frames {
            self.add_frame(frame)?;
        }
        for frames in &entry.frames {
            self.apply_frames(frames)?;
        }
        for frames in &entry.pieces {
            self.apply_pieces(frames, is_new)?;
        }
        for heard in entry.dialogue.iter().filter(|heard| heard.number > 0) {
            let dialogue = Dialogue { word: heard.word.clone(), phoneme: heard.phoneme.clone() };
            self.project.set_dialogue(self.shot, Frame(heard.number), &dialogue)?;
        }
        let mut added_count = 0;
        for capture in &entry.captures {
            added_count += usize::from(self.apply_capture(take, capture)?);
        }
        for choice in &entry.choices {
            self.apply_choice(take, choice)?;
        }
        Ok(added_count)
    }

    /// The shot keeps its name, which another may have taken, and its animation, which is not in the record.
    fn apply_shot(&mut self, shot: &RecordedShot) -> Result<()> {
        let sql = "UPDATE shot SET fps = ?, frames_per_pose = ?, is_stillness_stated = ?, scheduling = ? WHERE id = ?";
        let scheduling = serde_json::to_string(&shot.scheduling)?;
        self.project.execute(sql, (shot.fps, shot.frames_per_pose, shot.is_stillness_stated, scheduling, self.shot))?;
        self.project.set_exposures(self.shot, &shot.exposures)?;
        if let Some(sound) = &shot.sound {
            self.project.set_sound(self.shot, sound, shot.sound_start)?;
        }
        while self.original_count < shot.original_frames {
            let id = self.insert_frame(self.original_count, None)?;
            self.original_count += 1;
            self.ids.insert(FrameKey::Original(self.original_count), id);
            self.order.push(id);
        }
        Ok(())
    }

    fn insert_frame(&self, source: u32, added_key: Option<i64>) -> Result<FrameId> {
        let sql = "INSERT INTO frame (shot, position, source, added_key) VALUES (?, 0, ?, ?)";
        self.project.insert(sql, (self.shot, source, added_key)).map(FrameId)
    }

    fn add_frame(&mut self, frame: &AddedFrame) -> Result<()> {
        let key = FrameKey::Added { added: frame.key };
        if self.ids.contains_key(&key) {
            return Ok(());
        }
        let index = match frame.after {
            None => 0,
            Some(after) => {
                // If the entry that added the frame before is damaged, the frame that both were made from serves.
                let model = FrameKey::Original(frame.source.saturating_add(1));
                let before = self.ids.get(&after).or(self.ids.get(&model));
                self.order.iter().position(|id| Some(id) == before).map_or(self.order.len(), |index| index + 1)
            }
        };
        let id = self.insert_frame(frame.source, Some(frame.key))?;
        self.ids.insert(key, id);
        self.order.insert(index, id);
        Ok(())
    }

    fn frames_in(&self, runs: &[FrameRun]) -> Vec<FrameId> {
        let mut frames = Vec::new();
        for run in runs {
            match *run {
                FrameRun::One(key) => frames.extend(self.ids.get(&key)),
                FrameRun::Originals(first, last) => {
                    let numbers = first..=last.min(self.original_count);
                    frames.extend(numbers.filter_map(|number| self.ids.get(&FrameKey::Original(number))));
                }
            }
        }
        frames
    }

    fn apply_frames(&self, frames: &FramesAlike<FrameState>) -> Result<()> {
        let FrameState { is_removed, is_dropped, hold, still, sound_offset, weight, note } = &frames.state;
        let sql = "UPDATE frame SET is_removed = ?, is_dropped = ?, hold = ?, still = ?, in_step_at = source + 1 + ?,
            weight = ?, note = ? WHERE id = ?";
        for id in self.frames_in(&frames.frames) {
            self.project.execute(sql, (is_removed, is_dropped, hold, still, sound_offset, weight, note, id))?;
        }
        Ok(())
    }

    fn apply_pieces(&mut self, frames: &FramesAlike<PieceState>, is_new: bool) -> Result<()> {
        let Some(recorded) = parse_piece_list(&frames.state.piece).pop() else { return Ok(()) };
        let piece = if is_new { self.cast.piece(recorded)? } else { Some(recorded) };
        let Some(piece) = piece else { return Ok(()) };
        for id in self.frames_in(&frames.frames) {
            if let Some(chosen_by) = &frames.state.chosen_by {
                let sql = "INSERT INTO assignment SELECT ?1, part, number, ?3 FROM piece WHERE number = ?2
                    ON CONFLICT DO UPDATE SET piece = ?2, chosen_by = ?3";
                self.project.execute(sql, (id, piece.number, chosen_by))?;
            } else {
                let sql = "DELETE FROM assignment WHERE frame = ? AND part = (SELECT part FROM piece WHERE number = ?)";
                self.project.execute(sql, (id, piece.number))?;
            }
        }
        Ok(())
    }

    fn capture_named(&self, take: &Take, name: &str) -> Result<Option<CaptureId>> {
        self.project.query_optional("SELECT capture FROM capture_file WHERE path = ?", [path_in(take, name)?])
    }

    /// Adds a capture, or the files that it lacks. Returns whether the capture is new.
    fn apply_capture(&mut self, take: &Take, capture: &RecordedCapture) -> Result<bool> {
        let Some(picture) = capture.files.first() else { return Ok(false) };
        let known = self.capture_named(take, &picture.name)?;
        let id = known.map_or_else(|| self.insert_capture(take, capture), Ok)?;
        for file in &capture.files {
            let path = path_in(take, &file.name)?;
            if !self.project.is_capture_file(&path)? {
                let stored = StoredFile { path, checksum: file.blake3.clone() };
                let exposure_name = file.exposure_name.clone();
                self.project.add_capture_file(id, &CaptureFile { stored, exposure_name, camera_name: None })?;
            }
        }
        Ok(known.is_none())
    }

    fn insert_capture(&mut self, take: &Take, capture: &RecordedCapture) -> Result<CaptureId> {
        let mut pieces = Vec::new();
        for recorded in parse_piece_list(&capture.pieces) {
            match self.cast.piece(recorded)? {
                Some(piece) => {
                    self.keep_to_generation_of(take, piece)?;
                    pieces.push(piece);
                }
                // A lost piece's ID is kept with the picture, unless it has come to mean another piece.
                None => pieces.extend((!self.project.has_piece_with_id(recorded)?).then_some(recorded)),
            }
        }
        let sql = "INSERT INTO capture (take, taken_at, pieces, exposure, is_clean_plate) VALUES (?, ?, ?, ?, ?)";
        let exposure = serde_json::to_string(&capture.exposure)?;
        let values = (take.id, &capture.taken_at, format_piece_list(&pieces), exposure, capture.is_clean_plate);
        self.project.insert(sql, values).map(CaptureId)
    }

    /// A take keeps to the generation of its first picture's pieces.
    fn keep_to_generation_of(&self, take: &Take, piece: PieceId) -> Result<()> {
        let sql = "INSERT INTO take_generation SELECT ?1, own.id FROM piece
            JOIN part ON part.id = piece.part JOIN generation AS own ON own.id = part.generation
            WHERE piece.number = ?2 AND NOT EXISTS (SELECT 1 FROM take_generation JOIN generation ON id = generation
                WHERE take = ?1 AND character = own.character)";
        self.project.execute(sql, (take.id, piece.number))
    }

    fn apply_choice(&self, take: &Take, choice: &Choice) -> Result<()> {
        let Some(capture) = self.capture_named(take, &choice.picture)? else { return Ok(()) };
        let Some(&frame) = self.ids.get(&choice.frame) else { return Ok(()) };
        match choice.state.as_deref() {
            Some("chosen") => self.project.give_capture(take.id, frame, capture),
            Some(state) => {
                let sql = "INSERT INTO frame_capture VALUES (?1, ?2, ?3, ?4)
                    ON CONFLICT (frame, take, capture) DO UPDATE SET state = ?4";
                self.project.execute(sql, (take.id, frame, capture, state))
            }
            None => {
                let sql = "DELETE FROM frame_capture WHERE take = ? AND frame = ? AND capture = ?";
                self.project.execute(sql, (take.id, frame, capture))
            }
        }
    }

    /// Numbers the frames, and returns sentences on what could not be put back.
    pub fn finish(self) -> Result<Vec<String>> {
        let project = self.project;
        for (position, id) in (1_i64..).zip(&self.order) {
            project.execute("UPDATE frame SET position = ?1 WHERE id = ?2 AND position != ?1", (position, id))?;
        }
        project.renumber_frames(self.shot)?;
        // The frames only have the numbers again that they had before.
        project.execute("DELETE FROM changed WHERE kind = 'renumbering'", [])?;
        let sql = "UPDATE shot SET take = (SELECT max(id) FROM take WHERE shot = ?1) WHERE id = ?1 AND take IS NULL";
        project.execute(sql, [self.shot])?;
        project.keep_pieces_of_shot_in_libraries(self.shot)?;
        // The history ends where the restored database did, so undoing would skip all that has been taken back.
        project.execute("DELETE FROM edit", [])?;
        for character in project.characters_in(self.shot)? {
            project.increment_revision(character)?;
        }
        self.cast.finish()
    }
}

fn path_in(take: &Take, name: &str) -> Result<String> {
    let is_plain = !name.contains('/') && !["", ".", ".."].contains(&name);
    ensure!(is_plain, "the record in {} names {name}, which is not a file of that folder", take.folder);
    Ok(format!("{}/{name}", take.folder))
}

impl Project {
    /// Puts in its library each piece that a shot's frames have, or were photographed with.
    fn keep_pieces_of_shot_in_libraries(&self, shot: ShotId) -> Result<()> {
        let sql = "SELECT DISTINCT pieces FROM capture JOIN take ON take.id = take WHERE shot = ?";
        for list in self.query_rows(sql, [shot], |row| row.get::<_, String>(0))? {
            for piece in parse_piece_list(&list) {
                self.keep_in_library(piece)?;
            }
        }
        let sql = "INSERT OR IGNORE INTO library SELECT piece FROM frame JOIN assignment ON frame = id WHERE shot = ?";
        self.execute(sql, [shot])
    }
}
