//! Makes a scene's clips of an FBX file's animations, which FBX calls *stacks*.
//!
//! A stack usually declares the range of frames that the artist exported, and then that range is the clip. One that
//! declares none runs from the scene's first frame to its last key.

use std::{cmp::Reverse, path::Path, sync::Arc};

use anyhow::Result;
use understudy_model::{Message, Motion, Scene, text::count_noun};

use super::{
    file::{FbxFile, PlayingStacks},
    stacks::Stack,
};
use crate::{
    formats::naming::clip_name,
    timeline::{
        clip_of_span,
        joining::{Action, Group, group_actions, left_out_note},
        scene_start::{SceneClock, late_range_note},
    },
};

const BLENDER_ACTION_NOTE: &str = "Blender wrote each action only from its first key to its last, so the scene's \
    timing, and shape keys that move at other times, may be lost. To keep them, export again with NLA Strips and All \
    Actions turned off.";

pub fn add_clips(file: &Arc<FbxFile>, path: &Path, fps: f64, scene: &mut Scene) -> Result<()> {
    let stacks = read_stacks(file, scene);
    let actions: Vec<Action> = stacks.iter().map(|stack| stack.action(scene)).collect();
    let names: Vec<&str> = stacks.iter().map(|stack| stack.name.as_str()).collect();
    let groups = group_actions(&actions);
    scene.notes.extend(left_out_note(&groups, &names));

    let scene_fps = Some(file.root.settings.frames_per_second).filter(|&rate| rate > 0.0).unwrap_or(fps);
    let clock = SceneClock::new(scene_fps);
    for group in &groups {
        let members: Vec<&Stack> = group.members.iter().map(|&member| &stacks[member]).collect();
        let namesake = &stacks[namesake_of(group, groups.len(), &actions)];
        let name = clip_name(&namesake.name, path, namesake.index, groups.len());

        let (start, start_note) = find_start(&members, group.seconds.start, clock, scene_fps);
        let motion_from = motion_of(file, playing_stacks(&members, scene), fps);
        let mut clip = clip_of_span(name, start..group.seconds.end, fps, motion_from)?;
        clip.first_key_seconds = namesake.seconds.start;
        clip.notes.extend(group.note(|member| names[member]));
        clip.notes.extend(start_note);
        scene.clips.push(clip);
    }
    Ok(())
}

/// The stacks that are neither empty nor borrowed from another object. The scene gets a note of how many are empty.
fn read_stacks(file: &FbxFile, scene: &mut Scene) -> Vec<Stack> {
    let stack_count = file.root.anim_stacks.len();
    let stacks: Vec<Stack> = (0..stack_count).filter_map(|index| Stack::read(file, index)).collect();
    let skipped = stack_count - stacks.len();
    if skipped > 0 {
        scene.notes.push(format!("Skipped {}.", count_noun(skipped, "empty animation")).into());
    }
    let is_borrowed: Vec<bool> = stacks.iter().map(|stack| stack.is_borrowed(&stacks)).collect();
    stacks.into_iter().zip(is_borrowed).filter_map(|(stack, is_borrowed)| (!is_borrowed).then_some(stack)).collect()
}

/// The most prominent member names a file's only shot. Several shots keep the names that tell them apart, unless such a
/// name is that of a stack that moves no mesh.
fn namesake_of(group: &Group, group_count: usize, actions: &[Action]) -> usize {
    if group_count > 1 && actions[group.namesake].reach > 0 {
        return group.namesake;
    }
    let most_prominent = group.members.iter().copied().min_by_key(|&member| Reverse(actions[member].prominence()));
    most_prominent.unwrap_or(group.namesake)
}

/// When the clip of some stacks starts, and what the user should know about that. Their spans begin at `earliest`.
fn find_start(members: &[&Stack], earliest: f64, clock: SceneClock, scene_fps: f64) -> (f64, Option<Message>) {
    if members.iter().any(|stack| stack.is_blender_action) {
        (earliest, Some(BLENDER_ACTION_NOTE.into()))
    } else if members.iter().any(|stack| stack.declares_span) {
        (earliest, late_range_note(earliest, scene_fps))
    } else {
        (clock.start(earliest), clock.start_note(earliest))
    }
}

/// Each node and channel follows the member that has curves for it. Where several have, it follows the longest.
fn playing_stacks(members: &[&Stack], scene: &Scene) -> PlayingStacks {
    let follow = |drives: &dyn Fn(&Stack) -> bool| {
        let driving = members.iter().filter(|stack| drives(stack));
        driving.max_by(|a, b| a.seconds.end.total_cmp(&b.seconds.end)).unwrap_or(&members[0]).index
    };
    PlayingStacks {
        for_node: (0..scene.nodes.len()).map(|node| follow(&|stack| stack.nodes.contains(&node))).collect(),
        for_channel: (0..scene.channels.len())
            .map(|channel| follow(&|stack| stack.channels.contains(&channel)))
            .collect(),
    }
}

/// Gives the stacks' motion from any time on.
fn motion_of(file: &Arc<FbxFile>, playing: PlayingStacks, fps: f64) -> impl Fn(f64) -> Motion + Send + Sync + use<> {
    let file = Arc::clone(file);
    let pose_at = Arc::new(move |time| file.pose(&playing, time));
    move |start| {
        let pose_at = Arc::clone(&pose_at);
        Motion::Posed(Box::new(move |frame| pose_at(start + frame as f64 / fps)))
    }
}
