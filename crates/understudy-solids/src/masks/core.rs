//! Makes the core: one hollow, drained body with a flat face, keys, pockets, the neck's socket and seats for eyes.

use anyhow::Result;
use manifold_rust::manifold::Manifold;
use understudy_model::{PlanePoint, Point, numeric::vector::argmin};

use super::{
    EYE_CLEARANCE_MM, MaskBuilder,
    body::Body,
    fittings::{Disc, KEY_HEIGHT_MM, magnet_boss_mm},
    head::Eye,
    hollow::Hollow,
    label::{self, Label},
    piece::key_radius_at,
    socket,
};
use crate::{
    Mounting,
    solid::moved,
    tools::{ball, cone, post, prism, union},
};

/// The core is gripped and pulled at for every swap, so its wall is at least this thick.
const MIN_WALL_MM: f32 = 2.2;
/// Holes of this radius let resin and washing fluid out. The masks hide them.
const DRAIN_RADIUS_MM: f32 = 2.0;
/// A drain opens into the hollow if that begins within this distance behind the wall.
const DRAIN_REACH_MM: f32 = 1.5;
const VENT_RADIUS_MM: f32 = 0.9;
/// The bore runs this far below the socket's mouth, through any lip of the core that is in the tube's way.
const BORE_BELOW_MM: f32 = 60.0;
/// What stands on the flat face is rooted this deep in it.
const ROOT_MM: f32 = 0.5;
/// A plug is this much shorter than the magnet that it stands in for, so that it never bottoms in its pocket.
const PLUG_RELIEF_MM: f32 = 0.1;
/// An eye's seat is this share as wide as the eye, so that it cups the ball well and stays hidden behind it.
const SEAT_WIDTH: f32 = 0.8;

impl MaskBuilder {
    /// In plane space.
    pub(super) fn finish_core(&self, mut body: Body, name: &str) -> Result<Manifold> {
        let skin = body.solid(&self.head)?.simplified(self.tolerance_mm(self.head.core()));
        let wall_mm = self.settings.wall_mm.max(MIN_WALL_MM);
        let is_material =
            |point: Point| body.contains(point) && (point.z < 0.0 || self.regions.distance_to_front(point.xy()) > 0.0);
        let hollow = Hollow::new(&body.grid, wall_mm, is_material);

        let mut removed = vec![prism(&self.regions.front_section(), [0.0, skin.bounds().high.z + 1.0])];
        let mut kept = Vec::new();
        let mut added = Vec::new();
        self.add_mounts(&mut removed, &mut kept, &mut added);
        self.add_socket(&hollow, &mut removed, &mut kept);
        for eye in &self.eyes {
            let radius = eye.radius + EYE_CLEARANCE_MM;
            let ahead = eye.centre.xy().push(eye.centre.z.max(0.0) + 1.0);
            removed.push(Manifold::hull_manifolds(&[ball(eye.centre, radius), ball(ahead, radius)]));
            kept.push(ball(eye.centre, radius + wall_mm));
            added.extend(seat(eye));
        }

        let mut thickness = body.thickness(true);
        thickness.limit(|point, mm| if self.regions.distance_to_front(point) < 0.0 { mm } else { 0.0 });
        let mut obstacles: Vec<Disc> = self
            .fittings
            .masks
            .iter()
            .flat_map(|backing| backing.bosses(&self.settings))
            .chain(self.eye_discs())
            .collect();
        let drains = self.place_drains(&hollow, &thickness.lattice(1.0, self.middle_x()), &obstacles, wall_mm);
        if !drains.is_empty() {
            removed.extend(hollow.solid().map(|hollow| hollow.manifold().difference(&union(&kept))));
        }
        for &centre in &drains {
            removed.push(post(centre, DRAIN_RADIUS_MM, [-wall_mm - DRAIN_REACH_MM, 1.0]));
            obstacles.push(Disc { centre, radius: DRAIN_RADIUS_MM });
        }
        if let Some(label) = Label::place(name, &thickness, &obstacles, self.middle_x()) {
            removed.push(prism(&label.letters(false), [-label::DEPTH_MM, 1.0]));
        }
        Ok(skin.manifold().difference(&union(&removed).difference(&union(&added))).union(&union(&added)))
    }

    /// A pocket or a plug for each magnet, and the keys.
    fn add_mounts(&self, removed: &mut Vec<Manifold>, kept: &mut Vec<Manifold>, added: &mut Vec<Manifold>) {
        let [diameter, thickness] = self.settings.magnet_mm;
        let [boss_radius, boss_depth] = magnet_boss_mm(&self.settings);
        let fit_mm = self.settings.fit_mm;
        for backing in &self.fittings.masks {
            for centre in backing.magnets.iter().map(|&at| PlanePoint::from(at)) {
                match self.settings.mounting {
                    Mounting::Magnets => {
                        removed.push(post(centre, (diameter + fit_mm) / 2.0, [-thickness - fit_mm, 1.0]));
                        kept.push(post(centre, boss_radius, [-boss_depth, 1.0]));
                    }
                    Mounting::Plugs => added.push(post(centre, diameter / 2.0, [-ROOT_MM, thickness - PLUG_RELIEF_MM])),
                }
            }
            let heights = [-ROOT_MM, KEY_HEIGHT_MM];
            added.extend(backing.keys.iter().map(|&at| cone(at.into(), heights.map(key_radius_at), heights)));
        }
    }

    /// The bore, the sleeve around it, and a vent from its end into the hollow, so that it prints and washes clean.
    fn add_socket(&self, hollow: &Hollow, removed: &mut Vec<Manifold>, kept: &mut Vec<Manifold>) {
        let (Some(tube), Some(mouth)) = (self.settings.socket, self.socket_mouth) else { return };
        let plane = self.regions.cut.plane;
        let upright = nalgebra::Isometry3::new(mouth, -Point::x() * std::f32::consts::FRAC_PI_2);
        let place = |shape: Manifold| moved(&shape, plane.head_from_plane().inverse() * upright);
        let sleeve_top_mm = socket::DEPTH_MM + socket::WALL_MM;
        removed.push(place(prism(&tube.section(self.settings.fit_mm / 2.0), [-BORE_BELOW_MM, socket::DEPTH_MM])));
        kept.push(place(prism(&tube.section(socket::WALL_MM), [-BORE_BELOW_MM, sleeve_top_mm])));
        let vent_top_mm = sleeve_top_mm + ROOT_MM;
        if hollow.contains(plane.to_plane_space(mouth + Point::y() * vent_top_mm)) {
            let radius = VENT_RADIUS_MM.min(tube.width_mm / 4.0);
            removed.push(place(post(PlanePoint::zeros(), radius, [socket::DEPTH_MM - 1.0, vent_top_mm])));
        }
    }

    /// The lowest and the highest places on the face that have the hollow just behind them.
    fn place_drains(
        &self,
        hollow: &Hollow,
        places: &[PlanePoint],
        obstacles: &[Disc],
        wall_mm: f32,
    ) -> Vec<PlanePoint> {
        let is_beside_socket = |point: Point| {
            let (Some(tube), Some(mouth)) = (self.settings.socket, self.socket_mouth) else { return false };
            let offset = self.regions.cut.plane.to_head_space(point) - mouth;
            offset.y < socket::DEPTH_MM + socket::WALL_MM
                && offset.xz().abs().max() < tube.width_mm / 2.0 + socket::WALL_MM
        };
        let opens_into_hollow = |centre: PlanePoint| {
            let around = [[1.0, 0.0], [-1.0, 0.0], [0.0, 1.0], [0.0, -1.0], [0.0, 0.0]]
                .map(|way| centre + PlanePoint::from(way) * DRAIN_RADIUS_MM);
            let mut behind = around.into_iter().map(|point| point.push(-wall_mm - DRAIN_REACH_MM));
            behind.all(|point| hollow.contains(point) && !is_beside_socket(point))
        };
        let is_clear = |centre: PlanePoint| {
            let drain = Disc { centre, radius: DRAIN_RADIUS_MM };
            self.regions.distance_to_front(centre) < -2.0 * DRAIN_RADIUS_MM
                && obstacles.iter().all(|other| other.is_clear_of(&drain))
        };
        let usable: Vec<PlanePoint> =
            places.iter().copied().filter(|&centre| opens_into_hollow(centre) && is_clear(centre)).collect();
        let farthest = |upward: f32| {
            argmin(usable.iter().copied(), |place| (place.x - self.middle_x()).abs() / 2.0 - upward * place.y)
        };
        let mut drains: Vec<PlanePoint> = [-1.0, 1.0].into_iter().filter_map(farthest).collect();
        drains.dedup_by(|a, b| (*a - *b).norm() < 3.0 * DRAIN_RADIUS_MM);
        drains
    }
}

/// A pillar from the flat face, cupped to take the eye. An eye that reaches the face has its cup in the face itself.
fn seat(eye: &Eye) -> Option<Manifold> {
    let radius = SEAT_WIDTH * eye.radius;
    let rim_mm = eye.centre.z - (eye.radius * eye.radius - radius * radius).sqrt() - ROOT_MM / 2.0;
    (rim_mm > 0.0).then(|| {
        post(eye.centre.xy(), radius, [-ROOT_MM, rim_mm])
            .difference(&ball(eye.centre, eye.radius + EYE_CLEARANCE_MM / 3.0))
    })
}
