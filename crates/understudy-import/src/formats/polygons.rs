//! Polygons into triangles.

use understudy_model::{Point, Triangle};

/// Appends the polygon's triangles: a fan where that lies flat, ear clipping where it would fold.
/// Every index must be in range.
pub fn triangulate(polygon: &[u32], positions: &[Point], triangles: &mut Vec<Triangle>) {
    let fan = || (2..polygon.len()).map(|i| [polygon[0], polygon[i - 1], polygon[i]]);
    let normal_of = |triangle| understudy_model::area_normal(positions, triangle);
    if polygon.len() > 3 {
        let normal: Point = fan().map(normal_of).sum();
        let finite = normal.iter().all(|value| value.is_finite());
        if finite && fan().any(|triangle| normal_of(triangle).dot(&normal) < 0.0) {
            let axis = normal.iamax();
            let flatten = |&vertex: &u32| [1, 2].map(|i| f64::from(positions[vertex as usize][(axis + i) % 3]));
            let mut corners: Vec<u32> = Vec::new();
            earcut::Earcut::new().earcut(polygon.iter().map(flatten), &[], &mut corners);
            if corners.len() == 3 * (polygon.len() - 2) {
                let clipped = corners.as_chunks::<3>().0.iter().map(|corners| corners.map(|i| polygon[i as usize]));
                triangles.extend(
                    clipped
                        .map(|[a, b, c]| if normal_of([a, b, c]).dot(&normal) < 0.0 { [a, c, b] } else { [a, b, c] }),
                );
                return;
            }
        }
    }
    triangles.extend(fan());
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_concave_polygon_keeps_its_area_and_its_side() {
        let outline = [(2.0, 0.0), (2.0, 1.0), (1.0, 1.0), (1.0, 2.0), (0.0, 2.0), (0.0, 0.0)];
        let positions = outline.map(|(x, y)| Point::new(x, y, 0.0));
        let mut triangles = Vec::new();
        triangulate(&[0, 1, 2, 3, 4, 5], &positions, &mut triangles);
        let areas: Vec<f32> = triangles.iter().map(|&t| understudy_model::area_normal(&positions, t).z).collect();
        assert!(areas.iter().all(|&area| area >= 0.0));
        assert_eq!((areas.len(), areas.iter().sum()), (4, 3.0));
    }
}
