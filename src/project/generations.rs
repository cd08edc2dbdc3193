//! Generations, their parts and pieces, and which piece each frame gets.

use anyhow::{Context, Result, ensure};
use rusqlite::{Connection, Row};
use serde::{Serialize, de::DeserializeOwned};
use understudy_model::{CORE, Frame, Layout, PieceId, Point, Split, numeric::Matrix};

use super::{
    CharacterId, CharacterRow, GenerationId, PartId, PieceCopy, Project, ShotId,
    blobs::{Damaged, array, bytes, json, piece},
};

#[derive(Clone, Debug)]
pub struct Generation {
    pub id: GenerationId,
    pub number: u32,
    /// In the layout's order.
    pub parts: Vec<Part>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Part {
    pub id: PartId,
    pub generation: GenerationId,
    pub character: CharacterId,
    pub position: usize,
    pub name: String,
    /// The name, after the character's if the project has several.
    pub title: String,
    pub swap_seconds: f32,
}

impl Part {
    pub fn is_core(&self) -> bool {
        self.name == CORE
    }
}

const SELECT_PART: &str = "SELECT part.id, generation, character.id, position, part.name, swap_seconds,
        iif((SELECT count(*) FROM character) > 1, character.name || '.' || part.name, part.name)
    FROM part JOIN generation ON generation.id = generation JOIN character ON character.id = generation.character";

fn part(row: &Row) -> rusqlite::Result<Part> {
    let (id, generation, character, position, name, swap_seconds, title): (_, _, _, u8, _, _, _) = row.try_into()?;
    Ok(Part { id, generation, character, position: position.into(), name, title, swap_seconds })
}

/// The highest number that a piece has had, here or in a database that this one replaced.
pub(super) fn last_number(db: &Connection) -> rusqlite::Result<u32> {
    let sql = "SELECT max(ifnull((SELECT max(number) FROM piece), 0),
        ifnull((SELECT CAST(value AS INTEGER) FROM setting WHERE name = 'last_number'), 0))";
    db.prepare_cached(sql)?.query_row([], |row| row.get(0))
}

pub(super) fn number_after(db: &Connection, last: u32) -> rusqlite::Result<()> {
    db.execute("REPLACE INTO setting VALUES ('last_number', ?)", [last.to_string()]).map(drop)
}

impl Project {
    pub fn current_generation(&self, character: CharacterId) -> Result<Option<Generation>> {
        let id =
            self.optional("SELECT id FROM generation WHERE character = ? ORDER BY number DESC LIMIT 1", [character])?;
        id.map(|id| self.generation(id)).transpose()
    }

    pub fn planned(&self, character: &CharacterRow) -> Result<Generation> {
        self.current_generation(character.id)?
            .with_context(|| format!("{} has no plan yet; `understudy plan` makes one", character.name))
    }

    pub fn generation(&self, id: GenerationId) -> Result<Generation> {
        let parts = self.rows(&format!("{SELECT_PART} WHERE generation = ? ORDER BY position"), [id], part)?;
        let is_whole = !parts.is_empty() && parts.iter().enumerate().all(|(position, part)| part.position == position);
        ensure!(is_whole, Damaged("a part is missing"));
        Ok(Generation { id, number: self.one("SELECT number FROM generation WHERE id = ?", [id])?, parts })
    }

    pub fn recipe<T: DeserializeOwned>(&self, id: GenerationId) -> Result<T> {
        self.row("SELECT recipe FROM generation WHERE id = ?", [id], |row| Ok(json(row, 0)?))
    }

    pub fn set_recipe(&self, id: GenerationId, recipe: &impl Serialize) -> Result<()> {
        self.run("UPDATE generation SET recipe = ? WHERE id = ?", (serde_json::to_string(recipe)?, id))
    }

    pub fn layout(&self, id: GenerationId) -> Result<Layout> {
        let sql = "SELECT generation.mesh, band_mm, anchor, held, splits, triangle_parts, skin, length(origin) / 12,
                construction
            FROM generation JOIN character ON character.id = character WHERE generation.id = ?";
        self.row(sql, [id], |row| {
            let layout = Layout {
                mesh: self.mesh(row.get(0)?)?,
                band_mm: row.get(1)?,
                construction: json(row, 8)?,
                anchor: array(row, 2)?,
                held: array(row, 3)?,
                splits: array(row, 4)?,
                triangle_parts: array(row, 5)?,
                skin: array::<u8>(row, 6)?.iter().map(|&byte| byte != 0).collect(),
                parts: self.generation(id)?.parts.into_iter().map(|part| part.name).collect(),
            };
            let (uncut, triangles): (u32, _) = (row.get(7)?, layout.mesh.triangles.len());
            let fits = [layout.skin.len(), layout.triangle_parts.len()] == [triangles; 2]
                && uncut as usize + layout.splits.len() == layout.mesh.vertex_count()
                && (uncut..).zip(&layout.splits).all(|(made, split): (u32, &Split)| split.from.max(split.to) < made)
                && layout.held.iter().all(|&vertex| vertex < uncut)
                && layout.construction.mask_cut().is_none_or(|cut| cut.has_parts(layout.parts.len() - 1));
            ensure!(fits, Damaged("a generation does not fit its character"));
            Ok(layout)
        })
    }

    /// `parts` holds each part's vertex weights, and how many pieces it begins with.
    pub fn add_generation(
        &self,
        character: CharacterId,
        layout: &Layout,
        recipe: &impl Serialize,
        parts: &[(&[f32], usize)],
    ) -> Result<Generation> {
        self.write(|| {
            let skin: Vec<u8> = layout.skin.iter().map(|&skin| skin.into()).collect();
            let id = self.insert(
                "INSERT INTO generation VALUES (NULL, ?1, (SELECT count(*) + 1 FROM generation WHERE character = ?1), ?, ?, ?, ?, ?, ?, ?, ?, ?)",
                (
                    character,
                    serde_json::to_string(recipe)?,
                    self.add_mesh(&layout.mesh)?,
                    layout.band_mm,
                    bytes(&layout.anchor),
                    bytes(&layout.held),
                    bytes(&layout.splits),
                    &layout.triangle_parts,
                    skin,
                    serde_json::to_string(&layout.construction)?,
                ),
            )?;
            for ((position, name), &(weights, founders)) in (0_u8..).zip(&layout.parts).zip(parts) {
                let sql = "INSERT INTO part (generation, position, name, weights, founders) VALUES (?, ?, ?, ?, ?)";
                self.run(sql, (id, position, name, bytes(weights), founders as u32))?;
            }
            self.generation(GenerationId(id))
        })
    }

    pub fn weights(&self, part: PartId, vertex_count: usize) -> Result<Vec<f32>> {
        let weights: Vec<f32> = self.row("SELECT weights FROM part WHERE id = ?", [part], |row| Ok(array(row, 0)?))?;
        ensure!(weights.len() == vertex_count, Damaged("a part's weights do not fit it"));
        Ok(weights)
    }

    /// `metric` has a row for each coordinate, and no more columns than rows.
    pub fn set_metric(&self, part: PartId, metric: &Matrix) -> Result<()> {
        self.run("UPDATE part SET metric = ? WHERE id = ?", (bytes(metric.with_columns(metric.rows()).values()), part))
    }

    /// A row for each piece, such that the distance between two rows is the root mean square distance of their surfaces.
    pub fn piece_signatures(&self, part: PartId) -> Result<Matrix> {
        let values: Vec<f32> = self.row("SELECT metric FROM part WHERE id = ?", [part], |row| Ok(array(row, 0)?))?;
        let rank = values.len().isqrt();
        ensure!(rank * rank == values.len(), Damaged("a part's metric is not square"));
        Ok(understudy_model::numeric::product(
            self.piece_coordinates(part, Some(rank))?.view(),
            Matrix::from_values(rank, rank, values).view(),
        ))
    }

    pub fn set_swap_seconds(&self, part: PartId, seconds: f32) -> Result<()> {
        self.run("UPDATE part SET swap_seconds = ? WHERE id = ?", (seconds, part))
    }

    /// Catalogues a piece under the project's next number, with one planned copy.
    pub fn add_piece(&self, part: &Part, coordinates: &[f32], vertices: &[Point]) -> Result<PieceId> {
        self.write(|| {
            let letter = part.name.chars().next().unwrap_or('P').to_ascii_uppercase();
            let number = last_number(&self.db)?.checked_add(1).ok_or(Damaged("the pieces' numbers have run out"))?;
            self.run(
                "INSERT INTO piece VALUES (?, ?, ?, ?)",
                (number, letter.to_string(), part.id, bytes(coordinates)),
            )?;
            self.run("INSERT INTO piece_shape VALUES (?, ?)", (number, bytes(vertices)))?;
            self.put_copy(&PieceCopy::planned(PieceId { number, letter }, 1))?;
            Ok(PieceId { number, letter })
        })
    }

    pub fn piece_ids(&self, part: PartId) -> Result<Vec<PieceId>> {
        self.rows("SELECT number, letter FROM piece WHERE part = ? ORDER BY number", [part], |row| piece(row, 0))
    }

    /// The pieces of the part's first plan.
    pub fn founders(&self, part: PartId) -> Result<Vec<PieceId>> {
        let count: u32 = self.one("SELECT max(founders, 1) FROM part WHERE id = ?", [part])?;
        Ok(self.piece_ids(part)?.into_iter().take(count as usize).collect())
    }

    /// A row for each of [`piece_ids`](Self::piece_ids), cut or padded to `rank` if one is given.
    pub fn piece_coordinates(&self, part: PartId, rank: Option<usize>) -> Result<Matrix> {
        let rows = self
            .rows("SELECT coordinates FROM piece WHERE part = ? ORDER BY number", [part], |row| array::<f32>(row, 0))?;
        let rank = rank.or(rows.iter().map(Vec::len).max()).unwrap_or(0);
        Ok(Matrix::from_fn(rows.len(), rank, |r, c| rows[r].get(c).copied().unwrap_or(0.0)))
    }

    pub fn piece_vertices(&self, piece: PieceId, vertex_count: usize) -> Result<Vec<Point>> {
        let vertices: Vec<Point> =
            self.row("SELECT vertices FROM piece_shape WHERE piece = ?", [piece.number], |row| Ok(array(row, 0)?))?;
        let fits = vertices.len() == vertex_count && vertices.iter().all(|vertex| vertex.norm() < 1e7);
        ensure!(fits, Damaged("a piece does not fit its part"));
        Ok(vertices)
    }

    pub fn piece_numbered(&self, number: u32) -> Result<Option<(PieceId, Part)>> {
        let found = self.rows("SELECT number, letter, part FROM piece WHERE number = ?", [number], |row| {
            Ok((piece(row, 0)?, row.get::<_, PartId>(2)?))
        })?;
        let Some(&(piece, id)) = found.first() else { return Ok(None) };
        Ok(Some((piece, self.row(&format!("{SELECT_PART} WHERE part.id = ?"), [id], |row| Ok(part(row)?))?)))
    }

    pub fn part_of(&self, piece: PieceId) -> Result<Part> {
        Ok(self.piece_numbered(piece.number)?.ok_or(Damaged("a piece is missing"))?.1)
    }

    /// The frames that have a piece, each with it and whether it is pinned.
    pub fn assignment(&self, shot: ShotId, part: PartId) -> Result<Vec<(Frame, PieceId, bool)>> {
        let sql = "SELECT frame, piece, letter, pinned FROM assignment JOIN piece ON number = piece
            WHERE shot = ?1 AND assignment.part = ?2 AND piece.part = ?2 AND frame BETWEEN 1 AND (SELECT frame_count FROM shot WHERE id = ?1)
            ORDER BY frame";
        self.rows(sql, (shot, part), |row| Ok((Frame(row.get(0)?), piece(row, 1)?, row.get(3)?)))
    }

    pub fn assign(&self, shot: ShotId, part: PartId, frame: Frame, piece: PieceId, pinned: bool) -> Result<()> {
        self.run("REPLACE INTO assignment VALUES (?, ?, ?, ?, ?)", (shot, part, frame.0, piece.number, pinned))
    }

    pub fn unassign(&self, shot: ShotId, part: PartId, frame: Frame) -> Result<()> {
        self.run(
            "DELETE FROM assignment WHERE shot = ? AND part = ? AND frame = ? AND NOT pinned",
            (shot, part, frame.0),
        )
    }

    /// Every frame that uses a piece, in story order.
    pub fn uses(&self, piece: PieceId) -> Result<Vec<(ShotId, Frame)>> {
        self.rows("SELECT shot, frame FROM assignment WHERE piece = ? ORDER BY shot, frame", [piece.number], |row| {
            Ok((row.get(0)?, Frame(row.get(1)?)))
        })
    }
}
