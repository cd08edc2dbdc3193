//! A regular 3D grid of nodes, with a distance transform and a blur for values on it. Lengths are in millimetres.
//!
//! The grid holds no values itself. A field is a slice with one value a node, in which X runs fastest, then Y, then Z,
//! and a node is an index into it. Filters and neighbours work on that flat index, so they wrap from the end of one
//! row to the start of the next. Grids are made with a margin of air, where this does no harm.

use std::ops::Range;

use rayon::prelude::*;
use understudy_model::{Bounds, Point};

/// A grid with more nodes than this would take gigabytes.
pub const MAX_NODES: usize = 120_000_000;
/// The nearest node outside a surface lies about this many steps beyond it, so a distance transform from such nodes
/// overstates the depth under the surface by that much.
pub const SURFACE_TO_NODE_STEPS: f32 = 0.33;
/// The origin lies this far outside the bounds. An odd fraction makes it unlikely that nodes fall exactly on a plane
/// where many vertices lie, such as a head's plane of symmetry.
const ORIGIN_OFFSET_STEPS: f32 = 0.37;
/// These make up for the origin's offset, for rounding down, and for there being one more node than steps.
const EXTRA_NODES: usize = 3;
/// The distance transform stops at this many steps, so that the sum of two squared distances fits in an `i16`.
const MAX_DISTANCE_STEPS: usize = 120;
/// Filters work on runs of this many nodes, which are short enough to stay in the cache.
const CHUNK_LEN: usize = 1 << 13;

#[derive(Clone, Copy, Debug)]
pub struct Grid {
    /// The position of node 0.
    pub origin: Point,
    /// The distance between neighbouring nodes.
    pub step: f32,
    /// The number of nodes along X, Y and Z.
    pub size: [usize; 3],
}

impl Grid {
    pub fn covering(bounds: Bounds, step: f32) -> Self {
        let origin = bounds.low.add_scalar(-ORIGIN_OFFSET_STEPS * step);
        let size = [0, 1, 2].map(|axis| (bounds.size()[axis] / step) as usize + EXTRA_NODES);
        Self { origin, step, size }
    }

    pub fn node_count(&self) -> usize {
        self.size.iter().product()
    }

    /// The number of nodes that share one Z.
    #[inline]
    pub fn layer_len(&self) -> usize {
        self.size[0] * self.size[1]
    }

    /// How much a node's index grows with one step along each axis.
    pub fn strides(&self) -> [usize; 3] {
        [1, self.size[0], self.layer_len()]
    }

    /// The position that is so many steps from the origin along each axis.
    #[inline]
    pub fn position_at(&self, [x, y, z]: [usize; 3]) -> Point {
        self.origin + Point::new(x as f32, y as f32, z as f32) * self.step
    }

    #[inline]
    pub fn position(&self, node: usize) -> Point {
        let [width, height, _] = self.size;
        self.position_at([node % width, node / width % height, node / (width * height)])
    }

    /// The corner opposite the origin, one step beyond the last node along each axis.
    pub fn far_corner(&self) -> Point {
        self.position_at(self.size)
    }

    /// The eight corners of the box that reaches so many steps from the origin along each axis.
    pub fn box_corners(&self, steps: [usize; 3]) -> [Point; 8] {
        std::array::from_fn(|corner| self.position_at(std::array::from_fn(|axis| (corner >> axis & 1) * steps[axis])))
    }

    /// `None` if the point is outside the grid.
    pub fn nearest_node(&self, point: Point) -> Option<usize> {
        let steps = ((point - self.origin) / self.step).add_scalar(0.5);
        let is_inside = (0..3).all(|axis| steps[axis] >= 0.0 && (steps[axis] as usize) < self.size[axis]);
        is_inside.then(|| (0..3).map(|axis| steps[axis] as usize * self.strides()[axis]).sum())
    }

    /// The node coordinates along one axis that are above `low` and at most `high`, both in steps from the origin.
    #[inline]
    pub fn coordinates_between(&self, axis: usize, low: f32, high: f32) -> Range<usize> {
        (low + 1.0) as usize..((high + 1.0) as usize).min(self.size[axis])
    }

    /// Calls `visit` with the index and the position of each node within the bounds.
    #[inline]
    pub fn visit_within(&self, bounds: Bounds, mut visit: impl FnMut(usize, Point)) {
        let low = (bounds.low - self.origin) / self.step;
        let high = (bounds.high - self.origin) / self.step;
        let [xs, ys, zs] = [0, 1, 2].map(|axis| self.coordinates_between(axis, low[axis], high[axis]));
        for z in zs {
            for y in ys.clone() {
                for x in xs.clone() {
                    visit(x + self.size[0] * (y + self.size[1] * z), self.position_at([x, y, z]));
                }
            }
        }
    }

    /// A node's six neighbours, less any whose index would be before the first node or after the last.
    #[inline]
    pub fn neighbours(&self, node: usize) -> impl Iterator<Item = usize> + use<> {
        let node_count = self.node_count();
        self.strides()
            .into_iter()
            .flat_map(move |stride| [node.wrapping_sub(stride), node + stride])
            .filter(move |&neighbour| neighbour < node_count)
    }

    /// Each node's Euclidean distance to the nearest source node, or `max_distance` if that is less. No distance is
    /// more than `MAX_DISTANCE_STEPS` steps either.
    ///
    /// The transform is separable: one axis at a time, a node takes the least squared distance that it can get by way
    /// of a node in line with it.
    pub fn distance_transform(&self, max_distance: f32, is_source: impl Fn(usize) -> bool + Sync) -> Vec<f32> {
        let max_steps = ((max_distance / self.step).ceil() as usize).min(MAX_DISTANCE_STEPS);
        let mut squared_steps: Vec<i16> = (0..self.node_count())
            .into_par_iter()
            .map(|node| if is_source(node) { 0 } else { (max_steps * max_steps) as i16 })
            .collect();
        for stride in self.strides() {
            squared_steps = filter_along(&squared_steps, stride, 1..max_steps, |own, other, steps| {
                own.min(other + (steps * steps) as i16)
            });
        }
        squared_steps.par_iter().map(|&square| (f32::from(square).sqrt() * self.step).min(max_distance)).collect()
    }

    /// The mean of the 3 × 3 × 3 nodes around each node, which takes the staircase out of a field.
    pub fn box_blurred(&self, values: Vec<f32>) -> Vec<f32> {
        let mut sums = values;
        for stride in self.strides() {
            sums = filter_along(&sums, stride, 1..2, |own, other, _| own + other);
        }
        sums.into_iter().map(|sum| sum / 27.0).collect()
    }
}

/// One pass of a separable filter, along the axis that has this stride. For each number of steps in `offsets`, every
/// value is combined with the input that many steps after it, and then with the input that many steps before it.
fn filter_along<T: Copy + Send + Sync>(
    input: &[T],
    stride: usize,
    offsets: Range<usize>,
    combine: impl Fn(T, T, usize) -> T + Sync,
) -> Vec<T> {
    let mut output = input.to_vec();
    output.par_chunks_mut(CHUNK_LEN).enumerate().for_each(|(chunk_index, chunk)| {
        let start = chunk_index * CHUNK_LEN;
        for steps in offsets.clone() {
            let shift = steps * stride;
            let after = input.get(start + shift..).unwrap_or_default();
            for (own, &other) in chunk.iter_mut().zip(after) {
                *own = combine(*own, other, steps);
            }
            // The field's first nodes have nothing that far before them.
            let skipped = shift.saturating_sub(start).min(chunk.len());
            let before = &input[start.saturating_sub(shift)..];
            for (own, &other) in chunk[skipped..].iter_mut().zip(before) {
                *own = combine(*own, other, steps);
            }
        }
    });
    output
}
