//! Small operations on 4x4 transforms: applying one to points, and extracting its rigid motion.

use nalgebra::{Isometry3, Matrix3, Point3, Rotation3, UnitQuaternion};
use understudy_model::{Point, Transform};

/// The singular value decomposition stops when off-diagonal terms fall to this, which is near `f64`'s precision.
const SVD_TOLERANCE: f64 = 1e-14;
/// Bounds the time that the decomposition spends on a matrix for which it does not converge.
const SVD_MAX_ITERATIONS: usize = 200;

/// Transforms one point, working in double precision.
pub fn transform_point(transform: &Transform, point: &Point) -> Point {
    transform.transform_point(&Point3::from(point.cast())).coords.cast()
}

pub fn transform_points(transform: &Transform, points: &[Point]) -> Vec<Point> {
    points.iter().map(|point| transform_point(transform, point)).collect()
}

/// The rotation nearest to a matrix: the solution of the orthogonal Procrustes problem, with reflections excluded.
///
/// A matrix that cannot be decomposed, as when a damaged file makes it NaN, gives the identity. Such a file is refused
/// where its vertices are checked, with a message that names the vertex.
pub fn nearest_rotation(matrix: Matrix3<f64>) -> UnitQuaternion<f64> {
    if !matrix.iter().all(|value| value.is_finite()) {
        return UnitQuaternion::identity();
    }
    let svd = matrix.try_svd(true, true, SVD_TOLERANCE, SVD_MAX_ITERATIONS);
    let Some((mut u, v_transposed)) = svd.and_then(|svd| svd.u.zip(svd.v_t)) else {
        return UnitQuaternion::identity();
    };
    let is_reflection = (u * v_transposed).determinant() < 0.0;
    if is_reflection {
        // The last column has the smallest singular value, so flipping it changes the result least.
        u.column_mut(2).neg_mut();
    }
    Rotation3::from_matrix_unchecked(u * v_transposed).into()
}

/// A transform's translation and rotation, without its scale and shear.
pub fn rigid_part(transform: &Transform) -> Isometry3<f64> {
    let translation = transform.column(3).xyz();
    let rotation = nearest_rotation(transform.fixed_view::<3, 3>(0, 0).into());
    Isometry3::from_parts(translation.into(), rotation)
}
