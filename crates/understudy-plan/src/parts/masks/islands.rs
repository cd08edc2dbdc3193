//! Gives the stray patches of a head that has been cut into masks to the parts that they belong with.
//!
//! A *patch* is a connected set of triangles that all belong to one part. The back plane and the curves pass through
//! the whole head, so besides each part's main patch they cut off islands, where a seam would only hold skin still or
//! leave a loose crumb. Three kinds of island join the neighbour that has the most area on the head's outside:
//!
//! - a hidden one, such as the back of the mouth;
//! - one of the core that lies wholly in front of the plane, such as a chin that hangs below the chin curve;
//! - one of a mask that touches only the core and is in the way of no larger patch of a mask, such as the tip of an
//!   ear.

use understudy_model::{
    BackPlane, DepthMap, Edges, Layout, Point, Triangle, area_normal, label_components, numeric::vector::argmin,
};

use super::{cut_mesh::CutMesh, surface::Surface, views::Views};
use crate::parts::geometry::centroid;

/// A patch is hidden if less than this share of its area is on the head's outside.
const MAX_HIDDEN_OUTSIDE_SHARE: f32 = 0.15;
/// A patch is out of the masks' way if less than this share of its triangles' corners overlap them, seen along the
/// direction in which they come off. It is above zero to allow for the coarseness of that view, whose pixels have this
/// size.
const MAX_OVERLAP_SHARE: f32 = 0.02;
const OVERLAP_PIXEL_MM: f32 = 0.25;
/// Merging one patch can make an island of another inside it, so merging is repeated up to this many times.
const MAX_ROUNDS: usize = 3;

#[derive(Clone, Default)]
struct Patch {
    part: u8,
    triangles: Vec<Triangle>,
    area_mm2: f32,
    /// How much of that area is on the head's outside.
    outside_area_mm2: f32,
    reaches_behind_plane: bool,
    /// The indices of the patches that it shares an edge with.
    neighbours: Vec<usize>,
}

/// All the patches of a mesh.
struct Patches<'a> {
    all: Vec<Patch>,
    patch_of_triangle: Vec<u32>,
    positions: &'a [Point],
    plane: BackPlane,
    core_part: u8,
}

/// Changes the parts of the islands' triangles. `all_round_views` tell the head's outside from its inside.
pub fn merge_islands(mesh: &mut CutMesh, surface: &Surface, all_round_views: &Views, plane: BackPlane) {
    let edges = Edges::of(&mesh.layout.mesh.triangles);
    let is_outside = find_outside_skin(mesh, surface, all_round_views);
    for _ in 0..MAX_ROUNDS {
        let patches = Patches::find(mesh, &edges, &is_outside, plane);
        let new_parts: Vec<Option<u8>> = patches.all.iter().map(|patch| patches.new_part_for(patch)).collect();
        if new_parts.iter().all(Option::is_none) {
            return;
        }
        let patch_of_triangle = patches.patch_of_triangle;
        for (part, patch) in mesh.layout.triangle_parts.iter_mut().zip(patch_of_triangle) {
            if let Some(new_part) = new_parts[patch as usize] {
                *part = new_part;
            }
        }
    }
}

/// For each triangle, whether it is skin on the head's outside.
fn find_outside_skin(mesh: &CutMesh, surface: &Surface, all_round_views: &Views) -> Vec<bool> {
    let is_outside = |triangle: usize| {
        let centre = centroid(&mesh.positions, mesh.layout.mesh.triangles[triangle]);
        // The normal is taken from the uncut surface, whose triangles are known to face outward.
        let normal = area_normal(&surface.positions, surface.triangles[mesh.original_triangles[triangle]]);
        all_round_views.is_outside(centre, normal.try_normalize(0.0).unwrap_or_default())
    };
    (0..mesh.triangle_count()).map(|triangle| mesh.layout.is_skin[triangle] && is_outside(triangle)).collect()
}

impl<'a> Patches<'a> {
    fn find(mesh: &'a CutMesh, edges: &Edges, is_outside: &[bool], plane: BackPlane) -> Self {
        let parts = &mesh.layout.triangle_parts;
        let (patch_of_triangle, count) = label_components(edges, |a, b| parts[a] == parts[b]);
        let mut all = vec![Patch::default(); count];
        for (index, &triangle) in mesh.layout.mesh.triangles.iter().enumerate() {
            let patch = &mut all[patch_of_triangle[index] as usize];
            let area_mm2 = area_normal(&mesh.positions, triangle).norm();
            patch.part = parts[index];
            patch.triangles.push(triangle);
            patch.area_mm2 += area_mm2;
            patch.outside_area_mm2 += area_mm2 * f32::from(is_outside[index]);
            patch.reaches_behind_plane |= mesh.is_on_negative_side(index, |point| plane.to_plane_space(point).z);
        }

        // Triangles that are not printed have the two highest part numbers, and are nobody's neighbours.
        let is_printed = |triangle: usize| parts[triangle] < Layout::OPENING;
        for (_, [a, b]) in edges.shared() {
            if parts[a] == parts[b] || !is_printed(a) || !is_printed(b) {
                continue;
            }
            let first = patch_of_triangle[a] as usize;
            let second = patch_of_triangle[b] as usize;
            if !all[first].neighbours.contains(&second) {
                all[first].neighbours.push(second);
                all[second].neighbours.push(first);
            }
        }
        let core_part = mesh.layout.swapped_part_count() as u8;
        Self { all, patch_of_triangle, positions: &mesh.positions, plane, core_part }
    }

    /// The part that a patch should join, if it is an island of one of the three kinds.
    fn new_part_for(&self, patch: &Patch) -> Option<u8> {
        let neighbours = || patch.neighbours.iter().map(|&index| &self.all[index]);
        let largest_neighbour = argmin(neighbours(), |neighbour| -neighbour.outside_area_mm2)?;
        if self.is_main_patch(patch) {
            return None;
        }
        let is_hidden = patch.outside_area_mm2 < MAX_HIDDEN_OUTSIDE_SHARE * patch.area_mm2
            && largest_neighbour.outside_area_mm2 > patch.outside_area_mm2;
        let hangs_below_chin_curve = patch.part == self.core_part && !patch.reaches_behind_plane;
        let touches_only_core = neighbours().all(|neighbour| neighbour.part == self.core_part);
        let is_island = is_hidden || hangs_below_chin_curve || (touches_only_core && self.is_out_of_the_way(patch));
        is_island.then_some(largest_neighbour.part)
    }

    /// Whether no patch of the same part has more area on the head's outside.
    fn is_main_patch(&self, patch: &Patch) -> bool {
        let mut same_part = self.all.iter().filter(|other| other.part == patch.part);
        same_part.all(|other| other.outside_area_mm2 <= patch.outside_area_mm2)
    }

    /// Whether the masks' patches that are larger than this one can slide past it, so that it can stay on the core.
    fn is_out_of_the_way(&self, patch: &Patch) -> bool {
        let corners = || patch.triangles.as_flattened().iter().map(|&vertex| self.positions[vertex as usize]);
        let mut masks_view = DepthMap::new(self.plane.pull(), corners(), OVERLAP_PIXEL_MM, OVERLAP_PIXEL_MM);
        // Hair may have less area than the face under it, and yet show more.
        let is_larger =
            |other: &Patch| other.area_mm2 > patch.area_mm2 || other.outside_area_mm2 > patch.outside_area_mm2;
        for other in self.all.iter().filter(|other| other.part < self.core_part && is_larger(other)) {
            masks_view.draw(self.positions, &other.triangles);
        }
        let overlaps_mask = |&corner: &Point| {
            masks_view.heights_around(masks_view.project(corner)).iter().any(|depth| depth.is_finite())
        };
        (corners().filter(overlaps_mask).count() as f32) < MAX_OVERLAP_SHARE * corners().count() as f32
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_face_stays_in_its_mask_under_hair_that_shows_more() {
        const MASK: u8 = 0;
        const CORE: u8 = 1;
        let corners =
            [[-9.0, -9.0, 5.0], [9.0, -9.0, 5.0], [0.0, 9.0, 5.0], [-9.0, 4.0, 6.0], [9.0, 4.0, 6.0], [0.0, 15.0, 6.0]];
        let positions = corners.map(Point::from);
        let patch = |part, triangles, area_mm2, outside_area_mm2, neighbours| Patch {
            part,
            triangles,
            area_mm2,
            outside_area_mm2,
            reaches_behind_plane: part == CORE,
            neighbours,
        };
        let face = patch(MASK, vec![[0, 1, 2]], 160.0, 80.0, vec![2]);
        let hair = patch(MASK, vec![[3, 4, 5]], 100.0, 100.0, vec![2]);
        let core = patch(CORE, Vec::new(), 400.0, 400.0, vec![0, 1]);
        let patches = Patches {
            all: vec![face, hair, core],
            patch_of_triangle: vec![0, 1],
            positions: &positions,
            plane: BackPlane { tilt_degrees: 0.0, depth_mm: 0.0 },
            core_part: CORE,
        };
        assert_eq!(patches.new_part_for(&patches.all[0]), None);
    }
}
