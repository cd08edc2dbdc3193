//! Which way is up, and which way the face looks.
//!
//! A head is its own mirror image from side to side, the skin that moves faces forward, and it moves
//! mostly up and down. Unless the signs are clear, a scene is taken to be Y up and facing +Z.

use nalgebra::{Matrix3, Vector3};
use serde::Serialize;
use understudy_model::{
    Bounds, Point, Transform, Triangle, UsageError, area_normal,
    numeric::{
        KdTree,
        vector::{argmin, linspace, max_or_zero},
    },
};

use super::Framing;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(into = "String")]
pub struct Axis {
    index: usize,
    negative: bool,
}

impl Axis {
    pub const ALL: [&str; 6] = ["+x", "-x", "+y", "-y", "+z", "-z"];
    const Y: Self = Self { index: 1, negative: false };
    const Z: Self = Self { index: 2, negative: false };

    fn vector(self) -> Vector3<f64> {
        Vector3::ith(self.index, if self.negative { -1.0 } else { 1.0 })
    }
}

impl std::str::FromStr for Axis {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let signed = if text.len() == 1 { format!("+{text}") } else { text.to_owned() };
        let found = Self::ALL.iter().position(|name| name.eq_ignore_ascii_case(&signed));
        found
            .map(|at| Self { index: at / 2, negative: at % 2 == 1 })
            .ok_or("give x, y or z, with a sign if need be".to_owned())
    }
}

impl From<Axis> for String {
    fn from(axis: Axis) -> Self {
        Axis::ALL[2 * axis.index + usize::from(axis.negative)].to_uppercase()
    }
}

pub fn head_from_axes(up: Axis, forward: Axis) -> Transform {
    let (up, forward) = (up.vector(), forward.vector());
    Matrix3::from_columns(&[up.cross(&forward), up, forward]).transpose().to_homogeneous()
}

/// The up and forward axes. `travel` says how far each vertex moves along each axis.
pub fn choose(
    rest: &[Point],
    triangles: &[Triangle],
    travel: &[Point],
    declares_up: bool,
    framing: &Framing,
) -> Result<(Axis, Axis), UsageError> {
    if framing.up.zip(framing.forward).is_some_and(|(up, forward)| up.index == forward.index) {
        return Err(UsageError::new("up and forward cannot be on the same axis"));
    }
    let up =
        framing.up.or((declares_up && framing.forward.is_none_or(|forward| forward.index != 1)).then_some(Axis::Y));
    let motion: Vec<f32> = travel.iter().map(Point::norm).collect();
    // Hair may be lopsided where the face is not.
    let side = mirror_axis(rest).or_else(|| {
        let enough = 0.05 * max_or_zero(motion.iter().copied());
        let face: Vec<Point> =
            rest.iter().zip(&motion).filter(|entry| *entry.1 > enough).map(|entry| *entry.0).collect();
        (face.len() > 100).then(|| mirror_axis(&face))?
    });
    let forward = framing.forward.or_else(|| {
        let (side, mut facing, travel) = (side?, facing(rest, triangles, &motion), travel.iter().sum::<Point>());
        facing[side] = 0.0;
        // A file may declare Y up and still hold a head that lies on its back.
        let is_upright = |up: &Axis| {
            let other = 3 - up.index - if side == up.index { (side + 1) % 3 } else { side };
            framing.up.is_some()
                || facing[up.index].abs() < 2.0 * facing[other].abs()
                || travel[up.index] > travel[other]
        };
        if let Some(up) = up.filter(is_upright) {
            facing[up.index] = 0.0;
        }
        (facing.amax() > 0.1).then(|| Axis { index: facing.iamax(), negative: facing[facing.iamax()] < 0.0 })
    });
    let forward =
        forward.unwrap_or(if up.is_some_and(|up| up.index == 2) { Axis { index: 1, negative: true } } else { Axis::Z });
    let free = |axis: &Axis| axis.index != forward.index;
    let unmirrored = [Axis::Y, Axis::Z].into_iter().filter(free).find(|axis| Some(axis.index) != side);
    Ok((up.filter(free).or(unmirrored).unwrap_or(if forward.index == 1 { Axis::Z } else { Axis::Y }), forward))
}

/// The one axis across which the points mirror, if there is just one.
fn mirror_axis(rest: &[Point]) -> Option<usize> {
    let centre = Bounds::of(rest.iter().copied()).centre();
    let tree = KdTree::new(linspace(rest.len(), 20_000).map(|vertex| (vertex, rest[vertex])));
    let misfits = [0, 1, 2].map(|axis| {
        let mirrored = linspace(rest.len(), 400)
            .map(|vertex| rest[vertex] + Point::ith(axis, 2.0 * (centre[axis] - rest[vertex][axis])));
        mirrored.filter_map(|point| tree.nearest(point)).map(|(_, distance)| distance).sum::<f32>()
    });
    let best = argmin(0..3, |&axis| misfits[axis])?;
    (0..3).all(|axis| axis == best || 1.5 * misfits[best] + 1.0 < misfits[axis]).then_some(best)
}

/// The mean normal of the skin that moves, turned outward if the mesh is inside out.
fn facing(rest: &[Point], triangles: &[Triangle], motion: &[f32]) -> Point {
    let enough = 0.15 * max_or_zero(motion.iter().copied());
    let centre = Bounds::of(rest.iter().copied()).centre();
    let (mut sum, mut area, mut volume) = (Point::zeros(), f32::MIN_POSITIVE, 0.0);
    for &triangle in triangles {
        let normal = area_normal(rest, triangle);
        let weight = (motion[triangle[0] as usize] / enough.max(1e-3)).min(1.0).powi(2);
        sum += weight * normal;
        area += weight * normal.norm();
        volume += normal.dot(&(rest[triangle[0] as usize] - centre));
    }
    sum / area.copysign(volume)
}
