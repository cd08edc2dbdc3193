//! The blend shapes of the demo's head, each a function that gives a vertex's offset from its place at rest.
//!
//! They are named after the shapes of Apple's ARKit, so that recorded performances drive them too. Y is up, the face
//! looks along +Z, and angles are in radians. The numbers are the character's design: changing one only changes how it
//! looks.

use nalgebra::Rotation3;
use understudy_model::{BlendShape, Point};

use super::{
    falloff::{Patch, smoothstep},
    sculpt::{Tissue, Vertex},
    skin::MOUTH_Y,
};

/// The sign of X on each of the character's sides.
const LEFT: f32 = 1.0;
const RIGHT: f32 = -1.0;
/// A shape lists only the vertices that it moves farther than this, which keeps it sparse.
const MIN_OFFSET: f32 = 1e-4;
/// A lid that closed along a straight line would cut through the eye, so a blink follows its arc in this many steps.
const BLINK_STOPS: usize = 4;
/// The angle by which the jaw opens.
const JAW_OPENING: f32 = 0.25;
/// About the distance of a brow from the head's X axis, which converts its travel into an angle.
const BROW_RADIUS: f32 = 19.0;
/// The share of a brow's motion that the skin under it follows.
const BROW_SKIN_SHARE: f32 = 0.3;

pub struct ShapeDefinition {
    pub name: &'static str,
    /// How many targets it has, at evenly spaced weights up to 1. All but the last are in-betweens, through which the
    /// vertices pass on their way to the full shape.
    stop_count: usize,
    /// A vertex's offset at a weight.
    offset: fn(&Vertex, f32) -> Point,
}

pub const SHAPES: [ShapeDefinition; 19] = [
    linear("jawOpen", |vertex, _| open_jaw(vertex)),
    linear("mouthSmileLeft", |vertex, _| smile(vertex, LEFT)),
    linear("mouthSmileRight", |vertex, _| smile(vertex, RIGHT)),
    linear("mouthFrownLeft", |vertex, _| frown(vertex, LEFT)),
    linear("mouthFrownRight", |vertex, _| frown(vertex, RIGHT)),
    linear("mouthStretchLeft", |vertex, _| stretch(vertex, LEFT)),
    linear("mouthStretchRight", |vertex, _| stretch(vertex, RIGHT)),
    linear("mouthPucker", |vertex, _| pucker(vertex)),
    linear("mouthFunnel", |vertex, _| funnel(vertex)),
    linear("mouthUpperUp", |vertex, _| raise_upper_lip(vertex)),
    ShapeDefinition {
        name: "eyeBlinkLeft",
        stop_count: BLINK_STOPS,
        offset: |vertex, weight| blink(vertex, LEFT, weight),
    },
    ShapeDefinition {
        name: "eyeBlinkRight",
        stop_count: BLINK_STOPS,
        offset: |vertex, weight| blink(vertex, RIGHT, weight),
    },
    linear("eyeWideLeft", |vertex, _| widen_eye(vertex, LEFT)),
    linear("eyeWideRight", |vertex, _| widen_eye(vertex, RIGHT)),
    linear("browInnerUp", |vertex, _| raise_inner_brow(vertex, LEFT) + raise_inner_brow(vertex, RIGHT)),
    linear("browOuterUpLeft", |vertex, _| raise_outer_brow(vertex, LEFT)),
    linear("browOuterUpRight", |vertex, _| raise_outer_brow(vertex, RIGHT)),
    linear("browDownLeft", |vertex, _| lower_brow(vertex, LEFT)),
    linear("browDownRight", |vertex, _| lower_brow(vertex, RIGHT)),
];

/// A shape with no in-betweens.
const fn linear(name: &'static str, offset: fn(&Vertex, f32) -> Point) -> ShapeDefinition {
    ShapeDefinition { name, stop_count: 1, offset }
}

impl ShapeDefinition {
    /// Evaluates the shape on one component of the head. `channel` is the index of the weight that drives it.
    pub fn bake(&self, channel: usize, vertices: &[Vertex]) -> BlendShape {
        let mut stops = Vec::new();
        for stop in 1..=self.stop_count {
            let weight = stop as f32 / self.stop_count as f32;
            let offsets = vertices.iter().map(|vertex| (self.offset)(vertex, weight));
            let moved_vertices = (0..).zip(offsets).filter(|(_, offset)| offset.norm() > MIN_OFFSET).collect();
            stops.push((weight, moved_vertices));
        }
        BlendShape { channel, stops }
    }
}

/// The offset of a point that turns about an axis along X through `pivot`. A positive angle lowers what is in front.
fn pitch_offset(point: Point, pivot: Point, angle: f32) -> Point {
    Rotation3::from_euler_angles(angle, 0.0, 0.0) * (point - pivot) + pivot - point
}

fn open_jaw(vertex: &Vertex) -> Point {
    let share = match vertex.tissue {
        // The skin follows the jaw where it is below the mouth and near to it.
        Tissue::Skin { from_mouth, above_mouth } => {
            smoothstep(0.45, -0.95, above_mouth) * smoothstep(1.15, 0.3, from_mouth)
        }
        Tissue::Jaw => 1.0,
        _ => 0.0,
    };
    let hinge = Point::new(0.0, -7.0, -6.0);
    share * pitch_offset(vertex.position, hinge, JAW_OPENING)
}

fn smile(vertex: &Vertex, side: f32) -> Point {
    move_mouth_corner(vertex, side, 1.7, 2.3)
}

fn frown(vertex: &Vertex, side: f32) -> Point {
    move_mouth_corner(vertex, side, 0.2, -2.2)
}

fn stretch(vertex: &Vertex, side: f32) -> Point {
    move_mouth_corner(vertex, side, 1.8, -0.3)
}

fn move_mouth_corner(vertex: &Vertex, side: f32, outward: f32, up: f32) -> Point {
    let Tissue::Skin { .. } = vertex.tissue else { return Point::zeros() };
    // The corner also moves in depth, so that it slides over the curve of the face.
    let forward = 0.2 * up - 0.45 * outward;
    let around_corner = Patch { centre: [7.6 * side, MOUTH_Y + 0.8], radii: [9.0, 9.0] };
    Point::new(side * outward, up, forward) * around_corner.weight(vertex.position)
}

/// Narrows the lips and pushes them forward.
fn pucker(vertex: &Vertex) -> Point {
    move_lips(vertex, |_| Point::new(-0.42 * vertex.position.x, 0.0, 1.7))
}

/// Narrows the lips, parts them and pushes them forward.
fn funnel(vertex: &Vertex) -> Point {
    move_lips(vertex, |above_mouth| Point::new(-0.25 * vertex.position.x, above_mouth, 1.1))
}

fn raise_upper_lip(vertex: &Vertex) -> Point {
    move_lips(vertex, |above_mouth| Point::new(0.0, 1.1 * above_mouth.max(0.0), 0.1))
}

/// `full_offset` is given how far above the mouth the vertex is, from -1 to 1. Its result fades away from the lips.
fn move_lips(vertex: &Vertex, full_offset: impl Fn(f32) -> Point) -> Point {
    let Tissue::Skin { from_mouth, above_mouth } = vertex.tissue else { return Point::zeros() };
    // It fades sooner above the mouth, where the nose is.
    let near_lips = smoothstep(0.42 - 0.14 * above_mouth, 0.03, from_mouth);
    let clear_of_throat = smoothstep(9.0, 15.0, vertex.position.z);
    full_offset(above_mouth) * near_lips * clear_of_throat
}

fn blink(vertex: &Vertex, side: f32, weight: f32) -> Point {
    turn_lids(vertex, side, 0.88 * weight, -0.5 * weight)
}

fn widen_eye(vertex: &Vertex, side: f32) -> Point {
    turn_lids(vertex, side, -0.3, 0.12)
}

/// A positive angle lowers a lid's edge.
fn turn_lids(vertex: &Vertex, side: f32, upper_angle: f32, lower_angle: f32) -> Point {
    match vertex.tissue {
        Tissue::Lid { eye_centre, is_upper } if eye_centre.x * side > 0.0 => {
            pitch_offset(vertex.position, eye_centre, if is_upper { upper_angle } else { lower_angle })
        }
        _ => Point::zeros(),
    }
}

fn raise_inner_brow(vertex: &Vertex, side: f32) -> Point {
    slide_brow(vertex, 4.5 * side, 2.3)
}

fn raise_outer_brow(vertex: &Vertex, side: f32) -> Point {
    slide_brow(vertex, 11.5 * side, 2.2)
}

fn lower_brow(vertex: &Vertex, side: f32) -> Point {
    slide_brow(vertex, 5.5 * side, -1.9)
}

/// Slides the part of a brow around `centre_x`, and the skin under it, by `up` along the forehead.
fn slide_brow(vertex: &Vertex, centre_x: f32, up: f32) -> Point {
    let position = vertex.position;
    let share = match vertex.tissue {
        // The patch is level with each vertex, so that the brow keeps its thickness.
        Tissue::Brow => Patch { centre: [centre_x, position.y], radii: [10.0, 1.0] }.weight(position),
        Tissue::Skin { .. } => BROW_SKIN_SHARE * Patch { centre: [centre_x, 13.0], radii: [9.0, 6.0] }.weight(position),
        _ => 0.0,
    };
    share * pitch_offset(position, Point::zeros(), -up / BROW_RADIUS)
}
