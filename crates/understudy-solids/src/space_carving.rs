//! Space carving: finds the grid nodes that are air, because they can be seen from outside the head.
//!
//! Each call of [`carve`] takes the depth map of one view, and marks the nodes that lie between the viewer and the
//! surface. Heights in a depth map grow toward the viewer. A pixel's *floor* is the height above which all is certainly
//! air, and is minus infinity where the view passes the head altogether. It is plus infinity where the view ends on the
//! back of a triangle, which shows nothing to be air.
//!
//! For speed, nodes are grouped in cubic blocks and pixels in square tiles. Most blocks are wholly hidden or wholly
//! clear, which a look at a few tiles settles.

use rayon::prelude::*;
use understudy_model::{DepthMap, Point};

use crate::grid::Grid;

/// Callers let the air spread this far round corners after carving, to make up for the directions between the views.
pub const AIR_SPREAD_MM: f32 = 1.0;
/// The nodes along a block's side. One plane of a block must fit in the bits of a `u64`.
const BLOCK_SIDE: usize = 6;
const NODES_IN_PLANE: usize = BLOCK_SIDE * BLOCK_SIDE;
/// The pixels along a tile's side. A block then covers only a few tiles, and not much besides its own pixels.
const TILE_SIDE: usize = 4;

/// What the views so far have shown of a node.
#[derive(Clone, Copy, PartialEq)]
pub enum Visibility {
    /// No view has seen it, so it counts as material.
    Unseen,
    /// Air that has some surface behind it in every view that sees it, as in a mouth.
    Cavity,
    /// Air that some view sees with nothing behind it.
    Open,
}

/// The blocks about which another view could still tell something new.
pub struct PendingBlocks {
    /// One list for each layer of blocks along Z.
    layers: Vec<Vec<Block>>,
}

/// A cube of nodes. Each bit mask is one plane of it, row after row, and covers only the nodes that may be air.
struct Block {
    /// The grid coordinates of its first node. Its Z is that of the layer that holds it.
    x: usize,
    y: usize,
    unseen: [u64; BLOCK_SIDE],
    /// The nodes that are unseen or in a cavity.
    not_open: [u64; BLOCK_SIDE],
}

impl PendingBlocks {
    /// All the blocks of a grid. Nodes that fail `may_be_air` stay unseen in every view.
    pub fn new(grid: &Grid, may_be_air: impl Fn(usize) -> bool + Sync) -> Self {
        let [width, height, depth] = grid.size;
        let layer_at = |z: usize| {
            let mut blocks = Vec::new();
            for y in (0..height).step_by(BLOCK_SIDE) {
                for x in (0..width).step_by(BLOCK_SIDE) {
                    blocks.push(Block::new(grid, [x, y, z], &may_be_air));
                }
            }
            blocks
        };
        Self { layers: (0..depth).into_par_iter().step_by(BLOCK_SIDE).map(layer_at).collect() }
    }

    /// Stops testing the nodes that have been seen at all, for a caller that treats cavities as open air.
    pub fn drop_seen_nodes(&mut self) {
        for layer in &mut self.layers {
            layer.retain_mut(|block| {
                block.not_open = block.unseen;
                block.unseen != [0; BLOCK_SIDE]
            });
        }
    }
}

impl Block {
    fn new(grid: &Grid, [x, y, z]: [usize; 3], may_be_air: &impl Fn(usize) -> bool) -> Self {
        let [width, height, depth] = grid.size;
        let mut unseen = [0; BLOCK_SIDE];
        for (mask, plane) in unseen.iter_mut().zip(z..depth) {
            for row in 0..BLOCK_SIDE.min(height - y) {
                let row_start = x + width * (y + row + height * plane);
                for column in 0..BLOCK_SIDE.min(width - x) {
                    *mask |= u64::from(may_be_air(row_start + column)) << (row * BLOCK_SIDE + column);
                }
            }
        }
        Self { x, y, unseen, not_open: unseen }
    }
}

/// Updates each node's `visibility` with what one view shows, and drops the blocks that are now all open air.
pub fn carve(grid: &Grid, depth_map: &DepthMap, pending: &mut PendingBlocks, visibility: &mut [Visibility]) {
    let view = View::new(grid, depth_map);
    let slabs = visibility.par_chunks_mut(BLOCK_SIDE * grid.layer_len());
    slabs.zip(&mut pending.layers).enumerate().for_each(|(layer, (slab, blocks))| {
        blocks.retain_mut(|block| view.carve_block(block, layer * BLOCK_SIDE, slab));
    });
}

/// The lowest and the highest floor in some area of a depth map.
#[derive(Clone, Copy)]
struct FloorRange {
    lowest: f32,
    highest: f32,
}

impl FloorRange {
    const EMPTY: Self = Self { lowest: f32::INFINITY, highest: f32::NEG_INFINITY };

    #[inline]
    fn union(self, other: Self) -> Self {
        Self { lowest: self.lowest.min(other.lowest), highest: self.highest.max(other.highest) }
    }
}

/// A depth map with the grid projected into it. Its points and offsets are in map space: column, row and height.
struct View<'a> {
    grid: &'a Grid,
    depth_map: &'a DepthMap,
    floors: Vec<f32>,
    tiles: Vec<FloorRange>,
    tiles_across: usize,
    /// The grid's origin, and one step along each of its axes.
    origin: Point,
    steps: [Point; 3],
    /// From a block's first node to the corners of the block's bounding box.
    to_block_low: Point,
    to_block_high: Point,
    /// From the first node of a block's plane to the node of each bit: in map space, and in grid indices.
    bit_offsets: [Point; NODES_IN_PLANE],
    bit_nodes: [usize; NODES_IN_PLANE],
}

impl<'a> View<'a> {
    fn new(grid: &'a Grid, depth_map: &'a DepthMap) -> Self {
        let floors = depth_map.free_space_heights();
        let [width, height] = depth_map.size;
        let tiles_across = width.div_ceil(TILE_SIDE);
        let mut tiles = vec![FloorRange::EMPTY; tiles_across * height.div_ceil(TILE_SIDE)];
        for (row, row_floors) in floors.chunks(width).enumerate() {
            let row_tiles = &mut tiles[row / TILE_SIDE * tiles_across..];
            for (tile, tile_floors) in row_tiles.iter_mut().zip(row_floors.chunks(TILE_SIDE)) {
                for &floor in tile_floors {
                    *tile = tile.union(FloorRange { lowest: floor, highest: floor });
                }
            }
        }
        let steps = [Point::x(), Point::y(), Point::z()].map(|axis| depth_map.project_offset(axis * grid.step));
        let block_edges = steps.map(|step| step * (BLOCK_SIDE - 1) as f32);
        let bit_offset = |bit: usize| steps[0] * (bit % BLOCK_SIDE) as f32 + steps[1] * (bit / BLOCK_SIDE) as f32;
        Self {
            grid,
            depth_map,
            floors,
            tiles,
            tiles_across,
            origin: depth_map.project(grid.origin),
            steps,
            to_block_low: block_edges.iter().map(|edge| edge.inf(&Point::zeros())).sum(),
            to_block_high: block_edges.iter().map(|edge| edge.sup(&Point::zeros())).sum(),
            bit_offsets: std::array::from_fn(bit_offset),
            bit_nodes: std::array::from_fn(|bit| bit % BLOCK_SIDE + bit / BLOCK_SIDE * grid.size[0]),
        }
    }

    /// The range of floors in all the tiles that a box overlaps.
    #[inline]
    fn floors_under(&self, low: Point, high: Point) -> FloorRange {
        let [columns, rows] = [0, 1].map(|axis| {
            let last_pixel = (high[axis] as usize).min(self.depth_map.size[axis] - 1);
            low[axis] as usize / TILE_SIDE..last_pixel / TILE_SIDE + 1
        });
        let mut range = FloorRange::EMPTY;
        for row in rows {
            for column in columns.clone() {
                range = range.union(self.tiles[row * self.tiles_across + column]);
            }
        }
        range
    }

    /// Carves one block, and says whether it is still pending. `slab` is the visibility of the block's whole layer,
    /// which begins at the grid coordinate `first_z`.
    #[inline]
    fn carve_block(&self, block: &mut Block, first_z: usize, slab: &mut [Visibility]) -> bool {
        let [step_x, step_y, step_z] = self.steps;
        let first_node = self.origin + step_x * block.x as f32 + step_y * block.y as f32 + step_z * first_z as f32;
        let low = first_node + self.to_block_low;
        let high = first_node + self.to_block_high;
        let floors = self.floors_under(low, high);
        let is_all_hidden = high.z <= floors.lowest;
        if is_all_hidden {
            return true;
        }
        let is_all_open = floors.highest == f32::NEG_INFINITY
            && self.depth_map.pixel_index(low).is_some()
            && self.depth_map.pixel_index(high).is_some();
        // With a floor under the whole block, this view has nothing to add about a node that was seen before.
        let may_show_open_air = floors.lowest == f32::NEG_INFINITY;
        for (z, plane) in slab.chunks_mut(self.grid.layer_len()).enumerate() {
            let to_test = if may_show_open_air { block.not_open[z] } else { block.unseen[z] };
            let mut open = if is_all_open { to_test } else { 0 };
            let mut seen = open;
            let plane_start = first_node + step_z * z as f32;
            for bit in set_bits(to_test & !open) {
                let node = plane_start + self.bit_offsets[bit];
                let floor = self.depth_map.pixel_index(node).map_or(f32::INFINITY, |pixel| self.floors[pixel]);
                seen |= u64::from(node.z > floor) << bit;
                open |= u64::from(floor == f32::NEG_INFINITY) << bit;
            }
            let from_block = &mut plane[block.x + self.grid.size[0] * block.y..];
            for bit in set_bits(seen & !open) {
                from_block[self.bit_nodes[bit]] = Visibility::Cavity;
            }
            for bit in set_bits(open) {
                from_block[self.bit_nodes[bit]] = Visibility::Open;
            }
            block.unseen[z] &= !seen;
            block.not_open[z] &= !open;
        }
        block.not_open != [0; BLOCK_SIDE]
    }
}

/// The positions of the bits that are set, lowest first.
fn set_bits(mut mask: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (mask != 0).then_some(mask.trailing_zeros() as usize);
        mask &= mask.wrapping_sub(1);
        bit
    })
}
