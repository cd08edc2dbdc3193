//! A part's envelope: the space that its pieces may fill, and the grid that they are made on.
//!
//! The envelope is the same for all of a part's pieces, so any piece sits beside any piece of another part. Near a
//! seam its boundary stands square to the skin. Elsewhere it lies halfway to whatever the other parts' pieces can look
//! like. Positions are in head space, in millimetres.

use anyhow::{Result, ensure};
use rayon::prelude::*;
use understudy_model::{Bounds, CORE, DepthMap, Message, Point, Remedy, view_directions};

use super::{head::ShellHead, mount::MountLayout, seams::Seams};
use crate::{
    grid::{Grid, MAX_NODES},
    settings::Detail,
    shapes::Shape,
};

/// A piece may reach this far beyond the part's first pieces and still share their envelope.
pub const SLACK_MM: f32 = 0.5;
/// Distances under the skin are needed to the back of the wall, and are worked out to this far beyond it.
pub const BEYOND_WALL_MM: f32 = 1.0;
/// The air around all that is printed, so that its surface closes within the grid.
const GRID_MARGIN_MM: f32 = 0.5;
/// The grid is no finer than this, unless the wall needs it. Finer detail would not print.
const FINEST_STEP_MM: f32 = 0.2;
/// A large part gets a coarser grid, with about this many nodes. The core is made only once, so it can afford more.
const PIECE_NODE_BUDGET: f32 = 4e6;
const CORE_NODE_BUDGET: f32 = 12e6;
/// A wall spans at least this many steps, whatever the budget, so that the grid's error cannot breach it.
const MIN_STEPS_IN_WALL: f32 = 3.0;
/// A draft's step is this many times a print's, unless the wall needs a finer one.
const DRAFT_COARSENING: f32 = 2.0;

pub struct Envelope {
    pub grid: Grid,
    pub seams: Seams,
    /// For each node, the distance to the visible surfaces of the other parts, up to `BEYOND_WALL_MM` more than the
    /// wall.
    pub to_other_parts: Vec<f32>,
    /// For each node, how far beyond the nearest seam it lies along the skin; NaN away from the seams.
    pub beyond_seam: Vec<f32>,
    /// For each view direction, what is hidden by the other parts, the eyes and the lids over holes.
    pub views: Vec<DepthMap>,
    /// The other parts as seen from the direction in which this one comes off.
    pub obstacles_to_pull: DepthMap,
}

impl Envelope {
    /// The envelope of a part's first pieces, which are those that were planned with the cut, enlarged to take in
    /// `extra_points`. Fails if the wall is so thin, for the size of the part, that the grid would not fit in memory.
    pub fn new(
        head: &ShellHead,
        part: usize,
        mounts: &MountLayout,
        wall_mm: f32,
        detail: Detail,
        extra_points: &[Point],
    ) -> Result<Self> {
        let shell = &head.parts[part];
        let bounds = printed_bounds(head, part, mounts, wall_mm, extra_points).grown(GRID_MARGIN_MM);
        let node_budget = if shell.name == CORE { CORE_NODE_BUDGET } else { PIECE_NODE_BUDGET };
        let grid = choose_grid(bounds, node_budget, wall_mm, detail)?;

        let distance_outside = |point: &Point| (point - point.sup(&shell.bounds.low).inf(&shell.bounds.high)).norm();
        let farthest_outside_mm = extra_points.iter().map(distance_outside).fold(0.0, f32::max);
        let map_margin_mm = wall_mm + 2.0 * SLACK_MM + farthest_outside_mm;
        let view_from = |direction: Point| {
            let mut map = head.draw_other_parts(part, direction, map_margin_mm, grid.step);
            head.draw_occluders(&mut map);
            map
        };
        let band_mm = wall_mm + BEYOND_WALL_MM;
        let seams = Seams::of(head, part);
        Ok(Self {
            beyond_seam: seams.signed_distances(&grid, band_mm),
            to_other_parts: distances_to_other_parts(head, part, &grid, band_mm),
            views: view_directions().into_par_iter().map(view_from).collect(),
            obstacles_to_pull: head.draw_other_parts(part, shell.pull.direction, map_margin_mm, grid.step),
            seams,
            grid,
        })
    }
}

/// The box around all that a part's pieces can consist of: the wall, the bosses, and on the base the seats and struts.
fn printed_bounds(head: &ShellHead, part: usize, mounts: &MountLayout, wall_mm: f32, extra_points: &[Point]) -> Bounds {
    let mut boxes: Vec<Bounds> = mounts.bosses_of(part).map(|boss| boss.bounds()).collect();
    if part == mounts.base {
        boxes.extend(mounts.seats().map(|seat| seat.bounds()));
        boxes.extend(mounts.struts.iter().map(Shape::bounds));
    }
    let surface_points = head.parts[part].visible_points.iter().chain(extra_points).copied();
    boxes.push(Bounds::of(surface_points).grown(wall_mm + SLACK_MM));
    Bounds::of(boxes.into_iter().flat_map(|bounds| [bounds.low, bounds.high]))
}

fn choose_grid(bounds: Bounds, node_budget: f32, wall_mm: f32, detail: Detail) -> Result<Grid> {
    let max_step = wall_mm / MIN_STEPS_IN_WALL;
    let print_step = (bounds.size().product() / node_budget).cbrt().max(FINEST_STEP_MM).min(max_step);
    let step = match detail {
        Detail::Draft => (DRAFT_COARSENING * print_step).min(max_step),
        Detail::Print => print_step,
    };
    let grid = Grid::covering(bounds, step);
    ensure!(
        grid.node_count() < MAX_NODES,
        Message::with_remedy(
            format!("a wall of {wall_mm} mm is too thin for a part {:.0} mm across", bounds.size().max()),
            Remedy::ThickerWall
        )
    );
    Ok(grid)
}

/// Each node's distance to the nearest visible point of another part, up to `band_mm`, smoothed.
fn distances_to_other_parts(head: &ShellHead, part: usize, grid: &Grid, band_mm: f32) -> Vec<f32> {
    let mut is_on_other_part = vec![false; grid.node_count()];
    for &point in head.other_parts(part).flat_map(|other| &other.visible_points) {
        if let Some(node) = grid.nearest_node(point) {
            is_on_other_part[node] = true;
        }
    }
    grid.box_blurred(grid.distance_transform(band_mm, |node| is_on_other_part[node]))
}
