//! Decodes the TIFF that cameras and tethering programs write: uncompressed RGB, of 8 or 16 bits.

use anyhow::{Context, Result, ensure};
use image::RgbImage;

use super::{
    Photo,
    directory::{Directory, tag},
    exif::Exif,
    source::Source,
    to_srgb,
};

const RGB: u32 = 2;

pub fn decode(bytes: &[u8]) -> Result<Photo> {
    let directory = Directory::first(Source::Memory(bytes)).context("it is cut off")?;
    let number = |tag| directory.integer(tag).unwrap_or(1);
    let bits = number(tag::BITS_PER_SAMPLE);
    let channel_count = number(tag::SAMPLES_PER_PIXEL) as usize;
    // For each of these tags, 1 stands for the plain case: uncompressed, interleaved, and in whole numbers.
    let is_plain = [tag::COMPRESSION, tag::PLANAR_CONFIGURATION, tag::SAMPLE_FORMAT].map(number) == [1; 3];
    let is_rgb = number(tag::PHOTOMETRIC) == RGB && matches!(channel_count, 3 | 4) && matches!(bits, 8 | 16);
    ensure!(
        is_plain && is_rgb && directory.integer(tag::TILE_OFFSETS).is_none(),
        "it is a kind of TIFF that cannot be read; save it as uncompressed RGB, or as a JPEG"
    );

    let sample_bytes = bits as usize / 8;
    let high_byte = if directory.is_big_endian { 0 } else { sample_bytes - 1 };
    let mut rgb = Vec::new();
    for strip in directory.picture_extents() {
        ensure!(rgb.len() <= bytes.len(), "its strips overlap");
        let strip = bytes.get(strip.start as usize..strip.end as usize).context("it is cut off")?;
        for pixel in strip.chunks_exact(channel_count * sample_bytes) {
            rgb.extend([0, 1, 2].map(|channel| pixel[channel * sample_bytes + high_byte]));
        }
    }
    let width = number(tag::WIDTH);
    let height = number(tag::HEIGHT);
    rgb.truncate((width as usize).saturating_mul(height as usize).saturating_mul(3));
    ensure!(!rgb.is_empty(), "it has no pixels");
    let image = RgbImage::from_raw(width, height, rgb).context("it is cut off")?;

    let mut exif = Exif::default();
    exif.add(bytes);
    let profile = directory.bytes(tag::ICC_PROFILE);
    Ok(Photo { image, to_srgb: to_srgb(profile.as_deref(), &exif), exposure: exif.exposure() })
}
