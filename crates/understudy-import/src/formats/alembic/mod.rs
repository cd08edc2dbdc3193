//! Reads Alembic archives: polygon and subdivision meshes, with their transforms.
//!
//! A subdivision surface is read as its control cage. If anything is animated, the scene has one clip, which gives the
//! world position of every vertex and reads samples from the file only as they are needed. An archive has samples for
//! the whole range of frames that the artist exported, even where nothing moves, so that range is the clip.

mod archive;
mod hierarchy;
mod ogawa;
mod operations;
mod surface;

use std::{path::Path, sync::Arc};

use anyhow::Result;
use understudy_model::{Motion, Scene};

use self::{archive::Archive, hierarchy::Hierarchy};
use super::naming::file_stem;
use crate::timeline::{clip_of_span, scene_start::late_range_note};

pub fn read(path: &Path, fps: f64) -> Result<Scene> {
    let (hierarchy, objects) = Hierarchy::read(Archive::open(path)?)?;
    let mut scene = Scene { objects, declares_up: false, ..Scene::default() };
    let Some(seconds) = hierarchy.animated_seconds() else { return Ok(scene) };
    let note = late_range_note(seconds.start, hierarchy.samples_per_second().unwrap_or(fps));
    let hierarchy = Arc::new(hierarchy);
    let motion_from = move |start: f64| {
        let hierarchy = Arc::clone(&hierarchy);
        Motion::Baked(Box::new(move |frame| hierarchy.world_positions(start + frame as f64 / fps)))
    };
    let mut clip = clip_of_span(file_stem(path), seconds, fps, motion_from)?;
    clip.notes.extend(note);
    scene.clips.push(clip);
    Ok(scene)
}
