//! Chooses how to cut the ragged rim off a head's neck, so that the neck gets a clean underside.
//!
//! A trim is one plane, or two, each tilted about the left-right axis and lying just above the rim's highest point.
//! With two, only what is under both is cut off. Of that, only the surface that is joined to an open edge goes, so a
//! chin may hang lower than the trim. A range of tilts is tried, and the trim that loses the least area and motion
//! wins.

use rayon::prelude::*;
use understudy_model::{Hole, Point, boundary_edges, numeric::vector::argmin, vertex_areas};

use super::surface::Surface;
use crate::parts::{head::Head, loose::Role};

/// A plane lies this far above the rim's highest point, so that it cuts a whole new edge.
const MARGIN_MM: f32 = 0.2;
/// Planes are tried at this many steps of this angle, both forward and backward from level.
const MAX_TILT_STEPS: i8 = 12;
const TILT_STEP_DEGREES: f32 = 5.0;
/// A trim costs the share of the skin's area that it removes, plus this many times the share of the squared motion.
/// That makes it take still neck rather than a moving jaw.
const MOTION_WEIGHT: f32 = 3.0;
/// The cost of each degree of a single plane's tilt. A level underside suits the neck's tube best.
const TILT_COST: f32 = 0.001;
/// The cost of using two planes. One is cleaner, so two must save this much.
const SECOND_PLANE_COST: f32 = 0.05;
/// A trim that would cost more takes too much of the character, and the rim is left as it is.
const MAX_COST: f32 = 0.25;

/// What is cut off the bottom of the neck.
pub struct Trim {
    planes: Vec<Plane>,
    /// For each vertex of the [`Surface`], whether it is cut off.
    pub is_removed: Vec<bool>,
}

/// The points `p` for which `up · p = offset_mm`.
#[derive(Clone, Copy)]
struct Plane {
    tilt_degrees: f32,
    up: Point,
    offset_mm: f32,
}

impl Trim {
    /// A point's signed height over the trim, in millimetres. It is negative only under all of the trim's planes.
    pub fn height_above(&self, point: Point) -> f32 {
        height_above_planes(&self.planes, point)
    }
}

fn height_above_planes(planes: &[Plane], point: Point) -> f32 {
    planes.iter().map(|plane| plane.up.dot(&point) - plane.offset_mm).fold(f32::MIN, f32::max)
}

/// The cheapest trim that removes the whole rim of `opening`, or `None` if even that one costs too much.
pub fn choose_trim(head: &Head, surface: &Surface, opening: &Hole) -> Option<Trim> {
    let flood_starts = open_edge_vertices(head, opening);
    let vertex_costs = removal_costs(head);
    let evaluate = |planes: Vec<Plane>| {
        // The surface has more vertices than the character, from closing its holes. The flood stays off those.
        let is_under = |vertex: usize| {
            vertex < vertex_costs.len() && height_above_planes(&planes, surface.positions[vertex]) < 0.0
        };
        let is_removed = surface.vertex_graph.flood_fill(flood_starts.iter().copied(), is_under);
        let removed_vertices = (0..vertex_costs.len()).filter(|&vertex| is_removed[vertex]);
        let removal_cost: f32 = removed_vertices.map(|vertex| vertex_costs[vertex]).sum();
        let shape_cost = if let [only] = planes[..] { TILT_COST * only.tilt_degrees.abs() } else { SECOND_PLANE_COST };
        (Trim { planes, is_removed }, removal_cost + shape_cost)
    };
    let evaluated: Vec<(Trim, f32)> = candidate_planes(surface, opening).into_par_iter().map(evaluate).collect();
    let (trim, cost) = argmin(evaluated, |(_, cost)| *cost)?;
    (cost <= MAX_COST).then_some(trim)
}

/// The planes of every trim that is tried: each tilt alone, and then each tilt together with the level plane.
fn candidate_planes(surface: &Surface, opening: &Hole) -> Vec<Vec<Plane>> {
    let plane_at_step = |step: i8| {
        let tilt_degrees = f32::from(step) * TILT_STEP_DEGREES;
        let up = Point::new(0.0, tilt_degrees.to_radians().cos(), tilt_degrees.to_radians().sin());
        let rim_heights = opening.rim.iter().map(|&vertex| up.dot(&surface.positions[vertex as usize]));
        Plane { tilt_degrees, up, offset_mm: rim_heights.fold(f32::MIN, f32::max) + MARGIN_MM }
    };
    let tilted: Vec<Plane> = (-MAX_TILT_STEPS..=MAX_TILT_STEPS).map(plane_at_step).collect();
    let level = plane_at_step(0);
    let singles = tilted.iter().map(|&plane| vec![plane]);
    // In a pair, the level plane passes under the skull, and the other follows the jaw or the chest.
    let pairs = tilted.iter().map(|&plane| vec![level, plane]);
    singles.chain(pairs).collect()
}

/// The vertices from which a trim spreads: the neck's own rim, and every motionless vertex on an open edge of the skin
/// or of what is attached to it. Those take in such things as the shards of a collar.
fn open_edge_vertices(head: &Head, opening: &Hole) -> Vec<usize> {
    boundary_edges(&head.mesh.triangles)
        .into_iter()
        .filter(|edge| {
            matches!(head.components.role_of_triangle(edge.triangle), Role::Skin | Role::Attached | Role::Card)
        })
        .map(|edge| edge.from as usize)
        .filter(|&vertex| head.motion.is_still(&[vertex]))
        .chain(opening.rim.iter().map(|&vertex| vertex as usize))
        .collect()
}

/// What it would cost to lose each of the character's vertices.
fn removal_costs(head: &Head) -> Vec<f32> {
    let areas = vertex_areas(&head.positions, &head.mesh.triangles);
    let squared_motions: Vec<f32> = areas.iter().zip(&head.motion.rms_mm).map(|(area, rms)| area * rms * rms).collect();
    let total_squared_motion = squared_motions.iter().sum::<f32>().max(f32::MIN_POSITIVE);
    let skin_area = head.components.skin().area_mm2;
    let cost =
        |vertex: usize| areas[vertex] / skin_area + MOTION_WEIGHT * squared_motions[vertex] / total_squared_motion;
    (0..squared_motions.len()).map(cost).collect()
}
