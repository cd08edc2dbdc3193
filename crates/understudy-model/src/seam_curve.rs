//! The curve along which two masks meet, drawn on the back plane: the flat face of the head's core on which the
//! masks' backs lie. It is a natural cubic spline through a few points that the user can move.

use nalgebra::Vector2;
use serde::{Deserialize, Serialize};

/// A point on the back plane, with X to the right and Y up, in millimetres.
pub type PlanePoint = Vector2<f32>;

/// Points nearer than this along the curve would make it double back or kink.
const MIN_SPACING_MM: f32 = 0.5;
/// No head reaches this far. The limit keeps a mistyped point from overflowing the arithmetic.
const MAX_COORDINATE_MM: f32 = 1e4;

/// A natural cubic spline that goes on straight beyond its first and last points. It is stored as those points.
///
/// If its points spread at least as far in X as in Y, it gives a Y for each X. Otherwise it is *upright*, and gives an
/// X for each Y. Either way it divides the whole plane in two. The coordinate that it is a function of is called
/// *along*, and the other is called *across*.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Vec<[f32; 2]>", into = "Vec<[f32; 2]>")]
pub struct SeamCurve {
    is_upright: bool,
    /// There are two or more, in ascending order of `along`.
    knots: Vec<Knot>,
}

/// One of the points that the spline passes through.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Knot {
    along: f32,
    across: f32,
    /// The second derivative of `across` by `along`. It is zero at both ends of a natural spline.
    second_derivative: f32,
}

#[derive(Debug, thiserror::Error)]
#[error("a curve needs two or more points on the head, each at least {MIN_SPACING_MM} mm farther along than the last")]
pub struct BadCurve;

impl SeamCurve {
    /// The spline through points that may come in any order.
    pub fn through(points: &[PlanePoint]) -> Result<Self, BadCurve> {
        let width = extent(points.iter().map(|point| point.x));
        let height = extent(points.iter().map(|point| point.y));
        let is_upright = height > width;
        let knot = |point: &PlanePoint| {
            let [along, across] = if is_upright { [point.y, point.x] } else { [point.x, point.y] };
            Knot { along, across, second_derivative: 0.0 }
        };
        let mut knots: Vec<Knot> = points.iter().map(knot).collect();
        knots.sort_by(|a, b| a.along.total_cmp(&b.along));
        let is_spaced_out = knots.windows(2).all(|pair| pair[1].along - pair[0].along >= MIN_SPACING_MM);
        let is_in_range = points.iter().all(|point| point.norm() < MAX_COORDINATE_MM);
        if knots.len() < 2 || !is_spaced_out || !is_in_range {
            return Err(BadCurve);
        }
        solve_second_derivatives(&mut knots);
        Ok(Self { is_upright, knots })
    }

    /// Whether it gives an X for each Y, rather than a Y for each X.
    #[inline]
    pub fn is_upright(&self) -> bool {
        self.is_upright
    }

    /// The points that it was made through, in order along it.
    pub fn points(&self) -> Vec<PlanePoint> {
        self.knots.iter().map(|knot| self.swap_if_upright(PlanePoint::new(knot.along, knot.across))).collect()
    }

    /// The curve's point at an X, or at a Y if it is upright.
    #[inline]
    pub fn point_at(&self, along: f32) -> PlanePoint {
        let (across, _) = self.value_and_slope(along);
        self.swap_if_upright(PlanePoint::new(along, across))
    }

    /// The curve's point halfway along from its first point to its last.
    pub fn middle(&self) -> PlanePoint {
        self.point_at((self.knots[0].along + self.knots[self.knots.len() - 1].along) / 2.0)
    }

    /// A point's distance from the curve, which is positive above it, or toward +X if it is upright.
    /// It is measured to the tangent at the point's place along the curve, so it is exact only near the curve.
    #[inline]
    pub fn signed_distance(&self, point: PlanePoint) -> f32 {
        let [along, across] = self.swap_if_upright(point).into();
        let (curve_across, slope) = self.value_and_slope(along);
        (across - curve_across) / slope.hypot(1.0)
    }

    /// How far across the curve lies at a place along it, and its slope there.
    #[inline]
    pub fn value_and_slope(&self, along: f32) -> (f32, f32) {
        let next = self.knots.partition_point(|knot| knot.along < along).clamp(1, self.knots.len() - 1);
        let start = self.knots[next - 1];
        let end = self.knots[next];
        let length = end.along - start.along;
        let clamped = along.clamp(start.along, end.along);
        let t = clamped - start.along;

        // The cubic is evaluated as its Taylor series about the start of the interval.
        let third_derivative = (end.second_derivative - start.second_derivative) / length;
        let start_slope = (end.across - start.across) / length
            - length * (2.0 * start.second_derivative + end.second_derivative) / 6.0;
        let slope = start_slope + t * (start.second_derivative + t * third_derivative / 2.0);
        let value = start.across + t * (start_slope + t * (start.second_derivative / 2.0 + t * third_derivative / 6.0));
        // Beyond the first and last knots, the curve follows its tangent.
        (value + slope * (along - clamped), slope)
    }

    /// Converts a point from X and Y to along and across, or back.
    #[inline]
    fn swap_if_upright(&self, point: PlanePoint) -> PlanePoint {
        if self.is_upright { point.yx() } else { point }
    }
}

/// The difference between the largest and the smallest of some values.
fn extent(values: impl Iterator<Item = f32> + Clone) -> f32 {
    values.clone().fold(f32::MIN, f32::max) - values.fold(f32::MAX, f32::min)
}

/// Finds each inner knot's second derivative, by solving the spline's tridiagonal system with the Thomas algorithm.
fn solve_second_derivatives(knots: &mut [Knot]) {
    // Forward elimination leaves each row's superdiagonal in `upper`, and its right-hand side in the knot.
    let mut upper = vec![0.0; knots.len()];
    for index in 1..knots.len() - 1 {
        let [before, knot, after] = [knots[index - 1], knots[index], knots[index + 1]];
        let left = knot.along - before.along;
        let right = after.along - knot.along;
        let change_of_slope = (after.across - knot.across) / right - (knot.across - before.across) / left;
        let pivot = 2.0 * (left + right) - left * upper[index - 1];
        upper[index] = right / pivot;
        knots[index].second_derivative = (6.0 * change_of_slope - left * before.second_derivative) / pivot;
    }
    // Back substitution.
    for index in (1..knots.len() - 1).rev() {
        knots[index].second_derivative -= upper[index] * knots[index + 1].second_derivative;
    }
}

impl TryFrom<Vec<[f32; 2]>> for SeamCurve {
    type Error = BadCurve;

    fn try_from(points: Vec<[f32; 2]>) -> Result<Self, BadCurve> {
        let points: Vec<PlanePoint> = points.into_iter().map(PlanePoint::from).collect();
        Self::through(&points)
    }
}

impl From<SeamCurve> for Vec<[f32; 2]> {
    fn from(curve: SeamCurve) -> Self {
        curve.points().into_iter().map(Into::into).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_passes_through_its_points_without_a_kink() {
        let points = vec![[-20.0, 3.0], [-7.0, -1.0], [0.0, 2.0], [12.0, 0.0], [15.0, 1.0]];
        let curve = SeamCurve::try_from(points.clone()).unwrap();
        for [x, y] in points {
            let (before, slope_before) = curve.value_and_slope(x - 1e-3);
            let (after, slope_after) = curve.value_and_slope(x + 1e-3);
            assert!((before - y).abs() < 1e-2 && (after - y).abs() < 1e-2);
            assert!((slope_before - slope_after).abs() < 1e-2);
        }
        assert!(curve.signed_distance(PlanePoint::new(0.0, 3.0)) > 0.9);
    }

    #[test]
    fn points_above_each_other_make_an_upright_curve_and_crowded_ones_make_none() {
        let upright = SeamCurve::try_from(vec![[1.0, 9.0], [1.0, -9.0]]).unwrap();
        assert_eq!(upright.signed_distance(PlanePoint::new(4.0, 50.0)), 3.0);
        assert!(SeamCurve::try_from(vec![[0.0, 0.0], [0.1, 1.0], [9.0, 0.0]]).is_err());
        assert!(SeamCurve::try_from(vec![[0.0, 0.0]]).is_err());
    }
}
