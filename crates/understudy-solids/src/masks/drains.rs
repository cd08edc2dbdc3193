//! Places the holes in the core's flat face that let resin and washing fluid out of its hollow. The masks hide them.
//! Places are in *plane space*, in millimetres: the face lies at Z = 0, with Y up, and the core is at lower Z.

use understudy_model::{PlanePoint, Point, numeric::vector::argmin};

use super::{design::MaskDesign, fittings::Disc, hollow::Hollow, socket::SOCKET_WALL_MM, thickness::ThicknessMap};

/// A drain is wide enough for resin to run through.
pub const DRAIN_RADIUS_MM: f32 = 2.0;
/// A drain opens into the hollow if that begins within this distance behind the wall.
pub const DRAIN_REACH_MM: f32 = 1.5;
/// Places are tried this far apart.
const SPACING_MM: f32 = 1.0;
/// A drain's centre keeps this far inside the masks' outline, so that they cover it.
const EDGE_MARGIN_MM: f32 = 2.0 * DRAIN_RADIUS_MM;
/// Two drains nearer than this would do the work of one.
const MIN_APART_MM: f32 = 3.0 * DRAIN_RADIUS_MM;
/// What a millimetre to one side costs, against a millimetre toward the top or the bottom.
const SIDEWAYS_WEIGHT: f32 = 0.5;
/// A drain is probed at four points of its rim and at its centre.
const PROBES: [[f32; 2]; 5] = [[1.0, 0.0], [-1.0, 0.0], [0.0, 1.0], [0.0, -1.0], [0.0, 0.0]];

/// The lowest and the highest places on the face that have the hollow just behind them and are clear of what is
/// `taken`. There is only one if they are close together, and none if there is no such place. `face` is the core's
/// thickness behind its flat face.
pub fn place_drains(
    design: &MaskDesign,
    hollow: &Hollow,
    face: &ThicknessMap,
    taken: &[Disc],
    wall_mm: f32,
) -> Vec<PlanePoint> {
    let opens_into_hollow = |centre: PlanePoint| {
        PROBES.into_iter().all(|offset| {
            let probe = (centre + PlanePoint::from(offset) * DRAIN_RADIUS_MM).push(-wall_mm - DRAIN_REACH_MM);
            hollow.contains(probe) && !is_in_socket_sleeve(design, probe)
        })
    };
    let is_clear = |centre: PlanePoint| {
        let drain = Disc { centre, radius: DRAIN_RADIUS_MM };
        design.regions.distance_to_front(centre) < -EDGE_MARGIN_MM && taken.iter().all(|disc| disc.is_clear_of(&drain))
    };
    let middle_x = design.regions.middle_x();
    let mut usable = face.lattice(SPACING_MM, middle_x);
    usable.retain(|&centre| opens_into_hollow(centre) && is_clear(centre));
    let farthest_toward = |y_sign: f32| {
        argmin(usable.iter().copied(), |place| SIDEWAYS_WEIGHT * (place.x - middle_x).abs() - y_sign * place.y)
    };
    let mut drains: Vec<PlanePoint> = [-1.0, 1.0].into_iter().filter_map(farthest_toward).collect();
    drains.dedup_by(|a, b| (*a - *b).norm() < MIN_APART_MM);
    drains
}

/// Whether a point is in the material that surrounds the socket for the neck's tube.
fn is_in_socket_sleeve(design: &MaskDesign, point: Point) -> bool {
    let Some(socket) = design.socket else { return false };
    let offset = design.regions.cut.plane.to_head_space(point) - socket.mouth;
    offset.y < socket.depth_mm + SOCKET_WALL_MM && offset.xz().abs().max() < socket.tube.width_mm / 2.0 + SOCKET_WALL_MM
}
