//! Probes pockets and the neck's socket with rays from their axes.

use manifold_rust::manifold::Manifold;
use understudy_model::{Axes, PlanePoint, Point};

use super::crossings;
use crate::{Tube, TubeShape, assembly::Socket};

/// A hole is clear if nothing reaches farther than this into what fills it.
const SLACK_MM: f32 = 0.03;
/// A wall counts if it begins within the widest gap of what it holds, and is this thick.
const MAX_GAP_MM: f32 = 0.4;
const MIN_WALL_MM: f32 = 0.35;
/// This share of a hole's wall must be there.
const MIN_WALLED_SHARE: f32 = 0.75;
/// The depths at which a wall is probed, as shares of the hole's.
const LEVELS: [f32; 4] = [0.2, 0.4, 0.65, 0.9];
/// The neck's tube must have a free run from this far below the socket.
const APPROACH_MM: f32 = 40.0;

/// A straight hole, and the outline of what fills it.
struct Hole {
    mouth: Point,
    /// Its Z leads inward.
    axes: Axes,
    filling: Tube,
    depth_mm: f32,
}

impl Hole {
    fn of_socket(socket: &Socket) -> Self {
        Self { mouth: socket.at, axes: Axes::facing(Point::y()), filling: socket.tube, depth_mm: socket.depth_mm }
    }

    /// From the axis to points around the filling.
    fn spokes(&self, margin_mm: f32) -> impl Iterator<Item = Point> {
        self.filling.outline(margin_mm).map(|point| self.axes.global(PlanePoint::from(point).push(0.0)))
    }

    /// The first place where the filling would meet the body, if it set out from some way before the mouth.
    fn obstruction(&self, body: &Manifold, approach_mm: f32) -> Option<Point> {
        let inward = self.axes.global(Point::z());
        let length_mm = approach_mm + self.depth_mm - SLACK_MM;
        self.spokes(-SLACK_MM).chain([Point::zeros()]).find_map(|spoke| {
            let start = self.mouth + spoke - inward * approach_mm;
            crossings(body, start, inward, length_mm).first().map(|first| start + inward * first.distance_mm)
        })
    }

    fn is_walled(&self, body: &Manifold) -> bool {
        let has_wall = |level: f32, spoke: Point| {
            let start = self.mouth + self.axes.global(Point::z()) * level * self.depth_mm;
            // Toward the corner of a square, a gap and a wall both measure more than they do across its flats.
            let stretch = spoke.norm() / (self.filling.width_mm / 2.0);
            let nearest_mm = spoke.norm() + stretch * MAX_GAP_MM;
            match &crossings(body, start, spoke.normalize(), nearest_mm + MIN_WALL_MM)[..] {
                [face] => face.is_entry && face.distance_mm < nearest_mm,
                [face, back, ..] => face.is_entry && back.distance_mm - face.distance_mm >= MIN_WALL_MM,
                [] => false,
            }
        };
        let probes: Vec<bool> =
            LEVELS.into_iter().flat_map(|level| self.spokes(0.0).map(move |spoke| has_wall(level, spoke))).collect();
        probes.iter().filter(|&&is_there| is_there).count() as f32 >= MIN_WALLED_SHARE * probes.len() as f32
    }
}

pub fn takes_magnet(body: &Manifold, mouth: Point, inward: Point, [diameter, thickness]: [f32; 2]) -> bool {
    let filling = Tube { shape: TubeShape::Round, width_mm: diameter };
    let pocket = Hole { mouth, axes: Axes::facing(inward), filling, depth_mm: thickness };
    pocket.obstruction(body, 0.0).is_none() && pocket.is_walled(body)
}

pub fn grips_tube(core: &Manifold, socket: &Socket) -> bool {
    Hole::of_socket(socket).is_walled(core)
}

/// Where the tube would run into a solid on its way into the socket.
pub fn in_tubes_way(body: &Manifold, socket: &Socket) -> Option<Point> {
    Hole::of_socket(socket).obstruction(body, APPROACH_MM)
}
