//! Makes an object of each mesh that a glTF file's default scene shows, with its morph targets and its skin.
//!
//! A morph target is glTF's name for a blend shape. Each morph target of each object gets a channel of its own: one of
//! the scene's named blend-shape weights.

use anyhow::{Context, Result};
use nalgebra::Matrix4;
use understudy_model::{BlendShape, Joint, Scene, SceneObject, Transform};

use super::{
    accessor::read_floats,
    document::{Document, Mesh, Node, Primitive, look_up},
    nodes::NodeTree,
    primitive::{Materials, append_primitive, is_surface},
    storage::Storage,
};
use crate::limits::check_vertices;

/// Adds the objects and their channels to `scene`, whose nodes must be in place, and tells each node of `tree` which
/// channels are its own. Returns every channel's default weight.
pub fn add_objects(storage: &Storage, tree: &mut NodeTree, scene: &mut Scene) -> Result<Vec<f32>> {
    let document = storage.document;
    let mut default_weights = Vec::new();
    let mut materials = Materials::new(storage);
    let mut vertex_count = 0_usize;
    for (scene_index, is_shown) in shown_nodes(document, tree).into_iter().enumerate() {
        let node = &document.nodes[tree.nodes[scene_index].document_index];
        let Some(mesh_index) = node.mesh.filter(|_| is_shown) else { continue };
        let mesh = look_up(&document.meshes, mesh_index, "mesh")?;
        for (_, primitive) in surfaces(mesh) {
            let positions = look_up(&document.accessors, primitive.attributes["POSITION"], "accessor")?;
            vertex_count = vertex_count.saturating_add(positions.count);
        }
        check_vertices(vertex_count)?;

        let target_names = morph_target_names(document, mesh);
        let channels = scene.channels.len()..scene.channels.len() + target_names.len();
        let stated_weights = node.weights.as_ref().unwrap_or(&mesh.weights);
        default_weights.extend((0..channels.len()).map(|target| stated_weights.get(target).copied().unwrap_or(0.0)));
        scene.channels.extend(target_names);
        tree.nodes[scene_index].channels = channels.clone();

        let mut object = SceneObject {
            name: object_name(scene, scene_index, mesh).unwrap_or(format!("mesh{mesh_index}")),
            shapes: channels.map(|channel| BlendShape { channel, stops: vec![(1.0, Vec::new())] }).collect(),
            joints: read_joints(storage, tree, node, scene_index)?,
            ..SceneObject::default()
        };
        for (number, primitive) in surfaces(mesh) {
            append_primitive(storage, primitive, &mut materials, &mut object)
                .with_context(|| format!("mesh {}, primitive {number}", object.name))?;
        }
        scene.objects.push(object);
    }
    Ok(default_weights)
}

/// Whether each node of the tree is in the default scene. If that is missing or empty, every node is.
fn shown_nodes(document: &Document, tree: &NodeTree) -> Vec<bool> {
    let default_scene = document.scenes.get(document.scene.unwrap_or(0));
    let roots = default_scene.map(|scene| &scene.nodes).filter(|roots| !roots.is_empty());
    let mut is_shown = Vec::new();
    for node in &tree.nodes {
        let parent_is_shown = node.parent.is_some_and(|parent| is_shown[parent]);
        is_shown.push(parent_is_shown || roots.is_none_or(|roots| roots.contains(&node.document_index)));
    }
    is_shown
}

/// The primitives that have triangles and positions, each with its index in the mesh.
fn surfaces(mesh: &Mesh) -> impl Iterator<Item = (usize, &Primitive)> {
    mesh.primitives.iter().enumerate().filter(|(_, primitive)| is_surface(primitive))
}

/// The name of the node, or else of its mesh, or else of its nearest ancestor that has one.
fn object_name(scene: &Scene, node: usize, mesh: &Mesh) -> Option<String> {
    let ancestors = scene.ancestors(node).map(|ancestor| &scene.nodes[ancestor].name);
    [&scene.nodes[node].name, &mesh.name].into_iter().chain(ancestors).find(|name| !name.is_empty()).cloned()
}

/// A name for each morph target. glTF has no place for these, so exporters put them on the mesh, on its primitives, or
/// on the accessors. A target with no name is called `shape0`, `shape1` and so on, by its index.
fn morph_target_names(document: &Document, mesh: &Mesh) -> Vec<String> {
    let Some(primitive) = mesh.primitives.iter().max_by_key(|primitive| primitive.targets.len()) else {
        return Vec::new();
    };
    let name_of = |target: usize| {
        let listed =
            [&mesh.extras, &primitive.extras].into_iter().find_map(|extras| extras["targetNames"][target].as_str());
        let accessor = primitive.targets[target].get("POSITION").and_then(|&index| document.accessors.get(index));
        let name = listed.or(accessor.map(|accessor| accessor.name.as_str())).filter(|name| !name.is_empty());
        name.map_or(format!("shape{target}"), str::to_owned)
    };
    (0..primitive.targets.len()).map(name_of).collect()
}

/// The joints of the node's skin, if it has one, and last the node itself, which carries what no other joint does.
fn read_joints(storage: &Storage, tree: &NodeTree, node: &Node, scene_index: usize) -> Result<Vec<Joint>> {
    let mut joints = match node.skin {
        Some(skin) => read_skin(storage, tree, skin).with_context(|| format!("skin {skin}"))?,
        None => Vec::new(),
    };
    joints.push(Joint { node: scene_index, node_from_mesh: Transform::identity() });
    Ok(joints)
}

fn read_skin(storage: &Storage, tree: &NodeTree, index: usize) -> Result<Vec<Joint>> {
    let skin = look_up(&storage.document.skins, index, "skin")?;
    let inverse_binds = skin.inverse_bind_matrices.map(|accessor| read_floats(storage, accessor)).transpose()?;
    let mut joints = Vec::new();
    for (joint, &document_index) in skin.joints.iter().enumerate() {
        let node_from_mesh = match &inverse_binds {
            Some(matrices) => {
                let (matrices, _) = matrices.components.as_chunks::<16>();
                let columns = matrices.get(joint).context("it has fewer bind matrices than joints")?;
                Matrix4::from_column_slice(columns).cast()
            }
            None => Transform::identity(),
        };
        joints.push(Joint { node: tree.scene_index(document_index)?, node_from_mesh });
    }
    Ok(joints)
}
