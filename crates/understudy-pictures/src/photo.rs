//! Reads a camera's picture: whole, the right way up, and small enough to show.

use std::io::Cursor;

use anyhow::{Context, Result, ensure};
use exif::{In, Tag, Value};
use image::{DynamicImage, ImageReader, RgbaImage, metadata::Orientation};
use serde::{Deserialize, Serialize};
use understudy_model::{Exposure, jpeg_ends};

use super::{fitted, resized};

/// How the camera hangs, beyond what its pictures say.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Flip {
    #[default]
    None,
    Horizontal,
    Vertical,
    /// Upside down
    Both,
}

pub struct Photo {
    image: DynamicImage,
    /// The brightness is not yet measured.
    pub exposure: Exposure,
}

impl Photo {
    pub fn decode(bytes: &[u8]) -> Result<Self> {
        ensure!(!bytes.is_empty(), "it is empty");
        ensure!(!bytes.starts_with(&[0xFF, 0xD8]) || jpeg_ends(bytes), "it is cut off");
        let mut reader = ImageReader::new(Cursor::new(bytes)).with_guessed_format()?;
        let mut limits = image::Limits::default();
        limits.max_alloc = Some(1 << 30);
        reader.limits(limits);
        let image = reader.decode().context("it is not a picture that can be read")?;
        let image = if image.as_rgb8().is_some() { image } else { image.into_rgb8().into() };
        Ok(Self { image, exposure: read_exif(bytes).unwrap_or_default() })
    }

    pub fn pixels(&self) -> [u32; 2] {
        [self.image.width(), self.image.height()]
    }

    /// As the sensor saw it, with no side longer than `longest`.
    pub fn reduced(&self, longest: u32) -> RgbaImage {
        let size = self.pixels();
        resized(
            self.image.as_bytes(),
            size,
            if size[0].max(size[1]) > longest { fitted(size, [longest; 2]) } else { size },
        )
    }
}

/// Applies an EXIF orientation, then the flip.
pub fn upright(picture: RgbaImage, orientation: Option<u8>, flip: Flip) -> RgbaImage {
    let mut picture = DynamicImage::from(picture);
    picture.apply_orientation(orientation.and_then(Orientation::from_exif).unwrap_or(Orientation::NoTransforms));
    picture.apply_orientation(match flip {
        Flip::None => Orientation::NoTransforms,
        Flip::Horizontal => Orientation::FlipHorizontal,
        Flip::Vertical => Orientation::FlipVertical,
        Flip::Both => Orientation::Rotate180,
    });
    picture.into_rgba8()
}

pub fn luma(pixel: &[u8]) -> u8 {
    ((54 * u16::from(pixel[0]) + 183 * u16::from(pixel[1]) + 19 * u16::from(pixel[2])) >> 8) as u8
}

fn read_exif(bytes: &[u8]) -> Option<Exposure> {
    let read = exif::Reader::new().continue_on_error(true).read_from_container(&mut Cursor::new(bytes));
    let exif = read.or_else(|error| error.distill_partial_result(drop)).ok()?;
    let whole = |tag| exif.get_field(tag, In::PRIMARY)?.value.get_uint(0);
    let fraction = |tag| match &exif.get_field(tag, In::PRIMARY)?.value {
        Value::Rational(values) => values.first().map(exif::Rational::to_f32).filter(|value| value.is_finite()),
        _ => None,
    };
    Some(Exposure {
        brightness: 0.0,
        iso: whole(Tag::PhotographicSensitivity),
        seconds: fraction(Tag::ExposureTime),
        f_number: fraction(Tag::FNumber),
        automatic_exposure: whole(Tag::ExposureMode) == Some(0)
            || whole(Tag::ExposureProgram).is_some_and(|program| program > 1),
        automatic_white_balance: whole(Tag::WhiteBalance) == Some(0),
        orientation: whole(Tag::Orientation).and_then(|value| value.try_into().ok()),
    })
}

/// The mean luma.
pub fn brightness(picture: &RgbaImage) -> f32 {
    picture.pixels().map(|pixel| u64::from(luma(&pixel.0))).sum::<u64>() as f32 / (picture.len() / 4).max(1) as f32
}
