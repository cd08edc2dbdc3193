//! The input to the search for seams between masks: all of a head that the masks cover, and what constrains the search.

use understudy_model::BackPlane;

use super::{projection::Projected, room::HardwareRoom, surface::Surface};
use crate::parts::{head::Head, settings::CutSettings};

/// What is left of a head once the core has been taken away, before it is divided into masks.
pub struct Face<'a> {
    pub head: &'a Head<'a>,
    pub surface: &'a Surface,
    pub settings: &'a CutSettings,
    pub room: HardwareRoom,
    /// The plane on which the masks' flat backs lie.
    pub plane: BackPlane,
    /// Points spread over the face, in the coordinates of that plane. Hair, hats and glasses have none here.
    pub samples: &'a [Projected<'a>],
}
