//! A sample: one of many points spread evenly over a head, with all that decides how much a seam there would spoil.
//!
//! The costs of cutting a head into masks are sums over samples rather than over vertices, so they do not depend on
//! how finely the head was modelled. A *cap* is a set of triangles that was added to close a hole, such as the neck's.

use understudy_model::{Point, as_points};

use super::surface::Surface;

/// A seam starts to come into the camera's view where the forward component of the skin's normal passes the first of
/// these, and is in full view from the second. On skin that faces sideways it is lost in the head's outline.
const UNSEEN_FACING: f32 = 0.3;
const FULL_VIEW_FACING: f32 = 0.6;

/// A point on the head in its average frame, in head space.
pub struct Sample {
    pub position: Point,
    /// The unit normal, pointing outward.
    pub normal: Point,
    /// The area of the surface that this sample stands for.
    pub area_mm2: f32,
    /// The index of its triangle in the [`Surface`].
    pub triangle: usize,
    /// Its barycentric coordinates in that triangle.
    pub barycentric: [f32; 3],
    /// The index of the connected component that it lies on.
    pub component: usize,
    /// Whether it is on the head's outside. If not, it is seen only by looking into a mouth, a nostril or a crease,
    /// or only in some frames.
    pub is_outside: bool,
    pub is_seen_from_ahead: bool,
    /// Whether it is on an eye, an eyelid or a small thing that is stuck on the skin, which no seam should cross.
    pub is_feature: bool,
    /// Whether it is on hair, a hat or glasses. Those are left out if a seam crosses them, so they do not steer seams.
    pub is_worn: bool,
    /// Its root mean square motion, as a share of the greatest among all the samples.
    pub relative_motion: f32,
    /// Its share of the *visible motion*, which is squared motion times area as seen from straight ahead. The shares of
    /// all the samples add up to 1, unless nothing in view moves.
    pub visible_motion_share: f32,
}

impl Sample {
    /// The sample's offset under a displacement of the character's vertices (`x y z x y z …`). The vertices that caps
    /// add do not move.
    pub fn offset_in(&self, surface: &Surface, displacement: &[f32]) -> Point {
        let offsets = as_points(displacement);
        let corner_offsets =
            surface.triangles[self.triangle].map(|vertex| offsets.get(vertex as usize).copied().unwrap_or_default());
        corner_offsets.iter().zip(self.barycentric).map(|(offset, weight)| offset * weight).sum()
    }

    /// Interpolates a value that each of the character's vertices has. The vertices that caps add count as zero.
    pub fn interpolate(&self, surface: &Surface, vertex_values: &[f32]) -> f32 {
        let corner_values =
            surface.triangles[self.triangle].map(|vertex| vertex_values.get(vertex as usize).copied().unwrap_or(0.0));
        corner_values.iter().zip(self.barycentric).map(|(value, weight)| value * weight).sum()
    }

    /// How plainly a camera straight ahead would see a seam through the sample, from 0 to 1.
    pub fn seam_visibility(&self) -> f32 {
        let facing = (self.normal.z - UNSEEN_FACING) / (FULL_VIEW_FACING - UNSEEN_FACING);
        f32::from(self.is_seen_from_ahead) * facing.clamp(0.0, 1.0)
    }
}
