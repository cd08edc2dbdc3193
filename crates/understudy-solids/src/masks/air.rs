//! Decides which grid nodes around a mask or the core are air, by space carving: a node is air if it can be seen from
//! outside the head, or if it lies just round a corner from one that can.

use anyhow::Result;
use rayon::prelude::*;
use understudy_model::{DepthMap, Point, Progress, view_directions};

use super::head::Head;
use crate::{
    grid::Grid,
    space_carving::{AIR_SPREAD_MM, PendingBlocks, Visibility, carve},
};

/// Whether each node is air. `positions` are the posed head's vertices, and `distances` the nodes' signed distances to
/// it; a node just behind a surface is never air. Only every `view_stride`th of the [`view_directions`] is looked from.
pub fn find_air(
    head: &Head,
    grid: &Grid,
    positions: &[Point],
    distances: &[f32],
    view_stride: usize,
    progress: &Progress,
) -> Result<Vec<bool>> {
    let mut visibility = vec![Visibility::Unseen; grid.node_count()];
    let mut pending = PendingBlocks::new(grid, |node| distances[node] >= 0.0);
    let corner_nodes = grid.box_corners(grid.size.map(|size| size - 1));
    for direction in view_directions().into_iter().step_by(view_stride) {
        progress.check_cancelled()?;
        let mut view = DepthMap::new(direction, corner_nodes, grid.step, grid.step);
        view.draw(positions, &head.triangles);
        view.draw(positions, &head.eyeballs);
        carve(grid, &view, &mut pending, &mut visibility);
        pending.drop_seen_nodes();
    }
    let mut is_air: Vec<bool> = visibility.iter().map(|&seen| seen != Visibility::Unseen).collect();
    spread_round_corners(grid, distances, &mut is_air);
    Ok(is_air)
}

/// Dilates the air, one layer of nodes at a time.
fn spread_round_corners(grid: &Grid, distances: &[f32], is_air: &mut [bool]) {
    let could_be_air = |is_air: &[bool], node: usize| !is_air[node] && distances[node] >= 0.0;
    let touches_air = |&node: &usize| could_be_air(is_air, node) && grid.neighbours(node).any(|other| is_air[other]);
    let mut frontier: Vec<usize> = (0..grid.node_count()).into_par_iter().filter(touches_air).collect();
    for &node in &frontier {
        is_air[node] = true;
    }
    for _ in 1..(AIR_SPREAD_MM / grid.step).ceil() as usize {
        for node in std::mem::take(&mut frontier).into_iter().flat_map(|node| grid.neighbours(node)) {
            if could_be_air(is_air, node) {
                is_air[node] = true;
                frontier.push(node);
            }
        }
    }
}
