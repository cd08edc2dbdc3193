//! Restores the creases and corners that marching cubes would round off.
//!
//! These are the two steps that extended marching cubes (Kobbelt, Botsch, Schwanecke and Seidel, 2001) adds. A cell
//! with a crease gets an extra vertex where the surface's tangent planes meet. Then edges are flipped, so that those
//! vertices join up along the crease.

use std::collections::{HashMap, HashSet};

use nalgebra::Matrix3;
use understudy_model::{Point, Triangle};

/// Faces meet at a crease if the cosine between their normals is below this. That is about 14 degrees.
const MAX_CREASE_COSINE: f32 = 0.97;
/// The planes leave the point free to slide along a crease. This weight on its distance from the centroid settles it.
const REGULARISATION: f32 = 0.003;
/// Planes that meet farther than this many grid steps from the centroid belong to faces that do not really meet.
const MAX_DISTANCE_STEPS: f32 = 1.5;

/// The surface's tangent plane where it crosses an edge of a cell.
#[derive(Clone, Copy)]
pub struct TangentPlane {
    pub point: Point,
    pub normal: Point,
}

/// The least-squares intersection of a cell's tangent planes, or `None` if they do not meet at a crease nearby.
/// `centroid` is the mean of the surface's vertices on the cell's edges, and `step_mm` is the grid's step.
#[inline]
pub fn crease_point(
    planes: impl Iterator<Item = TangentPlane> + Clone,
    centroid: Point,
    step_mm: f32,
) -> Option<Point> {
    let first = planes.clone().next()?;
    let is_smooth = planes.clone().all(|plane| plane.normal.dot(&first.normal) >= MAX_CREASE_COSINE);
    if is_smooth {
        return None;
    }
    let mut normal_matrix = Matrix3::identity() * REGULARISATION;
    let mut right_hand_side = Point::zeros();
    for TangentPlane { point, normal } in planes {
        normal_matrix += normal * normal.transpose();
        right_hand_side += normal * normal.dot(&(point - centroid));
    }
    // The regularisation makes the matrix positive definite, so it has an inverse.
    let offset = normal_matrix.try_inverse()? * right_hand_side;
    (offset.norm() < MAX_DISTANCE_STEPS * step_mm).then(|| centroid + offset)
}

/// Flips each edge that has a crease point on both sides, so that it joins the two and runs along the crease.
/// `crease_triangles` holds the indices of the triangles whose first corner is a crease point.
pub fn join_crease_points(triangles: &mut [Triangle], crease_triangles: &[usize]) {
    // The triangles whose neighbour has not come up yet, by the edge opposite their crease point.
    let mut unpaired: HashMap<[u32; 2], usize> = HashMap::new();
    // Joining two crease points twice would make a non-manifold edge.
    let mut joined: HashSet<[u32; 2]> = HashSet::new();
    for &own in crease_triangles {
        let [apex, from, to] = triangles[own];
        let Some(other) = unpaired.remove(&[to, from]) else {
            unpaired.insert([from, to], own);
            continue;
        };
        let [other_apex, ..] = triangles[other];
        if joined.insert([apex.min(other_apex), apex.max(other_apex)]) {
            triangles[own] = [apex, from, other_apex];
            triangles[other] = [other_apex, to, apex];
        }
    }
}
