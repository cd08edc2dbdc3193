//! Groups the paths that the user gave into scenes, and picks the reader for each by its extension.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use understudy_model::{Message, Remedy, Scene, UsageError};

use super::{
    alembic, fbx, folder, gltf,
    mesh_file::{is_mesh_file, read_mesh_file},
    naming::{extension, file_name, file_stem},
    point_cache,
};
use crate::options::FrameRates;

/// The extensions of files that hold curves (recorded blend-shape weights) or lip-sync cues, and no mesh.
pub const CURVE_EXTENSIONS: [&str; 7] = ["csv", "tsv", "txt", "json", "xml", "dat", "pgo"];

/// The files that together make one scene.
pub enum Source {
    /// One file: glTF, FBX, Alembic, OBJ or PLY.
    Scene(PathBuf),
    /// A folder of OBJ or PLY meshes, which are numbered frames or named blend shapes.
    Folder(PathBuf),
    /// Two or more such meshes that were named one by one, as a shell does for `*.obj`.
    Meshes(Vec<PathBuf>),
    /// A mesh, and the PC2 or MDD point caches that each move its vertices.
    Caches { mesh: PathBuf, caches: Vec<PathBuf> },
}

impl Source {
    /// Point caches go with the file before them, and consecutive meshes go together. Any other path stands alone.
    ///
    /// A cache is refused if it comes first, or if it follows a run of two or more meshes and is not named like the
    /// last of them.
    pub fn group(paths: &[PathBuf]) -> Result<Vec<Self>> {
        let mut sources = Vec::new();
        let mut remaining = paths;
        while let [first, later @ ..] = remaining {
            if point_cache::is_point_cache(first) {
                bail!(UsageError::new(format!(
                    "{} holds only moving points; name its mesh before it, as in head.obj {}",
                    first.display(),
                    file_name(first)
                )));
            }
            let cache_count = later.iter().take_while(|path| point_cache::is_point_cache(path)).count();
            let mesh_count = count_meshes_without_cache(remaining)?;
            if cache_count > 0 {
                sources.push(Self::Caches { mesh: first.clone(), caches: later[..cache_count].to_vec() });
                remaining = &later[cache_count..];
            } else if mesh_count > 1 {
                sources.push(Self::Meshes(remaining[..mesh_count].to_vec()));
                remaining = &remaining[mesh_count..];
            } else {
                sources.push(if first.is_dir() { Self::Folder(first.clone()) } else { Self::Scene(first.clone()) });
                remaining = later;
            }
        }
        Ok(sources)
    }

    /// The path by which messages name this source.
    pub fn path(&self) -> &Path {
        match self {
            Self::Scene(path) | Self::Folder(path) | Self::Caches { mesh: path, .. } => path,
            Self::Meshes(paths) => paths[0].parent().filter(|folder| folder.is_dir()).unwrap_or(Path::new(".")),
        }
    }

    /// Reads the geometry at once. Frames are read or evaluated only when a clip is asked for them.
    pub fn read(&self, rates: FrameRates) -> Result<Scene> {
        let scene = match self {
            Self::Scene(path) => read_scene_file(path, rates),
            Self::Folder(path) => folder::meshes_in(path).and_then(|files| folder::read(path, files, rates)),
            Self::Meshes(paths) => folder::read(self.path(), paths.clone(), rates),
            Self::Caches { mesh, caches } => return read_with_caches(mesh, caches, rates),
        };
        scene.with_context(|| self.path().display().to_string())
    }
}

/// How many meshes begin the paths, not counting one that goes with a point cache.
fn count_meshes_without_cache(paths: &[PathBuf]) -> Result<usize> {
    let mesh_count = paths.iter().take_while(|path| is_mesh_file(path)).count();
    let cache = paths.get(mesh_count).filter(|path| point_cache::is_point_cache(path));
    let (Some(cache), [earlier @ .., last]) = (cache, &paths[..mesh_count]) else { return Ok(mesh_count) };
    ensure!(
        earlier.is_empty() || file_stem(last) == file_stem(cache),
        UsageError::new(format!(
            "{} follows {mesh_count} meshes, and can move only one; name just that one before it, as in {} {}",
            cache.display(),
            file_name(&paths[0]),
            file_name(cache)
        ))
    );
    Ok(earlier.len())
}

/// Makes a clip of each cache. An error names whichever file is at fault.
fn read_with_caches(mesh: &Path, caches: &[PathBuf], rates: FrameRates) -> Result<Scene> {
    let scene = read_scene_file(mesh, rates).with_context(|| mesh.display().to_string())?;
    let mut scene = point_cache::strip_to_meshes(scene);
    for path in caches {
        let clip = point_cache::read(path, scene.vertex_count(), rates).with_context(|| path.display().to_string())?;
        scene.clips.push(clip);
    }
    Ok(scene)
}

fn read_scene_file(path: &Path, rates: FrameRates) -> Result<Scene> {
    let metadata = std::fs::metadata(path).context("cannot read it")?;
    ensure!(metadata.is_file(), "it is not a file");
    ensure!(metadata.len() > 0, "it is empty");
    match extension(path).as_str() {
        "gltf" | "glb" | "vrm" => gltf::read(path, rates.fps),
        "fbx" => fbx::read(path, rates.fps),
        "abc" => alembic::read(path, rates.fps),
        "obj" | "ply" => Ok(Scene { objects: vec![read_mesh_file(path)?], ..Scene::default() }),
        other if CURVE_EXTENSIONS.contains(&other) => {
            bail!(Message::with_remedy("it looks like curves", Remedy::GiveAsCurves))
        }
        _ => bail!("this kind of file is not read; export glTF, FBX, Alembic, or OBJ or PLY frames"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn group(paths: &str) -> Result<Vec<Source>> {
        Source::group(&paths.split(' ').map(PathBuf::from).collect::<Vec<_>>())
    }

    #[test]
    fn a_cache_after_several_meshes_goes_with_the_one_that_has_its_name() {
        let sources = group("a.obj b.obj b.pc2").unwrap();
        assert!(matches!(&sources[..], [Source::Scene(_), Source::Caches { mesh, .. }] if mesh == Path::new("b.obj")));
        let sources = group("1.obj 2.obj b.obj b.pc2 c.mdd").unwrap();
        assert!(matches!(&sources[..], [Source::Meshes(meshes), Source::Caches { .. }] if meshes.len() == 2));
        assert!(group("1.obj 2.obj take.pc2").err().unwrap().to_string().contains("follows 2 meshes"));
    }
}
