//! Lines a digital head up with a photograph: solves for the view (the head's turn, place and size in the picture) that
//! puts chosen points of the head at the pixels where they are seen.
//!
//! This is camera pose estimation by Levenberg–Marquardt, with a Jacobian from central differences. The unknowns are
//! seven changes to a starting view, in this order: yaw, pitch, roll, x, y, and the logarithms of size and distance.

use nalgebra::{DMatrix, DVector};
use understudy_model::{Bounds, PinholeCamera, Point, View};

const UNKNOWNS: usize = 7;
/// One unit of an angle's unknown is this many degrees, so that the damping acts on all unknowns comparably.
const DEGREES_PER_UNIT: f32 = 30.0;
/// The weight of a penalty on each unknown. It keeps near the starting view whatever a few points leave undetermined,
/// and is faint, so that it hardly biases what they do determine.
const REGULARISATION: [f32; UNKNOWNS] = [2e-3, 2e-3, 2e-4, 1e-5, 1e-5, 2e-4, 2e-3];
/// The camera stays at least this many head sizes away, and so outside the head. A head size is the head's largest
/// dimension.
const MIN_DISTANCE: f32 = 1.5;
/// Beyond this many head sizes, perspective is too weak to tell one distance from another.
const MAX_DISTANCE: f32 = 100.0;
/// The step of the central differences. A much smaller one would drown in single-precision rounding.
const DIFFERENCE_STEP: f32 = 2e-3;
/// The problem is tiny, so this many iterations are run, with no test for convergence.
const ITERATIONS: usize = 80;
const INITIAL_DAMPING: f32 = 1e-2;
/// The damping is divided by this after a step that lowers the error, which allows longer steps.
const DAMPING_DECREASE: f32 = 4.0;
/// The damping is multiplied by this after a step that does not, which shortens the next attempt.
const DAMPING_INCREASE: f32 = 8.0;

/// Returns the best view, and the root mean square distance in pixels by which the points still miss.
///
/// `bounds` are the head's, and `picture_size` is a width and a height. Each correspondence is a point in head space
/// with the pixel at which it is seen.
pub fn line_up(
    start: View,
    bounds: Bounds,
    picture_size: [u32; 2],
    correspondences: &[(Point, [f32; 2])],
) -> (View, f32) {
    let problem = PoseProblem { start, bounds, picture_size, correspondences };
    let change = problem.solve();
    (problem.view(&change), problem.rms_error_pixels(&change))
}

struct PoseProblem<'a> {
    start: View,
    bounds: Bounds,
    picture_size: [u32; 2],
    correspondences: &'a [(Point, [f32; 2])],
}

impl PoseProblem<'_> {
    /// The change to the starting view that makes the residuals least.
    fn solve(&self) -> DVector<f32> {
        let mut change = DVector::zeros(UNKNOWNS);
        let mut damping = INITIAL_DAMPING;
        for _ in 0..ITERATIONS {
            let residuals = self.residuals(&change);
            let jacobian = self.jacobian(&change);
            let normal_matrix = jacobian.tr_mul(&jacobian) + DMatrix::identity(UNKNOWNS, UNKNOWNS) * damping;
            // If the equations are singular, the best view so far stands. The caller sees how far it misses.
            let Some(step) = normal_matrix.lu().solve(&jacobian.tr_mul(&residuals)) else { break };
            let candidate = &change - &step;
            if self.residuals(&candidate).norm() < residuals.norm() {
                change = candidate;
                damping /= DAMPING_DECREASE;
            } else {
                damping *= DAMPING_INCREASE;
            }
        }
        change
    }

    /// The starting view with a change applied.
    fn view(&self, change: &DVector<f32>) -> View {
        let [yaw, pitch, roll, x, y, log_size, log_distance] = std::array::from_fn(|unknown| change[unknown]);
        View {
            yaw: self.start.yaw + yaw * DEGREES_PER_UNIT,
            pitch: self.start.pitch + pitch * DEGREES_PER_UNIT,
            roll: self.start.roll + roll * DEGREES_PER_UNIT,
            x: self.start.x + x,
            y: self.start.y + y,
            size: self.start.size * log_size.exp(),
            distance: (self.start.distance * log_distance.exp()).clamp(MIN_DISTANCE, MAX_DISTANCE),
        }
    }

    /// Each point's error across and down, in picture heights, followed by the penalty on each unknown.
    fn residuals(&self, change: &DVector<f32>) -> DVector<f32> {
        let camera = PinholeCamera::new(self.view(change), self.bounds, self.picture_size);
        let mut residuals = Vec::with_capacity(2 * self.correspondences.len() + UNKNOWNS);
        for &(point, [seen_x, seen_y]) in self.correspondences {
            let projected = camera.project(point);
            residuals.push((projected.x - seen_x) / self.picture_height());
            residuals.push((projected.y - seen_y) / self.picture_height());
        }
        residuals.extend(REGULARISATION.iter().zip(change).map(|(weight, amount)| weight * amount));
        DVector::from_vec(residuals)
    }

    /// The derivatives of the residuals, with a column for each unknown.
    fn jacobian(&self, change: &DVector<f32>) -> DMatrix<f32> {
        let derivative = |unknown: usize| {
            let mut offset = DVector::zeros(UNKNOWNS);
            offset[unknown] = DIFFERENCE_STEP;
            (self.residuals(&(change + &offset)) - self.residuals(&(change - &offset))) / (2.0 * DIFFERENCE_STEP)
        };
        let columns: Vec<DVector<f32>> = (0..UNKNOWNS).map(derivative).collect();
        DMatrix::from_columns(&columns)
    }

    fn rms_error_pixels(&self, change: &DVector<f32>) -> f32 {
        let count = self.correspondences.len();
        let error_without_penalties = self.residuals(change).rows(0, 2 * count).norm();
        error_without_penalties / (count.max(1) as f32).sqrt() * self.picture_height()
    }

    fn picture_height(&self) -> f32 {
        let [_, height] = self.picture_size;
        height as f32
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn five_points_recover_the_pose() {
        let landmarks = [[-9.0, 6.0, 14.0], [9.0, 6.0, 14.0], [0.0, -2.0, 24.0], [0.0, -22.0, 12.0], [21.0, 2.0, -3.0]]
            .map(Point::from);
        let bounds = Bounds { low: Point::repeat(-25.0), high: Point::repeat(25.0) };
        let truth = View { yaw: -32.0, pitch: 11.0, roll: 7.0, x: 0.2, y: -0.1, size: 0.4, distance: 5.0 };
        let camera = PinholeCamera::new(truth, bounds, [1024, 680]);
        let correspondences = landmarks.map(|landmark| (landmark, camera.project(landmark).xy().into()));
        let (found, error_pixels) = line_up(View::default(), bounds, [1024, 680], &correspondences);
        assert!(error_pixels < 0.5, "{found:?}");
        assert!((found.yaw - truth.yaw).abs() < 1.0, "{found:?}");
        assert!((found.size - truth.size).abs() < 0.01, "{found:?}");
    }
}
