//! Finds the components of a mesh that were modelled inside out.

use std::collections::HashSet;

use rayon::prelude::*;

use super::{Bounds, DepthMap, Point, Triangle, connected_groups};

/// A component is looked at in a picture this many pixels across, which is enough to tell its two sides apart.
const PIXELS_ACROSS: f32 = 40.0;
/// How far backs must outnumber fronts, as a share of all that is seen. An open sheet shows both, and stays as it is.
const MIN_EXCESS_OF_BACKS: f32 = 0.8;

/// For each triangle, whether its component shows mostly backs, from ahead, from both sides and from above.
pub fn inverted_triangles(triangles: &[Triangle], positions: &[Point]) -> Vec<bool> {
    let groups = connected_groups(triangles).into_par_iter();
    let inverted: HashSet<Triangle> = groups.filter(|group| is_inverted(group, positions)).flatten().collect();
    triangles.iter().map(|triangle| inverted.contains(triangle)).collect()
}

/// The same triangles, with those of inverted components turned over.
pub fn facing_outward(triangles: &[Triangle], positions: &[Point]) -> Vec<Triangle> {
    let is_inverted = inverted_triangles(triangles, positions);
    let turn = |(&[a, b, c], is_inverted): (&Triangle, bool)| if is_inverted { [a, c, b] } else { [a, b, c] };
    triangles.iter().zip(is_inverted).map(turn).collect()
}

fn is_inverted(component: &[Triangle], all_positions: &[Point]) -> bool {
    let mut used: Vec<u32> = component.as_flattened().to_vec();
    used.sort_unstable();
    used.dedup();
    let positions: Vec<Point> = used.iter().map(|&vertex| all_positions[vertex as usize]).collect();
    let renumber = |vertex: u32| used.partition_point(|&other| other < vertex) as u32;
    let triangles: Vec<Triangle> = component.iter().map(|triangle| triangle.map(renumber)).collect();
    let pixel_mm = Bounds::of(positions.iter().copied()).size().max().max(0.1) / PIXELS_ACROSS;

    let shows_backs = |direction: Point| {
        let mut map = DepthMap::new(direction, positions.iter().copied(), 0.0, pixel_mm);
        map.draw(&positions, &triangles);
        let covered = map.heights().iter().filter(|height| height.is_finite()).count();
        map.backs_less_fronts() as f32 / covered.max(1) as f32 > MIN_EXCESS_OF_BACKS
    };
    [Point::z(), Point::x(), -Point::x(), Point::y()].into_iter().all(shows_backs)
}
