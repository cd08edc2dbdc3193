//! Finds where the head was cut from its body, and how to trim that edge to a clean underside.
//!
//! The trim is one plane, or two that meet like a roof, tilted about the left-right axis and lying just above the
//! neck's highest point. Only skin that is joined to the neck's edge below it goes, so a chin may hang lower.

use rayon::prelude::*;
use understudy_model::{DepthMap, Hole, Point, boundary_edges, numeric::vector::argmin, vertex_areas};

use super::surface::Surface;
use crate::parts::{Head, loose::Role};

/// The downward component of the direction in which a neck opens, at least.
const MIN_DOWNWARDNESS: f32 = 0.35;
/// A neck's opening has at least this area, and its middle is no higher than this. Both are in head sizes.
const MIN_AREA: f32 = 0.005;
const MAX_HEIGHT: f32 = 0.45;
/// An edge is fair if all its turns add up to no more than this many circles.
const MAX_FAIR_TURNS: f32 = 2.0;
/// The trim lies this far above the neck's highest point, so that it cuts a whole new edge.
const MARGIN_MM: f32 = 0.2;
const TILT_STEP_DEGREES: f32 = 5.0;
const MAX_TILT_STEPS: i8 = 12;
/// A trim's cost is the share of the skin that it takes. That of the acting counts this many times as much.
const ACTING_WEIGHT: f32 = 3.0;
/// A level underside takes a tube best: this is the cost of each degree of tilt.
const TILT_COST: f32 = 0.001;
/// One plane is cleaner than two, unless two save this much.
const SECOND_PLANE_COST: f32 = 0.05;
/// A trim that would cost more takes too much of the character. The edge is then left, and only closed.
const MAX_COST: f32 = 0.25;

pub struct Neck {
    /// The middle of the opening, or the point under the middle of a head that has none.
    pub centre: Point,
    /// How far the neck reaches behind its middle.
    pub radius_mm: f32,
    pub trim: Option<Trim>,
}

pub struct Trim {
    planes: Vec<Plane>,
    /// The vertices of the surface that it takes away.
    pub removed: Vec<bool>,
}

#[derive(Clone, Copy)]
struct Plane {
    tilt_degrees: f32,
    up: Point,
    offset_mm: f32,
}

impl Trim {
    /// Negative under the trim.
    pub fn height_of(&self, point: Point) -> f32 {
        height_above(&self.planes, point)
    }
}

fn height_above(planes: &[Plane], point: Point) -> f32 {
    planes.iter().map(|plane| plane.up.dot(&point) - plane.offset_mm).fold(f32::MIN, f32::max)
}

impl Neck {
    pub fn of(head: &Head, surface: &Surface) -> Self {
        let Some(hole) = find_opening(surface) else {
            let centre = centre_of_volume(surface, head.components.skin);
            let under = underside(head, centre).unwrap_or(Point::new(centre.x, surface.bounds.low.y, centre.z));
            return Self { centre: under, radius_mm: (centre.z - surface.bounds.low.z) / 2.0, trim: None };
        };
        let centre = hole.centre(&surface.positions);
        let back = hole.rim.iter().map(|&vertex| surface.positions[vertex as usize].z).fold(f32::MAX, f32::min);
        Self {
            centre,
            radius_mm: centre.z - back,
            trim: is_ragged(head, hole).then(|| best_trim(head, surface, hole)).flatten(),
        }
    }
}

/// The lowest point of the skin under another.
fn underside(head: &Head, above: Point) -> Option<Point> {
    const PIXEL_MM: f32 = 0.5;
    let mut from_below = DepthMap::new(-Point::y(), [above], PIXEL_MM, PIXEL_MM);
    from_below.draw(&head.positions, &head.components.all[head.components.skin].triangles);
    let height = from_below.around(from_below.place(above)).into_iter().find(|height| height.is_finite())?;
    Some(Point::new(above.x, -height, above.z))
}

/// Whether an edge has steps or shards, as one does that was cut along a mesh's triangles. An artist's edge has none.
fn is_ragged(head: &Head, hole: &Hole) -> bool {
    let directions = hole
        .edges()
        .filter_map(|[from, to]| (head.positions[to as usize] - head.positions[from as usize]).try_normalize(0.0));
    let directions: Vec<Point> = directions.collect();
    let turning: f32 =
        directions.iter().zip(directions.iter().cycle().skip(1)).map(|(own, next)| own.angle(next)).sum();
    turning > MAX_FAIR_TURNS * std::f32::consts::TAU
}

/// The lowest of the large holes that open downward.
fn find_opening(surface: &Surface) -> Option<&Hole> {
    let size_mm = surface.size_mm();
    let is_neck = |hole: &&Hole| {
        let opening = hole.area_normal(&surface.positions);
        -opening.y > MIN_DOWNWARDNESS * opening.norm()
            && opening.norm() > MIN_AREA * size_mm * size_mm
            && hole.centre(&surface.positions).y < surface.bounds.low.y + MAX_HEIGHT * size_mm
    };
    argmin(surface.holes.iter().filter(is_neck), |hole| hole.centre(&surface.positions).y)
}

/// The centroid of the space that a component encloses, or of its bounds if it encloses none.
fn centre_of_volume(surface: &Surface, component: usize) -> Point {
    let origin = surface.bounds.centre();
    let mut moment = Point::zeros();
    let mut volume = 0.0;
    for (triangle, _) in surface.triangles.iter().zip(&surface.components).filter(|(_, own)| **own == component) {
        let [a, b, c] = triangle.map(|vertex| surface.positions[vertex as usize] - origin);
        let tetrahedron = a.dot(&b.cross(&c));
        moment += tetrahedron * (a + b + c) / 4.0;
        volume += tetrahedron;
    }
    Some(origin + moment / volume).filter(|&centre| surface.bounds.contains(centre)).unwrap_or(origin)
}

fn best_trim(head: &Head, surface: &Surface, hole: &Hole) -> Option<Trim> {
    let positions = &surface.positions;
    let plane = |step: i8| {
        let tilt_degrees = f32::from(step) * TILT_STEP_DEGREES;
        let up = Point::new(0.0, tilt_degrees.to_radians().cos(), tilt_degrees.to_radians().sin());
        let highest = hole.rim.iter().map(|&vertex| up.dot(&positions[vertex as usize])).fold(f32::MIN, f32::max);
        Plane { tilt_degrees, up, offset_mm: highest + MARGIN_MM }
    };
    let planes: Vec<Plane> = (-MAX_TILT_STEPS..=MAX_TILT_STEPS).map(plane).collect();
    let mut candidates: Vec<Vec<Plane>> = planes.iter().map(|&plane| vec![plane]).collect();
    // One of two planes is level, under the skull, and the other follows the jaw or the chest.
    candidates.extend(planes.iter().map(|&other| vec![plane(0), other]));

    let starts = loose_edges(head, hole);
    let losses = vertex_losses(head);
    let evaluate = |planes: Vec<Plane>| {
        let is_under = |vertex: usize| vertex < losses.len() && height_above(&planes, positions[vertex]) < 0.0;
        let removed = surface.graph.flood(starts.iter().copied(), is_under);
        let lost: f32 = losses.iter().zip(&removed).filter(|(_, removed)| **removed).map(|(loss, _)| loss).sum();
        let shape_cost = if let [only] = planes[..] { TILT_COST * only.tilt_degrees.abs() } else { SECOND_PLANE_COST };
        (Trim { planes, removed }, lost + shape_cost)
    };
    let evaluated: Vec<(Trim, f32)> = candidates.into_par_iter().map(evaluate).collect();
    argmin(evaluated, |(_, cost)| *cost).filter(|(_, cost)| *cost <= MAX_COST).map(|(trim, _)| trim)
}

/// The neck's own edge, and the still open edges of whatever came with it, such as shards of a collar.
fn loose_edges(head: &Head, hole: &Hole) -> Vec<usize> {
    let edges = boundary_edges(&head.mesh.triangles).into_iter();
    let printed = edges.filter(|edge| matches!(head.components.role(edge.triangle), Role::Skin | Role::Carried));
    let still = printed.map(|edge| edge.from as usize).filter(|&vertex| head.motion.is_still(&[vertex]));
    still.chain(hole.rim.iter().map(|&vertex| vertex as usize)).collect()
}

/// What it would cost to lose each of the character's vertices.
fn vertex_losses(head: &Head) -> Vec<f32> {
    let areas = vertex_areas(&head.positions, &head.mesh.triangles);
    let acting: Vec<f32> = areas.iter().zip(&head.motion.typical_mm).map(|(area, mm)| area * mm * mm).collect();
    let all_acting = acting.iter().sum::<f32>().max(f32::MIN_POSITIVE);
    let skin_area = head.components.all[head.components.skin].area;
    areas.iter().zip(&acting).map(|(area, acting)| area / skin_area + ACTING_WEIGHT * acting / all_acting).collect()
}
