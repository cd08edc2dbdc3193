//! Marks the nodes that one view shows to be air. Most blocks of nodes are settled by one test.

use rayon::prelude::*;
use understudy_model::{DepthMap, Point};

use super::grid::Grid;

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

/// Nodes of which some are not yet known to be open air. Each mask is one plane of them, row after row.
pub struct Block {
    x: usize,
    y: usize,
    unseen: [u64; SIDE],
    unopened: [u64; SIDE],
}

impl Block {
    /// A list for each layer of blocks. The nodes that cannot be air stay unseen.
    pub fn all(grid: &Grid, may_be_air: impl Fn(usize) -> bool + Sync) -> Vec<Vec<Self>> {
        let [width, height, depth] = grid.size;
        let block = |x: usize, y: usize, z: usize| {
            let mut unseen = [0; SIDE];
            for (mask, plane) in unseen.iter_mut().zip(z..depth) {
                for down in 0..SIDE.min(height - y) {
                    let row = x + width * (y + down + height * plane);
                    for along in 0..SIDE.min(width - x) {
                        *mask |= u64::from(may_be_air(row + along)) << (down * SIDE + along);
                    }
                }
            }
            Self { x, y, unseen, unopened: unseen }
        };
        let corners = || (0..height).step_by(SIDE).flat_map(|y| (0..width).step_by(SIDE).map(move |x| (x, y)));
        (0..depth).into_par_iter().step_by(SIDE).map(|z| corners().map(|(x, y)| block(x, y, z)).collect()).collect()
    }

    /// Asks no more about the nodes that have been seen, for a caller to whom a cavity is as good as open air.
    pub fn forget_seen(layers: &mut [Vec<Self>]) {
        for layer in layers {
            layer.retain_mut(|block| {
                block.unopened = block.unseen;
                block.unseen != [0; SIDE]
            });
        }
    }
}

fn bits(mut mask: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (mask != 0).then_some(mask.trailing_zeros() as usize);
        mask &= mask.wrapping_sub(1);
        bit
    })
}

pub fn carve(grid: &Grid, sight: &DepthMap, blocks: &mut [Vec<Block>], space: &mut [Space]) {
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
    let offsets: [Point; SIDE * SIDE] =
        std::array::from_fn(|bit| steps[0] * (bit % SIDE) as f32 + steps[1] * (bit / SIDE) as f32);
    let nodes: [usize; SIDE * SIDE] = std::array::from_fn(|bit| bit % SIDE + bit / SIDE * grid.size[0]);
    space.par_chunks_mut(SIDE * grid.strides()[2]).zip(blocks).enumerate().for_each(|(layer, (space, blocks))| {
        blocks.retain_mut(|block| {
            let corner = place([block.x, block.y, layer * SIDE]);
            let (low, high) = (corner + back, corner + forth);
            let [columns, rows] = [0, 1]
                .map(|axis| low[axis] as usize / TILE..(high[axis] as usize).min(sight.size[axis] - 1) / TILE + 1);
            let under =
                rows.flat_map(|row| columns.clone().map(move |column| row * across + column)).map(|tile| tiles[tile]);
            let (lowest, highest) = under
                .fold((f32::INFINITY, f32::NEG_INFINITY), |range, tile| (range.0.min(tile.0), range.1.max(tile.1)));
            if high.z <= lowest {
                return true;
            }
            let is_clear = highest == f32::NEG_INFINITY && sight.index(low).is_some() && sight.index(high).is_some();
            for (z, plane) in space.chunks_mut(grid.strides()[2]).enumerate() {
                // With a floor under the whole block, this view has nothing to add about a node that was seen before.
                let asked = if lowest == f32::NEG_INFINITY { block.unopened[z] } else { block.unseen[z] };
                let (mut seen, mut open) = if is_clear { (asked, asked) } else { (0, 0) };
                let start = corner + steps[2] * z as f32;
                for bit in bits(asked & !open) {
                    let at = start + offsets[bit];
                    let floor = sight.index(at).map_or(f32::INFINITY, |pixel| floors[pixel]);
                    seen |= u64::from(at.z > floor) << bit;
                    open |= u64::from(floor == f32::NEG_INFINITY) << bit;
                }
                let plane = &mut plane[block.x + grid.size[0] * block.y..];
                bits(seen & !open).for_each(|bit| plane[nodes[bit]] = Space::Cavity);
                bits(open).for_each(|bit| plane[nodes[bit]] = Space::Open);
                block.unseen[z] &= !seen;
                block.unopened[z] &= !open;
            }
            block.unopened != [0; SIDE]
        });
    });
}
