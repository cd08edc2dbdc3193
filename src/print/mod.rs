//! From the surfaces of a plan to solids that print, fit each other, and lie on plates.
//!
//! A [`Jig`] holds what all the pieces of a generation share: where one part's material ends and
//! the next one's begins, which way each comes off, and where the mounts are. It is worked out
//! from the generation's first pieces alone, so a piece added later fits those already printed.
//! Its mounts are chosen among many near ties, so a project stores them as [`Fittings`]; the
//! boundaries follow from the seams and the surfaces, and must go on doing so.
//!
//! A piece's body is a field on a grid. Whatever cannot be seen from outside counts as solid, which
//! fuses teeth and closes holes whatever the mesh's faults; the body is the part of that solid
//! within one wall of the air. Hollowing from the air inward cannot break through the skin.
//! Pockets and keys are then cut exactly, by booleans.

mod body;
mod carve;
mod contour;
mod files;
mod fittings;
mod grid;
mod jig;
mod label;
mod mounts;
mod plates;
mod printers;
mod pull;
mod rims;
mod shapes;
mod sight;
mod solid;
mod struts;
mod territory;
#[cfg(test)]
mod tests;
mod tray;

use serde::{Deserialize, Serialize};

pub use self::{
    files::{Item, stl, three_mf},
    fittings::Fittings,
    jig::{Blank, Jig},
    plates::{Packing, footprint, pose},
    printers::{Prices, Printer, Workshop},
    pull::{Pull, pull},
    solid::Solid,
    tray::{fit_test, tray, tray_pitch},
};
use crate::model::WrongCall;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum Mounting {
    /// A pocket on each side, for a magnet
    Magnets,
    /// A printed plug that goes into the piece's pocket
    Plugs,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Settings {
    pub wall_mm: f32,
    pub mounting: Mounting,
    /// The diameter and the thickness of a magnet or plug.
    pub magnet_mm: [f32; 2],
    /// How much wider and deeper a pocket is than what goes in it.
    pub fit_mm: f32,
}

impl Default for Settings {
    fn default() -> Self {
        Self { wall_mm: 1.5, mounting: Mounting::Magnets, magnet_mm: [3.0, 2.0], fit_mm: 0.1 }
    }
}

impl Settings {
    /// The fit moves no mount, so a looser one would leave too little material round a pocket.
    pub const LOOSEST_MM: f32 = 0.5;

    pub fn check(&self) -> Result<(), WrongCall> {
        let is_sound = (0.6..=20.0).contains(&self.wall_mm)
            && (0.0..=Self::LOOSEST_MM).contains(&self.fit_mm)
            && self.magnet_mm.iter().all(|size| (0.5..=30.0).contains(size));
        let limits = || {
            format!("a wall is 0.6 to 20 mm, a magnet 0.5 to 30 mm each way, and its fit 0 to {} mm", Self::LOOSEST_MM)
        };
        if is_sound { Ok(()) } else { Err(WrongCall(limits())) }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Detail {
    /// Good for volumes and pictures, and several times as fast.
    Draft,
    Print,
}
