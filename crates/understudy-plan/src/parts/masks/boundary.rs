//! The boundary between a head's masks and its core, and the test of which side of it a point is on.
//!
//! The core is the part that is never swapped. It takes all that lies behind the *back plane*, on which the masks'
//! flat backs lie. Where a neck or a chest reaches in front of that plane, a *chin curve* drawn on the plane gives the
//! core what is below the curve too. A chin that merely hangs down in front of the curve stays with its mask.

use understudy_model::{BackPlane, Point, SeamCurve};

use super::{samples::Sample, surface::Surface};

#[derive(Clone)]
pub struct Boundary {
    pub plane: BackPlane,
    pub chin: Option<SeamCurve>,
}

/// All of a head that a boundary gives to the core.
pub struct CoreRegion<'a> {
    boundary: &'a Boundary,
    surface: &'a Surface,
    /// For each vertex, whether it is behind the plane, or joined to such a vertex by surface below the chin curve.
    vertex_in_core: Vec<bool>,
}

impl Boundary {
    pub fn core_region<'a>(&'a self, surface: &'a Surface) -> CoreRegion<'a> {
        let in_plane_space: Vec<Point> =
            surface.positions.iter().map(|&position| self.plane.to_plane_space(position)).collect();
        let is_behind_plane = |vertex: usize| in_plane_space[vertex].z < 0.0;
        let may_be_core = |vertex: usize| is_behind_plane(vertex) || self.is_below_chin(in_plane_space[vertex]);
        let behind_plane = (0..in_plane_space.len()).filter(|&vertex| is_behind_plane(vertex));
        CoreRegion {
            boundary: self,
            surface,
            vertex_in_core: surface.vertex_graph.flood_fill(behind_plane, may_be_core),
        }
    }

    fn is_below_chin(&self, in_plane_space: Point) -> bool {
        self.chin.as_ref().is_some_and(|chin| chin.signed_distance(in_plane_space.xy()) < 0.0)
    }
}

impl CoreRegion<'_> {
    pub fn contains(&self, sample: &Sample) -> bool {
        let in_plane_space = self.boundary.plane.to_plane_space(sample.position);
        if in_plane_space.z < 0.0 {
            return true;
        }
        self.surface.has_marked_corner(sample.triangle, &self.vertex_in_core)
            && self.boundary.is_below_chin(in_plane_space)
    }

    /// The share of the motion seen from ahead that lies in the core, and so would be lost. `samples` are points spread
    /// over the head.
    pub fn visible_motion_share(&self, samples: &[Sample]) -> f32 {
        let lost = samples.iter().filter(|sample| sample.visible_motion_share > 0.0 && self.contains(sample));
        lost.map(|sample| sample.visible_motion_share).sum()
    }
}
