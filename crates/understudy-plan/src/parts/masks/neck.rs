//! Finds a head's neck: the place where the socket for the puppet's neck tube should enter the core.
//!
//! Most heads were cut from a body, and have a hole there. If the hole's rim is ragged, a cut (the *trim*) is chosen
//! that gives the neck a clean underside. A head with no such hole gets its neck under its centre of volume.

use std::f32::consts::TAU;

use understudy_model::{DepthMap, Hole, Point, numeric::vector::argmin};

use super::{
    neck_trim::{Trim, choose_trim},
    surface::Surface,
};
use crate::parts::head::Head;

/// The direction in which a neck opens has a downward component above this. That of an open back of a face has less.
const MIN_DOWNWARD_COMPONENT: f32 = 0.35;
/// A neck's opening has more than this area, in square head sizes, which rules out nostrils and flaws in the mesh.
const MIN_OPENING_AREA: f32 = 0.005;
/// The middle of the opening is less than this far above the skin's lowest point, in head sizes.
const MAX_OPENING_HEIGHT: f32 = 0.45;
/// A rim is ragged if its turns add up to more than this many full circles. Those of a flat convex rim add up to one.
const MAX_SMOOTH_RIM_TURNS: f32 = 2.0;
/// The underside of a closed head is found to about this precision sideways.
const UNDERSIDE_PIXEL_MM: f32 = 0.5;

pub struct Neck {
    /// The middle of the neck's opening, or the point of the skin under the middle of a head that has none.
    pub centre: Point,
    /// How far the neck reaches behind its centre.
    pub radius_mm: f32,
    /// How to cut off a ragged rim, if there is one and that can be done without losing too much.
    pub trim: Option<Trim>,
}

impl Neck {
    pub fn of(head: &Head, surface: &Surface) -> Self {
        match find_opening(surface) {
            Some(opening) => Self::at_opening(head, surface, opening),
            None => Self::under_closed_head(head, surface),
        }
    }

    fn at_opening(head: &Head, surface: &Surface, opening: &Hole) -> Self {
        let centre = opening.centre(&surface.positions);
        let back_z = opening.rim.iter().map(|&vertex| surface.positions[vertex as usize].z).fold(f32::MAX, f32::min);
        let trim = if is_ragged(head, opening) { choose_trim(head, surface, opening) } else { None };
        Self { centre, radius_mm: centre.z - back_z, trim }
    }

    /// The neck is taken to reach halfway to the back of the head.
    fn under_closed_head(head: &Head, surface: &Surface) -> Self {
        let middle = centre_of_volume(surface, head.components.skin_index);
        let lowest_corner = surface.skin_bounds.low;
        let centre = lowest_skin_under(head, middle).unwrap_or(Point::new(middle.x, lowest_corner.y, middle.z));
        Self { centre, radius_mm: (middle.z - lowest_corner.z) / 2.0, trim: None }
    }
}

/// The lowest of the large holes that open downward.
fn find_opening(surface: &Surface) -> Option<&Hole> {
    let head_size_mm = surface.head_size_mm();
    let height_of = |hole: &Hole| hole.centre(&surface.positions).y;
    let could_be_neck = |hole: &&Hole| {
        let area_normal = hole.area_normal(&surface.positions);
        let opens_downward = -area_normal.y > MIN_DOWNWARD_COMPONENT * area_normal.norm();
        let is_large = area_normal.norm() > MIN_OPENING_AREA * head_size_mm * head_size_mm;
        opens_downward && is_large && height_of(hole) < surface.skin_bounds.low.y + MAX_OPENING_HEIGHT * head_size_mm
    };
    argmin(surface.holes.iter().filter(could_be_neck), |hole| height_of(hole))
}

/// Whether a hole's rim has steps or shards, as it does when a head is cut from its body along the mesh's triangles.
fn is_ragged(head: &Head, hole: &Hole) -> bool {
    let directions: Vec<Point> = hole
        .edges()
        .filter_map(|[from, to]| (head.positions[to as usize] - head.positions[from as usize]).try_normalize(0.0))
        .collect();
    let next_directions = directions.iter().cycle().skip(1);
    let total_turn: f32 = directions.iter().zip(next_directions).map(|(direction, next)| direction.angle(next)).sum();
    total_turn > MAX_SMOOTH_RIM_TURNS * TAU
}

/// The lowest point of the skin on the vertical line through `point`, if that line meets the skin.
fn lowest_skin_under(head: &Head, point: Point) -> Option<Point> {
    let mut from_below = DepthMap::new(-Point::y(), [point], UNDERSIDE_PIXEL_MM, UNDERSIDE_PIXEL_MM);
    from_below.draw(&head.positions, &head.components.skin().triangles);
    // The map measures toward its viewer, which is downward.
    let downward_mm =
        from_below.heights_around(from_below.project(point)).into_iter().find(|value| value.is_finite())?;
    Some(Point::new(point.x, -downward_mm, point.z))
}

/// The centroid of the space that a component encloses, or the centre of the skin's bounds if it encloses none.
fn centre_of_volume(surface: &Surface, component: usize) -> Point {
    let origin = surface.skin_bounds.centre();
    // Each triangle forms a signed tetrahedron with the origin. Its weight is six times its volume.
    let mut moment = Point::zeros();
    let mut total_weight = 0.0;
    for index in (0..surface.triangles.len()).filter(|&index| surface.component_of_triangle[index] == component) {
        let [a, b, c] = surface.triangles[index].map(|vertex| surface.positions[vertex as usize] - origin);
        let weight = a.dot(&b.cross(&c));
        moment += weight * (a + b + c) / 4.0;
        total_weight += weight;
    }
    let centroid = origin + moment / total_weight;
    if surface.skin_bounds.contains(centroid) { centroid } else { origin }
}
