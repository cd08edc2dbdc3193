//! Chooses which connected component of a head's mesh is its skin.
//!
//! The largest is not always the skin, since hair may have more area than the face. So the skin is chosen among the
//! large components that move, by area weighted by motion. If only small components move, they are features such as
//! eyes and a mouth that are stuck on a rigid head, and the largest component is the skin. In finding the largest,
//! those that are named as hair, hats or the like are passed over. A sheet whose texture cuts much of it away is
//! only a picture, and is passed over altogether.

use understudy_model::{
    Mesh, Point, Triangle, area_normal,
    numeric::vector::{argmin, max_or_zero},
};

use super::{component::Component, hints::Hint, spots::Coverage};
use crate::parts::motion::Motion;

/// A component counts as moving if some vertex of it has more than this share of the head's greatest RMS motion.
/// That rules out hair which only follows the brow a little.
const MIN_MOTION_SHARE: f32 = 0.2;
/// A moving component can be the skin only if it has this share of the largest component's area.
/// A smaller one is a feature that is stuck on the skin.
const MIN_AREA_SHARE: f32 = 0.15;
/// In ranking the candidates, still area has this weight and the area that moves most has 1 more. Without it, a
/// tongue that moves far could outrank a face that is mostly still.
const STILL_AREA_WEIGHT: f32 = 0.2;
/// A sheet is only a picture if its texture cuts away this share of it. A face with holes for its eyes loses far less.
const MIN_PICTURE_CUT_SHARE: f32 = 0.3;
/// Prevents a division by zero when nothing moves.
const MOTION_EPSILON_MM: f32 = 1e-6;

/// The index of the skin, or `None` if there are no components. `rest` holds the vertices in the rest pose.
pub fn choose_skin(mesh: &Mesh, components: &[Component], rest: &[Point], motion: &Motion) -> Option<usize> {
    let max_motion_mm = max_or_zero(motion.rms_mm.iter().copied()).max(MOTION_EPSILON_MM);
    let is_picture = |component: &Component| {
        component.is_sheet() && Coverage::of(mesh, rest, component).cut_share >= MIN_PICTURE_CUT_SHARE
    };
    let mut candidates: Vec<usize> = (0..components.len()).filter(|&index| !is_picture(&components[index])).collect();
    if candidates.is_empty() {
        candidates.extend(0..components.len());
    }
    let area_unless_worn =
        |index: usize| if components[index].name_suggests(Hint::Worn) { 0.0 } else { components[index].area_mm2 };
    let largest = argmin(candidates.iter().copied(), |&index| -area_unless_worn(index))?;

    let large_and_moving = candidates.into_iter().filter(|&index| {
        components[index].max_rms_motion_mm(motion) > MIN_MOTION_SHARE * max_motion_mm
            && components[index].area_mm2 >= MIN_AREA_SHARE * area_unless_worn(largest)
    });
    let weighted_area = |&triangle: &Triangle| {
        let relative_motion = motion.rms_mm[triangle[0] as usize] / max_motion_mm;
        area_normal(rest, triangle).norm() * (STILL_AREA_WEIGHT + relative_motion)
    };
    let score = |index: usize| components[index].triangles.iter().map(weighted_area).sum::<f32>();
    Some(argmin(large_and_moving, |&index| -score(index)).unwrap_or(largest))
}
