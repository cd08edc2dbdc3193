//! Small geometric helpers that several stages of cutting a head share.

use understudy_model::{Point, Triangle, corners};

/// The integer coordinates of a cube in a uniform grid that has a corner at the origin.
pub type Voxel = [i32; 3];

/// The cube that contains a point, in a grid of cubes whose sides are `voxel_mm` long.
pub fn voxel_at(point: Point, voxel_mm: f32) -> Voxel {
    (point / voxel_mm).map(|coordinate| coordinate.floor() as i32).into()
}

/// The 3 × 3 × 3 block of voxels around one, itself included. X varies fastest and Z slowest.
pub fn voxel_neighbourhood([x, y, z]: Voxel) -> impl Iterator<Item = Voxel> {
    (0..27).map(move |index| {
        [x.saturating_add(index % 3 - 1), y.saturating_add(index / 3 % 3 - 1), z.saturating_add(index / 9 - 1)]
    })
}

/// The mirror image of a point in the plane `x = middle_x`.
pub fn mirrored(point: Point, middle_x: f32) -> Point {
    Point::new(2.0 * middle_x - point.x, point.y, point.z)
}

/// The mean of a triangle's corners.
pub fn centroid(positions: &[Point], triangle: Triangle) -> Point {
    corners(positions, triangle).iter().sum::<Point>() / 3.0
}

/// A triangle's three edges as pairs of vertices. Edge `i` runs from corner `i` to the next corner.
pub fn triangle_edges([a, b, c]: Triangle) -> [[usize; 2]; 3] {
    [[a, b], [b, c], [c, a]].map(|edge| edge.map(|vertex| vertex as usize))
}

/// Whether any corner of a triangle is marked. `is_marked` has an entry for each vertex.
pub fn has_marked_corner(triangle: Triangle, is_marked: &[bool]) -> bool {
    triangle.iter().any(|&vertex| is_marked[vertex as usize])
}
