//! Kits: libraries whose pieces have names, and may have photographs in place of meshes.
//!
//! A character with no mesh is stored with an empty one. It has a single generation, to which parts are added as the
//! user catalogues them. Its pieces have no coordinates and no vertices.

use std::collections::HashMap;

use anyhow::Result;
use understudy_model::{Character, PieceId};

use super::{
    characters::CharacterRow,
    columns::read_piece_id,
    database::Project,
    generations::Part,
    ids::{CharacterId, GenerationId, PartId},
};

impl Project {
    pub fn add_character_without_mesh(&self, name: &str) -> Result<CharacterRow> {
        self.add_character(name, &Character::default())
    }

    /// Adds a part to a character that has no mesh. The part is in no X-sheet until it has a piece.
    pub fn add_kit_part(&self, character: CharacterId, name: &str) -> Result<Part> {
        self.outside_history(|| {
            let generation = match self.current_generation(character)? {
                Some(generation) => generation.id,
                None => self.add_kit_generation(character)?,
            };
            let sql = "INSERT INTO part (generation, position, name, weights, founders)
                VALUES (?1, (SELECT count(*) FROM part WHERE generation = ?1), ?2, x'', 0)";
            self.part(PartId(self.insert(sql, (generation, name))?))
        })
    }

    fn add_kit_generation(&self, character: CharacterId) -> Result<GenerationId> {
        let sql = "INSERT INTO generation
                (character, number, recipe, mesh, band_mm, anchor, held, splits, triangle_parts, skin)
            SELECT id, 1, '{}', mesh, 0, x'', x'', x'', x'', x'' FROM character WHERE id = ?";
        let id = GenerationId(self.insert(sql, [character])?);
        self.set_current_generation(character, id)?;
        Ok(id)
    }

    pub fn set_piece_name(&self, piece: PieceId, name: &str) -> Result<()> {
        let sql = "INSERT INTO piece_name VALUES (?1, ?2) ON CONFLICT DO UPDATE SET name = ?2";
        self.execute(sql, (piece.number, name))
    }

    /// The name that the user knows a piece by, if it has one besides its ID.
    pub fn piece_name(&self, piece: PieceId) -> Result<Option<String>> {
        self.query_optional("SELECT name FROM piece_name WHERE piece = ?", [piece.number])
    }

    /// The names of all the project's pieces that have one.
    pub fn piece_names(&self) -> Result<HashMap<PieceId, String>> {
        let sql = "SELECT number, letter, name FROM piece_name JOIN piece ON number = piece";
        Ok(self.query_rows(sql, [], |row| Ok((read_piece_id(row, 0)?, row.get(2)?)))?.into_iter().collect())
    }

    /// Stores an upright JPEG or PNG of a piece, in place of any that it had.
    pub fn set_piece_picture(&self, piece: PieceId, file: &[u8]) -> Result<()> {
        self.execute("REPLACE INTO piece_picture VALUES (?, ?)", (piece.number, file))
    }

    pub fn piece_picture(&self, piece: PieceId) -> Result<Option<Vec<u8>>> {
        self.query_optional("SELECT file FROM piece_picture WHERE piece = ?", [piece.number])
    }
}
