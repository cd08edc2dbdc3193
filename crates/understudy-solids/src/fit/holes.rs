//! Checks the magnets' pockets and the socket for the neck's tube, by casting rays at a finished solid.
//!
//! The *insert* is the magnet or tube that goes into a hole. Rays along the hole find anything in the insert's way.
//! Rays outward from the hole's axis find whether there is a wall around it.

use manifold_rust::manifold::Manifold;
use understudy_model::{Point, ViewAxes};

use super::rays::cast_ray;
use crate::{
    assembly::Socket,
    tube::{Tube, TubeShape},
};

/// Material may reach this far into the insert, so that a hole of exactly the insert's size passes despite rounding.
const TOLERANCE_MM: f32 = 0.03;
/// A wall that begins farther than this from the insert does not hold it.
const MAX_GAP_MM: f32 = 0.4;
/// A wall that is thinner than this would break, and does not count.
const MIN_WALL_MM: f32 = 0.35;
/// This share of the outward rays must find a wall. The rest allow for a hole that opens on a slope.
const MIN_WALLED_SHARE: f32 = 0.75;
/// The depths at which the wall is probed, as shares of the hole's depth.
const PROBE_DEPTHS: [f32; 4] = [0.2, 0.4, 0.65, 0.9];
/// The neck's tube must have a free run from this far below the socket.
const TUBE_APPROACH_MM: f32 = 40.0;

/// Whether a pocket is clear and walled, for a magnet of this diameter and thickness. `inward` is a unit vector.
pub fn takes_magnet(body: &Manifold, mouth: Point, inward: Point, [diameter, thickness]: [f32; 2]) -> bool {
    let insert = Tube { shape: TubeShape::Round, width_mm: diameter };
    let pocket = Hole { mouth, axes: ViewAxes::facing(inward), insert, depth_mm: thickness };
    pocket.obstruction(body, 0.0).is_none() && pocket.is_walled(body)
}

/// Whether the socket has enough of its wall.
pub fn grips_tube(core: &Manifold, socket: &Socket) -> bool {
    Hole::of_socket(socket).is_walled(core)
}

/// A place where the tube would run into a solid on its way into the socket.
pub fn tube_obstruction(body: &Manifold, socket: &Socket) -> Option<Point> {
    Hole::of_socket(socket).obstruction(body, TUBE_APPROACH_MM)
}

/// A straight hole, as it is meant to be.
struct Hole {
    /// The centre of its opening.
    mouth: Point,
    /// A frame whose Z leads into the hole.
    axes: ViewAxes,
    /// The cross-section of what goes in it.
    insert: Tube,
    depth_mm: f32,
}

impl Hole {
    fn of_socket(socket: &Socket) -> Self {
        Self { mouth: socket.mouth, axes: ViewAxes::facing(Point::y()), insert: socket.tube, depth_mm: socket.depth_mm }
    }

    fn inward(&self) -> Point {
        self.axes.to_global(Point::z())
    }

    /// Vectors from the axis to points all round the insert, a margin beyond its surface.
    fn radial_offsets(&self, margin_mm: f32) -> impl Iterator<Item = Point> {
        self.insert.outline(margin_mm).map(|point| self.axes.to_global(point.push(0.0)))
    }

    /// A place where the insert would meet the body, if it were pushed home from `approach_mm` before the mouth.
    fn obstruction(&self, body: &Manifold, approach_mm: f32) -> Option<Point> {
        let inward = self.inward();
        let length_mm = approach_mm + self.depth_mm - TOLERANCE_MM;
        let on_axis = Point::zeros();
        self.radial_offsets(-TOLERANCE_MM).chain([on_axis]).find_map(|offset| {
            let start = self.mouth + offset - inward * approach_mm;
            cast_ray(body, start, inward, length_mm).first().map(|hit| start + inward * hit.distance_mm)
        })
    }

    fn is_walled(&self, body: &Manifold) -> bool {
        let mut probe_count = 0_usize;
        let mut walled_count = 0_usize;
        for depth_share in PROBE_DEPTHS {
            let on_axis = self.mouth + self.inward() * depth_share * self.depth_mm;
            for offset in self.radial_offsets(0.0) {
                probe_count += 1;
                walled_count += usize::from(self.has_wall_toward(body, on_axis, offset));
            }
        }
        walled_count as f32 >= MIN_WALLED_SHARE * probe_count as f32
    }

    /// Whether a ray from the axis finds a wall. `to_surface` leads from there to the insert's surface.
    fn has_wall_toward(&self, body: &Manifold, on_axis: Point, to_surface: Point) -> bool {
        // Toward the corner of a square, a gap measures more than it does across the flats.
        let stretch = to_surface.norm() / (self.insert.width_mm / 2.0);
        let max_distance_mm = to_surface.norm() + stretch * MAX_GAP_MM;
        match &cast_ray(body, on_axis, to_surface.normalize(), max_distance_mm + MIN_WALL_MM)[..] {
            [] => false,
            [face] => face.is_entry && face.distance_mm < max_distance_mm,
            [face, back, ..] => face.is_entry && back.distance_mm - face.distance_mm >= MIN_WALL_MM,
        }
    }
}
