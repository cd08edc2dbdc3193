//! Finds the connected components of a mesh that were modelled inside out, and turns them the right way.
//!
//! Each component is drawn alone into small depth maps, from ahead, from both sides and from above. It is inside out
//! if every one of those views shows almost nothing but the backs of triangles. It need not be closed.

use std::collections::HashSet;

use rayon::prelude::*;

use crate::{
    bounds::Bounds,
    depth_map::DepthMap,
    edges::connected_components,
    geometry::{Point, Triangle},
};

/// A component is drawn this many pixels across, which is enough to tell its two sides apart.
const PIXELS_ACROSS: f32 = 40.0;
/// A smaller component is drawn as if it had this size, so that a pixel never has a size of zero.
const MIN_SIZE_MM: f32 = 0.1;
/// How far backs must outnumber fronts, as a share of all that is seen. A flat sheet shows its front from one of the
/// two sides, or is seen edge-on, and so stays as it is.
const MIN_EXCESS_OF_BACKS: f32 = 0.8;

/// For each triangle, whether its component is inside out.
pub fn inverted_triangles(triangles: &[Triangle], positions: &[Point]) -> Vec<bool> {
    let components = connected_components(triangles).into_par_iter();
    let inverted: HashSet<Triangle> =
        components.filter(|component| is_inverted(component, positions)).flatten().collect();
    triangles.iter().map(|triangle| inverted.contains(triangle)).collect()
}

/// The same triangles, with the winding reversed in every component that is inside out.
pub fn facing_outward(triangles: &[Triangle], positions: &[Point]) -> Vec<Triangle> {
    let is_inverted = inverted_triangles(triangles, positions);
    let orient = |(&[a, b, c], is_inverted): (&Triangle, bool)| if is_inverted { [a, c, b] } else { [a, b, c] };
    triangles.iter().zip(is_inverted).map(orient).collect()
}

fn is_inverted(component: &[Triangle], all_positions: &[Point]) -> bool {
    // The component's vertices are renumbered from zero, so that drawing it does not project the whole mesh.
    let mut used: Vec<u32> = component.as_flattened().to_vec();
    used.sort_unstable();
    used.dedup();
    let positions: Vec<Point> = used.iter().map(|&vertex| all_positions[vertex as usize]).collect();
    let renumber = |vertex: u32| used.partition_point(|&other| other < vertex) as u32;
    let triangles: Vec<Triangle> = component.iter().map(|triangle| triangle.map(renumber)).collect();
    let pixel_mm = Bounds::of(positions.iter().copied()).size().max().max(MIN_SIZE_MM) / PIXELS_ACROSS;

    let shows_backs = |direction: Point| {
        let mut map = DepthMap::new(direction, positions.iter().copied(), 0.0, pixel_mm);
        map.draw(&positions, &triangles);
        map.excess_of_back_faces() > MIN_EXCESS_OF_BACKS
    };
    [Point::z(), Point::x(), -Point::x(), Point::y()].into_iter().all(shows_backs)
}
