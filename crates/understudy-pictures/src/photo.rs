//! Decodes a camera's picture with its EXIF data, shrinks it, turns it the right way up and measures its luma.
//!
//! It reads JPEG, PNG, WebP, HEIC and uncompressed TIFF, and a RAW file through the JPEG preview in it. Whatever colour
//! space a file is in, the pixels that are handed out are sRGB.

mod colour;
mod directory;
mod exif;
mod fingerprint;
mod heif;
mod jpeg;
mod layout;
mod raw;
mod source;
#[cfg(test)]
mod tests;
mod tiff;

use std::io::Cursor;

use anyhow::{Context, Result, ensure};
use image::{DynamicImage, ImageDecoder, ImageReader, RgbImage, RgbaImage, metadata::Orientation};
use serde::{Deserialize, Serialize};
use understudy_model::Exposure;

use self::{colour::ToSrgb, exif::Exif, layout::Format, source::Source};
pub use self::{fingerprint::Fingerprint, layout::is_cut_off, raw::embedded_preview};
use crate::picture::{fit_within, resized};

/// The most memory that decoding may take, so that a damaged header cannot exhaust it.
const MAX_DECODED_BYTES: u64 = 1 << 30;
/// The shares of red, green and blue in luma (Rec. 709), in 256ths.
const LUMA_WEIGHTS: [u16; 3] = [54, 183, 19];
/// How far into a file the start of its EXIF data is looked for.
const EXIF_SEARCH_BYTES: usize = 1 << 16;
const UNREADABLE: &str = "it is not a picture that can be read";

/// How pictures must be flipped because of the way the camera is mounted, beyond what their EXIF orientation says.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Flip {
    #[default]
    None,
    Horizontal,
    Vertical,
    /// Both ways, which turns the picture upside down.
    Both,
}

/// A decoded photograph, to which the orientation in `exposure` has not been applied.
pub struct Photo {
    /// In the file's own colour space.
    image: RgbImage,
    /// It is applied after shrinking, when there are fewer pixels to convert. An sRGB picture has none.
    to_srgb: Option<ToSrgb>,
    /// What its EXIF data say. The brightness is left at zero, for the caller to measure.
    pub exposure: Exposure,
}

impl Photo {
    /// Decodes a file's contents. It fails if they are empty, cut off or not a picture.
    pub fn decode(bytes: &[u8]) -> Result<Self> {
        ensure!(!bytes.is_empty(), "it is empty");
        ensure!(!is_cut_off(bytes), "it is cut off");
        if raw::is_raw(bytes) {
            let preview = embedded_preview(bytes)
                .context("it has no JPEG preview to show it by; set the camera to JPEG or RAW+JPEG")?;
            return Self::decode_common_format(preview, raw::own_exif(bytes));
        }
        match Format::of(Source::Memory(bytes)) {
            Format::Heif => heif::decode(bytes),
            Format::Tiff => tiff::decode(bytes),
            _ => Self::decode_common_format(bytes, Exif::default()),
        }
    }

    /// Decodes a JPEG, PNG or WebP. `outer_exif` is that of a RAW file around it, and counts for more than its own.
    fn decode_common_format(bytes: &[u8], outer_exif: Exif) -> Result<Self> {
        let mut reader = ImageReader::new(Cursor::new(bytes)).with_guessed_format()?;
        let mut limits = image::Limits::default();
        limits.max_alloc = Some(MAX_DECODED_BYTES);
        reader.limits(limits);
        let mut decoder = reader.into_decoder().context(UNREADABLE)?;
        ensure!(decoder.total_bytes() <= MAX_DECODED_BYTES, "{UNREADABLE}: it is too large");
        // Many pictures, such as frames of live view, have neither of these.
        let profile = decoder.icc_profile().ok().flatten();
        let own_exif = decoder.exif_metadata().ok().flatten().unwrap_or_default();
        let mut exif = outer_exif;
        exif.add(&own_exif);
        let image = DynamicImage::from_decoder(decoder).context(UNREADABLE)?.into_rgb8();
        Ok(Self { image, to_srgb: to_srgb(profile.as_deref(), &exif), exposure: exif.exposure() })
    }

    /// Its width and height, in pixels.
    pub fn size(&self) -> [u32; 2] {
        [self.image.width(), self.image.height()]
    }

    /// An opaque sRGB copy that is shrunk, if need be, until neither side has more than `max_side` pixels.
    pub fn downscaled(&self, max_side: u32) -> RgbaImage {
        let size = self.size();
        let is_too_large = size.iter().any(|&side| side > max_side);
        self.resized(if is_too_large { fit_within(size, [max_side; 2]) } else { size })
    }

    /// An opaque sRGB copy of exactly this size, cropped about its centre if its shape is another.
    pub fn resized(&self, new_size: [u32; 2]) -> RgbaImage {
        let mut picture = resized(&self.image, self.size(), new_size);
        if let Some(to_srgb) = &self.to_srgb {
            to_srgb.convert(&mut picture);
        }
        picture
    }
}

/// When a JPEG or RAW file was taken by the camera's clock, as text that is the same for both files of a pair.
pub fn moment_taken(bytes: &[u8]) -> Option<String> {
    let mut exif = raw::own_exif(bytes);
    let head = &bytes[..bytes.len().min(EXIF_SEARCH_BYTES)];
    // This also finds the EXIF data of a preview near the start of a RAW file, which is where Fujifilm keeps them.
    if let Some(start) = head.windows(exif::SIGNATURE.len()).position(|found| found == exif::SIGNATURE) {
        exif.add(&bytes[start..]);
    }
    exif.moment_taken()
}

/// The conversion that a picture needs. A profile overrules the EXIF data, which editors often leave as they were.
fn to_srgb(profile: Option<&[u8]>, exif: &Exif) -> Option<ToSrgb> {
    match profile {
        Some(profile) => ToSrgb::from_profile(profile),
        None if exif.is_adobe_rgb() => ToSrgb::from_adobe_rgb(),
        None => None,
    }
}

/// Turns a picture the right way up: applies its EXIF orientation (1 to 8), if it has one, and then the flip.
pub fn upright(picture: RgbaImage, exif_orientation: Option<u8>, flip: Flip) -> RgbaImage {
    let mut picture = DynamicImage::from(picture);
    picture.apply_orientation(exif_orientation.and_then(Orientation::from_exif).unwrap_or(Orientation::NoTransforms));
    picture.apply_orientation(match flip {
        Flip::None => Orientation::NoTransforms,
        Flip::Horizontal => Orientation::FlipHorizontal,
        Flip::Vertical => Orientation::FlipVertical,
        Flip::Both => Orientation::Rotate180,
    });
    picture.into_rgba8()
}

/// The perceived brightness of a pixel whose first three bytes are red, green and blue.
#[inline]
pub fn luma(pixel: &[u8]) -> u8 {
    let weighted = |channel: usize| LUMA_WEIGHTS[channel] * u16::from(pixel[channel]);
    ((weighted(0) + weighted(1) + weighted(2)) >> 8) as u8
}

/// The mean luma of a picture, from 0 to 255.
pub fn mean_luma(picture: &RgbaImage) -> f32 {
    let total: u64 = picture.pixels().map(|pixel| u64::from(luma(&pixel.0))).sum();
    let pixel_count = picture.len() / 4;
    total as f32 / pixel_count.max(1) as f32
}
