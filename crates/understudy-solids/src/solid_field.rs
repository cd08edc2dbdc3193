//! Combines signed distances to a mesh with the result of space carving, into the field of the solid head.
//!
//! Space carving says which grid nodes are air, by whether they can be seen from outside the head, and so gives the
//! field its sign: positive in air, negative in material. The distances say where between two nodes the surface lies.
//! Where no surface bounds the air, as deep in a mouth, a blurred copy of the air stands in for the distance.

use rayon::prelude::*;

use crate::grid::Grid;

/// Distances to the mesh must be known this many grid steps out, which is just over the diagonal of a cell.
pub const MIN_DISTANCE_BAND_STEPS: f32 = 1.8;
/// A node of air gets at least this value, even if it lies on the mesh.
const MIN_AIR_DISTANCE_MM: f32 = 1e-4;
/// A blurred value is kept at least this far on its node's side of zero, so that blurring changes no sign.
const MIN_BLURRED_MM: f32 = 1e-2;

/// A smooth field that goes from `-band_mm` deep in the material to `band_mm` far out in the air.
pub fn blurred_air(grid: &Grid, band_mm: f32, is_air: impl Fn(usize) -> bool + Sync) -> Vec<f32> {
    let unblurred = (0..grid.node_count()).into_par_iter().map(|node| if is_air(node) { band_mm } else { -band_mm });
    grid.box_blurred(unblurred.collect())
}

/// The field at one node. `distance` is signed, negative behind the mesh and infinite far from it, and `blurred` comes
/// from [`blurred_air`].
#[inline]
pub fn solid_value(is_air: bool, distance: f32, blurred: f32) -> f32 {
    if is_air {
        if distance.is_finite() { distance.max(MIN_AIR_DISTANCE_MM) } else { blurred.max(MIN_BLURRED_MM) }
    } else if distance < 0.0 {
        distance
    } else {
        blurred.min(-MIN_BLURRED_MM)
    }
}
