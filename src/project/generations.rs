//! Stores and reads generations and their parts.
//!
//! A *part* is a region of a head that is swapped as a unit, such as `top` or `bottom`; the *core* is the part that
//! never moves. A *generation* is one way of cutting a character's head into parts. Cutting the head differently adds a
//! new generation, and the old ones stay, because their pieces may have been printed. One of them is current.

use anyhow::{Context, Result, ensure};
use rusqlite::Row;
use serde::{Serialize, de::DeserializeOwned};
use understudy_model::{CORE, Layout, Smoothing, Stencil};

use super::{
    characters::CharacterRow,
    columns::{as_blob, read_array, read_json},
    database::Project,
    errors::Damaged,
    ids::{CharacterId, GenerationId, PartId},
};
use crate::fix::Fix;

#[derive(Clone, Debug)]
pub struct Generation {
    pub id: GenerationId,
    /// Counted from 1 among the character's generations.
    pub number: u32,
    /// The swapped parts, and then the core if there is one. There is at least one part.
    pub parts: Vec<Part>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Part {
    pub id: PartId,
    pub generation: GenerationId,
    pub character: CharacterId,
    /// Its index among the generation's parts.
    pub position: usize,
    pub name: String,
    /// The name to show: `top`, or `CHARACTER.top` if the project has several characters.
    pub title: String,
    /// How long the animator takes to change this part's piece on the puppet.
    pub swap_seconds: f32,
    /// It is false for a part of a kit that has no mesh. Its pieces have names, and perhaps photographs.
    pub has_mesh: bool,
}

impl Part {
    pub fn is_core(&self) -> bool {
        self.name == CORE
    }
}

/// The start of every query whose rows [`read_part`] converts. The column after `swap_seconds` is the part's title.
const SELECT_PART: &str = "SELECT part.id, generation, character.id, position, part.name, swap_seconds,
        iif((SELECT count(*) FROM character) > 1, character.name || '.' || part.name, part.name), length(origin) > 0
    FROM part JOIN generation ON generation.id = generation JOIN character ON character.id = generation.character";

fn read_part(row: &Row) -> rusqlite::Result<Part> {
    Ok(Part {
        id: row.get(0)?,
        generation: row.get(1)?,
        character: row.get(2)?,
        position: row.get::<_, u8>(3)?.into(),
        name: row.get(4)?,
        swap_seconds: row.get(5)?,
        title: row.get(6)?,
        has_mesh: row.get(7)?,
    })
}

impl Project {
    /// A character's current generation, or `None` if it has no plan.
    pub fn current_generation(&self, character: CharacterId) -> Result<Option<Generation>> {
        let sql = "SELECT current_generation FROM character WHERE id = ?";
        let id = self.query_optional(sql, [character])?;
        id.map(|id| self.generation(id)).transpose()
    }

    /// A character's current generation. Fails with advice if it has no plan.
    pub fn require_current_generation(&self, character: &CharacterRow) -> Result<Generation> {
        self.current_generation(character.id)?
            .with_context(|| Fix::Plan.note(format!("{} has no plan yet", character.name)))
    }

    /// All of a character's generations, the oldest first.
    pub fn generations(&self, character: CharacterId) -> Result<Vec<Generation>> {
        let sql = "SELECT id FROM generation WHERE character = ? ORDER BY number";
        let ids: Vec<GenerationId> = self.query_rows(sql, [character], |row| row.get(0))?;
        ids.into_iter().map(|id| self.generation(id)).collect()
    }

    pub fn set_current_generation(&self, character: CharacterId, generation: GenerationId) -> Result<()> {
        self.execute("UPDATE character SET current_generation = ? WHERE id = ?", (generation, character))
    }

    pub fn generation(&self, id: GenerationId) -> Result<Generation> {
        let parts =
            self.query_rows(&format!("{SELECT_PART} WHERE generation = ? ORDER BY position"), [id], read_part)?;
        let has_no_gaps = parts.iter().enumerate().all(|(index, part)| part.position == index);
        ensure!(!parts.is_empty() && has_no_gaps, Damaged("a part is missing"));
        let number = self.query_value("SELECT number FROM generation WHERE id = ?", [id])?;
        Ok(Generation { id, number, parts })
    }

    pub(super) fn part(&self, id: PartId) -> Result<Part> {
        self.query_row(&format!("{SELECT_PART} WHERE part.id = ?"), [id], |row| Ok(read_part(row)?))
    }

    /// The settings with which a generation was last planned. They are stored as JSON, and the caller chooses their
    /// type.
    pub fn recipe<T: DeserializeOwned>(&self, id: GenerationId) -> Result<T> {
        self.query_row("SELECT recipe FROM generation WHERE id = ?", [id], |row| Ok(read_json(row, 0)?))
    }

    pub fn set_recipe(&self, id: GenerationId, recipe: &impl Serialize) -> Result<()> {
        self.execute("UPDATE generation SET recipe = ? WHERE id = ?", (serde_json::to_string(recipe)?, id))
    }

    /// Reads how a generation cuts its character's mesh into parts, and checks that this fits the character.
    pub fn layout(&self, id: GenerationId) -> Result<Layout> {
        self.require_mesh(self.query_value("SELECT character FROM generation WHERE id = ?", [id])?)?;
        // The character's shape at rest, `origin`, takes 12 bytes for each vertex.
        let sql = "SELECT generation.mesh, band_mm, anchor, held, splits, triangle_parts, skin, length(origin) / 12,
                construction, character
            FROM generation JOIN character ON character.id = character WHERE generation.id = ?";
        self.query_row(sql, [id], |row| {
            let layout = Layout {
                mesh: self.mesh(row.get(0)?, row.get(9)?)?,
                smoothing: self.smoothing(id)?,
                band_mm: row.get(1)?,
                construction: read_json(row, 8)?,
                anchor: read_array(row, 2)?,
                fixed_vertices: read_array(row, 3)?,
                splits: read_array(row, 4)?,
                triangle_parts: read_array(row, 5)?,
                is_skin: read_array::<u8>(row, 6)?.iter().map(|&byte| byte != 0).collect(),
                parts: self.generation(id)?.parts.into_iter().map(|part| part.name).collect(),
            };
            let character_vertex_count: u32 = row.get(7)?;
            let uncut_vertex_count = layout.smoothing.vertex_count(character_vertex_count as usize);
            let is_valid = uncut_vertex_count.is_some_and(|count| is_valid_layout(&layout, count as u32));
            ensure!(is_valid, Damaged("a generation does not fit its character"));
            Ok(layout)
        })
    }

    fn smoothing(&self, id: GenerationId) -> Result<Smoothing> {
        let sql = "SELECT row_ends, terms FROM smoothing_stencil WHERE generation = ? ORDER BY position";
        let stencils = self
            .query_rows(sql, [id], |row| Ok(Stencil { row_ends: read_array(row, 0)?, terms: read_array(row, 1)? }))?;
        Ok(Smoothing { stencils })
    }

    /// Adds a generation with its parts, but no pieces yet. It becomes the character's current one.
    ///
    /// For each part of the layout, `parts` holds how much each of its vertices counts in planning, and how many pieces
    /// its first plan has.
    pub fn add_generation(
        &self,
        character: CharacterId,
        layout: &Layout,
        recipe: &impl Serialize,
        parts: &[(&[f32], usize)],
    ) -> Result<Generation> {
        self.transaction(|| {
            let id = self.insert_generation_row(character, layout, recipe)?;
            for (position, stencil) in (0_u8..).zip(&layout.smoothing.stencils) {
                let values = (id, position, as_blob(&stencil.row_ends), as_blob(&stencil.terms));
                self.execute("INSERT INTO smoothing_stencil VALUES (?, ?, ?, ?)", values)?;
            }
            for (position, (name, &(weights, first_plan_size))) in (0_u8..).zip(layout.parts.iter().zip(parts)) {
                let sql = "INSERT INTO part (generation, position, name, weights, founders) VALUES (?, ?, ?, ?, ?)";
                self.execute(sql, (id, position, name, as_blob(weights), first_plan_size as u32))?;
            }
            self.set_current_generation(character, id)?;
            self.generation(id)
        })
    }

    fn insert_generation_row(
        &self,
        character: CharacterId,
        layout: &Layout,
        recipe: &impl Serialize,
    ) -> Result<GenerationId> {
        let sql = "INSERT INTO generation VALUES \
            (NULL, ?1, (SELECT count(*) + 1 FROM generation WHERE character = ?1), ?, ?, ?, ?, ?, ?, ?, ?, ?)";
        let recipe_json = serde_json::to_string(recipe)?;
        let mesh_id = self.add_mesh(&layout.mesh)?;
        let skin_bytes: Vec<u8> = layout.is_skin.iter().map(|&is_skin| is_skin.into()).collect();
        let values = (
            character,
            recipe_json,
            mesh_id,
            layout.band_mm,
            as_blob(&layout.anchor),
            as_blob(&layout.fixed_vertices),
            as_blob(&layout.splits),
            &layout.triangle_parts,
            skin_bytes,
            serde_json::to_string(&layout.construction)?,
        );
        self.insert(sql, values).map(GenerationId)
    }

    /// How much each vertex of a part counts in the error that planning minimises.
    pub fn vertex_weights(&self, part: PartId, vertex_count: usize) -> Result<Vec<f32>> {
        let weights: Vec<f32> =
            self.query_row("SELECT weights FROM part WHERE id = ?", [part], |row| Ok(read_array(row, 0)?))?;
        ensure!(weights.len() == vertex_count, Damaged("a part's weights do not fit it"));
        Ok(weights)
    }

    pub fn set_swap_seconds(&self, part: PartId, seconds: f32) -> Result<()> {
        self.execute("UPDATE part SET swap_seconds = ? WHERE id = ?", (seconds, part))
    }
}

/// Whether a layout's arrays match its mesh in length, and its vertex indices are in range.
///
/// The cut mesh has the smoothed character's `uncut_vertex_count` vertices, and then one more for each split edge.
fn is_valid_layout(layout: &Layout, uncut_vertex_count: u32) -> bool {
    let triangle_count = layout.mesh.triangles.len();
    let splits_join_earlier_vertices =
        || (uncut_vertex_count..).zip(&layout.splits).all(|(new_vertex, split)| split.from.max(split.to) < new_vertex);
    // A head that is built as masks (pieces with flat backs) has a mask for each part but the core.
    let mask_count = layout.parts.len() - 1;
    layout.is_skin.len() == triangle_count
        && layout.triangle_parts.len() == triangle_count
        && uncut_vertex_count as usize + layout.splits.len() == layout.mesh.vertex_count()
        && splits_join_earlier_vertices()
        && layout.fixed_vertices.iter().all(|&vertex| vertex < uncut_vertex_count)
        && layout.construction.mask_cut().is_none_or(|cut| cut.is_valid_for(mask_count))
}
