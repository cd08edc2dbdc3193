//! Characters: their meshes and the bases of their animation.

use anyhow::{Result, bail, ensure};
use understudy_model::{Character, Mesh, ShapeSpace, Transform, UsageError, numeric::Matrix, text::list};

use super::{
    CharacterId, Project,
    blobs::{Damaged, array, bytes, json},
};

#[derive(Clone, Debug, PartialEq)]
pub struct CharacterRow {
    pub id: CharacterId,
    pub name: String,
    revision: i64,
}

impl Project {
    pub fn characters(&self) -> Result<Vec<CharacterRow>> {
        self.rows("SELECT id, name, revision FROM character ORDER BY id", [], |row| {
            Ok(CharacterRow { id: row.get(0)?, name: row.get(1)?, revision: row.get(2)? })
        })
    }

    /// The character of that name, or with no name the only one.
    pub fn character_named(&self, name: Option<&str>) -> Result<CharacterRow> {
        let characters = self.characters()?;
        let names = list(characters.iter().map(|character| &character.name));
        match (name, characters.as_slice()) {
            (None, [only]) => Ok(only.clone()),
            (None, []) => bail!("the project has no character; `understudy import` adds one"),
            (None, _) => {
                bail!(UsageError::new(format!(
                    "the project has several characters ({names}); choose one with --character"
                )))
            }
            (Some(name), _) => match understudy_model::text::named(&characters, name, |character| &character.name) {
                Some(character) => Ok(character.clone()),
                None => bail!(UsageError::new(format!("there is no character \"{name}\"; the project has {names}"))),
            },
        }
    }

    pub fn character(&self, id: CharacterId) -> Result<Character> {
        let sql = "SELECT mesh, rig, head_from_source, source_vertices, origin FROM character WHERE id = ?";
        self.row(sql, [id], |row| {
            let (mesh, transform, origin) = (self.mesh(row.get(0)?)?, array::<f64>(row, 2)?, array::<f32>(row, 4)?);
            let rows =
                self.rows("SELECT offsets FROM basis_vector WHERE character = ? ORDER BY position", [id], |row| {
                    array::<f32>(row, 0)
                })?;
            let fits = rows
                .iter()
                .chain([&origin])
                .all(|row| row.len() == 3 * mesh.vertex_count() && row.iter().all(|value| value.is_finite()));
            ensure!(fits && transform.len() == 16, Damaged("a character's shapes do not fit its mesh"));
            Ok(Character {
                space: ShapeSpace { basis: Matrix::from_rows(origin.len(), rows), origin },
                mesh,
                rig: json(row, 1)?,
                source_vertices: array(row, 3)?,
                head_from_source: Transform::from_column_slice(&transform),
            })
        })
    }

    pub fn add_character(&self, name: &str, character: &Character) -> Result<CharacterRow> {
        self.write(|| {
            let id = self.insert(
                "INSERT INTO character (name, mesh, rig, head_from_source, source_vertices, origin) VALUES (?, ?, '', ?, ?, ?)",
                (
                    name,
                    self.add_mesh(&character.mesh)?,
                    bytes(character.head_from_source.as_slice()),
                    bytes(&character.source_vertices),
                    bytes(&character.space.origin),
                ),
            )?;
            let row = CharacterRow { id: CharacterId(id), name: name.to_owned(), revision: 0 };
            self.widen_character(row.id, character)?;
            Ok(row)
        })
    }

    /// Stores the rig, and the basis vectors that are new.
    pub fn widen_character(&self, id: CharacterId, character: &Character) -> Result<()> {
        self.write(|| {
            let known: u32 = self.one("SELECT count(*) FROM basis_vector WHERE character = ?", [id])?;
            for (position, offsets) in (0_u32..).zip(character.space.basis.iter()).skip(known as usize) {
                self.run("INSERT INTO basis_vector VALUES (?, ?, ?)", (id, position, bytes(offsets)))?;
            }
            self.run("UPDATE character SET rig = ? WHERE id = ?", (serde_json::to_string(&character.rig)?, id))
        })
    }

    pub fn rename_character(&self, id: CharacterId, name: &str) -> Result<()> {
        self.run("UPDATE character SET name = ? WHERE id = ?", (name, id))
    }

    /// Claims the right to store work that began when `row` was read.
    pub fn revise(&self, row: &CharacterRow) -> Result<()> {
        let revision: i64 = self.one("SELECT revision FROM character WHERE id = ?", [row.id])?;
        ensure!(
            revision == row.revision,
            "{} was imported or planned again in the meantime, so nothing was stored; try again",
            row.name
        );
        self.run("UPDATE character SET revision = revision + 1 WHERE id = ?", [row.id])
    }

    pub fn painted_saliency(&self, id: CharacterId) -> Result<Option<Vec<f32>>> {
        Ok(self
            .rows(
                "SELECT saliency FROM character WHERE id = ? AND length(saliency) * 3 = length(origin)",
                [id],
                |row| array(row, 0),
            )?
            .pop())
    }

    pub fn paint_saliency(&self, id: CharacterId, factors: Option<&[f32]>) -> Result<()> {
        self.run("UPDATE character SET saliency = ? WHERE id = ?", (factors.map(bytes), id))
    }

    pub(super) fn add_mesh(&self, mesh: &Mesh) -> Result<i64> {
        let values = (
            serde_json::to_string(&mesh.materials)?,
            bytes(&mesh.triangles),
            bytes(&mesh.triangle_materials),
            bytes(&mesh.vertex_colours),
        );
        self.insert("INSERT INTO mesh VALUES (NULL, ?, ?, ?, ?)", values)
    }

    pub(super) fn mesh(&self, id: i64) -> Result<Mesh> {
        self.row(
            "SELECT materials, triangles, triangle_materials, vertex_colours FROM mesh WHERE id = ?",
            [id],
            |row| {
                let mesh = Mesh {
                    materials: json(row, 0)?,
                    triangles: array(row, 1)?,
                    triangle_materials: array(row, 2)?,
                    vertex_colours: array(row, 3)?,
                };
                ensure!(mesh.is_consistent(), Damaged("a mesh names vertices that it lacks"));
                Ok(mesh)
            },
        )
    }
}
