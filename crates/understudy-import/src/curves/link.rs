//! A link adds one recorded curve, times a gain, to the weight of one of a rig's blend shapes.

use understudy_model::{
    Rig, RigShape,
    numeric::vector::{dot, squared_distance},
};

/// Two shapes move the same skin if the dot product of their displacements is more than this share of the smaller's
/// squared length. It is 0 for shapes of different meshes, and near 1 for two versions of one expression.
const MIN_OVERLAP: f32 = 0.25;
/// One shape is a copy of another if their displacements differ by less than this share, which allows for rounding.
const MAX_COPY_DIFFERENCE: f32 = 0.001;

/// The curve and the shape are given by index.
#[derive(Clone, Copy)]
pub struct Link {
    pub curve: usize,
    pub shape: usize,
    pub gain: f32,
    /// The shape is a whole mouth. The weights of all such shapes are kept from adding up to more than 1.
    pub is_capped: bool,
    /// The known set that the shape belongs to, if the link was made by meaning and not by name or by the user.
    pub set: Option<&'static str>,
}

impl Link {
    pub fn new(curve: usize, shape: usize, gain: f32) -> Self {
        Self { curve, shape, gain, is_capped: false, set: None }
    }
}

/// Adds a link, or only its gain if its curve and its shape are linked already.
pub fn add_link(links: &mut Vec<Link>, new: Link) {
    match links.iter_mut().find(|link| link.curve == new.curve && link.shape == new.shape) {
        Some(link) => link.gain += new.gain,
        None => links.push(new),
    }
}

/// Of shapes that all mean the same thing, leaves out each that moves the same skin as an earlier one.
///
/// What remains is one shape for each mesh: the jaw of the skin and the jaw of the teeth are both kept.
pub fn without_doubles(rig: &Rig, shapes: &[usize]) -> Vec<usize> {
    let mut kept: Vec<usize> = Vec::new();
    for &shape in shapes {
        if !kept.iter().any(|&other| other == shape || is_double(&rig.shapes[shape], &rig.shapes[other])) {
            kept.push(shape);
        }
    }
    kept
}

/// Whether two shapes, in full, move the face in the same way. Every shape is a copy of itself.
pub fn is_copy(first: &RigShape, second: &RigShape) -> bool {
    let Some(((_, a), (_, b))) = first.stops.last().zip(second.stops.last()) else { return first.name == second.name };
    squared_distance(a, b) <= MAX_COPY_DIFFERENCE.powi(2) * dot(a, a)
}

fn is_double(first: &RigShape, second: &RigShape) -> bool {
    let Some(((_, a), (_, b))) = first.stops.last().zip(second.stops.last()) else { return false };
    // The basis is orthonormal, so a dot product of coordinates is that of the vertices' displacements.
    first.name != second.name && dot(a, b).abs() > MIN_OVERLAP * dot(a, a).min(dot(b, b))
}
