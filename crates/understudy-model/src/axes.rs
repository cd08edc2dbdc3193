//! An orthonormal frame for looking at something from a given direction.

use crate::geometry::Point;

/// If a direction's Y is farther from zero than this, it is too close to vertical for Y to say which way is up in the
/// view.
const MAX_VERTICAL_COSINE: f32 = 0.95;

/// Three unit vectors: to the viewer's right, to the viewer's up, and toward the viewer.
#[derive(Clone, Copy, Debug)]
pub struct ViewAxes(pub [Point; 3]);

impl ViewAxes {
    /// The frame of a viewer who stands far out along the unit vector `toward_viewer`.
    ///
    /// Up in the view is as near to +Y as it can be, unless the viewer is almost straight above or below. It is then as
    /// near as it can be to -Z from above, and to +Z from below.
    pub fn facing(toward_viewer: Point) -> Self {
        let is_vertical = toward_viewer.y.abs() > MAX_VERTICAL_COSINE;
        let rough_up = if is_vertical { -Point::z() * toward_viewer.y } else { Point::y() };
        let right = rough_up.cross(&toward_viewer).normalize();
        let up = toward_viewer.cross(&right);
        Self([right, up, toward_viewer])
    }

    /// A point's coordinates in this frame.
    #[inline]
    pub fn to_local(&self, point: Point) -> Point {
        let Self(axes) = self;
        Point::from(axes.map(|axis| axis.dot(&point)))
    }

    /// The point that has the given coordinates in this frame.
    #[inline]
    pub fn to_global(&self, local: Point) -> Point {
        let Self([right, up, toward_viewer]) = *self;
        right * local.x + up * local.y + toward_viewer * local.z
    }
}
