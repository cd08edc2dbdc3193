//! Splits a polygon into triangles that keep its winding: a fan where that works, and ear clipping where it would fold.

use understudy_model::{Point, Triangle, area_normal};

/// Appends the triangles of a polygon, which is a list of indices into `positions`. Every index must be in range.
pub fn triangulate(polygon: &[u32], positions: &[Point], triangles: &mut Vec<Triangle>) {
    triangles.extend(split_polygon(polygon, positions).map(|corners| vertices_at(polygon, corners)));
}

/// The same triangles as [`triangulate`] gives, with each corner as a place in the polygon's list.
///
/// A polygon that ear clipping cannot handle either, such as one that crosses itself, gets the fan.
pub fn split_polygon(polygon: &[u32], positions: &[Point]) -> impl Iterator<Item = [usize; 3]> {
    let clipped = folded_fan_normal(polygon, positions).and_then(|normal| clip_ears(polygon, positions, normal));
    let fan_corners = if clipped.is_some() { 0 } else { polygon.len() };
    clipped.into_iter().flatten().chain(fan(fan_corners))
}

pub fn vertices_at(polygon: &[u32], corners: [usize; 3]) -> Triangle {
    corners.map(|corner| polygon[corner])
}

fn fan(corner_count: usize) -> impl Iterator<Item = [usize; 3]> {
    (2..corner_count).map(|corner| [0, corner - 1, corner])
}

/// The polygon's normal, if some triangle of its fan faces away from that.
fn folded_fan_normal(polygon: &[u32], positions: &[Point]) -> Option<Point> {
    if polygon.len() <= 3 {
        return None;
    }
    let triangles = || fan(polygon.len()).map(|corners| vertices_at(polygon, corners));
    let normal: Point = triangles().map(|triangle| area_normal(positions, triangle)).sum();
    let is_finite = normal.iter().all(|value| value.is_finite());
    (is_finite && triangles().any(|triangle| faces_away(positions, triangle, normal))).then_some(normal)
}

fn faces_away(positions: &[Point], triangle: Triangle, normal: Point) -> bool {
    area_normal(positions, triangle).dot(&normal) < 0.0
}

/// Triangulates the polygon as it is seen along the axis nearest its normal. `None` if that loses any triangle.
fn clip_ears(polygon: &[u32], positions: &[Point], normal: Point) -> Option<Vec<[usize; 3]>> {
    let axis = normal.iamax();
    let project = |&vertex: &u32| [1, 2].map(|step| f64::from(positions[vertex as usize][(axis + step) % 3]));
    let mut corners: Vec<u32> = Vec::new();
    earcut::Earcut::new().earcut(polygon.iter().map(project), &[], &mut corners);
    if corners.len() != 3 * (polygon.len() - 2) {
        return None;
    }
    let (corner_triples, _) = corners.as_chunks::<3>();
    let to_triangle = |corners: &[u32; 3]| {
        let [a, b, c] = corners.map(|corner| corner as usize);
        if faces_away(positions, vertices_at(polygon, [a, b, c]), normal) { [a, c, b] } else { [a, b, c] }
    };
    Some(corner_triples.iter().map(to_triangle).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_concave_polygon_keeps_its_area_and_its_winding() {
        let l_shape = [(2.0, 0.0), (2.0, 1.0), (1.0, 1.0), (1.0, 2.0), (0.0, 2.0), (0.0, 0.0)];
        let positions = l_shape.map(|(x, y)| Point::new(x, y, 0.0));
        let mut triangles = Vec::new();
        triangulate(&[0, 1, 2, 3, 4, 5], &positions, &mut triangles);
        let areas: Vec<f32> = triangles.iter().map(|&triangle| area_normal(&positions, triangle).z).collect();
        assert!(areas.iter().all(|&area| area >= 0.0));
        assert_eq!(areas.len(), 4);
        assert_eq!(areas.iter().sum::<f32>(), 3.0);
    }
}
