//! Searches for the cheapest boundary between a head's masks and its core, which is the part that is never swapped.
//!
//! The boundary is a *back plane*, on which the masks' flat backs lie. Where a neck or a chest reaches in front of the
//! plane, it also has a *chin curve*, below which the surface stays with the core. The search has two stages:
//!
//! 1. Every tilt and depth of the plane on a grid is priced, each with the best of some parabolas as its chin curve.
//! 2. The best few get their chin curves refined, and are checked against the mesh itself.
//!
//! A tilt, a depth or a chin curve that the user has given is the only one tried.

use rayon::prelude::*;
use understudy_model::{BackPlane, PlanePoint, SeamCurve, numeric::vector::argmin};

use super::{
    boundary::Boundary,
    boundary_cost::{BoundaryPricer, CHIN_CURVE_COST, LOST_MOTION_COST, PlaneCosts},
    cost_map::CostMap,
    curve_fit::{parabola, refine_symmetrically},
    grid::Grid,
    neck::Neck,
    projection::{Overhangs, Projected, project},
    room::HardwareRoom,
    samples::Sample,
    surface::Surface,
};
use crate::parts::settings::{ChinCurve, CutSettings, MaskAdjustments};

/// The tilts that are tried. Most are upward, which leans the top of the plane back, so that the masks take more of the
/// forehead and less of the neck.
const TRIAL_TILTS_DEGREES: [f32; 9] = [-10.0, -5.0, 0.0, 5.0, 10.0, 15.0, 20.0, 25.0, 30.0];
/// Depths and curves are tried in steps of this share of the head's size: about a millimetre on a puppet's head.
const STEP: f32 = 1.0 / 56.0;
/// Half the width of a chin curve, in head widths. Beyond that it goes on straight.
const CHIN_HALF_WIDTH: f32 = 0.33;
/// How far the ends of the trial parabolas rise, as shares of their half width, from a level line to a deep cup.
const CHIN_RISES: [f32; 4] = [0.0, 0.3, 0.6, 1.0];
/// Refining a chin curve moves its points by at most this many head widths, so that it stays near the trial that won.
const MAX_CHIN_MOVE: f32 = 0.25;
/// This many of the best trials go on to the second stage, which is slower.
const FINALISTS: usize = 8;
/// No more than this many of them share a tilt, so that at least two tilts are compared.
const MAX_FINALISTS_PER_TILT: usize = FINALISTS / 2;

/// The cheapest boundary, or `None` if the head has no surface that a plane could cut.
pub fn choose_boundary(
    surface: &Surface,
    samples: &[Sample],
    neck: &Neck,
    settings: &CutSettings,
    room: HardwareRoom,
) -> Option<Boundary> {
    let search = Search {
        surface,
        samples,
        neck,
        adjustments: &settings.adjustments,
        pricer: BoundaryPricer::new(surface, samples, neck, room),
        step_mm: STEP * surface.head_size_mm(),
    };
    // The search first assumes that a chin may hang down in front of its curve. If that fails on the mesh for every
    // finalist, it searches again without the assumption.
    let mut finalists = search.finalists(true);
    if finalists.iter().all(|finalist| finalist.loses_chin) {
        finalists.extend(search.finalists(false));
    }
    argmin(finalists, |finalist| finalist.cost).map(|finalist| finalist.boundary)
}

struct Search<'a> {
    surface: &'a Surface,
    samples: &'a [Sample],
    neck: &'a Neck,
    adjustments: &'a MaskAdjustments,
    pricer: BoundaryPricer<'a>,
    /// The step between trial depths, which is also the side of a cell in the cost maps.
    step_mm: f32,
}

/// A boundary from the first stage, with the costs of its plane.
struct Trial {
    boundary: Boundary,
    costs: PlaneCosts,
}

impl Trial {
    fn cost(&self) -> f32 {
        self.costs.total(self.boundary.chin.as_ref())
    }
}

/// A boundary from the second stage.
struct Finalist {
    boundary: Boundary,
    cost: f32,
    /// Whether its curve was meant to pass behind an overhanging chin, but in fact joins that chin to the core.
    loses_chin: bool,
}

impl Search<'_> {
    /// Runs both stages. `allows_overhang` assumes that what hangs clear of the plane stays with its mask.
    fn finalists(&self, allows_overhang: bool) -> Vec<Finalist> {
        let tilts = match self.adjustments.tilt_degrees {
            Some(tilt) => vec![tilt],
            None => TRIAL_TILTS_DEGREES.to_vec(),
        };
        let mut trials: Vec<Trial> =
            tilts.par_iter().flat_map_iter(|&tilt| self.best_trials_at_tilt(tilt, allows_overhang)).collect();
        keep_cheapest(&mut trials, FINALISTS);
        trials.into_par_iter().map(|trial| self.refine_and_check(trial, allows_overhang)).collect()
    }

    fn best_trials_at_tilt(&self, tilt_degrees: f32, allows_overhang: bool) -> Vec<Trial> {
        let mut samples = self.project_unworn(BackPlane { tilt_degrees, depth_mm: 0.0 });
        samples.sort_by(|a, b| a.position.z.total_cmp(&b.position.z));
        let Some((rearmost, foremost)) = samples.first().zip(samples.last()) else { return Vec::new() };
        let grid = Grid::covering(samples.iter().map(|projected| projected.position.xy()), self.step_mm);

        let mut trials = Vec::new();
        for depth_mm in self.trial_depths(rearmost.position.z, foremost.position.z) {
            let plane = BackPlane { tilt_degrees, depth_mm };
            let costs = self.pricer.price(plane, &samples, grid, allows_overhang);
            let chin = match &self.adjustments.chin {
                ChinCurve::None => None,
                ChinCurve::Curve(curve) => Some(curve.clone()),
                ChinCurve::Automatic => self.best_chin_parabola(&costs.chin_costs),
            };
            trials.push(Trial { boundary: Boundary { plane, chin }, costs });
        }
        keep_cheapest(&mut trials, MAX_FINALISTS_PER_TILT);
        trials
    }

    /// The depths to try on a head that reaches from `back_mm` to `front_mm` along the plane's normal.
    fn trial_depths(&self, back_mm: f32, front_mm: f32) -> Vec<f32> {
        if let Some(depth_mm) = self.adjustments.depth_mm {
            return vec![depth_mm];
        }
        // No plane is tried in the rear third of the head.
        let first_mm = back_mm + (front_mm - back_mm) / 3.0;
        let step_count = ((front_mm - first_mm) / self.step_mm) as usize;
        (0..step_count).map(|step| first_mm + step as f32 * self.step_mm).collect()
    }

    /// The cheapest of some parabolas that are centred over the neck, or `None` if no curve is worth having.
    fn best_chin_parabola(&self, chin_costs: &CostMap) -> Option<SeamCurve> {
        let grid = chin_costs.grid;
        let half_width_mm = CHIN_HALF_WIDTH * self.surface.head_width_mm();
        // A chin is not looked for in the top third of the head.
        let rows = 0..2 * grid.rows / 3;
        let parabolas = rows.flat_map(|row| {
            let bottom = PlanePoint::new(self.neck.centre.x, grid.row_middle_y(row));
            CHIN_RISES.into_iter().filter_map(move |rise| parabola(bottom, half_width_mm, rise * half_width_mm))
        });
        argmin(parabolas, |curve| chin_costs.cost(curve)).filter(|curve| chin_costs.cost(curve) < -CHIN_CURVE_COST)
    }

    /// Refines a trial's chin curve, and adds the cost of any motion that it loses beyond what was foreseen.
    fn refine_and_check(&self, mut trial: Trial, allows_overhang: bool) -> Finalist {
        if self.adjustments.chin == ChinCurve::Automatic
            && let Some(chin) = &mut trial.boundary.chin
        {
            *chin = refine_symmetrically(&trial.costs.chin_costs, chin, MAX_CHIN_MOVE * self.surface.head_width_mm());
        }
        let unforeseen_cost =
            if allows_overhang { LOST_MOTION_COST * self.overhang_motion_in_core(&trial) } else { 0.0 };
        Finalist {
            cost: trial.cost() + unforeseen_cost,
            loses_chin: unforeseen_cost > CHIN_CURVE_COST,
            boundary: trial.boundary,
        }
    }

    /// The share of the motion seen from ahead that hangs clear of a trial's plane, and yet is joined to its core.
    fn overhang_motion_in_core(&self, trial: &Trial) -> f32 {
        let samples = self.project_unworn(trial.boundary.plane);
        let overhangs = Overhangs::new(&samples, trial.costs.chin_costs.grid, self.step_mm);
        let core = trial.boundary.core_region(self.surface);
        let lost = samples.iter().filter(|projected| overhangs.contains(projected) && core.contains(projected.sample));
        lost.map(|projected| projected.sample.visible_motion_share).sum()
    }

    /// The samples in a plane's coordinates, without those on worn things such as hair.
    fn project_unworn(&self, plane: BackPlane) -> Vec<Projected<'_>> {
        project(self.samples.iter().filter(|sample| !sample.is_worn), plane)
    }
}

/// Keeps the `count` cheapest trials, the cheapest first.
fn keep_cheapest(trials: &mut Vec<Trial>, count: usize) {
    trials.sort_by(|a, b| a.cost().total_cmp(&b.cost()));
    trials.truncate(count);
}
