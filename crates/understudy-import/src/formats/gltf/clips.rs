//! Makes a scene's clips of a glTF file's animations.

use std::path::Path;

use anyhow::{Context, Result};
use understudy_model::{Clip, Motion, Scene, text::count_noun};

use super::{
    animation::{Animation, merge_concurrent},
    nodes::NodeTree,
    storage::Storage,
};
use crate::{formats::naming::clip_name, timeline::frames_in};

/// `default_weights` has the weight of each of the scene's channels where no animation drives it.
pub fn add_clips(
    storage: &Storage,
    tree: &NodeTree,
    default_weights: &[f32],
    path: &Path,
    fps: f64,
    scene: &mut Scene,
) -> Result<()> {
    let animations = merge_concurrent(read_animations(storage, tree, scene)?);
    let clip_count = animations.len();
    for (index, animation) in animations.into_iter().enumerate() {
        let name = clip_name(&animation.name, path, index, clip_count);
        let start = animation.seconds.start;
        let frame_count = frames_in(animation.seconds.end - start, fps).with_context(|| format!("animation {name}"))?;
        let rest_nodes = tree.nodes.clone();
        let weights = default_weights.to_vec();
        let pose_at = move |frame| animation.pose(&rest_nodes, &weights, start + frame as f64 / fps);
        scene.clips.push(Clip::new(name, frame_count, Motion::Posed(Box::new(pose_at))));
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
