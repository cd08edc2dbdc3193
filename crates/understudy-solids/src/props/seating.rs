//! Cuts a prop's material so that it can be put on the head in a straight line, and keeps the bodies that rest there.
//!
//! Whatever would catch on the way is taken off. That is mostly on the inside, and the direction is chosen so that as
//! little as possible of the outside goes with it.

use anyhow::Result;
use rayon::prelude::*;
use understudy_model::{Bounds, DepthMap, Point, numeric::vector::max_or_zero, spiral_directions};

use super::{
    bodies::Bodies,
    material::PropMaterial,
    outcome::PropSolid,
    shadow::{Obstacle, cut_shadow, draw_shadow, is_above},
};
use crate::solid::Solid;

/// So many directions are tried around the head's plane of symmetry, and so many more over the whole sphere.
const SYMMETRIC_DIRECTIONS: usize = 36;
const OTHER_DIRECTIONS: usize = 40;
/// So many of the directions that cut least are tried again, to see how much they also cut loose.
const FINALISTS: usize = 8;
/// A direction that leads straight into the head counts as losing this much more of the surface than one that leads
/// straight away from it. It only settles near ties.
const TIE_BREAK_SHARE: f32 = 0.02;
/// What cutting leaves thinner than twice this is a sliver, and is dropped.
const SLIVER_DEPTH_MM: f32 = 0.2;
/// The edges of what is kept may taper over this many grid steps more, which leaves square edges sharp.
const TAPER_STEPS: f32 = 1.5;
/// A body is a crumb if it has less than this share of what shows, or less than this volume.
const MIN_BODY_SHARE: f32 = 0.04;
pub const MIN_BODY_MM3: f32 = 4.0;
/// A body rests on something if it lies close over this much of it, which is enough for a drop of glue.
const MIN_RESTING_MM2: f32 = 1.0;

/// What a prop is put on.
pub struct Seat<'a> {
    /// All that is in place when it goes on.
    pub obstacles: Vec<Obstacle<'a>>,
    /// What may carry it.
    pub supports: Vec<&'a Solid>,
    /// How far from a support it may be, and still rest on it.
    pub max_gap_mm: f32,
}

/// The bodies that rest on a seat.
#[derive(Default)]
pub struct Seated {
    /// Largest first.
    pub solids: Vec<PropSolid>,
    /// The share of what shows that is in bodies which are no crumbs, but rest on nothing.
    pub unsupported_share: f32,
}

impl Seated {
    pub fn share(&self) -> f32 {
        self.solids.iter().map(|solid| solid.share).sum()
    }
}

impl Seat<'_> {
    /// The direction of coming off that keeps most of what shows in one body. `field` is what is left of the material.
    pub fn choose_way_off(&self, material: &PropMaterial, field: &[f32]) -> Point {
        let grid = material.grid;
        let corners = grid.box_corners(grid.size);
        let head_centre = Bounds::of(self.supports.iter().flat_map(|solid| solid.vertices()).copied()).centre();
        let prop_centre: Point = material.shown.iter().map(|sample| grid.position(sample.node) * sample.share).sum();
        let outward = (prop_centre - head_centre).try_normalize(0.0).unwrap_or(Point::y());
        let shadow_for = |direction: Point| draw_shadow(&self.obstacles, direction, &corners, grid.step);
        let is_kept = |shadow: &DepthMap, node: usize| {
            field[node] < 0.0 && is_above(shadow, grid.position(node), material.clearance_mm)
        };
        let preference = |direction: Point| TIE_BREAK_SHARE * direction.dot(&outward) / 2.0;

        let kept_share = |direction: Point| {
            let shadow = shadow_for(direction);
            let kept = material.shown.iter().filter(|sample| is_kept(&shadow, sample.node));
            kept.map(|sample| sample.share).sum::<f32>() + preference(direction)
        };
        let share_in_one_body = |direction: Point| {
            let shadow = shadow_for(direction);
            let is_material: Vec<bool> = (0..field.len()).map(|node| is_kept(&shadow, node)).collect();
            max_or_zero(Bodies::find(grid, &is_material).shown_shares(&material.shown)) + preference(direction)
        };
        let finalists = best_first(&candidate_directions(), kept_share);
        best_first(&finalists[..FINALISTS], share_in_one_body)[0]
    }

    /// Cuts what is left of the material so that it comes off along `way_off`, and meshes the bodies that rest here.
    pub fn fit(&self, material: &PropMaterial, mut field: Vec<f32>, way_off: Point) -> Result<Seated> {
        cut_shadow(&material.grid, &mut field, &self.obstacles, way_off, material.clearance_mm);
        drop_slivers(material, &mut field);

        let bodies = Bodies::of_field(material.grid, &field);
        let shares = bodies.shown_shares(&material.shown);
        let volumes_mm3 = bodies.volumes_mm3();
        let resting_mm2 = bodies.resting_areas_mm2(&self.supports, self.max_gap_mm);
        let mut seated = Seated::default();
        for body in
            (0..bodies.count).filter(|&body| shares[body] >= MIN_BODY_SHARE && volumes_mm3[body] >= MIN_BODY_MM3)
        {
            if resting_mm2[body] >= MIN_RESTING_MM2 {
                seated.solids.push(PropSolid { solid: bodies.solid(body, &field)?, way_off, share: shares[body] });
            } else {
                seated.unsupported_share += shares[body];
            }
        }
        seated.solids.sort_by(|a, b| b.share.total_cmp(&a.share));
        Ok(seated)
    }
}

fn candidate_directions() -> Vec<Point> {
    let around = |index: usize| {
        let (sin, cos) = (std::f32::consts::TAU * index as f32 / SYMMETRIC_DIRECTIONS as f32).sin_cos();
        Point::new(0.0, cos, sin)
    };
    let symmetric = (0..SYMMETRIC_DIRECTIONS).map(around);
    symmetric.chain([Point::x(), -Point::x()]).chain(spiral_directions(OTHER_DIRECTIONS, -1.0)).collect()
}

/// The directions in order of falling score.
fn best_first(directions: &[Point], score: impl Fn(Point) -> f32 + Sync) -> Vec<Point> {
    let mut scored: Vec<(Point, f32)> = directions.par_iter().map(|&direction| (direction, score(direction))).collect();
    scored.sort_by(|(_, a), (_, b)| b.total_cmp(a));
    scored.into_iter().map(|(direction, _)| direction).collect()
}

/// A morphological opening: only the material that is near to some that lies deep enough is kept.
fn drop_slivers(material: &PropMaterial, field: &mut [f32]) {
    let grid = &material.grid;
    let max_distance_mm = SLIVER_DEPTH_MM + TAPER_STEPS * grid.step;
    let to_deep = grid.distance_transform(2.0 * max_distance_mm, |node| field[node] < -SLIVER_DEPTH_MM);
    for (value, distance_mm) in field.iter_mut().zip(to_deep) {
        *value = value.max(distance_mm - max_distance_mm);
    }
}
