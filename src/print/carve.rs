//! Marks the nodes that one view shows to be air. Most blocks of nodes are settled by one test.

use rayon::prelude::*;

use super::{grid::Grid, sight::Sight};
use crate::model::Point;

/// Nodes along a block's side, and pixels along a tile's.
const SIDE: usize = 6;
const TILE: usize = 4;

#[derive(Clone, Copy, PartialEq)]
pub enum Space {
    Unseen,
    /// Air with some surface behind it from every direction, as in a mouth.
    Cavity,
    Open,
}

/// Nodes of which some are not yet known to be open air.
pub struct Block {
    x: usize,
    y: usize,
}

impl Block {
    /// A list for each layer of blocks.
    pub fn all(grid: &Grid) -> Vec<Vec<Self>> {
        let layer = || {
            (0..grid.size[1])
                .step_by(SIDE)
                .flat_map(|y| (0..grid.size[0]).step_by(SIDE).map(move |x| Self { x, y }))
                .collect()
        };
        (0..grid.size[2].div_ceil(SIDE)).map(|_| layer()).collect()
    }
}

pub fn carve(grid: &Grid, sight: &Sight, blocks: &mut [Vec<Block>], space: &mut [Space]) {
    let (floors, [width, height]) = (sight.floors(), sight.size);
    // The lowest and the highest floor in each tile.
    let across = width.div_ceil(TILE);
    let mut tiles = vec![(f32::INFINITY, f32::NEG_INFINITY); across * height.div_ceil(TILE)];
    for (row, floors) in floors.chunks(width).enumerate() {
        for (tile, floors) in tiles[row / TILE * across..].iter_mut().zip(floors.chunks(TILE)) {
            *tile = floors.iter().fold(*tile, |tile, &floor| (tile.0.min(floor), tile.1.max(floor)));
        }
    }
    let (origin, steps) =
        (sight.place(grid.origin), [Point::x(), Point::y(), Point::z()].map(|axis| sight.stride(axis * grid.step)));
    let place = |[x, y, z]: [usize; 3]| origin + steps[0] * x as f32 + steps[1] * y as f32 + steps[2] * z as f32;
    let [back, forth] = [Point::inf, Point::sup]
        .map(|end| steps.iter().map(|step| end(&(step * (SIDE - 1) as f32), &Point::zeros())).sum::<Point>());
    space.par_chunks_mut(SIDE * grid.strides()[2]).zip(blocks).enumerate().for_each(|(layer, (space, blocks))| {
        let depth = space.len() / grid.strides()[2];
        blocks.retain(|&Block { x, y }| {
            let corner = place([x, y, layer * SIDE]);
            let (low, high) = (corner + back, corner + forth);
            let [columns, rows] = [0, 1]
                .map(|axis| low[axis] as usize / TILE..(high[axis] as usize).min(sight.size[axis] - 1) / TILE + 1);
            let under =
                rows.flat_map(|row| columns.clone().map(move |column| row * across + column)).map(|tile| tiles[tile]);
            let (lowest, highest) = under
                .fold((f32::INFINITY, f32::NEG_INFINITY), |range, tile| (range.0.min(tile.0), range.1.max(tile.1)));
            let is_mapped = sight.index(low).is_some() && sight.index(high).is_some();
            let (is_clear, mut is_open) = (is_mapped && highest == f32::NEG_INFINITY, true);
            if high.z <= lowest && !is_clear {
                return true;
            }
            for (z, y) in (0..depth).flat_map(|z| (y..grid.size[1].min(y + SIDE)).map(move |y| (z, y))) {
                let row = &mut space[grid.size[0] * (y + grid.size[1] * z)..][x..grid.size[0].min(x + SIDE)];
                if is_clear {
                    row.fill(Space::Open);
                    continue;
                }
                let mut at = place([x, y, layer * SIDE + z]);
                for node in row {
                    let floor = sight.index(at).map_or(f32::INFINITY, |pixel| floors[pixel]);
                    if at.z > floor && *node != Space::Open {
                        *node = if floor.is_finite() { Space::Cavity } else { Space::Open };
                    }
                    is_open &= *node == Space::Open;
                    at += steps[0];
                }
            }
            !is_open
        });
    });
}
