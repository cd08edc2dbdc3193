//! Places the notch in a mask's edge by which a thumbnail lifts it off.
//!
//! The notch is the bite of a disc that just overlaps the mask's flat back. It goes where it shows least: on an outer
//! edge that is steep, and that faces most nearly up or down, since cameras move from side to side. Places are an X to
//! the right and a Y upward on the plane of the back, in millimetres.

use std::f32::consts::TAU;

use nalgebra::Rotation2;
use understudy_model::{PlanePoint, numeric::vector::argmin};

use super::{
    fittings::{NOTCH_DEPTH_MM, NOTCH_RADIUS_MM},
    regions::Regions,
    thickness::{ThicknessMap, centroid},
};

/// The edge is looked for in this many directions from each place.
const DIRECTION_COUNT: usize = 24;
/// The edge's direction is taken over this distance, which evens out the grid.
const EDGE_SCALE_MM: f32 = 2.0;
/// If the directions that lead off the back sum to less than this, they cancel and there is no way outward.
const MIN_OUTWARD_SUM: f32 = 1e-3;
/// The edge is then found by walking outward in so many steps of this size, which span the spacing of the places.
const WALK_STEPS: usize = 8;
const WALK_STEP_MM: f32 = 0.1;
/// An edge that is thinner than this just inside faces the camera, and would show a notch.
const STEEP_EDGE_MM: f32 = 3.0;
/// The cost of an edge with no steepness, where an edge that faces sideways costs 1 more than one that faces up.
const SHALLOW_EDGE_WEIGHT: f32 = 4.0;
/// A notch that is this far to one side of the mask's middle costs 1.
const SIDEWAYS_SCALE_MM: f32 = 30.0;
/// A notch keeps this far from the seams between masks, so that a nail lifts only one.
const SEAM_MARGIN_MM: f32 = 3.5;

struct Candidate {
    /// The centre of the disc.
    centre: PlanePoint,
    /// A place on the back, just inside the edge.
    near_edge: PlanePoint,
    /// The edge's unit normal.
    outward: PlanePoint,
}

/// The centre of the notch's disc, or `None` if the mask has no usable outer edge. `mask` is its thickness, which is
/// zero off its back. `places` is a lattice over that back, `spacing_mm` apart.
pub fn place_notch(
    mask: &ThicknessMap,
    places: &[PlanePoint],
    spacing_mm: f32,
    regions: &Regions,
    part: usize,
) -> Option<PlanePoint> {
    let directions: Vec<PlanePoint> = (0..DIRECTION_COUNT)
        .map(|index| Rotation2::new(TAU * index as f32 / DIRECTION_COUNT as f32) * PlanePoint::x())
        .collect();
    let is_usable = |&Candidate { centre, near_edge, outward }: &Candidate| {
        let is_clear_of_seams = regions.distance_to_seams(part, near_edge) < -SEAM_MARGIN_MM;
        let is_clear_of_neck =
            regions.cut.chin.is_none() || regions.core_height(near_edge + outward * EDGE_SCALE_MM) < 0.0;
        let bites_only_there =
            mask.over_disc(centre, NOTCH_RADIUS_MM - 2.0 * NOTCH_DEPTH_MM).all(|thickness| thickness == 0.0);
        is_clear_of_seams && is_clear_of_neck && bites_only_there
    };
    let middle = centroid(places);
    let exposure = |&Candidate { centre, near_edge, outward }: &Candidate| {
        let shallowness = (1.0 - mask.at(near_edge - outward * EDGE_SCALE_MM / 2.0) / STEEP_EDGE_MM).max(0.0);
        SHALLOW_EDGE_WEIGHT * shallowness + (centre.x - middle.x).abs() / SIDEWAYS_SCALE_MM - outward.y.abs()
    };
    let candidates = places.iter().filter_map(|&place| candidate_at(mask, place, spacing_mm, &directions));
    argmin(candidates.filter(is_usable), exposure).map(|candidate| candidate.centre)
}

/// The notch beside a place, if the back's edge is within `reach_mm` of it.
fn candidate_at(mask: &ThicknessMap, place: PlanePoint, reach_mm: f32, directions: &[PlanePoint]) -> Option<Candidate> {
    let leads_off_back = |direction: PlanePoint, distance_mm: f32| mask.at(place + direction * distance_mm) == 0.0;
    if !directions.iter().any(|&direction| leads_off_back(direction, reach_mm)) {
        return None;
    }
    let ways_out = directions.iter().filter(|&&direction| leads_off_back(direction, EDGE_SCALE_MM));
    let outward = ways_out.sum::<PlanePoint>().try_normalize(MIN_OUTWARD_SUM)?;
    let walk = (0..WALK_STEPS).map(|step| place + outward * WALK_STEP_MM * step as f32);
    let on_edge = walk.take_while(|&point| mask.at(point) > 0.0).last()?;
    Some(Candidate { centre: on_edge + outward * (NOTCH_RADIUS_MM - NOTCH_DEPTH_MM), near_edge: place, outward })
}
