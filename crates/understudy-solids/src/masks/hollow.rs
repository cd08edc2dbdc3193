//! The space that is taken out of a body to save resin: all that lies more than a wall from the outside.
//! It is found by a distance transform on a grid, and meshed by marching cubes. Lengths are in millimetres.

use rayon::prelude::*;
use understudy_model::{Bounds, Point};

use crate::{
    grid::{Grid, SURFACE_TO_NODE_STEPS},
    marching_cubes::isosurface,
    solid::Solid,
};

/// A hollow does not show on the puppet, so its grid may be as coarse as this, and its tolerance is looser than the
/// skin's.
const STEP_MM: f32 = 0.6;
const TOLERANCE_MM: f32 = 0.12;
/// The step is made fine enough for a wall to span this many, so that the grid's error does not breach it. It is never
/// finer than the body's step, however, so a thin wall may span fewer.
const MIN_STEPS_IN_WALL: f32 = 2.5;
/// Distances are worked out this many steps past the wall, so that blurring them does not move the hollow's surface.
const BEYOND_WALL_STEPS: f32 = 2.0;

pub struct Hollow {
    grid: Grid,
    /// Negative in the hollow.
    field: Vec<f32>,
}

impl Hollow {
    /// `body_grid` covers the material.
    pub fn new(body_grid: &Grid, wall_mm: f32, is_material: impl Fn(Point) -> bool + Sync) -> Self {
        let step_mm = STEP_MM.min(wall_mm / MIN_STEPS_IN_WALL).max(body_grid.step);
        let grid = Grid::covering(Bounds::of([body_grid.origin, body_grid.far_corner()]), step_mm);
        let depth_mm = wall_mm + SURFACE_TO_NODE_STEPS * step_mm;
        let is_outside = |node: usize| !is_material(grid.position(node));
        let mut field = grid.box_blurred(grid.distance_transform(depth_mm + BEYOND_WALL_STEPS * step_mm, is_outside));
        field.par_iter_mut().for_each(|distance| *distance = depth_mm - *distance);
        Self { grid, field }
    }

    /// Its largest connected space. Marching cubes always closes its surface, so `None` means that the body is too
    /// thin to have a hollow.
    pub fn largest_space(&self) -> Option<Solid> {
        let surface = isosurface(&self.grid, &self.field);
        Solid::new(&surface.vertices, &surface.triangles).ok().map(|solid| solid.simplified(TOLERANCE_MM))
    }

    pub fn contains(&self, point: Point) -> bool {
        self.grid.nearest_node(point).is_some_and(|node| self.field[node] < 0.0)
    }
}
