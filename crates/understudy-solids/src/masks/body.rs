//! One part of the solid head, as a field on a grid in plane space that is negative in its material.
//!
//! Whatever cannot be seen from outside counts as solid, which fuses teeth and closes holes whatever the mesh's
//! faults. The body reaches a little beyond the plane and the seams, to which it is later cut exactly.

use anyhow::{Result, ensure};
use rayon::prelude::*;
use understudy_model::{Bounds, DepthMap, MaskCut, Point, Progress, area_normal, corners, scatter, view_directions};

use super::{head::Head, regions::Regions, thickness::ThicknessMap};
use crate::{
    Solid,
    carve::{Block, Space, carve},
    contour::sharp_contour,
    crossings::Crossings,
    distance::signed_distances,
    grid::Grid,
    solid::bodies,
};

/// A sheet with nothing behind it is made this thick.
const SHEET_MM: f32 = 0.56;
/// Air is taken to reach this far round corners, for the directions that lie between those tried.
const PENUMBRA_MM: f32 = 1.0;
/// How far the body reaches beyond the faces that are cut exactly, in grid steps.
const OVERSHOOT_STEPS: f32 = 2.3;
/// Between a mask and the neck: at the wall along the chin curve, and behind a chin that hangs in front of it.
const CHIN_WALL_CLEARANCE_MM: f32 = 0.05;
const OVERHANG_CLEARANCE_MM: f32 = 0.45;
/// The core may stand this far in front of its own skin as the relief has it, which leaves that skin untouched.
const RELIEF_TOLERANCE_MM: f32 = 0.15;
/// A feature that hovers over the skin by no more than this is joined to it wherever its back faces the plane.
const HOVER_MM: f32 = 0.8;
const MIN_BACKWARDNESS: f32 = 0.8;
/// A feature that is still loose is joined across a gap of up to this, unless it is a crumb.
const MAX_GAP_MM: f32 = 8.0;
const CRUMB_MM3: f64 = 0.3;
/// More nodes than this would take gigabytes.
const MAX_NODES: usize = 120_000_000;

/// How finely a body is made.
#[derive(Clone, Copy)]
pub struct Resolution {
    /// The grid's step, unless the part is so large that it would have more than `max_nodes`.
    pub step_mm: f32,
    pub max_nodes: f32,
    /// Only every so many of the usual directions is looked from.
    pub view_stride: usize,
}

pub struct Body {
    pub grid: Grid,
    pub field: Vec<f32>,
    /// The head's vertices, with the piece in place.
    positions: Vec<Point>,
}

impl Body {
    /// `piece` is the part's vertices, in head space.
    pub fn new(
        head: &Head,
        regions: &Regions,
        part: usize,
        piece: &[Point],
        resolution: Resolution,
        progress: &Progress,
    ) -> Result<Self> {
        let positions = head.posed(part, piece);
        let grid = grid_for(head, regions, part, &positions, resolution)?;
        let reach_mm = SHEET_MM.max(1.8 * grid.step);
        let distances = signed_distances(&grid, &head.surfaces(), &positions, reach_mm);
        let is_air = find_air(head, &grid, &positions, &distances, resolution, progress)?;
        let mut body =
            Self { field: solid_field(&grid, &distances, &is_air, reach_mm), grid, positions: positions.clone() };

        let is_core = part == head.core();
        body.fill_cavities_at_plane(is_core);
        if !is_core {
            for &triangle in &head.parts[part].loose {
                let normal = area_normal(&positions, triangle);
                if -normal.z > MIN_BACKWARDNESS * normal.norm() {
                    scatter(corners(&positions, triangle), grid.step / 2.0, |point| body.fill_behind(point, HOVER_MM));
                }
            }
        }
        body.confine(regions, (!is_core).then_some(part));
        Ok(body)
    }

    /// Its surface, with loose features joined to what lies behind them.
    pub fn solid(&mut self, head: &Head) -> Result<Solid> {
        let crossings = Crossings::find(&self.grid, &self.field, &self.positions, &head.triangles);
        let (vertices, triangles) = sharp_contour(&self.grid, &self.field, &crossings);
        let islands = bodies(&vertices, &triangles).into_iter().skip(1).filter(|(volume, _)| *volume > CRUMB_MM3);
        let island_vertices: Vec<u32> = islands.flat_map(|(_, triangles)| triangles).flatten().collect();
        if island_vertices.is_empty() {
            return Solid::new(&vertices, &triangles);
        }
        for vertex in island_vertices {
            self.fill_behind(vertices[vertex as usize], MAX_GAP_MM);
        }
        let (vertices, triangles) = sharp_contour(&self.grid, &self.field, &crossings);
        Solid::new(&vertices, &triangles)
    }

    /// How far the material reaches from the plane without a break: forward, or backward for the core.
    pub fn thickness(&self, is_core: bool) -> ThicknessMap {
        let Grid { origin, step, size } = self.grid;
        let layer = size[0] * size[1];
        let at_plane = ((-origin.z / step) as usize).min(size[2] - 2);
        let in_column = |column: usize| {
            let is_solid = |&z: &usize| self.field[column + z * layer] < 0.0;
            let last = match is_core {
                true => (0..=at_plane).rev().take_while(is_solid).last(),
                false => (at_plane + 1..size[2]).take_while(is_solid).last(),
            };
            last.map_or(0.0, |z| (origin.z + z as f32 * step).abs() + step / 2.0)
        };
        ThicknessMap::new(self.grid, (0..layer).into_par_iter().map(in_column).collect())
    }

    pub fn contains(&self, point: Point) -> bool {
        self.grid.nearest(point).is_some_and(|node| self.field[node] < 0.0)
    }

    /// Fills the air near the plane that cannot be reached from the sides without passing in front of it.
    fn fill_cavities_at_plane(&mut self, is_core: bool) {
        let [width, height, depth] = self.grid.size;
        let layers = (((MaskCut::FLOOR_MM - self.grid.origin.z) / self.grid.step).ceil() as usize).min(depth);
        let field = &mut self.field[..layers * width * height];
        let mut is_open = vec![false; field.len()];
        let mut pending: Vec<usize> =
            (0..layers * height).flat_map(|row| [row * width, row * width + width - 1]).collect();
        if is_core {
            pending.extend(0..width * height);
        }
        // Each run of air along a row is taken at once, and looks for more in the four rows around it.
        while let Some(node) = pending.pop() {
            let is_new = |node: usize| !is_open[node] && field[node] >= 0.0;
            if !is_new(node) {
                continue;
            }
            let row = node - node % width;
            let start = (row..node).rev().take_while(|&other| is_new(other)).last().unwrap_or(node);
            let end = (node..row + width).take_while(|&other| is_new(other)).last().unwrap_or(node) + 1;
            for stride in [width, width * height] {
                for first in
                    [start.wrapping_sub(stride), start + stride].into_iter().filter(|&first| first < field.len())
                {
                    let starts_run = |&other: &usize| is_new(other) && (other == first || !is_new(other - 1));
                    pending.extend((first..first + end - start).filter(starts_run));
                }
            }
            is_open[start..end].fill(true);
        }
        for (value, _) in field.iter_mut().zip(is_open).filter(|(value, is_open)| **value >= 0.0 && !is_open) {
            *value = -self.grid.step / 2.0;
        }
    }

    /// Fills the air between a point and the next material behind it, if that is near enough.
    fn fill_behind(&mut self, point: Point, max_gap_mm: f32) {
        let Some(start) = self.grid.nearest(point) else { return };
        let column = (0..=start).rev().step_by(self.grid.strides()[2]);
        let steps = (max_gap_mm / self.grid.step).ceil() as usize + 1;
        let behind: Vec<usize> = column.take(steps + 2).skip_while(|&node| self.field[node] < 0.0).collect();
        let gap = behind.iter().position(|&node| self.field[node] < 0.0).unwrap_or(0);
        for &node in &behind[..gap] {
            self.field[node] = -self.grid.step / 2.0;
        }
    }

    /// Takes away what belongs to other parts, but for the overshoot. With no mask it is the core.
    fn confine(&mut self, regions: &Regions, mask: Option<usize>) {
        struct Column {
            to_front: f32,
            to_seams: f32,
            core_height: f32,
        }
        let grid = self.grid;
        let overshoot_mm = OVERSHOOT_STEPS * grid.step;
        let column = |index: usize| {
            let point = grid.point(index).xy();
            let to_seams = mask.map_or(0.0, |part| regions.distance_to_seams(part, point));
            Column { to_front: regions.distance_to_front(point), to_seams, core_height: regions.core_height(point) }
        };
        let columns: Vec<Column> = (0..grid.strides()[2]).into_par_iter().map(column).collect();
        self.field.par_chunks_mut(columns.len()).enumerate().for_each(|(layer, values)| {
            let z = grid.origin.z + layer as f32 * grid.step;
            for (value, &Column { to_front, to_seams, core_height }) in values.iter_mut().zip(&columns) {
                let limit = if mask.is_some() {
                    let in_neck = (to_front + CHIN_WALL_CLEARANCE_MM).min(core_height + OVERHANG_CLEARANCE_MM - z);
                    in_neck.max(to_seams - overshoot_mm).max(-z - overshoot_mm)
                } else if to_front > grid.step {
                    z - (core_height + RELIEF_TOLERANCE_MM).max(0.0)
                } else {
                    (z - overshoot_mm).min(-to_front - overshoot_mm)
                };
                *value = value.max(limit);
            }
        });
    }
}

fn grid_for(head: &Head, regions: &Regions, part: usize, positions: &[Point], resolution: Resolution) -> Result<Grid> {
    let is_core = part == head.core();
    let is_own = |point: &Point| {
        let to_front = regions.distance_to_front(point.xy());
        match is_core {
            true => point.z < 1.0 || to_front > 0.0,
            false => point.z > -1.0 && regions.distance_to_back(part, point.xy()) < 1.0,
        }
    };
    let skin = head.parts[part].vertex_ids.iter().map(|&vertex| positions[vertex as usize]);
    let mut bounds = Bounds::of(skin.chain(head.lid_vertices(positions).iter().copied().filter(is_own)));
    bounds.high.z = bounds.high.z.max(0.0);
    bounds.low.z = if is_core { bounds.low.z.min(0.0) } else { 0.0 };
    let step_mm = resolution.step_mm.max((bounds.size().product() / resolution.max_nodes).cbrt());
    let grid = Grid::over(bounds.grown(SHEET_MM + (OVERSHOOT_STEPS + 1.0) * step_mm), step_mm);
    ensure!(grid.size.iter().map(|&size| size as f32).product::<f32>() < MAX_NODES as f32, "it is too large");
    Ok(grid)
}

/// Which nodes can be seen from outside the head, or lie just round a corner from one that can.
fn find_air(
    head: &Head,
    grid: &Grid,
    positions: &[Point],
    distances: &[f32],
    resolution: Resolution,
    progress: &Progress,
) -> Result<Vec<bool>> {
    let mut space = vec![Space::Unseen; grid.len()];
    let mut blocks = Block::all(grid, |node| distances[node] >= 0.0);
    let far_corner = grid.size.map(|size| size - 1);
    let corners = (0..8).map(|corner| grid.at(std::array::from_fn(|axis| (corner >> axis & 1) * far_corner[axis])));
    for direction in view_directions().into_iter().step_by(resolution.view_stride) {
        progress.check()?;
        let mut map = DepthMap::new(direction, corners.clone(), grid.step, grid.step);
        map.draw(positions, &head.triangles);
        map.draw(positions, &head.eyeballs);
        carve(grid, &map, &mut blocks, &mut space);
        Block::forget_seen(&mut blocks);
    }

    let mut is_air: Vec<bool> = space.iter().map(|&space| space != Space::Unseen).collect();
    let could_be_air = |is_air: &[bool], node: usize| !is_air[node] && distances[node] >= 0.0;
    let touches_air = |&node: &usize| could_be_air(&is_air, node) && grid.neighbours(node).any(|other| is_air[other]);
    let mut front: Vec<usize> = (0..grid.len()).into_par_iter().filter(touches_air).collect();
    for &node in &front {
        is_air[node] = true;
    }
    for _ in 1..(PENUMBRA_MM / grid.step).ceil() as usize {
        for node in std::mem::take(&mut front).into_iter().flat_map(|node| grid.neighbours(node)) {
            if could_be_air(&is_air, node) {
                is_air[node] = true;
                front.push(node);
            }
        }
    }
    Ok(is_air)
}

/// The distance to the surface where one bounds the air. Elsewhere, as deep in a mouth, the share of air nearby.
fn solid_field(grid: &Grid, distances: &[f32], is_air: &[bool], reach_mm: f32) -> Vec<f32> {
    let mut field = grid.smoothed(is_air.iter().map(|&is_air| if is_air { reach_mm } else { -reach_mm }).collect());
    field.par_iter_mut().zip(distances).zip(is_air).for_each(|((value, &distance), &is_air)| {
        *value = match is_air {
            true if distance.is_finite() => distance.max(1e-4),
            true => value.max(1e-2),
            false if distance < 0.0 => distance,
            false => value.min(-1e-2),
        };
    });
    field
}
