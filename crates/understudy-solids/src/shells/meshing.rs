//! Turns a shell's field, which is negative in its material, into one connected solid. Lengths are in millimetres.
//!
//! Marching cubes may leave *islands* apart from the main body, such as a brow that hovers over the skin. Each is tied
//! on with a short rod, and the field is meshed again.

use anyhow::Result;
use rayon::prelude::*;
use understudy_model::{
    Point,
    numeric::{KdTree, vector::argmin},
};

use super::envelope::Envelope;
use crate::{
    marching_cubes::{Isosurface, isosurface},
    shapes::{Capsule, Shape},
    solid::{Component, Solid, components_by_volume},
};

/// An island no larger than this is a crumb, and is dropped.
const MAX_CRUMB_MM3: f64 = 0.8;
/// A tie's radius is at least this, so that it prints, and at least this many grid steps, so that it meshes unbroken.
const MIN_TIE_RADIUS_MM: f32 = 0.5;
const MIN_TIE_RADIUS_STEPS: f32 = 1.3;
/// A tie need not be the very shortest. To save time it ends on a vertex of every so many triangles, and it starts on
/// every so many of those vertices.
const TIE_END_STRIDE: usize = 4;
const TIE_START_STRIDE: usize = 4;

/// The solid that a field on the envelope's grid describes, with its edges sharp along the seams. The *envelope* is the
/// space that the part's pieces may fill.
pub fn mesh_field(envelope: &Envelope, mut field: Vec<f32>) -> Result<Solid> {
    let grid = &envelope.grid;
    let mut surface = isosurface(grid, &field);
    let ties = ties_to_islands(&surface, MIN_TIE_RADIUS_MM.max(MIN_TIE_RADIUS_STEPS * grid.step));
    if !ties.is_empty() {
        for tie in &ties {
            grid.visit_within(tie.bounds().grown(grid.step), |node, point| {
                field[node] = field[node].min(tie.signed_distance(point));
            });
        }
        surface = isosurface(grid, &field);
    }
    surface.vertices.par_iter_mut().for_each(|vertex| *vertex = envelope.seams.snapped(*vertex, grid.step));
    Solid::new(&surface.vertices, &surface.triangles)
}

/// A rod from each island to the nearest larger component.
fn ties_to_islands(surface: &Isosurface, radius: f32) -> Vec<Capsule> {
    let mut components = components_by_volume(&surface.vertices, &surface.triangles);
    components.retain(|component| component.volume_mm3 > MAX_CRUMB_MM3);
    let mut ties = Vec::new();
    let mut larger_components: Vec<KdTree> = Vec::new();
    for (larger, island) in components.iter().zip(components.iter().skip(1)) {
        larger_components.push(KdTree::new(sampled_vertices(surface, larger)));
        if let Some(ends) = shortest_link(surface, island, &larger_components) {
            ties.push(Capsule { ends, radius });
        }
    }
    ties
}

/// The nearest pair of sampled vertices, with one on the island and the other in any of the trees.
fn shortest_link(surface: &Isosurface, island: &Component, targets: &[KdTree]) -> Option<[Point; 2]> {
    struct Link {
        ends: [Point; 2],
        length_mm: f32,
    }
    let links = sampled_vertices(surface, island).step_by(TIE_START_STRIDE).flat_map(|(_, start)| {
        let nearest_in_each = targets.iter().filter_map(move |tree| tree.nearest(start));
        nearest_in_each.map(move |(end, length_mm)| Link { ends: [start, surface.vertices[end]], length_mm })
    });
    argmin(links, |link| link.length_mm).map(|link| link.ends)
}

/// The index and the position of some of a component's vertices.
fn sampled_vertices(surface: &Isosurface, component: &Component) -> impl Iterator<Item = (usize, Point)> {
    let triangles = component.triangles.iter().step_by(TIE_END_STRIDE);
    triangles.map(|&[vertex, _, _]| (vertex as usize, surface.vertices[vertex as usize]))
}
