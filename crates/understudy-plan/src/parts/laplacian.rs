//! The cotangent Laplacian of a triangle mesh, and the diagonal matrices that serve as its lumped masses.
//!
//! Each edge is weighted by half the sum of the cotangents of the angles opposite it. The sign is chosen so that the
//! matrix is positive semi-definite: the diagonal is positive, and each row sums to zero.

use sprs::{CsMat, TriMat};
use understudy_model::{Point, Triangle, corners};

/// An obtuse angle has a negative cotangent. This lower limit keeps every edge's weight positive.
const MIN_COTANGENT: f32 = 0.02;
/// The sharp angle of a sliver has a huge cotangent. This upper limit keeps it from dominating the matrix.
const MAX_COTANGENT: f32 = 20.0;
/// Prevents a division by zero in a triangle that has no area.
const MIN_CROSS_PRODUCT_MM2: f32 = 1e-12;
/// Each of a triangle's three edges adds four entries to the matrix.
const ENTRIES_PER_TRIANGLE: usize = 12;

/// The matrix has a row and a column for every position. Those of a vertex that no triangle uses are empty.
pub fn cotangent_laplacian(positions: &[Point], triangles: &[Triangle]) -> CsMat<f64> {
    let size = positions.len();
    let mut entries = TriMat::with_capacity((size, size), ENTRIES_PER_TRIANGLE * triangles.len());
    for &triangle in triangles {
        let points = corners(positions, triangle);
        for [apex, next, previous] in [[0, 1, 2], [1, 2, 0], [2, 0, 1]] {
            let cotangent = clamped_cotangent(points[next] - points[apex], points[previous] - points[apex]);
            let weight = f64::from(cotangent) / 2.0;
            // The weight belongs to the edge opposite the apex.
            let a = triangle[next] as usize;
            let b = triangle[previous] as usize;
            entries.add_triplet(a, a, weight);
            entries.add_triplet(b, b, weight);
            entries.add_triplet(a, b, -weight);
            entries.add_triplet(b, a, -weight);
        }
    }
    entries.to_csr()
}

/// The cotangent of the angle between two vectors, kept within the limits above.
fn clamped_cotangent(u: Point, v: Point) -> f32 {
    let cotangent = u.dot(&v) / u.cross(&v).norm().max(MIN_CROSS_PRODUCT_MM2);
    cotangent.clamp(MIN_COTANGENT, MAX_COTANGENT)
}

/// The sparse square matrix that has `values` on its diagonal.
pub fn diagonal_matrix(values: impl ExactSizeIterator<Item = f64>) -> CsMat<f64> {
    let size = values.len();
    let row_starts = (0..=size).collect();
    let columns = (0..size).collect();
    CsMat::new((size, size), row_starts, columns, values.collect())
}
