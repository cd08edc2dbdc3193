//! Exactly where a mesh crosses those edges of a grid that lead from material to air.

use understudy_model::{Bounds, Point, Triangle, area_normal, corners};

use super::grid::Grid;

/// A grid line counts as passing through a triangle if it misses by no more than this share of the triangle.
const SLACK: f32 = 1e-4;

#[derive(Default)]
pub struct Crossings {
    /// For each node and axis, one more than the index of the crossing on the edge that starts there, or zero.
    numbers: Vec<u32>,
    all: Vec<Crossing>,
}

#[derive(Clone, Copy)]
pub struct Crossing {
    /// From 0 at the edge's start to 1 at its end.
    pub along: f32,
    pub normal: Point,
}

impl Crossings {
    /// `field` is negative in the material. Of several crossings on one edge, the one nearest to the air is kept.
    pub fn find(grid: &Grid, field: &[f32], positions: &[Point], triangles: &[Triangle]) -> Self {
        let mut crossings = Self { numbers: vec![0; 3 * grid.len()], all: Vec::new() };
        let in_steps: Vec<Point> = positions.iter().map(|point| (point - grid.origin) / grid.step).collect();
        for &triangle in triangles {
            let Some(normal) = area_normal(&in_steps, triangle).try_normalize(1e-9) else { continue };
            for axis in 0..3 {
                pierce(grid, corners(&in_steps, triangle), axis, |node, along| {
                    let faces_forward = normal[axis] > 0.0;
                    let ends_inside = [node, node + grid.strides()[axis]].map(|end| field[end] < 0.0);
                    if ends_inside == [faces_forward, !faces_forward] {
                        crossings.offer(node, axis, Crossing { along, normal });
                    }
                });
            }
        }
        crossings
    }

    #[inline]
    pub fn on_edge(&self, node: usize, axis: usize) -> Option<Crossing> {
        let index = self.numbers.get(3 * node + axis)?.checked_sub(1)?;
        Some(self.all[index as usize])
    }

    fn offer(&mut self, node: usize, axis: usize, crossing: Crossing) {
        if self.on_edge(node, axis).is_none_or(|known| (crossing.along - known.along) * crossing.normal[axis] > 0.0) {
            self.all.push(crossing);
            self.numbers[3 * node + axis] = self.all.len() as u32;
        }
    }
}

/// Visits each edge along an axis that passes through a triangle, with the node that it starts from and how far along
/// it that is. The corners are in grid steps.
fn pierce(grid: &Grid, [a, b, c]: [Point; 3], axis: usize, mut visit: impl FnMut(usize, f32)) {
    let u = (axis + 1) % 3;
    let v = (axis + 2) % 3;
    let [to_b, to_c] = [b - a, c - a];
    let area = to_b[u] * to_c[v] - to_b[v] * to_c[u];
    if area.abs() < 1e-9 {
        return;
    }
    let Bounds { low, high } = Bounds::of([a, b, c]);
    let span = |axis: usize| (low[axis] + 1.0) as usize..((high[axis] + 1.0) as usize).min(grid.size[axis]);
    let strides = grid.strides();
    for row in span(v) {
        for column in span(u) {
            let x = column as f32 - a[u];
            let y = row as f32 - a[v];
            let share_of_b = (x * to_c[v] - y * to_c[u]) / area;
            let share_of_c = (y * to_b[u] - x * to_b[v]) / area;
            let depth = a[axis] + share_of_b * to_b[axis] + share_of_c * to_c[axis];
            let is_inside = share_of_b > -SLACK && share_of_c > -SLACK && share_of_b + share_of_c < 1.0 + SLACK;
            if is_inside && depth >= 0.0 && depth < (grid.size[axis] - 1) as f32 {
                let layer = depth as usize;
                visit(column * strides[u] + row * strides[v] + layer * strides[axis], depth - layer as f32);
            }
        }
    }
}
