//! The space that is taken out of a body to save resin: all that lies more than a wall from the outside.

use rayon::prelude::*;
use understudy_model::{Bounds, Point};

use crate::{Solid, contour::contour, grid::Grid};

/// A hollow is never seen, so it is made on a coarser grid than the skin, and to a looser tolerance.
const STEP_MM: f32 = 0.6;
const TOLERANCE_MM: f32 = 0.12;
/// A wall spans at least this many steps, so that the grid's error cannot breach it.
const MIN_STEPS_IN_WALL: f32 = 2.5;
/// The nearest node outside lies about a third of a step beyond the surface.
const LEAD_STEPS: f32 = 0.33;

pub struct Hollow {
    grid: Grid,
    /// Negative in the hollow.
    field: Vec<f32>,
}

impl Hollow {
    /// `body_grid` covers the material.
    pub fn new(body_grid: &Grid, wall_mm: f32, is_material: impl Fn(Point) -> bool + Sync) -> Self {
        let step_mm = STEP_MM.min(wall_mm / MIN_STEPS_IN_WALL).max(body_grid.step);
        let grid = Grid::over(Bounds::of([body_grid.origin, body_grid.at(body_grid.size)]), step_mm);
        let depth_mm = wall_mm + LEAD_STEPS * step_mm;
        let mut field = grid.smoothed(grid.distances(depth_mm + 2.0 * step_mm, |node| !is_material(grid.point(node))));
        field.par_iter_mut().for_each(|distance| *distance = depth_mm - *distance);
        Self { grid, field }
    }

    /// Its largest connected space, if it has any.
    pub fn solid(&self) -> Option<Solid> {
        let (vertices, triangles) = contour(&self.grid, &self.field);
        Solid::new(&vertices, &triangles).ok().map(|solid| solid.simplified(TOLERANCE_MM))
    }

    pub fn contains(&self, point: Point) -> bool {
        self.grid.nearest(point).is_some_and(|node| self.field[node] < 0.0)
    }
}
