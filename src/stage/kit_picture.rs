//! What a piece with no mesh looks like: its photograph, or else a tile with its name.

use std::{collections::HashMap, sync::Arc};

use anyhow::Result;
use image::RgbaImage;
use understudy_model::{Colour, PieceId};
use understudy_pictures::{Photo, composite_over, fit_within, resized};

use super::lettering;
use crate::project::Project;

/// A pale tile with dark letters reads well both on paper and in the dark window.
const TILE_COLOUR: [u8; 4] = [236, 226, 208, 255];
const TILE_INK: Colour = [60, 36, 36];
/// The share of a tile's width and height that its name may fill.
const NAME_SHARE: [f32; 2] = [0.88, 0.8];
/// No card or stand-in shows a photograph larger than this.
const PHOTOGRAPH_SIDE_PIXELS: u32 = 640;
/// Once this many photographs are cached, they are all forgotten. At about a megabyte each, this bounds the memory.
const MAX_CACHED_PHOTOGRAPHS: usize = 64;

#[derive(Clone, PartialEq)]
pub enum KitPicture {
    Photograph(Arc<RgbaImage>),
    Name(String),
}

impl KitPicture {
    /// Draws it at this width and height. A photograph is shown whole, on a transparent background.
    pub fn render(&self, pixels: [u32; 2]) -> RgbaImage {
        let [width, height] = pixels;
        match self {
            Self::Photograph(photograph) => {
                let size = photograph.dimensions().into();
                let fitted = resized(photograph, size, fit_within(size, pixels));
                let corner = [width.saturating_sub(fitted.width()) / 2, height.saturating_sub(fitted.height()) / 2];
                let mut picture = RgbaImage::new(width, height);
                composite_over(&mut picture, &fitted, corner);
                picture
            }
            Self::Name(name) => {
                let mut tile = RgbaImage::from_pixel(width, height, TILE_COLOUR.into());
                let room = std::array::from_fn(|axis| NAME_SHARE[axis] * pixels[axis] as f32);
                lettering::write(&mut tile, name, pixels.map(|side| side as f32 / 2.0), room, TILE_INK);
                tile
            }
        }
    }
}

/// Decoded photographs, by the hash of their files, so that one that has been replaced is never shown.
#[derive(Default)]
pub struct KitPictures {
    photographs: HashMap<blake3::Hash, Arc<RgbaImage>>,
}

impl KitPictures {
    /// A photograph that cannot be decoded gives way to the name, so that a shoot goes on. A name in a script that the
    /// font lacks gives way to the ID.
    pub fn get(&mut self, project: &Project, piece: PieceId) -> Result<KitPicture> {
        if let Some(photograph) = project.piece_picture(piece)?.and_then(|file| self.decode(&file)) {
            return Ok(KitPicture::Photograph(photograph));
        }
        let name = project.piece_name(piece)?.filter(|name| lettering::can_write(name));
        Ok(KitPicture::Name(name.unwrap_or_else(|| piece.to_string())))
    }

    fn decode(&mut self, file: &[u8]) -> Option<Arc<RgbaImage>> {
        let hash = blake3::hash(file);
        if let Some(cached) = self.photographs.get(&hash) {
            return Some(Arc::clone(cached));
        }
        if self.photographs.len() >= MAX_CACHED_PHOTOGRAPHS {
            self.photographs.clear();
        }
        let photograph = Arc::new(Photo::decode(file).ok()?.downscaled(PHOTOGRAPH_SIDE_PIXELS));
        self.photographs.insert(hash, Arc::clone(&photograph));
        Some(photograph)
    }
}
