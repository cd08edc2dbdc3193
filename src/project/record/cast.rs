//! Matches the characters and pieces that a take's record names with those of the database.
//!
//! A kit with no mesh is wholly described by the record, so whatever the database lacks of it is made again, under the
//! same IDs if they are free. A planned piece that the database lacks is lost, because its shape is not in the record.

use std::collections::{BTreeSet, HashMap};

use anyhow::Result;
use understudy_model::{Performance, PieceId, numeric::Matrix, text::comma_list};

use super::entry::{RecordedCharacter, RecordedPiece};
use crate::project::{
    captures::parse_piece_list,
    copies::{CopyState, PieceCopy},
    database::Project,
    ids::{CharacterId, ShotId},
    numbering::{last_piece_number, retire_piece_numbers_up_to},
};

/// The matches that have been found for one shot.
pub struct CastMatch<'a> {
    project: &'a Project,
    shot: ShotId,
    /// Whether the database descends from the one that wrote the record, so that an ID means the same in both.
    has_same_ids: bool,
    /// The database's piece for each ID of the record, or `None` for one that is lost.
    pieces: HashMap<PieceId, Option<PieceId>>,
    /// The lost pieces that frames were given or shot with.
    missed: BTreeSet<PieceId>,
    notes: BTreeSet<String>,
}

fn parse_id(piece: &RecordedPiece) -> Option<PieceId> {
    parse_piece_list(&piece.id).pop()
}

impl<'a> CastMatch<'a> {
    pub fn new(project: &'a Project, shot: ShotId, has_same_ids: bool) -> Self {
        Self { project, shot, has_same_ids, pieces: HashMap::new(), missed: BTreeSet::new(), notes: BTreeSet::new() }
    }

    /// The database's piece for an ID in the record, or `None` if it is lost.
    pub fn piece(&mut self, recorded: PieceId) -> Result<Option<PieceId>> {
        let piece = match self.pieces.get(&recorded) {
            Some(&piece) => piece,
            None => self.project.has_piece_with_id(recorded)?.then_some(recorded),
        };
        if piece.is_none() {
            self.missed.insert(recorded);
        }
        Ok(piece)
    }

    /// Matches a character and its pieces, and puts it in the shot if it is not there.
    pub fn add(&mut self, recorded: &RecordedCharacter) -> Result<()> {
        let project = self.project;
        let shot = project.shot(self.shot)?;
        let character = self.find_or_make_character(recorded)?;
        let is_in_shot = project.characters_in(shot.id)?.iter().any(|&member| Some(member) == character);
        if !is_in_shot && recorded.has_mesh {
            self.notes.insert(format!(
                "The animation of {} in {} is lost. Importing it again under that shot's name keeps the pictures.",
                recorded.name, shot.name
            ));
        }
        let Some(character) = character else {
            self.pieces.extend(recorded.pieces.iter().filter_map(parse_id).map(|id| (id, None)));
            return Ok(());
        };
        if !is_in_shot {
            let at_rest = Performance { coordinates: Matrix::zeros(shot.source_count, 0), head_poses: Vec::new() };
            project.put_performance(shot.id, character, &at_rest)?;
        }
        let stored = project.recorded_pieces(character)?;
        for piece in &recorded.pieces {
            let Some(id) = parse_id(piece) else { continue };
            let mut found = self.find_piece(piece, &stored, recorded.has_mesh);
            if !recorded.has_mesh {
                let kit_piece = found.map_or_else(|| project.make_kit_piece_again(character, id, piece), Ok)?;
                project.set_piece_name(kit_piece, &piece.mark)?;
                project.set_in_library(kit_piece, !piece.is_out_of_library)?;
                found = Some(kit_piece);
            }
            self.pieces.insert(id, found);
        }
        Ok(())
    }

    /// A character is known by its pieces, or else by its name, or else by its ID if it is in the shot.
    fn find_or_make_character(&self, recorded: &RecordedCharacter) -> Result<Option<CharacterId>> {
        let project = self.project;
        let mut candidates = project.characters()?;
        let is_name_free = candidates.iter().all(|character| character.name != recorded.name);
        candidates.retain(|character| character.has_mesh == recorded.has_mesh);
        for character in &candidates {
            if project.recorded_pieces(character.id)?.iter().any(|piece| recorded.pieces.contains(piece)) {
                return Ok(Some(character.id));
            }
        }
        let cast = project.characters_in(self.shot)?;
        let by_name = candidates.iter().find(|character| character.name == recorded.name);
        let by_id = candidates.iter().find(|character| character.id.0 == recorded.id && cast.contains(&character.id));
        match by_name.or(by_id) {
            Some(character) => Ok(Some(character.id)),
            None if recorded.has_mesh => Ok(None),
            None => {
                let name = if is_name_free { recorded.name.clone() } else { format!("{} recovered", recorded.name) };
                Ok(Some(project.add_character_without_mesh(&name)?.id))
            }
        }
    }

    fn find_piece(&self, recorded: &RecordedPiece, stored: &[RecordedPiece], has_mesh: bool) -> Option<PieceId> {
        let of_part = || stored.iter().filter(|piece| piece.part == recorded.part);
        // A kit's piece may have been renamed.
        let trusts_id = self.has_same_ids && !has_mesh;
        let by_id = of_part().find(|piece| piece.id == recorded.id && (trusts_id || piece.mark == recorded.mark));
        let by_mark = || of_part().find(|piece| piece.mark == recorded.mark && !piece.is_out_of_library);
        by_id.or_else(by_mark).and_then(parse_id)
    }

    /// Retires the numbers of the lost pieces, and says what could not be put back.
    pub fn finish(mut self) -> Result<Vec<String>> {
        if let Some(highest) = self.pieces.keys().chain(&self.missed).map(|piece| piece.number).max() {
            retire_piece_numbers_up_to(&self.project.db, highest.max(last_piece_number(&self.project.db)?))?;
        }
        if !self.missed.is_empty() {
            self.notes.insert(format!(
                "The database lacks {}, which {} used. The pictures are kept, and the X-sheet shows other pieces.",
                comma_list(&self.missed),
                self.project.shot(self.shot)?.name
            ));
        }
        Ok(self.notes.into_iter().collect())
    }
}

impl Project {
    pub(super) fn has_piece_with_id(&self, id: PieceId) -> Result<bool> {
        self.has_row("SELECT 1 FROM piece WHERE number = ? AND letter = ?", (id.number, id.letter.to_string()))
    }

    fn make_kit_piece_again(&self, character: CharacterId, id: PieceId, recorded: &RecordedPiece) -> Result<PieceId> {
        let parts = self.current_generation(character)?.map(|generation| generation.parts).unwrap_or_default();
        let part = match parts.into_iter().find(|part| part.name == recorded.part) {
            Some(part) => part,
            None => self.add_kit_part(character, &recorded.part)?,
        };
        let piece = if self.has_row("SELECT 1 FROM piece WHERE number = ?", [id.number])? {
            self.add_piece(&part, &[], &[])?
        } else {
            self.execute("INSERT INTO piece VALUES (?, ?, ?, x'')", (id.number, id.letter.to_string(), part.id))?;
            id
        };
        self.put_copy(&PieceCopy { state: CopyState::Finished, ..PieceCopy::planned(piece, 1) })?;
        Ok(piece)
    }

    fn set_in_library(&self, piece: PieceId, is_in_library: bool) -> Result<()> {
        if is_in_library {
            return self.keep_in_library(piece);
        }
        self.execute("DELETE FROM library WHERE piece = ?", [piece.number])
    }
}
