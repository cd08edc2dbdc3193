//! The surfaces of one part of a head that is built as shells. Positions are in head space, in millimetres.
//!
//! A part's triangles are its *skin*, and any *loose* components that lie on or in it, such as teeth and brows. Its
//! *extremes* are a few of its pieces, chosen to span all that it can look like.

use std::{collections::HashSet, ops::Range};

use understudy_model::{Bounds, DepthMap, Layout, Point, Triangle, boundary_edges, connected_components};

use super::pull::Pull;
use crate::extremes::most_different;

pub struct ShellPart {
    pub name: String,
    /// For each of the part's own vertices, its index in the whole cut mesh.
    pub vertex_ids: Vec<u32>,
    /// The skin's triangles and then the loose ones, all facing outward, in the part's own vertex indices.
    pub triangles: Vec<Triangle>,
    /// For each triangle, which of its sides are open edges of the whole head. A seam with another part is not one.
    pub open_sides: Vec<[bool; 3]>,
    /// The range of triangles in the skin, and then that in each loose component.
    pub components: Vec<Range<usize>>,
    /// The vertices of each extreme. There is at least one.
    pub extremes: Vec<Vec<Point>>,
    /// Points all over what can be seen of the extremes from outside the head. Finding them takes the whole head, so
    /// [`ShellPart::new`] leaves this empty.
    pub visible_points: Vec<Point>,
    /// The box around all the pieces that were planned with the cut.
    pub bounds: Bounds,
    pub pull: Pull,
}

/// What must be known of the whole cut mesh to set up one of its parts.
pub struct WholeMesh<'a> {
    layout: &'a Layout,
    /// For each triangle, whether it faces inward and must be flipped.
    is_inverted: &'a [bool],
    /// Each open edge, in both directions.
    open_edges: HashSet<[u32; 2]>,
}

impl<'a> WholeMesh<'a> {
    pub fn new(layout: &'a Layout, is_inverted: &'a [bool]) -> Self {
        let edges = boundary_edges(&layout.mesh.triangles).into_iter();
        let open_edges = edges.flat_map(|edge| [[edge.from, edge.to], [edge.to, edge.from]]).collect();
        Self { layout, is_inverted, open_edges }
    }

    /// Whether each of a part's triangles faces inward, in the order in which the part has them.
    fn inverted_in_part(&self, part: usize) -> impl Iterator<Item = bool> {
        let with_owners = self.is_inverted.iter().zip(&self.layout.triangle_parts);
        with_owners.filter(move |&(_, &owner)| usize::from(owner) == part).map(|(&is_inverted, _)| is_inverted)
    }
}

impl ShellPart {
    /// `pieces` holds the vertices of each piece that was planned with the cut. Up to `extreme_count` are kept.
    pub fn new(whole: &WholeMesh, part: usize, pieces: Vec<Vec<Point>>, extreme_count: usize, pull: Pull) -> Self {
        let own = whole.layout.part(part);
        let mut skin = Vec::new();
        let mut loose = Vec::new();
        for (index, is_inverted) in whole.inverted_in_part(part).enumerate() {
            let [a, b, c] = own.mesh.triangles[index];
            let outward = if is_inverted { [a, c, b] } else { [a, b, c] };
            if own.is_skin[index] {
                skin.push(outward);
            } else {
                loose.push(outward);
            }
        }

        let mut triangles: Vec<Triangle> = Vec::new();
        let mut components = Vec::new();
        for component in std::iter::once(skin).chain(connected_components(&loose)) {
            components.push(triangles.len()..triangles.len() + component.len());
            triangles.extend(component);
        }
        let open_sides_of = |triangle: &Triangle| {
            let [a, b, c] = triangle.map(|vertex| own.vertex_ids[vertex as usize]);
            [[a, b], [b, c], [c, a]].map(|edge| whole.open_edges.contains(&edge))
        };
        let open_sides = triangles.iter().map(open_sides_of).collect();
        let bounds = Bounds::of(pieces.iter().flatten().copied());
        Self {
            name: whole.layout.parts[part].clone(),
            vertex_ids: own.vertex_ids,
            triangles,
            open_sides,
            components,
            extremes: most_different(pieces, extreme_count),
            visible_points: Vec::new(),
            bounds,
            pull,
        }
    }

    pub fn skin_triangles(&self) -> &[Triangle] {
        &self.triangles[self.components[0].clone()]
    }

    /// An empty depth map that covers every extreme, as seen from a direction.
    pub fn empty_depth_map(&self, toward_viewer: Point, margin_mm: f32, pixel_mm: f32) -> DepthMap {
        DepthMap::new(toward_viewer, self.extremes.iter().flatten().copied(), margin_mm, pixel_mm)
    }

    /// Draws into a depth map only what the part hides whichever piece it shows: at each pixel, the extreme that is
    /// farthest from the viewer, or nothing if some extreme leaves the pixel bare.
    pub fn draw_always_hidden(&self, map: &mut DepthMap) {
        let each_extreme = self.extremes.iter().map(|positions| {
            let mut alone = map.empty_copy();
            alone.draw(positions, &self.triangles);
            alone
        });
        let farthest = each_extreme.reduce(|mut farthest, other| {
            farthest.merge(&other, f32::min);
            farthest
        });
        if let Some(farthest) = farthest {
            map.merge(&farthest, f32::max);
        }
    }
}
