//! Compositing, resizing and JPEG encoding of 8-bit pictures.
//!
//! Colours are premultiplied by alpha throughout. A size is a width and a height, in pixels.

use fast_image_resize::{
    FilterType, PixelTrait, ResizeAlg, ResizeOptions, Resizer,
    images::{TypedImage, TypedImageRef},
    pixels::{U8x3, U8x4},
};
use image::{ExtendedColorType, ImageResult, RgbaImage, codecs::jpeg::JpegEncoder};
use understudy_model::Colour;

/// The dark grey against which rendered heads are shown.
pub const BACKDROP: Colour = [38, 41, 48];

/// Composites `top` over `base` (Porter and Duff's "over"), with its top left corner at the given pixel of `base`.
/// Whatever falls outside `base` is cut off.
pub fn composite_over(base: &mut RgbaImage, top: &RgbaImage, [first_column, first_row]: [u32; 2]) {
    let base_row_bytes = (4 * base.width() as usize).max(1);
    let top_rows = top.chunks((4 * top.width() as usize).max(1));
    for (base_row, top_row) in base.chunks_mut(base_row_bytes).skip(first_row as usize).zip(top_rows) {
        let (base_pixels, _) = base_row.as_chunks_mut::<4>();
        let (top_pixels, _) = top_row.as_chunks::<4>();
        for (below, &above) in base_pixels.iter_mut().skip(first_column as usize).zip(top_pixels) {
            match above {
                [.., 255] => *below = above,
                [0, 0, 0, 0] => {}
                [.., alpha] => {
                    let transparency = 255 - u16::from(alpha);
                    *below = std::array::from_fn(|channel| {
                        let showing_through = u16::from(below[channel]) * transparency / 255;
                        above[channel].saturating_add(showing_through as u8)
                    });
                }
            }
        }
    }
}

/// An opaque copy of a picture, composited over a background of one colour.
pub fn flatten(picture: &RgbaImage, [red, green, blue]: Colour) -> RgbaImage {
    let mut background = RgbaImage::new(picture.width(), picture.height());
    background.as_chunks_mut().0.fill([red, green, blue, 255]);
    composite_over(&mut background, picture, [0, 0]);
    background
}

/// The largest size that has the aspect ratio of `size` and fits within the given limits. No side is less than 1.
pub fn fit_within(size: [u32; 2], [max_width, max_height]: [u32; 2]) -> [u32; 2] {
    let [width, height] = size.map(|side| f64::from(side.max(1)));
    let scale = (f64::from(max_width) / width).min(f64::from(max_height) / height);
    size.map(|side| ((f64::from(side) * scale).round() as u32).max(1))
}

/// Resizes a picture with a bilinear filter, after cropping it about its centre to the aspect ratio of `new_size`.
///
/// `pixels` holds the rows of a picture of `size`, as RGB or RGBA; its length shows which.
pub fn resized(pixels: &[u8], size: [u32; 2], new_size: [u32; 2]) -> RgbaImage {
    let has_alpha = pixels.len() == 4 * pixel_count(size);
    let rgba = if size == new_size {
        if has_alpha { pixels.to_vec() } else { rgba_from_rgb(pixels) }
    } else if has_alpha {
        resample::<U8x4>(pixels, size, new_size)
    } else {
        rgba_from_rgb(&resample::<U8x3>(pixels, size, new_size))
    };
    let [width, height] = new_size;
    // The bytes fall short only if nothing was resampled and `pixels` is shorter than `size` says. The result is then
    // an empty picture.
    RgbaImage::from_raw(width, height, rgba).unwrap_or_default()
}

fn pixel_count([width, height]: [u32; 2]) -> usize {
    width as usize * height as usize
}

fn rgba_from_rgb(rgb: &[u8]) -> Vec<u8> {
    let (pixels, _) = rgb.as_chunks::<3>();
    let rgba: Vec<[u8; 4]> = pixels.iter().map(|&[red, green, blue]| [red, green, blue, 255]).collect();
    rgba.into_flattened()
}

fn rgb_from_rgba(rgba: &[u8]) -> Vec<u8> {
    let (pixels, _) = rgba.as_chunks::<4>();
    let rgb: Vec<[u8; 3]> = pixels.iter().map(|&[red, green, blue, _]| [red, green, blue]).collect();
    rgb.into_flattened()
}

/// Crops and resizes pixels of type `P`. Fixing that type keeps the library's code for a dozen others from being
/// compiled.
fn resample<P: PixelTrait>(pixels: &[u8], [width, height]: [u32; 2], new_size: [u32; 2]) -> Vec<u8> {
    let [new_width, new_height] = new_size;
    let mut resampled = vec![0; size_of::<P>() * pixel_count(new_size)];
    let options = ResizeOptions::new()
        .resize_alg(ResizeAlg::Convolution(FilterType::Bilinear))
        .use_alpha(false)
        .fit_into_destination(None);
    if let Ok(source) = TypedImageRef::<P>::from_buffer(width, height, pixels)
        && let Ok(mut target) = TypedImage::<P>::from_buffer(new_width, new_height, &mut resampled)
    {
        // If this fails, or `pixels` was too short to get here, every byte of the result stays zero.
        Resizer::new().resize_typed(&source, &mut target, &options).ok();
    }
    resampled
}

/// Encodes a picture as a JPEG of a quality from 1 to 100, ignoring alpha.
///
/// This fails if a side is zero or more than 65,535 pixels.
pub fn encode_jpeg(picture: &RgbaImage, quality: u8) -> ImageResult<Vec<u8>> {
    let rgb = rgb_from_rgba(picture);
    let mut jpeg = Vec::new();
    let mut encoder = JpegEncoder::new_with_quality(&mut jpeg, quality);
    encoder.encode(&rgb, picture.width(), picture.height(), ExtendedColorType::Rgb8)?;
    Ok(jpeg)
}
