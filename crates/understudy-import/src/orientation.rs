//! Detects which of a scene's axes points up, and along which the face looks.
//!
//! Four signs are used: a head is its own mirror image from side to side, what moves is at the front, it faces forward,
//! and it moves mostly up and down. The user's choices come first, and then the file's. Unless the signs are clear, a
//! scene is taken to be Y up and facing +Z. Positions are in the scene's axes, scaled to about the size of a puppet's
//! head in millimetres. `side` is the index of the axis that runs from ear to ear.

use nalgebra::Matrix3;
use understudy_model::{
    Bounds, Message, Point, Remedy, Scene, Transform, Triangle, UsageError, area_normal, corners,
    numeric::{
        KdTree,
        vector::{argmin, linspace, max_or_zero},
    },
};

use crate::{axis::Axis, options::HeadOptions};

/// For the test of symmetry, the face is the vertices that move more than this share of the largest motion.
const FACE_MOTION_SHARE: f32 = 0.05;
/// The symmetry of this few moving vertices says too little to be trusted.
const TOO_FEW_FACE_VERTICES: usize = 100;
/// How many points are mirrored, and among how many their nearest neighbours are sought. Both bound the time.
const MIRRORED_POINTS: usize = 400;
const MIRROR_TARGETS: usize = 20_000;
/// An axis is that of symmetry only if each other's error exceeds this many times its own, plus the margin below.
const ASYMMETRY_RATIO: f32 = 1.5;
/// Keeps rounding from deciding between two axes across which the mesh is exactly symmetric.
const ASYMMETRY_MARGIN_MM: f32 = 1.0;

/// Skin that moves by this share of the largest motion counts fully in the mean normal, so the jaw does not dominate.
const FULL_WEIGHT_MOTION_SHARE: f32 = 0.15;
/// Avoids a division by zero when nothing moves.
const MIN_FULL_WEIGHT_MOTION_MM: f32 = 1e-3;
/// A mean normal with no component above this has nearly cancelled out, and does not show where the face looks.
const MIN_NORMAL_COMPONENT: f32 = 0.1;
/// A head may be lying on its back only if its face looks this many times as much along "up" as along the other axis.
const LYING_DOWN_RATIO: f32 = 2.0;

/// What moves is only a few features if it has less than this share of the still area. A whole face has more.
const MAX_FEATURE_AREA_SHARE: f32 = 0.15;
/// Features show the front if they lie this share of the head's extent from its middle, where its surface is at 0.5.
const MIN_FEATURE_OFFSET: f32 = 0.25;
/// They must also lie this many times as far that way as along any other axis that could be forward.
const FEATURE_OFFSET_RATIO: f32 = 1.5;
/// Avoids a division by zero when the head is flat.
const MIN_HEAD_EXTENT_MM: f32 = 1.0;

/// Two of the scene's axes, which are never parallel.
#[derive(Clone, Copy)]
pub struct Orientation {
    pub up: Axis,
    pub forward: Axis,
    /// Whether nothing showed which way the face looks, so that `forward` is only the custom.
    is_forward_assumed: bool,
}

impl Orientation {
    /// What to tell the user if the head may well be back to front.
    pub fn note_of_doubt(self) -> Option<Message> {
        self.is_forward_assumed.then(|| {
            let forward = String::from(self.forward);
            let text = format!("It is not clear which way the face looks, so {forward} was assumed.");
            Message::with_remedy(text, Remedy::ChooseForward)
        })
    }

    /// The rotation that takes up to +Y and forward to +Z.
    pub fn rotation_to_head_space(self) -> Transform {
        let up = self.up.unit_vector();
        let forward = self.forward.unit_vector();
        Matrix3::from_columns(&[up.cross(&forward), up, forward]).transpose().to_homogeneous()
    }
}

/// `travel` says how far each vertex moves along each axis. `scene` may declare either axis.
pub fn choose_orientation(
    rest: &[Point],
    triangles: &[Triangle],
    travel: &[Point],
    scene: &Scene,
    framing: &HeadOptions,
) -> Result<Orientation, UsageError> {
    if framing.up.zip(framing.forward).is_some_and(|(up, forward)| up.is_parallel_to(forward)) {
        return Err(UsageError::new("up and forward cannot be on the same axis"));
    }
    let y_is_free = framing.forward.is_none_or(|forward| !forward.is_parallel_to(Axis::Y));
    let stated_up = framing.up.or((scene.declares_up && y_is_free).then_some(Axis::Y));
    let motion: Vec<f32> = travel.iter().map(Point::norm).collect();
    // Hair may be lopsided where the face is not.
    let side = mirror_axis(rest).or_else(|| mirror_axis_of_face(rest, &motion));

    let is_free = |forward: &Axis| framing.up.is_none_or(|up| !up.is_parallel_to(*forward));
    let declared_forward = scene.declared_forward.map(Axis::nearest_to).filter(is_free);
    let known_forward = framing.forward.or(declared_forward).or_else(|| {
        let normal = mean_moving_normal(rest, triangles, &motion);
        // A file may declare Y up and still hold a head that lies on its back. The user is always believed.
        let is_trusted =
            |&up: &Axis| framing.up.is_some() || side.is_none_or(|side| is_upright(up, side, normal, travel));
        let trusted_up = stated_up.filter(is_trusted);
        let by_place = forward_from_place(rest, triangles, &motion, side, trusted_up);
        by_place.or_else(|| forward_from_normal(normal, side?, trusted_up))
    });
    let z_is_up = stated_up.is_some_and(|up| up.is_parallel_to(Axis::Z));
    let forward = known_forward.unwrap_or(if z_is_up { Axis::MINUS_Y } else { Axis::Z });
    let up = stated_up.filter(|up| !up.is_parallel_to(forward)).unwrap_or_else(|| guess_up(forward, side));
    Ok(Orientation { up, forward, is_forward_assumed: known_forward.is_none() })
}

/// If all that moves is a few small features, the direction in which they lie from the middle of the head.
///
/// A mouth or an eye that is stuck on a still head is often a closed mesh, whose normals say nothing.
fn forward_from_place(
    rest: &[Point],
    triangles: &[Triangle],
    motion: &[f32],
    side: Option<usize>,
    up: Option<Axis>,
) -> Option<Axis> {
    let threshold = FACE_MOTION_SHARE * max_or_zero(motion.iter().copied());
    let mut moving = Surface::default();
    let mut still = Surface::default();
    for &triangle in triangles {
        let moves = triangle.iter().any(|&vertex| motion[vertex as usize] > threshold);
        let surface = if moves { &mut moving } else { &mut still };
        surface.area += area_normal(rest, triangle).norm();
        surface.corners.extend(corners(rest, triangle));
    }
    if moving.corners.is_empty() || moving.area > MAX_FEATURE_AREA_SHARE * still.area {
        return None;
    }
    let head = Bounds::of(still.corners);
    let from_middle = Bounds::of(moving.corners).centre() - head.centre();
    let mut offset = from_middle.zip_map(&head.size(), |length, size| length / size.max(MIN_HEAD_EXTENT_MM));
    for ruled_out in side.into_iter().chain(up.map(|up| up.index)) {
        offset[ruled_out] = 0.0;
    }
    let forward = Axis::nearest_to(offset);
    let along = std::mem::take(&mut offset[forward.index]).abs();
    (along > MIN_FEATURE_OFFSET && along > FEATURE_OFFSET_RATIO * offset.amax()).then_some(forward)
}

#[derive(Default)]
struct Surface {
    area: f32,
    corners: Vec<Point>,
}

/// Whether the face agrees that `up` is up: it does not look mainly that way, or it moves mainly that way.
fn is_upright(up: Axis, side: usize, mut normal: Point, travel: &[Point]) -> bool {
    normal[side] = 0.0;
    let second = if side == up.index { (side + 1) % 3 } else { side };
    // The indices of the three axes sum to 3.
    let third = 3 - up.index - second;
    let total_travel: Point = travel.iter().sum();
    normal[up.index].abs() < LYING_DOWN_RATIO * normal[third].abs() || total_travel[up.index] > total_travel[third]
}

/// The direction of the normal's largest component that is neither sideways nor up, if that is large enough.
fn forward_from_normal(mut normal: Point, side: usize, up: Option<Axis>) -> Option<Axis> {
    normal[side] = 0.0;
    if let Some(up) = up {
        normal[up.index] = 0.0;
    }
    (normal.amax() > MIN_NORMAL_COMPONENT).then(|| Axis::nearest_to(normal))
}

/// Y, or else Z: the first that is not forward, and if possible not sideways either.
fn guess_up(forward: Axis, side: Option<usize>) -> Axis {
    let is_free = |axis: &Axis| !axis.is_parallel_to(forward) && Some(axis.index) != side;
    let fallback = if forward.is_parallel_to(Axis::Y) { Axis::Z } else { Axis::Y };
    [Axis::Y, Axis::Z].into_iter().find(is_free).unwrap_or(fallback)
}

/// The mirror axis of only the vertices that move. `motion` says how far each does.
fn mirror_axis_of_face(rest: &[Point], motion: &[f32]) -> Option<usize> {
    let threshold = FACE_MOTION_SHARE * max_or_zero(motion.iter().copied());
    let moving = rest.iter().zip(motion).filter(|&(_, &distance)| distance > threshold);
    let face: Vec<Point> = moving.map(|(&point, _)| point).collect();
    if face.len() > TOO_FEW_FACE_VERTICES { mirror_axis(&face) } else { None }
}

/// The index of the axis along which the points are their own mirror image, if just one axis stands out.
fn mirror_axis(points: &[Point]) -> Option<usize> {
    let centre = Bounds::of(points.iter().copied()).centre();
    let tree = KdTree::new(linspace(points.len(), MIRROR_TARGETS).map(|vertex| (vertex, points[vertex])));
    let errors = [0, 1, 2].map(|axis| {
        let mirror = |point: Point| point + Point::ith(axis, 2.0 * (centre[axis] - point[axis]));
        let mirrored = linspace(points.len(), MIRRORED_POINTS).map(|vertex| mirror(points[vertex]));
        mirrored.filter_map(|point| tree.nearest(point)).map(|(_, distance)| distance).sum::<f32>()
    });
    let best = argmin(0..3, |&axis| errors[axis])?;
    let clearly_worse = ASYMMETRY_RATIO * errors[best] + ASYMMETRY_MARGIN_MM;
    (0..3).all(|axis| axis == best || clearly_worse < errors[axis]).then_some(best)
}

/// The mean normal of the skin, weighted by area and by motion. It points outward even if the mesh is inside out.
fn mean_moving_normal(rest: &[Point], triangles: &[Triangle], motion: &[f32]) -> Point {
    let largest_motion = max_or_zero(motion.iter().copied());
    let full_weight_motion = (FULL_WEIGHT_MOTION_SHARE * largest_motion).max(MIN_FULL_WEIGHT_MOTION_MM);
    let centre = Bounds::of(rest.iter().copied()).centre();
    let mut normal_sum = Point::zeros();
    let mut area = f32::MIN_POSITIVE;
    // Three times the enclosed volume, which is negative if the mesh is inside out.
    let mut signed_volume = 0.0;
    for &triangle in triangles {
        let normal = area_normal(rest, triangle);
        let corner = triangle[0] as usize;
        let weight = (motion[corner] / full_weight_motion).min(1.0).powi(2);
        normal_sum += weight * normal;
        area += weight * normal.norm();
        signed_volume += normal.dot(&(rest[corner] - centre));
    }
    normal_sum / area.copysign(signed_volume)
}
