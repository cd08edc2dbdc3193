//! Reads glTF 2.0, as JSON or in the binary GLB container, with morph targets, skins and animations.
//!
//! Geometry may be quantised, or compressed by Draco or meshoptimizer. Nothing is ever fetched from the network.

mod accessor;
mod animation;
mod container;
mod document;
mod meshes;
mod meshopt;
mod nodes;
mod primitive;
mod storage;
mod track;

use std::path::Path;

use anyhow::{Context, Result, ensure};
use understudy_model::{
    Clip, Motion, Node, Scene,
    text::{count_noun, decode},
};

use self::{
    animation::{Animation, merge_concurrent},
    document::Document,
    nodes::{NodeTree, world_transforms},
    storage::Storage,
};
use super::naming::clip_name;
use crate::timeline::frames_in;

/// The extensions that change geometry and are read.
const GEOMETRY_EXTENSIONS: [&str; 4] =
    ["KHR_mesh_quantization", "KHR_draco_mesh_compression", "EXT_meshopt_compression", "KHR_meshopt_compression"];
/// An extension with one of these in its name is taken to change only how things look, so it can be ignored.
const APPEARANCE_WORDS: [&str; 7] = ["texture", "material", "light", "image", "technique", "pointer", "xmp"];

pub fn read(path: &Path, fps: f64) -> Result<Scene> {
    let file = std::fs::read(path).context("cannot read it")?;
    let contents = container::split(&file)?;
    let document: Document = serde_json::from_str(&decode(contents.json)).context("it is cut off or not glTF 2.0")?;
    check_supported(&document)?;
    let storage = Storage::new(&document, path.parent().unwrap_or(Path::new("")), contents.binary_chunk);

    let mut tree = NodeTree::of(&document)?;
    let mut scene = Scene { declares_up: true, ..Scene::default() };
    for (node, world_from_rest) in tree.nodes.iter().zip(world_transforms(&tree.nodes)) {
        let name = document.nodes[node.document_index].name.clone();
        scene.nodes.push(Node { name, parent: node.parent, rest_transform: world_from_rest });
    }
    let default_weights = meshes::add_objects(&storage, &mut tree, &mut scene)?;

    let animations = merge_concurrent(read_animations(&storage, &tree, &mut scene)?);
    let clip_count = animations.len();
    for (index, animation) in animations.into_iter().enumerate() {
        let name = clip_name(&animation.name, path, index, clip_count);
        let start = animation.seconds.start;
        let frame_count = frames_in(animation.seconds.end - start, fps).with_context(|| format!("animation {name}"))?;
        let rest_nodes = tree.nodes.clone();
        let weights = default_weights.clone();
        let pose_at = move |frame| animation.pose(&rest_nodes, &weights, start + frame as f64 / fps);
        scene.clips.push(Clip { name, frame_count, motion: Motion::Posed(Box::new(pose_at)) });
    }
    Ok(scene)
}

fn check_supported(document: &Document) -> Result<()> {
    let version = &document.asset.version;
    ensure!(version.starts_with('2'), "it is not glTF 2.0 (its version is \"{version}\")");
    for name in &document.extensions_required {
        let is_supported =
            GEOMETRY_EXTENSIONS.contains(&name.as_str()) || APPEARANCE_WORDS.iter().any(|word| name.contains(word));
        ensure!(is_supported, "it needs the extension {name}, which is not read; export it without");
    }
    Ok(())
}

/// The animations that drive anything. The scene gets a note of how many do not.
fn read_animations(storage: &Storage, tree: &NodeTree, scene: &mut Scene) -> Result<Vec<Animation>> {
    let mut animations = Vec::new();
    let mut skipped = 0;
    for (index, source) in storage.document.animations.iter().enumerate() {
        match Animation::read(storage, source, tree).with_context(|| format!("animation {index}"))? {
            Some(animation) => animations.push(animation),
            None => skipped += 1,
        }
    }
    if skipped > 0 {
        scene.notes.push(format!("Skipped {}.", count_noun(skipped, "empty animation")).into());
    }
    Ok(animations)
}
