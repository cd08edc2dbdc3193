//! Proxies: photographs reduced to a size that can be played back.
//!
//! Each photograph is reduced once and kept as a JPEG in the project's cache, as the sensor saw it. The proxies used
//! most recently are also kept in memory, decoded and the right way up.

use std::{collections::VecDeque, sync::Arc};

use anyhow::{Context, Result};
use image::RgbaImage;
use understudy_pictures::{Flip, Photo, encode_jpeg, resized, upright};

use crate::project::{Capture, CaptureId, Project, StoredFile};

/// The longest side of every picture that is shown on set.
pub const PROXY_SIDE_PIXELS: u32 = 1024;
/// How many proxies are kept in memory, at about 3 MB each.
const MAX_PROXIES_IN_MEMORY: usize = 24;
/// Out of 100. It is high, so that artefacts do not show as differences between frames.
const PROXY_JPEG_QUALITY: u8 = 90;
/// How many hexadecimal digits of a photograph's checksum name its proxy. They are 96 bits, so a clash is unlikely.
const CACHE_NAME_DIGITS: usize = 24;

/// The name of a proxy's file. Only hexadecimal digits are used, so that a damaged checksum cannot name a path.
fn cache_name(original: &StoredFile) -> String {
    let digits: String = original.checksum.chars().filter(char::is_ascii_hexdigit).take(CACHE_NAME_DIGITS).collect();
    format!("{digits}.jpg")
}

/// Writes the reduced picture of a photograph to the project's cache.
pub fn cache_proxy(project: &Project, original: &StoredFile, reduced: &RgbaImage) {
    // The cache only saves time, so a picture that cannot be encoded is simply not kept.
    if let Ok(jpeg) = encode_jpeg(reduced, PROXY_JPEG_QUALITY) {
        project.write_cached(&cache_name(original), &jpeg);
    }
}

/// A capture's picture at no more than [`PROXY_SIDE_PIXELS`], the right way up. A cached proxy that is missing or
/// damaged is made again from the photograph.
pub fn load_proxy(project: &Project, capture: &Capture, flip: Flip) -> Result<RgbaImage> {
    let original = &capture.picture;
    let cached = project.read_cached(&cache_name(original)).and_then(|bytes| Photo::decode(&bytes).ok());
    let reduced = match cached {
        Some(photo) => photo.downscaled(PROXY_SIDE_PIXELS),
        None => reduce_and_cache(project, original)?,
    };
    Ok(upright(reduced, capture.exposure.orientation, flip))
}

fn reduce_and_cache(project: &Project, original: &StoredFile) -> Result<RgbaImage> {
    let path = project.resolve_path(&original.path)?;
    let bytes = std::fs::read(path).with_context(|| format!("cannot read {}", original.path))?;
    let reduced = Photo::decode(&bytes).with_context(|| original.path.clone())?.downscaled(PROXY_SIDE_PIXELS);
    cache_proxy(project, original, &reduced);
    Ok(reduced)
}

/// Proxies in memory. When it is full, the least recently used is dropped.
#[derive(Default)]
pub struct ProxyCache {
    /// The most recently used first.
    entries: VecDeque<(CaptureId, Arc<RgbaImage>)>,
}

impl ProxyCache {
    pub fn insert(&mut self, capture: CaptureId, picture: Arc<RgbaImage>) {
        self.entries.retain(|(id, _)| *id != capture);
        self.entries.push_front((capture, picture));
        self.entries.truncate(MAX_PROXIES_IN_MEMORY);
    }

    /// A capture's proxy, which `load` gives if it is not here. The cache must be emptied when that would give another.
    pub fn get(&mut self, capture: CaptureId, load: impl FnOnce() -> Result<RgbaImage>) -> Result<Arc<RgbaImage>> {
        let picture = match self.entries.iter().find(|(id, _)| *id == capture) {
            Some((_, picture)) => Arc::clone(picture),
            None => Arc::new(load()?),
        };
        self.insert(capture, Arc::clone(&picture));
        Ok(picture)
    }
}

/// Width and height in pixels.
pub fn size_of(picture: &RgbaImage) -> [u32; 2] {
    picture.dimensions().into()
}

/// The picture scaled to `size`, and cropped about its middle if its shape is another.
pub fn at_size(picture: Arc<RgbaImage>, size: [u32; 2]) -> Arc<RgbaImage> {
    if size_of(&picture) == size { picture } else { Arc::new(resized(&picture, size_of(&picture), size)) }
}
