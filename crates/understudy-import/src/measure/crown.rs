//! Finds the height of the crown: the top of the skull, without the ears, horns or crest that grow from it.
//!
//! The crown is the top of the highest ball that fits under the skin on the midline. This is a morphological opening,
//! which removes whatever is narrower than the ball. Where the skin ends below the crown because hair or a hat hides
//! the rest, the missing scalp is taken to be a dome that continues the skin.

use understudy_model::{Bounds, DepthMap, Point};

use super::{front_view::FrontView, skin::Skin};

/// The ball's radius, as a share of the head's least extent. A skull's own is about twice this, and a horn's far less.
const BALL_RADIUS_SHARE: f32 = 0.25;
/// The skin is drawn from above with this many pixels to the ball's radius.
const RADIUS_PIXELS: i32 = 24;
/// Bounds the size of that picture, if the head is very flat.
const MAX_PIXELS: f32 = 1024.0;
/// What is within this share of the head's height from the top of the skin is at the top. The corners of a coarse
/// mesh stand about that far above a ball.
const AT_TOP_SHARE: f32 = 0.025;

pub fn find_crown(skin: &Skin, rest: &[Point], front: &FrontView, chin: f32) -> f32 {
    let near_top = front.top - AT_TOP_SHARE * (front.top - chin);
    if let Some(steepness) = steepness_of_open_top(skin, near_top) {
        return front.top + steepness * skull_width(front, chin) / 2.0;
    }
    let ball_top = top_of_highest_ball(skin, rest, chin);
    // A ball that stays near the mouth has met a hole in the skin, or is too large for a head that tapers.
    let mid_face = (skin.mouth_level.unwrap_or(chin).max(chin) + front.top) / 2.0;
    ball_top.filter(|&top| mid_face < top && top < near_top).unwrap_or(front.top)
}

/// If the skin has an open edge across the midline above `near_top`, how steeply it rises there: from 0 where it is
/// level to 1 where it is upright. A dome that continues it rises by that share of its radius.
fn steepness_of_open_top(skin: &Skin, near_top: f32) -> Option<f32> {
    let at_top = skin.open_edges.iter().filter(|edge| edge.heights.end > near_top);
    at_top.map(|edge| 1.0 - edge.normal.y.abs()).reduce(f32::min)
}

/// The median width of the skin above the chin, on which ears have little effect.
fn skull_width(front: &FrontView, chin: f32) -> f32 {
    let rows = front.rows.clone().filter(|&row| front.height_of(row) >= chin);
    let mut widths: Vec<f32> = rows.map(|row| front.width(row)).collect();
    widths.sort_by(f32::total_cmp);
    widths.get(widths.len() / 2).copied().unwrap_or(0.0)
}

/// It is minus infinity if the ball fits nowhere, and `None` if the head is flat.
fn top_of_highest_ball(skin: &Skin, rest: &[Point], chin: f32) -> Option<f32> {
    let head = Bounds::of(skin.corners(rest).filter(|point| point.y >= chin));
    let radius = BALL_RADIUS_SHARE * head.size().min();
    let pixel = Some(radius / RADIUS_PIXELS as f32).filter(|&pixel| pixel * MAX_PIXELS > head.size().max())?;
    let mut from_above = DepthMap::new(Point::y(), [head.low, head.high], 0.0, pixel);
    from_above.draw(rest, &skin.triangles);

    let steps = (head.size().z / pixel) as usize;
    let centres = (0..=steps).map(|step| Point::new(skin.midline, 0.0, head.low.z + step as f32 * pixel));
    centres.map(|centre| highest_centre(&from_above, centre, radius) + radius).reduce(f32::max)
}

/// How high the centre of a ball can rise over a point before the ball touches the skin.
fn highest_centre(from_above: &DepthMap, over: Point, radius: f32) -> f32 {
    let mut highest = f32::INFINITY;
    for across in -RADIUS_PIXELS..=RADIUS_PIXELS {
        for along in -RADIUS_PIXELS..=RADIUS_PIXELS {
            let offset = Point::new(across as f32, 0.0, along as f32) * from_above.pixel_mm;
            if offset.norm() < radius {
                let pixel = from_above.pixel_index(from_above.project(over + offset));
                let skin_height = pixel.map_or(f32::NEG_INFINITY, |pixel| from_above.heights()[pixel]);
                highest = highest.min(skin_height - (radius.powi(2) - offset.norm_squared()).sqrt());
            }
        }
    }
    highest
}
