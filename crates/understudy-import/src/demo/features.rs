//! Models the separate components of the demo's head: eyes, lids, brows, teeth, tongue, ears and tufts of hair.
//!
//! Each is a UV sphere that is bent into shape. Y is up, the face looks along +Z, and angles are in radians. A `side`
//! is 1 for the character's left and -1 for its right. The numbers are the character's design: changing one only
//! changes how it looks.

use std::f32::consts::PI;

use nalgebra::Rotation3;
use understudy_model::{Colour, Material, Mesh, Point};

use super::{
    sculpt::{Sculpt, Tissue, Vertex, uv_sphere},
    skin::{HAIR_COLOUR, MOUTH_Y, SKIN_COLOUR, surface_point},
};

const TEETH_COLOUR: Colour = [252, 250, 240];
const TONGUE_COLOUR: Colour = [222, 96, 108];
const SCLERA_COLOUR: Colour = [250, 250, 246];
const LID_COLOUR: Colour = [238, 176, 142];
const LASH_COLOUR: Colour = [84, 44, 34];

/// The resolution of everything but the eyes and lids.
const BLOB_RINGS: usize = 15;
const BLOB_SEGMENTS: usize = 16;
const EYE_SEGMENTS: usize = 32;

const EYE_RADIUS: f32 = 5.6;
/// The angle of each ring of an eye from the middle of the pupil, poles included. Each band below ends on a ring.
const EYE_RING_ANGLES: [f32; 16] = [0.0, 0.14, 0.27, 0.38, 0.48, 0.53, 0.7, 0.9, 1.1, 1.3, 1.5, 1.8, 2.1, 2.4, 2.8, PI];

/// A coloured ring of the eye.
struct EyeBand {
    name: &'static str,
    colour: Colour,
    /// The angle from the middle of the pupil at which it ends.
    outer_angle: f32,
}

const EYE_BANDS: [EyeBand; 3] = [
    EyeBand { name: "pupil", colour: [14, 14, 18], outer_angle: 0.27 },
    EyeBand { name: "iris", colour: [58, 138, 132], outer_angle: 0.48 },
    EyeBand { name: "limbus", colour: [26, 66, 70], outer_angle: 0.53 },
];

/// How far each lid stands off the eye. They differ so that the upper can close over the lower.
const UPPER_LID_THICKNESS: f32 = 0.85;
const LOWER_LID_THICKNESS: f32 = 0.6;
/// How far each lid's edge is turned back from the horizon at rest.
const UPPER_LID_OPENING: f32 = 0.62;
const LOWER_LID_OPENING: f32 = 0.72;
/// The rings of a lid's dome, from its pole to its edge.
const LID_DOME_RINGS: usize = 10;
/// Past the edge, a lid turns in to its centre and closes. These are the shares of its radius of the rings that do so,
/// of which the last is the pole.
const LID_RIM_RADII: [f32; 3] = [0.96, 0.8, 0.0];
/// The angle by which those rings lie beyond the edge, which rounds it.
const LID_RIM_OVERHANG: f32 = 0.05;

/// Every component with its name.
pub fn all() -> Vec<(&'static str, Sculpt)> {
    let mut features = vec![("teeth", teeth()), ("tongue", tongue())];
    for side in [1.0, -1.0] {
        let eye_centre = Point::new(8.4 * side, 3.6, 16.2);
        features.extend([
            ("eye", eye(eye_centre)),
            ("upper lid", lid(eye_centre, true)),
            ("lower lid", lid(eye_centre, false)),
            ("brow", brow(side)),
            ("ear", ear(side)),
        ]);
    }
    for (lean, length) in [(-0.7, 5.0), (-0.1, 6.2), (0.55, 4.6)] {
        features.push(("hair", tuft(lean, length)));
    }
    features
}

/// The point of the unit sphere at an angle from +Z and an angle around it.
fn on_unit_sphere(polar: f32, azimuth: f32) -> Point {
    Point::new(polar.sin() * azimuth.cos(), polar.sin() * azimuth.sin(), polar.cos())
}

/// The unit sphere, with each point moved by `deform`.
fn blob(colour: Colour, tissue: Tissue, deform: impl Fn(Point) -> Point) -> Sculpt {
    uv_sphere(BLOB_RINGS, BLOB_SEGMENTS, colour, |ring, azimuth| {
        let polar = PI * ring as f32 / (BLOB_RINGS + 1) as f32;
        Vertex { position: deform(on_unit_sphere(polar, azimuth)), tissue }
    })
}

/// The upper teeth as one bar, squared off above and below, whose ends curve back.
fn teeth() -> Sculpt {
    blob(TEETH_COLOUR, Tissue::Rigid, |unit| {
        let y = MOUTH_Y + 1.1 + 1.9 * unit.y.signum() * unit.y.abs().sqrt();
        let z = 16.4 + 0.9 * unit.z - 1.3 * unit.x * unit.x;
        Point::new(5.0 * unit.x, y, z)
    })
}

/// An ellipsoid on the floor of the mouth.
fn tongue() -> Sculpt {
    blob(TONGUE_COLOUR, Tissue::Jaw, |unit| Point::new(3.8 * unit.x, MOUTH_Y - 2.2 + 1.5 * unit.y, 12.6 + 3.9 * unit.z))
}

/// An ellipsoid at the side of the head.
fn ear(side: f32) -> Sculpt {
    blob(SKIN_COLOUR, Tissue::Rigid, |unit| {
        Point::new(side * 23.4 + 3.6 * unit.x, -2.0 + 4.8 * unit.y, 1.0 + 2.2 * unit.z)
    })
}

/// A sausage whose axis, the sphere's Z, follows an arch on the forehead.
fn brow(side: f32) -> Sculpt {
    blob(HAIR_COLOUR, Tissue::Brow, |unit| {
        let along = unit.z;
        let arch = Point::new(side * 0.39 + 0.2 * along, 0.53 - 0.05 * along * along - 0.015 * side * along, 0.76);
        let cross_section = Point::new(0.0, 1.05 * unit.y, -unit.x);
        surface_point(arch.normalize()) + cross_section
    })
}

/// A lock that stands on the crown along the sphere's Z. `lean` shifts, tilts and curls it towards +X.
fn tuft(lean: f32, length: f32) -> Sculpt {
    let root = Point::new(1.5 * lean, 24.5, -1.0);
    let tilt = Rotation3::from_euler_angles(0.0, 0.0, -0.6 * lean);
    let radius = 1.9;
    blob(HAIR_COLOUR, Tissue::Rigid, |unit| {
        let curl = 1.2 * (unit.z + 1.0).powi(2) * lean;
        root + tilt * Point::new(radius * unit.x + curl, length * (unit.z + 0.35), -radius * unit.y)
    })
}

fn eye(centre: Point) -> Sculpt {
    let Sculpt { mut mesh, vertices } =
        uv_sphere(EYE_RING_ANGLES.len() - 2, EYE_SEGMENTS, SCLERA_COLOUR, |ring, azimuth| {
            let position = centre + EYE_RADIUS * on_unit_sphere(EYE_RING_ANGLES[ring], azimuth);
            Vertex { position, tissue: Tissue::Rigid }
        });
    // Material 0 is the white of the eye, and the bands follow it.
    mesh.materials.extend(EYE_BANDS.map(|band| Material::new(band.name, band.colour)));
    for (material, triangle) in mesh.triangle_materials.iter_mut().zip(&mesh.triangles) {
        let outward: Point = triangle.iter().map(|&vertex| vertices[vertex as usize].position - centre).sum();
        let from_pupil = outward.angle(&Point::z());
        let band = EYE_BANDS.iter().position(|band| from_pupil < band.outer_angle);
        *material = band.map_or(0, |band| band as u32 + 1);
    }
    Sculpt { mesh, vertices }
}

/// A solid half ball over the top or the bottom of the eye. The upper lid's edge is dark, for lashes.
fn lid(eye_centre: Point, is_upper: bool) -> Sculpt {
    let radius = EYE_RADIUS + if is_upper { UPPER_LID_THICKNESS } else { LOWER_LID_THICKNESS };
    let pitch = if is_upper { -PI / 2.0 - UPPER_LID_OPENING } else { PI / 2.0 + LOWER_LID_OPENING };
    let rotation = Rotation3::from_euler_angles(pitch, 0.0, 0.0);
    let ring_count = LID_DOME_RINGS + LID_RIM_RADII.len() - 1;
    let mut sculpt = uv_sphere(ring_count, EYE_SEGMENTS, Mesh::WHITE, |ring, azimuth| {
        let is_dome = ring <= LID_DOME_RINGS;
        let polar = if is_dome { PI / 2.0 * ring as f32 / LID_DOME_RINGS as f32 } else { PI / 2.0 + LID_RIM_OVERHANG };
        let radius_share = if is_dome { 1.0 } else { LID_RIM_RADII[ring - LID_DOME_RINGS - 1] };
        let position = eye_centre + rotation * on_unit_sphere(polar, azimuth) * radius * radius_share;
        Vertex { position, tissue: Tissue::Lid { eye_centre, is_upper } }
    });
    for (index, colour) in sculpt.mesh.vertex_colours.iter_mut().enumerate() {
        let ring = 1 + index / EYE_SEGMENTS;
        let is_lash = is_upper && (LID_DOME_RINGS..=ring_count).contains(&ring);
        *colour = if is_lash { LASH_COLOUR } else { LID_COLOUR };
    }
    sculpt
}
