//! Files that hold one mesh and no animation: OBJ and PLY, told apart by their extensions.

use std::path::Path;

use anyhow::Result;
use understudy_model::SceneObject;

use super::{
    naming::{extension, file_stem},
    obj, ply,
};

pub fn is_mesh_file(path: &Path) -> bool {
    matches!(extension(path).as_str(), "obj" | "ply") && !path.is_dir()
}

/// The object is named after its file.
pub fn read_mesh_file(path: &Path) -> Result<SceneObject> {
    let object = if extension(path) == "ply" { read_mesh_geometry(path)? } else { obj::read(path)? };
    Ok(SceneObject { name: file_stem(path), ..object })
}

/// Reads the vertices and triangles, and none of the other files that the mesh names.
pub fn read_mesh_geometry(path: &Path) -> Result<SceneObject> {
    if extension(path) == "ply" { ply::read(path) } else { obj::read_geometry(path) }
}
