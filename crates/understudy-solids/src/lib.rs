//! From the surfaces of a plan to solids that print, fit each other, and lie on a printer's plates.
//!
//! A head is split into *parts*, which are swapped on an unmoving *core*. A *piece* is one shape of one part, and a
//! *generation* is one split of the head with all the pieces that are made for it. Pieces are built either as *masks*,
//! with flat backs on a flat core, or as *shells*, which are thin skins on struts.
//!
//! A [`GenerationBuilder`] holds what all the pieces of a generation share. It is worked out from the generation's
//! first pieces alone, so a piece that is added later fits those already printed. The *mounts* are the magnets and keys
//! by which a piece holds on. Many places for them are almost equally good, so a second search might choose others, and
//! a project therefore stores them as [`Fittings`].
//!
//! A piece's body starts as a signed distance field on a grid. Whatever cannot be seen from outside counts as solid,
//! which fuses teeth and closes holes whatever the mesh's faults. Hollowing that solid cannot break through the skin.
//! Pockets and keys are then cut exactly, by mesh booleans, and a [`FitCheck`] measures the result.
//!
//! Hair, hats and glasses that are in no piece are *props*. [`find_props`] finds them, and [`build_props`] makes solids
//! of them that fit the head.
//!
//! Lengths are in millimetres. *Head space* has X to the right, Y up and Z out of the face.
//!
//! This crate is a part of the Understudy program. It promises nothing: any release may change any of it.

mod assembly;
mod builder;
mod creases;
mod edge_crossings;
mod extremes;
mod eyeballs;
mod fit;
mod grid;
mod marching_cubes;
mod masks;
mod no_room;
mod plates;
mod pose;
mod prices;
mod primitives;
mod printer;
mod props;
mod samples;
mod settings;
mod shapes;
mod shells;
mod signed_distance;
mod solid;
mod solid_field;
mod space_carving;
mod stl;
mod supports;
mod surfaces;
#[cfg(test)]
mod tests;
mod three_mf;
mod tray;
mod tube;
mod workshop;

pub use self::{
    assembly::Assembly,
    builder::{Fittings, GenerationBuilder, GenerationSurfaces},
    fit::{FitCheck, FitFindings, Flaw, FlawKind},
    no_room::NoRoom,
    plates::{PlatePacker, posed_size_mm},
    pose::pose_for_printing,
    prices::Prices,
    printer::Printer,
    props::{BuiltProp, Hindrance, PrintedHead, PrintedPart, Prop, PropSolid, build_props, find_props},
    settings::{Detail, Mounting, SolidSettings},
    shells::find_pull,
    solid::Solid,
    stl::encode_stl,
    three_mf::{SolidColours, ThreeMfObject, encode_3mf},
    tray::{fit_test_solid, tray_pitch, tray_solid},
    tube::{Tube, TubeShape},
    workshop::PrintersAndPrices,
};
