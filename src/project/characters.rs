//! Stores and reads characters. A character is one head: a mesh, and the shapes that the mesh can take.
//!
//! A shape is `origin + coordinates · basis`. The origin is the face at rest, and each basis vector is a displacement
//! of all the vertices; both hold `x y z` for each vertex. Later imports append basis vectors and never change the
//! earlier ones, so stored coordinates keep their meaning.

use anyhow::{Result, bail, ensure};
use understudy_model::{
    Character, ShapeSpace, Transform, UsageError,
    numeric::Matrix,
    text::{comma_list, find_by_name},
};

use super::{
    columns::{as_blob, read_array, read_json},
    database::Project,
    errors::Damaged,
    ids::CharacterId,
};
use crate::fix::Fix;

/// A transform is stored as a 4 × 4 matrix, by columns.
const VALUES_PER_TRANSFORM: usize = 16;

/// A character's identity, without its geometry.
#[derive(Clone, Debug, PartialEq)]
pub struct CharacterRow {
    pub id: CharacterId,
    pub name: String,
    /// It is false for a puppet whose pieces were catalogued as a kit, with no mesh.
    pub has_mesh: bool,
    /// The character's change counter when this row was read. Every import, plan and edit of a sheet raises it.
    revision: i64,
}

impl Project {
    /// All the characters, in the order in which they were added.
    pub fn characters(&self) -> Result<Vec<CharacterRow>> {
        self.query_rows("SELECT id, name, length(origin) > 0, revision FROM character ORDER BY id", [], |row| {
            Ok(CharacterRow { id: row.get(0)?, name: row.get(1)?, has_mesh: row.get(2)?, revision: row.get(3)? })
        })
    }

    /// The character of that name. With no name it is the project's only one, where a kit with no mesh counts only if
    /// there is nothing else.
    pub fn character_named(&self, name: Option<&str>) -> Result<CharacterRow> {
        let mut characters = self.characters()?;
        if name.is_none() && characters.iter().any(|character| character.has_mesh) {
            characters.retain(|character| character.has_mesh);
        }
        let all_names = comma_list(characters.iter().map(|character| &character.name));
        let Some(name) = name else {
            return match characters.as_slice() {
                [only] => Ok(only.clone()),
                [] => bail!(Fix::ImportCharacter.after("the project has no character")),
                [first, ..] if !first.has_mesh => {
                    bail!("{all_names} are kits with no mesh, so they cannot be animated, planned or printed")
                }
                _ => bail!(UsageError::new(
                    Fix::ChooseCharacter.note(format!("the project has several characters ({all_names})"))
                )),
            };
        };
        let known = if characters.is_empty() { "none" } else { &all_names };
        match find_by_name(&characters, name, |character| &character.name) {
            Some(character) => Ok(character.clone()),
            None => bail!(UsageError::new(format!("there is no character \"{name}\"; the project has {known}"))),
        }
    }

    pub fn has_mesh(&self, id: CharacterId) -> Result<bool> {
        self.query_value("SELECT length(origin) > 0 FROM character WHERE id = ?", [id])
    }

    /// Fails for a character that is only a kit, and says so.
    pub(super) fn require_mesh(&self, id: CharacterId) -> Result<()> {
        let kit: Option<String> =
            self.query_optional("SELECT name FROM character WHERE id = ? AND origin = x''", [id])?;
        match kit {
            Some(name) => bail!("{name} is a kit with no mesh, so it cannot be animated, planned or printed"),
            None => Ok(()),
        }
    }

    /// Reads a character's geometry, and checks that every shape has three finite numbers for each vertex.
    pub fn character(&self, id: CharacterId) -> Result<Character> {
        self.require_mesh(id)?;
        let sql = "SELECT mesh, rig, head_from_source, source_vertices, origin FROM character WHERE id = ?";
        self.query_row(sql, [id], |row| {
            let mesh = self.mesh(row.get(0)?, id)?;
            let head_from_source: Vec<f64> = read_array(row, 2)?;
            let origin: Vec<f32> = read_array(row, 4)?;
            let basis_vectors = self.basis_vectors(id)?;

            let fits_mesh =
                |shape: &[f32]| shape.len() == 3 * mesh.vertex_count() && shape.iter().all(|value| value.is_finite());
            let is_valid = basis_vectors.iter().all(|vector| fits_mesh(vector))
                && fits_mesh(&origin)
                && head_from_source.len() == VALUES_PER_TRANSFORM;
            ensure!(is_valid, Damaged("a character's shapes do not fit its mesh"));

            Ok(Character {
                space: ShapeSpace { basis: Matrix::from_rows(origin.len(), basis_vectors), origin },
                mesh,
                rig: read_json(row, 1)?,
                source_vertices: read_array(row, 3)?,
                head_from_source: Transform::from_column_slice(&head_from_source),
            })
        })
    }

    fn basis_vectors(&self, id: CharacterId) -> Result<Vec<Vec<f32>>> {
        let sql = "SELECT offsets FROM basis_vector WHERE character = ? ORDER BY position";
        self.query_rows(sql, [id], |row| read_array(row, 0))
    }

    pub fn add_character(&self, name: &str, character: &Character) -> Result<CharacterRow> {
        self.transaction(|| {
            // The rig is left empty here, and is stored below with the basis.
            let sql = "INSERT INTO character (name, mesh, rig, head_from_source, source_vertices, origin) \
                VALUES (?, ?, '', ?, ?, ?)";
            let mesh_id = self.add_mesh(&character.mesh)?;
            let values = (
                name,
                mesh_id,
                as_blob(character.head_from_source.as_slice()),
                as_blob(&character.source_vertices),
                as_blob(&character.space.origin),
            );
            let id = CharacterId(self.insert(sql, values)?);
            self.extend_basis(id, character)?;
            Ok(CharacterRow { id, name: name.to_owned(), has_mesh: !character.space.origin.is_empty(), revision: 0 })
        })
    }

    /// Appends those of the character's basis vectors that are not stored yet, and replaces its rig (its named shapes,
    /// such as an open jaw). It also stores any pictures that its materials have gained.
    pub fn extend_basis(&self, id: CharacterId, character: &Character) -> Result<()> {
        self.transaction(|| {
            let stored_count: u32 = self.query_value("SELECT count(*) FROM basis_vector WHERE character = ?", [id])?;
            for (position, offsets) in (0_u32..).zip(character.space.basis.iter()).skip(stored_count as usize) {
                self.execute("INSERT INTO basis_vector VALUES (?, ?, ?)", (id, position, as_blob(offsets)))?;
            }
            self.put_textures(id, &character.mesh)?;
            self.execute("UPDATE character SET rig = ? WHERE id = ?", (serde_json::to_string(&character.rig)?, id))
        })
    }

    pub fn rename_character(&self, id: CharacterId, name: &str) -> Result<()> {
        self.execute("UPDATE character SET name = ? WHERE id = ?", (name, id))
    }

    /// Raises the character's revision, or fails if it has been raised since `row` was read (optimistic locking).
    ///
    /// Long work calls this in the transaction that stores its result, so that no result of stale inputs is stored.
    pub fn claim_revision(&self, row: &CharacterRow) -> Result<()> {
        let stored_revision: i64 = self.query_value("SELECT revision FROM character WHERE id = ?", [row.id])?;
        ensure!(
            stored_revision == row.revision,
            "{} was imported, planned or edited in the meantime, so nothing was stored; try again",
            row.name
        );
        self.increment_revision(row.id)
    }

    /// Makes any import or plan of the character that is now under way fail when it tries to store its result.
    pub fn increment_revision(&self, id: CharacterId) -> Result<()> {
        self.execute("UPDATE character SET revision = revision + 1 WHERE id = ?", [id])
    }

    /// The factor that the user has painted on each vertex, to say how much an error there matters.
    ///
    /// It is `None` if nothing is painted, or if what is stored does not have one factor for each vertex.
    pub fn painted_saliency(&self, id: CharacterId) -> Result<Option<Vec<f32>>> {
        let sql = "SELECT saliency FROM character WHERE id = ? AND length(saliency) * 3 = length(origin)";
        let mut found = self.query_rows(sql, [id], |row| read_array(row, 0))?;
        Ok(found.pop())
    }

    /// Stores the factor that the user has painted on each vertex. `None` clears the painting.
    pub fn set_painted_saliency(&self, id: CharacterId, factors: Option<&[f32]>) -> Result<()> {
        self.execute("UPDATE character SET saliency = ? WHERE id = ?", (factors.map(as_blob), id))
    }
}
