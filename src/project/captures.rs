//! Records what has been photographed. A *capture* is the files that the camera gave for one press of the shutter.
//!
//! A capture belongs to a take, which is one attempt at photographing a shot. It may serve several frames that show the
//! same pieces, or none if it is a test shot. A frame may have several captures in a take, of which at most one is
//! *chosen*. Captures are never deleted: shooting a frame again, or *binning* (rejecting) its capture, only changes
//! which is chosen.

use anyhow::Result;
use rusqlite::Row;
use serde::Serialize;
use understudy_model::{Exposure, Frame, PieceId};

use super::{
    capture_files::CaptureFile,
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
    /// It was chosen until another capture of the frame took its place, or it lacks some of the frame's exposures.
    Spare,
    /// The user has rejected it, or has removed its frame. Its files stay where they are.
    Binned,
    /// It was taken for no frame, to try the camera or the lights.
    Test,
    /// It is a picture of the set without the puppet, and belongs to no frame.
    CleanPlate,
}

/// A capture together with one frame that it serves. A capture that serves several frames gives several of these.
#[derive(Clone, Debug)]
pub struct Capture {
    pub id: CaptureId,
    /// `None` for a test shot or a clean plate, and for a picture whose frame has been removed.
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

/// What a new capture is recorded as.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum CapturePurpose {
    /// The chosen picture of these frames, which share their pieces. There is at least one.
    Frames(Vec<Frame>),
    /// A spare of this frame, which stays due because some of its exposures were not taken.
    Unfinished(Frame),
    #[default]
    TestShot,
    CleanPlate,
}

impl CapturePurpose {
    /// The frames that it was taken for.
    pub fn frames(&self) -> &[Frame] {
        match self {
            Self::Frames(frames) => frames,
            Self::Unfinished(frame) => std::slice::from_ref(frame),
            Self::TestShot | Self::CleanPlate => &[],
        }
    }

    /// What it becomes if only some of its exposures are taken.
    pub fn left_unfinished(&self) -> Self {
        self.frames().first().map_or(Self::TestShot, |&frame| Self::Unfinished(frame))
    }
}

impl Project {
    /// Records stored files as a new capture. The first file is the picture that is shown.
    ///
    /// Its frames are numbered as on `sheet`, so they get their picture even if they have been renumbered since.
    pub fn add_capture(
        &self,
        take: TakeId,
        sheet: &XSheet,
        purpose: &CapturePurpose,
        files: &[CaptureFile],
        exposure: &Exposure,
    ) -> Result<CaptureId> {
        self.transaction(|| {
            let pieces = purpose.frames().first().map_or(&[][..], |&frame| sheet.pieces(frame));
            let is_clean_plate = *purpose == CapturePurpose::CleanPlate;
            let sql = "INSERT INTO capture (take, pieces, exposure, is_clean_plate) VALUES (?, ?, ?, ?)";
            let values = (take, format_piece_list(pieces), serde_json::to_string(exposure)?, is_clean_plate);
            let id = CaptureId(self.insert(sql, values)?);
            for file in files {
                self.add_capture_file(id, file)?;
            }
            match purpose {
                CapturePurpose::Frames(frames) => {
                    for (index, &frame) in frames.iter().enumerate() {
                        // A hold shows the picture of the frame before without a row of its own.
                        if index == 0 || !sheet.is_hold(frame) {
                            self.give_capture(take, sheet.frame_id(frame), id)?;
                        }
                    }
                }
                CapturePurpose::Unfinished(frame) => {
                    let sql = "INSERT INTO frame_capture VALUES (?, ?, ?, 'spare')";
                    self.execute(sql, (take, sheet.frame_id(*frame), id))?;
                }
                CapturePurpose::TestShot | CapturePurpose::CleanPlate => {}
            }
            // From its first real frame on, a take keeps to the same generations (ways of cutting the heads into
            // parts), even if a character is planned afresh.
            for (part, &piece) in sheet.parts.iter().zip(pieces) {
                self.keep_in_library(piece)?;
                self.execute("INSERT OR IGNORE INTO take_generation VALUES (?, ?)", (take, part.generation))?;
            }
            Ok(id)
        })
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
    /// shots and clean plates are included.
    pub fn captures(&self, take: TakeId, frame: Option<FrameId>) -> Result<Vec<Capture>> {
        // Both conditions mention `?2`, so that the same values can be bound to either.
        let condition = match frame {
            Some(_) => "frame_capture.take = ?1 AND frame = ?2",
            None => "capture.take = ?1 AND ?2 IS NULL",
        };
        let sql = format!(
            "SELECT capture.id, number, iif(frame IS NOT NULL AND number IS NULL, 'binned', state), path, blake3, pieces,
                exposure, taken_at, is_clean_plate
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
}

/// Converts a row of the query in [`Project::captures`].
fn read_capture(row: &Row) -> rusqlite::Result<Capture> {
    let state = match row.get_ref(2)?.as_str_or_null()? {
        Some("chosen") => CaptureState::Chosen,
        Some("spare") => CaptureState::Spare,
        // The schema allows only one other state.
        Some(_) => CaptureState::Binned,
        None if row.get(8)? => CaptureState::CleanPlate,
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
