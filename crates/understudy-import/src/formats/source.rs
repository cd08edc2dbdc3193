//! Groups the paths that the user gave into scenes, and picks the reader for each by its extension.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use understudy_model::{Message, Remedy, Scene, UsageError};

use super::{
    alembic, fbx, folder, gltf,
    mesh_file::{is_mesh_file, read_mesh_file},
    naming::{extension, file_name},
    point_cache,
};
use crate::options::FrameRates;

/// The extensions of files that hold curves (recorded blend-shape weights) and no mesh.
pub const CURVE_EXTENSIONS: [&str; 4] = ["csv", "tsv", "txt", "json"];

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
    /// A cache is refused if it comes first, or if it follows a run of two or more meshes.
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
            let mesh_count = remaining.iter().take_while(|path| is_mesh_file(path)).count();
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
