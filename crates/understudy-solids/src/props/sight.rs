//! Looks at a prop on its head from all round, to tell the open air from what the prop covers and what the head holds.
//!
//! A prop's mesh may be open, and its triangles may face either way, so only what can be seen says where its inside is.

use rayon::prelude::*;
use understudy_model::{DepthMap, Point, spiral_directions};

use super::shadow::{Obstacle, draw_shadow, is_above};
use crate::grid::Grid;

/// The number of directions, which are spread over the whole sphere.
const VIEW_COUNT: usize = 48;
/// They are taken in steps of this many, which has no factor in common with their number. Views from far apart then
/// come one after another, so that a search for a few clear ones ends early.
const VIEW_STRIDE: usize = 19;
/// A point is open air if this many views show it. With fewer, a glimpse between two strands would bore a tunnel under
/// a wig. With more, the grooves between locks of hair would be filled.
const MIN_OPEN_VIEWS: usize = 4;
/// A point that the bare head shows in fewer views than this, as in an ear, would be hidden with or without the prop.
const MIN_BARE_VIEWS: usize = 2 * MIN_OPEN_VIEWS;

pub struct Sight {
    views: Vec<View>,
}

/// Two depth maps with the same direction and the same pixels.
struct View {
    head: DepthMap,
    prop: DepthMap,
}

impl Sight {
    /// It answers for the points within a grid, to about one step.
    pub fn new(grid: &Grid, head: &[Obstacle], prop: Obstacle) -> Self {
        let corners = grid.box_corners(grid.size);
        let view_from = |&direction: &Point| View {
            head: draw_shadow(head, direction, &corners, grid.step),
            prop: draw_shadow(&[prop], direction, &corners, grid.step),
        };
        let spiral: Vec<Point> = spiral_directions(VIEW_COUNT, -1.0).collect();
        let directions: Vec<Point> = (0..VIEW_COUNT).map(|index| spiral[index * VIEW_STRIDE % VIEW_COUNT]).collect();
        Self { views: directions.par_iter().map(view_from).collect() }
    }

    /// Whether no view of the bare head shows a point. That includes the hollows inside its solids.
    pub fn is_inside_head(&self, point: Point) -> bool {
        !self.views.iter().any(|view| view.head.is_visible(point, 0.0))
    }

    /// Whether the prop hides a point that would otherwise show: one inside it, or between it and the head.
    pub fn is_covered(&self, point: Point) -> bool {
        let mut bare_count = 0;
        let mut open_count = 0;
        for view in self.views.iter().filter(|view| view.head.is_visible(point, view.head.pixel_mm)) {
            bare_count += 1;
            open_count += usize::from(is_above(&view.prop, point, 0.0));
            if open_count == MIN_OPEN_VIEWS {
                return false;
            }
        }
        bare_count >= MIN_BARE_VIEWS
    }

    /// How many views show a point that lies no more than `depth_mm` under the prop's surface.
    pub fn count_views_of(&self, point: Point, depth_mm: f32) -> usize {
        let shows = |view: &&View| view.head.is_visible(point, 0.0) && view.prop.is_visible(point, depth_mm);
        self.views.iter().filter(shows).count()
    }
}
