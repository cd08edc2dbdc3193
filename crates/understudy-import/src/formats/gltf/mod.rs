//! Reads glTF 2.0, as JSON or in the binary GLB container, with morph targets, skins and animations. A VRM avatar
//! is such a file too.
//!
//! Geometry may be quantised, or compressed by Draco or meshoptimizer. Nothing is ever fetched from the network.

mod accessor;
mod animation;
mod clips;
mod container;
mod document;
mod meshes;
mod meshopt;
mod nodes;
mod primitive;
mod storage;
mod track;
mod vrm;

use std::path::Path;

use anyhow::{Context, Result, ensure};
use understudy_model::{Node, Scene, text::decode};

use self::{
    document::Document,
    nodes::{NodeTree, world_transforms},
    storage::Storage,
};

/// The extensions that change geometry and are read.
const GEOMETRY_EXTENSIONS: [&str; 4] =
    ["KHR_mesh_quantization", "KHR_draco_mesh_compression", "EXT_meshopt_compression", "KHR_meshopt_compression"];
/// An extension with one of these in its name is taken to change only how things look, so it can be ignored.
const APPEARANCE_WORDS: [&str; 7] = ["texture", "material", "light", "image", "technique", "pointer", "xmp"];

pub fn read(path: &Path, fps: f64) -> Result<Scene> {
    let file = std::fs::read(path).context("cannot read it")?;
    let contents = container::split(&file)?;
    let json = decode(contents.json);
    let document: Document = serde_json::from_str(&json).context("it is cut off or not glTF 2.0")?;
    check_supported(&document)?;
    let storage = Storage::new(&document, path.parent().unwrap_or(Path::new("")), contents.binary_chunk);

    let mut tree = NodeTree::of(&document)?;
    let mut scene = Scene { declares_up: true, ..Scene::default() };
    for (node, world_from_rest) in tree.nodes.iter().zip(world_transforms(&tree.nodes)) {
        let name = document.nodes[node.document_index].name.clone();
        scene.nodes.push(Node { name, parent: node.parent, rest_transform: world_from_rest });
    }
    let mut default_weights = meshes::add_objects(&storage, &mut tree, &mut scene)?;
    vrm::add_avatar(&json, &document, &tree, &mut scene);
    default_weights.resize(scene.channels.len(), 0.0);

    clips::add_clips(&storage, &tree, &default_weights, path, fps, &mut scene)?;
    Ok(scene)
}

fn check_supported(document: &Document) -> Result<()> {
    let version = &document.asset.version;
    ensure!(version.starts_with('2'), "it is not glTF 2.0 (its version is \"{version}\")");
    for name in &document.extensions_required {
        let is_supported = GEOMETRY_EXTENSIONS.contains(&name.as_str())
            || vrm::EXTENSIONS.contains(&name.as_str())
            || APPEARANCE_WORDS.iter().any(|word| name.contains(word));
        ensure!(is_supported, "it needs the extension {name}, which is not read; export it without");
    }
    Ok(())
}
