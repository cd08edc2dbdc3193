//! Small operations on pictures. Colours are multiplied by alpha throughout.

use fast_image_resize::{
    FilterType, PixelTrait, ResizeAlg, ResizeOptions, Resizer,
    images::{TypedImage, TypedImageRef},
    pixels::{U8x3, U8x4},
};
use image::{ExtendedColorType, RgbaImage, codecs::jpeg::JpegEncoder};
use understudy_model::Colour;

pub const BACKDROP: Colour = [38, 41, 48];

/// Lays `top` over `base` with its corner at a place.
pub fn lay_over(base: &mut RgbaImage, top: &RgbaImage, [left, upper]: [u32; 2]) {
    for (base, top) in base.rows_mut().skip(upper as usize).zip(top.rows()) {
        for (base, top) in base.skip(left as usize).zip(top) {
            let through = 255 - u16::from(top[3]);
            base.0 = std::array::from_fn(|c| top[c].saturating_add((u16::from(base[c]) * through / 255) as u8));
        }
    }
}

pub fn flatten(picture: &RgbaImage, [red, green, blue]: Colour) -> RgbaImage {
    let mut base = RgbaImage::from_pixel(picture.width(), picture.height(), [red, green, blue, 255].into());
    lay_over(&mut base, picture, [0, 0]);
    base
}

/// The largest size with the shape of `size` that fits in `within`.
pub fn fitted(size: [u32; 2], within: [u32; 2]) -> [u32; 2] {
    let scale =
        (f64::from(within[0]) / f64::from(size[0].max(1))).min(f64::from(within[1]) / f64::from(size[1].max(1)));
    size.map(|pixels| ((f64::from(pixels) * scale).round() as u32).max(1))
}

/// `pixels` holds three or four bytes for each pixel of `from`. The result is cropped about its
/// middle to the shape of `to`.
pub fn resized(pixels: &[u8], from: [u32; 2], to: [u32; 2]) -> RgbaImage {
    let bytes = match pixels.len() == 4 * from[0] as usize * from[1] as usize {
        true if from == to => pixels.to_vec(),
        true => resized_as::<U8x4>(pixels, from, to),
        false if from == to => opaque(pixels),
        false => opaque(&resized_as::<U8x3>(pixels, from, to)),
    };
    RgbaImage::from_raw(to[0], to[1], bytes).unwrap_or_default()
}

fn opaque(colours: &[u8]) -> Vec<u8> {
    colours
        .as_chunks::<3>()
        .0
        .iter()
        .map(|&[red, green, blue]| [red, green, blue, 255])
        .collect::<Vec<_>>()
        .into_flattened()
}

/// Naming the kind of pixel keeps a dozen others from being compiled.
fn resized_as<P: PixelTrait>(pixels: &[u8], from: [u32; 2], to: [u32; 2]) -> Vec<u8> {
    let mut bytes = vec![0; size_of::<P>() * to[0] as usize * to[1] as usize];
    let options = ResizeOptions::new()
        .resize_alg(ResizeAlg::Convolution(FilterType::Bilinear))
        .use_alpha(false)
        .fit_into_destination(None);
    if let (Ok(source), Ok(mut target)) = (
        TypedImageRef::<P>::from_buffer(from[0], from[1], pixels),
        TypedImage::<P>::from_buffer(to[0], to[1], &mut bytes),
    ) {
        // Only a picture with no pixels is refused, and it stays black.
        Resizer::new().resize_typed(&source, &mut target, &options).ok();
    }
    bytes
}

/// Alpha is ignored.
pub fn encode_jpeg(picture: &RgbaImage, quality: u8) -> Vec<u8> {
    let colours: Vec<u8> = picture
        .as_chunks::<4>()
        .0
        .iter()
        .map(|&[red, green, blue, _]| [red, green, blue])
        .collect::<Vec<_>>()
        .into_flattened();
    let mut bytes = Vec::new();
    let encoded = JpegEncoder::new_with_quality(&mut bytes, quality).encode(
        &colours,
        picture.width(),
        picture.height(),
        ExtendedColorType::Rgb8,
    );
    encoded.map_or(Vec::new(), |()| bytes)
}
