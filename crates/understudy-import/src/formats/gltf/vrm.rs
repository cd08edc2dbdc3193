//! Reads what a VRM avatar adds to glTF: the way that it faces, its head's bone, and its expressions.
//!
//! An *expression* is a named mix of morph targets, and a *bind* is one target's part in the mix. Each expression
//! becomes a blend shape of the scene, after the morph targets themselves. It is called `vrm.` and then the name that
//! VRM 1 gives its preset, or its own name if it is no preset.

mod extension;

use std::collections::BTreeMap;

use serde::Deserialize;
use understudy_model::{BlendShape, Point, Scene, SceneObject, text::comma_list};

use self::extension::{Root, Vrm0, Vrm1};
use super::{document::Document, nodes::NodeTree};

/// The extensions of VRM that a file may require. Springs and constraints do not change the face at rest.
pub const EXTENSIONS: [&str; 5] =
    ["VRM", "VRMC_vrm", "VRMC_springBone", "VRMC_springBone_extended_collider", "VRMC_node_constraint"];

/// Each preset's name in VRM 0, and in VRM 1.
const PRESET_NAMES: [(&str, &str); 17] = [
    ("neutral", "neutral"),
    ("a", "aa"),
    ("i", "ih"),
    ("u", "ou"),
    ("e", "ee"),
    ("o", "oh"),
    ("blink", "blink"),
    ("blink_l", "blinkLeft"),
    ("blink_r", "blinkRight"),
    ("joy", "happy"),
    ("angry", "angry"),
    ("sorrow", "sad"),
    ("fun", "relaxed"),
    ("lookup", "lookUp"),
    ("lookdown", "lookDown"),
    ("lookleft", "lookLeft"),
    ("lookright", "lookRight"),
];

/// VRM 0 gives a bind's weight as a percentage.
const FULL_PERCENTAGE: f32 = 100.0;
/// A binary expression is off up to this weight, as the specification says.
const BINARY_OFF_WEIGHT: f32 = 0.5;
/// It is fully on from this weight. Blend shapes cannot jump, so the change takes a step too short to matter.
const BINARY_ON_WEIGHT: f32 = 0.501;

/// What both versions say of an avatar.
struct Avatar {
    /// The file's index of the head's node.
    head: Option<i64>,
    expressions: Vec<Expression>,
}

struct Expression {
    /// Its name without the prefix.
    name: String,
    binds: Vec<Bind>,
    changes_materials: bool,
    /// Whether it is either off or fully on, with nothing between.
    is_binary: bool,
}

struct Bind {
    /// The scene's channel of the morph target. It is `None` if the scene has no such target.
    channel: Option<usize>,
    weight: f32,
}

/// If `json` is that of a VRM file, adds what it says to `scene`, whose nodes and objects must be in place.
///
/// A damaged extension gives a note and no error, because the file's meshes and morph targets can still be used.
pub fn add_avatar(json: &str, document: &Document, tree: &NodeTree, scene: &mut Scene) {
    let Ok(Root { extensions }) = serde_json::from_str(json) else { return };
    let parsed = if let Some(extension) = extensions.version_1 {
        scene.declared_forward = Some(Point::z());
        Vrm1::deserialize(extension).map(|vrm| avatar_of_version_1(vrm, tree))
    } else if let Some(extension) = extensions.version_0 {
        scene.declared_forward = Some(-Point::z());
        Vrm0::deserialize(extension).map(|vrm| avatar_of_version_0(vrm, document, tree))
    } else {
        return;
    };
    match parsed {
        Ok(avatar) => {
            scene.declared_head = avatar.head.and_then(|node| scene_node(tree, node));
            add_expressions(&avatar.expressions, scene);
        }
        Err(error) => {
            let note =
                format!("Its VRM extension is damaged ({error}), so its head bone and expressions were not read.");
            scene.notes.push(note.into());
        }
    }
}

fn avatar_of_version_0(vrm: Vrm0, document: &Document, tree: &NodeTree) -> Avatar {
    let head = vrm.humanoid.human_bones.iter().find(|bone| bone.bone == "head").and_then(|bone| bone.node);
    let mut expressions = Vec::new();
    for group in vrm.blend_shape_master.blend_shape_groups {
        let mut binds = Vec::new();
        for bind in &group.binds {
            let weight = bind.weight / FULL_PERCENTAGE;
            let nodes = nodes_showing_mesh(document, tree, bind.mesh);
            binds.extend(nodes.iter().map(|&node| Bind { channel: target_channel(tree, node, bind.index), weight }));
            if nodes.is_empty() {
                binds.push(Bind { channel: None, weight });
            }
        }
        let preset = PRESET_NAMES.iter().find(|(old_name, _)| old_name.eq_ignore_ascii_case(&group.preset_name));
        expressions.push(Expression {
            name: preset.map_or(group.name, |&(_, new_name)| new_name.to_owned()),
            binds,
            changes_materials: !group.material_values.is_empty(),
            is_binary: group.is_binary,
        });
    }
    Avatar { head, expressions }
}

fn avatar_of_version_1(vrm: Vrm1, tree: &NodeTree) -> Avatar {
    let head = vrm.humanoid.human_bones.get("head").and_then(|bone| bone.as_ref()?.node);
    let mut expressions = Vec::new();
    for (name, source) in vrm.expressions.preset.into_iter().chain(vrm.expressions.custom) {
        let binds = source.morph_target_binds.iter().map(|bind| Bind {
            channel: scene_node(tree, bind.node).and_then(|node| target_channel(tree, node, bind.index)),
            weight: bind.weight,
        });
        expressions.push(Expression {
            name,
            binds: binds.collect(),
            changes_materials: !source.material_color_binds.is_empty() || !source.texture_transform_binds.is_empty(),
            is_binary: source.is_binary,
        });
    }
    Avatar { head, expressions }
}

/// The scene's index of one of the file's nodes, if there is such a node.
fn scene_node(tree: &NodeTree, document_index: i64) -> Option<usize> {
    tree.scene_index(document_index.try_into().ok()?).ok()
}

/// The scene's indices of the nodes that show a mesh with morph targets.
fn nodes_showing_mesh(document: &Document, tree: &NodeTree, mesh: i64) -> Vec<usize> {
    let Ok(mesh) = usize::try_from(mesh) else { return Vec::new() };
    let shows_mesh = |&node: &usize| {
        let node = &tree.nodes[node];
        document.nodes[node.document_index].mesh == Some(mesh) && !node.channels.is_empty()
    };
    (0..tree.nodes.len()).filter(shows_mesh).collect()
}

/// The channel of a morph target of the mesh at one of the scene's nodes.
fn target_channel(tree: &NodeTree, node: usize, target: i64) -> Option<usize> {
    tree.nodes[node].channels.clone().nth(target.try_into().ok()?)
}

/// Adds a channel for each expression that moves anything, and notes on those that cannot be followed.
fn add_expressions(expressions: &[Expression], scene: &mut Scene) {
    let mut only_materials = Vec::new();
    let mut with_lost_binds = Vec::new();
    let mut repeated = Vec::new();
    for expression in expressions {
        let name = format!("vrm.{}", expression.name);
        if expression.binds.iter().any(|bind| bind.channel.is_none()) {
            with_lost_binds.push(name.clone());
        }
        if !expression.binds.iter().any(|bind| bind.channel.is_some() && bind.weight != 0.0) {
            only_materials.extend(expression.changes_materials.then_some(name));
        } else if scene.channels.contains(&name) {
            repeated.push(name);
        } else {
            for object in &mut scene.objects {
                object.shapes.extend(mixed_shape(object, expression, scene.channels.len()));
            }
            scene.channels.push(name);
        }
    }
    let findings = [
        (only_materials, "These expressions change only colours or textures, so they were left out"),
        (with_lost_binds, "These expressions refer to morph targets that the file lacks"),
        (repeated, "These expressions are defined more than once, and the first of each was taken"),
    ];
    for (names, finding) in findings {
        if !names.is_empty() {
            scene.notes.push(format!("{finding}: {}.", comma_list(&names)).into());
        }
    }
}

/// The blend shape by which an expression moves one object. `None` if it does not move that object.
fn mixed_shape(object: &SceneObject, expression: &Expression, channel: usize) -> Option<BlendShape> {
    let mut sums: BTreeMap<u32, Point> = BTreeMap::new();
    for bind in &expression.binds {
        let target = object.shapes.iter().find(|shape| Some(shape.channel) == bind.channel);
        let Some((_, offsets)) = target.and_then(|shape| shape.stops.last()) else { continue };
        for &(vertex, offset) in offsets {
            *sums.entry(vertex).or_default() += bind.weight * offset;
        }
    }
    if sums.is_empty() {
        return None;
    }
    let offsets: Vec<(u32, Point)> = sums.into_iter().collect();
    let mut stops = Vec::new();
    if expression.is_binary {
        stops.push((BINARY_OFF_WEIGHT, Vec::new()));
        stops.push((BINARY_ON_WEIGHT, offsets.clone()));
    }
    stops.push((1.0, offsets));
    Some(BlendShape { channel, stops })
}

#[cfg(test)]
mod tests;
