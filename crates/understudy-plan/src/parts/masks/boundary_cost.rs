//! The cost of a boundary between a head's masks and its core, which is the part that is never swapped.
//!
//! The boundary is a *back plane*, and perhaps a *chin curve* on it below which the core reaches in front of the
//! plane. It pays for the motion that it leaves in the core, for its seam (most where that faces the camera), for the
//! resin of its masks, and for crowding the *socket* that takes the neck's tube.
//!
//! A plane is priced once, by a sum over *samples*, which are points spread evenly over the head. The same pass fills
//! cost maps, from which the change that any chin curve would make can be read. A seam's length is counted in head
//! widths, and *visible motion* is squared motion times area as seen from ahead. The weights were tuned by eye on
//! sixteen heads: people, cartoons and animals.

use understudy_model::{BackPlane, Point, SeamCurve};

use super::{
    cost_map::{CostMap, CostMapBuilder, sine_from_cosine},
    grid::Grid,
    neck::Neck,
    projection::{Overhangs, Projected},
    room::HardwareRoom,
    samples::Sample,
    surface::Surface,
};

/// The cost of losing all the visible motion. Losing a hundredth is as bad as a tenth of a head width of seam in view.
pub const LOST_MOTION_COST: f32 = 30.0;
/// The cost of having a chin curve at all, so that none is drawn unless it helps.
pub const CHIN_CURVE_COST: f32 = 0.03;
/// The cost of turning the chin curve by one radian. Lower values let it wave for gains that nobody would see.
const CHIN_BENDING_COST: f32 = 0.25;
/// The cost of each degree of the plane's tilt, so that masks come off straight ahead where nothing else matters.
const TILT_COST: f32 = 0.01;

/// The cost of a head width of any seam, which keeps it out of the folds of an ear.
const SEAM_COST: f32 = 0.2;
/// The extra cost of a head width of seam in the camera's full view.
const SEAM_IN_VIEW_COST: f32 = 3.0;
/// A seam in view passes for a crease up to this many head widths. Each head width beyond that has this further cost.
const MAX_SHORT_SEAM: f32 = 0.3;
const LONG_SEAM_COST: f32 = 15.0;
/// A seam holds still the skin that it crosses, seen or not. These are the extra costs of a head width of seam on the
/// skin that moves most. The first falls off with the motion. The second falls off with its square, and keeps the plane
/// behind the jaw.
const MOTION_COST: f32 = 4.0;
const SQUARED_MOTION_COST: f32 = 15.0;
/// Holding a seam still loses the visible motion of a strip about this wide.
const DAMPED_WIDTH_MM: f32 = 2.5;
/// The extra cost of a head width of seam across an eye, an ear or another feature that should stay whole.
const FEATURE_COST: f32 = 8.0;
/// The extra cost of a head width of seam where the skin meets the cut at 45°. One side gets a thin edge that chips.
const THIN_EDGE_COST: f32 = 0.7;

/// Skin that is in the masks is printed with every piece. This is the cost of the head's whole outside being there.
const RESIN_COST: f32 = 2.5;
/// The cap that closes the neck belongs in the core, so in a mask it costs this many times as much as other skin.
const CAP_IN_MASK_FACTOR: f32 = 6.0;
/// The cost of leaving the moving inside of a mouth in the core, for an area as large as the head's whole outside.
const MOUTH_IN_CORE_COST: f32 = 150.0;
/// Surface that is not on the outside counts as such a mouth if it has more than this share of the greatest motion.
const MIN_MOUTH_MOTION: f32 = 0.1;

/// The room that the usual socket takes with its wall: from its axis to each side, and upward from the neck's end.
const SOCKET_HALF_WIDTH_MM: f32 = 4.2;
const SOCKET_HEIGHT_MM: f32 = 15.0;
/// The cost of pushing the socket from the neck's middle to its back.
const SOCKET_SHIFT_COST: f32 = 0.4;
/// The further cost of pushing it as far again, where it has no room at all.
const NO_SOCKET_COST: f32 = 3.0;
/// The socket is taken to be able to move back at least this far, even in a neck that is thinner than it.
const MIN_SOCKET_TRAVEL_MM: f32 = 1.0;

/// What is needed to price any boundary on one head.
pub struct BoundaryPricer<'a> {
    surface: &'a Surface,
    neck: &'a Neck,
    room: HardwareRoom,
    head_width_mm: f32,
    /// The area of the head's outside, without worn things such as hair.
    outside_area_mm2: f32,
}

/// The cost of one plane, with any chin curve or with none.
pub struct PlaneCosts {
    cost_without_chin: f32,
    /// What each chin curve would add to that cost. It is negative for a curve that helps.
    pub chin_costs: CostMap,
    /// The length of seam in the camera's view, in head widths.
    seam_in_view_without_chin: f32,
    /// What each chin curve would add to that length.
    chin_seam_in_view: CostMap,
}

impl PlaneCosts {
    pub fn total(&self, chin: Option<&SeamCurve>) -> f32 {
        let chin_cost = chin.map_or(0.0, |chin| CHIN_CURVE_COST + self.chin_costs.cost(chin));
        let seam_in_view = self.seam_in_view_without_chin + chin.map_or(0.0, |chin| self.chin_seam_in_view.cost(chin));
        self.cost_without_chin + chin_cost + LONG_SEAM_COST * (seam_in_view - MAX_SHORT_SEAM).max(0.0)
    }
}

/// One sample's contribution to the seam that lies in the plane.
struct SeamShare {
    /// The cost of a millimetre of any seam through the sample.
    cost_per_mm: f32,
    /// The head widths of seam in view that a millimetre of any seam through the sample counts as.
    in_view_per_mm: f32,
    /// The cost of the sample's share of the plane's seam. It is zero away from the plane.
    cost: f32,
    /// The head widths of seam in view that this share counts as.
    in_view: f32,
}

impl<'a> BoundaryPricer<'a> {
    pub fn new(surface: &'a Surface, samples: &[Sample], neck: &'a Neck, room: HardwareRoom) -> Self {
        let outside = samples.iter().filter(|sample| sample.is_outside && !sample.is_worn);
        let outside_area_mm2 = outside.map(|sample| sample.area_mm2).sum();
        Self { surface, neck, room, head_width_mm: surface.head_width_mm(), outside_area_mm2 }
    }

    /// Prices a plane. `samples` are projected for its tilt and a depth of zero, and sorted from back to front.
    ///
    /// If `allows_overhang` is set, whatever has air between it and the plane, as a chin does, is assumed to stay with
    /// its mask even where it hangs below the chin curve.
    pub fn price(&self, plane: BackPlane, samples: &[Projected], grid: Grid, allows_overhang: bool) -> PlaneCosts {
        // The samples in a thin slab around the plane stand for its seam.
        let half_slab_mm = grid.cell_mm;
        let slab_start = samples.partition_point(|projected| projected.position.z < plane.depth_mm - half_slab_mm);
        let (behind_slab, in_slab_or_in_front) = samples.split_at(slab_start);
        let overhangs = Overhangs::new(in_slab_or_in_front, grid, plane.depth_mm + half_slab_mm);

        let cost_behind: f32 = behind_slab.iter().map(|projected| self.cost_in_core(projected.sample)).sum();
        let mut cost = TILT_COST * plane.tilt_degrees.abs() + cost_behind;
        let mut seam_in_view = 0.0;
        let mut chin_costs = CostMapBuilder::new(grid);
        let mut chin_seam_in_view = CostMapBuilder::new(grid);
        for projected in in_slab_or_in_front {
            let sample = projected.sample;
            let in_front_mm = projected.position.z - plane.depth_mm;
            let side_cost = if in_front_mm < 0.0 { self.cost_in_core(sample) } else { self.cost_in_mask(sample) };
            cost += side_cost;
            if !sample.is_outside {
                continue;
            }
            let seam = self.seam_share(projected, in_front_mm, half_slab_mm);
            cost += seam.cost;
            seam_in_view += seam.in_view;

            if allows_overhang && !self.surface.is_cap(sample.triangle) && overhangs.contains(projected) {
                continue;
            }
            // A chin curve above the sample moves it to the core, and takes away its share of the plane's seam.
            let on_plane = projected.position.xy();
            chin_costs.add_cost_if_below(on_plane, self.cost_in_core(sample) - side_cost - seam.cost);
            chin_seam_in_view.add_cost_if_below(on_plane, -seam.in_view);
            // A chin curve through the sample makes a new seam there.
            if in_front_mm > 0.0 {
                chin_seam_in_view.add_sample_crossing(projected, seam.in_view_per_mm, 0.0);
                chin_costs.add_sample_crossing(projected, seam.cost_per_mm, THIN_EDGE_COST / self.head_width_mm);
            }
        }
        let socket_cost = self.price_socket(plane, &mut chin_costs);
        PlaneCosts {
            cost_without_chin: cost + socket_cost,
            chin_costs: chin_costs.build(CHIN_BENDING_COST),
            seam_in_view_without_chin: seam_in_view,
            chin_seam_in_view: chin_seam_in_view.build(0.0),
        }
    }

    /// The cost of the motion that is lost if a sample is in the core.
    fn cost_in_core(&self, sample: &Sample) -> f32 {
        let is_inside_mouth = !sample.is_outside && sample.relative_motion > MIN_MOUTH_MOTION;
        let mouth_cost = f32::from(is_inside_mouth) * MOUTH_IN_CORE_COST * sample.area_mm2 / self.outside_area_mm2;
        LOST_MOTION_COST * sample.visible_motion_share + mouth_cost
    }

    /// The cost of the resin that is spent if a sample is in a mask.
    fn cost_in_mask(&self, sample: &Sample) -> f32 {
        let factor = if self.surface.is_cap(sample.triangle) { CAP_IN_MASK_FACTOR } else { 1.0 };
        f32::from(sample.is_outside) * factor * RESIN_COST * sample.area_mm2 / self.outside_area_mm2
    }

    /// Estimates a sample's share of the plane's seam by the co-area formula: the seam's length is the area near the
    /// plane, times the sine of the angle at which it meets the plane, divided by the thickness that it is taken from.
    fn seam_share(&self, projected: &Projected, in_front_mm: f32, half_slab_mm: f32) -> SeamShare {
        let sample = projected.sample;
        // This weight is a triangle over the slab's thickness, with an integral of 1.
        let weight_per_mm = (1.0 - in_front_mm.abs() / half_slab_mm).max(0.0) / half_slab_mm;
        let weighted_area = sample.area_mm2 * weight_per_mm;
        let cosine = projected.normal.z;
        let sine = sine_from_cosine(cosine);

        let cost_per_mm = self.seam_cost_per_mm(sample);
        let thin_edge_cost = THIN_EDGE_COST * cosine.abs() / self.head_width_mm;
        let in_view_per_mm = sample.seam_visibility() / self.head_width_mm;
        SeamShare {
            cost_per_mm,
            in_view_per_mm,
            cost: weighted_area * (cost_per_mm * sine + thin_edge_cost),
            in_view: weighted_area * sine * in_view_per_mm,
        }
    }

    fn seam_cost_per_mm(&self, sample: &Sample) -> f32 {
        let cost_per_head_width = SEAM_COST
            + SEAM_IN_VIEW_COST * sample.seam_visibility()
            + MOTION_COST * sample.relative_motion
            + SQUARED_MOTION_COST * sample.relative_motion.powi(2)
            + FEATURE_COST * f32::from(sample.is_feature);
        let damping_cost_per_mm = LOST_MOTION_COST * sample.visible_motion_share / sample.area_mm2 * DAMPED_WIDTH_MM;
        cost_per_head_width / self.head_width_mm + damping_cost_per_mm
    }

    /// Returns the cost of moving the socket back from the neck's middle until it is behind the plane.
    /// A chin curve above the socket gives the core the whole neck, so that cost is refunded in `chin_costs`.
    fn price_socket(&self, plane: BackPlane, chin_costs: &mut CostMapBuilder) -> f32 {
        let half_width_mm = self.room.socket_scale * SOCKET_HALF_WIDTH_MM;
        let [bottom, top] = [0.0, self.room.socket_scale * SOCKET_HEIGHT_MM]
            .map(|rise_mm| plane.to_plane_space(self.neck.centre + Point::y() * rise_mm));
        let shift_mm = bottom.z.max(top.z) + half_width_mm;
        let travel_mm = (self.neck.radius_mm - half_width_mm).max(MIN_SOCKET_TRAVEL_MM);
        let share_of_travel = (shift_mm / travel_mm).max(0.0);
        let cost =
            SOCKET_SHIFT_COST * share_of_travel.min(1.0) + NO_SOCKET_COST * (share_of_travel - 1.0).clamp(0.0, 1.0);
        chin_costs.add_cost_if_below(top.xy(), -cost);
        cost
    }
}
