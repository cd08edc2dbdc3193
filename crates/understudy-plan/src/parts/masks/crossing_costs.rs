//! What it costs a seam between two masks to cross each place on the face.
//!
//! A seam is held still in every frame and shows as a line, so it should keep to still, plain skin. Each `_COST`
//! constant is the cost of a seam as long as the head is wide. They were tuned by eye on nineteen heads. Costs are
//! measured on *samples*, which are points spread evenly over the head.

use understudy_model::{Point, numeric::KdTree};

use super::{cost_map::CostMapBuilder, face::Face, grid::Grid, projection::Projected, samples::Sample};

/// The cost on still, plain skin, which keeps seams short.
const STILL_COST: f32 = 0.05;
/// These are added on the skin that moves most. The first falls off with the motion. The second falls off with its
/// square, and keeps seams off the cheeks.
const MOTION_COST: f32 = 3.0;
const SQUARED_MOTION_COST: f32 = 40.0;
/// Added across an eye, or across a brow, a nose or a mouth that is stuck on the skin. Those should stay whole.
const FEATURE_COST: f32 = 6.0;
/// Added across the inside of a mouth or a nostril.
const INSIDE_COST: f32 = 2.0;
/// Added behind a ledge, where the seam would seem to break off and start again. That is skin which faces backward,
/// within this distance of skin where a seam's visibility from the camera, from 0 to 1, is above this.
const LEDGE_COST: f32 = 10.0;
const LEDGE_REACH_MM: f32 = 4.0;
const MIN_LEDGE_VISIBILITY: f32 = 0.5;
/// Added where the skin meets the cut at 45°, and more at a sharper angle. One piece gets a thin edge that chips.
const THIN_EDGE_COST: f32 = 0.15;
/// In each extreme pose, a moving feature counts with this share of its area.
const POSED_FEATURE_AREA_SHARE: f32 = 0.5;

/// Gathers the cost of crossing a region's samples into the cells of a grid.
///
/// The samples are in coordinates in which the seam is level. `from_plane_space` takes a point there from the
/// coordinates of the masks' back plane.
pub fn crossing_costs(
    face: &Face,
    samples: &[Projected],
    grid: Grid,
    from_plane_space: impl Fn(Point) -> Point,
) -> CostMapBuilder {
    let Face { head, surface, plane, .. } = face;
    let head_width_mm = surface.head_width_mm();
    let in_view = samples.iter().filter(|projected| projected.sample.seam_visibility() > MIN_LEDGE_VISIBILITY);
    let in_view = KdTree::new(in_view.map(|projected| projected.position).enumerate());

    let mut costs = CostMapBuilder::new(grid);
    for projected in samples {
        let sample = projected.sample;
        let is_behind_ledge = projected.normal.z < 0.0
            && in_view.nearest(projected.position).is_some_and(|(_, distance_mm)| distance_mm < LEDGE_REACH_MM);
        let cost_per_mm = cost_per_head_width(sample, is_behind_ledge) / head_width_mm;
        costs.add_sample_crossing(projected, cost_per_mm, THIN_EDGE_COST / head_width_mm);

        // A feature that is not joined to the skin must also stay clear of the seam wherever it moves to.
        let is_loose = sample.component != head.components.skin_index;
        if sample.is_feature && is_loose && sample.relative_motion > 0.0 {
            for displacement in head.motion.extreme_poses.iter() {
                let posed = plane.to_plane_space(sample.position + sample.offset_in(surface, displacement));
                let area_mm2 = POSED_FEATURE_AREA_SHARE * sample.area_mm2;
                costs.add_crossing(from_plane_space(posed).xy(), FEATURE_COST / head_width_mm, area_mm2);
            }
        }
    }
    costs
}

fn cost_per_head_width(sample: &Sample, is_behind_ledge: bool) -> f32 {
    STILL_COST
        + MOTION_COST * sample.relative_motion
        + SQUARED_MOTION_COST * sample.relative_motion.powi(2)
        + FEATURE_COST * f32::from(sample.is_feature)
        + INSIDE_COST * f32::from(!sample.is_outside)
        + LEDGE_COST * f32::from(is_behind_ledge)
}
