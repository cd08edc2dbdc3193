//! Signed distances to capsules and cylinders, and helpers for line segments. Lengths are in millimetres.

use understudy_model::{Bounds, Point};

/// These keep a segment of no length from causing a division by zero.
const MIN_LENGTH_MM: f32 = 1e-6;
const MIN_SQUARED_LENGTH_MM2: f32 = 1e-12;
/// How densely [`points_along`] samples a segment.
const POINTS_PER_MM: f32 = 2.0;

/// A shape that can be added to, or cut from, a signed distance field.
pub trait Shape {
    /// A box that holds all of it.
    fn bounds(&self) -> Bounds;

    /// The distance from a point to its surface, negative inside.
    fn signed_distance(&self, point: Point) -> f32;
}

/// All points within a radius of a segment. With both ends in one place it is a sphere.
#[derive(Clone, Copy, Debug)]
pub struct Capsule {
    pub ends: [Point; 2],
    pub radius: f32,
}

/// A cylinder with flat ends.
#[derive(Clone, Copy, Debug)]
pub struct Cylinder {
    /// The centres of its two flat faces.
    pub ends: [Point; 2],
    pub radius: f32,
}

impl Shape for Capsule {
    fn bounds(&self) -> Bounds {
        Bounds::of(self.ends).grown(self.radius)
    }

    fn signed_distance(&self, point: Point) -> f32 {
        let [from, to] = self.ends;
        let length = (to - from).norm().max(MIN_LENGTH_MM);
        let along = (point - from).dot(&(to - from)) / length;
        let nearest_on_axis = from.lerp(&to, along.clamp(0.0, length) / length);
        (point - nearest_on_axis).norm() - self.radius
    }
}

impl Shape for Cylinder {
    fn bounds(&self) -> Bounds {
        Bounds::of(self.ends).grown(self.radius)
    }

    /// This is the largest of the distances to the side and to the ends' planes, so it falls short beyond a rim.
    fn signed_distance(&self, point: Point) -> f32 {
        let [from, to] = self.ends;
        let length = (to - from).norm().max(MIN_LENGTH_MM);
        let along = (point - from).dot(&(to - from)) / length;
        let to_side = (point - from.lerp(&to, along / length)).norm() - self.radius;
        to_side.max(-along).max(along - length)
    }
}

/// Evenly spaced points on a segment, both ends included, at most half a millimetre apart.
pub fn points_along([from, to]: [Point; 2]) -> impl Iterator<Item = Point> {
    let steps = (POINTS_PER_MM * (to - from).norm()) as usize + 1;
    (0..=steps).map(move |step| from.lerp(&to, step as f32 / steps as f32))
}

/// Where a segment comes nearest to a point, from 0 at its start to 1 at its end.
#[inline]
pub fn nearest_fraction([from, to]: [Point; 2], point: Point) -> f32 {
    ((point - from).dot(&(to - from)) / (to - from).norm_squared().max(MIN_SQUARED_LENGTH_MM2)).clamp(0.0, 1.0)
}

/// The point of a segment that is nearest to a given point.
#[inline]
pub fn nearest_on_segment([from, to]: [Point; 2], point: Point) -> Point {
    from.lerp(&to, nearest_fraction([from, to], point))
}
