//! Divides the masks into parts by fair curves, as they are seen along the pull.
//!
//! Each round halves one part, across or down, at the line where the acting divides best, that crosses no eye and no
//! mouth, and that leaves both halves room for a magnet. The line is then bent to follow the stillest skin near it.

use rayon::prelude::*;
use understudy_model::{BackPlane, Bounds, DividingSeam, PlanePoint, Point, SeamCurve, numeric::vector::argmin};

use super::{
    Room,
    back_room::BackRoom,
    cost_map::{CURVE_POINTS, Cells, Charges, arch},
    mirrored_curve,
    projection::Projected,
    seam_prices::crossing_charges,
    surface::Surface,
    ties::Ties,
};
use crate::parts::{CutSettings, Head};

/// Curves are fitted on cells of this share of the head's size.
const CELL: f32 = 0.007;
/// The cost of a line whose two sides move as one, or that has no acting on one side.
const TIE_COST: f32 = 3.0;
const ABOVE_EYES_COST: f32 = 3.0;
/// So many of the most promising lines are bent, and then judged again.
const LINES_TO_BEND: usize = 10;
/// A line is judged as if it could step aside by this many cells, since it will be bent later.
const LEEWAY_CELLS: usize = 6;
/// The share of a line's cost that is still counted straight, so that a line which needs no bending is preferred.
const STRAIGHT_SHARE: f32 = 0.1;
/// Other things being equal, the largest part is the one that is halved.
const SMALL_PART_COST: f32 = 0.6;
/// The cost of turning by one radian at a point.
const BENDING_COST: f32 = 0.03;
/// The cost of bending a line so far that all the acting lies on the wrong side of it.
const WRONG_SIDE_COST: f32 = 3.0;
/// How far a line may be bent, in head sizes.
const MAX_BEND: f32 = 0.15;
/// A curve with this many points can wind between features that lie close together. It is harder to adjust.
const WINDING_CURVE_POINTS: usize = 13;
const WINDING_COST: f32 = 0.02;

pub struct Divider<'a> {
    pub head: &'a Head<'a>,
    pub surface: &'a Surface,
    pub settings: &'a CutSettings,
    pub room: Room,
    pub plane: BackPlane,
    /// Those of the masks.
    pub samples: &'a [Projected<'a>],
}

/// The best seam across one cell.
struct Offer {
    seam: DividingSeam,
    cost: f32,
}

/// One cell, in a frame in which the seam across it is level.
struct Region<'a> {
    samples: Vec<Projected<'a>>,
    is_upright: bool,
    /// For crossing its surface.
    charges: Charges,
    ties: Ties,
    room: BackRoom,
    /// Those that it must pass under. The eyes go with the brows, or every blink would need a mouth of its own.
    pupils: Vec<PlanePoint>,
}

/// The user's curves, each of which divides the cell in which its middle lies.
pub fn given_seams(curves: &[SeamCurve]) -> Vec<DividingSeam> {
    let mut seams = Vec::new();
    for curve in curves {
        seams.push(DividingSeam { cell: DividingSeam::cell_at(&seams, curve.middle()), curve: curve.clone() });
    }
    seams
}

impl Divider<'_> {
    /// `None` if the masks are too small to be divided so often.
    pub fn seams(&self, part_count: usize) -> Option<Vec<DividingSeam>> {
        let mut seams: Vec<DividingSeam> = Vec::new();
        while seams.len() + 1 < part_count {
            let ways = self.ways_to_halve(&seams, part_count);
            let offers: Vec<Offer> =
                ways.into_par_iter().filter_map(|(cell, is_upright)| self.offer(&seams, cell, is_upright)).collect();
            seams.push(argmin(offers, |offer| offer.cost)?.seam);
        }
        Some(seams)
    }

    /// Each cell that may be halved, with whether that is by an upright line.
    fn ways_to_halve(&self, seams: &[DividingSeam], part_count: usize) -> Vec<(usize, bool)> {
        let is_sided = |cell: usize| {
            seams
                .iter()
                .enumerate()
                .any(|(index, seam)| seam.curve.is_upright() && [seam.cell, index + 1].contains(&cell))
        };
        // A mirrored pair is never cut again, so enough whole bands must remain to reach the count.
        let bands = (0..=seams.len()).filter(|&cell| !is_sided(cell)).count();
        let bands_suffice = bands > 1 || seams.len() + 2 == part_count;
        let may_be_upright =
            (!seams.is_empty() || !self.settings.seeds.is_empty()) && (bands_suffice || !self.settings.symmetric);
        let cells = (0..=seams.len()).filter(|&cell| !(self.settings.symmetric && is_sided(cell)));
        cells
            .flat_map(|cell| [(cell, false), (cell, true)])
            .filter(|&(_, is_upright)| may_be_upright || !is_upright)
            .collect()
    }

    fn offer(&self, seams: &[DividingSeam], cell: usize, is_upright: bool) -> Option<Offer> {
        let turn = |point: Point| if is_upright { point.yxz() } else { point };
        let is_in_cell = |point: Point| DividingSeam::cell_at(seams, point.xy()) == cell;
        let samples: Vec<Projected> = (self.samples.iter().filter(|own| is_in_cell(own.position)))
            .map(|own| Projected { position: turn(own.position), normal: turn(own.normal), ..*own })
            .collect();
        let seeds = self.settings.seeds.iter().map(|&seed| self.plane.to_plane_space(seed.into()));
        let seed_heights: Vec<f32> = seeds.filter(|&seed| is_in_cell(seed)).map(|seed| turn(seed).y).collect();

        let cells = Cells::covering(samples.iter().map(|own| own.position.xy()), CELL * self.surface.size_mm());
        let charges = crossing_charges(self, &samples, cells, turn);
        let crossings = charges.summed(BENDING_COST);
        let ties = Ties::of(&samples, cells, self.surface, &self.head.motion);
        let room = BackRoom::new(&samples, cells, self.room.magnet);
        let pupils = self.head.components.pupils().map(|pupil| self.plane.to_plane_space(pupil).xy());
        let pupils = pupils.filter(|_| seams.is_empty() && !is_upright).collect();
        let region = Region { samples, is_upright, charges, ties, room, pupils };

        let height_of = |row: usize| cells.height_of(row) + cells.size_mm / 2.0;
        let is_allowed = |&row: &usize| {
            let seeds_below = seed_heights.iter().filter(|&&height| height < height_of(row)).count();
            let parts_seeds = self.settings.seeds.is_empty() || (1..seed_heights.len()).contains(&seeds_below);
            let is_central = (height_of(row) - self.surface.bounds.centre().x).abs() <= cells.size_mm / 2.0;
            parts_seeds && (is_central || !(is_upright && self.settings.symmetric))
        };
        let cost_of_division = |row: usize| TIE_COST * region.ties.of_row[row].unwrap_or(1.0);
        let estimate = |row: usize| {
            ABOVE_EYES_COST * region.pupils.iter().filter(|pupil| pupil.y < height_of(row)).count() as f32
                + cost_of_division(row)
                + region.room.cost_of_row(row)
                + STRAIGHT_SHARE * crossings.crossing_along(row, 0)
                + (1.0 - STRAIGHT_SHARE) * crossings.crossing_along(row, LEEWAY_CELLS)
        };
        let mut rows: Vec<usize> = (0..cells.rows).filter(is_allowed).collect();
        rows.sort_by(|&a, &b| estimate(a).total_cmp(&estimate(b)));
        let smallness = 1.0 - region.samples.len() as f32 / self.samples.len() as f32;
        let bent = |row: usize| {
            let (curve, cost) = self.bend(&region, height_of(row))?;
            let cost = cost + cost_of_division(row) + SMALL_PART_COST * smallness;
            Some(Offer { seam: DividingSeam { curve, cell }, cost })
        };
        argmin(rows.par_iter().take(LINES_TO_BEND).filter_map(|&row| bent(row)).collect::<Vec<Offer>>(), |offer| {
            offer.cost
        })
    }

    /// The curve that a level line is best bent to, and the cost of what it crosses and of what it moves to the other side.
    fn bend(&self, region: &Region, height: f32) -> Option<(SeamCurve, f32)> {
        let mut charges = region.charges.clone();
        let mut cost_with_all_above = region.room.defend(&mut charges);
        for &pupil in &region.pupils {
            charges.charge_if_below(pupil, ABOVE_EYES_COST);
        }
        for (own, activity) in region.samples.iter().zip(&region.ties.activity) {
            let belongs_below = own.position.y < height;
            let cost = WRONG_SIDE_COST * activity;
            charges.charge_if_below(own.position.xy(), if belongs_below { -cost } else { cost });
            cost_with_all_above += cost * f32::from(belongs_below);
        }
        let costs = charges.summed(BENDING_COST);
        let max_bend_mm = MAX_BEND * self.surface.size_mm();
        let positions = region.samples.iter().map(|own| own.position);
        let span = Bounds::of(positions.filter(|position| (position.y - height).abs() < max_bend_mm));
        let line = arch(PlanePoint::new(span.centre().x, height), span.size().x / 2.0, 0.0)?;
        if region.is_upright {
            // An upright seam runs down the middle of the face, where any wave would show.
            let upright = SeamCurve::through(&[span.low.x, span.high.x].map(|along| PlanePoint::new(height, along)));
            return Some((upright.ok()?, cost_with_all_above + costs.cost(&line) + region.room.cost_of_curve(&line)));
        }
        let fitted = |(point_count, extra_cost): (usize, f32)| {
            let start = mirrored_curve::cheapest(&costs, line.middle(), span.size().x / 2.0, max_bend_mm, point_count)?;
            let curve = costs.improve(&start, max_bend_mm / 2.0, self.settings.symmetric);
            let cost = cost_with_all_above + costs.cost(&curve) + region.room.cost_of_curve(&curve) + extra_cost;
            Some((curve, cost))
        };
        let kinds = [(CURVE_POINTS, 0.0), (WINDING_CURVE_POINTS, WINDING_COST)];
        argmin(kinds.into_iter().filter_map(fitted), |(_, cost)| *cost)
    }
}
