//! Adds to a character's rig the shapes that were sculpted after it was first imported.

use understudy_model::{Rig, RigShape, numeric::vector::add_scaled};

/// Appends the shapes of `later` whose names `rig` lacks. Those that it has stay as they are, since shots and pieces
/// were made from them. Coordinates have `rank` values.
pub fn add_later_shapes(rig: &mut Rig, later: &Rig, rank: usize) {
    let old_rest = old_rest_in(later, rig, rank);
    let mut added: Vec<RigShape> = later.shapes.iter().filter(|shape| !has_name(rig, shape)).cloned().collect();
    if let Some(old_rest) = old_rest {
        for shape in &mut added {
            if shape.stops.is_empty() {
                shape.stops.push((1.0, Vec::new()));
            }
            for (_, coordinates) in &mut shape.stops {
                coordinates.resize(rank, 0.0);
                add_scaled(coordinates, -1.0, &old_rest);
            }
        }
    }
    added.retain(|shape| !shape.stops.is_empty());
    rig.shapes.extend(added);
}

fn has_name(rig: &Rig, shape: &RigShape) -> bool {
    rig.shapes.iter().any(|known| known.name == shape.name)
}

/// A folder's face at rest is a shape with no stops. If a new sculpt has taken its place, this is the old one as
/// `later` has it.
fn old_rest_in(later: &Rig, rig: &Rig, rank: usize) -> Option<Vec<f32>> {
    let old_rest = rig.shapes.iter().find(|shape| shape.stops.is_empty())?;
    let has_new_rest = later.shapes.iter().any(|shape| shape.stops.is_empty() && !has_name(rig, shape));
    let weights: Vec<f32> = later.shapes.iter().map(|shape| f32::from(shape.name == old_rest.name)).collect();
    has_new_rest.then(|| later.coordinates(&weights, rank))
}
