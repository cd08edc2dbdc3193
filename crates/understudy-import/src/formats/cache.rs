//! PC2 and MDD point caches: a header, then every vertex of every sample. They are never loaded whole.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use understudy_model::{Clip, Motion, Object, Scene, points, text::count};

use super::{
    bytes::{Cursor, RandomAccessFile, values},
    extension, stem,
};
use crate::{Rates, limits::check_frames, timeline::Timeline};

/// The mesh that a cache moves: its triangles and colours, with no animation of its own.
pub fn base(scene: Scene) -> Scene {
    let bare =
        |object: Object| Object { shapes: Vec::new(), joints: Vec::new(), influences: Default::default(), ..object };
    Scene { objects: scene.objects.into_iter().map(bare).collect(), ..Scene::default() }
}

pub fn read(path: &Path, vertex_count: usize, rates: Rates) -> Result<Clip> {
    let file = RandomAccessFile::open(path)?;
    let is_pc2 = extension(path) == "pc2";
    let head = file.read(0, if is_pc2 { 32 } else { 8 })?;
    let mut head = Cursor(&head);
    let (samples, vertices, frames_a_sample) = if is_pc2 {
        ensure!(head.take(12)? == b"POINTCACHE2\0", "it does not begin as a PC2 cache does");
        let (_version, vertices, _start) = (head.take(4)?, head.unsigned(4)?, head.take(4)?);
        let frames_a_sample = f32::from_le_bytes(head.array()?);
        (head.unsigned(4)?, vertices, if frames_a_sample > 0.0 { frames_a_sample } else { 1.0 })
    } else {
        (u32::from_be_bytes(head.array()?) as usize, u32::from_be_bytes(head.array()?) as usize, 1.0)
    };
    let (start, sample_bytes) = (if is_pc2 { 32 } else { 8 + 4 * samples as u64 }, 12 * vertices as u64);
    let due = u128::from(start) + samples as u128 * u128::from(sample_bytes);
    let claim = format!("{} of {}", count(samples, "frame"), count(vertices, "vertex"));
    ensure!(
        due <= file.len.into(),
        "it is cut off: its header claims {claim}, which take {due} bytes, and it has {}",
        file.len
    );
    check_frames(samples)?;
    ensure!(
        vertices == vertex_count,
        "it moves {} and the mesh has {vertex_count}; export the mesh with its vertex order kept",
        count(vertices, "vertex")
    );
    let times =
        if is_pc2 { Vec::new() } else { values(&file.read(8, start - 8)?, |time| f64::from(f32::from_be_bytes(time))) };
    // Some writers fill an MDD's times with zeros or with frame numbers.
    let are_seconds = times.len() > 1 && times.windows(2).all(|pair| pair[0] < pair[1] && pair[1] - pair[0] < 0.9);
    let timeline = if are_seconds && rates.source_fps.is_none() {
        Timeline::new(times, rates.fps)?
    } else {
        Timeline::steady(samples, rates.untimed_fps() / f64::from(frames_a_sample), rates.fps)?
    };
    let (frame_count, name) = (timeline.frame_count, path.display().to_string());
    let read = move |frame| {
        let flat = timeline.read(frame, |sample| {
            let bytes = file.read(start + sample as u64 * sample_bytes, sample_bytes)?;
            Ok(if is_pc2 { values(&bytes, f32::from_le_bytes) } else { values(&bytes, f32::from_be_bytes) })
        });
        Ok(points(&flat.with_context(|| name.clone())?).to_vec())
    };
    Ok(Clip { name: stem(path), frame_count, motion: Motion::Baked(Box::new(read)) })
}
