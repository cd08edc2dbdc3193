//! The frame in which something is seen along one direction.

use super::Point;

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
