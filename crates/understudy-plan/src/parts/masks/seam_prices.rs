//! What it costs a seam between two masks to cross each part of the face.
//!
//! Each price is that of a seam as long as the head is wide. They were tuned by eye on nineteen heads.

use understudy_model::{Point, numeric::KdTree};

use super::{
    back_plane::{charge_seam, visibility},
    cost_map::{Cells, Charges},
    dividing::Divider,
    projection::Projected,
};

const STILL_COST: f32 = 0.05;
/// Added on the liveliest skin: one in proportion to the motion, and one to its square, which keeps seams off cheeks.
const LIVELY_COST: f32 = 3.0;
const VERY_LIVELY_COST: f32 = 40.0;
/// Added across an eye or another feature, and across the inside of a mouth or a nostril.
const FEATURE_COST: f32 = 6.0;
const INSIDE_COST: f32 = 2.0;
/// Added behind a ledge that faces the camera, where the seam would seem to break off and start again.
const LEDGE_COST: f32 = 10.0;
const LEDGE_REACH_MM: f32 = 4.0;
/// Where the skin meets the seam at a slant, one piece gets a thin edge that chips.
const THIN_EDGE_COST: f32 = 0.15;

/// `turn` takes plane space to the frame of the samples, in which the seam is level.
/// A feature is charged wherever it goes in the extreme frames, since it must stay clear of the seam there too.
pub fn crossing_charges(
    divider: &Divider,
    samples: &[Projected],
    cells: Cells,
    turn: impl Fn(Point) -> Point,
) -> Charges {
    let Divider { head, surface, plane, .. } = divider;
    let width_mm = surface.bounds.size().x.max(surface.size_mm() / 2.0);
    let in_view =
        KdTree::new(samples.iter().filter(|own| visibility(own.sample) > 0.5).map(|own| own.position).enumerate());
    let mut charges = Charges::new(cells);
    for own in samples {
        let sample = own.sample;
        let is_behind_ledge =
            own.normal.z < 0.0 && in_view.nearest(own.position).is_some_and(|(_, mm)| mm < LEDGE_REACH_MM);
        let price = STILL_COST
            + LIVELY_COST * sample.liveliness
            + VERY_LIVELY_COST * sample.liveliness.powi(2)
            + FEATURE_COST * f32::from(sample.is_feature)
            + INSIDE_COST * f32::from(!sample.is_outside)
            + LEDGE_COST * f32::from(is_behind_ledge);
        charge_seam(&mut charges, own, price / width_mm, THIN_EDGE_COST / width_mm);
        if sample.is_feature && sample.liveliness > 0.0 && sample.component != head.components.skin {
            for displacement in head.motion.extremes.iter() {
                let moved = turn(plane.to_plane_space(sample.position + sample.offset_in(surface, displacement)));
                charges.charge_crossing(moved.xy(), FEATURE_COST / width_mm, sample.area / 2.0);
            }
        }
    }
    charges
}
