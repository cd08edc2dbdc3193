//! Finds room in the core for the socket that takes the neck's tube. The socket always stands upright.
//!
//! Vertical lines through the core's coarse body are probed, nearest the neck's middle first. The socket's *mouth* is
//! the centre of its opening, in head space. A *body* is a part before it is hollowed. Bodies and obstacles are in
//! *plane space*, with the masks' backs at Z = 0.

use understudy_model::{Bounds, PlanePoint, Point, numeric::vector::argmin};

use super::{body::Body, regions::Regions};
use crate::{assembly::Socket, no_room::NoRoom, tube::Tube};

/// The socket is deep enough to hold the head without wobbling.
pub const SOCKET_DEPTH_MM: f32 = 10.0;
/// The material around the tube and above its end.
pub const SOCKET_WALL_MM: f32 = 1.7;
/// The socket is tried at places this far apart, and no farther than this from the middle of the neck.
const SPACING_MM: f32 = 0.5;
const MAX_SHIFT_MM: f32 = 30.0;
/// To the sides it is tried over a range this many times narrower.
const SIDEWAYS_RANGE_DIVISOR: i32 = 4;
/// The tube's way must be clear of the masks for this far below the mouth.
const APPROACH_MM: f32 = 30.0;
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
    /// Bodies of some of the masks' first pieces, which the tube must miss.
    pub masks: &'a [&'a Body],
    pub regions: &'a Regions,
    /// Boxes in plane space that the socket must keep out of, such as the magnets' pockets.
    pub obstacles: &'a [Bounds],
    pub tube: Tube,
}

/// A place that has room.
struct Site {
    mouth: Point,
    /// How far below the mouth the tube first touches the core.
    grazing_mm: f32,
}

/// A mouth, and how poor a choice it is.
struct Candidate {
    mouth: Point,
    cost: f32,
}

impl SocketSearch<'_> {
    /// The socket at the X and Z that the user chose, or with no choice at the best place.
    pub fn place(&self, chosen: Option<[f32; 2]>) -> Result<Socket, NoRoom> {
        let mouth = match chosen {
            Some([x, z]) => self.site_at(x, z).map(|site| site.mouth).ok_or_else(|| NoRoom::SocketThere {
                place: [x, z],
                best: self.best_mouth().map(|mouth| mouth.xz().into()),
            })?,
            None => self.best_mouth().ok_or(NoRoom::Socket(self.tube))?,
        };
        Ok(Socket { tube: self.tube, mouth, depth_mm: SOCKET_DEPTH_MM })
    }

    /// The mouth that is as near to the middle of the neck as there is room for it. `None` if there is no room.
    pub fn best_mouth(&self) -> Option<Point> {
        let neck = Point::from(self.regions.cut.neck);
        let steps = (MAX_SHIFT_MM / SPACING_MM) as i32;
        let sideways_steps = steps / SIDEWAYS_RANGE_DIVISOR;
        let mut shifts: Vec<[f32; 2]> = (-sideways_steps..=sideways_steps)
            .flat_map(|x| (-steps..=steps).map(move |z| [x, z].map(|step| step as f32 * SPACING_MM)))
            .collect();
        let cost_of_shift = |[x, z]: [f32; 2]| SIDEWAYS_WEIGHT * x.abs() + z.abs();
        shifts.sort_by(|a, b| cost_of_shift(*a).total_cmp(&cost_of_shift(*b)));

        let mut candidates: Vec<Candidate> = Vec::new();
        for [x, z] in shifts {
            // A site costs at least as much as its shift, so from here on none could be better.
            let shift_cost = cost_of_shift([x, z]);
            if candidates.iter().any(|candidate| candidate.cost <= shift_cost) {
                break;
            }
            if let Some(site) = self.site_at(neck.x + x, neck.z + z) {
                candidates.push(Candidate { mouth: site.mouth, cost: shift_cost + GRAZING_WEIGHT * site.grazing_mm });
            }
        }
        argmin(candidates, |candidate| candidate.cost).map(|candidate| candidate.mouth)
    }

    /// Probes upward along the vertical line at an X and Z of head space, and gives the socket there if it has room.
    fn site_at(&self, x: f32, z: f32) -> Option<Site> {
        let plane = self.regions.cut.plane;
        let grid = self.core.grid;
        let extent = Bounds::of(grid.box_corners(grid.size).map(|corner| plane.to_head_space(corner)));
        let on_axis = |y: f32| plane.to_plane_space(Point::new(x, y, z));
        // Points all round the tube at one height, a margin beyond its wall.
        let ring = |margin_mm: f32, y: f32| {
            let place = move |offset: PlanePoint| plane.to_plane_space(Point::new(x + offset.x, y, z + offset.y));
            self.tube.outline(margin_mm).map(place)
        };
        let is_walled = |y: f32| {
            let mut wall = [SOCKET_WALL_MM, SOCKET_WALL_MM / 2.0].into_iter().flat_map(|margin| ring(margin, y));
            wall.all(|point| self.is_in_core(point))
        };

        let entry_y = probe_heights(extent.low.y, extent.high.y).find(|&y| self.is_in_core(on_axis(y)))?;
        let walled_from_y = probe_heights(entry_y, entry_y + SOCKET_DEPTH_MM).find(|&y| is_walled(y))?;
        let mouth_y = (walled_from_y - MAX_BARE_MM).max(entry_y - PROBE_STEP_MM / 2.0);
        let top_y = mouth_y + SOCKET_DEPTH_MM + SOCKET_WALL_MM;

        let is_in_obstacle = |point: Point| self.obstacles.iter().any(|obstacle| obstacle.contains(point));
        let is_held = probe_heights(walled_from_y, top_y).all(|y| is_walled(y) && !ring(0.0, y).any(is_in_obstacle));
        let is_in_mask = |point: Point| point.z > 0.0 && self.masks.iter().any(|mask| mask.contains(point));
        let mut approach = probe_heights(mouth_y - APPROACH_MM, mouth_y).flat_map(|y| ring(MASK_MARGIN_MM, y));
        if !is_held || approach.any(is_in_mask) {
            return None;
        }
        let touches_core = |&y: &f32| ring(0.0, y).any(|point| self.is_in_core(point));
        let first_touch_y = probe_heights(extent.low.y, mouth_y).find(touches_core).unwrap_or(mouth_y);
        Some(Site { mouth: Point::new(x, mouth_y, z), grazing_mm: mouth_y - first_touch_y })
    }

    fn is_in_core(&self, point: Point) -> bool {
        self.core.contains(point) && self.regions.is_in_core_region(point)
    }
}

/// The heights at which a stretch is probed, lowest first.
fn probe_heights(from: f32, to: f32) -> impl Iterator<Item = f32> {
    (0..=((to - from) / PROBE_STEP_MM) as usize).map(move |step| from + step as f32 * PROBE_STEP_MM)
}
