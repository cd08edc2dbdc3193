//! Captions in pictures.

use image::RgbaImage;
use understudy_model::{distance_to_strokes, lettering_width, strokes};

/// Writes in white capitals of the given height, centred on a pixel.
pub fn write(picture: &mut RgbaImage, text: &str, [x, y]: [f32; 2], height: f32) {
    let (strokes, half_width) = (strokes(text), height * (lettering_width(text) / 2.0 + 0.2));
    for row in (y - height) as u32..((y + height) as u32).min(picture.height()) {
        for column in (x - half_width) as u32..((x + half_width) as u32).min(picture.width()) {
            let distance = distance_to_strokes(&strokes, [(column as f32 - x) / height, (y - row as f32) / height]);
            let ink = ((0.06 - distance) * height + 0.5).clamp(0.0, 1.0);
            picture[(column, row)].0.iter_mut().for_each(|value| *value += (f32::from(255 - *value) * ink) as u8);
        }
    }
}
