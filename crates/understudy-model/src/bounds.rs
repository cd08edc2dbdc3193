//! Axis-aligned bounding boxes.

use crate::geometry::Point;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    /// The corner with the smallest coordinates.
    pub low: Point,
    /// The corner with the largest coordinates.
    pub high: Point,
}

impl Bounds {
    /// The smallest box that holds the points. If there are none, it is a box of no size at the origin.
    #[inline]
    pub fn of(points: impl IntoIterator<Item = Point>) -> Self {
        let mut points = points.into_iter();
        let first = points.next().unwrap_or_default();
        points.fold(Self { low: first, high: first }, |bounds, point| Self {
            low: bounds.low.inf(&point),
            high: bounds.high.sup(&point),
        })
    }

    /// The box's extent along each axis.
    #[inline]
    pub fn size(&self) -> Point {
        self.high - self.low
    }

    #[inline]
    pub fn centre(&self) -> Point {
        (self.low + self.high) / 2.0
    }

    /// The box with each of its six faces moved out by `margin`.
    #[inline]
    pub fn grown(&self, margin: f32) -> Self {
        Self { low: self.low.add_scalar(-margin), high: self.high.add_scalar(margin) }
    }

    /// Whether a point is inside the box or on its surface.
    #[inline]
    pub fn contains(&self, point: Point) -> bool {
        // nalgebra's comparison of vectors holds only if it holds for every coordinate.
        self.low <= point && point <= self.high
    }
}
