//! Distances to simple shapes, and the frame in which a part is seen along one direction.

use crate::model::{Bounds, Point};

/// Right, up and toward a viewer who stands far out along a direction.
#[derive(Clone, Copy, Debug)]
pub struct Axes(pub [Point; 3]);

impl Axes {
    pub fn facing(toward: Point) -> Self {
        let up = if toward.y.abs() > 0.95 { -Point::z() * toward.y } else { Point::y() };
        let right = up.cross(&toward).normalize();
        Self([right, toward.cross(&right), toward])
    }

    #[inline]
    pub fn local(&self, point: Point) -> Point {
        Point::from(self.0.map(|axis| axis.dot(&point)))
    }

    pub fn global(&self, local: Point) -> Point {
        self.0[0] * local.x + self.0[1] * local.y + self.0[2] * local.z
    }
}

/// A cylinder, with flat ends or round ones.
#[derive(Clone, Copy, Debug)]
pub struct Rod {
    pub ends: [Point; 2],
    pub radius: f32,
    pub is_round: bool,
}

impl Rod {
    pub fn bounds(&self) -> Bounds {
        Bounds::of(self.ends).grown(self.radius)
    }

    /// Negative inside.
    pub fn distance(&self, point: Point) -> f32 {
        let ([from, to], length) = (self.ends, (self.ends[1] - self.ends[0]).norm().max(1e-6));
        let along = (point - from).dot(&(to - from)) / length;
        let aside = |along: f32| (point - from.lerp(&to, along / length)).norm() - self.radius;
        if self.is_round { aside(along.clamp(0.0, length)) } else { aside(along).max(-along).max(along - length) }
    }

    /// Points along its axis, about half a millimetre apart.
    pub fn axis(&self) -> impl Iterator<Item = Point> + use<> {
        let ([from, to], steps) = (self.ends, (2.0 * (self.ends[1] - self.ends[0]).norm()) as usize + 1);
        (0..=steps).map(move |step| from.lerp(&to, step as f32 / steps as f32))
    }
}

/// How far along a segment its nearest point to another is.
#[inline]
pub fn nearest_along([from, to]: [Point; 2], point: Point) -> f32 {
    ((point - from).dot(&(to - from)) / (to - from).norm_squared().max(1e-12)).clamp(0.0, 1.0)
}

/// Points all over a triangle, no farther apart than `spacing`.
pub fn scatter([a, b, c]: [Point; 3], spacing: f32, mut visit: impl FnMut(Point)) {
    let steps = (((b - a).norm().max((c - b).norm()).max((a - c).norm()) / spacing) as usize + 1).min(400);
    for i in 0..steps {
        for j in 0..steps - i {
            visit(a + ((b - a) * (i as f32 + 1.0 / 3.0) + (c - a) * (j as f32 + 1.0 / 3.0)) / steps as f32);
        }
    }
}
