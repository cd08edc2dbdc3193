//! Places the struts that tie each mount's seat to the wall of the base, the part that carries the others.
//!
//! A *seat* is the base's half of a mount. It sits just behind its piece, often far from the base's own wall. Each gets
//! up to two straight struts, from a *hub* in its back to a *foot* in that wall, through space that no piece needs. The
//! shortest that are clear win. If none is clear, the least obstructed is taken. A mount's *pull* is the direction in
//! which its piece comes off. Positions are in head space, in millimetres.

use understudy_model::{
    Point,
    numeric::{KdTree, vector::argmin},
    vertex_normals,
};

use super::{head::ShellHead, mount::Mount, part::ShellPart};
use crate::shapes::{Capsule, Shape, points_along};

const STRUT_RADIUS_MM: f32 = 1.3;
/// Skin of the base that moves this much between its pieces is no footing.
const MAX_FOOTING_MOTION_MM: f32 = 0.25;
/// A vertex counts as outer skin if a visible point lies within this distance.
const ON_SURFACE_MM: f32 = 0.5;
/// A strut allows for a wall of at most this thickness: its foot ends halfway into that much of the base's wall, and
/// it passes the other parts' skin by that much.
const MAX_WALL_ALLOWANCE_MM: f32 = 1.0;
/// The least material between a foot and the base's visible surface, so that the foot does not show through it.
const FOOT_COVER_MM: f32 = 0.2;
/// The least distance between a foot and the visible surface of another part.
const FOOT_CLEARANCE_MM: f32 = 1.0;
/// The least distance between a strut and the base's visible surface, and between a strut and another mount.
const STRUT_COVER_MM: f32 = 0.1;
const MOUNT_CLEARANCE_MM: f32 = 0.3;
/// A strut stays this far behind the plane on which its seat meets the piece.
const CONTACT_CLEARANCE_MM: f32 = 0.5;
/// A strut's round end reaches this far into the back of its seat, which leaves the pocket its floor.
const HUB_OVERLAP_MM: f32 = 1.0;
/// A strut that leaves its hub with a larger cosine than this to the pull would run through the pocket.
const MAX_FORWARD_COSINE: f32 = 0.1;
/// The cosine between a seat's two struts must be below this, or the second adds little stiffness.
const MAX_PAIR_COSINE: f32 = 0.6;
/// These bound the time: the feet that are tried, the struts that are compared when none is clear, and the stride
/// between the points that are tested along one.
const MAX_FEET: usize = 4000;
const MAX_FALLBACK_CANDIDATES: usize = 200;
const AXIS_STRIDE: usize = 2;

/// The struts of all the mounts. A head of a single part has no seats, and so no struts.
pub fn place_struts(head: &ShellHead, base: usize, mounts: &[Mount], wall_mm: f32) -> Vec<Capsule> {
    if head.parts.len() < 2 {
        return Vec::new();
    }
    let search = StrutSearch {
        head,
        mounts,
        base_surface: KdTree::new(thinned_points(&head.parts[base]).enumerate()),
        other_surfaces: KdTree::new(head.other_parts(base).flat_map(thinned_points).enumerate()),
        wall_allowance_mm: wall_mm.min(MAX_WALL_ALLOWANCE_MM),
    };
    let feet = search.possible_feet(&head.parts[base]);
    mounts.iter().flat_map(|mount| search.struts_for(mount, &feet)).collect()
}

/// A part has a layer of visible points for each of its *extremes*, the few pieces that stand for all that it can look
/// like. This keeps about two layers' worth.
fn thinned_points(part: &ShellPart) -> impl Iterator<Item = Point> {
    part.visible_points.iter().copied().step_by(part.extremes.len().div_ceil(2))
}

fn is_near(surface: &KdTree, point: Point, radius_mm: f32) -> bool {
    surface.nearest(point).is_some_and(|(_, distance_mm)| distance_mm < radius_mm)
}

struct StrutSearch<'a> {
    head: &'a ShellHead,
    mounts: &'a [Mount],
    /// Points on the visible surface of the base, and on those of all the other parts.
    base_surface: KdTree,
    other_surfaces: KdTree,
    wall_allowance_mm: f32,
}

impl StrutSearch<'_> {
    /// Points just under the base's still outer skin, where a strut could end without showing.
    fn possible_feet(&self, base: &ShellPart) -> Vec<Point> {
        let positions = &base.extremes[0];
        let normals = vertex_normals(positions, base.skin_triangles());
        let depth_mm = STRUT_RADIUS_MM + self.wall_allowance_mm / 2.0;
        let is_still = |&vertex: &usize| {
            base.extremes.iter().all(|other| (other[vertex] - positions[vertex]).norm() < MAX_FOOTING_MOTION_MM)
        };
        let foot_under = |vertex: usize| {
            let foot = positions[vertex] - normals[vertex] * depth_mm;
            let is_usable = is_near(&self.base_surface, positions[vertex], ON_SURFACE_MM)
                && !is_near(&self.base_surface, foot, STRUT_RADIUS_MM + FOOT_COVER_MM)
                && !is_near(&self.other_surfaces, foot, STRUT_RADIUS_MM + FOOT_CLEARANCE_MM);
            is_usable.then_some(foot)
        };
        (0..positions.len()).filter(is_still).step_by(positions.len() / MAX_FEET + 1).filter_map(foot_under).collect()
    }

    /// The shortest clear strut, or else the least obstructed one; and then the shortest clear strut at a wide angle
    /// to that, if there is one. With no feet there are no struts.
    fn struts_for(&self, mount: &Mount, feet: &[Point]) -> Vec<Capsule> {
        let hub = mount.magnet.centre - mount.pull * (mount.seat_length_mm + STRUT_RADIUS_MM - HUB_OVERLAP_MM);
        let strut_to = |foot: Point| Capsule { ends: [hub, foot], radius: STRUT_RADIUS_MM };
        let direction_to = |foot: Point| (foot - hub).normalize();
        let obstruction_count = |foot: Point| {
            points_along([hub, foot]).step_by(AXIS_STRIDE).filter(|&point| self.is_obstructed(mount, point)).count()
        };
        let is_clear =
            |foot: Point| direction_to(foot).dot(&mount.pull) < MAX_FORWARD_COSINE && obstruction_count(foot) == 0;

        let mut feet = feet.to_vec();
        feet.sort_by(|a, b| (a - hub).norm().total_cmp(&(b - hub).norm()));
        let least_obstructed = || {
            let candidates = feet.iter().copied().step_by(feet.len() / MAX_FALLBACK_CANDIDATES + 1);
            argmin(candidates, |&foot| obstruction_count(foot) as f32)
        };
        let Some(first) = feet.iter().copied().find(|&foot| is_clear(foot)).or_else(least_obstructed) else {
            return Vec::new();
        };
        let is_wide_of_first = |foot: Point| direction_to(foot).dot(&direction_to(first)) < MAX_PAIR_COSINE;
        match feet.iter().copied().find(|&foot| is_wide_of_first(foot) && is_clear(foot)) {
            Some(second) => vec![strut_to(first), strut_to(second)],
            None => vec![strut_to(first)],
        }
    }

    /// Whether a strut of this mount, with its axis through a point, would be in the way of the mount's piece, or too
    /// near an eye, another mount or a visible surface.
    fn is_obstructed(&self, mount: &Mount, point: Point) -> bool {
        let height_mm = (point - mount.magnet.centre).dot(&mount.pull);
        let is_in_way_of_piece = height_mm > -STRUT_RADIUS_MM - CONTACT_CLEARANCE_MM;
        let is_in_eye = self.head.eye_clearances.iter().any(|eye| eye.signed_distance(point) < STRUT_RADIUS_MM);
        let mut other_mounts = self.mounts.iter().filter(|other| other.magnet.centre != mount.magnet.centre);
        is_in_way_of_piece
            || is_in_eye
            || other_mounts.any(|other| !other.is_clear_of(point, STRUT_RADIUS_MM + MOUNT_CLEARANCE_MM))
            || is_near(&self.base_surface, point, STRUT_RADIUS_MM + STRUT_COVER_MM)
            || is_near(&self.other_surfaces, point, STRUT_RADIUS_MM + self.wall_allowance_mm)
    }
}
