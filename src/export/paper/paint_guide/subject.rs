//! What the paint guide draws: one part of a head, the directions from which it is seen, and its pieces' pictures.
//!
//! Pictures show a piece's visible surface, and not its solid, which would take far longer to make.

use std::sync::Arc;

use anyhow::Result;
use understudy_model::{Mesh, PieceId, Point, View};
use understudy_pictures::{PaintPicture, Surface, render_unlit, unlit_size_mm};

use crate::{
    project::{Part, Project},
    stage::GenerationMeshes,
};

/// A swapped piece is turned this far for its side views. That shows its cheek, and keeps the eye and the mouth in
/// sight to find one's way by.
const PIECE_SIDE_DEGREES: f32 = 60.0;

/// A direction from which a piece is seen.
#[derive(Clone, Copy)]
pub struct Viewpoint {
    /// As it begins a caption. Left and right are the character's own.
    pub name: &'static str,
    pub view: View,
}

/// A part, ready to be drawn in the shape of any of its pieces.
pub struct Subject {
    pub part: Part,
    /// The first is from the front.
    pub viewpoints: Vec<Viewpoint>,
    pub mesh: Mesh,
    /// The first piece of each other part. They hide what is buried in the head and is not painted, such as the backs of
    /// the eyeballs.
    hiders: Vec<(Arc<Mesh>, Vec<Point>)>,
}

impl Subject {
    /// A subject for each of a generation's parts, in their order.
    pub fn all_of(project: &Project, shared: &GenerationMeshes) -> Result<Vec<Self>> {
        let tilt_degrees = shared.layout.construction.mask_cut().map_or(0.0, |cut| cut.plane.tilt_degrees);
        let parts = &shared.generation.parts;
        let mut subjects = Vec::new();
        for part in parts {
            let mut hiders = Vec::new();
            for other in parts.iter().filter(|other| other.id != part.id) {
                let mesh = Arc::clone(&shared.meshes[other.position]);
                let vertices = project.piece_vertices(shared.first_pieces[other.position], mesh.vertex_count())?;
                hiders.push((mesh, vertices));
            }
            let whole = &shared.meshes[part.position];
            let mesh = whole.without_triangles(|triangle| whole.material(triangle).is_transparent);
            // A head that is all of glass has nothing else to show.
            let mesh = if mesh.triangles.is_empty() { Mesh::clone(whole) } else { mesh };
            subjects.push(Self { part: part.clone(), viewpoints: viewpoints(part, tilt_degrees), mesh, hiders });
        }
        Ok(subjects)
    }

    pub fn shape_of(&self, project: &Project, piece: PieceId) -> Result<Vec<Point>> {
        project.piece_vertices(piece, self.mesh.vertex_count())
    }

    /// The greatest width and height that a piece's picture can have.
    pub fn size_mm(&self, shape: &[Point], viewpoint: Viewpoint) -> [f32; 2] {
        unlit_size_mm(Surface::new(&self.mesh, shape), viewpoint.view)
    }

    pub fn draw(&self, shape: &[Point], viewpoint: Viewpoint, pixels_per_mm: f32) -> PaintPicture {
        let hiders: Vec<Surface> = self.hiders.iter().map(|(mesh, vertices)| Surface::new(mesh, vertices)).collect();
        render_unlit(Surface::new(&self.mesh, shape), &hiders, viewpoint.view, pixels_per_mm)
    }
}

/// `tilt_degrees` is that of the masks' backs. A mask's front view is square to its back, so that the print covers its
/// picture when it is laid on it.
fn viewpoints(part: &Part, tilt_degrees: f32) -> Vec<Viewpoint> {
    let viewpoint = |name, yaw, pitch| Viewpoint { name, view: View::turned(yaw, pitch) };
    if part.is_core() {
        vec![
            viewpoint("Front", 0.0, 0.0),
            viewpoint("Back", 180.0, 0.0),
            viewpoint("Its right", 90.0, 0.0),
            viewpoint("Its left", -90.0, 0.0),
            viewpoint("Top", 0.0, 90.0),
        ]
    } else {
        vec![
            viewpoint("Front", 0.0, tilt_degrees),
            viewpoint("Its right", PIECE_SIDE_DEGREES, 0.0),
            viewpoint("Its left", -PIECE_SIDE_DEGREES, 0.0),
        ]
    }
}
