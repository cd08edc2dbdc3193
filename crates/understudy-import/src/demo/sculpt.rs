//! The building block of the demo's head: a mesh with the topology of a UV sphere, whose vertices may be put anywhere.
//!
//! Each vertex is labelled with its tissue, which tells the blend shapes how it may move.

use std::f32::consts::TAU;

use understudy_model::{Colour, Material, Mesh, Point};

#[derive(Clone, Copy, PartialEq)]
pub enum Tissue {
    /// The skin of the head, or the lining of the mouth.
    Skin {
        /// The angle from the slit of the mouth, in radians about the middle of the head. It is 0 for the lining.
        from_mouth: f32,
        /// The sine of the angle around the mouth: 1 straight above it, 0 at its corners and -1 straight below.
        above_mouth: f32,
    },
    /// An eyelid, which turns about the centre of its eye.
    Lid {
        eye_centre: Point,
        is_upper: bool,
    },
    Brow,
    /// It turns with the jaw and with nothing else.
    Jaw,
    /// It never moves.
    Rigid,
}

#[derive(Clone, Copy)]
pub struct Vertex {
    pub position: Point,
    pub tissue: Tissue,
}

/// One closed component of the head.
pub struct Sculpt {
    pub mesh: Mesh,
    pub vertices: Vec<Vertex>,
}

/// Makes `ring_count` rings of `segments` vertices each, closed by a pole at each end.
///
/// `vertex_at` is given a ring's number and an angle around it, which runs anticlockwise as seen from the first pole.
/// Ring 0 and ring `ring_count + 1` are the poles. The vertices are listed ring by ring, with the two poles last.
pub fn uv_sphere(
    ring_count: usize,
    segments: usize,
    colour: Colour,
    vertex_at: impl Fn(usize, f32) -> Vertex,
) -> Sculpt {
    let mut vertices = Vec::new();
    for ring in 1..=ring_count {
        for segment in 0..segments {
            vertices.push(vertex_at(ring, TAU * segment as f32 / segments as f32));
        }
    }
    let first_pole = vertices.len() as u32;
    vertices.push(vertex_at(0, 0.0));
    vertices.push(vertex_at(ring_count + 1, 0.0));

    let index_of = |ring: usize, segment: usize| match ring {
        0 => first_pole,
        _ if ring > ring_count => first_pole + 1,
        _ => ((ring - 1) * segments + segment % segments) as u32,
    };
    let mut triangles = Vec::new();
    for ring in 0..=ring_count {
        for segment in 0..segments {
            let a = index_of(ring, segment);
            let b = index_of(ring + 1, segment);
            let c = index_of(ring + 1, segment + 1);
            let d = index_of(ring, segment + 1);
            triangles.extend([[a, b, c], [a, c, d]]);
        }
    }
    // At a pole, one triangle of each quad collapses.
    triangles.retain(|[a, b, c]| a != b && b != c && a != c);
    Sculpt { mesh: Mesh::with_one_material(vertices.len(), triangles, Material::new("", colour)), vertices }
}
