//! Where the magnets, keys and notches of a generation's masks are. A project stores these with its first export.

use serde::{Deserialize, Serialize};
use understudy_model::PlanePoint;

use crate::SolidSettings;

/// The material around and under a pocket or a keyhole, at the loosest fit.
pub const RIM_MM: f32 = 0.65;
/// A key is a cone on the core. Its taper guides a piece home, and it bears only once the piece is seated.
pub const KEY_RADII_MM: [f32; 2] = [1.25, 0.85];
pub const KEY_HEIGHT_MM: f32 = 1.6;
/// A keyhole is this much deeper than its key, so that resin left in it cannot hold the piece off.
pub const KEYHOLE_RELIEF_MM: f32 = 0.3;
/// A notch is cut by a disc of this radius, so far into the piece's edge and so far up from its back.
pub const NOTCH_RADIUS_MM: f32 = 4.5;
pub const NOTCH_DEPTH_MM: f32 = 0.9;
pub const NOTCH_HEIGHT_MM: f32 = 0.7;
/// No stored place is beyond this. It keeps a damaged one from overflowing the arithmetic.
const FARTHEST_MM: f32 = 1e4;

/// Every place is right and up on the back plane, in millimetres.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct MaskFittings {
    /// For each swapped part.
    pub masks: Vec<Backing>,
}

/// What is on one mask's back.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Backing {
    pub magnets: Vec<[f32; 2]>,
    pub keys: Vec<[f32; 2]>,
    /// The centre of the disc that cuts the notch. A mask that has no edge on the outside has none.
    pub notch: Option<[f32; 2]>,
}

/// A round place on the back plane that something takes up.
#[derive(Clone, Copy)]
pub struct Disc {
    pub centre: PlanePoint,
    pub radius: f32,
}

impl Disc {
    pub fn is_clear_of(&self, other: &Self) -> bool {
        (self.centre - other.centre).norm() >= self.radius + other.radius
    }
}

/// The radius and the depth of the material that a magnet needs. They do not depend on the fit, so nor do the places.
pub fn magnet_boss_mm(settings: &SolidSettings) -> [f32; 2] {
    let [diameter, thickness] = settings.magnet_mm;
    [(diameter + SolidSettings::LOOSEST_MM) / 2.0 + RIM_MM, thickness + SolidSettings::LOOSEST_MM + RIM_MM]
}

/// The same for a keyhole.
pub const KEY_BOSS_MM: [f32; 2] = [KEY_RADII_MM[0] + RIM_MM, KEY_HEIGHT_MM + KEYHOLE_RELIEF_MM + RIM_MM];

impl Backing {
    /// The bosses around its pockets and keyholes.
    pub fn bosses(&self, settings: &SolidSettings) -> impl Iterator<Item = Disc> {
        let disc = |radius: f32| move |&centre: &[f32; 2]| Disc { centre: centre.into(), radius };
        self.magnets.iter().map(disc(magnet_boss_mm(settings)[0])).chain(self.keys.iter().map(disc(KEY_BOSS_MM[0])))
    }
}

impl MaskFittings {
    /// Whether they can be those of so many parts, the core included.
    pub fn suits(&self, parts: usize) -> bool {
        let is_sound = |backing: &Backing| {
            let mut places = backing.magnets.iter().chain(&backing.keys).chain(&backing.notch);
            !backing.magnets.is_empty() && places.all(|&place| PlanePoint::from(place).norm() < FARTHEST_MM)
        };
        self.masks.len() + 1 == parts && self.masks.iter().all(is_sound)
    }
}
