//! Finds room in the core for the socket that takes the neck's tube. The socket always stands upright.

use understudy_model::{Bounds, Point, numeric::vector::argmin};

use super::{body::Body, regions::Regions};
use crate::Tube;

pub const DEPTH_MM: f32 = 10.0;
/// The material around the tube and above its end.
pub const WALL_MM: f32 = 1.7;
/// The socket is tried at places this far apart, and no farther than this from the middle of the neck.
const SPACING_MM: f32 = 0.5;
const MAX_SHIFT_MM: f32 = 30.0;
/// The core is probed in steps of this size.
const PROBE_STEP_MM: f32 = 0.4;
/// The wall may begin this far up the socket, so that it can enter a sloping or a rounded underside.
const MAX_BARE_MM: f32 = 1.5;
/// A socket to one side looks wrong, so each millimetre counts this many times as much as one forward or back.
const SIDEWAYS_WEIGHT: f32 = 3.0;
/// What each millimetre costs by which the tube runs beside the core before it is held all round.
const GRAZING_WEIGHT: f32 = 0.7;
/// The tube passes the masks by at least this much, which leaves room for pieces that are added later.
const MASK_MARGIN_MM: f32 = 0.6;

pub struct SocketSearch<'a> {
    pub core: &'a Body,
    /// The masks' first pieces.
    pub masks: &'a [&'a Body],
    pub regions: &'a Regions,
    /// Boxes in plane space that the socket must keep out of, such as the magnets' pockets.
    pub obstacles: &'a [Bounds],
    pub tube: Tube,
}

/// A place that has room.
struct Site {
    mouth: Point,
    grazing_mm: f32,
}

impl SocketSearch<'_> {
    /// The socket's mouth in head space, as near to the middle of the neck as there is room for it.
    pub fn best_mouth(&self) -> Option<Point> {
        let neck = Point::from(self.regions.cut.neck);
        let steps = (MAX_SHIFT_MM / SPACING_MM) as i32;
        let mut shifts: Vec<[f32; 2]> = (-steps / 4..=steps / 4)
            .flat_map(|x| (-steps..=steps).map(move |z| [x, z].map(|step| step as f32 * SPACING_MM)))
            .collect();
        let cost_of = |[x, z]: [f32; 2]| SIDEWAYS_WEIGHT * x.abs() + z.abs();
        shifts.sort_by(|a, b| cost_of(*a).total_cmp(&cost_of(*b)));

        let mut found: Vec<(Point, f32)> = Vec::new();
        for shift in shifts {
            if found.iter().any(|(_, cost)| *cost <= cost_of(shift)) {
                break;
            }
            let site = self.site(neck.x + shift[0], neck.z + shift[1]);
            found.extend(site.map(|site| (site.mouth, cost_of(shift) + GRAZING_WEIGHT * site.grazing_mm)));
        }
        argmin(found, |(_, cost)| *cost).map(|(mouth, _)| mouth)
    }

    /// The mouth of a socket at the user's X and Z, if there is room for it.
    pub fn mouth_at(&self, [x, z]: [f32; 2]) -> Option<Point> {
        self.site(x, z).map(|site| site.mouth)
    }

    fn site(&self, x: f32, z: f32) -> Option<Site> {
        let plane = self.regions.cut.plane;
        let grid = self.core.grid;
        let extent = Bounds::of((0..8).map(|corner| {
            plane.to_head_space(grid.at(std::array::from_fn(|axis| (corner >> axis & 1) * grid.size[axis])))
        }));
        let heights = |from: f32, to: f32| {
            (0..=((to - from) / PROBE_STEP_MM) as usize).map(move |step| from + step as f32 * PROBE_STEP_MM)
        };
        let ring = |margin_mm: f32, y: f32| {
            self.tube
                .outline(margin_mm)
                .map(move |[right, ahead]| plane.to_plane_space(Point::new(x + right, y, z + ahead)))
        };
        let axis = |y: f32| plane.to_plane_space(Point::new(x, y, z));

        let entry = heights(extent.low.y, extent.high.y).find(|&y| self.is_in_core(axis(y)))?;
        let is_walled = |y: f32| {
            [WALL_MM, WALL_MM / 2.0].into_iter().flat_map(|margin| ring(margin, y)).all(|point| self.is_in_core(point))
        };
        let walled_from = heights(entry, entry + DEPTH_MM).find(|&y| is_walled(y))?;
        let mouth = (walled_from - MAX_BARE_MM).max(entry - PROBE_STEP_MM / 2.0);
        let top = mouth + DEPTH_MM + WALL_MM;

        let is_obstructed = |point: Point| self.obstacles.iter().any(|obstacle| obstacle.contains(point));
        let is_held = heights(walled_from, top).all(|y| is_walled(y) && !ring(0.0, y).any(is_obstructed));
        let meets_mask = |point: Point| point.z > 0.0 && self.masks.iter().any(|mask| mask.contains(point));
        let is_reachable =
            || !heights(mouth - MAX_SHIFT_MM, mouth).flat_map(|y| ring(MASK_MARGIN_MM, y)).any(meets_mask);
        if !is_held || !is_reachable() {
            return None;
        }
        let first_touch = heights(extent.low.y, mouth).find(|&y| ring(0.0, y).any(|point| self.is_in_core(point)));
        Some(Site { mouth: Point::new(x, mouth, z), grazing_mm: mouth - first_touch.unwrap_or(mouth) })
    }

    fn is_in_core(&self, point: Point) -> bool {
        self.core.contains(point) && (point.z < 0.0 || self.regions.distance_to_front(point.xy()) > 0.0)
    }
}
