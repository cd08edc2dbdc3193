//! Reduces a photograph of a kit's piece to the picture that the project keeps.

use std::path::Path;

use anyhow::{Context, Result};
use image::{DynamicImage, codecs::jpeg::JpegEncoder};
use understudy_pictures::{BACKDROP, Flip, Photo, flatten, upright};

/// The longer side of the picture. It is enough for the largest card, and keeps the database small.
const PICTURE_SIDE_PIXELS: u32 = 1024;
/// High enough that the edge of a lip shows no artefacts.
const JPEG_QUALITY: u8 = 90;

/// Reads a photograph, and returns it as an upright JPEG.
pub fn read_picture(path: &Path) -> Result<Vec<u8>> {
    let bytes = std::fs::read(path).with_context(|| format!("{}: cannot read it", path.display()))?;
    reduce_picture(&bytes, Flip::default()).with_context(|| path.display().to_string())
}

/// `flip` corrects for how the camera is mounted.
pub fn reduce_picture(file: &[u8], flip: Flip) -> Result<Vec<u8>> {
    let photo = Photo::decode(file)?;
    let picture = flatten(&upright(photo.downscaled(PICTURE_SIDE_PIXELS), photo.exposure.orientation, flip), BACKDROP);
    let mut jpeg = Vec::new();
    JpegEncoder::new_with_quality(&mut jpeg, JPEG_QUALITY).encode_image(&DynamicImage::from(picture).into_rgb8())?;
    Ok(jpeg)
}
