//! Points, triangles and their elementary measures.

pub type Point = nalgebra::Vector3<f32>;

/// Vertex indices, anticlockwise as seen from outside.
pub type Triangle = [u32; 3];

/// Reads `x y z x y z …` as points.
pub fn points(values: &[f32]) -> &[Point] {
    bytemuck::cast_slice(values)
}

pub fn flat(points: &[Point]) -> &[f32] {
    bytemuck::cast_slice(points)
}

#[inline]
pub fn corners(positions: &[Point], triangle: Triangle) -> [Point; 3] {
    triangle.map(|vertex| positions[vertex as usize])
}

/// The triangle's normal, as long as its area.
#[inline]
pub fn area_normal(positions: &[Point], triangle: Triangle) -> Point {
    let [a, b, c] = corners(positions, triangle);
    (b - a).cross(&(c - a)) / 2.0
}

/// A third of the area of each vertex's triangles.
pub fn vertex_areas(positions: &[Point], triangles: &[Triangle]) -> Vec<f32> {
    let mut areas = vec![0.0; positions.len()];
    for &triangle in triangles {
        let third = area_normal(positions, triangle).norm() / 3.0;
        triangle.iter().for_each(|&vertex| areas[vertex as usize] += third);
    }
    areas
}

/// Area-weighted unit normals; zero where a vertex has no triangle.
pub fn vertex_normals(positions: &[Point], triangles: &[Triangle]) -> Vec<Point> {
    let mut normals = vec![Point::zeros(); positions.len()];
    for &triangle in triangles {
        let normal = area_normal(positions, triangle);
        triangle.iter().for_each(|&vertex| normals[vertex as usize] += normal);
    }
    normals.iter().map(|normal| normal.try_normalize(0.0).unwrap_or_default()).collect()
}

/// An axis-aligned box. That of no points has a size of zero.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    pub low: Point,
    pub high: Point,
}

impl Bounds {
    pub fn of(points: impl IntoIterator<Item = Point>) -> Self {
        let mut points = points.into_iter();
        let first = points.next().unwrap_or_default();
        points.fold(Self { low: first, high: first }, |bounds, point| Self {
            low: bounds.low.inf(&point),
            high: bounds.high.sup(&point),
        })
    }

    pub fn size(&self) -> Point {
        self.high - self.low
    }

    pub fn centre(&self) -> Point {
        (self.low + self.high) / 2.0
    }

    pub fn grown(&self, margin: f32) -> Self {
        Self { low: self.low.add_scalar(-margin), high: self.high.add_scalar(margin) }
    }

    pub fn contains(&self, point: Point) -> bool {
        self.low <= point && point <= self.high
    }
}

/// Barycentric coordinates that cover a triangle evenly, however many are taken in turn. They follow the R2 sequence.
pub fn spread_weights(index: usize) -> [f32; 3] {
    const STEPS: [f64; 2] = [0.754_877_666_246_692_7, 0.569_840_290_998_053_2];
    let [u, v] = STEPS.map(|step| (step * index as f64).fract() as f32);
    if u + v > 1.0 { [u + v - 1.0, 1.0 - u, 1.0 - v] } else { [1.0 - u - v, u, v] }
}

/// Points all over a triangle, no farther apart than `spacing`.
pub fn scatter([a, b, c]: [Point; 3], spacing: f32, mut visit: impl FnMut(Point)) {
    let steps = (((b - a).norm().max((c - b).norm()).max((a - c).norm()) / spacing) as usize + 1).min(400);
    for i in 0..steps {
        for j in 0..steps - i {
            visit(a + ((b - a) * (i as f32 + 1.0 / 3.0) + (c - a) * (j as f32 + 1.0 / 3.0)) / steps as f32);
        }
    }
}
