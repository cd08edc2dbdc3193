//! One mask or the core, still unhollowed, as a field on a grid that is negative in its material.
//!
//! Whatever cannot be seen from outside counts as solid, which fuses teeth and closes holes whatever the mesh's
//! faults. The body overshoots the back plane and the seams a little, and is later cut to them exactly.
//!
//! All is in *plane space*, in millimetres: the masks' backs lie at Z = 0, and "behind" means at lower Z. The *front*
//! is the area of that plane that the masks rest on. It ends at the *chin curve*, if there is one, below which the neck
//! belongs to the core. A *lid* is a surface that closes a hole in the skin, such as the neck.

use anyhow::{Result, ensure};
use rayon::prelude::*;
use understudy_model::{Bounds, MaskCut, Point, Progress, Triangle, area_normal, corners, sample_triangle};

use super::{air::find_air, head::Head, regions::Regions, thickness::ThicknessMap};
use crate::{
    edge_crossings::EdgeCrossings,
    grid::{Grid, MAX_NODES},
    marching_cubes::sharp_isosurface,
    signed_distance::signed_distances,
    solid::{Solid, components_by_volume},
    solid_field::{MIN_DISTANCE_BAND_STEPS, blurred_air, solid_value},
};

/// A sheet with nothing behind it is made this thick, or thicker on a coarse grid.
const SHEET_MM: f32 = 0.56;
/// The body reaches this many grid steps beyond the faces that are cut exactly, so that its rounded edges are cut off.
const OVERSHOOT_STEPS: f32 = 2.3;
/// The gap between a mask and the neck: at the wall along the chin curve, and behind a chin that hangs in front of it.
const CHIN_WALL_CLEARANCE_MM: f32 = 0.05;
const OVERHANG_CLEARANCE_MM: f32 = 0.45;
/// The core may stand this far in front of the height map of its own skin, so that the map cannot cut that skin.
const CORE_HEIGHT_TOLERANCE_MM: f32 = 0.15;
/// A loose feature, such as a brow, that hovers over the skin by no more than this is joined to it.
const MAX_HOVER_MM: f32 = 0.8;
/// It is joined wherever its unit normal points backward by more than this, so that its outline stays sharp.
const MIN_BACKWARDNESS: f32 = 0.8;
/// A feature that is still loose after meshing is joined across a gap of up to this.
const MAX_ISLAND_GAP_MM: f32 = 8.0;
/// One that is no larger than this is a crumb, and is dropped.
const MAX_CRUMB_MM3: f64 = 0.3;
/// A search for the far side of a gap takes in this many more nodes, for the material at both its ends.
const GAP_END_NODES: usize = 3;
/// A part's grid covers the lids' vertices that lie within this distance of the part's region.
const LID_MARGIN_MM: f32 = 1.0;

/// How finely a body is made.
#[derive(Clone, Copy)]
pub struct Resolution {
    /// The grid's step, unless the part is so large that it would have more than `max_nodes`.
    pub step_mm: f32,
    pub max_nodes: f32,
    /// In finding what can be seen from outside, only every so many of the view directions is looked from.
    pub view_stride: usize,
}

pub struct Body {
    pub grid: Grid,
    field: Vec<f32>,
    is_core: bool,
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
        let band_mm = SHEET_MM.max(MIN_DISTANCE_BAND_STEPS * grid.step);
        let distances = signed_distances(&grid, &head.topology(), &positions, band_mm);
        let is_air = find_air(head, &grid, &positions, &distances, resolution.view_stride, progress)?;
        let mut field = blurred_air(&grid, band_mm, |node| is_air[node]);
        field.par_iter_mut().zip(&distances).zip(&is_air).for_each(|((value, &distance), &is_air)| {
            *value = solid_value(is_air, distance, *value);
        });

        let mut body = Self { grid, field, is_core: part == head.core(), positions };
        body.fill_cavities_at_plane();
        if !body.is_core {
            body.join_hovering_features(&head.parts[part].loose);
        }
        body.confine_to_region(regions, part);
        Ok(body)
    }

    /// Its surface. Features that are still loose are first joined to what lies behind them, which alters the field.
    pub fn mesh(&mut self, head: &Head) -> Result<Solid> {
        let crossings = EdgeCrossings::find(&self.grid, &self.field, &self.positions, &head.triangles);
        let mut surface = sharp_isosurface(&self.grid, &self.field, &crossings);
        let island_vertices: Vec<u32> = components_by_volume(&surface.vertices, &surface.triangles)
            .into_iter()
            .skip(1)
            .filter(|island| island.volume_mm3 > MAX_CRUMB_MM3)
            .flat_map(|island| island.triangles)
            .flatten()
            .collect();
        if !island_vertices.is_empty() {
            for vertex in island_vertices {
                self.fill_behind(surface.vertices[vertex as usize], MAX_ISLAND_GAP_MM);
            }
            surface = sharp_isosurface(&self.grid, &self.field, &crossings);
        }
        Solid::new(&surface.vertices, &surface.triangles)
    }

    /// How far the material reaches from the plane without a break: forward for a mask, and backward for the core.
    pub fn thickness(&self) -> ThicknessMap {
        let Grid { origin, step, size: [_, _, depth] } = self.grid;
        let layer_len = self.grid.layer_len();
        let last_behind_plane = ((-origin.z / step) as usize).min(depth - 2);
        let thickness_at = |column: usize| {
            let is_solid = |&layer: &usize| self.field[column + layer * layer_len] < 0.0;
            let last_solid = if self.is_core {
                (0..=last_behind_plane).rev().take_while(is_solid).last()
            } else {
                (last_behind_plane + 1..depth).take_while(is_solid).last()
            };
            last_solid.map_or(0.0, |layer| (origin.z + layer as f32 * step).abs() + step / 2.0)
        };
        ThicknessMap::new(self.grid, (0..layer_len).into_par_iter().map(thickness_at).collect())
    }

    /// Whether a point is in the material, the overshoot included.
    pub fn contains(&self, point: Point) -> bool {
        self.grid.nearest_node(point).is_some_and(|node| self.field[node] < 0.0)
    }

    /// Gives a floor to any cavity that reaches the plane, such as a deep mouth. It fills the air near the plane that
    /// cannot be reached from the grid's sides, or for the core from its back, without passing in front of that floor.
    fn fill_cavities_at_plane(&mut self) {
        let [width, height, depth] = self.grid.size;
        let layers = (((MaskCut::FLOOR_MM - self.grid.origin.z) / self.grid.step).ceil() as usize).min(depth);
        let field = &mut self.field[..layers * width * height];
        let mut seeds: Vec<usize> =
            (0..layers * height).flat_map(|row| [row * width, row * width + width - 1]).collect();
        if self.is_core {
            seeds.extend(0..width * height);
        }
        let is_reached = flood_fill_air(&self.grid, field, seeds);
        for (value, is_reached) in field.iter_mut().zip(is_reached) {
            if *value >= 0.0 && !is_reached {
                *value = -self.grid.step / 2.0;
            }
        }
    }

    /// Fills the narrow gaps behind the backward-facing triangles of loose meshes.
    fn join_hovering_features(&mut self, loose: &[Triangle]) {
        for &triangle in loose {
            let normal = area_normal(&self.positions, triangle);
            if -normal.z > MIN_BACKWARDNESS * normal.norm() {
                let vertices = corners(&self.positions, triangle);
                sample_triangle(vertices, self.grid.step / 2.0, |point| self.fill_behind(point, MAX_HOVER_MM));
            }
        }
    }

    /// Fills the air between a point and the next material behind it, if that is near enough.
    fn fill_behind(&mut self, point: Point, max_gap_mm: f32) {
        let Some(start) = self.grid.nearest_node(point) else { return };
        let node_count = (max_gap_mm / self.grid.step).ceil() as usize + GAP_END_NODES;
        let column = (0..=start).rev().step_by(self.grid.layer_len()).take(node_count);
        let from_gap: Vec<usize> = column.skip_while(|&node| self.field[node] < 0.0).collect();
        let Some(gap_len) = from_gap.iter().position(|&node| self.field[node] < 0.0) else { return };
        for &node in &from_gap[..gap_len] {
            self.field[node] = -self.grid.step / 2.0;
        }
    }

    /// Takes away what belongs to other parts, but for the overshoot.
    fn confine_to_region(&mut self, regions: &Regions, part: usize) {
        /// What is the same for all the nodes that differ only in Z. The distances are negative inside.
        struct Column {
            to_front: f32,
            to_seams: f32,
            core_height: f32,
        }
        let Self { grid, is_core, .. } = *self;
        let overshoot_mm = OVERSHOOT_STEPS * grid.step;
        let column_at = |node: usize| {
            let point = grid.position(node).xy();
            let to_seams = if is_core { 0.0 } else { regions.distance_to_seams(part, point) };
            Column { to_front: regions.distance_to_front(point), to_seams, core_height: regions.core_height(point) }
        };
        let columns: Vec<Column> = (0..grid.layer_len()).into_par_iter().map(column_at).collect();
        self.field.par_chunks_mut(columns.len()).enumerate().for_each(|(layer, values)| {
            let z = grid.origin.z + layer as f32 * grid.step;
            for (value, &Column { to_front, to_seams, core_height }) in values.iter_mut().zip(&columns) {
                let outside_region = if !is_core {
                    // A mask stays out of the neck, between its seams, and in front of the plane.
                    let in_neck = (to_front + CHIN_WALL_CLEARANCE_MM).min(core_height + OVERHANG_CLEARANCE_MM - z);
                    in_neck.max(to_seams - overshoot_mm).max(-z - overshoot_mm)
                } else if to_front > grid.step {
                    // Outside the front, the core may stand as far forward as its own skin does.
                    z - (core_height + CORE_HEIGHT_TOLERANCE_MM).max(0.0)
                } else {
                    // Within the front, the core stays behind the plane.
                    (z - overshoot_mm).min(-to_front - overshoot_mm)
                };
                *value = value.max(outside_region);
            }
        });
    }
}

/// A grid that covers the part's skin and the plane, with room for the overshoot.
fn grid_for(head: &Head, regions: &Regions, part: usize, positions: &[Point], resolution: Resolution) -> Result<Grid> {
    let is_core = part == head.core();
    let is_near_region = |point: &Point| {
        if is_core {
            point.z < LID_MARGIN_MM || regions.distance_to_front(point.xy()) > 0.0
        } else {
            point.z > -LID_MARGIN_MM && regions.distance_to_back(part, point.xy()) < LID_MARGIN_MM
        }
    };
    let skin = head.parts[part].vertex_ids.iter().map(|&vertex| positions[vertex as usize]);
    let lids = head.lid_vertices(positions).iter().copied().filter(is_near_region);
    let mut bounds = Bounds::of(skin.chain(lids));
    bounds.high.z = bounds.high.z.max(0.0);
    bounds.low.z = if is_core { bounds.low.z.min(0.0) } else { 0.0 };
    let step_mm = resolution.step_mm.max((bounds.size().product() / resolution.max_nodes).cbrt());
    let grid = Grid::covering(bounds.grown(SHEET_MM + (OVERSHOOT_STEPS + 1.0) * step_mm), step_mm);
    // The count is taken in floating point, where it cannot overflow.
    ensure!(grid.size.iter().map(|&size| size as f32).product::<f32>() < MAX_NODES as f32, "it is too large");
    Ok(grid)
}

/// Which nodes are joined to a seed through air, by a scanline flood fill. `field` is the grid's first layers.
fn flood_fill_air(grid: &Grid, field: &[f32], seeds: Vec<usize>) -> Vec<bool> {
    let [_, width, layer_len] = grid.strides();
    let mut is_reached = vec![false; field.len()];
    let mut pending = seeds;
    // Each run of air along a row is taken at once, and looks for more in the four rows around it.
    while let Some(node) = pending.pop() {
        let is_new_air = |node: usize| !is_reached[node] && field[node] >= 0.0;
        if !is_new_air(node) {
            continue;
        }
        let row_start = node - node % width;
        let start = (row_start..node).rev().take_while(|&other| is_new_air(other)).last().unwrap_or(node);
        let end = (node..row_start + width).take_while(|&other| is_new_air(other)).last().unwrap_or(node) + 1;
        let beside_start = [start.wrapping_sub(width), start + width, start.wrapping_sub(layer_len), start + layer_len];
        for first in beside_start.into_iter().filter(|&first| first < field.len()) {
            let starts_run = |&other: &usize| is_new_air(other) && (other == first || !is_new_air(other - 1));
            pending.extend((first..first + end - start).filter(starts_run));
        }
        is_reached[start..end].fill(true);
    }
    is_reached
}
