//! Small pictures for the tests of the readers.

use std::{io::Cursor, path::Path};

use image::{ImageFormat, Rgba, RgbaImage};
use understudy_model::Material;

pub const RED: [u8; 4] = [255, 0, 0, 255];
pub const BLUE: [u8; 4] = [0, 0, 255, 255];
pub const CLEAR: [u8; 4] = [0; 4];

/// The file of a picture that is one row of pixels.
pub fn encode(pixels: &[[u8; 4]], format: ImageFormat) -> Vec<u8> {
    let mut file = Cursor::new(Vec::new());
    RgbaImage::from_fn(pixels.len() as u32, 1, |x, _| Rgba(pixels[x as usize])).write_to(&mut file, format).unwrap();
    file.into_inner()
}

pub fn png(pixels: &[[u8; 4]]) -> Vec<u8> {
    encode(pixels, ImageFormat::Png)
}

/// Writes a file, and makes the folders above it.
pub fn write(folder: &Path, relative: &str, bytes: impl AsRef<[u8]>) {
    let path = folder.join(relative);
    std::fs::create_dir_all(path.parent().unwrap()).unwrap();
    std::fs::write(path, bytes).unwrap();
}

/// The pixels of a material's picture. There are none if it has no picture.
pub fn pixels_of(material: &Material) -> Vec<[u8; 4]> {
    let picture = material.texture.as_ref().and_then(|texture| texture.picture.as_ref());
    picture.into_iter().flat_map(|picture| picture.pixels().pixels()).map(|&Rgba(pixel)| pixel).collect()
}
