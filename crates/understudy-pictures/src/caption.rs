//! Writes captions into pictures, in a stroke font that is anti-aliased by each pixel's distance from the strokes.

use image::RgbaImage;
use understudy_model::{distance_to_strokes, lettering_strokes, lettering_width};

/// Half the thickness of a stroke, in letter heights.
const STROKE_RADIUS: f32 = 0.06;
/// How far beyond each end of the text pixels are visited, in letter heights, so that no stroke is clipped.
const SIDE_MARGIN: f32 = 0.2;

/// Writes one line of white capitals. Its centre is given in pixels right and down, and its height in pixels.
pub fn draw_caption(picture: &mut RgbaImage, text: &str, [centre_x, centre_y]: [f32; 2], height: f32) {
    let segments = lettering_strokes(text);
    let half_width = height * (lettering_width(text) / 2.0 + SIDE_MARGIN);
    let rows = (centre_y - height) as u32..((centre_y + height) as u32).min(picture.height());
    let columns = (centre_x - half_width) as u32..((centre_x + half_width) as u32).min(picture.width());
    // A stroke has no effect on pixels that are farther than this from it, in letter heights.
    let reach = STROKE_RADIUS + 0.5 / height;
    let mut nearby = Vec::new();
    for column in columns {
        // The font measures in letter heights, with Y up.
        let x = (column as f32 - centre_x) / height;
        nearby.clear();
        nearby.extend(
            segments.iter().filter(|[[from, _], [to, _]]| from.min(*to) - reach < x && x < from.max(*to) + reach),
        );
        for row in rows.clone() {
            let in_font = [x, (centre_y - row as f32) / height];
            let pixels_inside_stroke = (STROKE_RADIUS - distance_to_strokes(&nearby, in_font)) * height;
            let coverage = (pixels_inside_stroke + 0.5).clamp(0.0, 1.0);
            for channel in &mut picture[(column, row)].0 {
                *channel += (f32::from(255 - *channel) * coverage) as u8;
            }
        }
    }
}
