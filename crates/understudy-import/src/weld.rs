//! Joins vertices that an exporter split for their normals or UVs, and drops triangles that are
//! degenerate or repeated.
//!
//! Two vertices are joined only if they lie on open edges and coincide in every frame and every
//! shape, so closed lips are not sewn together.

use std::collections::HashSet;

use understudy_model::{
    Character, Edges, Point,
    numeric::{KdTree, Matrix, Spectrum, UnionFind, product},
    points,
};

use super::ImportedClip;

/// Compressed files round the two copies of a vertex separately, by up to about this.
const SAME_MM: f32 = 0.002;

pub fn weld(character: &mut Character, clips: &mut [ImportedClip]) {
    let roots = coincident(character, clips);
    let mut seen = HashSet::new();
    let mut sound = Vec::with_capacity(character.mesh.triangles.len());
    for triangle in &mut character.mesh.triangles {
        *triangle = triangle.map(|vertex| roots[vertex as usize]);
        let mut sorted = *triangle;
        sorted.sort_unstable();
        sound.push(sorted[0] != sorted[1] && sorted[1] != sorted[2] && seen.insert(sorted));
    }
    let (mesh, kept) = character.mesh.subset(|triangle| sound[triangle]);
    character.mesh = mesh;
    if kept.len() == roots.len() || kept.is_empty() {
        return;
    }
    for vertex in character.source_vertices.iter_mut().filter(|vertex| **vertex != Character::DROPPED) {
        *vertex = kept.binary_search(&roots[*vertex as usize]).map_or(Character::DROPPED, |index| index as u32);
    }
    // With fewer vertices the basis is no longer orthonormal.
    character.space = character.space.on_vertices(&kept);
    let spectrum = Spectrum::of_rows(character.space.basis.view());
    let rank = spectrum.rank_above(1e-5);
    character.space.basis = product(spectrum.scaled_vectors(rank, -0.5).view(), character.space.basis.view());
    let change = spectrum.scaled_vectors(rank, 0.5);
    let convert = |rows: &Matrix| product(rows.with_columns(change.columns()).view(), change.view().transpose());
    clips.iter_mut().for_each(|clip| clip.performance.coordinates = convert(&clip.performance.coordinates));
    for (_, stop) in character.rig.shapes.iter_mut().flat_map(|shape| &mut shape.stops) {
        *stop = convert(&Matrix::from_rows(stop.len(), [&*stop])).values().to_vec();
    }
}

/// For each vertex, the first of those that it is joined with.
fn coincident(character: &Character, clips: &[ImportedClip]) -> Vec<u32> {
    let (rest, basis) = (points(&character.space.origin), &character.space.basis);
    let stops = character.rig.shapes.iter().flat_map(|shape| &shape.stops).map(|stop| &stop.1[..]);
    let poses: Vec<&[f32]> = stops.chain(clips.iter().flat_map(|clip| clip.performance.coordinates.iter())).collect();
    let longest = understudy_model::numeric::vector::max_or_zero(
        poses.iter().map(|pose| understudy_model::numeric::vector::dot(pose, pose)),
    )
    .sqrt();
    let stay_together = |a: usize, b: usize| {
        let apart: Vec<Point> = basis.iter().map(|row| points(row)[a] - points(row)[b]).collect();
        let gap = |pose: &&[f32]| pose.iter().zip(&apart).map(|(&amount, apart)| amount * apart).sum::<Point>().norm();
        longest * apart.iter().map(Point::norm_squared).sum::<f32>().sqrt() < SAME_MM
            || poses.iter().all(|pose| gap(pose) < SAME_MM)
    };
    let mut open: Vec<usize> = Edges::of(&character.mesh.triangles).open().flat_map(|(ends, _)| ends).collect();
    open.sort_unstable();
    open.dedup();
    let tree = KdTree::new(open.iter().map(|&vertex| (vertex, rest[vertex])));
    let mut sets = UnionFind::new(rest.len());
    for &vertex in &open {
        if sets.root(vertex) == vertex {
            tree.within(rest[vertex], SAME_MM, |other, _| {
                if other > vertex && stay_together(vertex, other) {
                    sets.join(vertex, other);
                }
            });
        }
    }
    (0..rest.len()).map(|vertex| sets.root(vertex) as u32).collect()
}
