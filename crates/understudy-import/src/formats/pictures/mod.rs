//! Loads the pictures that a scene's materials use as base colours, whether embedded or in files of their own.
//!
//! Each picture is decoded once, and has a name that no other picture of the scene has. One that cannot be found or
//! decoded is no error: its texture keeps its name and has no picture, so that the user can supply one.

#[cfg(test)]
pub mod fixtures;
mod opacity;
mod search;

use std::{
    collections::BTreeMap,
    io::Cursor,
    path::{Path, PathBuf},
    sync::Arc,
};

use anyhow::{Context, Result, ensure};
use understudy_model::{MaterialTexture, Texture};

use self::opacity::join_opacity;
pub use self::{
    opacity::{cut_out_below, cut_out_if_stencil},
    search::{PICTURE_EXTENSIONS, candidate_files},
};
use super::{bytes::RandomAccessFile, materials::MIN_SOLID_OPACITY, naming::file_stem};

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
    /// What was found for each path that has been looked for.
    by_path: BTreeMap<String, Option<Arc<Texture>>>,
    /// The pictures that were made of two others, by the names of the colours and the opacity.
    joined: BTreeMap<[String; 2], MaterialTexture>,
    pixels_left: u64,
}

impl Pictures {
    /// For a scene whose paths are relative to `folder`.
    pub fn in_folder(folder: &Path) -> Self {
        Self {
            folder: Path::new(".").join(folder),
            by_name: BTreeMap::new(),
            by_path: BTreeMap::new(),
            joined: BTreeMap::new(),
            pixels_left: MAX_SCENE_PIXELS,
        }
    }

    /// The texture of a picture that is `embedded` in the scene, or failing that is at one of `paths`, which may be those
    /// of another machine. It is named after the first path that is not empty.
    pub fn load(&mut self, paths: &[&str], embedded: &[u8]) -> MaterialTexture {
        let paths: Vec<String> =
            paths.iter().filter(|path| !path.is_empty()).map(|path| path.replace('\\', "/")).collect();
        let picture = self.decode(embedded).or_else(|| paths.iter().find_map(|path| self.find(path)));
        self.register(paths.first().map_or("image", |path| path.trim_start_matches("./")), picture)
    }

    /// The texture of a picture that can only be inside the scene.
    pub fn embedded(&mut self, name: &str, file: &[u8]) -> MaterialTexture {
        let picture = self.decode(file);
        self.register(name, picture)
    }

    /// A texture of `colours`, or of white, that is cut out by an opacity map. If the two are one picture, or either is
    /// missing, the colours' own alpha serves.
    pub fn with_opacity(
        &mut self,
        colours: Option<MaterialTexture>,
        opacity: &MaterialTexture,
    ) -> Option<MaterialTexture> {
        let is_apart =
            colours.as_ref().is_none_or(|colours| colours.picture.is_some() && colours.picture != opacity.picture);
        let joined = if is_apart { self.join(colours.as_ref(), opacity) } else { None };
        let mut texture = joined.or(colours)?;
        cut_out_below(&mut texture, MIN_SOLID_OPACITY);
        Some(texture)
    }

    fn join(&mut self, colours: Option<&MaterialTexture>, opacity: &MaterialTexture) -> Option<MaterialTexture> {
        let names = [colours.map_or("white", |colours| &colours.name), &opacity.name].map(str::to_owned);
        if !self.joined.contains_key(&names) {
            let file = join_opacity(colours.and_then(|colours| colours.picture.as_deref()), opacity.picture.as_ref()?)?;
            let picture = self.decode(&file)?;
            let [colour_stem, opacity_stem] = names.each_ref().map(|name| file_stem(Path::new(name)));
            let texture = self.register(&format!("{colour_stem} with {opacity_stem}"), Some(picture));
            self.joined.insert(names.clone(), texture);
        }
        self.joined.get(&names).cloned()
    }

    fn find(&mut self, path: &str) -> Option<Arc<Texture>> {
        if !self.by_path.contains_key(path) {
            let candidates = candidate_files(&self.folder, path);
            let picture = candidates.iter().find_map(|file| self.decode(&read_picture_bytes(file).ok()?));
            self.by_path.insert(path.to_owned(), picture);
        }
        self.by_path[path].clone()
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

    /// If another picture has the name, this one gets a number after it.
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
