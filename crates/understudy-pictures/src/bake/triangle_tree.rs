//! A bounding volume hierarchy over triangles, which finds the nearest point on them and where a ray crosses them.
//!
//! A point on a triangle is given by *barycentric* weights, which are the shares of its three corners.

use std::ops::Range;

use understudy_model::{Bounds, Point, Triangle, corners};

/// A node with no more triangles than this is not split. Testing a few costs no more than descending further.
const LEAF_SIZE: usize = 4;
/// A ray hits a triangle if all the weights exceed this. It is below zero so that rounding leaves no cracks.
const MIN_WEIGHT: f32 = -1e-4;

/// A point on one of the triangles.
#[derive(Clone, Copy, Debug)]
pub struct Hit {
    pub triangle: usize,
    pub weights: [f32; 3],
    /// How far it is from the point that was asked about, or how far along the ray.
    pub distance: f32,
}

pub struct Ray {
    pub origin: Point,
    /// A unit vector.
    pub direction: Point,
    /// The distances from the origin between which hits count. They may be negative.
    pub span: Range<f32>,
}

pub struct TriangleTree {
    /// The root comes first, and each node's first child follows it.
    nodes: Vec<Node>,
    /// The triangles of each node are consecutive.
    entries: Vec<Entry>,
}

struct Entry {
    triangle: usize,
    corners: [Point; 3],
}

struct Node {
    bounds: Bounds,
    content: Content,
}

enum Content {
    Leaf(Range<usize>),
    Branch { second_child: usize },
}

impl TriangleTree {
    /// Holds the triangles whose indices `keep` accepts.
    pub fn new(positions: &[Point], triangles: &[Triangle], keep: impl Fn(usize) -> bool) -> Self {
        let entry = |triangle: usize| Entry { triangle, corners: corners(positions, triangles[triangle]) };
        let entries = (0..triangles.len()).filter(|&triangle| keep(triangle)).map(entry).collect();
        let mut tree = Self { nodes: Vec::new(), entries };
        tree.add_node(0..tree.entries.len());
        tree
    }

    /// Adds the node for a run of entries, and those below it. A run is split at the median of its longest axis.
    fn add_node(&mut self, run: Range<usize>) {
        let entries = &mut self.entries[run.clone()];
        let bounds = Bounds::of(entries.iter().flat_map(|entry| entry.corners));
        let index = self.nodes.len();
        self.nodes.push(Node { bounds, content: Content::Leaf(run.clone()) });
        if entries.len() <= LEAF_SIZE {
            return;
        }
        let axis = bounds.size().imax();
        let place = |entry: &Entry| entry.corners.iter().map(|corner| corner[axis]).sum::<f32>();
        let half = entries.len() / 2;
        entries.select_nth_unstable_by(half, |a, b| place(a).total_cmp(&place(b)));
        self.add_node(run.start..run.start + half);
        self.nodes[index].content = Content::Branch { second_child: self.nodes.len() };
        self.add_node(run.start + half..run.end);
    }

    /// Of each triangle's nearest point to `point`, the nearest that is within `reach` and that `accept` accepts.
    pub fn nearest(&self, point: Point, reach: f32, accept: impl Fn(&Hit) -> bool) -> Option<Hit> {
        let distance_to_box = |bounds: &Bounds| (point - point.sup(&bounds.low).inf(&bounds.high)).norm();
        self.search(reach, distance_to_box, |entry, to_beat| {
            let weights = nearest_weights(entry.corners, point);
            let distance = (interpolate(entry.corners, weights) - point).norm();
            Some(Hit { triangle: entry.triangle, weights, distance }).filter(|hit| distance < to_beat && accept(hit))
        })
    }

    /// The first crossing of a triangle, from either side, that `accept` accepts.
    pub fn first_hit(&self, ray: &Ray, accept: impl Fn(&Hit) -> bool) -> Option<Hit> {
        let inverse_direction = ray.direction.map(f32::recip);
        let distance_to_box = |bounds: &Bounds| {
            let mut enters = ray.span.start;
            let mut leaves = ray.span.end;
            // A ray that runs in the plane of a box's face gives NaN for that axis, which `min` and `max` ignore.
            for axis in 0..3 {
                let is_reversed = inverse_direction[axis] < 0.0;
                let faces = if is_reversed { [bounds.high, bounds.low] } else { [bounds.low, bounds.high] };
                let [near, far] = faces.map(|face| (face[axis] - ray.origin[axis]) * inverse_direction[axis]);
                enters = enters.max(near);
                leaves = leaves.min(far);
            }
            if enters <= leaves { enters } else { f32::INFINITY }
        };
        self.search(ray.span.end, distance_to_box, |entry, to_beat| {
            crossing(entry, ray).filter(|hit| (ray.span.start..to_beat).contains(&hit.distance) && accept(hit))
        })
    }

    /// Finds the hit of least distance below `limit`, visiting nearer boxes first. `test` is given the distance to beat.
    #[inline]
    fn search(
        &self,
        mut limit: f32,
        distance_to_box: impl Fn(&Bounds) -> f32,
        test: impl Fn(&Entry, f32) -> Option<Hit>,
    ) -> Option<Hit> {
        /// Each level halves the triangles and leaves one node waiting, and a mesh has fewer than 2^32 triangles.
        const MAX_WAITING: usize = 34;
        let measured = |node: usize| (node, distance_to_box(&self.nodes[node].bounds));
        let mut best = None;
        let mut waiting = [measured(0); MAX_WAITING];
        let mut waiting_count = 1;
        while waiting_count > 0 {
            waiting_count -= 1;
            let (node, distance) = waiting[waiting_count];
            if distance >= limit {
                continue;
            }
            match &self.nodes[node].content {
                Content::Leaf(run) => {
                    for entry in &self.entries[run.clone()] {
                        if let Some(hit) = test(entry, limit) {
                            limit = hit.distance;
                            best = Some(hit);
                        }
                    }
                }
                Content::Branch { second_child } => {
                    let first @ (_, to_first) = measured(node + 1);
                    let second @ (_, to_second) = measured(*second_child);
                    let nearer_last = if to_first < to_second { [second, first] } else { [first, second] };
                    waiting[waiting_count..waiting_count + 2].copy_from_slice(&nearer_last);
                    waiting_count += 2;
                }
            }
        }
        best
    }
}

#[inline]
pub fn interpolate([a, b, c]: [Point; 3], weights: [f32; 3]) -> Point {
    a * weights[0] + b * weights[1] + c * weights[2]
}

/// The weights of a triangle's nearest point to `point`. The triangle may have no area.
#[inline]
pub fn nearest_weights(corners: [Point; 3], point: Point) -> [f32; 3] {
    let [a, b, c] = corners;
    let normal = (b - a).cross(&(c - a));
    let areas = [[b, c], [c, a], [a, b]].map(|[from, to]| (to - from).cross(&(point - from)).dot(&normal));
    let total: f32 = areas.iter().sum();
    if total > 0.0 && areas.iter().all(|&area| area >= 0.0) {
        return areas.map(|area| area / total);
    }
    let mut best = [1.0, 0.0, 0.0];
    let mut least_squared_distance = f32::INFINITY;
    for [from, to] in [[0, 1], [1, 2], [2, 0]] {
        let side = corners[to] - corners[from];
        let offset = point - corners[from];
        let along = (offset.dot(&side) / side.norm_squared().max(f32::MIN_POSITIVE)).clamp(0.0, 1.0);
        let squared_distance = (offset - side * along).norm_squared();
        if squared_distance < least_squared_distance {
            least_squared_distance = squared_distance;
            best = [0.0; 3];
            best[from] = 1.0 - along;
            best[to] = along;
        }
    }
    best
}

/// Where the ray's whole line crosses a triangle, by the method of Möller and Trumbore.
#[inline]
fn crossing(entry: &Entry, ray: &Ray) -> Option<Hit> {
    let [a, b, c] = entry.corners;
    let across = ray.direction.cross(&(c - a));
    let determinant = (b - a).dot(&across);
    let offset = ray.origin - a;
    let upward = offset.cross(&(b - a));
    // A ray that is parallel to the triangle gives weights that are infinite or NaN, and fail the test.
    let share_of_b = offset.dot(&across) / determinant;
    let share_of_c = ray.direction.dot(&upward) / determinant;
    let weights = [1.0 - share_of_b - share_of_c, share_of_b, share_of_c];
    let is_inside = weights.iter().all(|&weight| weight > MIN_WEIGHT);
    is_inside.then(|| Hit { triangle: entry.triangle, weights, distance: (c - a).dot(&upward) / determinant })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// One large triangle at Z = 0, and a row of small ones above its corner at Z = 1, 2 and so on.
    fn stack() -> TriangleTree {
        let mut positions = vec![Point::zeros(), Point::new(100.0, 0.0, 0.0), Point::new(0.0, 100.0, 0.0)];
        for level in 1..20 {
            positions.extend([[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]].map(|[x, y]| Point::new(x, y, level as f32)));
        }
        let triangles: Vec<Triangle> = (0..20).map(|index| [0, 1, 2].map(|corner| 3 * index + corner)).collect();
        TriangleTree::new(&positions, &triangles, |_| true)
    }

    #[test]
    fn the_nearest_point_may_be_on_a_triangle_whose_centre_is_far_away() {
        let hit = stack().nearest(Point::new(2.0, 2.0, 0.75), 5.0, |_| true).unwrap();
        assert_eq!((hit.triangle, hit.distance), (0, 0.75));
        let beside_a_corner = stack().nearest(Point::new(3.0, 0.0, 7.0), 5.0, |_| true).unwrap();
        assert_eq!((beside_a_corner.triangle, beside_a_corner.weights), (7, [0.0, 1.0, 0.0]));
        assert!(stack().nearest(Point::new(50.0, 5.0, 6.0), 5.0, |_| true).is_none());
    }

    #[test]
    fn a_ray_stops_at_the_first_triangle_that_is_accepted() {
        // It runs exactly along the faces of the boxes.
        let ray = Ray { origin: Point::new(0.0, 0.5, 9.5), direction: -Point::z(), span: -2.0..50.0 };
        assert_eq!(stack().first_hit(&ray, |_| true).unwrap().triangle, 11);
        assert_eq!(stack().first_hit(&ray, |hit| hit.triangle < 4).unwrap().distance, 6.5);
        assert!(stack().first_hit(&ray, |hit| hit.triangle > 11).is_none());
    }
}
