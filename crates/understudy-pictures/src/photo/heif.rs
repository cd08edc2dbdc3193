//! Decodes the HEIC and HEIF pictures of phones and of some cameras.
//!
//! The library's steps are called one by one, because its own `decode` takes a picture that states no colour coding for
//! limited-range video. iPhones state none, and their pictures are coded like JPEGs.

use std::hash::Hasher;

use anyhow::{Context as _, Result, ensure};
use heic_rs::{MatrixCoefficients, Nclx, PixelLayout, Range, context::Context, hevc::Frame};
use image::RgbImage;
use rayon::prelude::*;
use understudy_model::Exposure;

use super::{MAX_DECODED_BYTES, Photo, colour::ToSrgb, exif::Exif};

/// While it is decoded, a pixel takes up to about this many bytes.
const BYTES_PER_PIXEL: u64 = 4;
const MAX_PIXELS: u64 = MAX_DECODED_BYTES / BYTES_PER_PIXEL;
/// The numbers in ITU-T H.273 of the two curves for high dynamic range, PQ and HLG.
const HDR_CURVES: [u16; 2] = [16, 18];
const CODED_LIKE_JPEG: Nclx =
    Nclx { primaries: 1, transfer: 13, matrix: MatrixCoefficients::Bt601, matrix_code: 6, range: Range::Full };

/// The picture is turned as the file says, so its EXIF orientation, which only repeats that, is dropped.
pub fn decode(bytes: &[u8]) -> Result<Photo> {
    // The decoder is young, and a damaged file must not end the program.
    let outcome = std::panic::catch_unwind(|| decode_primary(bytes)).ok().context("its decoder failed").flatten();
    outcome.context(
        "it is a HEIC picture that cannot be read (set the camera to JPEG; \
         on an iPhone, choose Settings, Camera, Formats, Most Compatible)",
    )
}

fn decode_primary(bytes: &[u8]) -> Result<Photo> {
    let file = Context::open(bytes)?;
    let primary = file.meta.primary;
    let properties = file.props(primary)?;
    let (width, height) = file.coded_size(primary, &properties)?;
    heic_rs::image::check_pixels(width, height, MAX_PIXELS)?;

    let tiles = tiles(&file)?;
    let tile_properties = file.props(*tiles.first().context("it has no tiles")?)?;
    let coding = properties.nclx.or(tile_properties.nclx).unwrap_or(CODED_LIKE_JPEG);
    ensure!(!HDR_CURVES.contains(&coding.transfer), "it is in high dynamic range (HDR PQ or HLG)");

    let frame = match file.grid(primary)? {
        Some((grid, _)) => {
            let frames: Vec<Frame> = tiles.par_iter().map(|&tile| decode_tile(&file, tile)).collect::<Result<_>>()?;
            heic_rs::grid::compose(&grid, &frames, MAX_PIXELS)?
        }
        None => decode_tile(&file, primary)?,
    };
    let coded = heic_rs::color::convert(&frame, None, coding, PixelLayout::Rgb8, MAX_PIXELS, None)?;
    let turned = heic_rs::transform::apply_all(coded, &properties.transforms)?;
    let image = RgbImage::from_raw(turned.width, turned.height, turned.data).context("it has too few pixels")?;

    let mut exif = Exif::default();
    exif.add(file.exif(primary).ok().flatten().unwrap_or_default());
    let to_srgb = match properties.icc.or(tile_properties.icc) {
        Some(profile) => ToSrgb::from_profile(profile),
        None => ToSrgb::from_numbered_primaries(coding.primaries),
    };
    Ok(Photo { image, to_srgb, exposure: Exposure { orientation: None, ..exif.exposure() } })
}

/// The items that hold the main picture's coded data.
fn tiles(file: &Context) -> Result<Vec<u32>> {
    let primary = file.meta.primary;
    Ok(file.grid(primary)?.map_or_else(|| vec![primary], |(_, tiles)| tiles))
}

fn decode_tile(file: &Context, tile: u32) -> Result<Frame> {
    let properties = file.props(tile)?;
    let configuration = properties.hvcc.as_ref().context("it is not coded as HEVC")?;
    let data = file.item_data(tile)?;
    let frame = heic_rs::hevc::decode_still(&configuration.parameter_sets(), &configuration.split_nals(&data)?)?;
    frame.validate()?;
    Ok(frame)
}

/// Hashes the main picture's coded data, among which a HEIF also keeps its metadata.
pub fn hash_picture_data(bytes: &[u8], hasher: &mut impl Hasher) -> Result<()> {
    let file = Context::open(bytes)?;
    for tile in tiles(&file)? {
        hasher.write(&file.item_data(tile)?);
    }
    Ok(())
}
