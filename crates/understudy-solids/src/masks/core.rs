//! Finishes the core, the part that the masks mount on, with exact mesh booleans. It becomes one hollow, drained body
//! with a flat face, keys, pockets for magnets, a socket for the neck's tube, seats for the eyes, and its ID.
//!
//! All is in *plane space*, in millimetres: the flat face lies at Z = 0, and the core is behind it, at lower Z. A *key*
//! is a small cone that enters a mask's back, so that the mask seats in only one place.

use std::f32::consts::FRAC_PI_2;

use manifold_rust::manifold::Manifold;
use nalgebra::Isometry3;
use understudy_model::{PlanePoint, Point};

use super::{
    body::Body,
    design::MaskDesign,
    drains::{DRAIN_RADIUS_MM, DRAIN_REACH_MM, place_drains},
    fittings::{Boss, Disc, KEY_HEIGHT_MM, MaskBack, key_radius_at},
    hollow::Hollow,
    label::{GROOVE_DEPTH_MM, Label},
    socket::SOCKET_WALL_MM,
};
use crate::{
    assembly::Socket,
    eyeballs::{EYE_CLEARANCE_MM, Eyeball},
    primitives::{cone, prism, sphere, swept_sphere, transformed, union, upright_cylinder},
    settings::{Mounting, SolidSettings},
    solid::Solid,
};

/// The core is gripped and pulled at for every swap, so its wall is at least this thick.
const MIN_WALL_MM: f32 = 2.2;
/// A cut runs this far past the face that it opens, so that no two faces coincide.
const OVERCUT_MM: f32 = 1.0;
/// The socket's vent has this radius, or a quarter of the tube's width if that is less, so that the tube has a stop.
const VENT_RADIUS_MM: f32 = 0.9;
const MAX_VENT_RADIUS_SHARE: f32 = 0.25;
/// The bore runs this far below the socket's mouth, through any lip of the core that is in the tube's way.
const BORE_BELOW_MM: f32 = 60.0;
/// What stands on the flat face is rooted this deep in it.
const ROOT_MM: f32 = 0.5;
/// A plug is this much shorter than the magnet that it stands in for, so that it never bottoms in its pocket.
const PLUG_RELIEF_MM: f32 = 0.1;
/// An eye's seat is this share as wide as the eye, so that it cups the ball well and stays hidden behind it.
const SEAT_WIDTH_SHARE: f32 = 0.8;
/// The cup fits the eye more closely than anything else does, so that the eye rests in it.
const CUP_CLEARANCE_MM: f32 = EYE_CLEARANCE_MM / 3.0;

/// The finished core. `skin` is the mesh of its unhollowed `body`.
pub fn finish_core(design: &MaskDesign, body: &Body, skin: &Solid, name: &str) -> Manifold {
    let MaskDesign { settings, regions, eyes, fittings, socket } = design;
    let wall_mm = settings.wall_mm.max(MIN_WALL_MM);
    let hollow = Hollow::new(&body.grid, wall_mm, |point| body.contains(point) && regions.is_in_core_region(point));

    let in_front_of_face = prism(&regions.front_section(), [0.0, skin.bounds().high.z + OVERCUT_MM]);
    let mut features = Features { design, removed: vec![in_front_of_face], kept_solid: Vec::new(), added: Vec::new() };
    for back in &fittings.masks {
        features.add_mounts(back);
    }
    if let Some(socket) = socket {
        features.add_socket(socket, &hollow);
    }
    for eye in eyes {
        features.add_eye_seat(eye, wall_mm);
    }

    let mut thickness = body.thickness();
    regions.clip_to_front(&mut thickness);
    let bosses = fittings.masks.iter().flat_map(|back| back.bosses(settings));
    let mut taken: Vec<Disc> = bosses.chain(eyes.iter().map(Disc::around_eye)).collect();
    let drains = place_drains(design, &hollow, &thickness, &taken, wall_mm);
    // A hollow that cannot drain would trap resin, so without drains the core stays solid.
    if !drains.is_empty()
        && let Some(space) = hollow.largest_space()
    {
        features.removed.push(space.to_manifold().difference(&union(&features.kept_solid)));
    }
    for centre in drains {
        features.removed.push(upright_cylinder(centre, DRAIN_RADIUS_MM, [-wall_mm - DRAIN_REACH_MM, OVERCUT_MM]));
        taken.push(Disc { centre, radius: DRAIN_RADIUS_MM });
    }
    if let Some(label) = Label::place(name, &thickness, &taken, regions.middle_x()) {
        features.removed.push(prism(&label.letters(), [-GROOVE_DEPTH_MM, OVERCUT_MM]));
    }

    let body = skin.to_manifold();
    let cuts = union(&features.removed).difference(&union(&features.added));
    body.difference(&cuts).union(&union(&features.added))
}

/// Collects the shapes that finish the core.
struct Features<'a> {
    design: &'a MaskDesign,
    /// What is cut from the core.
    removed: Vec<Manifold>,
    /// What the hollow must leave standing.
    kept_solid: Vec<Manifold>,
    /// What stands on the flat face. No cut touches it.
    added: Vec<Manifold>,
}

impl Features<'_> {
    /// The partners of what is on one mask's back: a pocket or a plug for each magnet, and the keys.
    fn add_mounts(&mut self, back: &MaskBack) {
        let SolidSettings { magnet_mm: [diameter, thickness], fit_mm, mounting, .. } = self.design.settings;
        let boss = Boss::for_magnet(&self.design.settings);
        for centre in back.magnets.iter().copied().map(PlanePoint::from) {
            match mounting {
                Mounting::Magnets => {
                    let radius = (diameter + fit_mm) / 2.0;
                    self.removed.push(upright_cylinder(centre, radius, [-thickness - fit_mm, OVERCUT_MM]));
                    self.kept_solid.push(upright_cylinder(centre, boss.radius, [-boss.depth, OVERCUT_MM]));
                }
                Mounting::Plugs => {
                    self.added.push(upright_cylinder(centre, diameter / 2.0, [-ROOT_MM, thickness - PLUG_RELIEF_MM]));
                }
            }
        }
        let heights = [-ROOT_MM, KEY_HEIGHT_MM];
        for &centre in &back.keys {
            self.added.push(cone(centre.into(), heights.map(key_radius_at), heights));
        }
    }

    /// The bore, the sleeve around it, and a vent from its end into the hollow, so that it prints and washes clean.
    /// There is no vent unless the hollow lies just above the sleeve.
    fn add_socket(&mut self, socket: &Socket, hollow: &Hollow) {
        let Socket { tube, mouth, depth_mm } = *socket;
        let plane = self.design.regions.cut.plane;
        // The shapes are made along Z, with the mouth at the origin. In head space the socket runs along Y.
        let head_from_socket = Isometry3::new(mouth, -Point::x() * FRAC_PI_2);
        let plane_from_socket = plane.head_from_plane().inverse() * head_from_socket;
        let bore = prism(&tube.section(self.design.settings.fit_mm / 2.0), [-BORE_BELOW_MM, depth_mm]);
        self.removed.push(transformed(&bore, plane_from_socket));

        let sleeve_top_mm = depth_mm + SOCKET_WALL_MM;
        let sleeve = prism(&tube.section(SOCKET_WALL_MM), [-BORE_BELOW_MM, sleeve_top_mm]);
        self.kept_solid.push(transformed(&sleeve, plane_from_socket));

        let vent_top_mm = sleeve_top_mm + ROOT_MM;
        if hollow.contains(plane.to_plane_space(mouth + Point::y() * vent_top_mm)) {
            let radius = VENT_RADIUS_MM.min(MAX_VENT_RADIUS_SHARE * tube.width_mm);
            let vent = upright_cylinder(PlanePoint::zeros(), radius, [depth_mm - OVERCUT_MM, vent_top_mm]);
            self.removed.push(transformed(&vent, plane_from_socket));
        }
    }

    /// Room for the eye to go in from the front, a wall between it and the hollow, and a cupped pillar for it to rest
    /// on. An eye that lies so deep that the pillar's rim would be behind the flat face has its cup in the face itself.
    fn add_eye_seat(&mut self, eye: &Eyeball, wall_mm: f32) {
        let ahead = eye.centre.xy().push(eye.centre.z.max(0.0) + OVERCUT_MM);
        self.removed.push(swept_sphere(eye.centre, ahead, eye.clearance_radius()));
        self.kept_solid.push(sphere(eye.centre, eye.clearance_radius() + wall_mm));

        // The pillar stops a little short of where its side meets the ball, so that its rim is not a knife edge.
        let radius = SEAT_WIDTH_SHARE * eye.radius;
        let rim_mm = eye.centre.z - (eye.radius * eye.radius - radius * radius).sqrt() - ROOT_MM / 2.0;
        if rim_mm > 0.0 {
            let pillar = upright_cylinder(eye.centre.xy(), radius, [-ROOT_MM, rim_mm]);
            self.added.push(pillar.difference(&sphere(eye.centre, eye.radius + CUP_CLEARANCE_MM)));
        }
    }
}
