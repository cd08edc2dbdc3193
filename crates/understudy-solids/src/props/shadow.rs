//! The space from which something could not move away in a straight line without running into an obstacle.
//!
//! That is the obstacles themselves and all that lies behind them, as seen from the direction of the motion, so a depth
//! map holds it. The space that a piece sweeps as it comes off is its shadow for motion against its pull.

use rayon::prelude::*;
use understudy_model::{DepthMap, Point, Triangle};

use crate::{grid::Grid, solid::Solid};

/// Shadows that are cut from a field have this many pixels to a step of its grid, so that their walls come out smooth.
const PIXELS_PER_STEP: f32 = 3.0;
/// Distances to a shadow are found up to this many grid steps beyond the clearance, so that the field is true at both
/// ends of any edge that the cut crosses, and deep enough inside to tell a sliver from a wall.
const REACH_STEPS: f32 = 1.2;

/// A surface that is in the way. It need not be closed.
#[derive(Clone, Copy)]
pub struct Obstacle<'a> {
    pub positions: &'a [Point],
    pub triangles: &'a [Triangle],
}

impl<'a> Obstacle<'a> {
    pub fn of(solid: &'a Solid) -> Self {
        Self { positions: solid.vertices(), triangles: solid.triangles() }
    }
}

/// A depth map of obstacles, as seen from far along `motion`, that is wide enough for the points in `covered`.
pub fn draw_shadow(obstacles: &[Obstacle], motion: Point, covered: &[Point], pixel_mm: f32) -> DepthMap {
    let mut map = DepthMap::new(motion, covered.iter().copied(), pixel_mm, pixel_mm);
    for obstacle in obstacles {
        map.draw(obstacle.positions, obstacle.triangles);
    }
    map
}

/// Whether a point is more than `margin_mm` above all four of the pixels around it.
#[inline]
pub fn is_above(map: &DepthMap, point: Point, margin_mm: f32) -> bool {
    let projected = map.project(point);
    map.heights_around(projected).iter().all(|&height| height + margin_mm < projected.z)
}

/// Takes the obstacles' shadow, and a clearance around it, out of a field that is negative in its material.
pub fn cut_shadow(grid: &Grid, field: &mut [f32], obstacles: &[Obstacle], motion: Point, clearance_mm: f32) {
    let map = draw_shadow(obstacles, motion, &grid.box_corners(grid.size), grid.step / PIXELS_PER_STEP);
    let shadow = Shadow::new(map, clearance_mm + REACH_STEPS * grid.step);
    field.par_iter_mut().enumerate().for_each(|(node, value)| {
        // The cut raises no value above the clearance.
        if *value < clearance_mm {
            *value = value.max(clearance_mm - shadow.distance_mm(grid.position(node)));
        }
    });
}

/// A depth map that gives the distance to its shadow, within a short reach.
struct Shadow {
    map: DepthMap,
    reach_mm: f32,
    reach_pixels: usize,
    /// For each pixel, the greatest height within reach of it. Most points are settled by this alone.
    highest_nearby: Vec<f32>,
}

impl Shadow {
    fn new(map: DepthMap, reach_mm: f32) -> Self {
        let reach_pixels = (reach_mm / map.pixel_mm).ceil() as usize;
        let [columns, _] = map.size;
        let along_rows = running_maximum(map.heights(), 1, reach_pixels + 1);
        let highest_nearby = running_maximum(&along_rows, columns, reach_pixels + 1);
        Self { map, reach_mm, reach_pixels, highest_nearby }
    }

    /// It is zero inside the shadow, and never more than the reach.
    fn distance_mm(&self, point: Point) -> f32 {
        let projected = self.map.project(point);
        let Some(own_pixel) = self.map.pixel_index(projected) else { return self.reach_mm };
        if projected.z > self.highest_nearby[own_pixel] + self.reach_mm {
            return self.reach_mm;
        }
        if self.map.heights_around(projected).iter().all(|&height| height >= projected.z) {
            return 0.0;
        }
        let [columns, rows] = [0, 1].map(|axis| {
            let middle = projected[axis] as usize;
            middle.saturating_sub(self.reach_pixels)..(middle + self.reach_pixels + 2).min(self.map.size[axis])
        });
        let mut least_squared_mm2 = self.reach_mm.powi(2);
        for row in rows {
            let up_mm = (row as f32 - projected.y) * self.map.pixel_mm;
            for column in columns.clone() {
                let across_mm = (column as f32 - projected.x) * self.map.pixel_mm;
                let above_mm = (projected.z - self.map.heights()[row * self.map.size[0] + column]).max(0.0);
                least_squared_mm2 = least_squared_mm2.min(across_mm.powi(2) + up_mm.powi(2) + above_mm.powi(2));
            }
        }
        least_squared_mm2.sqrt()
    }
}

/// For each value, the greatest of those that are up to `count` strides before or after it.
fn running_maximum(values: &[f32], stride: usize, count: usize) -> Vec<f32> {
    let mut maxima = values.to_vec();
    for shift in (1..=count).map(|strides| (strides * stride).min(values.len())) {
        for (maximum, &later) in maxima.iter_mut().zip(&values[shift..]) {
            *maximum = maximum.max(later);
        }
        for (maximum, &earlier) in maxima[shift..].iter_mut().zip(values) {
            *maximum = maximum.max(earlier);
        }
    }
    maxima
}
