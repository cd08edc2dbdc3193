//! Decodes a camera's JPEG or PNG with its EXIF data, shrinks it, turns it the right way up and measures its luma.

use std::io::Cursor;

use anyhow::{Context, Result, ensure};
use exif::{In, Tag, Value};
use image::{DynamicImage, ImageReader, RgbaImage, metadata::Orientation};
use serde::{Deserialize, Serialize};
use understudy_model::{Exposure, is_complete_jpeg};

use crate::picture::{fit_within, resized};

const JPEG_SIGNATURE: [u8; 2] = [0xFF, 0xD8];
/// The most memory that decoding may take, so that a damaged header cannot exhaust it.
const MAX_DECODED_BYTES: u64 = 1 << 30;
/// The shares of red, green and blue in luma (Rec. 709), in 256ths.
const LUMA_WEIGHTS: [u16; 3] = [54, 183, 19];
/// The value with which EXIF's exposure mode and white balance say "automatic".
const EXIF_AUTOMATIC: u32 = 0;
/// EXIF's exposure program for "manual". Every higher value is some kind of automatic exposure.
const EXIF_MANUAL_PROGRAM: u32 = 1;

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

/// A decoded photograph, as the sensor saw it: no orientation has been applied.
pub struct Photo {
    /// Always 8-bit RGB.
    image: DynamicImage,
    /// What its EXIF data say. The brightness is left at zero, for the caller to measure.
    pub exposure: Exposure,
}

impl Photo {
    /// Decodes a file's contents. It fails if they are empty, cut off or not a picture.
    pub fn decode(bytes: &[u8]) -> Result<Self> {
        ensure!(!bytes.is_empty(), "it is empty");
        ensure!(!bytes.starts_with(&JPEG_SIGNATURE) || is_complete_jpeg(bytes), "it is cut off");
        let mut reader = ImageReader::new(Cursor::new(bytes)).with_guessed_format()?;
        let mut limits = image::Limits::default();
        limits.max_alloc = Some(MAX_DECODED_BYTES);
        reader.limits(limits);
        let decoded = reader.decode().context("it is not a picture that can be read")?;
        // Many pictures, such as frames of live view, have no EXIF data.
        let exposure = read_exposure(bytes).unwrap_or_default();
        Ok(Self { image: decoded.into_rgb8().into(), exposure })
    }

    /// Its width and height, in pixels.
    pub fn size(&self) -> [u32; 2] {
        [self.image.width(), self.image.height()]
    }

    /// An opaque copy that is shrunk, if need be, until neither side has more than `max_side` pixels.
    pub fn downscaled(&self, max_side: u32) -> RgbaImage {
        let size = self.size();
        let is_too_large = size.iter().any(|&side| side > max_side);
        let new_size = if is_too_large { fit_within(size, [max_side; 2]) } else { size };
        resized(self.image.as_bytes(), size, new_size)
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

/// Reads the camera's settings from a file's EXIF data. If those are partly damaged, the rest is still used.
fn read_exposure(bytes: &[u8]) -> Option<Exposure> {
    let outcome = exif::Reader::new().continue_on_error(true).read_from_container(&mut Cursor::new(bytes));
    let exif = outcome.or_else(|error| error.distill_partial_result(drop)).ok()?;
    let integer = |tag| exif.get_field(tag, In::PRIMARY)?.value.get_uint(0);
    let rational = |tag| match &exif.get_field(tag, In::PRIMARY)?.value {
        Value::Rational(values) => values.first().map(exif::Rational::to_f32).filter(|value| value.is_finite()),
        _ => None,
    };
    Some(Exposure {
        brightness: 0.0,
        iso: integer(Tag::PhotographicSensitivity),
        seconds: rational(Tag::ExposureTime),
        f_number: rational(Tag::FNumber),
        automatic_exposure: integer(Tag::ExposureMode) == Some(EXIF_AUTOMATIC)
            || integer(Tag::ExposureProgram).is_some_and(|program| program > EXIF_MANUAL_PROGRAM),
        automatic_white_balance: integer(Tag::WhiteBalance) == Some(EXIF_AUTOMATIC),
        orientation: integer(Tag::Orientation).and_then(|value| value.try_into().ok()),
    })
}
