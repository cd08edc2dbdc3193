//! Makes a scene's clips of a glTF file's animations.
//!
//! glTF has keys at times in seconds, but neither a frame rate nor a range of frames. So a clip runs from the scene's
//! first frame, which is inferred, to the last key of the animations that play in it.

use std::{path::Path, sync::Arc};

use anyhow::{Context, Result};
use understudy_model::{Motion, Scene, text::count_noun};

use super::{
    animation::{Animation, pose},
    document,
    nodes::NodeTree,
    storage::Storage,
};
use crate::{
    formats::naming::clip_name,
    timeline::{
        clip_of_span,
        joining::{Action, group_actions, left_out_note},
        scene_start::SceneClock,
    },
};

/// `default_weights` has the weight of each of the scene's channels where no animation drives it.
pub fn add_clips(
    storage: &Storage,
    tree: &NodeTree,
    default_weights: &[f32],
    path: &Path,
    fps: f64,
    scene: &mut Scene,
) -> Result<()> {
    let animations = read_animations(storage, tree, scene)?;
    let key_times: Vec<&[f32]> = animations.iter().flat_map(|animation| animation.key_times()).collect();
    let clock = SceneClock::from_keys(&key_times, fps);
    let actions: Vec<Action> = animations.iter().map(|animation| animation.action(tree, scene)).collect();
    let names: Vec<&str> = animations.iter().map(|animation| animation.name.as_str()).collect();
    let groups = group_actions(&actions);
    scene.notes.extend(left_out_note(&groups, &names));

    for (index, group) in groups.iter().enumerate() {
        let name = clip_name(names[group.namesake], path, index, groups.len());
        let playing: Vec<Arc<Animation>> =
            group.members.iter().map(|&member| Arc::clone(&animations[member])).collect();
        let rest_nodes = tree.nodes.clone();
        let weights = default_weights.to_vec();
        let pose_at = Arc::new(move |time| pose(&playing, &rest_nodes, &weights, time));
        let motion_from = move |start: f64| {
            let pose_at = Arc::clone(&pose_at);
            Motion::Posed(Box::new(move |frame| pose_at(start + frame as f64 / fps)))
        };
        let mut clip = clip_of_span(name, clock.start(group.seconds.start)..group.seconds.end, fps, motion_from)?;
        clip.first_key_seconds = group.namesake_start;
        clip.notes.extend(group.note(|member| names[member]));
        clip.notes.extend(clock.start_note(group.seconds.start));
        scene.clips.push(clip);
    }
    Ok(())
}

/// The animations that drive anything. The scene gets notes of those that do not.
fn read_animations(storage: &Storage, tree: &NodeTree, scene: &mut Scene) -> Result<Vec<Arc<Animation>>> {
    let mut animations = Vec::new();
    let mut skipped = 0;
    for (index, source) in storage.document.animations.iter().enumerate() {
        match Animation::read(storage, source, tree).with_context(|| format!("animation {index}"))? {
            Some(animation) => animations.push(Arc::new(animation)),
            None => skipped += 1,
        }
        if let Some(node) = node_with_lost_shapes(storage, source, tree) {
            let note = format!(
                "The blend shapes of {} are animated, but are not in the file. \
                 In Blender, exporting with Apply Modifiers removes shape keys.",
                scene.nodes[node].name
            );
            scene.notes.push(note.into());
        }
    }
    if skipped > 0 {
        scene.notes.push(format!("Skipped {}.", count_noun(skipped, "empty animation")).into());
    }
    Ok(animations)
}

/// The scene index of a node whose morph weights the animation drives, though its mesh has no morph targets.
fn node_with_lost_shapes(storage: &Storage, animation: &document::Animation, tree: &NodeTree) -> Option<usize> {
    let has_no_targets = |&document_index: &usize| {
        let mesh = storage.document.nodes.get(document_index).and_then(|node| storage.document.meshes.get(node.mesh?));
        mesh.is_some_and(|mesh| mesh.primitives.iter().all(|primitive| primitive.targets.is_empty()))
    };
    let of_weights = animation.channels.iter().filter(|channel| channel.target.path == "weights");
    let document_index = of_weights.filter_map(|channel| channel.target.node).find(has_no_targets)?;
    tree.scene_index(document_index).ok()
}
