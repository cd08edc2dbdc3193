//! A head's skin as its dual graph: a node for each triangle, and a link across each edge that two triangles share.
//!
//! Each link carries the cost of running a seam along that edge. A seam is held still in every frame, so it is dear
//! where the skin moves, and dearer still near an eye. Triangles are numbered among those of the skin alone, and a
//! *region* is given as a flag for each of them. Geometry is that of the film's average frame.

use rayon::prelude::*;
use understudy_model::{
    Bounds, Edges, Point, Triangle, area_normal,
    numeric::{
        Graph, KdTree, UnionFind,
        vector::{argmin, max_or_zero},
    },
};

use crate::parts::{
    geometry::{centroid, mirrored},
    head::Head,
    loose::Role,
};

/// A seam pays for the greatest motion within this share of the head's size, not only for that of its own edge.
/// That keeps it out of the corners of the eyes, which hardly move themselves.
const NEARBY_RADIUS: f32 = 0.03;
/// Vertices whose peak motion is no more than this are left out of the search for nearby motion, to save time.
const NEGLIGIBLE_MOTION_MM: f32 = 0.02;
/// The cost of a millimetre of seam on still skin, which keeps seams short. The skin that moves most costs 1 more.
const STILL_SEAM_COST: f32 = 0.05;
/// Skin within this many radii of an eyeball's centre is an eyelid.
const EYELID_RADII: f32 = 1.1;
/// The extra cost of a millimetre of seam on an eyelid. A lid must be in one part with its eye, or it could not close.
const EYELID_SEAM_COST: f32 = 3.0;
/// The skin within this many radii of an eyeball's centre is that eye's surround, which should stay in one part.
const EYE_SURROUND_RADII: f32 = 1.35;
/// A boundary of the skin within this many radii of an eyeball's centre is the rim of the eye's opening.
const EYE_RIM_RADII: f32 = 2.0;
/// At most this many bridges are built to connect a region, since each takes a search of the whole skin.
const MAX_BRIDGES: usize = 16;
/// Prevents a division by zero when nothing moves.
const MOTION_EPSILON_MM: f32 = 1e-6;
/// Added to each triangle's area, so that a patch of degenerate triangles still outweighs no patch at all.
const AREA_EPSILON_MM2: f32 = 1e-9;

/// Apart from `links`, every `Vec` has an entry for each triangle of the skin.
pub struct SkinGraph {
    /// Each triangle's index in the character's whole mesh.
    pub mesh_indices: Vec<usize>,
    pub triangles: Vec<Triangle>,
    pub centres: Vec<Point>,
    pub areas_mm2: Vec<f32>,
    /// The triangle's own root mean square (RMS) motion.
    pub rms_motion_mm: Vec<f32>,
    /// The greatest RMS motion near the triangle.
    pub nearby_rms_motion_mm: Vec<f32>,
    /// The greatest peak motion near the triangle.
    pub nearby_peak_motion_mm: Vec<f32>,
    /// The index of the eyeball that the triangle surrounds, if any.
    pub surrounded_eye: Vec<Option<usize>>,
    pub links: Vec<Link>,
    /// The same links with the distances between the triangles' centres, for measuring distances along the skin.
    pub distance_graph: Graph,
    /// The longest side of the skin's bounding box.
    pub head_size_mm: f32,
    /// The head's plane of symmetry is `x = middle_x`.
    pub middle_x: f32,
}

/// Two triangles that share an edge.
#[derive(Clone, Copy)]
pub struct Link {
    pub a: usize,
    pub b: usize,
    /// The cost of a seam along the shared edge: its length in millimetres, weighted by what it crosses.
    pub seam_cost: f32,
}

/// The greatest motion near each vertex of the mesh. It is zero for vertices that are not on the skin.
struct NearbyMotion {
    rms_mm: Vec<f32>,
    peak_mm: Vec<f32>,
}

impl SkinGraph {
    /// If `symmetric` is set, the motion near a point includes that near its mirror image.
    pub fn new(head: &Head, symmetric: bool) -> Self {
        let Head { mesh, positions, components, motion, .. } = head;
        let mesh_indices: Vec<usize> =
            (0..mesh.triangles.len()).filter(|&index| components.role_of_triangle(index) == Role::Skin).collect();
        let triangles: Vec<Triangle> = mesh_indices.iter().map(|&index| mesh.triangles[index]).collect();
        let centres: Vec<Point> = triangles.iter().map(|&triangle| centroid(positions, triangle)).collect();
        let bounds = Bounds::of(centres.iter().copied());
        let head_size_mm = bounds.size().max();
        let middle_x = bounds.centre().x;

        let nearby = nearby_motion(head, NEARBY_RADIUS * head_size_mm, symmetric.then_some(middle_x));
        let links = link_triangles(head, &triangles, &nearby.rms_mm, head_size_mm);
        let link_lengths = links.iter().map(|&Link { a, b, .. }| (a, b, (centres[a] - centres[b]).norm()));
        Self {
            surrounded_eye: centres.iter().map(|&centre| components.eyeball_near(centre, EYE_SURROUND_RADII)).collect(),
            distance_graph: Graph::new(triangles.len(), link_lengths),
            areas_mm2: triangles.iter().map(|&triangle| area_normal(positions, triangle).norm()).collect(),
            rms_motion_mm: mean_over_corners(&triangles, &motion.rms_mm),
            nearby_rms_motion_mm: mean_over_corners(&triangles, &nearby.rms_mm),
            nearby_peak_motion_mm: mean_over_corners(&triangles, &nearby.peak_mm),
            mesh_indices,
            triangles,
            centres,
            links,
            head_size_mm,
            middle_x,
        }
    }

    /// The number of triangles.
    pub fn len(&self) -> usize {
        self.triangles.len()
    }

    pub fn area_mm2(&self, region: &[bool]) -> f32 {
        self.areas_mm2.iter().zip(region).filter(|(_, is_inside)| **is_inside).map(|(area, _)| area).sum()
    }

    /// The connected patch of a region that has the most area.
    pub fn largest_patch(&self, region: &[bool]) -> Vec<bool> {
        let mut patches = UnionFind::new(self.len());
        for link in self.links.iter().filter(|link| region[link.a] && region[link.b]) {
            patches.union(link.a, link.b);
        }
        let (patch_of_triangle, patch_count) = patches.into_labels();
        let patch_of = |triangle: usize| patch_of_triangle[triangle] as usize;

        let mut patch_areas = vec![0.0; patch_count];
        for triangle in (0..self.len()).filter(|&triangle| region[triangle]) {
            patch_areas[patch_of(triangle)] += self.areas_mm2[triangle] + AREA_EPSILON_MM2;
        }
        let largest = argmin(0..patch_count, |&patch| -patch_areas[patch]);
        (0..self.len()).map(|triangle| region[triangle] && Some(patch_of(triangle)) == largest).collect()
    }

    /// Returns the region with bridges added between its separate patches.
    ///
    /// Each bridge is the shortest path from the largest patch to another, widened by `half_width_mm` on both sides.
    /// Bridges use only the triangles that `may_cross` accepts, so some patches may stay apart.
    pub fn bridge_patches(
        &self,
        region: &[bool],
        half_width_mm: f32,
        may_cross: impl Fn(usize) -> bool + Copy,
    ) -> Vec<bool> {
        let mut region = region.to_vec();
        let mut on_bridge = vec![false; self.len()];
        for _ in 0..MAX_BRIDGES {
            let in_largest = self.largest_patch(&region);
            let paths = self.distance_graph.shortest_paths(&in_largest, f32::INFINITY, may_cross);
            let reachable_in_other_patches = (0..self.len())
                .filter(|&triangle| region[triangle] && !in_largest[triangle] && paths.distances[triangle].is_finite());
            let Some(nearest) = argmin(reachable_in_other_patches, |&triangle| paths.distances[triangle]) else {
                break;
            };
            for triangle in paths.path_to_source(nearest) {
                region[triangle] = true;
                on_bridge[triangle] = true;
            }
        }
        let distances_to_bridge = self.distance_graph.shortest_paths(&on_bridge, half_width_mm, may_cross).distances;
        region.iter().zip(distances_to_bridge).map(|(&is_inside, distance)| is_inside || distance.is_finite()).collect()
    }
}

/// Finds the greatest motion within `radius_mm` of each vertex of the skin, and of its image in the plane
/// `x = mirror_x` if that is given. Loose components that keep their motion in the prints count too.
fn nearby_motion(head: &Head, radius_mm: f32, mirror_x: Option<f32>) -> NearbyMotion {
    let Head { positions, components, motion, .. } = head;
    let moving_vertices = [Role::Skin, Role::Attached, Role::Worn, Role::Card]
        .into_iter()
        .flat_map(|role| components.vertices_with_role(role))
        .filter(|&vertex| motion.peak_mm[vertex] > NEGLIGIBLE_MOTION_MM);
    let moving = KdTree::new(moving_vertices.map(|vertex| (vertex, positions[vertex])));

    let greatest_near = |&vertex: &usize| {
        let mut rms_mm = motion.rms_mm[vertex];
        let mut peak_mm = motion.peak_mm[vertex];
        let mut include_motion_around = |point: Point| {
            moving.within(point, radius_mm, |other, _| {
                rms_mm = rms_mm.max(motion.rms_mm[other]);
                peak_mm = peak_mm.max(motion.peak_mm[other]);
            });
        };
        include_motion_around(positions[vertex]);
        if let Some(middle_x) = mirror_x {
            include_motion_around(mirrored(positions[vertex], middle_x));
        }
        (rms_mm, peak_mm)
    };
    let skin_vertices = &components.skin().vertices;
    let greatest: Vec<(f32, f32)> = skin_vertices.par_iter().map(greatest_near).collect();

    let mut nearby = NearbyMotion { rms_mm: vec![0.0; positions.len()], peak_mm: vec![0.0; positions.len()] };
    for (&vertex, (rms_mm, peak_mm)) in skin_vertices.iter().zip(greatest) {
        nearby.rms_mm[vertex] = rms_mm;
        nearby.peak_mm[vertex] = peak_mm;
    }
    nearby
}

/// Links the triangles across every edge that they share, and prices a seam there.
fn link_triangles(head: &Head, triangles: &[Triangle], nearby_rms_mm: &[f32], head_size_mm: f32) -> Vec<Link> {
    let positions = &head.positions;
    let is_near_eye = |vertex: usize, radii: f32| head.components.eyeball_near(positions[vertex], radii).is_some();
    let max_motion_mm = max_or_zero(nearby_rms_mm.iter().copied()).max(MOTION_EPSILON_MM);
    let edges = Edges::of(triangles);

    let mut on_eye_rim = vec![false; positions.len()];
    for vertex in edges.boundary().flat_map(|(ends, _)| ends) {
        on_eye_rim[vertex] = is_near_eye(vertex, EYE_RIM_RADII);
    }

    let mut links = Vec::new();
    for ([from, to], [a, b]) in edges.shared() {
        let relative_motion = (nearby_rms_mm[from] + nearby_rms_mm[to]) / (2.0 * max_motion_mm);
        let is_on_eyelid = is_near_eye(from, EYELID_RADII) && is_near_eye(to, EYELID_RADII);
        let cost_per_mm = STILL_SEAM_COST + relative_motion + EYELID_SEAM_COST * f32::from(is_on_eyelid);
        // An eye's opening has no edges to pay for, so without this penalty a seam would take it as a short cut.
        let rim_penalty = head_size_mm * f32::from(on_eye_rim[from] || on_eye_rim[to]);
        let length_mm = (positions[from] - positions[to]).norm();
        links.push(Link { a, b, seam_cost: length_mm * cost_per_mm + rim_penalty });
    }
    links
}

/// Turns a value for each vertex into a value for each triangle.
fn mean_over_corners(triangles: &[Triangle], vertex_values: &[f32]) -> Vec<f32> {
    let mean = |triangle: &Triangle| triangle.iter().map(|&vertex| vertex_values[vertex as usize]).sum::<f32>() / 3.0;
    triangles.iter().map(mean).collect()
}
