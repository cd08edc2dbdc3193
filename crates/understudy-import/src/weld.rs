//! Joins vertices that an exporter split for their normals or UVs, and drops degenerate and repeated triangles.
//!
//! Two vertices are joined only if they lie on boundary edges and coincide at rest, in every frame and in every blend
//! shape, so closed lips are not sewn together. Frames and shapes are coordinates in the character's basis of vertex
//! displacements. Removing vertices changes that basis, so all coordinates are converted too.

use std::collections::HashSet;

use anyhow::Result;
use understudy_model::{
    Character, Edges, Point, as_points,
    numeric::{
        KdTree, Matrix, SymmetricEigen, UnionFind, product,
        vector::{dot, max_or_zero},
    },
};

use crate::sample::ImportedClip;

/// Vertices within this distance coincide. It is not zero, because a file may round the copies of a vertex separately.
const WELD_DISTANCE_MM: f32 = 0.002;
/// A direction of the basis whose eigenvalue falls below this share of the largest lay on the removed vertices.
/// Scaling it back to unit length would only amplify rounding, so it is dropped.
const MIN_EIGENVALUE_SHARE: f32 = 1e-5;

pub fn weld_split_vertices(character: &mut Character, clips: &mut [ImportedClip]) -> Result<()> {
    let representatives = find_representatives(character, clips);
    let kept_vertices = weld_triangles(character, &representatives);
    if kept_vertices.len() == representatives.len() || kept_vertices.is_empty() {
        return Ok(());
    }
    for vertex in character.source_vertices.iter_mut().filter(|vertex| **vertex != Character::DROPPED) {
        let new_index = kept_vertices.binary_search(&representatives[*vertex as usize]);
        *vertex = new_index.map_or(Character::DROPPED, |index| index as u32);
    }
    character.space = character.space.on_vertices(&kept_vertices);
    orthonormalise_basis(character, clips)
}

/// Points each triangle at its vertices' representatives, and drops the triangles that are then degenerate or repeated.
/// Returns the old numbers of the vertices that are still in use, ascending.
fn weld_triangles(character: &mut Character, representatives: &[u32]) -> Vec<u32> {
    let mut seen = HashSet::new();
    let mut is_kept = Vec::with_capacity(character.mesh.triangles.len());
    for triangle in &mut character.mesh.triangles {
        *triangle = triangle.map(|vertex| representatives[vertex as usize]);
        let mut sorted = *triangle;
        sorted.sort_unstable();
        let is_degenerate = sorted[0] == sorted[1] || sorted[1] == sorted[2];
        is_kept.push(!is_degenerate && seen.insert(sorted));
    }
    let (mesh, kept_vertices) = character.mesh.subset(|triangle| is_kept[triangle]);
    character.mesh = mesh;
    kept_vertices
}

/// Makes the basis orthonormal again after it lost vertices, through the eigenvectors of its Gram matrix, and converts
/// the coordinates of every frame and blend shape to match.
fn orthonormalise_basis(character: &mut Character, clips: &mut [ImportedClip]) -> Result<()> {
    let spectrum = SymmetricEigen::of_gram_matrix(character.space.basis.view())?;
    let rank = spectrum.rank_above(MIN_EIGENVALUE_SHARE);
    character.space.basis = product(spectrum.scaled_vectors(rank, -0.5).view(), character.space.basis.view());

    let new_from_old = spectrum.scaled_vectors(rank, 0.5);
    let convert = |coordinates: &Matrix| {
        let padded = coordinates.with_columns(new_from_old.columns());
        product(padded.view(), new_from_old.view().transpose())
    };
    for clip in clips {
        clip.performance.coordinates = convert(&clip.performance.coordinates);
    }
    for (_, coordinates) in character.rig.shapes.iter_mut().flat_map(|shape| &mut shape.stops) {
        let as_row = Matrix::from_rows(coordinates.len(), [&*coordinates]);
        *coordinates = convert(&as_row).values().to_vec();
    }
    Ok(())
}

/// For each vertex, the one that stands for all that it is joined with. A vertex that is not joined stands for itself.
fn find_representatives(character: &Character, clips: &[ImportedClip]) -> Vec<u32> {
    let rest = as_points(&character.space.origin);
    let expressions = Expressions::of(character, clips);

    let mut boundary: Vec<usize> = Edges::of(&character.mesh.triangles).boundary().flat_map(|(ends, _)| ends).collect();
    boundary.sort_unstable();
    boundary.dedup();

    let tree = KdTree::new(boundary.iter().map(|&vertex| (vertex, rest[vertex])));
    let mut joined = UnionFind::new(rest.len());
    for &vertex in &boundary {
        if joined.find(vertex) != vertex {
            continue;
        }
        tree.within(rest[vertex], WELD_DISTANCE_MM, |other, _| {
            if other > vertex && expressions.move_alike(vertex, other) {
                joined.union(vertex, other);
            }
        });
    }
    (0..rest.len()).map(|vertex| joined.find(vertex) as u32).collect()
}

/// Every blend shape and frame that is known of a character.
struct Expressions<'a> {
    basis: &'a Matrix,
    /// Each expression's coordinates in the basis.
    coordinates: Vec<&'a [f32]>,
    /// The length of the longest vector of coordinates.
    max_norm: f32,
}

impl<'a> Expressions<'a> {
    fn of(character: &'a Character, clips: &'a [ImportedClip]) -> Self {
        let stops = character.rig.shapes.iter().flat_map(|shape| &shape.stops);
        let shapes = stops.map(|(_, coordinates)| coordinates.as_slice());
        let frames = clips.iter().flat_map(|clip| clip.performance.coordinates.iter());
        let coordinates: Vec<&[f32]> = shapes.chain(frames).collect();
        let max_norm = max_or_zero(coordinates.iter().map(|expression| dot(expression, expression))).sqrt();
        Self { basis: &character.space.basis, coordinates, max_norm }
    }

    /// Whether the displacements of two vertices agree, to within the welding distance, in every expression.
    fn move_alike(&self, first: usize, second: usize) -> bool {
        let differences: Vec<Point> =
            self.basis.iter().map(|row| as_points(row)[first] - as_points(row)[second]).collect();
        // The Cauchy-Schwarz inequality bounds the gap in all expressions at once, which spares looking at each.
        let gap_bound = self.max_norm * differences.iter().map(Point::norm_squared).sum::<f32>().sqrt();
        if gap_bound < WELD_DISTANCE_MM {
            return true;
        }
        self.coordinates.iter().all(|expression| {
            let gap: Point = expression.iter().zip(&differences).map(|(&amount, difference)| amount * difference).sum();
            gap.norm() < WELD_DISTANCE_MM
        })
    }
}
