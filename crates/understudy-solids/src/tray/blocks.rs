//! Boxes, and the grooves for text in their tops. Lengths are in millimetres, and Z is up.

use std::f32::consts::FRAC_PI_4;

use anyhow::Result;
use manifold_rust::{manifold::Manifold, types::OpType};
use understudy_model::{PlanePoint, Point, lettering_strokes};

use crate::{primitives::to_vec3, solid::Solid};

/// A cut runs this far past the face that it opens, so that no two faces coincide in the boolean.
pub const OVERCUT_MM: f32 = 1.0;
/// Deep enough to read, and shallow enough to leave the floor under it.
const GROOVE_DEPTH_MM: f32 = 0.6;
/// Half a groove's width, as a share of the letters' height.
const GROOVE_RADIUS_SHARE: f32 = 0.09;
/// Each stroke's radius is this much larger than the last one's, so that no two share a face.
const GROOVE_RADIUS_INCREMENT_MM: f32 = 0.002;
/// A groove ends in an octagon, which is turned by this many radians so that its corners are off the axes.
const OCTAGON_TURN: f32 = 0.2;

/// An axis-aligned box.
pub fn block(low_corner: [f32; 3], size: [f32; 3]) -> Manifold {
    Manifold::cube(to_vec3(size.into()), false).translate(to_vec3(low_corner.into()))
}

/// The shapes to cut from a level surface at height `top` to engrave a line of text: one for each stroke.
pub fn text_grooves(text: &str, centre: PlanePoint, letter_height: f32, top: f32) -> Vec<Manifold> {
    let groove = |(index, ends): (usize, [[f32; 2]; 2])| {
        let radius = GROOVE_RADIUS_SHARE * letter_height + GROOVE_RADIUS_INCREMENT_MM * index as f32;
        let mut hull_points = Vec::new();
        for [end_x, end_y] in ends {
            for corner in 0..8 {
                let (sin, cos) = (FRAC_PI_4 * corner as f32 + OCTAGON_TURN).sin_cos();
                let x = centre.x + letter_height * end_x + radius * cos;
                let y = centre.y + letter_height * end_y + radius * sin;
                hull_points.push(to_vec3(Point::new(x, y, top - GROOVE_DEPTH_MM)));
                hull_points.push(to_vec3(Point::new(x, y, top + OVERCUT_MM)));
            }
        }
        Manifold::hull(&hull_points)
    };
    lettering_strokes(text).into_iter().enumerate().map(groove).collect()
}

pub fn subtract_all(body: &Manifold, cuts: &[Manifold]) -> Result<Solid> {
    Solid::from_manifold(&body.difference(&Manifold::batch_boolean(cuts, OpType::Add)))
}
