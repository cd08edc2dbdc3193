//! Points and triangles, with their areas and normals.

/// A position or a direction in space.
pub type Point = nalgebra::Vector3<f32>;

/// Three indices of vertices, anticlockwise as seen from outside.
pub type Triangle = [u32; 3];

/// An affine transformation, which acts on column vectors.
pub type Transform = nalgebra::Matrix4<f64>;

/// Views the numbers `x y z x y z …` as points. Their count must be a multiple of three.
#[inline]
pub fn as_points(coordinates: &[f32]) -> &[Point] {
    bytemuck::cast_slice(coordinates)
}

/// Views points as the numbers `x y z x y z …`.
#[inline]
pub fn as_coordinates(points: &[Point]) -> &[f32] {
    bytemuck::cast_slice(points)
}

/// The positions of a triangle's three vertices.
#[inline]
pub fn corners(positions: &[Point], triangle: Triangle) -> [Point; 3] {
    triangle.map(|vertex| positions[vertex as usize])
}

/// A triangle's vector area: it points along the outward normal, and its length is the triangle's area.
#[inline]
pub fn area_normal(positions: &[Point], triangle: Triangle) -> Point {
    let [a, b, c] = corners(positions, triangle);
    (b - a).cross(&(c - a)) / 2.0
}

/// The barycentric area of each vertex, which is a third of the area of the triangles around it.
pub fn vertex_areas(positions: &[Point], triangles: &[Triangle]) -> Vec<f32> {
    let mut areas = vec![0.0; positions.len()];
    for &triangle in triangles {
        let third = area_normal(positions, triangle).norm() / 3.0;
        for vertex in triangle {
            areas[vertex as usize] += third;
        }
    }
    areas
}

/// The unit normal of each vertex, averaged from its triangles by area. It is zero for a vertex that has none.
pub fn vertex_normals(positions: &[Point], triangles: &[Triangle]) -> Vec<Point> {
    let mut sums = vec![Point::zeros(); positions.len()];
    for &triangle in triangles {
        let normal = area_normal(positions, triangle);
        for vertex in triangle {
            sums[vertex as usize] += normal;
        }
    }
    sums.iter().map(|sum| sum.try_normalize(0.0).unwrap_or_default()).collect()
}
