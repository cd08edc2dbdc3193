//! Reduces a photograph of a kit's piece to the picture that the project keeps, and stores that.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use image::{RgbaImage, imageops::crop_imm};
use understudy_model::{PieceId, UsageError, text::natural_sort_key};
use understudy_pictures::{Flip, Photo, encode_jpeg, fit_within, resized, upright};

use crate::project::Project;

/// The longer side of the picture. It is enough for the largest card, and keeps the database small.
const PICTURE_SIDE_PIXELS: u32 = 1024;
/// High enough that the edge of a lip shows no artefacts.
const JPEG_QUALITY: u8 = 90;
const PICTURE_EXTENSIONS: [&str; 4] = ["jpg", "jpeg", "png", "webp"];

/// A rectangle of a photograph, in shares of its width and height from its top left corner.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Crop {
    pub min: [f32; 2],
    pub max: [f32; 2],
}

impl Default for Crop {
    /// The whole photograph.
    fn default() -> Self {
        Self { min: [0.0; 2], max: [1.0; 2] }
    }
}

impl Crop {
    /// The first pixel and the number of pixels along one axis. They lie within the photograph, and are never none.
    fn span(self, axis: usize, side_pixels: u32) -> (u32, u32) {
        let to_pixel = |share: f32| (share * side_pixels as f32).round() as u32;
        let first = to_pixel(self.min[axis]).min(side_pixels.saturating_sub(1));
        let end = to_pixel(self.max[axis]).min(side_pixels).max(first + 1);
        (first, end - first)
    }
}

/// Gives a piece part of an upright photograph as its picture, in place of any that it had.
pub fn set_photograph(project: &Project, piece: PieceId, photograph: &RgbaImage, crop: Crop) -> Result<()> {
    let (left, width) = crop.span(0, photograph.width());
    let (top, height) = crop.span(1, photograph.height());
    let mut picture = crop_imm(photograph, left, top, width, height).to_image();
    if width.max(height) > PICTURE_SIDE_PIXELS {
        picture = resized(&picture, [width, height], fit_within([width, height], [PICTURE_SIDE_PIXELS; 2]));
    }
    project.set_piece_picture(piece, &encode_jpeg(&picture, JPEG_QUALITY)?)
}

/// Gives a piece the picture in a file, in place of any that it had.
pub fn set_picture_from_file(project: &Project, piece: PieceId, path: &Path) -> Result<()> {
    let bytes = std::fs::read(path).with_context(|| format!("{}: cannot read it", path.display()))?;
    let photo = Photo::decode(&bytes).with_context(|| path.display().to_string())?;
    let photograph = upright(photo.downscaled(PICTURE_SIDE_PIXELS), photo.exposure.orientation, Flip::None);
    set_photograph(project, piece, &photograph, Crop::default())
}

/// The pictures in a folder, in the order of their names. Hidden files are passed over.
pub(super) fn pictures_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let cannot_read = || format!("{}: cannot read it as a folder", folder.display());
    let mut paths = Vec::new();
    for entry in std::fs::read_dir(folder).with_context(cannot_read)? {
        let entry = entry.with_context(cannot_read)?;
        let path = entry.path();
        let extension = path.extension().unwrap_or_default();
        let is_picture = PICTURE_EXTENSIONS.iter().any(|known| extension.eq_ignore_ascii_case(known));
        if is_picture && path.is_file() && !entry.file_name().to_string_lossy().starts_with('.') {
            paths.push(path);
        }
    }
    ensure!(!paths.is_empty(), UsageError::new(format!("{} has no JPEG, PNG or WebP pictures", folder.display())));
    paths.sort_by_cached_key(|path| natural_sort_key(&path.to_string_lossy()));
    Ok(paths)
}
