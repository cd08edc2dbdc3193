//! Captures, small enough to play. Each is reduced once and kept in the project's cache.

use std::{collections::VecDeque, sync::Arc};

use anyhow::{Context, Result};
use image::RgbaImage;
use understudy_pictures::{Flip, Photo, encode_jpeg, resized, upright};

use crate::project::{Capture, CaptureId, Project, StoredFile};

/// The longest side of every picture that is shown on set, in pixels.
pub const LONGEST: u32 = 1024;
/// About 3 MB each.
const KEPT: usize = 24;

fn cache_name(file: &StoredFile) -> String {
    format!("{}.jpg", file.checksum.chars().filter(char::is_ascii_hexdigit).take(24).collect::<String>())
}

pub fn keep_proxy(project: &Project, file: &StoredFile, reduced: &RgbaImage) {
    project.cache(&cache_name(file), &encode_jpeg(reduced, 90));
}

/// A capture at no more than [`LONGEST`], the right way up.
pub fn proxy(project: &Project, capture: &Capture, flip: Flip) -> Result<RgbaImage> {
    let file = &capture.picture;
    let reduced = match project.cached(&cache_name(file)).and_then(|bytes| Photo::decode(&bytes).ok()) {
        Some(photo) => photo.reduced(LONGEST),
        None => {
            let bytes =
                std::fs::read(project.path_of(&file.path)?).with_context(|| format!("cannot read {}", file.path))?;
            let reduced = Photo::decode(&bytes).with_context(|| file.path.clone())?.reduced(LONGEST);
            keep_proxy(project, file, &reduced);
            reduced
        }
    };
    Ok(upright(reduced, capture.exposure.orientation, flip))
}

/// The proxies used most recently.
#[derive(Default)]
pub struct Pictures(VecDeque<(CaptureId, Arc<RgbaImage>)>);

impl Pictures {
    pub fn insert(&mut self, capture: CaptureId, picture: Arc<RgbaImage>) {
        self.0.retain(|entry| entry.0 != capture);
        self.0.push_front((capture, picture));
        self.0.truncate(KEPT);
    }

    pub fn get(&mut self, project: &Project, capture: &Capture, flip: Flip) -> Result<Arc<RgbaImage>> {
        let picture = match self.0.iter().find(|entry| entry.0 == capture.id) {
            Some(entry) => Arc::clone(&entry.1),
            None => Arc::new(proxy(project, capture, flip)?),
        };
        self.insert(capture.id, Arc::clone(&picture));
        Ok(picture)
    }
}

pub fn size_of(picture: &RgbaImage) -> [u32; 2] {
    picture.dimensions().into()
}

pub fn at_size(picture: Arc<RgbaImage>, size: [u32; 2]) -> Arc<RgbaImage> {
    if size_of(&picture) == size { picture } else { Arc::new(resized(&picture, size_of(&picture), size)) }
}
