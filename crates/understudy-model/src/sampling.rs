//! Evenly spread samples of triangles and of directions. None of them is random, so results can be repeated.

use crate::geometry::Point;

/// The steps of the R2 low-discrepancy sequence: one over the plastic number, and one over its square.
const R2_STEPS: [f64; 2] = [0.754_877_666_246_692_7, 0.569_840_290_998_053_2];
/// A triangle's sides are divided into at most this many steps, which bounds the work that a huge triangle makes.
const MAX_GRID_STEPS: usize = 400;
/// The angle in radians by which a Fibonacci spiral turns from one point to the next.
const GOLDEN_ANGLE: f32 = 2.399_963;
/// Directions whose Z is above this, which is within about 45 degrees of straight ahead, count as frontal.
const MIN_FRONTAL_Z: f32 = 0.7;
/// A head is viewed from this many frontal directions, closely spaced so as to look into the mouth and the eyes.
const FRONTAL_DIRECTIONS: usize = 22;
/// Its other views are spaced as this many would be over the whole sphere.
const ALL_ROUND_DIRECTIONS: usize = 36;

/// The barycentric coordinates of one sample of a triangle. Any run of consecutive indices covers it evenly.
#[inline]
pub fn barycentric_sample(index: usize) -> [f32; 3] {
    let [u, v] = R2_STEPS.map(|step| (step * index as f64).fract() as f32);
    // The sequence fills a square, whose far half is folded back onto the triangle.
    if u + v > 1.0 { [u + v - 1.0, 1.0 - u, 1.0 - v] } else { [1.0 - u - v, u, v] }
}

/// Visits a regular grid of points inside a triangle, at least one. Neighbours are no farther apart than `spacing`,
/// unless that would take more than the most steps allowed.
#[inline]
pub fn sample_triangle([a, b, c]: [Point; 3], spacing: f32, mut visit: impl FnMut(Point)) {
    let longest_side = (b - a).norm().max((c - b).norm()).max((a - c).norm());
    let steps = ((longest_side / spacing) as usize + 1).min(MAX_GRID_STEPS);
    for steps_to_b in 0..steps {
        for steps_to_c in 0..steps - steps_to_b {
            // A third of a step more each way is the centroid of the grid's small triangle.
            let toward_b = (b - a) * (steps_to_b as f32 + 1.0 / 3.0);
            let toward_c = (c - a) * (steps_to_c as f32 + 1.0 / 3.0);
            visit(a + (toward_b + toward_c) / steps as f32);
        }
    }
}

/// Unit vectors spread evenly, along a Fibonacci spiral, over the part of the sphere whose Z is above `min_z`.
pub fn spiral_directions(count: usize, min_z: f32) -> impl Iterator<Item = Point> {
    (0..count).map(move |index| {
        let z = 1.0 - (1.0 - min_z) * (index as f32 + 0.5) / count as f32;
        let radius = (1.0 - z * z).sqrt();
        let angle = GOLDEN_ANGLE * index as f32;
        Point::new(angle.cos() * radius, angle.sin() * radius, z)
    })
}

/// Directions from which to look at a head that faces +Z: straight ahead, closely spaced in front, and then all round.
pub fn view_directions() -> Vec<Point> {
    let mut directions = vec![Point::z()];
    directions.extend(spiral_directions(FRONTAL_DIRECTIONS, MIN_FRONTAL_Z));
    directions.extend(spiral_directions(ALL_ROUND_DIRECTIONS, -1.0).filter(|direction| direction.z < MIN_FRONTAL_Z));
    directions
}
