//! Finds the eyeballs among the components of a head's mesh that are not joined to its skin.
//!
//! A sphere is fitted to each component by least squares. An eyeball lies on its sphere, covers enough of it, and has
//! a plausible size. Unless it is named as an eye, it must also sit in the skin at the front of the head and have a
//! twin on the other side. That tells it from a round nose, a pair of round ears and the knob of an aerial.

use std::{f32::consts::PI, ops::Range};

use nalgebra::{Matrix4, Vector4};
use understudy_model::{Bounds, Point, as_points, numeric::KdTree};

use super::{component::Component, hints::Hint};
use crate::parts::{geometry::mirrored, motion::Motion};

/// How far a vertex may lie off the fitted sphere, in radii. A cornea bulges by about a tenth.
const MAX_BULGE_RADII: f32 = 0.15;
/// An eyeball covers more than this share of its sphere. It is below a half because many are modelled only in front.
const MIN_COVERAGE: f32 = 0.45;
/// A component that is named as an eye needs to cover only this share.
const MIN_COVERAGE_IF_NAMED: f32 = 0.2;
/// An eyeball's radius as a share of the head's size, from a person's on a bust to a cartoon's.
const RELATIVE_RADII: Range<f32> = 0.025..0.2;
/// The skin comes within this many radii of the centre of an eye that sits in it.
const MAX_DISTANCE_TO_SKIN_RADII: f32 = 1.3;
/// Seen from above, the direction from the head's middle to an eye has a forward component above this.
/// The direction to an ear has about none.
const MIN_FORWARD_COMPONENT: f32 = 0.3;
/// The surface of an eye that only rotates stays on its sphere to within this many radii, as a root mean square.
/// An eye that blinks by squashing does not.
const MAX_RADIAL_MOTION_RADII: f32 = 0.06;

/// An eyeball's sphere in the rest pose.
#[derive(Clone, Copy, Debug)]
pub struct Eyeball {
    pub centre: Point,
    pub radius_mm: f32,
    /// Whether its motion leaves its shape unchanged, so that no shape is lost by printing it at rest.
    pub only_rotates: bool,
}

impl Eyeball {
    /// Whether a point is nearer to the centre than `radii` times the radius.
    pub fn is_near(&self, point: Point, radii: f32) -> bool {
        (point - self.centre).norm() < radii * self.radius_mm
    }
}

/// A ball of the right size that is named as an eye or placed like one.
struct Candidate {
    ball: Eyeball,
    is_named_as_eye: bool,
}

struct Sphere {
    centre: Point,
    radius_mm: f32,
}

/// `rest` holds the mesh's vertices in the rest pose, and `skin_points` points all over the skin in that pose.
pub fn find_eyeballs(
    loose: &[&Component],
    rest: &[Point],
    motion: &Motion,
    skin_points: &KdTree,
    skin_bounds: Bounds,
) -> Vec<Eyeball> {
    let head_centre = skin_bounds.centre();
    let mut candidates = Vec::new();
    for component in loose.iter().filter(|component| !component.name_suggests(Hint::NotEye)) {
        let Some(ball) = as_ball(component, rest, motion) else { continue };
        let is_named_as_eye = component.name_suggests(Hint::Eye);
        let has_size_of_eye = RELATIVE_RADII.contains(&(ball.radius_mm / skin_bounds.size().max()));
        if has_size_of_eye && (is_named_as_eye || is_placed_like_eye(&ball, skin_points, head_centre)) {
            candidates.push(Candidate { ball, is_named_as_eye });
        }
    }
    let has_twin = |ball: &Eyeball| candidates.iter().any(|other| is_twin(ball, &other.ball, head_centre.x));
    let confirmed = candidates.iter().filter(|candidate| candidate.is_named_as_eye || has_twin(&candidate.ball));
    confirmed.map(|candidate| candidate.ball).collect()
}

/// Whether a ball sits in the skin, towards the front of the head.
fn is_placed_like_eye(ball: &Eyeball, skin_points: &KdTree, head_centre: Point) -> bool {
    let sits_in_skin = skin_points
        .nearest(ball.centre)
        .is_some_and(|(_, distance_mm)| distance_mm < MAX_DISTANCE_TO_SKIN_RADII * ball.radius_mm);
    let offset = ball.centre - head_centre;
    sits_in_skin && offset.z > MIN_FORWARD_COMPONENT * offset.xz().norm()
}

/// Whether `other` lies at the mirror image of `ball`. A ball on the plane of symmetry is not its own twin.
fn is_twin(ball: &Eyeball, other: &Eyeball, middle_x: f32) -> bool {
    let is_at_mirror_image = (other.centre - mirrored(ball.centre, middle_x)).norm() < ball.radius_mm;
    let is_separate = (other.centre - ball.centre).norm() > ball.radius_mm;
    is_at_mirror_image && is_separate
}

/// The component as a possible eyeball, if it lies on a sphere and covers enough of it.
fn as_ball(component: &Component, rest: &[Point], motion: &Motion) -> Option<Eyeball> {
    let sphere = fit_sphere(component.points(rest))?;
    let Sphere { centre, radius_mm } = sphere;
    let is_on_sphere = |point: Point| ((point - centre).norm() / radius_mm - 1.0).abs() < MAX_BULGE_RADII;
    let coverage = component.area_mm2 / (4.0 * PI * radius_mm * radius_mm);
    let min_coverage = if component.name_suggests(Hint::Eye) { MIN_COVERAGE_IF_NAMED } else { MIN_COVERAGE };
    if !component.points(rest).all(is_on_sphere) || coverage <= min_coverage {
        return None;
    }
    let only_rotates = rms_radial_motion_mm(component, &sphere, rest, motion) < MAX_RADIAL_MOTION_RADII * radius_mm;
    Some(Eyeball { centre, radius_mm, only_rotates })
}

/// The root mean square of the motion of a component's vertices towards and away from a sphere's centre.
fn rms_radial_motion_mm(component: &Component, sphere: &Sphere, rest: &[Point], motion: &Motion) -> f32 {
    let mut sum_of_squares = 0.0;
    for offsets in motion.modes.iter().map(as_points) {
        let radial_mm = |vertex: usize| offsets[vertex].dot(&(rest[vertex] - sphere.centre)) / sphere.radius_mm;
        sum_of_squares += component.vertices.iter().map(|&vertex| radial_mm(vertex).powi(2)).sum::<f32>();
    }
    (sum_of_squares / component.vertices.len() as f32).sqrt()
}

/// The algebraic least-squares sphere, or `None` if the points determine none.
///
/// A point `p` on a sphere with centre `c` and radius `r` satisfies `2 p·c + k = |p|²`, where `k = r² − |c|²`.
/// That is linear in `c` and `k`, and is solved through the normal equations.
fn fit_sphere(points: impl Iterator<Item = Point>) -> Option<Sphere> {
    let mut normal_matrix = Matrix4::<f64>::zeros();
    let mut right_hand_side = Vector4::zeros();
    for point in points.map(|point| point.cast::<f64>()) {
        let row = (2.0 * point).push(1.0);
        normal_matrix += row * row.transpose();
        right_hand_side += row * point.norm_squared();
    }
    let solution = normal_matrix.lu().solve(&right_hand_side)?;
    let centre = solution.xyz();
    let squared_radius = solution.w + centre.norm_squared();
    Some(Sphere { centre: centre.cast(), radius_mm: squared_radius.sqrt() as f32 })
}
