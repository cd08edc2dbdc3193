//! Decides whether a picture's opacity cuts holes in a surface, and joins a separate opacity map to a colour picture.

use std::io::Cursor;

use image::{ImageFormat, Rgba, RgbaImage};
use understudy_model::{MaterialTexture, Texture, Wrap};

use crate::formats::materials::MIN_SOLID_OPACITY;

/// An opacity this near to 0 or 255 counts as clear or solid. The margin allows for lossy compression.
const EXTREME_ALPHA_MARGIN: u8 = 8;

/// Cuts the surface away where the picture's opacity is below `cutoff`. A picture with no such pixel is left opaque.
pub fn cut_out_below(texture: &mut MaterialTexture, cutoff: f32) {
    let has_holes =
        texture.picture.as_deref().is_none_or(|picture| alphas(picture).any(|alpha| f32::from(alpha) < 255.0 * cutoff));
    texture.alpha_cutoff = has_holes.then_some(cutoff);
}

/// For a material that does not say what its picture's alpha means. Game artists keep gloss there, which is mostly
/// grey, so it is taken for opacity only if most pixels are clear or solid, and some are solid.
pub fn cut_out_if_stencil(texture: &mut MaterialTexture) {
    let Some(picture) = texture.picture.as_deref() else { return };
    let clear = alphas(picture).filter(|&alpha| alpha <= EXTREME_ALPHA_MARGIN).count();
    let solid = alphas(picture).filter(|&alpha| alpha >= u8::MAX - EXTREME_ALPHA_MARGIN).count();
    if clear > 0 && solid > 0 && 2 * (clear + solid) > alphas(picture).count() {
        texture.alpha_cutoff = Some(MIN_SOLID_OPACITY);
    }
}

/// A PNG of one picture's colours, or white if there is none, with another as its opacity. That is the map's own alpha
/// if it has any, and otherwise its brightness. The result is as large as the larger of the two.
pub fn join_opacity(colours: Option<&Texture>, map: &Texture) -> Option<Vec<u8>> {
    let larger = colours.filter(|colours| colours.pixels().len() > map.pixels().len()).unwrap_or(map);
    let (width, height) = larger.pixels().dimensions();
    let map_has_alpha = alphas(map).any(|alpha| alpha < u8::MAX);
    let joined = RgbaImage::from_fn(width, height, |x, y| {
        let uv = [(x as f32 + 0.5) / width as f32, (y as f32 + 0.5) / height as f32];
        let sample = |picture: &Texture| picture.sample(uv, [Wrap::Clamp; 2], 0.0);
        let [red, green, blue, _] = colours.map_or([1.0; 4], sample);
        let [map_red, map_green, map_blue, map_alpha] = sample(map);
        let opacity = if map_has_alpha { map_alpha } else { (map_red + map_green + map_blue) / 3.0 };
        Rgba([red, green, blue, opacity].map(|value| (255.0 * value).round() as u8))
    });
    let mut file = Cursor::new(Vec::new());
    joined.write_to(&mut file, ImageFormat::Png).ok()?;
    Some(file.into_inner())
}

fn alphas(picture: &Texture) -> impl Iterator<Item = u8> {
    picture.pixels().pixels().map(|&Rgba([.., alpha])| alpha)
}
