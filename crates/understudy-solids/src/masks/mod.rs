//! Solids of masks and their core.
//!
//! Masks have flat backs, which meet the unmoving core on the *back plane*. A mask is the solid head in front of that
//! plane and between its seams, and the core is the rest. Each is confined to a region that depends only on the cut, so
//! any piece sits beside any other and slides straight off. Many places for the magnets and keys are almost equally
//! good, so a project stores the chosen ones as [`MaskFittings`].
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
