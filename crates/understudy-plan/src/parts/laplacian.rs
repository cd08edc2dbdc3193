//! The cotangent Laplacian.

use sprs::{CsMat, TriMat};
use understudy_model::{Point, Triangle, corners};

/// Bounds on each cotangent. They keep every edge's weight positive and slivers from dominating.
const WEIGHTS: (f32, f32) = (0.02, 20.0);

/// Positive semi-definite, with a row for every position.
pub fn laplacian(positions: &[Point], triangles: &[Triangle]) -> CsMat<f64> {
    let mut entries = TriMat::with_capacity((positions.len(), positions.len()), 12 * triangles.len());
    for &triangle in triangles {
        let at = corners(positions, triangle);
        for (corner, next, last) in [(0, 1, 2), (1, 2, 0), (2, 0, 1)] {
            let (u, v) = (at[next] - at[corner], at[last] - at[corner]);
            let weight = f64::from((u.dot(&v) / u.cross(&v).norm().max(1e-12)).clamp(WEIGHTS.0, WEIGHTS.1)) / 2.0;
            let (a, b) = (triangle[next] as usize, triangle[last] as usize);
            [(a, a, weight), (b, b, weight), (a, b, -weight), (b, a, -weight)]
                .into_iter()
                .for_each(|(r, c, value)| entries.add_triplet(r, c, value));
        }
    }
    entries.to_csr()
}

pub fn diagonal(values: impl ExactSizeIterator<Item = f64>) -> CsMat<f64> {
    let size = values.len();
    CsMat::new((size, size), (0..=size).collect(), (0..size).collect(), values.collect())
}
