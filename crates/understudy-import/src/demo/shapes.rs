//! The rig's shapes. They have ARKit's names, so that recorded performances drive them too.

use nalgebra::Rotation3;
use understudy_model::Point;

use super::{
    blob,
    head::{MOUTH_Y, Tissue, Vertex},
    ramp,
};

/// A name, a number of stops, and a vertex's offset at a weight.
pub type Entry = (&'static str, usize, fn(&Vertex, f32) -> Point);

pub const SHAPES: [Entry; 19] = [
    ("jawOpen", 1, |v, _| jaw(v)),
    ("mouthSmileLeft", 1, |v, _| corner(v, 1.0, [1.7, 2.3])),
    ("mouthSmileRight", 1, |v, _| corner(v, -1.0, [1.7, 2.3])),
    ("mouthFrownLeft", 1, |v, _| corner(v, 1.0, [0.2, -2.2])),
    ("mouthFrownRight", 1, |v, _| corner(v, -1.0, [0.2, -2.2])),
    ("mouthStretchLeft", 1, |v, _| corner(v, 1.0, [1.8, -0.3])),
    ("mouthStretchRight", 1, |v, _| corner(v, -1.0, [1.8, -0.3])),
    ("mouthPucker", 1, |v, _| lips(v, |_| Point::new(-0.42 * v.at.x, 0.0, 1.7))),
    ("mouthFunnel", 1, |v, _| lips(v, |above| Point::new(-0.25 * v.at.x, 1.0 * above, 1.1))),
    ("mouthUpperUp", 1, |v, _| lips(v, |above| Point::new(0.0, 1.1 * above.max(0.0), 0.1))),
    ("eyeBlinkLeft", 4, |v, weight| lid(v, 1.0, [0.88 * weight, -0.5 * weight])),
    ("eyeBlinkRight", 4, |v, weight| lid(v, -1.0, [0.88 * weight, -0.5 * weight])),
    ("eyeWideLeft", 1, |v, _| lid(v, 1.0, [-0.3, 0.12])),
    ("eyeWideRight", 1, |v, _| lid(v, -1.0, [-0.3, 0.12])),
    ("browInnerUp", 1, |v, _| brow(v, 1.0, 4.5, 2.3) + brow(v, -1.0, 4.5, 2.3)),
    ("browOuterUpLeft", 1, |v, _| brow(v, 1.0, 11.5, 2.2)),
    ("browOuterUpRight", 1, |v, _| brow(v, -1.0, 11.5, 2.2)),
    ("browDownLeft", 1, |v, _| brow(v, 1.0, 5.5, -1.9)),
    ("browDownRight", 1, |v, _| brow(v, -1.0, 5.5, -1.9)),
];

fn turned(point: Point, about: Point, radians: f32) -> Point {
    Rotation3::from_euler_angles(radians, 0.0, 0.0) * (point - about) + about - point
}

fn jaw(vertex: &Vertex) -> Point {
    let share = match vertex.tissue {
        Tissue::Skin { out, above } => ramp(0.45, -0.95, above) * ramp(1.15, 0.3, out),
        Tissue::Jaw => 1.0,
        _ => 0.0,
    };
    share * turned(vertex.at, Point::new(0.0, -7.0, -6.0), 0.25)
}

fn lips(vertex: &Vertex, offset: impl Fn(f32) -> Point) -> Point {
    let Tissue::Skin { out, above } = vertex.tissue else { return Point::zeros() };
    offset(above) * ramp(0.42 - 0.14 * above, 0.03, out) * ramp(9.0, 15.0, vertex.at.z)
}

fn corner(vertex: &Vertex, side: f32, [outward, up]: [f32; 2]) -> Point {
    let Tissue::Skin { .. } = vertex.tissue else { return Point::zeros() };
    Point::new(side * outward, up, 0.2 * up - 0.45 * outward) * blob(vertex.at, [7.6 * side, MOUTH_Y + 0.8], [9.0, 9.0])
}

fn lid(vertex: &Vertex, side: f32, [upper_turn, lower_turn]: [f32; 2]) -> Point {
    match vertex.tissue {
        Tissue::Lid { centre, upper } if centre.x * side > 0.0 => {
            turned(vertex.at, centre, if upper { upper_turn } else { lower_turn })
        }
        _ => Point::zeros(),
    }
}

/// Slides the brow and the skin under it along the forehead.
fn brow(vertex: &Vertex, side: f32, x: f32, up: f32) -> Point {
    let share = match vertex.tissue {
        Tissue::Brow => blob(vertex.at, [x * side, vertex.at.y], [10.0, 1.0]),
        Tissue::Skin { .. } => 0.3 * blob(vertex.at, [x * side, 13.0], [9.0, 6.0]),
        _ => 0.0,
    };
    share * turned(vertex.at, Point::zeros(), -up / 19.0)
}
