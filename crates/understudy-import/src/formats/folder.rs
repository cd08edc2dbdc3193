//! Reads a set of OBJ or PLY meshes that all have the same vertices.
//!
//! If their names differ only in a number, they are the frames of one animation, and each is read when it is needed.
//! Otherwise one is the face at rest, and each of the others is a blend shape named after its file. If none is named as
//! the neutral face, the mouth for silence serves, or else closed lips, or else the first.

mod numbering;

use std::{
    collections::HashSet,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, ensure};
use understudy_model::{
    BlendShape, Clip, Motion, Point, Scene, SceneObject, as_coordinates, as_points,
    text::{comma_list, count_noun, natural_sort_key},
};

use self::numbering::{frame_numbers, numbering_gaps};
use super::{
    mesh_file::{is_mesh_file, read_mesh_file, read_mesh_geometry},
    naming::{extension, file_name, file_stem},
};
use crate::{
    curves::{find_quietest_mouth, has_mouth_set},
    options::FrameRates,
    timeline::Timeline,
};

/// Words that mark a file as the face at rest, from the most preferred to the least.
const NEUTRAL_WORDS: [&str; 5] = ["neutral", "basis", "rest", "base", "default"];

/// The meshes in a folder, except hidden ones, in no particular order. There is at least one.
pub fn meshes_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in std::fs::read_dir(folder).context("cannot read it")? {
        let path = entry?.path();
        if is_mesh_file(&path) && !file_stem(&path).starts_with('.') {
            files.push(path);
        }
    }
    ensure!(!files.is_empty(), "it holds no OBJ or PLY files");
    Ok(files)
}

/// `files` must not be empty. An animation is named after `folder`.
pub fn read(folder: &Path, mut files: Vec<PathBuf>, rates: FrameRates) -> Result<Scene> {
    let is_one_format = files.iter().all(|file| extension(file) == extension(&files[0]));
    ensure!(is_one_format, "it holds both OBJ and PLY files; put each set in a folder of its own");
    files.sort_by_cached_key(|file| (natural_sort_key(&file_stem(file)), file.clone()));
    match frame_numbers(&files) {
        Some(numbers) => read_frames(folder, numbers.into_iter().zip(files).collect(), rates),
        None => read_shapes(&files),
    }
}

/// The size of the mesh that all the others must match.
struct ReferenceMesh {
    file_name: String,
    vertex_count: usize,
    triangle_count: usize,
}

impl ReferenceMesh {
    fn read(path: &Path) -> Result<(Self, SceneObject)> {
        let object = read_mesh_file(path).with_context(|| file_name(path))?;
        let reference = Self {
            file_name: file_name(path),
            vertex_count: object.positions.len(),
            triangle_count: object.mesh.triangles.len(),
        };
        Ok((reference, object))
    }

    /// The vertices of another mesh, which must have as many of them, and as many triangles or none.
    fn read_matching(&self, path: &Path) -> Result<Vec<Point>> {
        let object = read_mesh_geometry(path).with_context(|| file_name(path))?;
        let vertex_count = object.positions.len();
        let triangle_count = object.mesh.triangles.len();
        ensure!(
            vertex_count == self.vertex_count && (triangle_count == self.triangle_count || triangle_count == 0),
            "{} has {} and {}, but {} has {} and {}; it is cut off, or the topology changes",
            file_name(path),
            count_noun(vertex_count, "vertex"),
            count_noun(triangle_count, "triangle"),
            self.file_name,
            self.vertex_count,
            self.triangle_count
        );
        Ok(object.positions)
    }
}

fn read_frames(folder: &Path, mut numbered_files: Vec<(i64, PathBuf)>, rates: FrameRates) -> Result<Scene> {
    numbered_files.sort();
    let (numbers, files): (Vec<i64>, Vec<PathBuf>) = numbered_files.into_iter().unzip();
    let gaps = numbering_gaps(&files, &numbers)?;
    let mut notes = Vec::new();
    if !gaps.is_empty() {
        let missing = comma_list(&gaps);
        let note =
            format!("The numbering has gaps: no file for {missing}. The frames that are there follow one another.");
        notes.push(note.into());
    }
    let (reference, object) = ReferenceMesh::read(&files[0])?;
    let timeline = Timeline::evenly_spaced(files.len(), rates.untimed_fps(), rates.fps)?;
    let frame_count = timeline.frame_count;
    let read_frame = move |frame| {
        let read_sample = |index: usize| Ok(as_coordinates(&reference.read_matching(&files[index])?).to_vec());
        Ok(as_points(&timeline.read_frame(frame, read_sample)?).to_vec())
    };
    // The path is resolved only so that a folder given as `.` has a name.
    let name = file_name(&folder.canonicalize().unwrap_or(folder.to_owned()));
    let clip = Clip::new(name, frame_count, Motion::Baked(Box::new(read_frame)));
    Ok(Scene { objects: vec![object], clips: vec![clip], notes, ..Scene::default() })
}

fn read_shapes(files: &[PathBuf]) -> Result<Scene> {
    let names: Vec<String> = files.iter().map(|file| file_stem(file)).collect();
    let named_neutral = find_neutral(files);
    ensure!(
        named_neutral.is_some() || are_sculpts(&names),
        "its meshes ({}) are neither one numbered series nor shapes with a neutral one; \
         frames' names must differ in one number only, and among shapes, name the face at rest \"neutral\"",
        comma_list(files.iter().map(|file| file_name(file)))
    );
    let neutral = named_neutral.unwrap_or_else(|| &files[find_quietest_mouth(&names).unwrap_or(0)]);
    let (reference, mut object) = ReferenceMesh::read(neutral)?;
    let mut channels = Vec::new();
    for file in files.iter().filter(|file| *file != neutral) {
        let posed = reference.read_matching(file)?;
        let offsets = posed.iter().zip(&object.positions).map(|(posed, rest)| posed - rest);
        let moved_vertices: Vec<_> = (0..).zip(offsets).filter(|(_, offset)| *offset != Point::zeros()).collect();
        if !moved_vertices.is_empty() {
            object.shapes.push(BlendShape { channel: channels.len(), stops: vec![(1.0, moved_vertices)] });
        }
        channels.push(file_stem(file));
    }
    // A face at rest that is one of the sculpted mouths keeps its name, as a channel that moves nothing.
    if named_neutral.is_none() || has_mouth_set(&names) {
        channels.push(file_stem(neutral));
    }
    let mut notes = Vec::new();
    if named_neutral.is_none() {
        notes.push(
            format!("No file is named as the neutral face, so {} is the face at rest.", file_name(neutral)).into(),
        );
    }
    Ok(Scene { objects: vec![object], channels, notes, ..Scene::default() })
}

/// Whether names are those of several different shapes. Frames of several series mostly differ only in their numbers.
fn are_sculpts(names: &[String]) -> bool {
    let without_digits = |name: &String| name.to_lowercase().replace(|letter: char| letter.is_ascii_digit(), "");
    let different: HashSet<String> = names.iter().map(without_digits).collect();
    names.len() > 1 && 2 * different.len() > names.len()
}

/// Of the files whose names have the most preferred of the neutral words, the one with the shortest name.
fn find_neutral(files: &[PathBuf]) -> Option<&PathBuf> {
    let has_word = |file: &Path, word: &str| {
        file_stem(file).to_lowercase().split(|letter: char| !letter.is_alphabetic()).any(|part| part == word)
    };
    let shortest_with =
        |word| files.iter().filter(|file| has_word(file, word)).min_by_key(|file| file_stem(file).len());
    NEUTRAL_WORDS.into_iter().find_map(shortest_with)
}
