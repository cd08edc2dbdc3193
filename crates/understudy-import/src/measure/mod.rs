//! Measures a character: its whole size, and the height of its head from chin to crown.
//!
//! The head is measured on its skin, so hair, hats and other loose meshes do not count. Nor do a neck, ears or horns
//! that are part of the skin. Positions have Y up and the face looking along +Z. Every tolerance is a share of some
//! size, so a mesh measures the same at any scale, and whether or not its split vertices have been welded.

mod chin;
mod crown;
mod front_view;
mod skin;
#[cfg(test)]
mod tests;

use std::{fmt, ops::Range};

use serde::Serialize;
use understudy_model::{
    Bounds, Character, Mesh, Point, as_points,
    numeric::{Matrix, vector::linspace},
};

use self::{chin::find_chin, crown::find_crown, front_view::FrontView, skin::Skin};

/// How many of a rig's shapes are evaluated to see where the face is. A rough answer will do, so this saves time.
const MOTION_SHAPES: usize = 64;
/// A head of less than this share of the whole height is a failure to find one. Scaling by it would blow the mesh up.
const MIN_HEAD_SHARE: f32 = 0.03;

/// How large a character is printed, at rest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub struct PrintedSize {
    /// The height of the head itself, from chin to crown.
    pub head_height_mm: f32,
    /// The width, height and depth of everything, with any hair, neck and props.
    pub size_mm: [f32; 3],
}

impl PrintedSize {
    /// It needs only what every project stores. If no head can be made out, the whole height is taken for the head's.
    pub fn of(character: &Character) -> Self {
        let rest = as_points(&character.space.origin);
        let head = head_span(&character.mesh, rest, &vertex_motion(character));
        Self { head_height_mm: head.end - head.start, size_mm: Bounds::of(rest.iter().copied()).size().into() }
    }

    /// The height of everything, with any hair, neck and props.
    pub fn whole_height_mm(&self) -> f32 {
        self.size_mm[1]
    }
}

impl fmt::Display for PrintedSize {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [width, height, depth] = self.size_mm;
        write!(
            f,
            "{:.1} mm from chin to crown; in all {width:.1} mm wide, {height:.1} mm tall, {depth:.1} mm deep",
            self.head_height_mm
        )
    }
}

/// The heights of the chin and of the crown. `motion` says, in any unit, how far each vertex moves.
pub(crate) fn head_span(mesh: &Mesh, rest: &[Point], motion: &[f32]) -> Range<f32> {
    let whole = Bounds::of(rest.iter().copied());
    let measure = || {
        let skin = Skin::find(mesh, rest, motion)?;
        let front = FrontView::of(&skin, rest)?;
        let chin = find_chin(&skin, &front);
        let crown = find_crown(&skin, rest, &front, chin).min(whole.high.y);
        Some(chin..crown)
    };
    let span = measure().filter(|span| span.end - span.start > MIN_HEAD_SHARE * whole.size().y);
    span.unwrap_or(whole.low.y..whole.high.y)
}

/// How far each vertex moves, in no particular unit. The rig is preferred to the basis, because later shots do not
/// change it.
fn vertex_motion(character: &Character) -> Vec<f32> {
    let stops: Vec<&Vec<f32>> =
        character.rig.shapes.iter().flat_map(|shape| &shape.stops).map(|(_, coordinates)| coordinates).collect();
    if stops.is_empty() {
        return motion_in_basis(&character.space.basis, character.mesh.vertex_count());
    }
    let rest = as_points(&character.space.origin);
    let mut motion = vec![0.0_f32; rest.len()];
    for index in linspace(stops.len(), MOTION_SHAPES) {
        let shape = character.space.shape(stops[index]);
        for (vertex, farthest) in motion.iter_mut().enumerate() {
            *farthest = farthest.max((shape[vertex] - rest[vertex]).norm());
        }
    }
    motion
}

/// For each vertex, the root of the sum of its squared displacements in all the directions of a basis.
fn motion_in_basis(basis: &Matrix, vertex_count: usize) -> Vec<f32> {
    let mut sums = vec![0.0; vertex_count];
    for direction in basis.iter() {
        for (sum, displacement) in sums.iter_mut().zip(as_points(direction)) {
            *sum += displacement.norm_squared();
        }
    }
    sums.into_iter().map(f32::sqrt).collect()
}
