//! Finds the first triangle of a mesh that a ray meets, with a bounding volume hierarchy.
//!
//! The hierarchy is built by splitting the triangles at their median along the axis in which they spread most. Each
//! triangle is tested by the method of Möller and Trumbore.

use understudy_model::{Bounds, Point, Triangle, corners};

/// A box with no more triangles than this is not split, since testing them costs about as much as testing more boxes.
const MAX_LEAF_TRIANGLES: usize = 8;
/// A ray meets a triangle if all its barycentric coordinates there exceed this. It is a little below zero, so that no
/// ray slips between neighbouring triangles.
const MIN_BARYCENTRIC: f32 = -1e-4;
/// Boxes are grown by this much, so that a flat one has an inside.
const BOX_MARGIN_MM: f32 = 1e-3;

pub struct RayCaster<'a> {
    positions: &'a [Point],
    triangles: Vec<Triangle>,
    root: Node,
}

#[derive(Clone, Copy)]
pub struct Ray {
    pub start: Point,
    /// A unit vector.
    pub direction: Point,
}

/// A place where a ray meets a triangle.
#[derive(Clone, Copy)]
pub struct Hit {
    pub triangle: usize,
    /// The barycentric coordinates of the place.
    pub weights: [f32; 3],
    pub distance_mm: f32,
    /// The cosine between the triangle's normal and the way back along the ray. It is negative on the triangle's back.
    pub facing: f32,
}

struct Node {
    bounds: Bounds,
    content: Content,
}

enum Content {
    Triangles(Vec<usize>),
    Halves(Box<[Node; 2]>),
}

impl<'a> RayCaster<'a> {
    pub fn new(positions: &'a [Point], triangles: Vec<Triangle>) -> Self {
        let boxes: Vec<Bounds> = triangles.iter().map(|&triangle| Bounds::of(corners(positions, triangle))).collect();
        let mut indices: Vec<usize> = (0..triangles.len()).collect();
        Self { positions, root: Node::build(&mut indices, &boxes), triangles }
    }

    /// The nearest hit within `reach_mm` that `counts` accepts. The ray passes through those that it refuses.
    pub fn first_hit(&self, ray: Ray, mut reach_mm: f32, counts: impl Fn(&Hit) -> bool) -> Option<Hit> {
        let mut nearest = None;
        let mut pending = vec![&self.root];
        while let Some(node) = pending.pop() {
            if !ray.enters(node.bounds, reach_mm) {
                continue;
            }
            match &node.content {
                Content::Halves(halves) => pending.extend(halves.iter()),
                Content::Triangles(triangles) => {
                    for hit in triangles.iter().filter_map(|&triangle| self.intersect(ray, triangle)) {
                        if hit.distance_mm < reach_mm && counts(&hit) {
                            reach_mm = hit.distance_mm;
                            nearest = Some(hit);
                        }
                    }
                }
            }
        }
        nearest
    }

    fn intersect(&self, ray: Ray, triangle: usize) -> Option<Hit> {
        let [a, b, c] = corners(self.positions, self.triangles[triangle]);
        let normal = (b - a).cross(&(c - a));
        let determinant = -ray.direction.dot(&normal);
        let offset = ray.start - a;
        let moment = offset.cross(&ray.direction);
        let toward_b = (c - a).dot(&moment) / determinant;
        let toward_c = -(b - a).dot(&moment) / determinant;
        let weights = [1.0 - toward_b - toward_c, toward_b, toward_c];
        let distance_mm = offset.dot(&normal) / determinant;
        // For a triangle that is seen edge-on the weights are infinite or not numbers, and fail this test.
        let is_hit = distance_mm >= 0.0 && weights.iter().all(|&weight| weight > MIN_BARYCENTRIC);
        is_hit.then(|| Hit { triangle, weights, distance_mm, facing: determinant / normal.norm() })
    }
}

impl Node {
    /// `boxes` has the bounds of every triangle, and `triangles` the indices of those that belong in this node.
    fn build(triangles: &mut [usize], boxes: &[Bounds]) -> Self {
        let extremes = triangles.iter().flat_map(|&triangle| [boxes[triangle].low, boxes[triangle].high]);
        let bounds = Bounds::of(extremes).grown(BOX_MARGIN_MM);
        if triangles.len() <= MAX_LEAF_TRIANGLES {
            return Self { bounds, content: Content::Triangles(triangles.to_vec()) };
        }
        let axis = bounds.size().imax();
        let middle = triangles.len() / 2;
        triangles.select_nth_unstable_by(middle, |&a, &b| boxes[a].centre()[axis].total_cmp(&boxes[b].centre()[axis]));
        let (below, above) = triangles.split_at_mut(middle);
        let halves = [Self::build(below, boxes), Self::build(above, boxes)];
        Self { bounds, content: Content::Halves(Box::new(halves)) }
    }
}

impl Ray {
    /// Whether some of the ray's first `reach_mm` is inside a box.
    fn enters(self, bounds: Bounds, reach_mm: f32) -> bool {
        let to_low = (bounds.low - self.start).component_div(&self.direction);
        let to_high = (bounds.high - self.start).component_div(&self.direction);
        let mut entry_mm = 0.0_f32;
        let mut exit_mm = reach_mm;
        for axis in 0..3 {
            entry_mm = entry_mm.max(to_low[axis].min(to_high[axis]));
            exit_mm = exit_mm.min(to_low[axis].max(to_high[axis]));
        }
        entry_mm <= exit_mm
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ray_finds_the_nearest_triangle_that_counts_and_tells_its_side() {
        // Forty triangles that face +Z, a millimetre apart.
        let corners_at = |z: f32| [Point::new(0.0, 0.0, z), Point::new(4.0, 0.0, z), Point::new(0.0, 4.0, z)];
        let positions: Vec<Point> = (0..40).flat_map(|z| corners_at(z as f32)).collect();
        let rays =
            RayCaster::new(&positions, (0..40).map(|index| [0, 1, 2].map(|corner| 3 * index + corner)).collect());
        let start = Point::new(1.0, 2.0, 20.25);

        let down = rays.first_hit(Ray { start, direction: -Point::z() }, 9.0, |_| true).unwrap();
        assert_eq!((down.triangle, down.distance_mm, down.facing, down.weights), (20, 0.25, 1.0, [0.25, 0.25, 0.5]));
        let upward = Ray { start, direction: Point::z() };
        let up = rays.first_hit(upward, 9.0, |hit| hit.triangle > 24).unwrap();
        assert_eq!((up.triangle, up.facing), (25, -1.0));
        assert!(rays.first_hit(upward, 0.5, |_| true).is_none());
        assert!(rays.first_hit(Ray { start, direction: Point::x() }, 9.0, |_| true).is_none());
    }
}
