//! The skin: rings that spread from the slit of the mouth to the back of the head, and inward to
//! line the mouth.

use std::f32::consts::{PI, TAU};

use nalgebra::{Rotation3, Vector3};
use understudy_model::{Colour, Material, Mesh, Point, Triangle};

use super::{blob, ramp};

pub const SKIN: Colour = [244, 190, 152];
pub const HAIR: Colour = [122, 58, 34];
const LIPS: Colour = [214, 116, 104];
const BLUSH: Colour = [242, 146, 128];
const THROAT: Colour = [92, 26, 36];
const RADII: [f32; 3] = [23.0, 24.5, 21.5];
/// Radians: how far below the horizon the mouth lies, and half its width.
const MOUTH_DROP: f32 = 0.52;
const MOUTH_HALF_WIDTH: f32 = 0.30;
pub const MOUTH_Y: f32 = -12.2;

#[derive(Clone, Copy, PartialEq)]
pub enum Tissue {
    /// Radians from the mouth's slit, and the sine of the angle around it: 1 above, −1 below.
    Skin {
        out: f32,
        above: f32,
    },
    Lid {
        centre: Point,
        upper: bool,
    },
    Brow,
    Jaw,
    Rigid,
}

#[derive(Clone, Copy)]
pub struct Vertex {
    pub at: Point,
    pub tissue: Tissue,
}

pub type Sculpt = (Mesh, Vec<Vertex>);

/// Closes `rings` rings of `around` vertices with a pole at each end. Ring 0 and ring `rings + 1`
/// are the poles. The angle runs anticlockwise as seen from the first pole.
pub fn globe(rings: usize, around: usize, colour: Colour, vertex: impl Fn(usize, f32) -> Vertex) -> Sculpt {
    let body =
        (0..rings * around).map(|index| vertex(1 + index / around, TAU * (index % around) as f32 / around as f32));
    let vertices: Vec<Vertex> = body.chain([vertex(0, 0.0), vertex(rings + 1, 0.0)]).collect();
    let number = |ring: usize, step: usize| match ring {
        0 => (rings * around) as u32,
        _ if ring > rings => (rings * around + 1) as u32,
        _ => ((ring - 1) * around + step % around) as u32,
    };
    let quad = |index: usize| {
        let (ring, step) = (index / around, index % around);
        let [a, b, c, d] =
            [number(ring, step), number(ring + 1, step), number(ring + 1, step + 1), number(ring, step + 1)];
        [[a, b, c], [a, c, d]]
    };
    let triangles: Vec<Triangle> =
        (0..(rings + 1) * around).flat_map(quad).filter(|[a, b, c]| a != c && b != c && a != b).collect();
    (Mesh::plain(vertices.len(), triangles, Material::new("", colour)), vertices)
}

fn hairiness(direction: Point) -> f32 {
    let azimuth = direction.x.atan2(direction.z);
    let fringe = 0.045 * (7.0 * azimuth + 0.9).sin() * ramp(1.3, 0.8, azimuth.abs());
    let line = 0.80 + fringe - 0.52 * ramp(0.6, 1.5, azimuth.abs()) - 0.75 * ramp(1.6, 2.4, azimuth.abs());
    ramp(-0.03, 0.03, direction.y - line)
}

/// The skin's point in a direction from the middle of the head.
pub fn surface(direction: Point) -> Point {
    let plain = direction.component_mul(&Point::from(RADII));
    let both = Point::new(plain.x.abs(), plain.y, plain.z);
    let swell = 1.7 * blob(both, [13.0, -8.0], [12.0, 10.0]) + 1.0 * blob(both, [0.0, -19.0], [9.0, 6.0])
        - 0.9 * blob(both, [8.6, 3.5], [9.0, 9.0])
        + 1.5 * hairiness(direction);
    let nose = 4.4 * blob(both, [0.0, -4.6], [5.4, 4.6]).powf(0.7) + 0.9 * blob(both, [0.0, 0.0], [3.0, 7.0]);
    plain + swell * direction + nose * Point::z()
}

pub fn skin(detail: f32) -> Sculpt {
    let (outer, around) = ((84.0 * detail) as usize, 4 * (30.0 * detail) as usize);
    // From the back of the throat to the lips: depth, and the width and half-height there.
    let lining: [(f32, f32, f32); 8] = [
        (10.0, 0.0, 0.0),
        (9.6, 0.45, 1.0),
        (8.0, 0.8, 2.0),
        (5.5, 0.98, 2.6),
        (3.2, 1.02, 2.5),
        (1.8, 1.0, 1.5),
        (1.2, 0.99, 0.4),
        (0.5, 0.99, 0.08),
    ];
    let direction = |out: f32, angle: f32| {
        let (u, v) = ((MOUTH_HALF_WIDTH * ramp(2.5, 0.3, out)).hypot(out) * angle.cos(), out * angle.sin());
        // The corners turn up a little at rest.
        let v = v + 0.55 * u * u * ramp(0.5, 0.0, out);
        let polar = u.hypot(v).max(1e-6);
        Rotation3::from_axis_angle(&Vector3::x_axis(), MOUTH_DROP)
            * Point::new(u / polar * polar.sin(), v / polar * polar.sin(), polar.cos())
    };
    let vertex = |ring: usize, angle: f32| {
        let above = angle.sin();
        if let Some(&(depth, width, half_height)) = lining.get(ring) {
            let lip = surface(direction(0.0, angle));
            let at =
                Point::new(lip.x * width, MOUTH_Y + (lip.y - MOUTH_Y) * width + half_height * above, lip.z - depth);
            return Vertex { at, tissue: Tissue::Skin { out: 0.0, above: if ring == 0 { 0.0 } else { above } } };
        }
        let along = (ring - lining.len()) as f32 / outer as f32;
        let out = 0.008 + (PI - 0.008) * (0.4 * along + 0.6 * along.powf(2.2));
        let pout = 0.7 * ramp(0.0, 0.035, out) * ramp(0.16, 0.04, out) * above.abs().sqrt();
        Vertex { at: surface(direction(out, angle)) + pout * Point::z(), tissue: Tissue::Skin { out, above } }
    };
    let (mut mesh, vertices) = globe(lining.len() + outer - 1, around, Mesh::WHITE, vertex);
    let mix = |a: Colour, b: Colour, share: f32| -> Colour {
        std::array::from_fn(|c| (f32::from(a[c]) * (1.0 - share) + f32::from(b[c]) * share) as u8)
    };
    let colour = |(index, vertex): (usize, &Vertex)| {
        let Tissue::Skin { out, above } = vertex.tissue else { return SKIN };
        if out == 0.0 {
            return if index / around == lining.len() - 2 { LIPS } else { THROAT };
        }
        let both = Point::new(vertex.at.x.abs(), vertex.at.y, vertex.at.z);
        let flushed =
            mix(SKIN, BLUSH, 0.75 * blob(both, [13.5, -6.5], [7.0, 5.5]) + 0.6 * blob(both, [0.0, -4.6], [4.5, 4.0]));
        let lipped = mix(flushed, LIPS, ramp(0.075, 0.04, out / above.abs().max(0.3)));
        mix(lipped, HAIR, hairiness(vertex.at.component_div(&Point::from(RADII)).normalize()))
    };
    mesh.vertex_colours = vertices.iter().enumerate().map(colour).collect();
    (mesh, vertices)
}
