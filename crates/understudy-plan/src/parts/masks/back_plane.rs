//! Chooses the back plane, and the curve under the chin where the plane runs on into a neck or a chest.
//!
//! Every tilt and depth is tried. Each is charged for the acting that it leaves in the core, for its seam, most where
//! that faces the camera, for the resin of its masks, and for crowding the neck's socket. Seam lengths count in head
//! widths. The weights were tuned by eye on sixteen heads: people, cartoons and animals.

use rayon::prelude::*;
use understudy_model::{BackPlane, PlanePoint, Point, SeamCurve, numeric::vector::argmin};

use super::{
    Room,
    cost_map::{Cells, Charges, CostMap, arch},
    neck::Neck,
    projection::{Overhangs, Projected, project},
    samples::Sample,
    surface::Surface,
};
use crate::parts::{Chin, CutSettings};

const TILTS_DEGREES: [f32; 9] = [-10.0, -5.0, 0.0, 5.0, 10.0, 15.0, 20.0, 25.0, 30.0];
/// Depths and curves are tried in steps of this share of the head's size.
const CELL: f32 = 1.0 / 56.0;
/// How far the ends of a trial chin curve rise, as shares of its half width.
const CHIN_RISES: [f32; 4] = [0.0, 0.3, 0.6, 1.0];
/// Half the width of a chin curve, in head widths. Beyond that it goes on straight.
const CHIN_HALF_WIDTH: f32 = 0.33;
/// So many of the best trials get their curves fitted and their cost checked on the mesh itself.
const FINALISTS: usize = 8;

/// Losing a hundredth of the acting is as bad as a tenth of a head's width of seam in full view.
const ACTING_COST: f32 = 30.0;
const SEAM_IN_VIEW_COST: f32 = 3.0;
/// A short seam in view passes for a crease. Each head width beyond this costs so much more.
const MAX_SHORT_SEAM: f32 = 0.3;
const LONG_SEAM_COST: f32 = 15.0;
/// A seam comes into view between these forward components of the skin's normal.
const FACING_CAMERA: [f32; 2] = [0.3, 0.6];
/// Any seam costs a little, which keeps it out of the folds of an ear.
const SEAM_COST: f32 = 0.2;
/// A seam holds still the skin that it crosses. This is its cost on the liveliest skin, seen or not.
const LIVELY_SEAM_COST: f32 = 4.0;
/// The same, but in proportion to the square of the motion, which keeps the plane behind the jaw.
const VERY_LIVELY_SEAM_COST: f32 = 15.0;
/// Holding a seam damps the acting over a strip about this wide.
const DAMPED_WIDTH_MM: f32 = 2.5;
const FEATURE_COST: f32 = 8.0;
/// Where the skin meets the plane at a slant, one side gets a thin edge that chips.
const THIN_EDGE_COST: f32 = 0.7;
/// Skin that is in the masks is printed with every piece. This is the cost of all of it.
const RESIN_COST: f32 = 2.5;
/// The neck's own end belongs to the core, so it costs this many times as much as other skin.
const NECK_IN_MASK_FACTOR: f32 = 6.0;
/// The cost of cutting off a mouth's moving inside, for an area as large as the whole head's.
const MOUTH_COST: f32 = 150.0;
const MIN_MOUTH_LIVELINESS: f32 = 0.1;
/// Other things being equal, masks come off straight ahead, and no chin curve is drawn.
const TILT_COST: f32 = 0.01;
const CHIN_CURVE_COST: f32 = 0.03;
/// The cost of turning the chin curve by one radian. Lower values let it wave for gains that nobody would see.
const CHIN_BENDING_COST: f32 = 0.25;
/// The room that the usual socket takes with its wall: from its axis to each side, and upward.
const SOCKET_HALF_WIDTH_MM: f32 = 4.2;
const SOCKET_HEIGHT_MM: f32 = 15.0;
/// The cost of pushing the socket from the neck's middle to its back, and of leaving it no room at all.
const SOCKET_SHIFT_COST: f32 = 0.4;
const NO_SOCKET_COST: f32 = 3.0;

#[derive(Clone)]
pub struct Boundary {
    pub plane: BackPlane,
    pub chin: Option<SeamCurve>,
}

/// What of a head a boundary gives to the core.
pub struct CoreRegion<'a> {
    boundary: &'a Boundary,
    surface: &'a Surface,
    /// The vertices that are behind the plane, or joined to those by skin that stays below the chin curve.
    vertices: Vec<bool>,
}

impl Boundary {
    /// `point` is in plane space.
    pub fn is_below_chin(&self, point: Point) -> bool {
        self.chin.as_ref().is_some_and(|chin| chin.signed_distance(point.xy()) < 0.0)
    }

    pub fn core_region<'a>(&'a self, surface: &'a Surface) -> CoreRegion<'a> {
        let in_plane: Vec<Point> = surface.positions.iter().map(|&point| self.plane.to_plane_space(point)).collect();
        let behind = (0..in_plane.len()).filter(|&vertex| in_plane[vertex].z < 0.0);
        let vertices =
            surface.graph.flood(behind, |vertex| in_plane[vertex].z < 0.0 || self.is_below_chin(in_plane[vertex]));
        CoreRegion { boundary: self, surface, vertices }
    }
}

impl CoreRegion<'_> {
    pub fn holds(&self, sample: &Sample) -> bool {
        let point = self.boundary.plane.to_plane_space(sample.position);
        point.z < 0.0 || (self.surface.touches(sample.triangle, &self.vertices) && self.boundary.is_below_chin(point))
    }

    /// The share of the acting that it takes.
    pub fn acting(&self, samples: &[Sample]) -> f32 {
        samples.iter().filter(|sample| sample.acting > 0.0 && self.holds(sample)).map(|sample| sample.acting).sum()
    }
}

struct Search<'a> {
    surface: &'a Surface,
    samples: &'a [Sample],
    neck: &'a Neck,
    settings: &'a CutSettings,
    room: Room,
    width_mm: f32,
    outside_area: f32,
}

/// One plane, with what each chin curve would add to its cost.
struct Trial {
    boundary: Boundary,
    cost_without_chin: f32,
    chin_costs: CostMap,
    /// The length of seam in view, in head widths, and what each chin curve would add to that.
    in_view_without_chin: f32,
    chin_in_view: CostMap,
    /// Whether the chin was allowed to hang down in front of the curve.
    allows_overhang: bool,
}

impl Trial {
    fn cost(&self) -> f32 {
        let chin_cost = |chin| CHIN_CURVE_COST + self.chin_costs.cost(chin);
        let chin = self.boundary.chin.as_ref();
        let in_view = self.in_view_without_chin + chin.map_or(0.0, |chin| self.chin_in_view.cost(chin));
        self.cost_without_chin + chin.map_or(0.0, chin_cost) + LONG_SEAM_COST * (in_view - MAX_SHORT_SEAM).max(0.0)
    }
}

/// `None` if the head has no outside to cut.
pub fn choose_boundary(
    surface: &Surface,
    samples: &[Sample],
    neck: &Neck,
    settings: &CutSettings,
    room: Room,
) -> Option<Boundary> {
    let outside_area =
        samples.iter().filter(|sample| sample.is_outside && !sample.is_worn).map(|sample| sample.area).sum();
    let width_mm = surface.bounds.size().x.max(surface.size_mm() / 2.0);
    let search = Search { surface, samples, neck, settings, room, width_mm, outside_area };
    let tilts = settings.adjustments.tilt_degrees.map_or(TILTS_DEGREES.to_vec(), |tilt| vec![tilt]);

    let best_trials = |allows_overhang: bool| {
        let mut trials: Vec<Trial> =
            tilts.par_iter().flat_map_iter(|&tilt| search.try_depths(tilt, allows_overhang)).collect();
        trials.sort_by(|a, b| a.cost().total_cmp(&b.cost()));
        trials.truncate(FINALISTS);
        trials.into_par_iter().map(|trial| search.finish(trial)).collect::<Vec<Finalist>>()
    };
    let mut finalists = best_trials(true);
    if finalists.iter().all(|finalist| finalist.cuts_through_chin) {
        finalists.extend(best_trials(false));
    }
    argmin(finalists, |finalist| finalist.cost).map(|finalist| finalist.boundary)
}

struct Finalist {
    boundary: Boundary,
    cost: f32,
    /// Its curve was meant to pass behind the chin, but joins the chin to the core.
    cuts_through_chin: bool,
}

impl Search<'_> {
    fn cell_mm(&self) -> f32 {
        CELL * self.surface.size_mm()
    }

    fn projected(&self, plane: BackPlane) -> Vec<Projected<'_>> {
        project(self.samples.iter().filter(|sample| !sample.is_worn), plane)
    }

    /// The best few depths for one tilt.
    fn try_depths(&self, tilt_degrees: f32, allows_overhang: bool) -> Vec<Trial> {
        let mut samples = self.projected(BackPlane { tilt_degrees, depth_mm: 0.0 });
        samples.sort_by(|a, b| a.position.z.total_cmp(&b.position.z));
        let cells = Cells::covering(samples.iter().map(|own| own.position.xy()), self.cell_mm());
        let [Some(back), Some(front)] = [samples.first(), samples.last()].map(|own| own.map(|own| own.position.z))
        else {
            return Vec::new();
        };
        // A plane in the rear third would leave next to no core.
        let rearmost = back + (front - back) / 3.0;
        let steps = ((front - rearmost) / self.cell_mm()) as usize;
        let every_depth = || (0..steps).map(|step| rearmost + step as f32 * self.cell_mm()).collect();
        let depths: Vec<f32> = self.settings.adjustments.depth_mm.map_or_else(every_depth, |depth| vec![depth]);

        let mut trials: Vec<Trial> = Vec::new();
        for depth_mm in depths {
            let mut trial = self.charge(BackPlane { tilt_degrees, depth_mm }, &samples, cells, allows_overhang);
            self.guess_chin(&mut trial);
            trials.push(trial);
        }
        trials.sort_by(|a, b| a.cost().total_cmp(&b.cost()));
        trials.truncate(FINALISTS / 2);
        trials
    }

    /// `samples` are projected for a depth of zero, and sorted from back to front.
    fn charge(&self, plane: BackPlane, samples: &[Projected], cells: Cells, allows_overhang: bool) -> Trial {
        let half_band_mm = self.cell_mm();
        let (behind, near_or_in_front) =
            samples.split_at(samples.partition_point(|own| own.position.z < plane.depth_mm - half_band_mm));
        let overhangs = Overhangs::new(near_or_in_front, cells, plane.depth_mm + half_band_mm);
        let mut charges = Charges::new(cells);
        let mut in_view_charges = Charges::new(cells);
        let mut in_view = 0.0;
        let mut cost =
            TILT_COST * plane.tilt_degrees.abs() + behind.iter().map(|own| self.cost_in_core(own.sample)).sum::<f32>();
        for own in near_or_in_front {
            let sample = own.sample;
            let height = own.position.z - plane.depth_mm;
            let own_cost = if height < 0.0 { self.cost_in_core(sample) } else { self.cost_in_mask(sample) };
            cost += own_cost;
            if !sample.is_outside {
                continue;
            }
            // The skin within a thin band stands for the seam. The steeper it is, the more seam its area means.
            let share_of_band = (1.0 - height.abs() / half_band_mm).max(0.0) / half_band_mm;
            let seam_price = self.seam_price(sample);
            let seam_cost = sample.area
                * share_of_band
                * (seam_price * sine(own.normal.z) + THIN_EDGE_COST * own.normal.z.abs() / self.width_mm);
            cost += seam_cost;
            let visibility = visibility(sample) / self.width_mm;
            let own_in_view = sample.area * share_of_band * sine(own.normal.z) * visibility;
            in_view += own_in_view;
            let is_lid = sample.triangle >= self.surface.first_lid;
            if is_lid || !(allows_overhang && overhangs.overhangs(own)) {
                charges.charge_if_below(own.position.xy(), self.cost_in_core(sample) - own_cost - seam_cost);
                in_view_charges.charge_if_below(own.position.xy(), -own_in_view);
                if height > 0.0 {
                    charge_seam(&mut in_view_charges, own, visibility, 0.0);
                    charge_seam(&mut charges, own, seam_price, THIN_EDGE_COST / self.width_mm);
                }
            }
        }
        // A chin curve above the socket gives the core the whole neck, wherever the plane lies.
        let ends = [0.0, self.room.socket * SOCKET_HEIGHT_MM]
            .map(|rise| plane.to_plane_space(self.neck.centre + Point::y() * rise));
        let socket_cost = self.socket_cost(ends[0].z.max(ends[1].z) + self.room.socket * SOCKET_HALF_WIDTH_MM);
        charges.charge_if_below(ends[1].xy(), -socket_cost);
        Trial {
            boundary: Boundary { plane, chin: None },
            cost_without_chin: cost + socket_cost,
            chin_costs: charges.summed(CHIN_BENDING_COST),
            in_view_without_chin: in_view,
            chin_in_view: in_view_charges.summed(0.0),
            allows_overhang,
        }
    }

    fn cost_in_core(&self, sample: &Sample) -> f32 {
        let is_mouth = !sample.is_outside && sample.liveliness > MIN_MOUTH_LIVELINESS;
        ACTING_COST * sample.acting + f32::from(is_mouth) * MOUTH_COST * sample.area / self.outside_area
    }

    fn cost_in_mask(&self, sample: &Sample) -> f32 {
        let factor = if sample.triangle >= self.surface.first_lid { NECK_IN_MASK_FACTOR } else { 1.0 };
        f32::from(sample.is_outside) * factor * RESIN_COST * sample.area / self.outside_area
    }

    /// The cost of each millimetre of seam through a sample.
    fn seam_price(&self, sample: &Sample) -> f32 {
        let for_each_width = SEAM_COST
            + SEAM_IN_VIEW_COST * visibility(sample)
            + LIVELY_SEAM_COST * sample.liveliness
            + VERY_LIVELY_SEAM_COST * sample.liveliness.powi(2)
            + FEATURE_COST * f32::from(sample.is_feature);
        for_each_width / self.width_mm + ACTING_COST * sample.acting / sample.area * DAMPED_WIDTH_MM
    }

    /// The cost of moving the socket back from the neck's middle.
    fn socket_cost(&self, shift_mm: f32) -> f32 {
        let room_mm = (self.neck.radius_mm - self.room.socket * SOCKET_HALF_WIDTH_MM).max(1.0);
        let share = (shift_mm / room_mm).max(0.0);
        SOCKET_SHIFT_COST * share.min(1.0) + NO_SOCKET_COST * (share - 1.0).clamp(0.0, 1.0)
    }

    /// Gives a trial the best of some simple chin curves, or none if none helps.
    fn guess_chin(&self, trial: &mut Trial) {
        let cells = trial.chin_costs.cells;
        let half_width_mm = CHIN_HALF_WIDTH * self.width_mm;
        let arch_at = |row: usize, rise: f32| {
            arch(PlanePoint::new(self.neck.centre.x, cells.height_of(row)), half_width_mm, rise * half_width_mm)
        };
        trial.boundary.chin = match &self.settings.adjustments.chin {
            Chin::None => None,
            Chin::Curve(curve) => Some(curve.clone()),
            Chin::Automatic => {
                let arches = (0..2 * cells.rows / 3)
                    .flat_map(|row| CHIN_RISES.into_iter().filter_map(move |rise| arch_at(row, rise)));
                argmin(arches, |curve| trial.chin_costs.cost(curve))
                    .filter(|curve| trial.chin_costs.cost(curve) < -CHIN_CURVE_COST)
            }
        };
    }

    /// Fits a trial's chin curve, and charges it for any acting that it really loses beyond what was foreseen.
    fn finish(&self, mut trial: Trial) -> Finalist {
        if let (Some(chin), Chin::Automatic) = (&trial.boundary.chin, &self.settings.adjustments.chin) {
            trial.boundary.chin = Some(trial.chin_costs.improve(chin, self.width_mm / 4.0, true));
        }
        let boundary = &trial.boundary;
        let samples = self.projected(boundary.plane);
        let overhangs = Overhangs::new(&samples, trial.chin_costs.cells, self.cell_mm());
        let core = boundary.core_region(self.surface);
        let is_unforeseen =
            |own: &&Projected| trial.allows_overhang && overhangs.overhangs(own) && core.holds(own.sample);
        let lost: f32 = samples.iter().filter(is_unforeseen).map(|own| own.sample.acting).sum();
        let extra_cost = ACTING_COST * lost;
        Finalist {
            cost: trial.cost() + extra_cost,
            cuts_through_chin: extra_cost > CHIN_CURVE_COST,
            boundary: trial.boundary,
        }
    }
}

/// From 0 to 1: how plainly a camera in front would see a seam through a sample.
pub fn visibility(sample: &Sample) -> f32 {
    let [unseen, in_full_view] = FACING_CAMERA;
    f32::from(sample.is_seen_from_ahead) * ((sample.normal.z - unseen) / (in_full_view - unseen)).clamp(0.0, 1.0)
}

/// Charges curves for crossing a sample, and for the thin edge that they leave if its skin faces up or down.
pub fn charge_seam(charges: &mut Charges, own: &Projected, price: f32, thin_edge_price: f32) {
    let steepness = sine(own.normal.y).max(f32::EPSILON);
    let price = price + thin_edge_price * own.normal.y.abs() / steepness;
    charges.charge_crossing(own.position.xy(), price, steepness * own.sample.area);
}

/// The sine of an angle from its cosine.
fn sine(cosine: f32) -> f32 {
    (1.0 - cosine * cosine).max(0.0).sqrt()
}
