//! From the surfaces of a plan to solids that print, fit each other, and lie on plates.
//!
//! A [`Builder`] holds what all the pieces of a generation share, whether they are [`masks`] or [`shells`]. It is
//! worked out from the generation's first pieces alone, so a piece that is added later fits those already printed.
//! The places of the mounts are chosen among many near ties, so a project stores them as [`Fittings`].
//!
//! A piece's body is a field on a grid. Whatever cannot be seen from outside counts as solid, which fuses teeth and
//! closes holes whatever the mesh's faults. Hollowing that solid cannot break through the skin. Pockets and keys are
//! then cut exactly, by booleans, and [`fit`] measures the result.
//!
//! This crate is a part of the Understudy program. It promises nothing: any release may change any of it.

mod assembly;
mod builder;
mod carve;
mod contour;
mod creases;
mod crossings;
mod distance;
mod extremes;
mod files;
mod fit;
mod grid;
mod masks;
mod no_room;
mod plates;
mod pose;
mod printers;
mod samples;
mod settings;
mod shapes;
mod shells;
mod solid;
mod supports;
#[cfg(test)]
mod tests;
mod tools;
mod tray;
mod tube;

pub use self::{
    assembly::Assembly,
    builder::{Fittings, GenerationBuilder, GenerationSurfaces},
    files::{Item, stl, three_mf},
    fit::{Fault, Findings, FitCheck, Flaw},
    no_room::NoRoom,
    plates::{Packing, footprint},
    pose::pose,
    printers::{Prices, Printer, Workshop},
    settings::{Detail, Mounting, SolidSettings},
    shells::pull,
    solid::Solid,
    tray::{fit_test, tray, tray_pitch},
    tube::{Tube, TubeShape},
};
