//! Where the magnets, keys and notches of a head's masks are, and the sizes of those features.
//!
//! A *key* is a small cone on the core that enters a keyhole in a mask's flat back. The *notch* is a bite out of the
//! mask's edge, for a thumbnail. A project stores their places as JSON with its first export, so that reprints fit;
//! the serialised names and shapes must never change.

use serde::{Deserialize, Serialize};
use understudy_model::PlanePoint;

use crate::{eyeballs::Eyeball, settings::SolidSettings};

/// The material around and under a pocket at the loosest fit, and around and under a keyhole at the tightest. The *fit*
/// is how much larger a hole is than what goes in it.
const RIM_MM: f32 = 0.65;
/// A key's taper guides a piece home, and it bears only once the piece is seated.
const KEY_BASE_RADIUS_MM: f32 = 1.25;
const KEY_TIP_RADIUS_MM: f32 = 0.85;
pub const KEY_HEIGHT_MM: f32 = 1.6;
/// A keyhole is this much deeper than its key, so that resin left in it cannot hold the piece off.
pub const KEYHOLE_RELIEF_MM: f32 = 0.3;
/// A notch is cut by a disc of this radius, so far into the piece's edge and so far up from its back.
pub const NOTCH_RADIUS_MM: f32 = 4.5;
pub const NOTCH_DEPTH_MM: f32 = 0.9;
pub const NOTCH_HEIGHT_MM: f32 = 0.7;
/// No stored place is beyond this. It keeps a damaged one from overflowing the arithmetic.
const MAX_DISTANCE_MM: f32 = 1e4;

/// Every place is an X to the right and a Y upward on the plane of the masks' backs, in millimetres.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct MaskFittings {
    /// One for each part but the core.
    pub masks: Vec<MaskBack>,
}

/// What is on one mask's back.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct MaskBack {
    pub magnets: Vec<[f32; 2]>,
    pub keys: Vec<[f32; 2]>,
    /// The centre of the disc that cuts the notch. `None` if no outer edge of the mask has room for one.
    pub notch: Option<[f32; 2]>,
}

/// A round place on the back plane that something takes up.
#[derive(Clone, Copy)]
pub struct Disc {
    pub centre: PlanePoint,
    pub radius: f32,
}

impl Disc {
    /// The room that an eyeball needs. The eyeball is in the back plane's space.
    pub fn around_eye(eye: &Eyeball) -> Self {
        Self { centre: eye.centre.xy(), radius: eye.clearance_radius() }
    }

    pub fn is_clear_of(&self, other: &Self) -> bool {
        (self.centre - other.centre).norm() >= self.radius + other.radius
    }
}

/// The cylinder of material that a pocket or a keyhole needs around it, in millimetres.
#[derive(Clone, Copy)]
pub struct Boss {
    pub radius: f32,
    pub depth: f32,
}

impl Boss {
    pub const FOR_KEY: Self =
        Self { radius: KEY_BASE_RADIUS_MM + RIM_MM, depth: KEY_HEIGHT_MM + KEYHOLE_RELIEF_MM + RIM_MM };

    /// It allows for the loosest fit, so that the fit which the user chooses moves no magnet.
    pub fn for_magnet(settings: &SolidSettings) -> Self {
        let [diameter, thickness] = settings.magnet_mm;
        Self {
            radius: (diameter + SolidSettings::MAX_FIT_MM) / 2.0 + RIM_MM,
            depth: thickness + SolidSettings::MAX_FIT_MM + RIM_MM,
        }
    }
}

/// The radius of a key's cone at a height above the core's face. It goes on tapering beyond both of the key's ends.
pub fn key_radius_at(height_mm: f32) -> f32 {
    KEY_BASE_RADIUS_MM + (KEY_TIP_RADIUS_MM - KEY_BASE_RADIUS_MM) * height_mm / KEY_HEIGHT_MM
}

impl MaskBack {
    /// The bosses around its pockets, and then those around its keyholes.
    pub fn bosses(&self, settings: &SolidSettings) -> impl Iterator<Item = Disc> {
        let disc_of = |boss: Boss| move |&centre: &[f32; 2]| Disc { centre: centre.into(), radius: boss.radius };
        let around_magnets = self.magnets.iter().map(disc_of(Boss::for_magnet(settings)));
        around_magnets.chain(self.keys.iter().map(disc_of(Boss::FOR_KEY)))
    }
}

impl MaskFittings {
    /// Whether they are undamaged, and can be those of so many parts, the core included.
    pub fn is_valid_for(&self, part_count: usize) -> bool {
        let is_valid = |back: &MaskBack| {
            let mut places = back.magnets.iter().chain(&back.keys).chain(&back.notch);
            !back.magnets.is_empty() && places.all(|&place| PlanePoint::from(place).norm() < MAX_DISTANCE_MM)
        };
        self.masks.len() + 1 == part_count && self.masks.iter().all(is_valid)
    }
}
