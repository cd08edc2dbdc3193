//! Finds exactly where a mesh crosses the edges of a grid that lead from material to air, and its normal there.
//!
//! This is known as Hermite data. With it, marching cubes can put its vertices on the mesh itself and restore creases.
//! A grid edge is given by the node that it starts from and the axis that it runs along.

use understudy_model::{Bounds, Point, Triangle, area_normal, corners};

use crate::grid::Grid;

/// A grid line still hits a triangle if a barycentric coordinate is this far below zero, so that rounding cannot let it
/// slip between two triangles.
const BARYCENTRIC_SLACK: f32 = 1e-4;
/// A triangle with less area than this, in square grid steps, is degenerate or edge-on, and is skipped.
const MIN_AREA: f32 = 1e-9;

/// At most one crossing for each edge of a grid. The default has none.
#[derive(Default)]
pub struct EdgeCrossings {
    /// For each node and axis, one more than the index of the crossing on the edge that starts there, or zero.
    slots: Vec<u32>,
    crossings: Vec<Crossing>,
}

#[derive(Clone, Copy)]
pub struct Crossing {
    /// From 0 at the edge's start to 1 at its end.
    pub along: f32,
    /// The mesh's outward unit normal.
    pub normal: Point,
}

impl EdgeCrossings {
    /// `field` is negative in the material. Of several crossings on one edge, the one nearest to the air is kept.
    pub fn find(grid: &Grid, field: &[f32], positions: &[Point], triangles: &[Triangle]) -> Self {
        let mut found = Self { slots: vec![0; 3 * grid.node_count()], crossings: Vec::new() };
        let in_steps: Vec<Point> = positions.iter().map(|point| (point - grid.origin) / grid.step).collect();
        for &triangle in triangles {
            let Some(normal) = area_normal(&in_steps, triangle).try_normalize(MIN_AREA) else { continue };
            for axis in 0..3 {
                visit_edges_through(grid, corners(&in_steps, triangle), axis, |node, along| {
                    // The material must be behind the triangle and the air in front of it.
                    let faces_forward = normal[axis] > 0.0;
                    let ends_inside = [node, node + grid.strides()[axis]].map(|end| field[end] < 0.0);
                    if ends_inside == [faces_forward, !faces_forward] {
                        found.keep_outermost(node, axis, Crossing { along, normal });
                    }
                });
            }
        }
        found
    }

    #[inline]
    pub fn on_edge(&self, node: usize, axis: usize) -> Option<Crossing> {
        let index = self.slots.get(3 * node + axis)?.checked_sub(1)?;
        Some(self.crossings[index as usize])
    }

    /// Records a crossing, unless its edge already has one that is at least as near to the air.
    fn keep_outermost(&mut self, node: usize, axis: usize, crossing: Crossing) {
        let is_farther_out = |known: Crossing| (crossing.along - known.along) * crossing.normal[axis] > 0.0;
        if self.on_edge(node, axis).is_none_or(is_farther_out) {
            self.crossings.push(crossing);
            self.slots[3 * node + axis] = self.crossings.len() as u32;
        }
    }
}

/// Rasterises a triangle along an axis. For each grid edge that passes through it, `visit` gets the edge's first node
/// and the fraction of the edge at which they meet. The corners are in grid steps from the origin.
fn visit_edges_through(grid: &Grid, [a, b, c]: [Point; 3], axis: usize, mut visit: impl FnMut(usize, f32)) {
    let u = (axis + 1) % 3;
    let v = (axis + 2) % 3;
    let to_b = b - a;
    let to_c = c - a;
    let twice_area = to_b[u] * to_c[v] - to_b[v] * to_c[u];
    if twice_area.abs() < MIN_AREA {
        return;
    }
    let Bounds { low, high } = Bounds::of([a, b, c]);
    let span = |axis: usize| grid.coordinates_between(axis, low[axis], high[axis]);
    let strides = grid.strides();
    for row in span(v) {
        for column in span(u) {
            let x = column as f32 - a[u];
            let y = row as f32 - a[v];
            let share_of_b = (x * to_c[v] - y * to_c[u]) / twice_area;
            let share_of_c = (y * to_b[u] - x * to_b[v]) / twice_area;
            let depth = a[axis] + share_of_b * to_b[axis] + share_of_c * to_c[axis];
            let is_inside = share_of_b > -BARYCENTRIC_SLACK
                && share_of_c > -BARYCENTRIC_SLACK
                && share_of_b + share_of_c < 1.0 + BARYCENTRIC_SLACK;
            if is_inside && depth >= 0.0 && depth < (grid.size[axis] - 1) as f32 {
                let layer = depth as usize;
                visit(column * strides[u] + row * strides[v] + layer * strides[axis], depth - layer as f32);
            }
        }
    }
}
