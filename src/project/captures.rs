//! Records what has been photographed. A *capture* is the files that the camera gave for one press of the shutter.
//!
//! A capture belongs to a take, which is one attempt at photographing a shot. It may serve several frames that show the
//! same pieces, or none if it is a test shot. A frame may have several captures in a take, of which at most one is
//! *chosen*. Captures are never deleted: shooting a frame again, or *binning* (rejecting) its capture, only changes
//! which is chosen.

use std::collections::HashSet;

use anyhow::Result;
use rusqlite::Row;
use serde::Serialize;
use understudy_model::{Exposure, Frame, PieceId};

use super::{
    columns::read_json,
    database::Project,
    ids::{CaptureId, FrameId, TakeId},
    sheet::XSheet,
    stored_files::StoredFile,
};

/// What a capture is to one frame.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum CaptureState {
    /// It is the frame's picture in the film.
    Chosen,
    /// It was chosen until another capture of the frame took its place.
    Spare,
    /// The user has rejected it, or has removed its frame. Its files stay where they are.
    Binned,
    /// It was taken for no frame.
    Test,
}

/// A capture together with one frame that it serves. A capture that serves several frames gives several of these.
#[derive(Clone, Debug)]
pub struct Capture {
    pub id: CaptureId,
    /// `None` for a test shot, and for a picture whose frame has been removed.
    pub frame: Option<Frame>,
    pub state: CaptureState,
    /// The capture's first file, which is the one that is shown.
    pub picture: StoredFile,
    /// The IDs of the pieces that were to be on the puppet, with spaces between. It is empty for a test shot.
    pub pieces: String,
    pub exposure: Exposure,
    /// When it was recorded, in UTC, as `YYYY-MM-DD HH:MM:SS`.
    pub taken_at: String,
}

impl Project {
    /// Records stored files as a new capture, and makes it the chosen one of `frames`, which must share their pieces.
    ///
    /// The frames are numbered as on `sheet`, so they get their picture even if they have been renumbered since. With
    /// no frames it is a test shot. The first file is the picture that is shown.
    pub fn add_capture(
        &self,
        take: TakeId,
        sheet: &XSheet,
        frames: &[Frame],
        files: &[StoredFile],
        exposure: &Exposure,
    ) -> Result<CaptureId> {
        self.transaction(|| {
            let pieces = match frames.first() {
                Some(&frame) => format_piece_list(sheet.pieces(frame)),
                None => String::new(),
            };
            let sql = "INSERT INTO capture (take, pieces, exposure) VALUES (?, ?, ?)";
            let id = CaptureId(self.insert(sql, (take, pieces, serde_json::to_string(exposure)?))?);
            for file in files {
                self.add_capture_file(id, file)?;
            }
            for (index, &frame) in frames.iter().enumerate() {
                // A hold shows the picture of the frame before without a row of its own.
                if index == 0 || !sheet.is_hold(frame) {
                    self.give_capture(take, sheet.frame_id(frame), id)?;
                }
            }
            // From its first real frame on, a take keeps to the same generations (ways of cutting the heads into
            // parts), even if a character is planned afresh.
            if let Some(&frame) = frames.first() {
                for (part, &piece) in sheet.parts.iter().zip(sheet.pieces(frame)) {
                    self.keep_in_library(piece)?;
                    self.execute("INSERT OR IGNORE INTO take_generation VALUES (?, ?)", (take, part.generation))?;
                }
            }
            Ok(id)
        })
    }

    /// Adds a stored file to a capture, such as the raw file that came with its JPEG.
    pub fn add_capture_file(&self, capture: CaptureId, file: &StoredFile) -> Result<()> {
        self.execute("INSERT INTO capture_file VALUES (NULL, ?, ?, ?)", (capture, &file.path, &file.checksum))
    }

    /// Makes a capture a frame's chosen one in a take. The capture that was chosen until now becomes a spare.
    pub fn give_capture(&self, take: TakeId, frame: FrameId, capture: CaptureId) -> Result<()> {
        self.transaction(|| {
            let sql = "UPDATE frame_capture SET state = 'spare' WHERE take = ? AND frame = ? AND state = 'chosen'";
            self.execute(sql, (take, frame))?;
            let sql = "INSERT INTO frame_capture VALUES (?, ?, ?, 'chosen')
                ON CONFLICT (frame, take, capture) DO UPDATE SET state = 'chosen'";
            self.execute(sql, (take, frame, capture))
        })
    }

    /// Rejects a frame's chosen capture, so that the frame counts as not yet shot. The files stay where they are.
    pub fn bin_capture(&self, take: TakeId, frame: FrameId) -> Result<()> {
        self.transaction(|| {
            // A hold that was photographed for itself is due again, and does not fall back on the frame before.
            let sql = "SELECT shot FROM frame_capture AS own JOIN frame ON frame.id = own.frame
                WHERE take = ?1 AND frame.id = ?2 AND state = 'chosen' AND hold IS NOT NULL AND NOT EXISTS (
                    SELECT 1 FROM frame_capture AS other JOIN frame AS earlier ON earlier.id = other.frame
                    WHERE other.capture = own.capture AND earlier.number < frame.number)";
            if let Some(shot) = self.query_optional(sql, (take, frame))? {
                self.keeping_pictures(shot, || self.set_hold(frame, None))?;
            }
            // An import may have left the frame with no pieces but those of its picture.
            for piece in self.pieces_shot_with(Some(take), frame)? {
                let sql =
                    "INSERT OR IGNORE INTO assignment SELECT ?, part, number, 'nearest' FROM piece WHERE number = ?";
                self.execute(sql, (frame, piece.number))?;
            }
            let sql = "UPDATE frame_capture SET state = 'binned' WHERE take = ? AND frame = ? AND state = 'chosen'";
            self.execute(sql, (take, frame))
        })
    }

    /// The pieces of a frame's chosen capture in a take. There are none if it has no capture of its own.
    pub(super) fn pieces_shot_with(&self, take: Option<TakeId>, frame: FrameId) -> Result<Vec<PieceId>> {
        let sql = "SELECT pieces FROM frame_capture JOIN capture ON capture.id = capture
            WHERE frame_capture.take = ? AND frame = ? AND state = 'chosen'";
        let list: Option<String> = self.query_optional(sql, (take, frame))?;
        Ok(parse_piece_list(&list.unwrap_or_default()))
    }

    /// A take's captures in the order in which they were taken, or only those of one frame. With no frame given, test
    /// shots are included.
    pub fn captures(&self, take: TakeId, frame: Option<FrameId>) -> Result<Vec<Capture>> {
        // Both conditions mention `?2`, so that the same values can be bound to either.
        let condition = match frame {
            Some(_) => "frame_capture.take = ?1 AND frame = ?2",
            None => "capture.take = ?1 AND ?2 IS NULL",
        };
        let sql = format!(
            "SELECT capture.id, number, iif(frame IS NOT NULL AND number IS NULL, 'binned', state), path, blake3, pieces,
                exposure, taken_at
            FROM capture LEFT JOIN frame_capture ON frame_capture.capture = capture.id
            LEFT JOIN frame ON frame.id = frame
            JOIN capture_file ON capture_file.id = \
                (SELECT min(id) FROM capture_file AS own WHERE own.capture = capture.id)
            WHERE {condition} ORDER BY capture.id"
        );
        self.query_rows(&sql, (take, frame), read_capture)
    }

    /// The frame that was photographed last in a take, if there is one and it is still in the shot.
    pub fn last_photographed_frame(&self, take: Option<TakeId>) -> Result<Option<Frame>> {
        let sql =
            "SELECT (SELECT min(number) FROM frame_capture JOIN frame ON frame.id = frame WHERE capture = capture.id)
            FROM capture WHERE take = ? AND EXISTS (SELECT 1 FROM frame_capture WHERE capture = capture.id)
            ORDER BY id DESC LIMIT 1";
        Ok(self.query_optional(sql, [take])?.map(Frame))
    }

    /// Whether any frame of a take has been photographed, even if that picture has been deleted since.
    pub fn has_begun(&self, take: Option<TakeId>) -> Result<bool> {
        let sql = "SELECT 1 FROM capture JOIN frame_capture ON capture = capture.id WHERE capture.take = ?";
        self.has_row(sql, [take])
    }

    /// The pieces that the puppet wore for the latest frame that was photographed in the shot's current take.
    ///
    /// It is `None` if there is no such frame, or if the record does not name one piece for each of the sheet's parts.
    pub fn last_mounted_pieces(&self, sheet: &XSheet) -> Result<Option<Vec<PieceId>>> {
        let sql = "SELECT pieces FROM capture WHERE take = ? AND pieces != '' ORDER BY id DESC LIMIT 1";
        let text: Option<String> = self.query_optional(sql, [sheet.shot.current_take])?;
        let pieces = text.map(|text| parse_piece_list(&text));
        Ok(pieces.filter(|pieces| pieces.len() == sheet.parts.len()))
    }

    /// All the files of a capture. The first is the picture that is shown.
    pub fn capture_files(&self, capture: CaptureId) -> Result<Vec<StoredFile>> {
        let sql = "SELECT path, blake3 FROM capture_file WHERE capture = ? ORDER BY id";
        self.query_rows(sql, [capture], read_stored_file)
    }

    /// The files of every capture in the project.
    pub fn all_capture_files(&self) -> Result<Vec<StoredFile>> {
        self.query_rows("SELECT path, blake3 FROM capture_file ORDER BY id", [], read_stored_file)
    }

    /// The paths of the files that some take shows at some frame. The rest are spares, test shots, or in the bin.
    pub fn capture_files_in_use(&self) -> Result<HashSet<String>> {
        let sql = "SELECT path FROM capture_file WHERE capture IN
            (SELECT capture FROM frame_capture JOIN frame ON frame.id = frame WHERE state = 'chosen' AND number IS NOT NULL)";
        Ok(self.query_rows(sql, [], |row| row.get(0))?.into_iter().collect())
    }
}

/// Converts a row of the query in [`Project::captures`].
fn read_capture(row: &Row) -> rusqlite::Result<Capture> {
    let state = match row.get_ref(2)?.as_str_or_null()? {
        Some("chosen") => CaptureState::Chosen,
        Some("spare") => CaptureState::Spare,
        // The schema allows only one other state.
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
        exposure: read_json(row, 6)?,
        taken_at: row.get(7)?,
    })
}

/// Converts a row that holds a path and a checksum.
fn read_stored_file(row: &Row) -> rusqlite::Result<StoredFile> {
    Ok(StoredFile { path: row.get(0)?, checksum: row.get(1)? })
}

/// Writes IDs with spaces between, as in `T07 B12`.
pub(super) fn format_piece_list(pieces: &[PieceId]) -> String {
    let ids: Vec<String> = pieces.iter().map(PieceId::to_string).collect();
    ids.join(" ")
}

/// Reads what [`format_piece_list`] wrote. A word that is not a whole ID is left out.
pub(super) fn parse_piece_list(text: &str) -> Vec<PieceId> {
    let parse_id = |word: &str| {
        let (letter, number) = PieceId::parse(word)?;
        Some(PieceId { number, letter: letter? })
    };
    text.split(' ').filter_map(parse_id).collect()
}
