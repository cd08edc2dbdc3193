//! Models and paints the skin of the demo's head.
//!
//! The skin is one UV sphere with its first pole in the throat. Its rings come forward to line the mouth, pass through
//! the slit of the lips, and spread over the face to the back of the head. Y is up and the face looks along +Z. Angles
//! are in radians. The numbers are the character's design: changing one only changes how it looks.

use std::f32::consts::PI;

use nalgebra::{Rotation3, Vector3};
use understudy_model::{Colour, Mesh, Point};

use super::{
    falloff::{Patch, smoothstep},
    sculpt::{Sculpt, Tissue, Vertex, uv_sphere},
};

pub const SKIN_COLOUR: Colour = [244, 190, 152];
pub const HAIR_COLOUR: Colour = [122, 58, 34];
const LIP_COLOUR: Colour = [214, 116, 104];
const BLUSH_COLOUR: Colour = [242, 146, 128];
const THROAT_COLOUR: Colour = [92, 26, 36];

/// The radii along X, Y and Z of the ellipsoid from which the head is sculpted.
const SKULL_RADII: [f32; 3] = [23.0, 24.5, 21.5];
/// The angles, from the middle of the head, by which the mouth lies below the horizon and extends to either side.
const MOUTH_DROP: f32 = 0.52;
const MOUTH_HALF_WIDTH: f32 = 0.30;
/// The height of the slit of the mouth that results.
pub const MOUTH_Y: f32 = -12.2;
/// The angle from the slit to the first ring outside the mouth, which keeps the closed lips from touching.
const LIP_GAP: f32 = 0.008;

/// At a detail of 1: the rings from the lips to the back of the head, and a quarter of the vertices in each ring. A
/// multiple of four puts a vertex at each corner of the mouth and in the middle of each lip.
const OUTER_RINGS: f32 = 84.0;
const SEGMENTS_PER_QUARTER: f32 = 30.0;

const CHEEK: Patch = Patch { centre: [13.0, -8.0], radii: [12.0, 10.0] };
const CHIN: Patch = Patch { centre: [0.0, -19.0], radii: [9.0, 6.0] };
const EYE_SOCKET: Patch = Patch { centre: [8.6, 3.5], radii: [9.0, 9.0] };
const NOSE_TIP: Patch = Patch { centre: [0.0, -4.6], radii: [5.4, 4.6] };
const NOSE_BRIDGE: Patch = Patch { centre: [0.0, 0.0], radii: [3.0, 7.0] };
const CHEEK_BLUSH: Patch = Patch { centre: [13.5, -6.5], radii: [7.0, 5.5] };
const NOSE_BLUSH: Patch = Patch { centre: [0.0, -4.6], radii: [4.5, 4.0] };

/// How far each feature stands out from the ellipsoid, or sinks into it.
const CHEEK_HEIGHT: f32 = 1.7;
const CHIN_HEIGHT: f32 = 1.0;
const EYE_SOCKET_DEPTH: f32 = 0.9;
const HAIR_THICKNESS: f32 = 1.5;
const NOSE_TIP_HEIGHT: f32 = 4.4;
const NOSE_BRIDGE_HEIGHT: f32 = 0.9;
const LIP_HEIGHT: f32 = 0.7;
/// An exponent below 1 makes the tip of the nose rounder.
const NOSE_TIP_EXPONENT: f32 = 0.7;

/// A cross-section of the inside of the mouth.
struct LiningRing {
    /// How far it lies behind the lips.
    depth: f32,
    /// Its width as a share of the mouth's.
    width: f32,
    half_height: f32,
}

/// From the pole at the back of the throat to just behind the lips.
const LINING: [LiningRing; 8] = [
    LiningRing { depth: 10.0, width: 0.0, half_height: 0.0 },
    LiningRing { depth: 9.6, width: 0.45, half_height: 1.0 },
    LiningRing { depth: 8.0, width: 0.8, half_height: 2.0 },
    LiningRing { depth: 5.5, width: 0.98, half_height: 2.6 },
    LiningRing { depth: 3.2, width: 1.02, half_height: 2.5 },
    LiningRing { depth: 1.8, width: 1.0, half_height: 1.5 },
    LiningRing { depth: 1.2, width: 0.99, half_height: 0.4 },
    LiningRing { depth: 0.5, width: 0.99, half_height: 0.08 },
];

/// `detail` scales the number of rings, and of vertices in each.
pub fn skin(detail: f32) -> Sculpt {
    let outer_rings = (OUTER_RINGS * detail) as usize;
    let segments = 4 * (SEGMENTS_PER_QUARTER * detail) as usize;
    let vertex_at = |ring: usize, angle: f32| {
        if ring < LINING.len() {
            lining_vertex(ring, angle)
        } else {
            outer_vertex((ring - LINING.len()) as f32 / outer_rings as f32, angle)
        }
    };
    let mut sculpt = uv_sphere(LINING.len() + outer_rings - 1, segments, Mesh::WHITE, vertex_at);
    for (index, vertex) in sculpt.vertices.iter().enumerate() {
        let ring = 1 + index / segments;
        let is_inner_lip = ring == LINING.len() - 1;
        sculpt.mesh.vertex_colours[index] = paint(vertex, is_inner_lip);
    }
    sculpt
}

/// The skin's point in a unit direction from the middle of the head.
pub fn surface_point(direction: Point) -> Point {
    let on_skull = direction.component_mul(&Point::from(SKULL_RADII));
    let outward = CHEEK_HEIGHT * CHEEK.mirrored_weight(on_skull) + CHIN_HEIGHT * CHIN.mirrored_weight(on_skull)
        - EYE_SOCKET_DEPTH * EYE_SOCKET.mirrored_weight(on_skull)
        + HAIR_THICKNESS * hair_weight(direction);
    let forward = NOSE_TIP_HEIGHT * NOSE_TIP.mirrored_weight(on_skull).powf(NOSE_TIP_EXPONENT)
        + NOSE_BRIDGE_HEIGHT * NOSE_BRIDGE.mirrored_weight(on_skull);
    on_skull + outward * direction + forward * Point::z()
}

/// 1 above the hairline and 0 below it, for a unit direction from the middle of the head.
fn hair_weight(direction: Point) -> f32 {
    let azimuth = direction.x.atan2(direction.z);
    let from_front = azimuth.abs();
    let height_at_forehead = 0.80;
    let wavy_fringe = 0.045 * (7.0 * azimuth + 0.9).sin() * smoothstep(1.3, 0.8, from_front);
    let drop_at_temples = 0.52 * smoothstep(0.6, 1.5, from_front);
    let drop_behind_ears = 0.75 * smoothstep(1.6, 2.4, from_front);
    let hairline = height_at_forehead + wavy_fringe - drop_at_temples - drop_behind_ears;
    let softness = 0.03;
    smoothstep(-softness, softness, direction.y - hairline)
}

/// The unit direction of the point that is `from_mouth` away from the slit, at an angle around it.
///
/// The rings are confocal ellipses about the slit, which become circles towards the back of the head.
fn ring_direction(from_mouth: f32, angle: f32) -> Point {
    let focal_distance = MOUTH_HALF_WIDTH * smoothstep(2.5, 0.3, from_mouth);
    let across = focal_distance.hypot(from_mouth) * angle.cos();
    let resting_smile = 0.55 * across * across * smoothstep(0.5, 0.0, from_mouth);
    let up = from_mouth * angle.sin() + resting_smile;
    // The plane is wrapped round the sphere with its origin at +Z. The floor avoids dividing by zero there.
    let polar = across.hypot(up).max(1e-6);
    let about_z = Point::new(across / polar * polar.sin(), up / polar * polar.sin(), polar.cos());
    Rotation3::from_axis_angle(&Vector3::x_axis(), MOUTH_DROP) * about_z
}

fn lining_vertex(ring: usize, angle: f32) -> Vertex {
    let LiningRing { depth, width, half_height } = LINING[ring];
    let lip = surface_point(ring_direction(0.0, angle));
    let above_mouth = angle.sin();
    let y = MOUTH_Y + (lip.y - MOUTH_Y) * width + half_height * above_mouth;
    Vertex {
        position: Point::new(lip.x * width, y, lip.z - depth),
        tissue: Tissue::Skin { from_mouth: 0.0, above_mouth },
    }
}

/// `along` runs from 0 at the lips to 1 at the back of the head.
fn outer_vertex(along: f32, angle: f32) -> Vertex {
    // The rings crowd towards the lips, where the skin bends most.
    let crowded = 0.4 * along + 0.6 * along.powf(2.2);
    let from_mouth = LIP_GAP + (PI - LIP_GAP) * crowded;
    let above_mouth = angle.sin();
    // A lip rises just outside the slit, falls away beyond, and thins towards the corners.
    let lip_rise = smoothstep(0.0, 0.035, from_mouth);
    let lip_fall = smoothstep(0.16, 0.04, from_mouth);
    let lip = LIP_HEIGHT * lip_rise * lip_fall * above_mouth.abs().sqrt();
    let position = surface_point(ring_direction(from_mouth, angle)) + lip * Point::z();
    Vertex { position, tissue: Tissue::Skin { from_mouth, above_mouth } }
}

/// `is_inner_lip` is whether the vertex is on the lining's last ring.
fn paint(vertex: &Vertex, is_inner_lip: bool) -> Colour {
    let Tissue::Skin { from_mouth, above_mouth } = vertex.tissue else { return SKIN_COLOUR };
    let is_lining = from_mouth == 0.0;
    if is_lining {
        return if is_inner_lip { LIP_COLOUR } else { THROAT_COLOUR };
    }
    let position = vertex.position;
    let blush = 0.75 * CHEEK_BLUSH.mirrored_weight(position) + 0.6 * NOSE_BLUSH.mirrored_weight(position);
    // The colour of the lips narrows towards the corners of the mouth.
    let lip_thickness = above_mouth.abs().max(0.3);
    let lips = smoothstep(0.075, 0.04, from_mouth / lip_thickness);
    let hair = hair_weight(position.component_div(&Point::from(SKULL_RADII)).normalize());

    let colour = mix(SKIN_COLOUR, BLUSH_COLOUR, blush);
    let colour = mix(colour, LIP_COLOUR, lips);
    mix(colour, HAIR_COLOUR, hair)
}

fn mix(from: Colour, to: Colour, share: f32) -> Colour {
    std::array::from_fn(|channel| (f32::from(from[channel]) * (1.0 - share) + f32::from(to[channel]) * share) as u8)
}
