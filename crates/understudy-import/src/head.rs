//! Finds the node or bone whose motion is the head's own.

use anyhow::{Context, Result};
use understudy_model::{Object, Scene, text::list};

#[derive(Clone, Copy)]
pub struct Head {
    pub node: usize,
    /// Its name says that it is the head, so what it does not carry is the body.
    pub named: bool,
}

/// The node that the user names; or one called "head" that carries the face; or else the
/// deepest that carries all of the face.
pub fn find(scene: &Scene, wanted: Option<&str>) -> Result<Option<Head>> {
    let nodes = 0..scene.nodes.len();
    if let Some(wanted) = wanted {
        let node = nodes.into_iter().find(|&node| scene.nodes[node].name.eq_ignore_ascii_case(wanted));
        let names = || list(scene.nodes.iter().map(|node| &node.name).filter(|name| !name.is_empty()));
        let node = node.with_context(|| format!("it has no node called {wanted}; it has {}", names()))?;
        return Ok(Some(Head { node, named: true }));
    }
    let acting = |object: &&Object| {
        let offsets = object.shapes.iter().flat_map(|shape| &shape.stops).map(|stop| stop.1.len());
        (offsets.sum::<usize>(), object.positions.len())
    };
    let Some(face) = scene.objects.iter().max_by_key(acting) else { return Ok(None) };
    // How many of the face's vertices each node carries, its descendants' included.
    let mut carried = vec![0.0; scene.nodes.len()];
    for &(joint, weight) in (0..face.positions.len()).flat_map(|vertex| face.influences_on(vertex)) {
        carried[face.joints[joint as usize].node] += f64::from(weight);
    }
    let total: f64 = carried.iter().sum();
    for (node, parent) in nodes.clone().rev().filter_map(|node| Some((node, scene.nodes[node].parent?))) {
        carried[parent] += carried[node];
    }
    let named = nodes.clone().find(|&node| carried[node] > 0.0 && is_called_head(&scene.nodes[node].name));
    let is_bone = |node: usize| {
        scene.objects.iter().any(|object| object.joints.iter().rev().skip(1).any(|joint| joint.node == node))
    };
    let bone =
        nodes.clone().find(|&node| carried[node] > 0.0 && is_bone(node) && is_called_head(&scene.nodes[node].name));
    let deepest = nodes.rev().find(|&node| total > 0.0 && carried[node] > 0.999 * total);
    // A group called "head" may hold a mesh that turns by itself; then the mesh's node is the head.
    Ok(match (bone, deepest) {
        (Some(node), _) => Some(Head { node, named: true }),
        (None, Some(node)) => Some(Head { node, named: named.is_some() }),
        (None, None) => named.map(|node| Head { node, named: true }),
    })
}

/// `Head`, `mixamorig:Head`, `DEF-head`, `head_jnt`, `HeadBone`; but not `HeadTop_End`.
fn is_called_head(name: &str) -> bool {
    let mut spaced = String::new();
    for letter in name.chars() {
        spaced.extend((letter.is_uppercase() && spaced.ends_with(char::is_lowercase)).then_some(' '));
        spaced.push(letter);
    }
    let name = spaced.to_lowercase();
    let words: Vec<&str> = name.split(|c: char| !c.is_alphabetic()).collect();
    words.iter().any(|&word| word == "head" || word == "mixamorighead")
        && !words.iter().any(|word| ["end", "top", "nub"].contains(word))
}
