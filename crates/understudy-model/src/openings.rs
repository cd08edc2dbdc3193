//! Chooses the holes of a head's mesh that must be closed to make it a solid: the neck, or the whole back of a face.
//!
//! A hole stays open if it faces forward (+Z), as an eye or a mouth does, or if it is so large beside its connected
//! component that it is really the outline of a sheet.

use crate::{
    boundary::{Hole, find_holes},
    edges::{Edges, label_components},
    geometry::{Point, Triangle, area_normal},
    numeric::vector::max_or_zero,
};

/// A hole whose unit normal has at least this forward component is an eye or a mouth, and stays open.
const MIN_FORWARD_COSINE: f32 = 0.3;
/// The most area that a hole in the largest component may have, as a share of that component's area.
/// The open back of a face has about a half.
const MAX_SHARE_OF_LARGEST: f32 = 0.8;
/// The most area that a hole in any other component may have, as a share of that component's area.
/// It is lower, so that a sheet such as a lock of hair is not closed.
const MAX_SHARE_OF_OTHERS: f32 = 0.35;

/// The holes that must be closed to make the mesh a solid. The triangles must face outward.
pub fn holes_to_close(triangles: &[Triangle], positions: &[Point]) -> Vec<Hole> {
    let (component_of, count) = label_components(&Edges::of(triangles), |_, _| true);
    let mut component_areas = vec![0.0; count];
    for (&triangle, &component) in triangles.iter().zip(&component_of) {
        component_areas[component as usize] += area_normal(positions, triangle).norm();
    }
    let largest_area = max_or_zero(component_areas.iter().copied());
    let must_be_closed = |hole: &Hole| {
        let vector_area = hole.area_normal(positions);
        let hole_area = vector_area.norm();
        let component_area = component_areas[component_of[hole.triangle] as usize];
        let max_share = if component_area == largest_area { MAX_SHARE_OF_LARGEST } else { MAX_SHARE_OF_OTHERS };
        vector_area.z < MIN_FORWARD_COSINE * hole_area && hole_area < max_share * component_area
    };
    find_holes(triangles).into_iter().filter(must_be_closed).collect()
}
