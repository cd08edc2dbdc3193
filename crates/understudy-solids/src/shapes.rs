//! Distances to simple shapes.

use understudy_model::{Bounds, Point};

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
