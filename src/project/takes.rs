//! Takes and their captures.

use std::collections::BTreeMap;

use anyhow::Result;
use rusqlite::Row;
use serde::Serialize;
use understudy_model::{Exposure, Frame, PieceId, text::file_name_for};

use super::{CaptureId, Project, Shot, ShotId, StoredFile, TakeId, XSheet, blobs::json, files::CAPTURES};

#[derive(Clone, Debug, PartialEq)]
pub struct Take {
    pub id: TakeId,
    pub shot: ShotId,
    pub number: u32,
    pub folder: String,
    pub camera_settings: BTreeMap<String, String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum CaptureState {
    Chosen,
    /// The frame was shot again, and another picture is chosen.
    Spare,
    Binned,
    Test,
}

/// A capture as it stands for one frame.
#[derive(Clone, Debug)]
pub struct Capture {
    pub id: CaptureId,
    /// None for a test shot.
    pub frame: Option<Frame>,
    pub state: CaptureState,
    pub picture: StoredFile,
    pub pieces: String,
    pub exposure: Exposure,
    pub taken_at: String,
}

fn take(row: &Row) -> rusqlite::Result<Take> {
    Ok(Take {
        id: row.get(0)?,
        shot: row.get(1)?,
        number: row.get(2)?,
        folder: row.get(3)?,
        camera_settings: json(row, 4)?,
    })
}

fn folder_prefix(shot: &Shot) -> String {
    format!("{CAPTURES}/{}/take-", file_name_for(&shot.name))
}

impl Project {
    pub fn takes(&self, shot: ShotId) -> Result<Vec<Take>> {
        self.rows("SELECT * FROM take WHERE shot = ? ORDER BY number", [shot], take)
    }

    pub fn take(&self, id: TakeId) -> Result<Take> {
        self.row("SELECT * FROM take WHERE id = ?", [id], |row| Ok(take(row)?))
    }

    /// Starts a take and makes it the shot's current one.
    pub fn add_take(&self, shot: &Shot) -> Result<Take> {
        self.write(|| {
            let number: u32 = self.one("SELECT count(*) + 1 FROM take WHERE shot = ?", [shot.id])?;
            let mut folder = format!("{}{number}", folder_prefix(shot));
            if self.optional::<i64>("SELECT 1 FROM take WHERE folder = ? COLLATE NOCASE", [&folder])?.is_some() {
                folder = format!("{folder}-of-shot-{}", shot.id.0);
            }
            let id = TakeId(
                self.insert("INSERT INTO take (shot, number, folder) VALUES (?, ?, ?)", (shot.id, number, folder))?,
            );
            self.choose_take(shot.id, id)?;
            self.take(id)
        })
    }

    /// Starts the takes that the shot must have had, going by its [stray folders](Self::stray_folders).
    pub fn add_takes_for(&self, shot: &Shot, folders: &[String]) -> Result<()> {
        let number = |folder: &String| folder.strip_prefix(&folder_prefix(shot))?.parse::<u8>().ok();
        let last = usize::from(folders.iter().filter_map(number).max().unwrap_or(0));
        (self.takes(shot.id)?.len()..last).try_for_each(|_| self.add_take(shot).map(drop))
    }

    /// The shot of the latest picture.
    pub fn last_shot(&self) -> Result<Option<Shot>> {
        let id =
            self.optional("SELECT shot FROM capture JOIN take ON take.id = take ORDER BY capture.id DESC LIMIT 1", [])?;
        id.map(|id| self.shot(id)).transpose()
    }

    pub fn choose_take(&self, shot: ShotId, take: TakeId) -> Result<()> {
        self.run("UPDATE shot SET take = ? WHERE id = ?", (take, shot))
    }

    pub fn keep_camera_settings(&self, take: TakeId, settings: &BTreeMap<String, String>) -> Result<()> {
        self.run("UPDATE take SET camera_settings = ? WHERE id = ?", (serde_json::to_string(settings)?, take))
    }

    /// Records files as the chosen picture of `frames`, which share their pieces. With no frames it is a test shot.
    pub fn add_capture(
        &self,
        take: TakeId,
        sheet: &XSheet,
        frames: &[Frame],
        files: &[StoredFile],
        exposure: &Exposure,
    ) -> Result<CaptureId> {
        self.write(|| {
            let pieces: Vec<String> =
                frames.first().map_or(&[][..], |&frame| sheet.pieces(frame)).iter().map(PieceId::to_string).collect();
            let sql = "INSERT INTO capture (take, pieces, exposure) VALUES (?, ?, ?)";
            let id = CaptureId(self.insert(sql, (take, pieces.join(" "), serde_json::to_string(exposure)?))?);
            files.iter().try_for_each(|file| self.add_capture_file(id, file))?;
            for &frame in frames {
                self.run("INSERT INTO frame_capture VALUES (?, ?, ?, 'spare')", (take, frame.0, id))?;
                self.choose_capture(take, frame, id)?;
            }
            for part in sheet.parts.iter().filter(|_| !frames.is_empty()) {
                self.run("INSERT OR IGNORE INTO take_generation VALUES (?, ?)", (take, part.generation))?;
            }
            Ok(id)
        })
    }

    pub fn add_capture_file(&self, capture: CaptureId, file: &StoredFile) -> Result<()> {
        self.run("INSERT INTO capture_file VALUES (NULL, ?, ?, ?)", (capture, &file.path, &file.checksum))
    }

    /// `capture` must be one of the frame's. The one chosen so far becomes a spare.
    pub fn choose_capture(&self, take: TakeId, frame: Frame, capture: CaptureId) -> Result<()> {
        self.write(|| {
            self.run(
                "UPDATE frame_capture SET state = 'spare' WHERE take = ? AND frame = ? AND state = 'chosen'",
                (take, frame.0),
            )?;
            self.run(
                "UPDATE frame_capture SET state = 'chosen' WHERE take = ? AND frame = ? AND capture = ?",
                (take, frame.0, capture),
            )
        })
    }

    /// The files stay where they are.
    pub fn bin_capture(&self, take: TakeId, frame: Frame) -> Result<()> {
        self.run(
            "UPDATE frame_capture SET state = 'binned' WHERE take = ? AND frame = ? AND state = 'chosen'",
            (take, frame.0),
        )
    }

    /// In the order in which they were taken. `frame` narrows them to one frame's.
    pub fn captures(&self, take: TakeId, frame: Option<Frame>) -> Result<Vec<Capture>> {
        let filter =
            if frame.is_some() { "frame_capture.take = ?1 AND frame = ?2" } else { "capture.take = ?1 AND ?2 IS NULL" };
        let sql = format!(
            "SELECT capture.id, frame, state, path, blake3, pieces, exposure, taken_at
            FROM capture LEFT JOIN frame_capture ON frame_capture.capture = capture.id
            JOIN capture_file ON capture_file.id = (SELECT min(id) FROM capture_file AS own WHERE own.capture = capture.id)
            WHERE {filter} ORDER BY capture.id, frame"
        );
        self.rows(&sql, (take, frame.map(|frame| frame.0)), |row| {
            let state = match row.get_ref(2)?.as_str_or_null()? {
                Some("chosen") => CaptureState::Chosen,
                Some("spare") => CaptureState::Spare,
                Some(_) => CaptureState::Binned,
                None => CaptureState::Test,
            };
            let picture = StoredFile { path: row.get(3)?, checksum: row.get(4)? };
            Ok(Capture {
                id: row.get(0)?,
                frame: row.get::<_, Option<u32>>(1)?.map(Frame),
                state,
                picture,
                pieces: row.get(5)?,
                exposure: json(row, 6)?,
                taken_at: row.get(7)?,
            })
        })
    }

    /// Each frame's chosen capture in the shot's current take.
    pub fn chosen(&self, shot: &Shot) -> Result<Vec<Option<Capture>>> {
        let mut chosen = vec![None; shot.frame_count];
        for capture in shot.take.map_or(Ok(Vec::new()), |take| self.captures(take, None))? {
            if let Some(slot) = capture
                .frame
                .filter(|_| capture.state == CaptureState::Chosen)
                .and_then(|frame| chosen.get_mut(frame.index()))
            {
                *slot = Some(capture);
            }
        }
        Ok(chosen)
    }

    /// Whether each frame is shot in the current take.
    pub fn done(&self, shot: &Shot) -> Result<Vec<bool>> {
        let mut done = vec![false; shot.frame_count];
        for frame in
            self.rows("SELECT frame FROM frame_capture WHERE take = ? AND state = 'chosen'", [shot.take], |row| {
                row.get(0).map(Frame)
            })?
        {
            done.get_mut(frame.index()).into_iter().for_each(|done| *done = true);
        }
        Ok(done)
    }

    pub fn frames_shot(&self, shot: &Shot, take: Option<TakeId>) -> Result<usize> {
        let sql = "SELECT count(*) FROM frame_capture WHERE take = ? AND state = 'chosen' AND frame <= ?";
        Ok(self.one::<u32>(sql, (take, shot.frame_count as u32))? as usize)
    }

    /// What the puppet wore for the latest picture of the sheet's take, if that still names a piece for each part.
    pub fn mounted(&self, sheet: &XSheet) -> Result<Option<Vec<PieceId>>> {
        let text: Option<String> = self.optional(
            "SELECT pieces FROM capture WHERE take = ? AND pieces != '' ORDER BY id DESC LIMIT 1",
            [sheet.shot.take],
        )?;
        let read =
            |text: &str| PieceId::parse(text).and_then(|(letter, number)| Some(PieceId { number, letter: letter? }));
        Ok(text
            .and_then(|text| text.split(' ').map(read).collect::<Option<Vec<_>>>())
            .filter(|pieces| pieces.len() == sheet.parts.len()))
    }

    /// The picture first.
    pub fn capture_files(&self, capture: CaptureId) -> Result<Vec<StoredFile>> {
        self.rows("SELECT path, blake3 FROM capture_file WHERE capture = ? ORDER BY id", [capture], |row| {
            Ok(StoredFile { path: row.get(0)?, checksum: row.get(1)? })
        })
    }

    pub fn all_capture_files(&self) -> Result<Vec<StoredFile>> {
        self.rows("SELECT path, blake3 FROM capture_file ORDER BY id", [], |row| {
            Ok(StoredFile { path: row.get(0)?, checksum: row.get(1)? })
        })
    }
}
