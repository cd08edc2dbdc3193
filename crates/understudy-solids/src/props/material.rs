//! A prop's material before it is trimmed to fit, as a field on a grid that is negative inside.
//!
//! A ball is rolled through the open air around the mesh, and whatever it cannot reach is material. That follows the
//! outside as it was modelled, fuses strands, and fills the space between a wig and the scalp, whether or not the mesh
//! is closed. Sheets and strands that are then too thin to print are thickened, and the head is taken out.

use std::slice;

use anyhow::{Result, ensure};
use rayon::prelude::*;
use understudy_model::{Bounds, Point, Progress};

use super::{cut_outs::opaque_surface, head::PrintedHead, prop::Prop, shadow::Obstacle, sight::Sight};
use crate::{
    grid::{Grid, MAX_NODES},
    signed_distance::{MeshTopology, signed_distances},
};

/// The grid's step, unless the prop is so large that it would have more than so many nodes.
const FINEST_STEP_MM: f32 = 0.2;
const MAX_PROP_NODES: f32 = 8e6;
/// Sheets and strands are made this thick, at which resin survives handling. On a coarse grid they are made so many
/// steps thick, or they would break up.
const THICKNESS_MM: f32 = 0.8;
const MIN_THICKNESS_STEPS: f32 = 3.0;
/// The gap between a prop and what it sits on, which leaves room for glue or a coat of paint. On a coarse grid it is
/// this share of a step, which is more than the error of meshing.
const CLEARANCE_MM: f32 = 0.15;
const MIN_CLEARANCE_STEPS: f32 = 0.5;
/// The rolling ball grows by up to this many steps where there is room, since a larger one leaves a smoother surface.
const BALL_GROWTH_STEPS: f32 = 2.0;
/// Cut-outs are followed with triangles whose longest side is this many steps.
const CUT_OUT_DETAIL_STEPS: f32 = 2.0;
/// Distances to the head are exact for this many steps. Beyond that, what can be seen tells its inside from its outside.
const HEAD_BAND_STEPS: f32 = 3.0;
/// A gap of up to this between a prop and the head can be filled. Modellers often leave a hat hovering by so much.
pub const MAX_HOVER_MM: f32 = 2.5;
/// The following are in radii, a radius being half the least thickness. Material is thick where it lies this deep.
const THICK_DEPTH: f32 = 0.75;
/// Surface is thin if it is farther than this from thick material. The square corner of a thick body is not.
const MIN_THIN_DISTANCE: f32 = 2.0;
/// Thickening fades out between these distances from thin surface, so that it reaches the body that a sheet springs from.
const FADE_START: f32 = 1.25;
const FADE_END: f32 = 2.5;
/// One in this many of the nodes on the surface stands for what shows. It is prime, so as not to fall in with the rows.
const SHOWN_NODE_STRIDE: usize = 7;

pub struct PropMaterial {
    pub grid: Grid,
    pub field: Vec<f32>,
    /// The gap that is left to the head.
    pub clearance_mm: f32,
    /// Samples of the surface that can be seen on the puppet. Their shares add up to one, unless there are none.
    pub shown: Vec<ShownNode>,
    /// The distance to the head's solids, negative inside. It is known as far out as a prop may hover.
    head_distances: Vec<f32>,
}

/// A node just under the surface.
#[derive(Clone, Copy)]
pub struct ShownNode {
    pub node: usize,
    /// The share of the prop's appearance that it stands for, which grows with the number of views that show it.
    pub share: f32,
}

impl PropMaterial {
    pub fn new(prop: &Prop, head: &PrintedHead, progress: &Progress) -> Result<Self> {
        let grid = grid_for(prop)?;
        let radius_mm = least_thickness_mm(grid.step) / 2.0;
        let opaque = opaque_surface(&prop.mesh, &prop.positions, CUT_OUT_DETAIL_STEPS * grid.step);
        let surface = Obstacle { positions: &opaque.positions, triangles: &opaque.triangles };
        let head_solids: Vec<Obstacle> = head.solids().map(Obstacle::of).collect();
        let sight = Sight::new(&grid, &head_solids, surface);
        progress.check_cancelled()?;

        let (mut distances, head_distances) = rayon::join(
            || distances_to(&grid, surface, largest_ball_mm(&grid, radius_mm)),
            || distances_to_head(&grid, &head_solids, &sight),
        );
        for distance in &mut distances {
            *distance = distance.abs();
        }
        progress.check_cancelled()?;

        let ball_radii = room_for_ball(&grid, &sight, &distances, &head_distances, radius_mm);
        let field = roll_ball(&grid, &ball_radii, radius_mm);
        progress.check_cancelled()?;

        let clearance_mm = CLEARANCE_MM.max(MIN_CLEARANCE_STEPS * grid.step);
        let mut material = Self { grid, field, clearance_mm, shown: Vec::new(), head_distances };
        material.take_out_head();
        material.thicken(&distances, radius_mm);
        material.take_out_head();
        material.shown = material.sample_what_shows(&sight);
        Ok(material)
    }

    /// Fills the gap wherever the prop hovers near the head.
    pub fn reach_to_head(&mut self) {
        let to_prop = self.grid.distance_transform(MAX_HOVER_MM, |node| self.field[node] < 0.0);
        let gaps = to_prop.iter().zip(&self.head_distances).map(|(to_prop, to_head)| to_prop + to_head.max(0.0));
        let gaps = self.grid.box_blurred(gaps.collect());
        for ((value, gap), &to_head) in self.field.iter_mut().zip(gaps).zip(&self.head_distances) {
            if to_head > 0.0 && gap < MAX_HOVER_MM {
                *value = value.min(gap - MAX_HOVER_MM);
            }
        }
        self.take_out_head();
    }

    fn take_out_head(&mut self) {
        for (value, to_head) in self.field.iter_mut().zip(&self.head_distances) {
            *value = value.max(self.clearance_mm - to_head);
        }
    }

    /// Thickens thin places on both sides of the mesh, and outward alone where they lie on the head. `distances` are
    /// those to the mesh.
    fn thicken(&mut self, distances: &[f32], radius_mm: f32) {
        let Self { grid, head_distances, .. } = &*self;
        let reach_mm = 2.0 * FADE_END * radius_mm;
        let to_thick = grid.distance_transform(reach_mm, |node| self.field[node] < -THICK_DEPTH * radius_mm);
        let is_thin = |node: usize| {
            distances[node] < grid.step / 2.0
                && head_distances[node] > 0.0
                && to_thick[node] > MIN_THIN_DISTANCE * radius_mm
        };
        let to_thin = grid.box_blurred(grid.distance_transform(reach_mm, is_thin));
        let to_head = grid.box_blurred(head_distances.clone());

        let layer_top_mm = self.clearance_mm + 2.0 * radius_mm;
        self.field.par_iter_mut().enumerate().for_each(|(node, value)| {
            let strength = ((FADE_END - to_thin[node] / radius_mm) / (FADE_END - FADE_START)).min(1.0);
            if strength > 0.0 {
                *value = value.min(distances[node] - strength * radius_mm);
            }
            let layer_on_head = to_thin[node].max(to_head[node]) - layer_top_mm;
            *value = value.min(layer_on_head);
        });
    }

    fn sample_what_shows(&self, sight: &Sight) -> Vec<ShownNode> {
        let Self { grid, field, .. } = self;
        let is_on_surface = |&node: &usize| field[node] < 0.0 && grid.neighbours(node).any(|other| field[other] >= 0.0);
        let nodes: Vec<usize> = (0..field.len()).filter(is_on_surface).step_by(SHOWN_NODE_STRIDE).collect();
        let view_counts: Vec<usize> =
            nodes.par_iter().map(|&node| sight.count_views_of(grid.position(node), grid.step)).collect();
        let total: usize = view_counts.iter().sum();
        let seen = nodes.into_iter().zip(view_counts).filter(|&(_, count)| count > 0);
        seen.map(|(node, count)| ShownNode { node, share: count as f32 / total as f32 }).collect()
    }
}

fn least_thickness_mm(step_mm: f32) -> f32 {
    THICKNESS_MM.max(MIN_THICKNESS_STEPS * step_mm)
}

fn largest_ball_mm(grid: &Grid, radius_mm: f32) -> f32 {
    radius_mm + BALL_GROWTH_STEPS * grid.step
}

/// A grid with room around the prop for the ball, for thickening, and for reaching to the head.
fn grid_for(prop: &Prop) -> Result<Grid> {
    let bounds = Bounds::of(prop.positions.iter().copied());
    let step_mm = FINEST_STEP_MM.max((bounds.size().product() / MAX_PROP_NODES).cbrt());
    let margin_mm = MAX_HOVER_MM.max(2.0 * least_thickness_mm(step_mm)) + step_mm;
    let grid = Grid::covering(bounds.grown(margin_mm), step_mm);
    // The count is taken in floating point, where it cannot overflow.
    ensure!(grid.size.iter().map(|&size| size as f32).product::<f32>() < MAX_NODES as f32, "it is too large");
    Ok(grid)
}

/// Distances within a band, which are negative behind the nearest triangle, and infinite beyond the band.
fn distances_to(grid: &Grid, surface: Obstacle, band_mm: f32) -> Vec<f32> {
    let Obstacle { positions, triangles } = surface;
    let all_triangles = 0..triangles.len();
    let open_sides = vec![[false; 3]; triangles.len()];
    let topology = MeshTopology { triangles, open_sides: &open_sides, components: slice::from_ref(&all_triangles) };
    signed_distances(grid, &topology, positions, band_mm)
}

/// Signed distances to the head, in which the hollows of its solids count as inside.
fn distances_to_head(grid: &Grid, solids: &[Obstacle], sight: &Sight) -> Vec<f32> {
    let band_mm = HEAD_BAND_STEPS * grid.step;
    let mut distances = vec![f32::INFINITY; grid.node_count()];
    for &solid in solids {
        for (least, distance) in distances.iter_mut().zip(distances_to(grid, solid, band_mm)) {
            *least = least.min(distance);
        }
    }
    distances.par_iter_mut().enumerate().for_each(|(node, distance)| {
        if *distance > 0.0 && sight.is_inside_head(grid.position(node)) {
            *distance = -distance.min(band_mm);
        }
    });
    let rough_distances = grid.distance_transform(MAX_HOVER_MM + band_mm, |node| distances[node] <= 0.0);
    for (distance, rough) in distances.iter_mut().zip(rough_distances) {
        if distance.is_infinite() {
            *distance = rough.max(band_mm);
        }
    }
    distances
}

/// For each node, the radius of the largest ball around it that holds only open air and the head. It is zero for a node
/// that is not in the open air itself. `radius_mm` is that of the smallest ball that is rolled.
fn room_for_ball(grid: &Grid, sight: &Sight, distances: &[f32], head_distances: &[f32], radius_mm: f32) -> Vec<f32> {
    let is_clear = |node: usize| distances[node] > radius_mm && head_distances[node] > 0.0;
    let coverage = |node: usize| f32::from(is_clear(node) && sight.is_covered(grid.position(node)));
    let covered: Vec<f32> = (0..grid.node_count()).into_par_iter().map(coverage).collect();
    // Specks of cover in the open air would each leave a crumb, so a node counts only if most of those around it do.
    let mostly_covered = grid.box_blurred(covered.clone());
    let largest_mm = largest_ball_mm(grid, radius_mm);
    let to_covered = grid.distance_transform(largest_mm, |node| mostly_covered[node] > 0.5);
    let room_at = |node: usize| {
        if is_clear(node) && covered[node] == 0.0 { distances[node].min(to_covered[node]) } else { 0.0 }
    };
    (0..grid.node_count()).into_par_iter().map(room_at).collect()
}

/// The field of all that lies outside the balls that are larger than `radius_mm`. It is true to a depth of that radius.
fn roll_ball(grid: &Grid, ball_radii: &[f32], radius_mm: f32) -> Vec<f32> {
    let is_ball = |node: usize| ball_radii[node] > radius_mm;
    let largest_mm = largest_ball_mm(grid, radius_mm);
    let offsets = offsets_within(grid, largest_mm + radius_mm);
    let mut field: Vec<f32> = ball_radii.iter().map(|&room| if room > radius_mm { room } else { -radius_mm }).collect();
    // A ball of the largest size adds nothing to those around it, unless it is the last before the material.
    let shapes_surface = |&node: &usize| ball_radii[node] < largest_mm || !grid.neighbours(node).all(is_ball);
    for centre in (0..grid.node_count()).filter(|&node| is_ball(node)).filter(shapes_surface) {
        let ball_mm = ball_radii[centre];
        for &(offset, distance_mm) in offsets.iter().take_while(|(_, distance_mm)| *distance_mm < ball_mm + radius_mm) {
            if let Some(value) = field.get_mut(centre.wrapping_add_signed(offset)) {
                *value = value.max(ball_mm - distance_mm);
            }
        }
    }
    field
}

/// For each node within a distance of another, the difference of their indices and their distance, nearest first.
fn offsets_within(grid: &Grid, max_distance_mm: f32) -> Vec<(isize, f32)> {
    let max_steps = (max_distance_mm / grid.step) as isize;
    let [_, row_len, layer_len] = grid.strides().map(|stride| stride as isize);
    let mut offsets = Vec::new();
    for z in -max_steps..=max_steps {
        for y in -max_steps..=max_steps {
            for x in -max_steps..=max_steps {
                let distance_mm = grid.step * Point::new(x as f32, y as f32, z as f32).norm();
                offsets.push((x + y * row_len + z * layer_len, distance_mm));
            }
        }
    }
    offsets.retain(|&(_, distance_mm)| distance_mm <= max_distance_mm);
    offsets.sort_by(|(_, a), (_, b)| a.total_cmp(b));
    offsets
}
