//! Prices a seam by how much room it leaves for magnets on the flat backs of the two masks that it divides.
//!
//! The back is measured on the rows of a grid, in coordinates in which the seam is level. A row gives room if the back
//! is wide enough there, counting only where the mask is thick enough for a magnet. *Room* is the total height of such
//! rows, in millimetres, and each side of the seam needs enough of it.

use understudy_model::{PlanePoint, SeamCurve};

use super::{cost_map::CostMapBuilder, grid::Grid, projection::Projected};

/// The usual magnet and a key (the bump that locates a mask) need a patch of the back this high and this wide, where
/// the mask is this thick.
const NEEDED_HEIGHT_MM: f32 = 8.5;
const NEEDED_WIDTH_MM: f32 = 14.0;
const NEEDED_THICKNESS_MM: f32 = 3.0;
/// A row's width is averaged with that of this many rows on each side, against the noise of sampling.
const SMOOTHING_ROWS: usize = 2;
/// The cost of leaving one mask no room at all. It falls linearly to zero as the room grows to what is needed.
const NO_ROOM_COST: f32 = 8.0;
/// Among lines that are otherwise as good, this makes the one that halves the room the cheapest.
const IMBALANCE_COST: f32 = 0.3;

/// The room for magnets on the back of a region that is about to be divided.
pub struct MagnetRoom {
    grid: Grid,
    /// The samples that lie far enough in front of the back, from the bottom up.
    footprints: Vec<Footprint>,
    /// For each row, the room in it and in all the rows below.
    cumulative_room_mm: Vec<f32>,
    needed_room_mm: f32,
}

/// A sample projected onto the back.
struct Footprint {
    point: PlanePoint,
    /// This is negative where the surface faces the back. So the front and the rear of a hanging chin cancel, and the
    /// areas add up to that of the back itself.
    signed_area_mm2: f32,
}

/// The room on the two sides of a level line.
struct RoomOnSides {
    below_mm: f32,
    above_mm: f32,
}

impl MagnetRoom {
    /// `scale` is how many times the usual room is needed. A sample's Z is its distance in front of the back.
    pub fn new(samples: &[Projected], grid: Grid, scale: f32) -> Self {
        let mut footprints: Vec<Footprint> = samples
            .iter()
            .filter(|projected| projected.sample.is_outside && projected.position.z > NEEDED_THICKNESS_MM)
            .map(|projected| Footprint {
                point: projected.position.xy(),
                signed_area_mm2: projected.sample.area_mm2 * projected.normal.z,
            })
            .collect();
        footprints.sort_by(|a, b| a.point.y.total_cmp(&b.point.y));
        let cumulative_room_mm = cumulative_room(&footprints, grid);
        Self { grid, footprints, cumulative_room_mm, needed_room_mm: scale * NEEDED_HEIGHT_MM }
    }

    /// The cost of a level line along the top of a row.
    pub fn cost_of_row(&self, row: usize) -> f32 {
        let RoomOnSides { below_mm, above_mm } = self.room_on_sides(row);
        let lesser_mm = below_mm.min(above_mm);
        let shortfall = (1.0 - lesser_mm / self.needed_room_mm).max(0.0);
        let imbalance = 0.5 - lesser_mm / (below_mm + above_mm).max(f32::MIN_POSITIVE);
        NO_ROOM_COST * shortfall + IMBALANCE_COST * imbalance
    }

    /// The cost of a curve, which is taken to be that of the level line that has as much of the back's area below it.
    pub fn cost_of_curve(&self, curve: &SeamCurve) -> f32 {
        let is_below_curve = |footprint: &&Footprint| {
            let (curve_height, _) = curve.value_and_slope(footprint.point.x);
            footprint.point.y < curve_height
        };
        let mut remaining_mm2: f32 =
            self.footprints.iter().filter(is_below_curve).map(|footprint| footprint.signed_area_mm2).sum();
        for footprint in &self.footprints {
            remaining_mm2 -= footprint.signed_area_mm2;
            if remaining_mm2 <= 0.0 {
                return self.cost_of_row(self.grid.row_at(footprint.point.y));
            }
        }
        // The whole back is below the curve, or there is no back.
        NO_ROOM_COST
    }

    /// Makes curves pay for cutting into the room that is needed at the bottom of the back, or at its top.
    ///
    /// A cost map can charge only for what lies below a curve. So the bottom's room is charged to every curve and
    /// refunded where it is below. That constant charge is returned, for the caller to add to the map's costs.
    pub fn add_intrusion_costs(&self, costs: &mut CostMapBuilder) -> f32 {
        // Taking the whole of a magnet's patch costs half as much as leaving it no room.
        let cost_per_mm2 = NO_ROOM_COST / (self.needed_room_mm * NEEDED_WIDTH_MM) / 2.0;
        let mut constant_cost = 0.0;
        for &Footprint { point, signed_area_mm2 } in &self.footprints {
            let RoomOnSides { below_mm, above_mm } = self.room_on_sides(self.grid.row_at(point.y));
            let cost = cost_per_mm2 * signed_area_mm2;
            if below_mm < self.needed_room_mm.min(above_mm) {
                costs.add_cost_if_below(point, -cost);
                constant_cost += cost;
            } else if above_mm < self.needed_room_mm {
                costs.add_cost_if_below(point, cost);
            }
        }
        constant_cost
    }

    /// The room on each side of the line along the top of a row.
    fn room_on_sides(&self, row: usize) -> RoomOnSides {
        let below_mm = self.cumulative_room_mm[row];
        let total_mm = self.cumulative_room_mm[self.grid.rows - 1];
        RoomOnSides { below_mm, above_mm: total_mm - below_mm }
    }
}

/// For each row, the room in it and below it. A row that is too narrow counts by the square of its share of the width.
fn cumulative_room(footprints: &[Footprint], grid: Grid) -> Vec<f32> {
    let mut widths_mm = vec![0.0; grid.rows];
    for footprint in footprints {
        widths_mm[grid.row_at(footprint.point.y)] += footprint.signed_area_mm2 / grid.cell_mm;
    }
    let mut cumulative_mm = Vec::with_capacity(grid.rows);
    let mut room_mm = 0.0;
    for row in 0..grid.rows {
        let near_widths_mm = &widths_mm[row.saturating_sub(SMOOTHING_ROWS)..(row + SMOOTHING_ROWS + 1).min(grid.rows)];
        let width_mm = near_widths_mm.iter().sum::<f32>() / near_widths_mm.len() as f32;
        room_mm += grid.cell_mm * (width_mm / NEEDED_WIDTH_MM).clamp(0.0, 1.0).powi(2);
        cumulative_mm.push(room_mm);
    }
    cumulative_mm
}
