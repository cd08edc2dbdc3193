//! Folders of meshes: numbered frames, or named shapes beside a neutral one.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use understudy_model::{
    Clip, Motion, Object, Point, Scene, Shape, flat, points,
    text::{count, list, natural_key},
};

use super::{extension, is_mesh, read_mesh, stem};
use crate::{Rates, timeline::Timeline};

const NEUTRAL_WORDS: [&str; 5] = ["neutral", "basis", "rest", "base", "default"];

pub fn meshes_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in std::fs::read_dir(folder).context("cannot read it")? {
        let path = entry?.path();
        files.extend((is_mesh(&path) && !stem(&path).starts_with('.')).then_some(path));
    }
    ensure!(!files.is_empty(), "it holds no OBJ or PLY files");
    Ok(files)
}

pub fn read(folder: &Path, mut files: Vec<PathBuf>, rates: Rates) -> Result<Scene> {
    let one_kind = files.iter().all(|file| extension(file) == extension(&files[0]));
    ensure!(one_kind, "it holds both OBJ and PLY files; put each set in a folder of its own");
    files.sort_by_cached_key(|file| (natural_key(&stem(file)), file.clone()));
    let numbered: Option<Vec<_>> = files.iter().map(|file| split_number(&stem(file))).collect();
    match numbered.filter(|names| names.iter().all(|name| name.0 == names[0].0)) {
        Some(names) => frames(folder, files, names.iter().map(|name| name.1).collect(), rates),
        None => shapes(&files),
    }
}

/// A name's last number, and the rest of it in lower case.
fn split_number(name: &str) -> Option<(String, u64)> {
    let end = name.rfind(|c: char| c.is_ascii_digit())? + 1;
    let before = name[..end].trim_end_matches(|c: char| c.is_ascii_digit());
    Some((format!("{before}#{}", &name[end..]).to_lowercase(), name[before.len()..end].parse().ok()?))
}

fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().display().to_string()
}

/// The vertices of a mesh that must match the first, whose vertex and triangle counts are given.
fn matching_positions(path: &Path, first: &Path, (vertices, triangles): (usize, usize)) -> Result<Vec<Point>> {
    let object = read_mesh(path).with_context(|| file_name(path))?;
    let has = (object.positions.len(), object.mesh.triangles.len());
    ensure!(
        has.0 == vertices && (has.1 == triangles || has.1 == 0),
        "{} has {} and {}, but {} has {vertices} and {triangles}; it is cut off, or the topology changes",
        file_name(path),
        count(has.0, "vertex"),
        count(has.1, "triangle"),
        file_name(first)
    );
    Ok(object.positions)
}

fn first_mesh(path: &Path) -> Result<(Object, (usize, usize))> {
    let object = read_mesh(path).with_context(|| file_name(path))?;
    let size = (object.positions.len(), object.mesh.triangles.len());
    Ok((object, size))
}

fn frames(folder: &Path, files: Vec<PathBuf>, numbers: Vec<u64>, rates: Rates) -> Result<Scene> {
    let mut gaps = Vec::new();
    for (pair, names) in numbers.windows(2).zip(files.windows(2)) {
        match pair[1] - pair[0] {
            0 => bail!("{} and {} are both frame {}", file_name(&names[0]), file_name(&names[1]), pair[0]),
            1 => {}
            2 => gaps.push((pair[0] + 1).to_string()),
            _ => gaps.push(format!("{}-{}", pair[0] + 1, pair[1] - 1)),
        }
    }
    let gap_note =
        format!("The numbering has gaps: no file for {}. The frames that are there follow one another.", list(&gaps));
    let (object, size) = first_mesh(&files[0])?;
    let timeline = Timeline::steady(files.len(), rates.untimed_fps(), rates.fps)?;
    let frame_count = timeline.frame_count;
    let read = move |frame| {
        let sample = |index: usize| Ok(flat(&matching_positions(&files[index], &files[0], size)?).to_vec());
        Ok(points(&timeline.read(frame, sample)?).to_vec())
    };
    let name = file_name(&folder.canonicalize().unwrap_or(folder.to_owned()));
    Ok(Scene {
        objects: vec![object],
        clips: vec![Clip { name, frame_count, motion: Motion::Baked(Box::new(read)) }],
        notes: Vec::from_iter((!gaps.is_empty()).then_some(gap_note.into())),
        ..Scene::default()
    })
}

fn shapes(files: &[PathBuf]) -> Result<Scene> {
    let has_word =
        |file: &Path, word| stem(file).to_lowercase().split(|c: char| !c.is_alphabetic()).any(|part| part == word);
    let neutral = NEUTRAL_WORDS
        .iter()
        .find_map(|&word| files.iter().filter(|file| has_word(file, word)).min_by_key(|file| stem(file).len()));
    let neutral = neutral.with_context(|| {
        format!(
            "its meshes ({}) are neither one numbered series nor shapes with a neutral one; name the face at rest \"neutral\"",
            list(files.iter().map(|file| file_name(file)))
        )
    })?;
    let (mut object, size) = first_mesh(neutral)?;
    let mut channels = Vec::new();
    for file in files.iter().filter(|file| *file != neutral) {
        let posed = matching_positions(file, neutral, size)?;
        let offsets = (0..).zip(posed.iter().zip(&object.positions).map(|(posed, rest)| posed - rest));
        let stops = vec![(1.0, offsets.filter(|(_, offset)| *offset != Point::zeros()).collect())];
        object.shapes.push(Shape { channel: channels.len(), stops });
        channels.push(stem(file));
    }
    Ok(Scene { objects: vec![object], channels, ..Scene::default() })
}
