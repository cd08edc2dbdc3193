//! Loads the pictures that a scene's materials use as base colours, whether embedded or in files of their own.
//!
//! Each picture is decoded once, and has a name that no other picture of the scene has. One that cannot be found or
//! decoded is no error: its texture keeps its name and has no picture, so that the user can supply one.

#[cfg(test)]
pub mod fixtures;
mod search;

use std::{
    collections::BTreeMap,
    io::Cursor,
    path::{Path, PathBuf},
    sync::Arc,
};

use anyhow::{Context, Result, ensure};
use understudy_model::{MaterialTexture, Texture};

pub use self::search::PICTURE_EXTENSIONS;
use super::bytes::RandomAccessFile;

/// A small file can hold a huge picture of one colour, so a scene's pictures may have only this many pixels in all.
/// It allows 32 pictures of 4096 by 4096, which take under 3 GB.
const MAX_SCENE_PIXELS: u64 = 32 * 4096 * 4096;
/// A larger file is not read. This is the size of an uncompressed picture of 8192 by 8192 pixels at 16 bits a channel.
const MAX_FILE_BYTES: u64 = 512 << 20;

/// The pictures of one scene that have been asked for so far.
pub struct Pictures {
    /// The folder that paths are relative to.
    folder: PathBuf,
    by_name: BTreeMap<String, Option<Arc<Texture>>>,
    /// What [`Self::linked`] gave for each path.
    by_path: BTreeMap<String, MaterialTexture>,
    pixels_left: u64,
}

impl Pictures {
    /// For a scene whose paths are relative to `folder`.
    pub fn in_folder(folder: &Path) -> Self {
        Self {
            folder: Path::new(".").join(folder),
            by_name: BTreeMap::new(),
            by_path: BTreeMap::new(),
            pixels_left: MAX_SCENE_PIXELS,
        }
    }

    /// The texture of a picture that the scene refers to by a path, which may be that of another machine.
    /// The path becomes its name.
    pub fn linked(&mut self, path: &str) -> MaterialTexture {
        let path = path.replace('\\', "/");
        if let Some(texture) = self.by_path.get(&path) {
            return texture.clone();
        }
        let candidates = search::candidate_files(&self.folder, &path);
        let picture = candidates.iter().find_map(|file| self.decode(&read_picture_bytes(file).ok()?));
        let texture = self.register(path.trim_start_matches("./"), picture);
        self.by_path.insert(path, texture.clone());
        texture
    }

    /// The texture of a picture whose file is inside the scene. If another picture has the name, it gets a number.
    pub fn embedded(&mut self, name: &str, file: &[u8]) -> MaterialTexture {
        let picture = self.decode(file);
        self.register(&name.replace('\\', "/"), picture)
    }

    fn decode(&mut self, file: &[u8]) -> Option<Arc<Texture>> {
        if let Some(known) = self.by_name.values().flatten().find(|known| known.file() == file) {
            return Some(Arc::clone(known));
        }
        let reader = image::ImageReader::new(Cursor::new(file)).with_guessed_format().ok()?;
        let (width, height) = reader.into_dimensions().ok()?;
        self.pixels_left = self.pixels_left.checked_sub(u64::from(width) * u64::from(height))?;
        Texture::decode(file.to_vec()).ok().map(Arc::new)
    }

    fn register(&mut self, wanted_name: &str, picture: Option<Arc<Texture>>) -> MaterialTexture {
        let mut name = wanted_name.to_owned();
        let mut number = 1;
        while self.by_name.get(&name).is_some_and(|known| *known != picture) {
            number += 1;
            name = format!("{wanted_name} ({number})");
        }
        self.by_name.insert(name.clone(), picture.clone());
        MaterialTexture { name, picture, ..MaterialTexture::default() }
    }
}

/// The bytes of a picture's file. A device or a pipe is refused without being opened.
pub fn read_picture_bytes(path: &Path) -> Result<Vec<u8>> {
    let metadata = std::fs::metadata(path).context("cannot read it")?;
    ensure!(metadata.is_file(), "it is not a file");
    ensure!(metadata.len() <= MAX_FILE_BYTES, "it is larger than {} MB", MAX_FILE_BYTES >> 20);
    RandomAccessFile::open(path)?.read(0, metadata.len())
}

/// Cuts the surface away where the picture's opacity is below `cutoff`. A picture with no such pixel is left opaque.
pub fn cut_out_below(texture: &mut MaterialTexture, cutoff: f32) {
    let has_holes =
        |picture: &Arc<Texture>| picture.pixels().pixels().any(|pixel| f32::from(pixel[3]) < 255.0 * cutoff);
    texture.alpha_cutoff = texture.picture.as_ref().is_none_or(has_holes).then_some(cutoff);
}
