//! The plane that divides a head into *masks* in front, which are swapped from frame to frame, and a *core* behind,
//! which never moves. The masks' flat backs lie on it.
//!
//! Its normal is the *pull*, the direction in which masks come off. *Plane space* has X to the right, Y up along the
//! plane, and Z out of it along the pull. *Head space* has Y up and the face looking along +Z. Both are in millimetres.

use nalgebra::{Isometry3, Point3, Translation3, UnitQuaternion};
use serde::{Deserialize, Serialize};

use crate::geometry::Point;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct BackPlane {
    /// How far the pull points above straight ahead.
    pub tilt_degrees: f32,
    /// How far the plane lies in front of head space's origin, along the pull.
    pub depth_mm: f32,
}

impl BackPlane {
    /// The unit vector along which masks come off, in head space.
    #[inline]
    pub fn pull(&self) -> Point {
        self.head_from_plane() * Point::z()
    }

    /// The rigid motion that takes plane space to head space.
    #[inline]
    pub fn head_from_plane(&self) -> Isometry3<f32> {
        let tilt = UnitQuaternion::from_axis_angle(&Point::x_axis(), -self.tilt_degrees.to_radians());
        tilt * Translation3::new(0.0, 0.0, self.depth_mm)
    }

    #[inline]
    pub fn to_plane_space(self, in_head_space: Point) -> Point {
        let (sin, cos) = self.tilt_degrees.to_radians().sin_cos();
        let [x, y, z] = in_head_space.into();
        Point::new(x, cos * y - sin * z, sin * y + cos * z - self.depth_mm)
    }

    #[inline]
    pub fn to_head_space(self, in_plane_space: Point) -> Point {
        (self.head_from_plane() * Point3::from(in_plane_space)).coords
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_positive_tilt_pulls_upward_and_the_two_spaces_agree() {
        let plane = BackPlane { tilt_degrees: 30.0, depth_mm: 4.0 };
        assert!((plane.pull() - Point::new(0.0, 0.5, 0.75_f32.sqrt())).norm() < 1e-6);
        assert!(plane.to_plane_space(4.0 * plane.pull()).norm() < 1e-5);
        let point = Point::new(1.0, -7.0, 3.0);
        assert!((plane.to_head_space(plane.to_plane_space(point)) - point).norm() < 1e-5);
    }
}
