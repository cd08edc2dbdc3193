//! Reads FBX, binary or text, through the ufbx library.
//!
//! The scene is turned to Y up and keeps the file's units. The file's animations (its *stacks*) become clips,
//! whose poses ufbx evaluates when they are asked for.

mod clips;
mod file;
mod mesh;
mod stacks;

use std::{collections::HashSet, path::Path, sync::Arc};

use anyhow::{Context, Result};
use understudy_model::{Node, Scene};

use self::file::{FbxFile, to_transform};
use crate::limits::{check_triangles, check_vertices};

pub fn read(path: &Path, fps: f64) -> Result<Scene> {
    let file = Arc::new(FbxFile::load(path)?);
    let mut scene = Scene {
        nodes: file.nodes().map(|node| read_node(&file, node)).collect(),
        channels: file.root.blend_channels.iter().map(|channel| channel.element.name.to_string()).collect(),
        declares_up: true,
        ..Scene::default()
    };
    add_objects(&file, &mut scene)?;
    clips::add_clips(&file, path, fps, &mut scene)?;
    Ok(scene)
}

fn read_node(file: &FbxFile, node: &ufbx::Node) -> Node {
    let parent = node.parent.as_ref().map(|parent| file.scene_index(parent));
    Node {
        name: node.element.name.to_string(),
        // A parent must come before its child, or a damaged file could make a loop.
        parent: parent.filter(|&parent| parent < file.scene_index(node)),
        rest_transform: to_transform(&node.node_to_world),
    }
}

/// Adds an object for each node that has a mesh with triangles. If some mesh has deformers, a mesh without any is left
/// out if it is hidden, or is named like a blend shape's target.
fn add_objects(file: &FbxFile, scene: &mut Scene) -> Result<()> {
    let meshes: Vec<(&ufbx::Node, &ufbx::Mesh)> =
        file.nodes().filter_map(|node| Some((node, &**node.mesh.as_ref()?))).collect();
    check_vertices(meshes.iter().map(|(_, mesh)| mesh.vertices.len()).sum())?;
    check_triangles(meshes.iter().map(|(_, mesh)| mesh.num_triangles).sum())?;

    let is_rigged = |mesh: &ufbx::Mesh| !mesh.all_deformers.is_empty();
    let scene_has_rig = meshes.iter().any(|(_, mesh)| is_rigged(mesh));
    // Maya may export each blend shape's target as a mesh of its own, beside the face.
    let target_names: HashSet<&str> = file.root.blend_shapes.iter().map(|shape| &*shape.element.name).collect();
    for (node, mesh) in meshes.into_iter().filter(|(_, mesh)| mesh.num_triangles > 0) {
        let name = &node.element.name;
        if scene_has_rig && !is_rigged(mesh) && (!node.visible || target_names.contains(&**name)) {
            scene.notes.push(format!("Left out {name}, which is hidden or only a shape's target.").into());
            continue;
        }
        if !mesh.cache_deformers.is_empty() {
            let note = format!("{name} refers to a geometry cache, which is not read; export Alembic instead.");
            scene.notes.push(note.into());
        }
        scene.objects.push(mesh::read_object(file, node, mesh).with_context(|| format!("mesh {name}"))?);
    }
    Ok(())
}
