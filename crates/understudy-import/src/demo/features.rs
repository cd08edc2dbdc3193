//! The loose components: eyes, lids, brows, teeth, tongue, ears and a tuft of hair.

use std::f32::consts::PI;

use nalgebra::Rotation3;
use understudy_model::{Colour, Material, Point};

use super::head::{HAIR, MOUTH_Y, SKIN, Sculpt, Tissue, Vertex, globe, surface};

const EYE_RADIUS: f32 = 5.6;

fn unit(polar: f32, angle: f32) -> Point {
    Point::new(polar.sin() * angle.cos(), polar.sin() * angle.sin(), polar.cos())
}

/// A sphere, bent into shape by `place`.
fn lump(colour: Colour, tissue: Tissue, place: impl Fn(Point) -> Point) -> Sculpt {
    globe(15, 16, colour, |ring, angle| Vertex { at: place(unit(PI * ring as f32 / 16.0, angle)), tissue })
}

fn eye(centre: Point) -> Sculpt {
    let polars = [0.0, 0.14, 0.27, 0.38, 0.48, 0.53, 0.7, 0.9, 1.1, 1.3, 1.5, 1.8, 2.1, 2.4, 2.8, PI];
    let vertex =
        |ring: usize, angle: f32| Vertex { at: centre + EYE_RADIUS * unit(polars[ring], angle), tissue: Tissue::Rigid };
    let (mut mesh, vertices) = globe(polars.len() - 2, 32, [250, 250, 246], vertex);
    mesh.materials.extend(
        [("pupil", [14, 14, 18]), ("iris", [58, 138, 132]), ("limbus", [26, 66, 70])]
            .map(|(name, colour)| Material::new(name, colour)),
    );
    for (material, triangle) in mesh.triangle_materials.iter_mut().zip(&mesh.triangles) {
        let polar =
            (triangle.iter().map(|&vertex| vertices[vertex as usize].at - centre).sum::<Point>()).angle(&Point::z());
        *material = [(0.27, 1), (0.48, 2), (0.53, 3)].into_iter().find(|band| polar < band.0).map_or(0, |band| band.1);
    }
    (mesh, vertices)
}

/// Half a ball over the eye, tipped back from the horizon by `open` radians.
fn lid(centre: Point, upper: bool, open: f32) -> Sculpt {
    let radius = EYE_RADIUS + if upper { 0.85 } else { 0.6 };
    let tip = Rotation3::from_euler_angles(if upper { -PI / 2.0 - open } else { PI / 2.0 + open }, 0.0, 0.0);
    let vertex = |ring: usize, angle: f32| {
        let (polar, share) = if ring <= 10 {
            (PI / 2.0 * ring as f32 / 10.0, 1.0)
        } else {
            (PI / 2.0 + 0.05, [0.96, 0.8, 0.0][ring - 11])
        };
        Vertex { at: centre + tip * unit(polar, angle) * radius * share, tissue: Tissue::Lid { centre, upper } }
    };
    let (mut mesh, vertices) = globe(12, 32, understudy_model::Mesh::WHITE, vertex);
    for (index, colour) in mesh.vertex_colours.iter_mut().enumerate() {
        *colour = if upper && (9..12).contains(&(index / 32)) { [84, 44, 34] } else { [238, 176, 142] };
    }
    (mesh, vertices)
}

pub fn all() -> Vec<(&'static str, Sculpt)> {
    let teeth = |p: Point| {
        Point::new(5.0 * p.x, MOUTH_Y + 1.1 + 1.9 * p.y.signum() * p.y.abs().sqrt(), 16.4 + 0.9 * p.z - 1.3 * p.x * p.x)
    };
    let tongue = |p: Point| Point::new(3.8 * p.x, MOUTH_Y - 2.2 + 1.5 * p.y, 12.6 + 3.9 * p.z);
    let mut features = vec![
        ("teeth", lump([252, 250, 240], Tissue::Rigid, teeth)),
        ("tongue", lump([222, 96, 108], Tissue::Jaw, tongue)),
    ];
    for side in [1.0, -1.0] {
        let centre = Point::new(8.4 * side, 3.6, 16.2);
        let brow = |p: Point| {
            let on_skin = surface(
                Point::new(side * 0.39 + 0.2 * p.z, 0.53 - 0.05 * p.z * p.z - 0.015 * side * p.z, 0.76).normalize(),
            );
            on_skin + Point::new(0.0, 1.05 * p.y, -p.x)
        };
        let ear = |p: Point| Point::new(side * 23.4 + 3.6 * p.x, -2.0 + 4.8 * p.y, 1.0 + 2.2 * p.z);
        features.extend([
            ("eye", eye(centre)),
            ("upper lid", lid(centre, true, 0.62)),
            ("lower lid", lid(centre, false, 0.72)),
            ("brow", lump(HAIR, Tissue::Brow, brow)),
            ("ear", lump(SKIN, Tissue::Rigid, ear)),
        ]);
    }
    for (lean, length) in [(-0.7, 5.0), (-0.1, 6.2), (0.55, 4.6)] {
        let tuft = |p: Point| {
            let curled = Point::new(1.9 * p.x + 1.2 * (p.z + 1.0).powi(2) * lean, length * (p.z + 0.35), -1.9 * p.y);
            Point::new(1.5 * lean, 24.5, -1.0) + Rotation3::from_euler_angles(0.0, 0.0, -0.6 * lean) * curled
        };
        features.push(("hair", lump(HAIR, Tissue::Rigid, tuft)));
    }
    features
}
