//! The seams of one shell: the edges that its skin shares with the skin of other parts. A seam is the same on every
//! piece, so it is taken from the head's *anchor* shape, in which the seams are held still. Positions are in head
//! space, in millimetres.

use std::collections::HashMap;

use understudy_model::{Bounds, Edges, Point, Triangle, boundary_edges, numeric::KdTree, vertex_normals};

use super::{head::ShellHead, part::ShellPart};
use crate::{
    grid::Grid,
    shapes::{nearest_fraction, nearest_on_segment, points_along},
};

/// A vertex within this many grid steps of a seam is moved onto it. Marching cubes cuts less than a step off a corner.
const SNAP_RANGE_STEPS: f32 = 0.75;
/// The search for edges reaches this much farther, which is just over half the spacing of their sample points.
const SAMPLE_MARGIN_MM: f32 = 0.3;
/// A vertex moves only this share of the way, so that two never coincide.
const SNAP_SHARE: f32 = 0.93;

pub struct Seams {
    edges: Vec<SeamEdge>,
    /// Points along the edges, each with its edge's index.
    samples: KdTree,
}

struct SeamEdge {
    ends: [Point; 2],
    /// At each end, the unit vector that leads out of the part along the skin, square to the seam.
    outward: [Point; 2],
}

impl Seams {
    pub fn of(head: &ShellHead, part: usize) -> Self {
        let edges = find_seam_edges(head, part);
        let indexed_edges = edges.iter().enumerate();
        let samples = indexed_edges.flat_map(|(index, edge)| points_along(edge.ends).map(move |point| (index, point)));
        Self { samples: KdTree::new(samples), edges }
    }

    /// For each grid node, how far beyond the nearest seam it lies along the skin: negative on the part's own side.
    /// It is NaN for nodes farther than `band_mm` from every seam.
    pub fn signed_distances(&self, grid: &Grid, band_mm: f32) -> Vec<f32> {
        let mut beyond_seam = vec![f32::NAN; grid.node_count()];
        let mut nearest_squared = vec![band_mm * band_mm; grid.node_count()];
        for edge in &self.edges {
            let [from, to] = edge.ends;
            let [outward_from, outward_to] = edge.outward;
            grid.visit_within(Bounds::of(edge.ends).grown(band_mm), |node, point| {
                let along = nearest_fraction(edge.ends, point);
                let offset = point - from.lerp(&to, along);
                if offset.norm_squared() < nearest_squared[node] {
                    nearest_squared[node] = offset.norm_squared();
                    beyond_seam[node] = offset.dot(&outward_from.lerp(&outward_to, along));
                }
            });
        }
        beyond_seam
    }

    /// Where a vertex of a piece's surface belongs: almost on the seam if it is near one, and otherwise where it is.
    /// Marching cubes takes the corner off the piece's edge, which would show as a groove between two pieces.
    pub fn snapped(&self, vertex: Point, grid_step_mm: f32) -> Point {
        let mut nearest_mm = SNAP_RANGE_STEPS * grid_step_mm;
        let mut target = vertex;
        self.samples.within(vertex, nearest_mm + SAMPLE_MARGIN_MM, |edge, _| {
            let on_seam = nearest_on_segment(self.edges[edge].ends, vertex);
            let distance_mm = (on_seam - vertex).norm();
            if distance_mm < nearest_mm {
                nearest_mm = distance_mm;
                target = on_seam;
            }
        });
        vertex.lerp(&target, SNAP_SHARE)
    }
}

fn find_seam_edges(head: &ShellHead, part: usize) -> Vec<SeamEdge> {
    let own: Vec<Triangle> = skin_in_whole_mesh(&head.parts[part]).collect();
    let others: Vec<Triangle> = head.other_parts(part).flat_map(skin_in_whole_mesh).collect();
    let edges_of_others = Edges::of(&others);
    let shared: Vec<[usize; 2]> = boundary_edges(&own)
        .into_iter()
        .filter(|edge| edges_of_others.contains(edge.from, edge.to))
        .map(|edge| [edge.from as usize, edge.to as usize])
        .collect();

    // The seam's direction at a vertex is the sum of the directions of its edges. An edge of no length adds nothing.
    let mut tangents: HashMap<usize, Point> = HashMap::new();
    for &[from, to] in &shared {
        let direction = (head.anchor[to] - head.anchor[from]).try_normalize(0.0).unwrap_or_default();
        *tangents.entry(from).or_default() += direction;
        *tangents.entry(to).or_default() += direction;
    }
    let normals = vertex_normals(&head.anchor, &[own, others].concat());
    let outward = |vertex: usize| tangents[&vertex].cross(&normals[vertex]).try_normalize(0.0).unwrap_or_default();
    let seam_edge = |ends: [usize; 2]| SeamEdge { ends: ends.map(|end| head.anchor[end]), outward: ends.map(outward) };
    shared.into_iter().map(seam_edge).collect()
}

/// A part's skin, in the vertex indices of the whole cut mesh.
fn skin_in_whole_mesh(part: &ShellPart) -> impl Iterator<Item = Triangle> {
    part.skin_triangles().iter().map(|triangle| triangle.map(|vertex| part.vertex_ids[vertex as usize]))
}
