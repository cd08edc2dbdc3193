//! Reads Alembic archives: polygon and subdivision meshes, with their transforms.
//!
//! A subdivision surface is read as its control cage. If anything is animated, the scene has one clip, which gives the
//! world position of every vertex and reads samples from the file only as they are needed. Only that clip applies the
//! transforms: in an archive with no animation, each mesh stays in its own space.

mod archive;
mod hierarchy;
mod ogawa;
mod operations;

use std::path::Path;

use anyhow::Result;
use understudy_model::{Clip, Motion, Scene};

use self::{archive::Archive, hierarchy::Hierarchy};
use super::naming::file_stem;
use crate::timeline::frames_in;

pub fn read(path: &Path, fps: f64) -> Result<Scene> {
    let (hierarchy, objects) = Hierarchy::read(Archive::open(path)?)?;
    let mut scene = Scene { objects, declares_up: false, ..Scene::default() };
    if let Some(seconds) = hierarchy.animated_seconds() {
        let frame_count = frames_in(seconds.end - seconds.start, fps)?;
        let read_frame = move |frame| hierarchy.world_positions(seconds.start + frame as f64 / fps);
        scene.clips.push(Clip::new(file_stem(path), frame_count, Motion::Baked(Box::new(read_frame))));
    }
    Ok(scene)
}
