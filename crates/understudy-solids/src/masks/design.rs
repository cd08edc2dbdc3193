//! What every solid of one cut into masks is made to. *Plane space* has its Z out of the plane of the masks' backs.

use super::{fittings::MaskFittings, regions::Regions};
use crate::{assembly::Socket, eyeballs::Eyeball, settings::SolidSettings};

pub struct MaskDesign {
    pub settings: SolidSettings,
    /// The space that each part may fill.
    pub regions: Regions,
    /// The eyeballs that the puppet supplies, in plane space.
    pub eyes: Vec<Eyeball>,
    /// Where the magnets, keys and notches are.
    pub fittings: MaskFittings,
    /// The hole for the neck's tube, in head space, if the core has one.
    pub socket: Option<Socket>,
}
