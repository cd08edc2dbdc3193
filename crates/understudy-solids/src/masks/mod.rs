//! Solids of masks and their core.
//!
//! A mask is the solid head in front of the *back plane* and between its seams, and the core is the rest. Each is
//! confined to a region that depends only on the cut, so any piece sits beside any other and slides straight off.
//! The places of the magnets and keys are chosen among near ties, so a project stores them as [`MaskFittings`].
//!
//! `builder.rs` calls the stages in order. They work in *plane space*: X to the right, Y up along the back plane, and
//! Z out of it, the way that masks come off. Only finished solids are in head space.

mod air;
mod body;
mod builder;
mod core;
mod design;
mod drains;
mod fittings;
mod head;
mod hollow;
mod label;
mod mask;
mod notch;
mod placement;
mod regions;
mod skirt;
mod socket;
mod thickness;

pub use self::{builder::MaskBuilder, fittings::MaskFittings};
