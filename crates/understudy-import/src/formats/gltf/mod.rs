//! glTF 2.0 and GLB. Nothing is ever fetched from an address.

mod animation;
mod document;
mod meshopt;
mod primitive;
mod storage;

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use understudy_model::{
    Clip, Joint, Motion, Node, Object, Scene, Shape, Transform,
    text::{count, decode},
};

use self::{
    animation::{Local, Take, world_transforms},
    document::{Document, item},
    storage::Storage,
};
use super::{bytes::Cursor, clip_name};
use crate::{limits::check_vertices, timeline::frames_in};

const GEOMETRY_EXTENSIONS: [&str; 4] =
    ["KHR_mesh_quantization", "KHR_draco_mesh_compression", "EXT_meshopt_compression", "KHR_meshopt_compression"];

/// An extension with one of these in its name changes only how things look.
const LOOKS: [&str; 7] = ["texture", "material", "light", "image", "technique", "pointer", "xmp"];

pub fn read(path: &Path, fps: f64) -> Result<Scene> {
    parse(&std::fs::read(path).context("cannot read it")?, path, fps)
}

pub fn parse(bytes: &[u8], path: &Path, fps: f64) -> Result<Scene> {
    let (json, embedded) = if bytes.starts_with(b"glTF") { split_container(bytes)? } else { (bytes, None) };
    let document: Document = serde_json::from_str(&decode(json)).context("it is cut off or not glTF 2.0")?;
    ensure!(
        document.asset.version.starts_with('2'),
        "it is not glTF 2.0 (its version is \"{}\")",
        document.asset.version
    );
    for name in &document.extensions_required {
        let known = GEOMETRY_EXTENSIONS.contains(&name.as_str()) || LOOKS.iter().any(|word| name.contains(word));
        ensure!(known, "it needs the extension {name}, which is not read; export it without");
    }
    let storage = Storage::new(&document, path.parent().unwrap_or(Path::new("")), embedded);
    let tree = Tree::of(&document)?;
    let mut locals: Vec<Local> =
        tree.order.iter().map(|&(node, parent)| Local::new(&document.nodes[node], parent)).collect();
    let mut scene = Scene { declares_up: true, ..Scene::default() };
    for (&(index, parent), world_from_rest) in tree.order.iter().zip(world_transforms(&locals)) {
        scene.nodes.push(Node { name: document.nodes[index].name.clone(), parent, world_from_rest });
    }
    let rest_weights = add_objects(&storage, &tree, &mut locals, &mut scene)?;

    let mut takes = Vec::new();
    for (index, animation) in document.animations.iter().enumerate() {
        takes.extend(
            Take::read(&storage, animation, &tree.places, &locals).with_context(|| format!("animation {index}"))?,
        );
    }
    if takes.len() < document.animations.len() {
        scene
            .notes
            .push(format!("Skipped {}.", count(document.animations.len() - takes.len(), "empty animation")).into());
    }
    let takes = Take::gather(takes);
    let take_count = takes.len();
    for (index, take) in takes.into_iter().enumerate() {
        let name = clip_name(&take.name, path, index, take_count);
        let frame_count =
            frames_in(take.seconds.end - take.seconds.start, fps).with_context(|| format!("animation {name}"))?;
        let (locals, weights) = (locals.clone(), rest_weights.clone());
        let pose = move |frame| take.pose(&locals, &weights, take.seconds.start + frame as f64 / fps);
        scene.clips.push(Clip { name, frame_count, motion: Motion::Posed(Box::new(pose)) });
    }
    Ok(scene)
}

/// A GLB's JSON and its binary chunk.
fn split_container(bytes: &[u8]) -> Result<(&[u8], Option<&[u8]>)> {
    let mut cursor = Cursor(&bytes[4..]);
    let (version, length) = (cursor.unsigned(4)?, cursor.unsigned(4)?);
    ensure!(version == 2, "it is a GLB of version {version}; export glTF 2.0");
    ensure!(length <= bytes.len(), "it is cut off: its header claims {length} bytes and it has {}", bytes.len());
    let mut chunk = |name| -> Result<(&[u8], &[u8])> {
        let (length, kind) = (cursor.unsigned(4)?, cursor.take(4)?);
        Ok((kind, cursor.take(length).with_context(|| format!("its {name} chunk claims {length} bytes"))?))
    };
    let (b"JSON", json) = chunk("first")? else { bail!("its first chunk is not JSON") };
    let binary = if length > 28 + json.len() { Some(chunk("second")?) } else { None };
    Ok((json, binary.filter(|(kind, _)| kind == b"BIN\0").map(|(_, data)| data)))
}

struct Tree {
    /// The document's nodes, parents first, each with its parent's place in this list.
    order: Vec<(usize, Option<usize>)>,
    /// Where each of the document's nodes is in `order`.
    places: Vec<usize>,
}

impl Tree {
    fn of(document: &Document) -> Result<Self> {
        let mut has_parent = vec![false; document.nodes.len()];
        for &child in document.nodes.iter().flat_map(|node| &node.children) {
            ensure!(!item(&has_parent, child, "node")?, "node {child} has two parents");
            has_parent[child] = true;
        }
        let roots = (0..has_parent.len()).rev().filter(|&node| !has_parent[node]);
        let mut waiting: Vec<_> = roots.map(|root| (root, None)).collect();
        let (mut order, mut places) = (Vec::new(), vec![0; has_parent.len()]);
        while let Some((node, parent)) = waiting.pop() {
            places[node] = order.len();
            waiting.extend(document.nodes[node].children.iter().rev().map(|&child| (child, Some(order.len()))));
            order.push((node, parent));
        }
        ensure!(order.len() == places.len(), "one of its nodes is its own ancestor");
        Ok(Self { order, places })
    }
}

/// Adds an object for each mesh that the default scene shows, and returns the channels' default weights.
fn add_objects(storage: &Storage, tree: &Tree, locals: &mut [Local], scene: &mut Scene) -> Result<Vec<f32>> {
    let document = storage.document;
    let roots =
        document.scenes.get(document.scene.unwrap_or(0)).map(|scene| &scene.nodes).filter(|roots| !roots.is_empty());
    let (mut rest_weights, mut vertex_count, mut shown) = (Vec::new(), 0_usize, Vec::new());
    for (place, &(index, parent)) in tree.order.iter().enumerate() {
        let node = &document.nodes[index];
        shown.push(parent.is_some_and(|parent| shown[parent]) || roots.is_none_or(|roots| roots.contains(&index)));
        let Some(mesh_index) = node.mesh.filter(|_| shown[place]) else { continue };
        let mesh = item(&document.meshes, mesh_index, "mesh")?;
        let surfaces = || mesh.primitives.iter().enumerate().filter(|(_, primitive)| primitive::is_surface(primitive));
        for (_, primitive) in surfaces() {
            vertex_count = vertex_count
                .saturating_add(item(&document.accessors, primitive.attributes["POSITION"], "accessor")?.count);
        }
        check_vertices(vertex_count)?;

        let ancestors = scene.lineage(place).map(|node| &scene.nodes[node].name);
        let name = [&node.name, &mesh.name].into_iter().chain(ancestors).find(|name| !name.is_empty());
        let name = name.cloned().unwrap_or(format!("mesh{mesh_index}"));
        let names = target_names(document, mesh);
        locals[place].channels = scene.channels.len()..scene.channels.len() + names.len();
        let defaults = node.weights.as_ref().unwrap_or(&mesh.weights);
        rest_weights.extend((0..names.len()).map(|target| defaults.get(target).copied().unwrap_or(0.0)));
        scene.channels.extend(names);
        let shapes = locals[place].channels.clone().map(|channel| Shape { channel, stops: vec![(1.0, Vec::new())] });
        let mut object = Object { name, shapes: shapes.collect(), ..Object::default() };
        if let Some(skin) = node.skin {
            object.joints = joints(storage, tree, skin).with_context(|| format!("skin {skin}"))?;
        }
        object.joints.push(Joint { node: place, node_from_mesh: Transform::identity() });
        for (number, primitive) in surfaces() {
            primitive::add(storage, primitive, &mut object)
                .with_context(|| format!("mesh {}, primitive {number}", object.name))?;
        }
        scene.objects.push(object);
    }
    Ok(rest_weights)
}

/// Exporters put the names on the mesh, on its primitives, or on the targets' accessors.
fn target_names(document: &Document, mesh: &document::Mesh) -> Vec<String> {
    let Some(primitive) = mesh.primitives.iter().max_by_key(|primitive| primitive.targets.len()) else {
        return Vec::new();
    };
    let name = |index: usize| {
        let listed =
            [&mesh.extras, &primitive.extras].into_iter().find_map(|extras| extras["targetNames"][index].as_str());
        let accessor = primitive.targets[index].get("POSITION").and_then(|&accessor| document.accessors.get(accessor));
        let name = listed.or(accessor.map(|accessor| accessor.name.as_str())).filter(|name| !name.is_empty());
        name.map_or(format!("shape{index}"), str::to_owned)
    };
    (0..primitive.targets.len()).map(name).collect()
}

fn joints(storage: &Storage, tree: &Tree, skin: usize) -> Result<Vec<Joint>> {
    let skin = item(&storage.document.skins, skin, "skin")?;
    let binds = skin.inverse_bind_matrices.map(|accessor| storage.floats(accessor)).transpose()?;
    let joint = |(index, &node): (usize, &usize)| {
        let node_from_mesh = match &binds {
            None => Transform::identity(),
            Some((values, _)) => {
                let columns =
                    values.get(16 * index..16 * index + 16).context("it has fewer bind matrices than joints")?;
                nalgebra::Matrix4::from_column_slice(columns).cast()
            }
        };
        Ok(Joint { node: *item(&tree.places, node, "node")?, node_from_mesh })
    };
    skin.joints.iter().enumerate().map(joint).collect()
}
