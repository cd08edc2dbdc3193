//! Readers that turn files into a [`Scene`]. Each checks what a file claims against what it
//! holds, and gives indices that are in range.

mod alembic;
mod bytes;
mod cache;
mod fbx;
mod folder;
mod gltf;
mod obj;
mod ply;
mod polygons;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use understudy_model::{Message, Object, Remedy, Scene, UsageError};

use super::Rates;

/// The files that together make one scene.
pub enum Source {
    Scene(PathBuf),
    Folder(PathBuf),
    /// Meshes that were named one by one, as a shell does for `*.obj`.
    Meshes(Vec<PathBuf>),
    Caches {
        mesh: PathBuf,
        caches: Vec<PathBuf>,
    },
}

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

pub fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

fn is_mesh(path: &Path) -> bool {
    matches!(extension(path).as_str(), "obj" | "ply") && !path.is_dir()
}

fn is_cache(path: &Path) -> bool {
    matches!(extension(path).as_str(), "pc2" | "mdd")
}

impl Source {
    pub fn group(paths: &[PathBuf]) -> Result<Vec<Self>> {
        let (mut sources, mut rest) = (Vec::new(), paths);
        while let [first, later @ ..] = rest {
            if is_cache(first) {
                let (name, cache) = (first.display(), first.file_name().unwrap_or_default().display());
                bail!(UsageError::new(format!(
                    "{name} holds only moving points; name its mesh before it, as in head.obj {cache}"
                )));
            }
            let caches = later.iter().take_while(|path| is_cache(path)).count();
            let meshes = rest.iter().take_while(|path| is_mesh(path)).count();
            let (source, used) = match () {
                () if caches > 0 => {
                    (Self::Caches { mesh: first.clone(), caches: later[..caches].to_vec() }, 1 + caches)
                }
                () if meshes > 1 => (Self::Meshes(rest[..meshes].to_vec()), meshes),
                () if first.is_dir() => (Self::Folder(first.clone()), 1),
                () => (Self::Scene(first.clone()), 1),
            };
            sources.push(source);
            rest = &rest[used..];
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

    pub fn read(&self, rates: Rates) -> Result<Scene> {
        let named = |path: &Path| path.display().to_string();
        let scene = match self {
            Self::Scene(path) => read_scene(path, rates),
            Self::Folder(path) => folder::meshes_in(path).and_then(|files| folder::read(path, files, rates)),
            Self::Meshes(paths) => folder::read(self.path(), paths.clone(), rates),
            Self::Caches { mesh, caches } => {
                let mut scene = cache::base(read_scene(mesh, rates).with_context(|| named(mesh))?);
                for path in caches {
                    scene.clips.push(cache::read(path, scene.vertex_count(), rates).with_context(|| named(path))?);
                }
                Ok(scene)
            }
        };
        scene.with_context(|| named(self.path()))
    }
}

fn read_scene(path: &Path, rates: Rates) -> Result<Scene> {
    let file = std::fs::metadata(path).context("cannot read it")?;
    ensure!(file.is_file(), "it is not a file");
    ensure!(file.len() > 0, "it is empty");
    match extension(path).as_str() {
        "gltf" | "glb" | "vrm" => gltf::read(path, rates.fps),
        "fbx" => fbx::read(path, rates.fps),
        "abc" => alembic::read(path, rates.fps),
        "obj" | "ply" => Ok(Scene { objects: vec![read_mesh(path)?], ..Scene::default() }),
        "csv" | "tsv" | "json" | "txt" => {
            bail!(Message::with_remedy("it looks like curves", Remedy::GiveAsCurves))
        }
        _ => bail!("this kind of file is not read; export glTF, FBX, Alembic, or OBJ or PLY frames"),
    }
}

fn read_mesh(path: &Path) -> Result<Object> {
    let object = if extension(path) == "ply" { ply::read(path)? } else { obj::read(path)? };
    Ok(Object { name: stem(path), ..object })
}

/// The name for a file's only animation, if the exporter's says nothing.
fn clip_name(given: &str, path: &Path, index: usize, of: usize) -> String {
    let given = given.rsplit('|').next().unwrap_or_default().trim();
    match of {
        _ if !given.is_empty() => given.to_owned(),
        1 => stem(path),
        _ => format!("{}_{}", stem(path), index + 1),
    }
}
