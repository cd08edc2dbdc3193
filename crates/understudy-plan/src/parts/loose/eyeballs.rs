//! Finds the eyeballs among a head's loose components.
//!
//! An eyeball is a small sphere that lies in the skin at the front of the head, and either has a twin on the other
//! side or is named for an eye. That tells it from a round nose, a pair of round ears and the knob of an aerial.

use nalgebra::{Matrix4, Vector4};
use understudy_model::{Bounds, Point, numeric::KdTree, points};

use super::{component::Component, hints::Hint};
use crate::parts::Motion;

/// How far a vertex may lie off the fitted sphere, in radii. A cornea bulges by about a tenth.
const MAX_BULGE: f32 = 0.15;
/// The share of its sphere that an eyeball covers. Many are modelled only in front.
const MIN_COVER: f32 = 0.45;
const MIN_COVER_IF_NAMED: f32 = 0.2;
/// An eyeball's radius in head sizes, from a person's on a bust to a cartoon's.
const RADII: std::ops::Range<f32> = 0.025..0.2;
/// The skin comes within this many radii of the centre of an eye that lies in it.
const MAX_DISTANCE_TO_SKIN: f32 = 1.3;
/// The forward component of the direction from the head's middle to an eye. That of an ear is about zero.
const MIN_FORWARDNESS: f32 = 0.3;
/// A turning eye's surface stays on its sphere to within this many radii. One that blinks by squashing does not.
const MAX_RADIAL_MOTION: f32 = 0.06;

#[derive(Clone, Copy, Debug)]
pub struct Eyeball {
    pub centre: Point,
    pub radius: f32,
    /// It does nothing but turn, so nothing of its shape is lost by printing it at rest.
    pub only_turns: bool,
}

/// `skin` holds points all over the skin, and `head` its bounds.
pub fn find_eyeballs(
    loose: &[&Component],
    rest: &[Point],
    motion: &Motion,
    skin: &KdTree,
    head: Bounds,
) -> Vec<Eyeball> {
    let is_placed_as_eye = |ball: &Eyeball| {
        let offset = ball.centre - head.centre();
        let to_skin = skin.nearest(ball.centre).map_or(f32::INFINITY, |(_, distance)| distance);
        to_skin < MAX_DISTANCE_TO_SKIN * ball.radius && offset.z > MIN_FORWARDNESS * offset.xz().norm()
    };
    let balls: Vec<(Eyeball, bool)> = loose
        .iter()
        .filter(|component| !component.suggests(Hint::NotEye))
        .filter_map(|component| Some((as_ball(component, rest, motion)?, component.suggests(Hint::Eye))))
        .filter(|(ball, is_named)| {
            RADII.contains(&(ball.radius / head.size().max())) && (*is_named || is_placed_as_eye(ball))
        })
        .collect();
    let has_twin = |ball: &Eyeball| {
        let mirrored = Point::new(2.0 * head.centre().x - ball.centre.x, ball.centre.y, ball.centre.z);
        let is_twin = |other: &Eyeball| {
            (other.centre - mirrored).norm() < ball.radius && (other.centre - ball.centre).norm() > ball.radius
        };
        balls.iter().any(|(other, _)| is_twin(other))
    };
    balls.iter().filter(|(ball, is_named)| *is_named || has_twin(ball)).map(|(ball, _)| *ball).collect()
}

/// The component's sphere, if it lies on one and covers enough of it.
fn as_ball(component: &Component, rest: &[Point], motion: &Motion) -> Option<Eyeball> {
    let (centre, radius) = fit_sphere(component.points(rest))?;
    let is_round = component.points(rest).all(|point| ((point - centre).norm() / radius - 1.0).abs() < MAX_BULGE);
    let cover = component.area / (4.0 * std::f32::consts::PI * radius * radius);
    let min_cover = if component.suggests(Hint::Eye) { MIN_COVER_IF_NAMED } else { MIN_COVER };
    if !is_round || cover <= min_cover {
        return None;
    }
    let mut radial_squares = 0.0;
    for mode in motion.modes.iter().map(points) {
        let radial = |&vertex: &usize| mode[vertex].dot(&(rest[vertex] - centre)) / radius;
        radial_squares += component.vertices.iter().map(|vertex| radial(vertex).powi(2)).sum::<f32>();
    }
    let radial_motion = (radial_squares / component.vertices.len() as f32).sqrt();
    Some(Eyeball { centre, radius, only_turns: radial_motion < MAX_RADIAL_MOTION * radius })
}

/// The centre and radius that fit best, by linear least squares on `2 p·c + k = |p|²`.
fn fit_sphere(points: impl Iterator<Item = Point>) -> Option<(Point, f32)> {
    let mut normal_matrix = Matrix4::<f64>::zeros();
    let mut right_hand_side = Vector4::zeros();
    for point in points.map(|point| point.cast::<f64>()) {
        let row = (2.0 * point).push(1.0);
        normal_matrix += row * row.transpose();
        right_hand_side += row * point.norm_squared();
    }
    let fitted = normal_matrix.lu().solve(&right_hand_side)?;
    Some((fitted.xyz().cast(), (fitted.w + fitted.xyz().norm_squared()).sqrt() as f32))
}
