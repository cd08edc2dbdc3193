//! The `mesh` table, which holds both a character's own mesh and the cut mesh of each of its generations.
//!
//! A *generation* is one way of cutting a head into parts, which splits some of its triangles. A mesh here is
//! triangles, materials, colours and texture coordinates. Vertex positions are stored with characters and pieces.

use anyhow::{Result, ensure};
use understudy_model::Mesh;

use super::{
    columns::{as_blob, read_array, read_json},
    database::Project,
    errors::Damaged,
    ids::{CharacterId, MeshId},
};

impl Project {
    pub(super) fn add_mesh(&self, mesh: &Mesh) -> Result<MeshId> {
        let values = (
            serde_json::to_string(&mesh.materials)?,
            as_blob(&mesh.triangles),
            as_blob(&mesh.triangle_materials),
            as_blob(&mesh.vertex_colours),
            as_blob(&mesh.corner_uvs),
            as_blob(&mesh.hard_sides),
        );
        self.insert("INSERT INTO mesh VALUES (NULL, ?, ?, ?, ?, ?, ?)", values).map(MeshId)
    }

    /// Reads a mesh of a character with its textures, and checks that its indices are in range.
    pub(super) fn mesh(&self, id: MeshId, character: CharacterId) -> Result<Mesh> {
        let sql = "SELECT materials, triangles, triangle_materials, vertex_colours, corner_uvs, hard_sides
            FROM mesh WHERE id = ?";
        self.query_row(sql, [id], |row| {
            let mut mesh = Mesh {
                materials: read_json(row, 0)?,
                triangles: read_array(row, 1)?,
                triangle_materials: read_array(row, 2)?,
                vertex_colours: read_array(row, 3)?,
                corner_uvs: read_array(row, 4)?,
                hard_sides: read_array(row, 5)?,
            };
            ensure!(mesh.is_consistent(), Damaged("a mesh names vertices that it lacks"));
            self.attach_textures(character, &mut mesh)?;
            Ok(mesh)
        })
    }
}
