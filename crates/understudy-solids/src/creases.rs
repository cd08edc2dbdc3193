//! Restores the creases and corners that marching cubes would round off.

use std::collections::{HashMap, HashSet};

use nalgebra::Matrix3;
use understudy_model::{Point, Triangle};

/// Faces meet at a crease if the cosine between their normals is below this. A blunter one is rounded by under 0.01 mm.
const MAX_CREASE_COSINE: f32 = 0.97;
/// The pull toward the middle of the cell's vertices, which settles the place along a crease.
const REGULARISATION: f32 = 0.003;
/// A crease that is found farther from there than this many grid steps comes of faces that do not really meet.
const MAX_DISTANCE_STEPS: f32 = 1.5;

/// The point that lies on all of a cell's tangent planes, if they meet at a crease. Each is a point and its normal.
#[inline]
pub fn crease_point(
    tangents: impl Iterator<Item = (Point, Point)> + Clone,
    middle: Point,
    step_mm: f32,
) -> Option<Point> {
    let (_, first_normal) = tangents.clone().next()?;
    if tangents.clone().all(|(_, normal)| normal.dot(&first_normal) >= MAX_CREASE_COSINE) {
        return None;
    }
    let mut normal_matrix = Matrix3::identity() * REGULARISATION;
    let mut right_hand_side = Point::zeros();
    for (point, normal) in tangents {
        normal_matrix += normal * normal.transpose();
        right_hand_side += normal * normal.dot(&(point - middle));
    }
    let offset = normal_matrix.try_inverse()? * right_hand_side;
    (offset.norm() < MAX_DISTANCE_STEPS * step_mm).then(|| middle + offset)
}

/// Flips each edge that lies between two crease points, so that it runs along the crease.
/// `crease_triangles` lists those whose first corner is a crease point.
pub fn join_crease_points(triangles: &mut [Triangle], crease_triangles: &[usize]) {
    let mut unpaired: HashMap<[u32; 2], usize> = HashMap::new();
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
