//! Chooses the holes of a head that must be closed to make it solid: the neck, or the whole back of a face.

use super::{Edges, Hole, Point, Triangle, area_normal, components, holes};

/// A hole whose direction has at least this forward component is an eye or a mouth, and stays open.
const MIN_FORWARDNESS: f32 = 0.3;
/// The most area that a lid may have, as a share of its component's. That of a face with no back is about a half.
const MAX_SHARE_OF_LARGEST: f32 = 0.8;
/// The same for every other component. The outline of a sheet, such as a lock of hair, is no hole.
const MAX_SHARE_OF_OTHERS: f32 = 0.35;

/// `triangles` face outward.
pub fn holes_to_close(triangles: &[Triangle], positions: &[Point]) -> Vec<Hole> {
    let (component_of, count) = components(&Edges::of(triangles), |_, _| true);
    let mut areas = vec![0.0; count];
    for (&triangle, &component) in triangles.iter().zip(&component_of) {
        areas[component as usize] += area_normal(positions, triangle).norm();
    }
    let largest = areas.iter().copied().fold(0.0, f32::max);
    let is_to_be_closed = |hole: &Hole| {
        let opening = hole.area_normal(positions);
        let area = areas[component_of[hole.triangle] as usize];
        let max_share = if area == largest { MAX_SHARE_OF_LARGEST } else { MAX_SHARE_OF_OTHERS };
        opening.z < MIN_FORWARDNESS * opening.norm() && opening.norm() < max_share * area
    };
    holes(triangles).into_iter().filter(is_to_be_closed).collect()
}
