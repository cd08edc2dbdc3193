//! The skin as a graph of triangles, with what a seam would cost along each edge.

use rayon::prelude::*;
use understudy_model::{
    Bounds, Edges, Mesh, Point, Triangle, area_normal, corners,
    numeric::{
        Graph, KdTree, UnionFind,
        vector::{argmin, max_or_zero},
    },
};

use crate::parts::{
    Motion,
    loose::{Components, Role},
};

/// An edge is charged for the liveliest vertex within this share of the head's size, which keeps
/// seams out of the corners of the eyes.
const SURROUNDINGS: f32 = 0.03;
/// What a seam costs on still skin, beside 1 more on the liveliest.
const STILL_COST: f32 = 0.05;

/// Skin within this many radii of an eyeball's centre lies on it. It must be in the same piece, or it could not close.
const LIDS: f32 = 1.1;
const LID_COST: f32 = 3.0;
/// The skin around an eye reaches this many radii.
const SOCKET: f32 = 1.35;

pub struct Skin {
    /// Each triangle's index in the mesh.
    pub triangles: Vec<usize>,
    pub corners: Vec<Triangle>,
    pub centres: Vec<Point>,
    pub areas: Vec<f32>,
    /// The typical motion, the most of it nearby, and the farthest reach nearby.
    pub motion_mm: Vec<f32>,
    pub nearby_motion_mm: Vec<f32>,
    pub nearby_reach_mm: Vec<f32>,
    /// The eyeball that each triangle lies around, if any.
    pub eyes: Vec<Option<usize>>,
    /// Neighbouring triangles, and the cost of a seam between them.
    pub links: Vec<(usize, usize, f32)>,
    pub graph: Graph,
    pub size_mm: f32,
    /// The plane of symmetry.
    pub middle_x: f32,
}

impl Skin {
    pub fn new(mesh: &Mesh, positions: &[Point], components: &Components, motion: &Motion, symmetric: bool) -> Self {
        let triangles: Vec<usize> = (0..mesh.triangles.len()).filter(|&t| components.role(t) == Role::Skin).collect();
        let skin: Vec<Triangle> = triangles.iter().map(|&triangle| mesh.triangles[triangle]).collect();
        let centres: Vec<Point> = skin.iter().map(|&t| corners(positions, t).iter().sum::<Point>() / 3.0).collect();
        let bounds = Bounds::of(centres.iter().copied());
        let (size_mm, middle_x) = (bounds.size().max(), bounds.centre().x);

        let moving = components
            .vertices(Role::Skin)
            .chain(components.vertices(Role::Carried))
            .chain(components.vertices(Role::Worn));
        let tree = KdTree::new(
            moving.filter(|&vertex| motion.reach_mm[vertex] > 0.02).map(|vertex| (vertex, positions[vertex])),
        );
        let most_near = |vertex: usize| {
            let (point, mut most) = (positions[vertex], (motion.typical_mm[vertex], motion.reach_mm[vertex]));
            let mirrored = Point::new(2.0 * middle_x - point.x, point.y, point.z);
            for point in [Some(point), symmetric.then_some(mirrored)].into_iter().flatten() {
                let note =
                    |other: usize, _| most = (most.0.max(motion.typical_mm[other]), most.1.max(motion.reach_mm[other]));
                tree.within(point, SURROUNDINGS * size_mm, note);
            }
            (vertex, most)
        };
        let (mut typical, mut reach) = (vec![0.0; positions.len()], vec![0.0; positions.len()]);
        for (vertex, most) in
            components.vertices(Role::Skin).collect::<Vec<_>>().into_par_iter().map(most_near).collect::<Vec<_>>()
        {
            (typical[vertex], reach[vertex]) = most;
        }
        let on_triangles = |values: &[f32]| -> Vec<f32> {
            skin.iter().map(|t| t.iter().map(|&v| values[v as usize]).sum::<f32>() / 3.0).collect()
        };

        let most = max_or_zero(typical.iter().copied()).max(1e-6);
        let is_near_eye = |vertex: usize, radii: f32| components.eye_near(positions[vertex], radii).is_some();
        let (edges, mut is_rim) = (Edges::of(&skin), vec![false; positions.len()]);
        // A seam that ended in an eye's opening would cross it for nothing.
        edges.open().flat_map(|edge| edge.0).for_each(|vertex| is_rim[vertex] = is_near_eye(vertex, 2.0));
        let link = |([a, b], [one, other]): ([usize; 2], [usize; 2])| {
            let cost = STILL_COST
                + (typical[a] + typical[b]) / (2.0 * most)
                + LID_COST * f32::from(is_near_eye(a, LIDS) && is_near_eye(b, LIDS));
            (one, other, (positions[a] - positions[b]).norm() * cost + size_mm * f32::from(is_rim[a] || is_rim[b]))
        };
        let links: Vec<_> = edges.shared().map(link).collect();
        Self {
            eyes: centres.iter().map(|&centre| components.eye_near(centre, SOCKET)).collect(),
            graph: Graph::new(skin.len(), links.iter().map(|&(a, b, _)| (a, b, (centres[a] - centres[b]).norm()))),
            areas: skin.iter().map(|&triangle| area_normal(positions, triangle).norm()).collect(),
            motion_mm: on_triangles(&motion.typical_mm),
            nearby_motion_mm: on_triangles(&typical),
            nearby_reach_mm: on_triangles(&reach),
            triangles,
            corners: skin,
            centres,
            links,
            size_mm,
            middle_x,
        }
    }

    pub fn len(&self) -> usize {
        self.triangles.len()
    }

    pub fn area(&self, region: &[bool]) -> f32 {
        self.areas.iter().zip(region).filter(|(_, inside)| **inside).map(|(area, _)| area).sum()
    }

    /// The connected patch of a region that has the most area.
    pub fn largest_patch(&self, region: &[bool]) -> Vec<bool> {
        let mut sets = UnionFind::new(self.len());
        for &(a, b, _) in self.links.iter().filter(|&&(a, b, _)| region[a] && region[b]) {
            sets.join(a, b);
        }
        let (patches, count) = sets.numbered();
        let mut areas = vec![0.0; count];
        (0..self.len()).filter(|&t| region[t]).for_each(|t| areas[patches[t] as usize] += self.areas[t] + 1e-9);
        let largest = argmin(0..count, |&patch| -areas[patch]);
        (0..self.len()).map(|triangle| region[triangle] && Some(patches[triangle] as usize) == largest).collect()
    }

    /// Joins a region's patches by bridges of the given half-width, across `open` triangles.
    pub fn connected(&self, region: &[bool], half_width_mm: f32, open: impl Fn(usize) -> bool + Copy) -> Vec<bool> {
        let (mut region, mut bridges) = (region.to_vec(), vec![false; self.len()]);
        for _ in 0..16 {
            let main = self.largest_patch(&region);
            let paths = self.graph.paths(&main, f32::INFINITY, open);
            let apart = (0..self.len()).filter(|&t| region[t] && !main[t] && paths.distances[t].is_finite());
            let Some(nearest) = argmin(apart, |&triangle| paths.distances[triangle]) else { break };
            paths.back_from(nearest).for_each(|triangle| (region[triangle], bridges[triangle]) = (true, true));
        }
        let widened = self.graph.paths(&bridges, half_width_mm, open).distances;
        region.iter().zip(widened).map(|(&inside, distance)| inside || distance.is_finite()).collect()
    }
}
