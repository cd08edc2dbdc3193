//! Solves for the view that puts points of a head where they are seen in a picture, by
//! Levenberg–Marquardt from the view so far.

use nalgebra::{DMatrix, DVector};
use understudy_model::{Bounds, Lens, Point, View};

/// What one unit of each parameter is: degrees, picture heights, and logarithms of size and distance.
const UNITS: [f32; 7] = [30.0, 30.0, 30.0, 1.0, 1.0, 1.0, 1.0];
/// A faint pull toward the starting view settles whatever few points leave open.
const INERTIA: [f32; 7] = [2e-3, 2e-3, 2e-4, 1e-5, 1e-5, 2e-4, 2e-3];

/// Each pair is a point in head space and its pixel. Returns the view and the root mean square miss, in pixels.
pub fn line_up(start: View, bounds: Bounds, pixels: [u32; 2], pairs: &[(Point, [f32; 2])]) -> (View, f32) {
    let view = |change: &DVector<f32>| {
        let by = |index: usize| change[index] * UNITS[index];
        View {
            yaw: start.yaw + by(0),
            pitch: start.pitch + by(1),
            roll: start.roll + by(2),
            x: start.x + by(3),
            y: start.y + by(4),
            size: start.size * by(5).exp(),
            distance: (start.distance * by(6).exp()).clamp(1.5, 100.0),
        }
    };
    let misses = |change: &DVector<f32>| {
        let lens = Lens::new(view(change), bounds, pixels);
        let seen = pairs
            .iter()
            .flat_map(|&(point, at)| [0, 1].map(|axis| (lens.project(point)[axis] - at[axis]) / pixels[1] as f32));
        DVector::from_iterator(2 * pairs.len() + 7, seen.chain((0..7).map(|index| INERTIA[index] * change[index])))
    };
    let (mut change, mut damping) = (DVector::zeros(7), 1e-2);
    for _ in 0..80 {
        let now = misses(&change);
        let slope = |index: usize| {
            let nudge = DVector::from_fn(7, |row, _| 2e-3 * f32::from(row == index));
            (misses(&(&change + &nudge)) - misses(&(&change - &nudge))) / 4e-3
        };
        let slopes = DMatrix::from_columns(&(0..7).map(slope).collect::<Vec<_>>());
        let Some(step) = (slopes.tr_mul(&slopes) + DMatrix::identity(7, 7) * damping).lu().solve(&slopes.tr_mul(&now))
        else {
            break;
        };
        if misses(&(&change - &step)).norm() < now.norm() {
            (change, damping) = (change - step, damping / 4.0);
        } else {
            damping *= 8.0;
        }
    }
    let miss = misses(&change).rows(0, 2 * pairs.len()).norm() / (pairs.len().max(1) as f32).sqrt();
    (view(&change), miss * pixels[1] as f32)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn five_points_recover_the_pose() {
        let marks = [[-9.0, 6.0, 14.0], [9.0, 6.0, 14.0], [0.0, -2.0, 24.0], [0.0, -22.0, 12.0], [21.0, 2.0, -3.0]]
            .map(Point::from);
        let bounds = Bounds { low: Point::repeat(-25.0), high: Point::repeat(25.0) };
        let truth = View { yaw: -32.0, pitch: 11.0, roll: 7.0, x: 0.2, y: -0.1, size: 0.4, distance: 5.0 };
        let lens = Lens::new(truth, bounds, [1024, 680]);
        let pairs = marks.map(|mark| (mark, lens.project(mark).xy().into()));
        let (found, miss) = line_up(View::default(), bounds, [1024, 680], &pairs);
        assert!(
            miss < 0.5 && (found.yaw - truth.yaw).abs() < 1.0 && (found.size - truth.size).abs() < 0.01,
            "{found:?}"
        );
    }
}
