//! Finds the best seam that divides one cell of a face into two masks.
//!
//! A *cell* is one of the regions into which earlier seams have divided the plane of the masks' backs. A good seam
//! separates motions that are independent, crosses no eye or mouth, and leaves both masks room for a magnet. Every
//! straight line across the cell is given an estimate. The most promising are then bent to follow the stillest skin
//! near them, and the cheapest result wins.
//!
//! All of this is written for a level seam. For an upright one, X and Y are swapped first, so "height" then means X,
//! and the line is left straight. Costs are measured on *samples*, which are points spread evenly over the head.

use rayon::prelude::*;
use understudy_model::{Bounds, DividingSeam, PlanePoint, Point, SeamCurve, numeric::vector::argmin};

use super::{
    cost_map::{CURVE_POINTS, CostMap, CostMapBuilder},
    crossing_costs::crossing_costs,
    curve_fit::{parabola, refine_freely, refine_symmetrically},
    face::Face,
    grid::Grid,
    magnet_room::MagnetRoom,
    mirrored_curve::cheapest_mirrored_curve,
    motion_split::MotionSplit,
    projection::Projected,
};

/// Costs are gathered on a grid whose squares are this share of the head's size, about as far apart as the samples.
const GRID_SPACING: f32 = 0.007;
/// The cost of a line whose two sides move as one, or that has no motion on one side. Such a seam saves no pieces.
const COUPLED_MOTION_COST: f32 = 3.0;
/// The cost of each eye that the face's first seam leaves below it. The eyes go with the brows, or every blink would
/// need a mouth of its own.
const EYE_BELOW_SEAM_COST: f32 = 3.0;
/// The cost of dividing a vanishingly small cell rather than the whole face, so that large cells are divided first.
const SMALL_CELL_COST: f32 = 0.6;
/// A line's estimate lets it step aside by this many rows of the grid, since it will be bent later.
const LEEWAY_ROWS: usize = 6;
/// This share of the estimate is taken with no such leeway, so that a line which needs no bending is preferred.
const STRAIGHT_SHARE: f32 = 0.1;
/// This many of the lines with the best estimates are bent, which is the slow step.
const LINES_TO_BEND: usize = 10;
/// The cost of turning by one radian at a control point. It is low, so that a seam may wind round what moves.
const BENDING_COST: f32 = 0.03;
/// The cost of bending a line so far that all the motion changes sides, which would undo the choice of that line.
const CHANGED_SIDE_COST: f32 = 3.0;
/// How far the global search may bend a line, in head sizes. Refining the result may move it half as far again.
const MAX_BEND: f32 = 0.15;
/// A curve with this many control points can wind between features that lie close together. It is harder for the user
/// to adjust, so it has this extra cost.
const WINDING_CURVE_POINTS: usize = 13;
const WINDING_COST: f32 = 0.02;

/// Which way a seam runs.
#[derive(Clone, Copy, PartialEq)]
pub enum Orientation {
    /// From side to side, between an upper and a lower mask.
    Level,
    /// From top to bottom, between a left and a right mask.
    Upright,
}

impl Orientation {
    /// Takes a point from the back plane's coordinates to those in which the seam is level.
    fn make_level(self, point: Point) -> Point {
        match self {
            Self::Level => point,
            Self::Upright => point.yxz(),
        }
    }
}

/// A cell that is to be divided, and which way.
#[derive(Clone, Copy)]
pub struct Halving {
    pub cell: usize,
    pub orientation: Orientation,
}

/// A seam, with a cost that can be compared with those of seams in other cells.
pub struct PricedSeam {
    pub seam: DividingSeam,
    pub cost: f32,
}

struct PricedCurve {
    curve: SeamCurve,
    cost: f32,
}

/// The cheapest seam for a halving, given the seams before it. `None` if the cell is too small, or if no line is
/// allowed.
pub fn best_seam(face: &Face, earlier_seams: &[DividingSeam], halving: Halving) -> Option<PricedSeam> {
    let cell = Cell::new(face, earlier_seams, halving);
    let crossing_map = cell.crossing_costs.build(BENDING_COST);
    let mut rows: Vec<usize> = (0..cell.grid.rows).filter(|&row| cell.allows_line(row)).collect();
    rows.sort_by(|&a, &b| cell.estimate(a, &crossing_map).total_cmp(&cell.estimate(b, &crossing_map)));
    rows.truncate(LINES_TO_BEND);

    let share_of_face = cell.samples.len() as f32 / face.samples.len() as f32;
    let seam_from_line = |&row: &usize| {
        let PricedCurve { curve, cost } = cell.bend_line(cell.grid.row_top_y(row))?;
        let cost = cost + cell.coupling_cost(row) + SMALL_CELL_COST * (1.0 - share_of_face);
        Some(PricedSeam { seam: DividingSeam { curve, cell: halving.cell }, cost })
    };
    let candidates: Vec<PricedSeam> = rows.par_iter().filter_map(seam_from_line).collect();
    argmin(candidates, |candidate| candidate.cost)
}

/// One cell with all its measures, in coordinates in which the seam is level.
/// A straight line is named by the row of the grid along whose top it runs.
struct Cell<'a> {
    face: &'a Face<'a>,
    orientation: Orientation,
    samples: Vec<Projected<'a>>,
    grid: Grid,
    crossing_costs: CostMapBuilder,
    motion_split: MotionSplit,
    magnet_room: MagnetRoom,
    /// The heights of the user's seeds that lie in the cell. Each seed marks a part of its own.
    seed_heights: Vec<f32>,
    /// The pupils that the seam should pass under. There are none unless it is the face's first seam, and level.
    pupils: Vec<PlanePoint>,
}

impl<'a> Cell<'a> {
    fn new(face: &'a Face<'a>, earlier_seams: &[DividingSeam], Halving { cell, orientation }: Halving) -> Self {
        let make_level = |point: Point| orientation.make_level(point);
        let is_in_cell = |point: Point| DividingSeam::cell_at(earlier_seams, point.xy()) == cell;
        let samples: Vec<Projected> = face
            .samples
            .iter()
            .filter(|projected| is_in_cell(projected.position))
            .map(|&Projected { sample, position, normal }| Projected {
                sample,
                position: make_level(position),
                normal: make_level(normal),
            })
            .collect();
        let seeds = face.settings.seeds.iter().map(|&seed| face.plane.to_plane_space(seed.into()));
        let seed_heights = seeds.filter(|&seed| is_in_cell(seed)).map(|seed| make_level(seed).y).collect();
        let pupils = if earlier_seams.is_empty() && orientation == Orientation::Level {
            face.head.components.pupils().map(|pupil| face.plane.to_plane_space(pupil).xy()).collect()
        } else {
            Vec::new()
        };
        let on_plane = samples.iter().map(|projected| projected.position.xy());
        let grid = Grid::covering(on_plane, GRID_SPACING * face.surface.head_size_mm());
        Self {
            crossing_costs: crossing_costs(face, &samples, grid, make_level),
            motion_split: MotionSplit::of(&samples, grid, face.surface, &face.head.motion),
            magnet_room: MagnetRoom::new(&samples, grid, face.room.magnet_scale),
            face,
            orientation,
            samples,
            grid,
            seed_heights,
            pupils,
        }
    }

    /// If the user gave seeds, a line must have some on each side. In a symmetric cut, an upright line must be central.
    fn allows_line(&self, row: usize) -> bool {
        let settings = self.face.settings;
        let height = self.grid.row_top_y(row);
        let seeds_below = self.seed_heights.iter().filter(|&&seed_height| seed_height < height).count();
        let respects_seeds = settings.seeds.is_empty() || (1..self.seed_heights.len()).contains(&seeds_below);
        let must_be_central = settings.symmetric && self.orientation == Orientation::Upright;
        let is_central = (height - self.face.surface.skin_bounds.centre().x).abs() <= self.grid.cell_mm / 2.0;
        respects_seeds && (is_central || !must_be_central)
    }

    /// A quick estimate of what a line will cost once it has been bent.
    fn estimate(&self, row: usize, crossing_map: &CostMap) -> f32 {
        let eyes_below = self.pupils.iter().filter(|pupil| pupil.y < self.grid.row_top_y(row)).count();
        EYE_BELOW_SEAM_COST * eyes_below as f32
            + self.coupling_cost(row)
            + self.magnet_room.cost_of_row(row)
            + STRAIGHT_SHARE * crossing_map.crossing_cost_of_row(row, 0)
            + (1.0 - STRAIGHT_SHARE) * crossing_map.crossing_cost_of_row(row, LEEWAY_ROWS)
    }

    /// The cost of how much the two sides of a line move together.
    fn coupling_cost(&self, row: usize) -> f32 {
        COUPLED_MOTION_COST * self.motion_split.normalised_cuts[row]
    }

    /// The best curve near the line at a height, in the back plane's own coordinates. Its cost leaves out the coupling.
    fn bend_line(&self, height: f32) -> Option<PricedCurve> {
        let (costs, constant_cost) = self.costs_near_line(height);
        let cost_of = |curve: &SeamCurve| constant_cost + costs.cost(curve) + self.magnet_room.cost_of_curve(curve);

        let max_bend_mm = MAX_BEND * self.face.surface.head_size_mm();
        let positions = self.samples.iter().map(|projected| projected.position);
        let span = Bounds::of(positions.filter(|position| (position.y - height).abs() < max_bend_mm));
        let half_width_mm = span.size().x / 2.0;
        let line = parabola(PlanePoint::new(span.centre().x, height), half_width_mm, 0.0)?;

        if self.orientation == Orientation::Upright {
            // An upright seam is left straight, because any wave would show down the middle of a face.
            let ends = [span.low.x, span.high.x].map(|along| PlanePoint::new(height, along));
            return Some(PricedCurve { curve: SeamCurve::through(&ends).ok()?, cost: cost_of(&line) });
        }
        let refine = if self.face.settings.symmetric { refine_symmetrically } else { refine_freely };
        let fit = |point_count: usize, extra_cost: f32| {
            let start = cheapest_mirrored_curve(&costs, line.middle(), half_width_mm, max_bend_mm, point_count)?;
            let curve = refine(&costs, &start, max_bend_mm / 2.0);
            Some(PricedCurve { cost: cost_of(&curve) + extra_cost, curve })
        };
        let fits = [fit(CURVE_POINTS, 0.0), fit(WINDING_CURVE_POINTS, WINDING_COST)];
        argmin(fits.into_iter().flatten(), |fitted| fitted.cost)
    }

    /// The cost map for curves that are bent from the line at a height, and a constant to add to each of its costs.
    ///
    /// A map can charge only for what lies below a curve. So what belongs below is charged to every curve in the
    /// constant, and refunded by the map where it does lie below.
    fn costs_near_line(&self, height: f32) -> (CostMap, f32) {
        let mut costs = self.crossing_costs.clone();
        let mut constant_cost = self.magnet_room.add_intrusion_costs(&mut costs);
        for &pupil in &self.pupils {
            costs.add_cost_if_below(pupil, EYE_BELOW_SEAM_COST);
        }
        for (projected, activity_share) in self.samples.iter().zip(&self.motion_split.activity_shares) {
            let cost_of_changing_side = CHANGED_SIDE_COST * activity_share;
            if projected.position.y < height {
                constant_cost += cost_of_changing_side;
                costs.add_cost_if_below(projected.position.xy(), -cost_of_changing_side);
            } else {
                costs.add_cost_if_below(projected.position.xy(), cost_of_changing_side);
            }
        }
        (costs.build(BENDING_COST), constant_cost)
    }
}
