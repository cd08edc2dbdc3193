//! Divides a head's skin roughly into regions that move independently, by recursive bisection with straight cuts.
//!
//! A cut is either horizontal, or vertical on the head's plane of symmetry. It is placed where the normalised cut (Shi
//! and Malik 2000) of the motion is least, and where it crosses the least motion. The normalised cut is near 0 if the
//! two sides move independently, and near 1 if they move as one. The regions only serve to place *seeds*, the patches
//! of skin from which the parts are grown; the seams themselves are found later.

use understudy_model::{
    Bounds, as_points,
    numeric::vector::{argmin, max_or_zero},
};

use super::skin_graph::SkinGraph;
use crate::parts::{
    motion::Motion,
    normalised_cut::{Cuts, SlicedMotion},
};

/// A region is sorted into this many slices, and cuts are tried between them. More give finer positions, more slowly.
const SLICE_COUNT: usize = 48;
/// After the first cut, a horizontal one must leave both halves this high, so that each has room for a mount.
const MIN_HEIGHT_MM: f32 = 10.0;
/// On a small head that height is limited to this share of the head's size, or no cut would be allowed at all.
const MAX_MIN_HEIGHT: f32 = 0.2;
/// A cut's gain is scaled by how far its normalised cut is below this ceiling, and by no less than this floor.
/// So even cuts whose sides move as one are ranked by how much motion they divide.
const NORMALISED_CUT_CEILING: f32 = 1.05;
const MIN_INDEPENDENCE: f32 = 0.01;
/// The gain is also scaled by the square of how far the crossed motion, as a share of the greatest, is below this.
/// It is just above 1 so that a cut through the skin that moves most still has some gain.
const CROSSED_MOTION_CEILING: f32 = 1.01;
/// A region that has no allowed cut is halved in the middle, with this gain for each millimetre of its extent.
/// It is tiny so that such a cut is a last resort, and falls on the longest region.
const FALLBACK_GAIN_PER_MM: f32 = 1e-9;
/// These prevent divisions by zero, in a region that has no extent or no motion.
const LENGTH_EPSILON_MM: f32 = 1e-6;
const MODE_LENGTH_EPSILON: f32 = 1e-9;

/// Some triangles of the skin.
pub struct Region {
    pub triangles: Vec<usize>,
    /// Whether it lies on one side of a vertical cut. If not, it is a band across the whole face.
    is_one_sided: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Orientation {
    /// The cut separates left from right.
    Vertical,
    /// The cut separates top from bottom.
    Horizontal,
}

impl Orientation {
    /// The index of the coordinate that is constant on the cut.
    fn axis(self) -> usize {
        match self {
            Self::Vertical => 0,
            Self::Horizontal => 1,
        }
    }
}

/// A way to cut one region in two.
struct Bisection {
    orientation: Orientation,
    /// The X of a vertical cut, or the Y of a horizontal one.
    position_mm: f32,
    /// Decides which region is cut next. It is high if both halves move much and independently, and the cut is still.
    gain: f32,
}

/// Divides the triangles marked in `is_swapped` into `region_count` regions.
///
/// If `symmetric` is set, the two sides of a vertical cut are not cut again, and that can leave fewer regions.
pub fn bisect_into_regions(
    skin: &SkinGraph,
    is_swapped: &[bool],
    motion: &Motion,
    region_count: usize,
    symmetric: bool,
) -> Vec<Region> {
    let triangles = (0..skin.len()).filter(|&triangle| is_swapped[triangle]).collect();
    let mut regions = vec![Region { triangles, is_one_sided: false }];
    while regions.len() < region_count {
        let is_first_cut = regions.len() == 1;
        // A symmetric division is cut vertically only once there are enough bands for that to reach the count.
        let count_if_all_bands_are_cut: usize =
            regions.iter().map(|region| if region.is_one_sided { 1 } else { 2 }).sum();
        let may_cut_vertically = !is_first_cut && (!symmetric || count_if_all_bands_are_cut >= region_count);

        let mut candidates = Vec::new();
        for (index, region) in regions.iter().enumerate() {
            if symmetric && region.is_one_sided {
                continue;
            }
            candidates.push((index, best_bisection(skin, motion, region, Orientation::Horizontal, is_first_cut)));
            if may_cut_vertically && !region.is_one_sided {
                candidates.push((index, best_bisection(skin, motion, region, Orientation::Vertical, is_first_cut)));
            }
        }
        let Some((index, bisection)) = argmin(candidates, |(_, bisection)| -bisection.gain) else { break };
        let halves = cut_region(skin, &regions.remove(index), &bisection);
        regions.extend(halves);
    }
    regions
}

/// Returns the half with the greater coordinates, then the other.
fn cut_region(skin: &SkinGraph, region: &Region, bisection: &Bisection) -> [Region; 2] {
    let axis = bisection.orientation.axis();
    let (greater, lesser) =
        region.triangles.iter().partition(|&&triangle| skin.centres[triangle][axis] > bisection.position_mm);
    let is_one_sided = region.is_one_sided || bisection.orientation == Orientation::Vertical;
    [greater, lesser].map(|triangles| Region { triangles, is_one_sided })
}

/// The cut of one orientation that has the least sum of its normalised cut and the relative motion that it crosses. Any
/// cut but the head's first is discouraged from crossing an eye, and if it is horizontal must leave both halves room
/// for a mount. If no cut is allowed, the region is halved.
fn best_bisection(
    skin: &SkinGraph,
    motion: &Motion,
    region: &Region,
    orientation: Orientation,
    is_first_cut: bool,
) -> Bisection {
    let axis = orientation.axis();
    let slices = Slices::new(skin, motion, region, axis, !is_first_cut);
    let low_mm = slices.bounds.low[axis];
    let high_mm = slices.bounds.high[axis];
    let min_height_mm = if is_first_cut { 0.0 } else { MIN_HEIGHT_MM.min(MAX_MIN_HEIGHT * skin.head_size_mm) };
    let region_max_motion_mm = max_or_zero(slices.max_motion_mm).max(LENGTH_EPSILON_MM);

    let mut candidates = Vec::new();
    for (slice, cut) in slices.cuts.after_slice[..SLICE_COUNT - 1].iter().enumerate() {
        let border_mm = low_mm + (slice + 1) as f32 * slices.thickness_mm;
        let is_allowed = match orientation {
            Orientation::Vertical => (border_mm - skin.middle_x).abs() <= slices.thickness_mm / 2.0,
            Orientation::Horizontal => {
                cut.both_sides_move && (border_mm - low_mm).min(high_mm - border_mm) >= min_height_mm
            }
        };
        if !is_allowed || !cut.normalised_cut.is_finite() {
            continue;
        }
        let crossed_motion_mm = slices.max_motion_mm[slice].max(slices.max_motion_mm[slice + 1]);
        let independence = (NORMALISED_CUT_CEILING - cut.normalised_cut).max(MIN_INDEPENDENCE);
        let stillness = CROSSED_MOTION_CEILING - crossed_motion_mm / slices.skin_max_motion_mm;
        let bisection = Bisection {
            orientation,
            position_mm: if orientation == Orientation::Vertical { skin.middle_x } else { border_mm },
            gain: cut.lesser_activity * independence * stillness.powi(2),
        };
        let cost = cut.normalised_cut + crossed_motion_mm / region_max_motion_mm;
        candidates.push((bisection, cost));
    }
    match argmin(candidates, |(_, cost)| *cost) {
        Some((bisection, _)) => bisection,
        None => Bisection {
            orientation,
            position_mm: slices.bounds.centre()[axis],
            gain: FALLBACK_GAIN_PER_MM * slices.bounds.size()[axis],
        },
    }
}

/// A region sorted into equal slices along one axis. Motion is measured as a root mean square.
struct Slices {
    /// The bounds of the centres of the region's triangles.
    bounds: Bounds,
    thickness_mm: f32,
    cuts: Cuts,
    /// The greatest motion in each slice.
    max_motion_mm: [f32; SLICE_COUNT],
    /// The greatest motion anywhere on the skin.
    skin_max_motion_mm: f32,
}

impl Slices {
    /// If `protects_eyes` is set, a slice through the skin around an eye counts as moving as much as any skin does.
    fn new(skin: &SkinGraph, motion: &Motion, region: &Region, axis: usize, protects_eyes: bool) -> Self {
        let bounds = Bounds::of(region.triangles.iter().map(|&triangle| skin.centres[triangle]));
        let thickness_mm = bounds.size()[axis].max(LENGTH_EPSILON_MM) / SLICE_COUNT as f32;
        let skin_max_motion_mm = max_or_zero(skin.rms_motion_mm.iter().copied()).max(LENGTH_EPSILON_MM);

        let mut sliced_motion = SlicedMotion::new(motion, SLICE_COUNT, MODE_LENGTH_EPSILON);
        let mut max_motion_mm = [0.0_f32; SLICE_COUNT];
        for &triangle in &region.triangles {
            let from_low_mm = skin.centres[triangle][axis] - bounds.low[axis];
            let slice = ((from_low_mm / thickness_mm) as usize).min(SLICE_COUNT - 1);
            // The motion of its first corner stands for that of the whole triangle.
            let vertex = skin.triangles[triangle][0] as usize;
            sliced_motion.add(slice, skin.areas_mm2[triangle], |mode| as_points(mode)[vertex]);

            let is_protected = protects_eyes && skin.surrounded_eye[triangle].is_some();
            let motion_mm = if is_protected { skin_max_motion_mm } else { skin.rms_motion_mm[triangle] };
            max_motion_mm[slice] = max_motion_mm[slice].max(motion_mm);
        }
        Self { bounds, thickness_mm, cuts: sliced_motion.cuts(), max_motion_mm, skin_max_motion_mm }
    }
}
